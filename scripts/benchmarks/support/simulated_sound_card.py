"""A sound card whose clock drifts, and whose blocks come late by chance."""

from __future__ import annotations

import numpy as np

from workbench.formats.live.sound_pace import SoundPace
from workbench.model.feed import SoundBlock
from workbench.model.sound import SOUND_RATE_HZ

_BLOCK = SOUND_RATE_HZ // 50


def drift_errors_s(drift: float, seconds: float) -> np.ndarray:
    """From where each stored block ends to when its last sample was heard."""
    chance, count = np.random.default_rng(0), int(seconds * 50)
    heard = np.arange(1, count + 1) / 50 / (1 + drift)
    stalls = np.where(chance.random(count) < 0.002, 0.3, 0)
    came = np.maximum.accumulate(heard + chance.exponential(0.005, count) + stalls)
    pace, silence, stored, first, errors = SoundPace("card"), np.zeros(_BLOCK, np.int16), 0, 0.0, []
    for true, ended in zip(heard.tolist(), came.tolist(), strict=True):
        for block in pace.add(silence, ended):
            assert isinstance(block, SoundBlock)
            first, stored = first if stored else block.start, stored + len(block.samples)
            errors.append(first + stored / SOUND_RATE_HZ - true)
    return np.abs(errors)
