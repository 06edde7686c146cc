"""What a file turns out to hold, once it has been read."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

import numpy as np

from workbench.model.signal import Side, Signal

NO_TIME_COLUMN = NO_LABEL_COLUMN = "none"
DEFAULT_TIER = "activity"  # for labels whose file names no tier
TIME_UNITS = ("s", "ms", "us", "ns", "samples")
DATE_ORDERS = ("dmy", "mdy")

# True Unix time; a date and time with no zone, read as UTC; or seconds since some midnight.
LabelClock = Literal["unix", "wall", "time of day"]
ChannelSettings = tuple[tuple[str, str], ...]  # pairs of a pattern for names and a value


@dataclass(frozen=True)
class ReadOptions:
    """What the user knows better than the reader's guesses."""

    rate_hz: float | None = None
    time_column: str | None = None  # an entry of `SensorFile.columns`, or `NO_TIME_COLUMN`
    time_unit: str | None = None  # one of `TIME_UNITS`
    side: Side | None = None  # for every channel
    channel_names: tuple[str, ...] = ()  # in column order, without the time column
    date_order: str | None = None  # one of `DATE_ORDERS`, for dates such as 01/02/2024
    sheet: str | None = None  # of a workbook; a table in a zip; an array in MATLAB or HDF5
    label_column: str | None = None  # an entry of `SensorFile.columns`, or `NO_LABEL_COLUMN`
    tier: str | None = None  # for labels whose file names none
    kinds: ChannelSettings = ()  # these two are applied after the reader has done
    sides: ChannelSettings = ()


@dataclass(frozen=True)
class SensorFile:
    """One signal per time base in the file, the main one first.

    Times are in seconds. A column of elapsed seconds keeps its values; any other time starts at
    zero, and `epoch_s` is the Unix time of that zero if the file has dates.
    """

    signals: tuple[Signal, ...]
    rows: int
    epoch_s: float | None = None
    columns: tuple[str, ...] = ()  # every column's name, made unique
    time_column: str | None = None
    time_unit: str | None = None
    warnings: tuple[str, ...] = ()
    _: KW_ONLY
    annotations: tuple[LabelRow, ...] = ()  # the file's own labels, in the time of its samples
    utc_offset_s: float | None = None  # of the zone that its dates were written in, if it says
    device_clock_s: float | None = None  # at time zero, of a clock that gives no date
    devices: tuple[str, ...] = ()  # each signal's make and serial number, if the file says


class LabelRow(NamedTuple):
    """A row of a label table. The last six columns are optional."""

    tier: str
    start_s: float
    end_s: float
    label: str
    recording: str = ""
    subject: str = ""
    annotator: str = ""
    origin: str = ""
    confidence: float | None = None
    seen: bool = True


@dataclass(frozen=True)
class LabelFile:
    rows: tuple[LabelRow, ...]
    warnings: tuple[str, ...] = ()
    dated: bool = False  # its times are Unix times, as in a diary, not timeline seconds
    _: KW_ONLY
    clock: LabelClock = "unix"  # of dated times
    epoch_s: float | None = None  # the Unix time of zero, if times that are not dated have one


@dataclass(frozen=True, eq=False)
class VideoFile:
    """Frame times in seconds from the first frame, and the picture's size as displayed."""

    times: np.ndarray
    duration_s: float
    width: int
    height: int
    warnings: tuple[str, ...] = ()
    sensors: SensorFile | None = None  # the camera's own, in the time of its frames


class ProtocolRow(NamedTuple):
    """A task and what it allows; optionally who did it, and when."""

    task: str
    activities: tuple[str, ...] = ()
    recording: str = ""
    subject: str = ""
    start_s: float | None = None
    end_s: float | None = None
    duration_s: float | None = None


@dataclass(frozen=True)
class ProtocolFile:
    rows: tuple[ProtocolRow, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class AudioFile:
    duration_s: float
    rate_hz: int
    channels: int
    warnings: tuple[str, ...] = ()


FileContent = SensorFile | LabelFile | VideoFile | AudioFile | ProtocolFile
