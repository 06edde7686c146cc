"""Cutting the curves of one tier of one recording."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from workbench.model.job import Job
from workbench.model.recording import Recording, Stream
from workbench.model.signal import Side
from workbench.project.quality.overlay.traces import Recorded, Trace, read_at
from workbench.project.samples import Samples

SHOWN_POINTS, WHOLE_POINTS = 160, 48
# The close look at a boundary, in typical lengths of a label.
NEAR = np.linspace(-0.7, 0.7, 57)
_MARGIN = 0.4  # shown before and after a label, in typical lengths
_POINT_SPAN_S = 2.0  # a point has no length, so its neighbours give the scale, up to this
_MOST_AVERAGED = 8
_AT_ONCE = 2000
_LEAST_KNOWN = 0.75


@dataclass(frozen=True, eq=False)
class Lane:
    """The labels of one kind on one tier of a recording, in time order. For any thread."""

    recording: Recording
    tier: str
    side: Side
    streams: tuple[Stream, ...]
    starts: np.ndarray
    ends: np.ndarray
    states: np.ndarray  # places in `bundle.STATES`
    activities: np.ndarray  # the name of the bout above each phase, or ""

    def only(self, rows: np.ndarray | slice) -> Lane:
        arrays = ("starts", "ends", "states", "activities")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})


class Frame(NamedTuple):
    """The time scale, which is taken from the labels."""

    typical_s: float
    long_s: float  # few labels are longer, and it is zero for points
    at_end: bool

    @classmethod
    def fitting(cls, lanes: list[Lane], at_end: bool) -> Frame:
        lengths = np.concatenate([lane.ends - lane.starts for lane in lanes])
        if (typical_s := float(np.median(lengths))) > 0:
            return cls(typical_s, min(float(np.quantile(lengths, 0.95)), 3 * typical_s), at_end)
        gaps = np.concatenate([np.diff(np.unique(lane.starts)) for lane in lanes])
        span_s = min(float(np.median(gaps)), _POINT_SPAN_S) if len(gaps) else _POINT_SPAN_S
        return cls(span_s / 2, 0.0, False)

    @property
    def times_s(self) -> np.ndarray:
        """Of the points of a curve as it is shown. Labels line up at zero."""
        margin_s = self.typical_s * (_MARGIN if self.long_s else 1.0)
        first_s, last_s = (-self.long_s, 0.0) if self.at_end else (0.0, self.long_s)
        return np.linspace(first_s - margin_s, last_s + margin_s, SHOWN_POINTS)


class Curves(NamedTuple):
    """A row for each label."""

    shown: np.ndarray
    near_start: np.ndarray
    near_end: np.ndarray
    whole: np.ndarray  # stretched to one length


def cut(samples: Samples, lane: Lane, trace: Trace, frame: Frame, job: Job) -> tuple[Lane, Curves]:
    """The labels that have a signal, and their curves."""
    recorded = np.asarray(samples.times(trace.stream)), np.asarray(samples.values(trace.stream))
    parts = []
    for first in range(0, len(lane.starts), _AT_ONCE):
        job.silent().progress(0.0)
        parts.append(_read(recorded, lane.only(slice(first, first + _AT_ONCE)), trace, frame))
    read = Curves(*map(np.concatenate, zip(*parts, strict=True)))
    known = np.isfinite(read.whole).all(axis=2).mean(axis=1) >= _LEAST_KNOWN
    read = Curves(*(values[known] for values in read))
    weights, zero = np.ones(read.whole.shape[2], np.float32), np.zeros(1, np.float32)
    if trace.is_relative and known.any():
        around = np.concatenate(read[1:], axis=1)[:: 1 + len(known) // _AT_ONCE]
        weights, zero = _projection(around[np.isfinite(around).all(axis=2)], trace)
    return lane.only(known), Curves(*((values - zero) @ weights for values in read))


def _read(recorded: Recorded, lane: Lane, trace: Trace, frame: Frame) -> Curves:
    starts, ends, times_s = lane.starts[:, None], lane.ends[:, None], frame.times_s
    near_s = NEAR * frame.typical_s
    along = (np.arange(WHOLE_POINTS) + 0.5) / WHOLE_POINTS
    inside = (ends - starts) * along if frame.long_s else (along - 0.5) * frame.typical_s
    return Curves(
        _averaged(recorded, trace, ends if frame.at_end else starts, times_s),
        _averaged(recorded, trace, starts, near_s),
        _averaged(recorded, trace, ends, near_s),
        read_at(recorded, trace, starts + inside),
    )


def _averaged(
    recorded: Recorded, trace: Trace, at_s: np.ndarray, times_s: np.ndarray
) -> np.ndarray:
    """Where a point stands for many samples, a single one would show rhythms that are not there."""
    step_s = times_s[1] - times_s[0]
    count = int(np.clip(step_s * trace.stream.rate_hz, 1, _MOST_AVERAGED))
    within_s = ((np.arange(count) + 0.5) / count - 0.5) * step_s
    return read_at(recorded, trace, (at_s + times_s)[..., None] + within_s).mean(axis=2)


def _projection(points: np.ndarray, trace: Trace) -> tuple[np.ndarray, np.ndarray]:
    """The weights and the zero that undo a sensor's mounting, gain and offset. Not its sign."""
    is_gyroscope = trace.stream.channels[trace.columns[0]].kind == "angular_rate"
    zero = np.quantile(points, 0.05 if trace.how == "sum" else 0.5, axis=0) * (not is_gyroscope)
    points = points - zero
    axis = np.linalg.eigh(points.T @ points)[1][:, -1]
    height = np.quantile(np.abs(points @ axis), 0.95) or 1.0
    return (axis / height).astype(np.float32), zero.astype(np.float32)
