"""A sensor's spectrum around chosen moments. The cost depends on their number alone."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from workbench.signals.derived import longest_bridge_s

_WINDOW_S = 2.0  # tells one cadence from another, and still shows where a bout begins
_FEWEST_SAMPLES, _MOST_SAMPLES = 32, 512


def window_size(rate_hz: float) -> int:
    return min(
        max(1 << round(math.log2(max(1, _WINDOW_S * rate_hz))), _FEWEST_SAMPLES), _MOST_SAMPLES
    )


def power_at(
    times: np.ndarray, columns: Sequence[np.ndarray], rate_hz: float, centres_s: np.ndarray
) -> np.ndarray:
    """Squared amplitudes by (moment, frequency up to half the rate), added over the columns.

    A moment whose window reaches into a gap, or past an end, has NaN.
    """
    size = window_size(rate_hz)
    grid = centres_s[:, None] + (np.arange(size) - (size - 1) / 2) / rate_hz
    rows = _rows_around(times, grid[:, 0], grid[:, -1])
    near, taper = times[rows], np.hanning(size).astype(np.float32)
    power = np.zeros((len(centres_s), size // 2 + 1), np.float32)
    for column in columns:
        values = column[rows]
        known = np.isfinite(values)
        if not known.any():
            return power + np.nan
        own_times, values = near[known], values[known].astype(float)
        gaps = np.flatnonzero(np.diff(own_times) > longest_bridge_s(rate_hz)) + 1
        middles = (own_times[gaps - 1] + own_times[gaps]) / 2
        broken = np.insert(own_times, gaps, middles), np.insert(values, gaps, np.nan)
        windows = np.interp(grid, *broken, left=np.nan, right=np.nan)
        windows -= windows.mean(axis=1, keepdims=True)  # or gravity would outshine all else
        spectrum = np.fft.rfft(windows.astype(np.float32) * (2 * taper / taper.sum()))
        power += np.square(spectrum.real) + np.square(spectrum.imag)
    return power


def _rows_around(times: np.ndarray, starts_s: np.ndarray, ends_s: np.ndarray) -> np.ndarray:
    """The samples in rising spans and the one beyond each end, each once."""
    stops = np.minimum(times.searchsorted(ends_s) + 1, len(times))
    firsts = np.maximum(times.searchsorted(starts_s) - 1, np.r_[0, stops[:-1]])
    counts = np.maximum(stops - firsts, 0)
    return np.asarray(
        np.arange(counts.sum()) + np.repeat(firsts - counts.cumsum() + counts, counts)
    )
