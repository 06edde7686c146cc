"""Keeping sound, which is counted by its card's clock, in step with the computer's."""

from __future__ import annotations

import math

import numpy as np

from workbench.formats.live.stamps import LeastLag
from workbench.model.feed import Arrival, Notice, SoundBlock
from workbench.model.sound import SOUND_RATE_HZ

_TOLERATED_S = 0.003
_MOST_STRETCH = 0.004  # a fifteenth of a semitone
_LOST_S = 0.06  # a longer lag that is not made up means that sound is missing
_MADE_UP_WITHIN_S = 0.4
_AHEAD_S = 0.25
_TAPS = np.arange(-7, 9)


class SoundPace:
    """A block is stretched by a sample or two when the clocks have drifted. Others stay as is."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._held: list[tuple[np.ndarray, float]] = []
        self._end = -math.inf  # of what has been given out
        self._stretched_s, self._lags = 0.0, LeastLag(3.0)
        self._has_warned = False

    def add(self, samples: np.ndarray, ended: float) -> list[Arrival]:
        """`ended` is when the last sample was heard, or by chance somewhat later."""
        if not len(samples):
            return []
        earlier = self.flush() if self._held and ended - self._held[-1][1] > 1 else []
        self._held.append((samples, ended))
        is_late = self._held_start() - self._end > _LOST_S
        if is_late and ended - self._held[0][1] < _MADE_UP_WITHIN_S:
            return earlier
        return earlier + self.flush()

    def flush(self) -> list[Arrival]:
        if not self._held:
            return []
        start, now = self._held_start(), self._held[-1][1]
        samples, self._held = np.concatenate([part for part, _ in self._held]), []
        if start - self._end > _LOST_S:
            self._end, self._lags = start, LeastLag(3.0)
        lag_s = self._lags.add(now, start - self._end + self._stretched_s) - self._stretched_s
        if abs(lag_s) > _TOLERATED_S:
            most = int(_MOST_STRETCH * len(samples))
            wanted = math.ceil((abs(lag_s) - _TOLERATED_S) * SOUND_RATE_HZ)
            extra = int(math.copysign(min(wanted, most), lag_s))
            samples = _stretched(samples, extra)
            self._stretched_s += extra / SOUND_RATE_HZ
        arrivals: list[Arrival] = [SoundBlock(self._name, self._end, samples)]
        self._end += len(samples) / SOUND_RATE_HZ
        if lag_s < -_AHEAD_S and not self._has_warned:
            self._has_warned = True
            cause = f"'{self._name}' sends more sound than its rate says"
            arrivals.append(Notice(f"{cause}, so its sound is late against the other streams."))
        return arrivals

    def _held_start(self) -> float:
        lengths_s = np.cumsum([len(part) for part, _ in self._held]) / SOUND_RATE_HZ
        return float((np.array([ended for _, ended in self._held]) - lengths_s).min())


def _stretched(samples: np.ndarray, extra: int) -> np.ndarray:
    """Its first and last samples stay, so it joins its neighbours without a click."""
    if not extra:
        return samples
    count = len(samples) + extra
    places = np.arange(count) - extra * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    rows = np.floor(places).astype(int)[:, None] + _TAPS
    apart = rows - places[:, None]
    weights = np.sinc(apart) * np.sinc(apart / _TAPS[-1])
    mixed = (samples[rows.clip(0, len(samples) - 1)] * weights).sum(1) / weights.sum(1)
    stretched: np.ndarray = mixed.round().clip(-32768, 32767).astype(np.int16)
    return stretched
