"""What a device's reader is given, and the wording and checks that all of them share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from workbench.formats.errors import problem
from workbench.model.errors import WorkbenchError
from workbench.model.files import LabelRow, SensorFile
from workbench.model.job import Job
from workbench.model.signal import Channel, Kind, Side, Signal
from workbench.model.wording import counted, listed

INTERVALS, POINTS = "annotations", "events"  # tiers
MAX_BYTES = 8 << 30  # of a file, and of the arrays in it
COPY_AGAIN = "Copy it from the device again, or export it as CSV"
CUT_OFF = "The file is cut off. What comes before the cut was read."
NO_ZONE = "The start date gives no offset from UTC, and was read as UTC."
_NO_SERIAL = ("-1", str(0xFFFF), str(0xFFFFFFFF))


@dataclass
class Source:
    path: Path  # as the user named it, for messages
    file: Path  # what to open
    scratch: Path  # a folder that is deleted afterwards
    sheet: str | None
    job: Job = field(default_factory=Job)
    notes: list[str] = field(default_factory=list)

    def refusal(self, cause: str, remedy: str = COPY_AGAIN) -> WorkbenchError:
        return problem(self.path, cause, remedy)

    def no_samples(self) -> WorkbenchError:
        return self.refusal("the file holds no intact samples")

    def note_damage(self, count: int, part: str) -> None:
        if count:
            self.notes.append(f"The file is damaged: {counted(count, part)} could not be read.")

    def content(
        self,
        signals: Sequence[Signal],
        epoch_s: float | None = None,
        utc_offset_s: float | None = None,
        labels: Iterable[LabelRow] = (),
        devices: Sequence[str] = (),
    ) -> SensorFile:
        if not signals:
            raise self.no_samples()
        rows = noted_labels(labels, self.notes)
        return SensorFile(
            tuple(signals),
            len(signals[0].times),
            epoch_s,
            warnings=tuple(dict.fromkeys(self.notes)),
            annotations=rows,
            utc_offset_s=utc_offset_s,
            devices=tuple(devices),
        )


def device_name(make: str, serial: object) -> str:
    """Empty for a blank or a placeholder, which many devices would share."""
    text = "".join(filter(str.isprintable, str(serial or ""))).strip()
    return f"{make} {text}" if text.strip("0-") and text not in _NO_SERIAL else ""


def point(time_s: float, text: str) -> LabelRow:
    return LabelRow(POINTS, float(time_s), float(time_s), text.strip())


def noted_labels(labels: Iterable[LabelRow], notes: list[str]) -> tuple[LabelRow, ...]:
    rows = tuple(r for r in labels if r.label.strip() and abs(r.start_s) + abs(r.end_s) < 1e10)
    if rows:
        tiers = listed(repr(row.tier) for row in rows)
        notes.append(f"Took {counted(len(rows), 'annotation')} as labels, on {tiers}.")
    return rows


def axes(name: str, unit: str, kind: Kind = "other", side: Side = "none") -> tuple[Channel, ...]:
    return tuple(Channel(f"{name} {axis}", unit, kind, side) for axis in "xyz")


def text_of(value: object) -> str:
    """Devices write UTF-8 or Latin-1, and pad with zeros."""
    if isinstance(value, np.ndarray):
        value = value.flat[0] if value.size else ""
    raw = value if isinstance(value, bytes) else str(value).encode(errors="surrogateescape")
    raw = raw.partition(b"\0")[0]
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip()


def stamped_signal(
    source: Source, name: str, times: np.ndarray, values: np.ndarray, channels: Sequence[Channel]
) -> Signal:
    """From samples that each have a stamp, which may be repeated or out of order."""
    if not (np.diff(times) > 0).all():
        distinct, rows = np.unique(times, return_index=True)
        rows = rows[np.isfinite(distinct)]
        if lost := len(times) - len(rows):
            source.notes.append(f"Left out {counted(lost, 'row')} without a time of its own.")
        if (np.diff(rows) < 0).any():
            source.notes.append("Some rows were out of order, and were sorted by their times.")
        times, values = times[rows], values[rows]
    rate_hz = 1 / float(np.median(np.diff(times))) if len(times) > 1 else 1.0
    return Signal(name, times, as_floats(values), tuple(channels), float(f"{rate_hz:.6g}"))


def as_floats(values: np.ndarray) -> np.ndarray:
    floats = values.astype(np.promote_types(values.dtype, np.float32))
    floats[np.isinf(floats)] = np.nan
    return floats
