"""The windows on one map, and the way between them and time."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.plugin import Job, RecordingData, WorkbenchError
from workbench_plugins.shared.windows import WindowTable, study_windows, windows_of
from workbench_plugins.shared.windows.sensors import sensors_of
from workbench_plugins.vil.feature_scale import Scale, map_features, steadiness
from workbench_plugins.vil.groundwork import Groundwork
from workbench_plugins.vil.islands import islands_of
from workbench_plugins.vil.neighbours import sample
from workbench_plugins.vil.settings import VilSettings

FEWEST_WINDOWS = 10
_MAP_VERSION = 1  # raise it whenever the same features would give another map


def alike(datas: Sequence[RecordingData], one: RecordingData, channels: str) -> list[RecordingData]:
    """The recordings that have the same sensors as this one, among the chosen channels."""

    def sensors(data: RecordingData) -> list[str]:
        return [sensor.name for sensor in sensors_of(data, channels)]

    wanted = sensors(one)
    return [data for data in datas if sensors(data) == wanted]


@dataclass(frozen=True, eq=False)
class Study:
    datas: tuple[RecordingData, ...]
    settings: VilSettings
    windows: WindowTable
    features: np.ndarray  # as the map sees them
    steadiness: np.ndarray
    groundwork: Groundwork

    @classmethod
    def of(cls, datas: Sequence[RecordingData], settings: VilSettings, job: Job) -> Study:
        settings = settings.fitted_to(datas)
        windows = study_windows(datas, settings, job)
        if len(windows) < FEWEST_WINDOWS:
            raise WorkbenchError(
                f"A map needs at least {FEWEST_WINDOWS} windows, and this has {len(windows)}. "
                "Choose shorter windows, or add recordings."
            )
        features = map_features(windows, Scale.of(windows, settings.lasting), settings.lasting)
        steady = steadiness(windows, features) if settings.lasting else np.ones(len(windows))
        groundwork = Groundwork(windows, settings.lasting)
        return cls(tuple(datas), settings, windows, features, steady, groundwork)

    @cached_property
    def uniform(self) -> bool:
        """Whether every recording has just these features, and none that others lack."""
        each = (windows_of(data, self.settings, Job()) for data in self.datas)
        return all(own.names == self.windows.names for own in each if len(own))

    @cached_property
    def names(self) -> list[str]:
        return [data.name for data in self.datas]

    @cached_property
    def islands(self) -> list[np.ndarray]:
        return islands_of(self.features, Job())

    def learned_from(self, recordings: Collection[str]) -> np.ndarray | None:
        """A mask for the `groundwork`, if that holds these recordings just as training would."""
        is_at_hand = self.uniform and set(recordings) <= set(self.names)
        return np.array([name in recordings for name in self.names]) if is_at_hand else None

    def with_its_windows(self, settings: VilSettings) -> VilSettings:
        """These settings, with what they leave open as it was chosen for this study."""
        return replace(settings, preset=self.settings.preset, window_s=self.settings.window_s)

    def map_key(self, method: str, seed: int) -> str:
        """Changes with anything that the map depends on."""
        digest = hashlib.sha256(self.features[sample(len(self.features), 1000)].tobytes())
        digest.update(self.windows.starts_s.tobytes())
        digest.update(repr([data.fingerprint for data in self.datas]).encode())
        return f"{method}-{_MAP_VERSION}-{seed}-{digest.hexdigest()[:16]}"

    def spans(self, chosen: np.ndarray) -> dict[str, np.ndarray]:
        """The time that a mask of windows stands for: rows of (start, end), by recording."""
        firsts, lasts = self.stretches(chosen).T
        rows = np.c_[self.windows.own_starts_s[firsts], self.windows.own_ends_s[lasts]]
        owners = self.windows.recording[firsts]
        return {self.names[index]: rows[owners == index] for index in np.unique(owners)}

    def stretches(self, chosen: np.ndarray) -> np.ndarray:
        """The first and the last row of each unbroken run of chosen windows."""
        joined = chosen & np.roll(chosen, 1) & self._follows
        return np.c_[
            np.flatnonzero(chosen & ~joined), np.flatnonzero(chosen & ~np.roll(joined, -1))
        ]

    def between(self, recording: str, start_s: float, end_s: float) -> np.ndarray:
        """The rows whose middle lies in a span. If it is too short for any, the one it is in."""
        if recording not in self.names:
            return np.empty(0, int)
        own = self.windows.rows_of(self.names.index(recording))
        rows = np.arange(*np.searchsorted(self._middles_s[own], [start_s, end_s])) + own.start
        row = self.row_at(recording, (start_s + end_s) / 2)
        return rows if len(rows) or row is None else np.array([row])

    def row_at(self, recording: str, time_s: float) -> int | None:
        if recording not in self.names:
            return None
        own = self.windows.rows_of(self.names.index(recording))
        row = own.start + int(np.searchsorted(self.windows.own_starts_s[own], time_s, "right")) - 1
        return row if row >= own.start and time_s <= self.windows.own_ends_s[row] else None

    def place(self, row: int) -> tuple[str, float, float]:
        """A window's recording, and the start and end of the time that it stands for."""
        windows = self.windows
        name = self.names[windows.recording[row]]
        return name, float(windows.own_starts_s[row]), float(windows.own_ends_s[row])

    @cached_property
    def _follows(self) -> np.ndarray:
        return self.windows.follows

    @cached_property
    def _middles_s(self) -> np.ndarray:
        return (self.windows.own_starts_s + self.windows.own_ends_s) / 2
