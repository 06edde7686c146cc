"""Which channels make an inertial sensor, and which sensors are one device."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from workbench.model.calibration import Correction
from workbench.model.recording import Stream
from workbench.model.signal import Kind, find_channels
from workbench.model.wording import stream_title
from workbench.project.workspace import Workspace
from workbench.signals.axes import AXES, axis_names

NO_SENSOR = (
    "Calibrating needs an accelerometer with the axes x, y and z. If there is one, set the kind "
    "of its channels to acceleration, under Name and channels."
)


class Triple(NamedTuple):
    """The x, y and z of an accelerometer or a gyroscope."""

    stream: Stream
    columns: tuple[int, ...]
    stem: str

    @property
    def unit(self) -> str:
        return self.stream.channels[self.columns[0]].unit

    @property
    def side(self) -> str:
        return self.stream.channels[self.columns[0]].side

    @property
    def correction(self) -> Correction | None:
        return next((c for c in self.stream.calibration if {*c.columns} & {*self.columns}), None)


@dataclass(frozen=True)
class Sensor:
    """An accelerometer in one recording, and the gyroscope in its housing."""

    recording: str  # its name
    name: str  # tells it from others in its stream, and is empty where there are none
    acc: Triple
    gyro: Triple | None = None

    @property
    def stream(self) -> Stream:
        return self.acc.stream

    @property
    def triples(self) -> dict[Kind, Triple]:
        return {"acceleration": self.acc} | ({"angular_rate": self.gyro} if self.gyro else {})  # type: ignore[return-value]

    @property
    def key(self) -> tuple[str, str]:
        return self.stream.id, self.name

    @property
    def short_title(self) -> str:
        streams = dict.fromkeys(triple.stream.name for triple in self.triples.values())
        return " + ".join(streams) + f": {self.name}" * bool(self.name)

    @property
    def title(self) -> str:
        return stream_title(self.short_title, self.recording)

    def is_same_device(self, other: Sensor, device: str = "") -> bool:
        """`device` is what the user calls this one, if its file does not say."""
        device = self.stream.device or device
        return bool(device) and (device, self.name) == (other.stream.device, other.name)

    def may_be(self, other: Sensor) -> bool:
        """Whether nothing says that they are two sensors. One is not in two streams at once."""
        ours, theirs = self.stream, other.stream
        is_apart = ours.span[1] <= theirs.span[0] or theirs.span[1] <= ours.span[0]
        return self.key == other.key or (
            self.name == other.name
            and len({ours.device, theirs.device} - {""}) < 2
            and (ours.recording != theirs.recording or is_apart)
        )


def sensors_in(recording: str, streams: Sequence[Stream]) -> list[Sensor]:
    """Phones write the gyroscope to a file of its own. It counts where it can be no other's."""
    accs = [triple for stream in streams for triple in _triples(stream, "acceleration")]
    gyros = [triple for stream in streams for triple in _triples(stream, "angular_rate")]
    with_acc, with_gyro = ({triple.stream.id for triple in each} for each in (accs, gyros))
    sensors = []
    for acc in accs:
        siblings = [other for other in accs if other.stream is acc.stream]
        peers = [other for other in siblings if other.side == acc.side]
        own = [gyro for gyro in gyros if gyro.stream is acc.stream and gyro.side == acc.side]
        if acc.stream.id not in with_gyro:
            peers = [a for a in accs if a.stream.id not in with_gyro and a.side == acc.side]
            own = [g for g in gyros if g.stream.id not in with_acc and g.side == acc.side]
            if len(peers) > 1 or any(g.stream.device not in ("", acc.stream.device) for g in own):
                own = []
        gyro = own[peers.index(acc)] if len(own) == len(peers) else None
        is_only_one = [other.stem for other in siblings].count(acc.stem) == 1
        name = acc.stem if is_only_one else f"{acc.stem} {acc.side} {acc.unit}".strip()
        sensors.append(Sensor(recording, name if len(siblings) > 1 else "", acc, gyro))
    return sensors


def all_sensors(workspace: Workspace) -> list[Sensor]:
    """But for those that are being recorded."""
    streams = defaultdict(list)
    for stream in workspace.tables.all_records(Stream):
        if not stream.growing:
            streams[stream.recording].append(stream)
    recordings = workspace.recordings.values()
    return [sensor for r in recordings for sensor in sensors_in(r.name, streams[r.id])]


def _triples(stream: Stream, kind: Kind) -> list[Triple]:
    columns = find_channels(stream.channels, kind)
    names = axis_names([stream.channels[column].name for column in columns])
    if len(columns) == 3 and not any(name.axis for name in names):
        return [Triple(stream, tuple(columns), "")]
    groups = defaultdict(list)
    for column, name in zip(columns, names, strict=True):
        channel = stream.channels[column]
        groups[name.stem, channel.side, channel.unit].append((name.axis, column))
    return [
        Triple(stream, tuple(column for _, column in sorted(axes)), stem)
        for (stem, _, _), axes in groups.items()
        if sorted(axis for axis, _ in axes) == list(AXES)
    ]
