"""From recordings to windows with features."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from workbench.plugin import FEET, Job, RecordingData, WorkbenchError, phase_tier
from workbench.signals.window_statistics import RATE_HZ, Features
from workbench_plugins.shared.windows import placing
from workbench_plugins.shared.windows.features import sensor_features
from workbench_plugins.shared.windows.movements import Movements
from workbench_plugins.shared.windows.sensors import Sensor, sensors_of
from workbench_plugins.shared.windows.settings import WindowSettings
from workbench_plugins.shared.windows.table import WindowTable

FEATURES_VERSION = 1  # raise it whenever a feature changes, since they are cached
_CHUNK_S = 1200.0
_CYCLE_SAMPLES = 64
_DAY_S = 86_400


def windows_of(data: RecordingData, settings: WindowSettings, job: Job) -> WindowTable:
    """One recording's windows. There are none where it has no data, or no chosen channel."""
    job.progress(0.0)
    key = f"windows {FEATURES_VERSION} {settings.window_parameters()}"
    cycles = None
    if settings.preset == "cycles":
        side = FEET[FEET.index(settings.foot)]
        cycles = placing.labelled_cycles(data.labels.get(phase_tier(side), ()))
        key += hashlib.sha256(cycles.tobytes()).hexdigest()
    computed = cache(lambda: _computed(data, settings, cycles, job))
    places = data.cached(f"{key} places", lambda: computed()[0])
    features = data.cached(f"{key} features", lambda: computed()[1])
    names = data.cached(f"{key} names", lambda: computed()[2])
    job.progress(1.0)
    starts_s, ends_s, own_starts_s, own_ends_s, complete = places.T
    return WindowTable(
        starts_s,
        ends_s,
        own_starts_s,
        own_ends_s,
        features,
        tuple(names.tolist()),
        np.zeros(len(places), int),
        complete > 0,
    )


def study_windows(
    datas: Sequence[RecordingData], settings: WindowSettings, job: Job
) -> WindowTable:
    """The windows of many recordings, with the features that they share. Raises if none."""
    each = [
        windows_of(data, settings, job.part(index, len(datas), data.name))
        for index, data in enumerate(datas)
    ]
    parts = {index: windows for index, windows in enumerate(each) if len(windows)}
    if not parts:
        raise WorkbenchError(no_windows_hint(settings))
    names = next(iter(parts.values())).names
    for index, part in parts.items():
        theirs = set(part.names)
        names = tuple(name for name in names if name in theirs)
        if not any(":" in name for name in names):  # only sensors' features have a colon
            raise WorkbenchError(
                f"'{datas[index].name}' shares no channel with the recordings before it. Leave it "
                "out, or choose channels that all of them have."
            )

    def joined(attribute: str) -> np.ndarray:
        return np.concatenate([getattr(part, attribute) for part in parts.values()])

    return WindowTable(
        joined("starts_s"),
        joined("ends_s"),
        joined("own_starts_s"),
        joined("own_ends_s"),
        np.concatenate([part.columns(names) for part in parts.values()]),
        names,
        np.repeat(list(parts), [len(part) for part in parts.values()]),
        joined("complete"),
    )


def no_windows_hint(settings: WindowSettings) -> str:
    matching = f" in channels that match '{settings.channels}'" if settings.channels else ""
    if settings.preset == "cycles":
        return (
            f"There are no confirmed cycles of the {settings.foot} foot with data{matching}. "
            "Accept or draw some first, or choose other windows."
        )
    return (
        f"There is no stretch of {settings.length_s:g} s with data{matching}. "
        "Choose shorter windows or other channels."
    )


def _computed(
    data: RecordingData, settings: WindowSettings, cycles: np.ndarray | None, job: Job
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows of (start, end, own start, own end, complete), the features, and their names."""
    if settings.time_of_day and data.epoch_s is None:
        raise WorkbenchError(f"'{data.name}' has no dates. Turn the time of day off.")
    sensors = sensors_of(data, settings.channels)
    recorded = placing.recorded_spans(sensors, settings.length_s / 4)
    spans = placing.even_windows(recorded, settings.step_s) if cycles is None else cycles
    if not len(spans) or not sensors:
        return np.empty((0, 5)), np.empty((0, 0), np.float32), np.empty(0, str)
    count = round(settings.length_s * RATE_HZ) if cycles is None else _CYCLE_SAMPLES
    names, features = list[str](), np.empty((0, 0), np.float32)
    describe: Callable[[Sensor, np.ndarray], Features] = partial(sensor_features, settings=settings)
    if settings.preset == "movements":
        describe = Movements(sensors).features
    _, firsts = np.unique(spans[:, 0] // _CHUNK_S, return_index=True)
    for first, stop in zip(firsts, [*firsts[1:], len(spans)], strict=True):
        chunk, columns = spans[first:stop], dict[str, np.ndarray]()
        times = chunk[:, :1] + np.diff(chunk) * np.arange(count) / count
        for sensor in sensors:
            job.progress(first / len(spans))
            with np.errstate(over="ignore", invalid="ignore"):  # absurd values count as gaps
                columns |= describe(sensor, times)
        if not names:
            names, features = list(columns), np.empty((len(spans), len(columns)), np.float32)
        features[first:stop] = np.column_stack(list(columns.values()))
    known = np.isfinite(features)
    rows, kept = known.any(axis=1), known.any(axis=0)
    spans, features, known = spans[rows], features[np.ix_(rows, kept)], known[np.ix_(rows, kept)]
    for column in np.flatnonzero(~known.all(axis=0)):
        features[~known[:, column], column] = np.median(features[known[:, column], column])
    own = placing.own_parts(spans, recorded, settings.step_s) if cycles is None else spans
    extra = _of_time(spans, data, settings)
    return (
        np.c_[spans, own, known.all(axis=1)],
        np.column_stack([features, *extra.values()]),
        np.array([*np.array(names)[kept], *extra], str),
    )


def _of_time(
    spans: np.ndarray, data: RecordingData, settings: WindowSettings
) -> dict[str, np.ndarray]:
    features = {}
    if settings.preset == "cycles":
        features["cycle time"] = spans[:, 1] - spans[:, 0]
    if settings.time_of_day and data.local_epoch_s is not None:
        angle = 2 * np.pi * ((data.local_epoch_s + spans.mean(axis=1)) % _DAY_S) / _DAY_S
        features |= {"time of day sine": np.sin(angle), "time of day cosine": np.cos(angle)}
    return {name: column.astype(np.float32) for name, column in features.items()}
