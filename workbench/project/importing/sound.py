"""Storing a file's sound in the project, with its features."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from workbench.formats.media.sound import read_audio, sound_blocks
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.sound import FEATURE_RATE_HZ, PEAK, SOUND_RATE_HZ
from workbench.signals.sound_features import sound_features
from workbench.store.folder import Folder

_CLIPPED_SHARE = 0.01
_FAINTEST_PEAK = 0.001


def store_sound(folder: Folder, stream: str, path: Path, warnings: list[str], job: Job) -> float:
    """Decode it once, with its features, so that any moment is at hand. Returns its seconds."""
    expected = max(1.0, read_audio(path).duration_s * SOUND_RATE_HZ)

    def blocks() -> Iterator[np.ndarray]:
        done = 0
        for block in sound_blocks(path, warnings):
            done += len(block)
            job.progress(0.9 * min(1.0, done / expected))
            yield block
        if not done:
            raise WorkbenchError(f"{path} holds no sound that can be decoded. Export it again.")

    folder.save_sound(stream, blocks())
    samples = folder.sound(stream)
    features = sound_features(samples)
    folder.save_samples(stream, (np.arange(len(features)) + 0.5) / FEATURE_RATE_HZ, features)
    if not features[:, PEAK].any():
        warnings.append("The sound is silent throughout.")
    elif features[:, PEAK].max() < _FAINTEST_PEAK:
        warnings.append(
            "The sound stays below -60 dBFS, and is kept in 16 bits, which hold little of it. If "
            "the file has more bits, amplify it and import it again."
        )
    elif (clipped := float((features[:, PEAK] > 0.999).mean())) > _CLIPPED_SHARE:
        warnings.append(f"The sound is clipped {clipped:.0%} of the time.")
    return len(samples) / SOUND_RATE_HZ
