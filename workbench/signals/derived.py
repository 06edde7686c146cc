"""Channels computed from others, for the eye: at the samples' true times, never across a gap."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job, import_lock

Operation = Literal["magnitude", "filter", "derivative", "spectrogram"]
_BLOCK = 1 << 19  # samples at a time, so that a day needs little memory and can be cancelled
_BRIDGE_S = 0.15  # as for plugins
_SETTLING_PERIODS = 6  # of the lowest cut-off; by then a filter has forgotten where it began
_LOWEST_CUT_OFF = 1e-6  # of the rate; below it the filter's arithmetic fails
_PER_SECOND = {"/s": "/s²", "/s²": "/s³"}


class Step(NamedTuple):
    """A filter keeps what lies above `low_hz` and below `high_hz`, and may lack either."""

    operation: Operation
    low_hz: float | None = None
    high_hz: float | None = None

    @property
    def title(self) -> str:
        if self.operation != "filter":
            return self.operation
        if self.low_hz is None:
            return f"low pass {self.high_hz:g} Hz"
        if self.high_hz is None:
            return f"high pass {self.low_hz:g} Hz"
        return f"band {self.low_hz:g}–{self.high_hz:g} Hz"

    @property
    def cut_offs(self) -> list[float]:
        return [hertz for hertz in (self.low_hz, self.high_hz) if hertz is not None]

    def unit(self, before: str) -> str:
        if self.operation != "derivative":
            return before
        head, slash, tail = before.rpartition("/")
        return head + _PER_SECOND[slash + tail] if slash + tail in _PER_SECOND else f"{before}/s"

    def check(self, rate_hz: float) -> None:
        if self.operation != "filter":
            return
        lowest_hz = _LOWEST_CUT_OFF * rate_hz
        if not self.cut_offs or not all(hertz >= lowest_hz for hertz in self.cut_offs):
            raise WorkbenchError(f"A cut-off has to be at least {lowest_hz:.2g} Hz.")
        if max(self.cut_offs) >= rate_hz / 2:
            raise WorkbenchError(
                f"A cut-off has to be below {rate_hz / 2:.4g} Hz, half of this stream's rate."
            )
        if any(low >= high for low, high in pairwise(self.cut_offs)):
            raise WorkbenchError("The band has to start below its end.")


def longest_bridge_s(rate_hz: float) -> float:
    """Samples that are further apart have a gap between them, which nothing is computed across."""
    return _BRIDGE_S + 1.5 / rate_hz


def derive(
    times: np.ndarray,
    columns: Sequence[np.ndarray],
    rate_hz: float,
    steps: Sequence[Step],
    job: Job,
) -> np.ndarray:
    """A row for each time, with NaN for an empty cell. Spectrograms are made as they are shown."""
    for step in steps:
        step.check(rate_hz)
    is_one = any(step.operation == "magnitude" for step in steps)
    result = np.empty((len(times), 1 if is_one else len(columns)), columns[0].dtype, order="F")
    settling_s = sum(_SETTLING_PERIODS / min(step.cut_offs) for step in steps if step.cut_offs)
    margin = math.ceil((settling_s + len(steps) * longest_bridge_s(rate_hz)) * rate_hz)
    size = max(_BLOCK, margin)
    for start in range(0, len(times), size):
        job.progress(start / len(times))
        rows = slice(max(0, start - margin), start + size + margin)
        block = np.array([column[rows] for column in columns], float)
        block[~np.isfinite(block)] = np.nan
        for step in steps:
            block = _apply(step, times[rows], block, rate_hz, job)
        result[start : start + size] = block.T[start - rows.start :][:size]
    return result


def _apply(
    step: Step, times: np.ndarray, block: np.ndarray, rate_hz: float, job: Job
) -> np.ndarray:
    if step.operation == "magnitude":
        return np.sqrt(np.square(block).sum(axis=0, keepdims=True))
    compute: Callable[[np.ndarray, np.ndarray], np.ndarray]
    compute = _slopes if step.operation == "derivative" else _filter(step, rate_hz)
    result = np.full(block.shape, np.nan)
    for values, computed in zip(block, result, strict=True):
        known = np.flatnonzero(np.isfinite(values))
        breaks = np.flatnonzero(np.diff(times[known]) > longest_bridge_s(rate_hz)) + 1
        for run in np.split(known, breaks):
            if len(run) > 1 and not job.cancelled:
                computed[run] = compute(times[run], values[run])
    job.silent().progress(0)  # so that what was cut short is not taken for a result
    return result


def _slopes(times: np.ndarray, values: np.ndarray) -> np.ndarray:
    """From neighbour to neighbour, which stays calm where two timestamps nearly coincide."""
    return np.asarray(np.gradient(values) / np.gradient(times))


def _filter(step: Step, rate_hz: float) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """Forwards and backwards, so that no event moves in time."""
    with import_lock:
        from scipy.signal import butter, sosfiltfilt

    kind = "lowpass" if step.low_hz is None else "highpass" if step.high_hz is None else "bandpass"
    sections = butter(2, np.squeeze(step.cut_offs), kind, fs=rate_hz, output="sos")
    both_ways, padding = partial(sosfiltfilt, sections), round(3 * rate_hz / min(step.cut_offs))

    def filtered(times: np.ndarray, values: np.ndarray) -> np.ndarray:
        even = np.linspace(times[0], times[-1], max(2, round(np.ptp(times) * rate_hz) + 1))
        smooth = both_ways(np.interp(even, times, values), padlen=min(padding, len(even) - 1))
        return np.asarray(np.interp(times, even, smooth))

    return filtered
