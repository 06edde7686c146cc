"""A logger's days of samples pass through a file, so that no process holds them twice."""

from __future__ import annotations

import sys
from dataclasses import dataclass, field

import numpy as np

from workbench.formats.devices.packets import in_order, packet_signal
from workbench.formats.devices.source import NO_ZONE, Source, point
from workbench.model.files import SensorFile
from workbench.model.signal import Channel, Signal


@dataclass
class Spool:
    """The reader's process fills it. The one that waits takes `content` while the file lasts."""

    nominal_hz: float = 0.0
    utc_offset_s: float | None = None
    channels: tuple[Channel, ...] = ()
    ambient_channels: tuple[Channel, ...] = ()  # with one value for each packet
    ambient: list[np.ndarray] = field(default_factory=list)
    presses: list[int] = field(default_factory=list)  # the rows at which a button went down
    stamps_ns: list[np.ndarray] = field(default_factory=list)  # of the wall clock
    counts: list[np.ndarray] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    rows: int = 0
    device: str = ""

    def add(
        self, source: Source, stamps_ns: np.ndarray, counts: np.ndarray, values: np.ndarray
    ) -> None:
        with (source.scratch / "samples").open("ab" if self.rows else "wb") as file:
            file.write(np.ascontiguousarray(values, np.float32).data)
        self.stamps_ns.append(stamps_ns)
        self.counts.append(counts)
        self.rows, self.notes = self.rows + len(values), source.notes

    def content(self, source: Source) -> SensorFile:
        source.notes += self.notes
        stamps_ns, counts = np.concatenate(self.stamps_ns), np.concatenate(self.counts)
        stamps_s = (stamps_ns - stamps_ns[0]) / 1e9
        keep, starts_s = in_order(stamps_s, counts / self.nominal_hz, source.notes)
        values, presses = self._values(source), np.array(self.presses, int)
        if not keep.all():
            rows = np.repeat(keep, counts)
            values = values[rows]
            presses = np.flatnonzero(rows).searchsorted(presses[rows[presses]])
        signals = [packet_signal(starts_s, counts[keep], self.nominal_hz, values, self.channels)]
        if self.ambient_channels:
            ambient = np.concatenate(self.ambient, dtype=np.float32)[keep]
            rate_hz = signals[0].rate_hz / float(np.median(counts))
            signals.append(Signal("ambient", starts_s, ambient, self.ambient_channels, rate_hz))
        if self.utc_offset_s is None:
            source.notes.append(NO_ZONE)
        epoch_s = int(stamps_ns[0]) / 1e9 - (self.utc_offset_s or 0)
        labels = (point(time_s, "button") for time_s in signals[0].times[presses])
        return source.content(
            signals, epoch_s, self.utc_offset_s, labels, [self.device] * len(signals)
        )

    def _values(self, source: Source) -> np.ndarray:
        path, shape = source.scratch / "samples", (self.rows, len(self.channels))
        # Windows cannot delete a file that is mapped, and each mapping holds a file open.
        if sys.platform == "win32" or self.rows < 1 << 22:
            return np.fromfile(path, np.float32).reshape(shape)
        return np.asarray(np.memmap(path, np.float32, "c", shape=shape))
