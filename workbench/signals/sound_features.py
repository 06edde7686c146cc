"""Sound's level and spectrum, as a slow signal and as a picture."""

from __future__ import annotations

import numpy as np

from workbench.model.sound import (
    BANDS_HZ,
    FEATURE_RATE_HZ,
    FULL_SCALE,
    SOUND_CHANNELS,
    SOUND_RATE_HZ,
)

FRAME = SOUND_RATE_HZ // FEATURE_RATE_HZ
SILENCE_DB = -100.0
_FLOOR = 10 ** (SILENCE_DB / 10)
_FRAMES_AT_ONCE = 2000


def sound_features(samples: np.ndarray) -> np.ndarray:
    """A row of `SOUND_CHANNELS` per frame. Levels are relative to full scale."""
    count = -(-len(samples) // FRAME)
    features = np.empty((count, len(SOUND_CHANNELS)), np.float32, order="F")
    hertz = np.fft.rfftfreq(FRAME, 1 / SOUND_RATE_HZ).astype(np.float32)
    bands = np.array(
        [(hertz >= low) & (hertz < high) for low, high in BANDS_HZ.values()], np.float32
    )
    for first in range(0, count, _FRAMES_AT_ONCE):
        block = samples[first * FRAME : (first + _FRAMES_AT_ONCE) * FRAME].astype(np.float32)
        frames = np.pad(block, (0, -len(block) % FRAME)).reshape(-1, FRAME) / FULL_SCALE
        power = _power(frames) + np.float32(_FLOOR / len(hertz))
        features[first : first + len(frames)] = np.column_stack(
            [
                10 * np.log10(frames.var(axis=1) + _FLOOR),
                np.abs(frames).max(axis=1),
                power @ hertz / power.sum(axis=1),
                np.exp(np.log(power).mean(axis=1)) / power.mean(axis=1),
                10 * np.log10(power @ bands.T),
            ]
        )
    return features


def spectra_at(samples: np.ndarray, centres: np.ndarray, size: int = 512) -> np.ndarray:
    """The spectrum in decibels around each sample number; silence outside the sound."""
    firsts = np.round(centres).astype(np.int64) - size // 2
    decibels = np.full((len(centres), size // 2 + 1), SILENCE_DB, np.float32)
    within = (firsts >= 0) & (firsts + size <= len(samples))
    if within.any():
        frames = np.lib.stride_tricks.sliding_window_view(samples, size)[firsts[within]]
        decibels[within] = 10 * np.log10(_power(frames.astype(np.float32) / FULL_SCALE) + _FLOOR)
    return decibels


def _power(frames: np.ndarray) -> np.ndarray:
    """Each frame's share of its mean square, by frequency."""
    window = np.hanning(frames.shape[1]).astype(np.float32)
    spectrum = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * window)
    return (spectrum.real**2 + spectrum.imag**2) * (2 / (len(window) * (window @ window)))
