"""Minima and maxima at ever coarser steps, so that drawing costs the same at any zoom."""

from __future__ import annotations

import copy
import mmap
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from workbench.model.job import Job

FINEST = 8  # samples per bin on the first level, unless that would make too many
FACTOR = 4  # both are powers of two
_FIRST_STEPS = [FINEST << doublings for doublings in range(15)]
_MOST_BINS = 1 << 20  # so the levels of a channel take at most 11 MB, however long it is
_CHUNK = 1 << 17
_IN_ONE_CALL = 32
_BLOCK = 1 << 21
_EXTREMES = np.fmin, np.fmax
MARK_EVERY = 256  # samples; those times stand in for all when days are in view
GAP_STEPS = 1.75  # a step this many times the nominal one has lost a sample


def level_sizes(samples: int, finest: int) -> list[int]:
    sizes = [-(-samples // finest)]
    while sizes[-1] > 256:
        sizes.append(-(-sizes[-1] // FACTOR))
    return sizes


def build_levels(values: np.ndarray, job: Job | None = None) -> np.ndarray:
    """All levels end to end, shaped (minimum or maximum, channel, bin).

    With a `job`, it leaves the other cores to the window.
    """
    finest = next(step for step in _FIRST_STEPS if len(values) <= step * _MOST_BINS)
    sizes, channels = level_sizes(len(values), finest), values.shape[1]
    levels = np.empty((2, channels, sum(sizes)), values.dtype)

    def fill(channel: int) -> None:
        parts = [np.split(levels[side, channel], np.cumsum(sizes)[:-1]) for side in range(2)]
        for rows in blocks_of(values, job and job.part(channel, channels)):
            for extreme, own in zip(_EXTREMES, parts, strict=True):
                _coarsen(values[rows, channel], finest, extreme, own[0][rows.start // finest :])
        for extreme, own in zip(_EXTREMES, parts, strict=True):
            for finer, coarse in pairwise(own):
                _coarsen(finer, FACTOR, extreme, coarse)

    with ThreadPoolExecutor(2) as pool:
        list((pool.map if len(values) > _CHUNK and not job else map)(fill, range(channels)))
    return levels


def marks_of(times: np.ndarray, job: Job | None = None) -> np.ndarray:
    return np.concatenate([times[rows][::MARK_EVERY].copy() for rows in blocks_of(times, job)])


def blocks_of(array: np.ndarray, job: Job | None) -> Iterator[slice]:
    """Its rows. Of a mapped file, only one block at a time takes up memory."""
    for start in range(0, len(array), _BLOCK):
        if job:
            job.progress(start / len(array))
        yield slice(start, start + _BLOCK)
        if len(array) > _BLOCK:
            release(array)


def _coarsen(finer: np.ndarray, step: int, extreme: np.ufunc, coarse: np.ndarray) -> None:
    """Small steps are quickest by halving, in chunks that stay in the processor's cache."""
    if step >= _IN_ONE_CALL:  # few calls also wait less for a busy window's turn at Python
        starts = np.arange(0, len(finer), step)
        coarse[: len(starts)] = extreme.reduceat(finer, starts)
        return
    for start in range(0, len(finer), _CHUNK):
        chunk = finer[start : start + _CHUNK]
        if short := -len(chunk) % step:
            chunk = np.pad(chunk, (0, short), mode="edge")
        for _ in range(step.bit_length() - 1):
            chunk = extreme(chunk[::2], chunk[1::2])
        coarse[start // step :][: len(chunk)] = chunk


def added_up(values: np.ndarray, columns: Sequence[int], job: Job | None = None) -> np.ndarray:
    """The sum of some columns, as the only one. It is empty where they all are."""
    result = np.zeros((len(values), 1), np.float32)
    for rows in blocks_of(values, job):
        total = result[rows, 0]
        known = np.zeros(len(total), bool)
        for column in columns:
            finite = np.isfinite(values[rows, column])
            total += np.where(finite, values[rows, column], 0)
            known |= finite
        total[~known] = np.nan
    return result


def typical_extremes(level: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 2nd percentile of its minima and the 98th of its maxima, by channel.

    NumPy's own percentile imports its masked arrays, which would hold up the first picture.
    """
    low, high = np.sort(np.nan_to_num(level), axis=2)
    places = np.linspace(0, 1, level.shape[2])
    return (
        np.array([np.interp(0.02, places, channel) for channel in low]),
        np.array([np.interp(0.98, places, channel) for channel in high]),
    )


class Pyramid:
    """A stream's samples with their levels. Times are the stream's own."""

    is_rough = False

    def __init__(
        self,
        times: np.ndarray,
        values: np.ndarray,
        levels: np.ndarray,
        rate_hz: float,
        marks: np.ndarray | None = None,
    ) -> None:
        self.times, self.values = times, values
        self._marks, self._region = marks, (0, 0)
        self.longest_step_s = GAP_STEPS / rate_hz
        self._finest, self._levels = _split(levels, len(times))

    def with_values(self, values: np.ndarray, levels: np.ndarray) -> Pyramid:
        """Other channels at the same times."""
        other = copy.copy(self)
        other.values = values
        other._finest, other._levels = _split(levels, len(self.times))
        return other

    def nearest(self, time_s: float) -> int | None:
        """The sample that stands for a time. In a gap, and beyond the ends, none does."""
        after = self.index(time_s)
        rows = (row for row in (after - 1, after) if 0 <= row < len(self.times))
        row = min(rows, key=lambda row: abs(self.times[row] - time_s))
        return row if abs(self.times[row] - time_s) <= self.longest_step_s / 2 else None

    def extremes(self, channels: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """Each channel's typical low and high, unmoved by a few spikes. Zero if it is empty."""
        return typical_extremes(self._levels[-1][:, list(channels)])

    def index(self, time_s: float) -> int:
        """The first sample from a time on."""
        if self._marks is None:
            return int(self.times.searchsorted(time_s))
        first = max(0, int(self._marks.searchsorted(time_s)) - 1) * MARK_EVERY
        return first + int(self.times[first : first + MARK_EVERY].searchsorted(time_s))

    def gaps(self, edges_s: np.ndarray) -> np.ndarray:
        """Which columns lie outside the stream, or where samples were lost."""
        return self._gaps(edges_s, self._search(edges_s))

    def envelope(self, edges_s: np.ndarray, channels: Sequence[int]) -> np.ndarray:
        """The range of values between each two edges, shaped (minimum or maximum, channel, column).

        A column without samples repeats the one before it, or is NaN in a gap.
        """
        index = self._search(edges_s)
        empty = index[1:] == index[:-1]
        first = np.maximum(index[:-1] - empty, 0)

        step, sources = 1, (self.values.T, self.values.T)
        per_column = np.max(np.diff(index))
        for depth, level in enumerate(self._levels):
            if self._finest * FACTOR**depth * 2 <= per_column:
                step, sources = self._finest * FACTOR**depth, (level[0], level[1])
        rows = slice(first.min() // step, max(index[-1] - 1, first.max()) // step + 1)
        filled = index[:-1][~empty] // step - rows.start
        result = np.empty((2, len(channels), len(first)))
        for side, extreme in enumerate(_EXTREMES):
            block = sources[side][list(channels), rows]
            if len(filled) == len(first):
                result[side] = extreme.reduceat(block, filled, axis=1)
                continue
            result[side] = block[:, first // step - rows.start]
            if len(filled):
                result[side][:, ~empty] = extreme.reduceat(block, filled, axis=1)
        result[:, :, self._gaps(edges_s, index)] = np.nan
        return result

    def _gaps(self, edges_s: np.ndarray, index: np.ndarray) -> np.ndarray:
        gaps = index[1:] == index[:-1]
        since_s = edges_s[:-1][gaps] - self.times[np.maximum(index[:-1][gaps] - 1, 0)]
        gaps[gaps] = (since_s < 0) | (since_s > self.longest_step_s)
        return gaps

    def _search(self, edges_s: np.ndarray) -> np.ndarray:
        """The first sample from each edge on. Searching a day of times would read them all."""
        if self._marks is not None:
            marks = self._marks.searchsorted(edges_s)
            self._let_go(int(marks[0]), int(marks[-1]))
            if (per_column := np.diff(marks)).max() > 8:
                index = np.minimum(marks * MARK_EVERY, len(self.times))
                unsure = np.append(per_column == 0, False) | np.append(False, per_column == 0)
                index[unsure] = self.times.searchsorted(edges_s[unsure])
                return index
        first = self.index(edges_s[0])
        return first + self.times[first : self.index(edges_s[-1])].searchsorted(edges_s)

    def _let_go(self, first_mark: int, last_mark: int) -> None:
        """Whatever was looked at stays resident, which over a day adds up to gigabytes."""
        size = max(11, (last_mark - first_mark).bit_length())
        if (region := (size, first_mark >> size)) != self._region:
            self._region = region
            for array in (self.times, self.values, self._levels[0]):
                release(array)


def _split(levels: np.ndarray, samples: int) -> tuple[int, list[np.ndarray]]:
    """Their number tells the first step, so a cache serves whatever step it was made with."""
    fitting = (step for step in _FIRST_STEPS if sum(level_sizes(samples, step)) == levels.shape[2])
    finest = next(fitting, FINEST)
    return finest, np.split(levels, np.cumsum(level_sizes(samples, finest))[:-1], axis=2)


def mapping_of(array: object) -> mmap.mmap | None:
    while isinstance(array, np.ndarray):
        array = array.base
    return array if isinstance(array, mmap.mmap) else None


def release(array: np.ndarray) -> None:
    """Give back the memory of a mapped file. Windows trims by itself."""
    if (mapping := mapping_of(array)) and hasattr(mmap, "MADV_DONTNEED"):
        mapping.madvise(mmap.MADV_DONTNEED)
