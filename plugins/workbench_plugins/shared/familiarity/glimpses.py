"""A sensor's habits, from a few seconds of it here and there."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from workbench.plugin import RecordingData
from workbench.signals.filters import blurred
from workbench_plugins.shared.windows.sensors import Sensor, gyroscope_beside, sensors_of

_GLIMPSE_S, _SAMPLES = 3.0, 150
_MOST_GLIMPSES = 400
_LAGS = (0, 4, 10)  # samples
_TILT_SAMPLES = 35  # long enough for steps to average out
_PREFIX = "familiar"


class Glimpses(NamedTuple):
    """Each array has a row per glimpse."""

    means: np.ndarray  # by axis
    spreads: np.ndarray  # by axis
    sizes: np.ndarray  # the median length of the vector
    # For an accelerometer: how its axes, and its gyroscope's, move together, by (lag, axis, axis).
    patterns: np.ndarray
    turning: np.ndarray  # and that gyroscope's spread
    tilting: np.ndarray  # by axis: the sums for a correlation of the two sensors' rates of tilt

    @property
    def liveliness(self) -> np.ndarray:
        return np.linalg.norm(self.spreads, axis=1)

    def take(self, rows: np.ndarray | slice) -> Glimpses:
        return Glimpses(*(column[rows] for column in self))


def glimpses_of(data: RecordingData, channels: str = "") -> dict[str, Glimpses]:
    """By sensor. One that holds no data at all has no rows."""
    sensors, found = sensors_of(data, channels), {}
    for sensor in sensors:
        own, gyroscope = glimpse(sensor), gyroscope_beside(sensor, sensors)
        whole = np.isfinite(own).all(axis=(1, 2))
        own = own[whole]
        turns = np.zeros_like(own)
        if gyroscope:
            turns = np.nan_to_num(glimpse(gyroscope, sensor)[whole])
        is_accelerometer = sensor.channel.kind == "acceleration" and len(sensor.columns) == 3
        found[sensor.name] = Glimpses(
            own.mean(axis=1),
            (own - own[:, :1]).std(axis=1),  # exactly zero for a stuck channel
            np.median(np.linalg.norm(own, axis=2), axis=1),
            _patterns(own, turns) if is_accelerometer else np.empty((len(own), 0, 6, 6)),
            np.linalg.norm(turns.std(axis=1), axis=1),
            _tilting(own, turns) if is_accelerometer else np.empty((len(own), 0, 3)),
        )
    return found


def has_gravity(means: np.ndarray, sizes: np.ndarray) -> bool:
    """Some devices take it out. With it, the size is much the same whatever the wearer does."""
    low, middle = np.quantile(sizes, [0.1, 0.5])
    return bool(np.median(np.linalg.norm(means, axis=1)) > 0.5 * middle and low > 0.7 * middle)


def glimpse(sensor: Sensor, when: Sensor | None = None) -> np.ndarray:
    """Values by (glimpse, sample, axis), at the moments that suit `when`. NaN in gaps."""
    first_s, last_s = (when or sensor).signal.times[[0, -1]]
    length_s = min(_GLIMPSE_S, last_s - first_s)
    count = int(np.clip(2 * (last_s - first_s) / max(length_s, 1e-3) - 1, 1, _MOST_GLIMPSES))
    starts_s = np.linspace(first_s, last_s - length_s, count)
    return values_at(sensor, starts_s[:, None] + np.linspace(0, length_s, _SAMPLES))


def values_at(sensor: Sensor, times: np.ndarray) -> np.ndarray:
    """The next sample after each time, in g or rad/s. NaN in gaps."""
    signal = sensor.signal
    rows = np.minimum(signal.times.searchsorted(times), len(signal.times) - 1)
    values = signal.values[rows[..., None], list(sensor.columns)].astype(float) * sensor.factor
    values[np.abs(signal.times[rows] - times) > 0.3 + 2 / signal.rate_hz] = np.nan
    return values


def _patterns(acc: np.ndarray, gyro: np.ndarray) -> np.ndarray:
    def even(values: np.ndarray) -> np.ndarray:
        smooth = values[:, :-3] + values[:, 1:-2] + values[:, 2:-1] + values[:, 3:]
        smooth -= smooth.mean(axis=1, keepdims=True)
        return smooth / (np.sqrt((smooth**2).sum(axis=(1, 2), keepdims=True)) + 1e-12)

    both = np.concatenate([even(acc), even(gyro)], axis=2)
    lagged = [both[:, lag:].swapaxes(1, 2) @ both[:, : both.shape[1] - lag] for lag in _LAGS]
    return np.stack(lagged, axis=1)


def _tilting(acc: np.ndarray, gyro: np.ndarray) -> np.ndarray:
    up, turns = (blurred(v.swapaxes(0, 1), _TILT_SAMPLES, 2).swapaxes(0, 1) for v in (acc, gyro))
    up = up / (np.linalg.norm(up, axis=2, keepdims=True) + 1e-12)
    tilts = np.cross(np.gradient(up, axis=1), up)
    return np.stack([tilts * turns, tilts**2, turns**2], axis=3).sum(axis=1)


def impression(recordings: Sequence[RecordingData], channels: str = "") -> dict[str, np.ndarray]:
    """Arrays for a model. `channels` is as in `WindowSettings`."""
    parts: dict[str, list[Glimpses]] = defaultdict(list)
    for data in recordings:
        for name, seen in glimpses_of(data, channels).items():
            parts[name] += [seen] * bool(len(seen.means))
    names = sorted(name for name, seen in parts.items() if seen)
    arrays = {f"{_PREFIX}_sensors": np.array(names, str), f"{_PREFIX}_channels": np.array(channels)}
    for index, name in enumerate(names):
        joined = Glimpses(*map(np.concatenate, zip(*parts[name], strict=True)))
        # Evenly by liveliness, so that the extremes stay.
        order = joined.liveliness.argsort(kind="stable")
        kept = np.unique(np.linspace(0, len(order) - 1, _MOST_GLIMPSES).round().astype(int))
        for field, column in joined.take(order[kept])._asdict().items():
            arrays[f"{_PREFIX}_{index}_{field}"] = column.astype(np.float32)
    return arrays


def remembered(arrays: Mapping[str, np.ndarray]) -> tuple[dict[str, Glimpses], str]:
    """What `impression` stored, and the channels that it was given."""
    known = {
        str(name): Glimpses(*(arrays[f"{_PREFIX}_{index}_{field}"] for field in Glimpses._fields))
        for index, name in enumerate(arrays.get(f"{_PREFIX}_sensors", ()))
    }
    return known, str(arrays.get(f"{_PREFIX}_channels", ""))
