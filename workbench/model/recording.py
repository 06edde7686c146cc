"""Recordings, their streams, and the records of plugin runs and models."""

from __future__ import annotations

import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from workbench.model.calibration import Calibration
from workbench.model.clock import Clock
from workbench.model.signal import Channel

Renamed = tuple[tuple[str, str, str], ...]  # a tier, a label's name back then, and its name now


def new_id() -> str:
    """An id that stays unique when copies of a project are worked on apart."""
    return uuid.uuid4().hex[:16]


@dataclass(frozen=True)
class Recording:
    id: str
    name: str
    subject: str = ""
    epoch_s: float | None = None  # Unix time of timeline zero, where a stream had dates


@dataclass(frozen=True)
class Stream:
    id: str
    recording: str
    name: str
    kind: Literal["sensor", "video", "audio"]  # an audio stream's channels are its features
    source: str  # a sensor file's name, or a video's path from the project folder
    first_s: float
    last_s: float
    rate_hz: float
    clock: Clock = field(default_factory=Clock)
    channels: tuple[Channel, ...] = ()
    epoch_s: float | None = None  # Unix time of its own zero, if its file has dates
    marked: bool = False  # the clock's anchors are moments that someone marked
    last_seen: str = ""  # a video's absolute path, for when the project moves without it
    sound_s: float = 0.0  # the length of a video's sound track, if it has one
    # Stored fingerprints go by the repr, so later fields stay out of it.
    utc_offset_s: float | None = field(default=None, repr=False)  # of its file's dates
    camera: str = field(default="", repr=False)  # shared by a camera's chapters and own sensors
    device_clock_s: float | None = field(default=None, repr=False)  # as in `SensorFile`
    device: str = field(default="", repr=False)  # its serial number, or what else tells it apart
    growing: bool = field(default=False, repr=False)  # it is being recorded, or that was cut short
    calibration: Calibration = field(default=(), repr=False)

    def __repr__(self) -> str:
        """A calibration changes the values, so fingerprints have to show it."""
        names = [f.name for f in fields(self) if f.repr] + ["calibration"] * bool(self.calibration)
        return f"Stream({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last sample on the timeline."""
        return self.clock.to_timeline(self.first_s), self.clock.to_timeline(self.last_s)


def moves_with(stream: Stream, other: Stream) -> bool:
    """One camera has one clock."""
    return stream.id == other.id or (bool(stream.camera) and stream.camera == other.camera)


def utc_offset_of(streams: Iterable[Stream]) -> float:
    """A recording's clock times are in the zone of its first stream that has one."""
    return next((s.utc_offset_s for s in streams if s.utc_offset_s is not None), 0.0)


@dataclass(frozen=True)
class Run:
    """One plugin's proposal for one recording. Only the names of its labels can change."""

    id: str
    recording: str
    number: int  # counts up through the project
    batch: int  # shared by the runs that one command made
    plugin: str
    version: str
    parameters: dict[str, Any]
    model: str | None
    tiers: tuple[str, ...]
    spans: tuple[tuple[float, float], ...]  # the time it speaks for; older runs show elsewhere
    extent: tuple[float, float]  # where the recording began and ended at the time
    tolerance_s: float | None = None  # how closely it means to place boundaries
    notes: tuple[str, ...] = field(default=(), repr=False)  # what the plugin told the user
    renamed: Renamed = field(default=(), repr=False)

    @property
    def title(self) -> str:
        return f"{self.plugin} #{self.number}"


@dataclass(frozen=True)
class ModelRecord:
    """What a trained model is and where it came from. Its arrays are stored apart."""

    id: str
    plugin: str
    number: int  # counts up per plugin
    version: str
    parameters: dict[str, Any]
    recordings: tuple[str, ...]
    subjects: tuple[str, ...]
    created: float
    summary: str = ""
    source: str = ""  # the project it was exported from, if any
    renamed: Renamed = field(default=(), repr=False)

    @property
    def title(self) -> str:
        return f"{self.plugin} model {self.number}"
