"""Minima and maxima at ever coarser steps, so that drawing costs the same at any zoom."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

FINEST = 8  # samples per bin on the first level
FACTOR = 4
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
    for side, extreme in enumerate((np.fmin, np.fmax)):
        for channel, level in enumerate(values.T):
            parts = []
            for index in range(len(sizes)):
                step = FACTOR if index else FINEST
                coarse = level[::step].copy()
                for offset in range(1, step):
                    others = level[offset::step]
                    extreme(coarse[: len(others)], others, out=coarse[: len(others)])
                parts.append(level := coarse)
            levels[side, channel] = np.concatenate(parts)
    return levels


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
