"""Minima and maxima at ever coarser steps, so that drawing costs the same at any zoom."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

FINEST = 8  # samples per bin on the first level
FACTOR = 4  # both are powers of two
_CHUNK = 1 << 17
GAP_STEPS = 1.75  # a step this many times the nominal one has lost a sample


def level_sizes(samples: int) -> list[int]:
    sizes = [-(-samples // FINEST)]
    while sizes[-1] > 256:
        sizes.append(-(-sizes[-1] // FACTOR))
    return sizes


def build_levels(values: np.ndarray) -> np.ndarray:
    """All levels end to end, shaped (minimum or maximum, channel, bin)."""
    sizes = level_sizes(len(values))
    levels = np.empty((2, values.shape[1], sum(sizes)), values.dtype)

    def fill(channel: int) -> None:
        for side, extreme in enumerate((np.fmin, np.fmax)):
            finer = values[:, channel]
            for index, level in enumerate(np.split(levels[side, channel], np.cumsum(sizes)[:-1])):
                _coarsen(finer, FACTOR if index else FINEST, extreme, level)
                finer = level

    with ThreadPoolExecutor(2) as pool:
        list((pool.map if len(values) > _CHUNK else map)(fill, range(values.shape[1])))
    return levels


def _coarsen(finer: np.ndarray, step: int, extreme: np.ufunc, coarse: np.ndarray) -> None:
    """Halve again and again, in chunks that stay in the processor's cache."""
    for start in range(0, len(finer), _CHUNK):
        chunk = finer[start : start + _CHUNK]
        if short := -len(chunk) % step:
            chunk = np.pad(chunk, (0, short), mode="edge")
        for _ in range(step.bit_length() - 1):
            chunk = extreme(chunk[::2], chunk[1::2])
        coarse[start // step :][: len(chunk)] = chunk


class Pyramid:
    """A stream's samples with their levels. Times are the stream's own."""

    def __init__(
        self, times: np.ndarray, values: np.ndarray, levels: np.ndarray, rate_hz: float
    ) -> None:
        self.times, self.values = times, values
        self.longest_step_s = GAP_STEPS / rate_hz
        self._levels = np.split(levels, np.cumsum(level_sizes(len(times)))[:-1], axis=2)

    def extremes(self, channels: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """Each channel's typical low and high, unmoved by a few spikes. Zero if it is empty."""
        low, high = np.nan_to_num(self._levels[-1][:, list(channels)])
        return np.percentile(low, 2, axis=1), np.percentile(high, 98, axis=1)

    def envelope(self, edges_s: np.ndarray, channels: Sequence[int]) -> np.ndarray:
        """The range of values between each two edges, shaped (minimum or maximum, channel, column).

        A column without samples repeats the one before it, or is NaN in a gap.
        """
        index = self.times.searchsorted(edges_s)
        empty = index[1:] == index[:-1]
        before = np.maximum(index[:-1] - 1, 0)
        since_s = edges_s[:-1] - self.times[before]
        in_gap = empty & ((since_s < 0) | (since_s > self.longest_step_s))
        first = np.where(empty, before, index[:-1])

        step, sources = 1, (self.values.T, self.values.T)
        per_column = np.max(np.diff(index))
        for depth, level in enumerate(self._levels):
            if FINEST * FACTOR**depth * 2 <= per_column:
                step, sources = FINEST * FACTOR**depth, (level[0], level[1])
        rows = slice(first.min() // step, max(index[-1] - 1, first.max()) // step + 1)
        filled = index[:-1][~empty] // step - rows.start
        result = np.empty((2, len(channels), len(first)))
        for side, extreme in enumerate((np.fmin, np.fmax)):
            block = sources[side][list(channels), rows]
            result[side] = block[:, first // step - rows.start]
            if len(filled):
                result[side][:, ~empty] = extreme.reduceat(block, filled, axis=1)
        result[:, :, in_gap] = np.nan
        return result
