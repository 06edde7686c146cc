"""A study cut into days, for views that show time."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from workbench.plugin import RecordingData
from workbench_plugins.vil.study import Study

DAY_S = 86_400
_TRIAL_S = 1800


@dataclass(frozen=True)
class Day:
    """A calendar day of a recording. Without dates, days are counted from its time zero."""

    title: str
    recording: str
    zero_s: float  # the timeline's time at its midnight
    rows: slice
    dated: bool

    def windows_at(self, study: Study, seconds: np.ndarray) -> np.ndarray:
        """The row of the window at each time of this day, or -1."""
        starts_s, ends_s = study.windows.own_starts_s, study.windows.own_ends_s
        times_s = self.zero_s + seconds
        rows = self.rows.start + np.searchsorted(starts_s[self.rows], times_s, "right") - 1
        return np.where((rows >= self.rows.start) & (times_s <= ends_s[rows]), rows, -1)

    def extent_s(self, study: Study) -> tuple[float, float]:
        first_s = study.windows.own_starts_s[self.rows.start] - self.zero_s
        return float(first_s), float(study.windows.own_ends_s[self.rows.stop - 1] - self.zero_s)


def schedule_rows(study: Study) -> list[Day]:
    """Its days; but short recordings, which would be slivers in a day, each from its own start."""
    windows, trials = study.windows, []
    for index, data in enumerate(study.datas):
        own = windows.rows_of(index)
        if own.stop > own.start:
            trials.append(Day(data.name, data.name, float(windows.starts_s[own.start]), own, False))
    are_short = all(day.extent_s(study)[1] <= _TRIAL_S for day in trials)
    return trials if are_short else days_of(study)


def days_of(study: Study) -> list[Day]:
    days, centres_s = [], study.windows.centres_s
    for index, data in enumerate(study.datas):
        own, epoch_s = study.windows.rows_of(index), data.local_epoch_s or 0.0
        numbers = (centres_s[own] + epoch_s) // DAY_S
        if data.local_epoch_s is None:
            numbers = numbers.clip(0)
        numbers, firsts, counts = np.unique(numbers, return_index=True, return_counts=True)
        for number, first, count in zip(numbers, own.start + firsts, counts, strict=True):
            parts = [data.name] if len(study.datas) > 1 else []
            if data.local_epoch_s is not None:
                parts.append(f"{_calendar_time(number * DAY_S):%a %d %b}")
            elif len(numbers) > 1:
                parts.append(f"day {number + 1:.0f}")
            rows, dated = slice(first, first + count), data.local_epoch_s is not None
            title = " ".join(parts) or data.name
            days.append(Day(title, data.name, number * DAY_S - epoch_s, rows, dated))
    return days


def moment(data: RecordingData, time_s: float) -> str:
    """In a short recording, the time of day tells less than the timeline's own time."""
    lengths_s = (signal.times[-1] - signal.times[0] for signal in data.signals if len(signal.times))
    if data.local_epoch_s is not None and max(lengths_s, default=0) > _TRIAL_S:
        return f"{_calendar_time(data.local_epoch_s + time_s):%a %H:%M:%S}"
    return elapsed(time_s)


def _calendar_time(epoch_s: float) -> datetime:
    """On Windows `fromtimestamp` refuses dates before 1970."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=float(epoch_s))


def elapsed(seconds: float) -> str:
    minutes, second = divmod(round(abs(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    text = f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
    return "-" + text if seconds < 0 else text


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
