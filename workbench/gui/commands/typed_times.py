"""Reading the times that people type."""

from __future__ import annotations

import re

from workbench.gui.playback.stepping import instants, stepping_stream
from workbench.gui.session import Session
from workbench.gui.widgets.timecode import timecode
from workbench.model.clock import calendar_time
from workbench.model.errors import WorkbenchError
from workbench.model.recording import utc_offset_of

_DAY_S = 86400
_SHOWN_S = 0.0005  # times are shown to the millisecond, so a typed end may be this far off
_UNITS_S = {"": 1.0, "s": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
_NUMBER = re.compile(r"(\d{1,10}(?:\.\d*)?|\.\d+) *(s|ms|min|h|)")
_TIMECODE = re.compile(r"(?:(\d{1,6}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]?\d(?:\.\d*)?)")
_FRAME = re.compile(r"(?:#|f|frame|sample) *(\d{1,15})")
_CLOCK = re.compile(
    r"(?P<at>@ *)?(?:(?P<date>\d{4}-\d\d-\d\d)[ t]+|(?P<weekday>[a-z]{3})[a-z]* +)?"
    r"(?P<h>[01]?\d|2[0-3]):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d*)?))?"
)


def read_time(session: Session, text: str, from_s: float) -> float:
    """A time within the recording. With + or -, it counts from `from_s`."""
    session.require_recording()
    typed, (first_s, last_s) = _tidy(text), session.extent
    if frame := _FRAME.fullmatch(typed):
        return _time_of_frame(session, int(frame[1]))
    clock = _CLOCK.fullmatch(typed)
    if clock and (clock["at"] or clock["date"] or clock["weekday"]):
        return _time_of_day(session, clock, from_s)
    if (time_s := _signed(typed.removeprefix("=").lstrip())) is None:
        raise WorkbenchError(
            f"'{text.strip()[:40]}' is not a time. Type 83.5 or 1:23.5, +2 or -2 to count from "
            "here, or f120 for a frame" + ", or @14:30 for a time of day" * _is_dated(session) + "."
        )
    time_s += from_s * typed.startswith(("+", "-"))
    if first_s - _SHOWN_S <= time_s <= last_s + _SHOWN_S:
        return min(max(time_s, first_s), last_s)
    if clock and _is_dated(session):  # it can mean nothing else
        return _time_of_day(session, clock, from_s)
    raise WorkbenchError(
        f"{timecode(time_s)} is outside the recording, "
        f"which runs from {timecode(first_s)} to {timecode(last_s)}."
    )


def read_offset(text: str) -> float:
    if (offset_s := _signed(_tidy(text))) is None:
        raise WorkbenchError(
            f"'{text.strip()[:40]}' is not an offset. Type seconds, such as 1.25, -0.04 or -1:30."
        )
    return offset_s


def _tidy(text: str) -> str:
    return text.strip().lower().replace(",", ".")


def _signed(typed: str) -> float | None:
    """The window spells a time before zero with a true minus sign."""
    sign = typed[:1] if typed.startswith(("+", "-", "−")) else ""
    length = typed.removeprefix(sign).lstrip()
    if number := _NUMBER.fullmatch(length):
        length_s = float(number[1]) * _UNITS_S[number[2]]
    elif parts := _TIMECODE.fullmatch(length):
        length_s = 3600 * int(parts[1] or 0) + 60 * int(parts[2]) + float(parts[3])
    else:
        return None
    return length_s if sign in ("", "+") else -length_s


def _time_of_frame(session: Session, number: int) -> float:
    """Counted as the toolbar counts: frames of the camera, or else samples."""
    if (stream := stepping_stream(session)) is None:
        raise WorkbenchError("This recording has no frames or samples. Type seconds instead.")
    times = instants(session.workspace.samples, stream)
    if number >= len(times):
        what = "frames" if stream.kind == "video" else "samples"
        raise WorkbenchError(f"The {what} of '{stream.name}' run from 0 to {len(times) - 1}.")
    return stream.clock.to_timeline(float(times[number]))


def _is_dated(session: Session) -> bool:
    return session.require_recording().epoch_s is not None


def _time_of_day(session: Session, clock: re.Match[str], from_s: float) -> float:
    """By the ruler's clock. Of several days that fit, the nearest to that of `from_s`."""
    if (epoch_s := session.require_recording().epoch_s) is None:
        raise WorkbenchError("This recording has no dates. Type the time from its start instead.")
    zero_s = epoch_s + utc_offset_of(session.streams)
    first_s, last_s = (zero_s + edge_s for edge_s in session.extent)
    of_day_s = 3600 * int(clock["h"]) + 60 * int(clock["m"]) + float(clock["s"] or 0)

    def fits(day: int) -> bool:
        date = calendar_time(day * _DAY_S)
        return (
            first_s - _SHOWN_S <= day * _DAY_S + of_day_s <= last_s + _SHOWN_S
            and clock["date"] in (None, date.date().isoformat())
            and clock["weekday"] in (None, date.strftime("%a").lower()[:3])
        )

    days = filter(fits, range(int(first_s // _DAY_S), int(last_s // _DAY_S) + 1))
    today = (zero_s + from_s) // _DAY_S
    if (day := min(days, key=lambda day: abs(day - today), default=None)) is None:
        start, end = (f"{calendar_time(t):%a %Y-%m-%d %H:%M:%S}" for t in (first_s, last_s))
        raise WorkbenchError(f"That is outside the recording, which runs from {start} to {end}.")
    return day * _DAY_S + of_day_s - zero_s
