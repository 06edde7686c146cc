"""Which of a study's sensors a model reads, and how they become columns of numbers."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from workbench.plugin import RecordingData, WorkbenchError
from workbench_plugins.shared.familiarity.glimpses import glimpse, has_gravity
from workbench_plugins.shared.learner import motion
from workbench_plugins.shared.windows.sensors import Sensor, gyroscope_beside, sensors_of

_MOST_SINGLES, _COMPONENTS = 12, 8  # of one kind and side; more are boiled down
# These mostly say where or when a recording was made. They count only if there is nothing else.
_MISLEADING = re.compile(
    r"(?<![a-z])mag(?!nitude)|compass|heading|quat|yaw|azimuth|(?<![a-z])(lat|lon)(itude|gitude)?"
    r"(?![a-z])|batter|counter|packet|rssi"
    r"|(?<![a-z])temp(?!o)|baro|altitude|humid|(?<![a-z])(lux|light)|^sound "
)


@dataclass(frozen=True)
class Source:
    """An IMU, or other channels that go together. Its fields are JSON values."""

    sensors: list[str]  # an accelerometer and perhaps its gyroscope, or any others
    upright: list[float]  # for an IMU: where gravity usually points, or zeros; else empty
    centre: list[float]  # for the others: each channel's
    mixing: list[list[float]]  # and by (channel, column)

    @property
    def width(self) -> int:
        if not self.upright:
            return len(self.mixing[0])
        return len(motion.COLUMNS) if len(self.sensors) > 1 else motion.WITHOUT_GYROSCOPE


@dataclass(frozen=True)
class Layout:
    """A source has three parts, any of which may be absent: see `motion.Part`."""

    sources: list[Source]
    channels: str  # as in `WindowSettings`
    always: list[str] = field(default_factory=list)  # the sensors that no recording lacked

    @classmethod
    def learned(cls, recordings: Sequence[RecordingData], channels: str = "") -> Layout:
        seen: dict[tuple[str, ...], list[np.ndarray]] = defaultdict(list)
        worn = [sensors_of(data, channels) for data in recordings]
        if not any(worn):
            raise WorkbenchError(
                f"There is no channel{f' like {channels!r}' * bool(channels)} to learn from."
            )
        for sensors in worn:
            for group in _groups(sensors, chosen=bool(channels)):
                names = tuple(sensor.name for sensor in group)
                read = group[:1] if _is_imu(group[0]) else group
                values = np.concatenate([glimpse(sensor, read[0]) for sensor in read], axis=2)
                values = values[:: len(values) // 100 + 1]
                seen[names].append(values[np.isfinite(values).all(axis=(1, 2))])
        # A recording that lacks the gyroscope, or a cell, is read through the fuller source.
        whole = [names for names in sorted(seen) if not any(set(names) < set(o) for o in seen)]
        sources = [_source(names, np.concatenate(seen[names])) for names in whole]
        if not any(sources):
            raise WorkbenchError(
                "The channels are constant or empty, so nothing tells the classes apart. "
                "Choose other channels, or check the streams' clocks."
            )
        always = set.intersection(*({sensor.name for sensor in sensors} for sensors in worn))
        return cls([source for source in sources if source], channels, sorted(always))

    @classmethod
    def of(cls, stored: dict[str, Any]) -> Layout:
        sources = [Source(**source) for source in stored["sources"]]
        return cls(sources, stored["channels"], stored["always"])

    def stored(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def sensors(self) -> list[str]:
        return [name for source in self.sources for name in source.sensors]

    def needs(self) -> np.ndarray:
        """Whether each part is needed for each column."""
        blocks = []
        for index, source in enumerate(self.sources):
            block = np.zeros((len(self.sources), 3, source.width), bool)
            block[index, 0] = True
            if source.upright:
                for row, part in enumerate(("acceleration", "rotation", "axes")):
                    block[index, row] = [part in c.needs for c in motion.COLUMNS[: source.width]]
            blocks.append(block.reshape(-1, source.width))
        return np.hstack(blocks)

    def triples(self) -> list[list[int]]:
        """For each IMU, the first column of each set of three axes."""
        firsts = np.cumsum([0, *(source.width for source in self.sources)]).tolist()
        return [
            [first + start for start in motion.TRIPLES[: len(source.sensors)]]
            for first, source in zip(firsts, self.sources, strict=False)
            if source.upright
        ]


def _is_imu(sensor: Sensor) -> bool:
    return sensor.channel.kind == "acceleration" and len(sensor.columns) == 3


def _groups(sensors: list[Sensor], chosen: bool) -> Iterable[list[Sensor]]:
    imus = [[s, *filter(None, [gyroscope_beside(s, sensors)])] for s in sensors if _is_imu(s)]
    rest = [sensor for sensor in sensors if not any(sensor in imu for imu in imus)]
    telling = [sensor for sensor in rest if not _MISLEADING.search(sensor.name)]
    alike: dict[tuple[str, str], list[Sensor]] = defaultdict(list)
    for sensor in rest if chosen or not (imus or telling) else telling:
        alike[sensor.channel.kind, sensor.channel.side].append(sensor)
    yield from imus
    for (kind, _), group in alike.items():
        together = kind != "other" or len(group) > _MOST_SINGLES
        yield from [group] if together else ([sensor] for sensor in group)


def _source(names: tuple[str, ...], glimpses: np.ndarray) -> Source | None:
    values = glimpses.reshape(-1, glimpses.shape[2])
    if not len(values) or not np.ptp(values, axis=0).any():
        return None
    if re.search(r"acceleration( \d+ of \d+)?$", names[0]) and values.shape[1] == 3:
        upright = np.zeros(3)
        if has_gravity(glimpses.mean(axis=1), np.median(np.linalg.norm(glimpses, axis=2), axis=1)):
            moving = motion.in_motion(glimpses)
            upright = _commonest((moving if len(moving) else glimpses).mean(axis=1))
        return Source(list(names), upright.tolist(), [], [])
    spread = np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), np.inf)
    mixing = np.diag(1 / spread)
    if len(spread) > _MOST_SINGLES:
        _, directions = np.linalg.eigh(np.cov(values / spread, rowvar=False))
        mixing = mixing @ directions[:, -_COMPONENTS:]
    return Source(list(names), [], values.mean(axis=0).tolist(), mixing.tolist())


def _commonest(directions: np.ndarray) -> np.ndarray:
    """The mean would point nowhere for a phone that lies in the pocket either way up."""
    units = directions[:: len(directions) // 500 + 1]
    units = units / (np.linalg.norm(units, axis=1, keepdims=True) + 1e-12)
    near = units @ units.T > 0.8
    return motion.unit_length(units[near[near.sum(axis=1).argmax()]].sum(axis=0))
