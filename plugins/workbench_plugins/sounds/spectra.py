"""Short-time spectra, mel bands, and the published MFCCs."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy import fft, signal

from workbench_plugins.sounds.settings import RATE_HZ

STEP_S = 0.01
_MFCC_RATE_HZ, _MFCC_WINDOW, _MFCC_FFT = 16_000, 400, 512
_MFCC_BANDS, _MFCC_COUNT, _LIFTER, _PRE_EMPHASIS = 26, 13, 22, 0.97


def power_frames(samples: np.ndarray, window: np.ndarray, step: int, size: int) -> np.ndarray:
    """A power spectrum per step. Even a scrap of sound gives a few."""
    padded = np.pad(samples, (0, max(0, len(window) + 3 * step - len(samples))))
    frames = np.lib.stride_tricks.sliding_window_view(padded, len(window))[::step]
    spectra = fft.rfft(frames * window.astype(np.float32), size)
    return spectra.real**2 + spectra.imag**2


@cache
def mel_filters(bands: int, size: int, rate_hz: int, top_hz: float) -> np.ndarray:
    """Triangles, as a column per band."""
    edges = 700 * np.expm1(np.linspace(0, np.log1p(top_hz / 700), bands + 2))
    hertz = fft.rfftfreq(size, 1 / rate_hz)
    columns = [np.interp(hertz, edges[band : band + 3], [0, 1, 0]) for band in range(bands)]
    return np.column_stack(columns).astype(np.float32)


def mfccs(samples: np.ndarray) -> np.ndarray:
    """13 per 10 ms, from 25 ms at 16 kHz. The first is the frame's log energy."""
    slow = signal.resample_poly(samples, _MFCC_RATE_HZ, RATE_HZ)
    slow = np.append(slow[:1], slow[1:] - _PRE_EMPHASIS * slow[:-1])
    step = round(STEP_S * _MFCC_RATE_HZ)
    power = power_frames(slow, np.hamming(_MFCC_WINDOW), step, _MFCC_FFT) / _MFCC_FFT
    bands = power @ mel_filters(_MFCC_BANDS, _MFCC_FFT, _MFCC_RATE_HZ, _MFCC_RATE_HZ / 2)
    cepstra = fft.dct(np.log(bands + 1e-12), norm="ortho")[:, :_MFCC_COUNT]
    cepstra *= 1 + _LIFTER / 2 * np.sin(np.pi * np.arange(_MFCC_COUNT) / _LIFTER)
    cepstra[:, 0] = np.log(power.sum(axis=1) + 1e-12)
    return cepstra
