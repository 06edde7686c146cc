"""The pyramid of a stream that is still being recorded."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from workbench.signals.pyramid import FACTOR, GAP_STEPS, Pyramid, added_up

_LEVELS = 6


class GrowingPyramid(Pyramid):
    """It lies in memory, so its first level is coarse: a few megabytes hold a day."""

    _finest = 128

    def __init__(self, times: np.ndarray, values: np.ndarray, rate_hz: float) -> None:
        self.times, self.values, self._marks = times[:0], values[:0], None
        self.longest_step_s = GAP_STEPS / rate_hz
        self._rate_hz = rate_hz
        self._room = [np.empty((2, values.shape[1], 0), np.float32)] * _LEVELS
        self._totals: dict[tuple[int, ...], _Total] = {}
        self.grow(times, values)

    def grow(self, times: np.ndarray, values: np.ndarray) -> None:
        """These arrays begin with the samples that it has. Only the rest is read."""
        done = len(self.times)
        if len(times) <= done:
            return
        levels, finer, step = [], (values.T, values.T), self._finest
        for depth in range(_LEVELS):
            done //= step  # the last bin may have been incomplete
            starts = np.arange(0, finer[0].shape[1] - done * step, step)
            self._room[depth] = _with_room(self._room[depth], done + len(starts))
            level = self._room[depth][..., : done + len(starts)]
            for side, extreme in enumerate((np.fmin, np.fmax)):
                level[side, :, done:] = extreme.reduceat(finer[side][:, done * step :], starts, 1)
            levels.append(level)
            finer, step = (level[0], level[1]), FACTOR
        self.times, self.values, self._levels = times, values, levels
        for total in self._totals.values():
            total.grow(times, values)

    def total_of(self, cells: Sequence[int]) -> Pyramid:
        """The sum of some channels, which grows along."""
        if (key := tuple(cells)) not in self._totals:
            self._totals[key] = _Total(self.times, self.values, key, self._rate_hz)
        return self._totals[key].pyramid

    def extremes(self, channels: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        level = next((each for each in self._levels if each.shape[2] <= 256), self._levels[-1])
        low, high = np.nan_to_num(level[:, list(channels)])
        return np.percentile(low, 2, axis=1), np.percentile(high, 98, axis=1)

    def index(self, time_s: float) -> int:
        """NumPy would first copy the times, which lie apart, and so read all samples."""
        return bisect_left(self.times, time_s)

    def _search(self, edges_s: np.ndarray) -> np.ndarray:
        first, stop = self.index(edges_s[0]), self.index(edges_s[-1])
        stride = max(1, (stop - first) // (32 * len(edges_s)))  # finer than anyone can see
        found = first + stride * self.times[first:stop:stride].searchsorted(edges_s)
        return np.minimum(found, stop)


class _Total:
    def __init__(
        self, times: np.ndarray, values: np.ndarray, cells: tuple[int, ...], rate_hz: float
    ) -> None:
        self._cells, self._sums = cells, added_up(values, cells)[:, 0]
        self.pyramid = GrowingPyramid(times, self._sums[:, None], rate_hz)

    def grow(self, times: np.ndarray, values: np.ndarray) -> None:
        done = len(self.pyramid.times)
        self._sums = _with_room(self._sums, len(times))
        self._sums[done : len(times)] = added_up(values[done:], self._cells)[:, 0]
        self.pyramid.grow(times, self._sums[: len(times), None])


def _with_room(array: np.ndarray, length: int) -> np.ndarray:
    """At least so long in its last axis. Doubling keeps the copies rare."""
    if length <= array.shape[-1]:
        return array
    wider = np.empty((*array.shape[:-1], 2 * length), array.dtype)
    wider[..., : array.shape[-1]] = array
    return wider
