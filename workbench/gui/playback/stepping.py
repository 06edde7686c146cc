"""Frames and samples as places on the timeline."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from functools import lru_cache

import numpy as np

from workbench.gui.session import Session
from workbench.model.labels import TICK_S
from workbench.model.recording import Stream
from workbench.project.samples import Samples

SLACK_S = 2 * TICK_S  # a boundary rounded to the microsecond still lies on its frame


def instants(samples: Samples, stream: Stream) -> np.ndarray:
    """Search them by bisection: NumPy would first copy those of a growing stream."""
    return samples.times(stream) if stream.growing else _stored_instants(samples, stream)


@lru_cache(16)
def _stored_instants(samples: Samples, stream: Stream) -> np.ndarray:
    return samples.times(stream)


def frame_at(session: Session, stream: Stream, time_s: float) -> int | None:
    """The number of the frame or sample on show at a time, or None outside the stream.

    A video that starts less than a frame later shows its first one already.
    """
    own_s = stream.clock.to_stream(time_s) + SLACK_S
    number = bisect_right(instants(session.workspace.samples, stream), own_s) - 1
    if stream.kind == "video" and stream.first_s - own_s < 1 / stream.rate_hz - 2 * SLACK_S:
        number = max(number, 0)
    return number if number >= 0 and own_s <= stream.last_s + 1 / stream.rate_hz else None


def nearest_instant(session: Session, stream: Stream, time_s: float) -> float:
    """In a gap, outside the stream, or in sound with its dense samples, the time stays as it is."""
    if stream.kind == "audio":
        return time_s
    times, own_s = instants(session.workspace.samples, stream), stream.clock.to_stream(time_s)
    index = bisect_left(times, own_s)
    nearest_s = min(times[max(index - 1, 0) : index + 1].tolist(), key=lambda t: abs(t - own_s))
    reach_s = np.inf if stream.kind == "video" and 0 < index < len(times) else 1 / stream.rate_hz
    return stream.clock.to_timeline(nearest_s) if abs(nearest_s - own_s) <= reach_s else time_s


def stepping_stream(session: Session) -> Stream | None:
    """The chosen camera, or another that sees the playhead, or else a sensor."""

    def rank(stream: Stream) -> tuple[bool, bool, bool]:
        covers = frame_at(session, stream, session.playhead_s) is not None
        return covers, stream.kind == "video", stream.id == session.camera

    return max(session.streams, key=rank, default=None)


def stepped(session: Session, stream: Stream, time_s: float, steps: int) -> float:
    """The start of the frame or sample that lies some steps from the one on show."""
    times, number = instants(session.workspace.samples, stream), frame_at(session, stream, time_s)
    if number is None or not 0 <= number + steps < len(times):
        return time_s + steps / stream.rate_hz
    return stream.clock.to_timeline(float(times[number + steps]))
