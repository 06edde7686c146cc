"""Features for movements of a second or two, such as a turn or standing up.

A window that short holds no rhythm. It is described by how the body moves against gravity, which
is the same however the sensor is worn, and by how that differs just before and just after.
What tells one gesture from another is its shape along the sensor's own axes, so that is added.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from workbench.signals import window_statistics as statistics
from workbench.signals.window_statistics import RATE_HZ, Features
from workbench_plugins.shared.windows.sensors import Sensor, gyroscope_beside

OWN_AXIS = "on its own"  # in the names of the features that depend on the mounting
UPRIGHT = f"upright {OWN_AXIS}"  # and of those that say what the mounting is
_SHAPE_REACH = 2  # windows on either side
_STILL_G, _STILL_RAD_S = 0.05, 0.3  # much less than this is noise, and has no shape
_LEAST_PRESENT = 0.5  # of a window's samples
_FLOOR_G, _FLOOR = 1e-2, 1e-4
_STEADY = 0.55
_MOST_SECONDS = 2000  # that show which way is up


class Movements:
    """Describes one recording's windows."""

    def __init__(self, sensors: Sequence[Sensor]) -> None:
        uprights = ((s, _upright(s)) for s in sensors if _is_accelerometer(s))
        self._uprights = {sensor.name: up for sensor, up in uprights if up is not None}
        feeling = (sensor for sensor in sensors if sensor.name in self._uprights)
        pairs = ((gyroscope_beside(sensor, list(sensors)), sensor) for sensor in feeling)
        self._beside = {gyro.name: sensor for gyro, sensor in pairs if gyro}

    def features(self, sensor: Sensor, times: np.ndarray) -> Features:
        """For sample times by (window, sample). NaN for windows in which the sensor was silent."""
        length_s = times.shape[1] / RATE_HZ
        own = self._within(sensor, times)
        before, after = (self._within(sensor, times + by_s) for by_s in (-length_s, length_s))
        features = dict(own)
        for name in (name for name in own if OWN_AXIS not in name):
            earlier, later = (
                np.where(np.isnan(f[name]), own[name], f[name]) for f in (before, after)
            )
            features[f"{name}, change"] = later - earlier
            features[f"{name}, around"] = (earlier + own[name] + later) / 3
        if len(sensor.columns) == 3:
            count = times.shape[1]
            wide = (
                times[:, :1]
                + np.arange(-_SHAPE_REACH * count, (_SHAPE_REACH + 1) * count) / RATE_HZ
            )
            still = _STILL_G if _is_accelerometer(sensor) else _STILL_RAD_S
            features |= _shape(statistics.gaps_filled(sensor.sampled(wide)), still)
        for axis, part in zip("xyz", self._uprights.get(sensor.name, ()), strict=False):
            features[f"{UPRIGHT} {axis}"] = np.full(len(times), part)
        is_known = np.isfinite(next(iter(own.values())))
        return {f"{sensor.name}: {k}": np.where(is_known, v, np.nan) for k, v in features.items()}

    def _within(self, sensor: Sensor, times: np.ndarray) -> Features:
        values = sensor.sampled(times)
        present = np.isfinite(values).any(axis=0).mean(axis=1) >= _LEAST_PRESENT
        values = statistics.gaps_filled(values)
        if sensor.name in self._uprights:
            features = _of_acceleration(values, self._uprights[sensor.name])
        elif len(values) == 3:
            features = _of_vector(values)
            if beside := self._beside.get(sensor.name):
                features |= _about_gravity(values, statistics.gaps_filled(beside.sampled(times)))
        else:
            spread = statistics.deviation(values[0])
            features = {"mean": values[0].mean(axis=1), "log deviation": np.log(spread + _FLOOR)}
        return {name: np.where(present, column, np.nan) for name, column in features.items()}


def _is_accelerometer(sensor: Sensor) -> bool:
    return sensor.channel.kind == "acceleration" and len(sensor.columns) == 3


def _upright(sensor: Sensor) -> np.ndarray | None:
    """The direction of gravity, with each second counting as much as the wearer moves in it.

    None if the device has taken gravity out. It is what keeps the mean's size the same throughout.
    """
    values, size = sensor.signal.values, max(round(sensor.signal.rate_hz), 2)
    count = int(np.clip(2 * len(values) // size, 1, _MOST_SECONDS))
    firsts = np.linspace(0, max(len(values) - size, 0), count).astype(int)
    rows = np.minimum(firsts[:, None] + np.arange(size), len(values) - 1)
    seconds = values[rows[..., None], list(sensor.columns)].astype(float)
    seconds = seconds[np.isfinite(seconds).all(axis=(1, 2))]
    sizes = np.linalg.norm(seconds.mean(axis=1), axis=1)
    if not len(sizes) or np.quantile(sizes, 0.1) <= _STEADY * np.quantile(sizes, 0.9):
        return None
    vigour = np.linalg.norm(seconds, axis=2).std(axis=1) + 1e-9
    return _unit(vigour @ seconds.mean(axis=1))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.linalg.norm(vectors, axis=0) + 1e-12)


def _split(values: np.ndarray, acceleration: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The part along each window's gravity, and the vector that is left."""
    up = _unit(acceleration.mean(axis=2, keepdims=True))
    along = (values * up).sum(axis=0)
    return along, values - along * up


def _of_acceleration(values: np.ndarray, upright: np.ndarray) -> Features:
    (vertical, across), means = _split(values, values), values.mean(axis=2)
    jerk = np.linalg.norm(np.diff(values, axis=2), axis=0)
    return {
        "lean": np.arccos(np.clip(upright @ _unit(means), -1, 1)),
        "vertical mean": vertical.mean(axis=1),
        "vertical log deviation": np.log(statistics.deviation(vertical) + _FLOOR_G),
        "horizontal log size": np.log(np.linalg.norm(across, axis=0).mean(axis=1) + _FLOOR_G),
        "log jerk": np.log(jerk.mean(axis=1) + _FLOOR_G),
        **_by_axis(means - upright[:, None]),
    }


def _of_vector(values: np.ndarray) -> Features:
    size = np.sqrt(np.linalg.norm(values, axis=0).mean(axis=1))
    return {"root size": size, **_by_axis(values.mean(axis=2))}


def _about_gravity(values: np.ndarray, acceleration: np.ndarray) -> Features:
    turning, tipping = _split(values, acceleration)
    return {
        "turning": np.abs(turning.mean(axis=1)),
        "root tipping": np.sqrt(np.linalg.norm(tipping.mean(axis=2), axis=0)),
    }


def _by_axis(means: np.ndarray) -> Features:
    return {f"mean {OWN_AXIS} {axis}": row for axis, row in zip("xyz", means, strict=True)}


def _shape(values: np.ndarray, still: float) -> Features:
    """Which axes move, which way first, and how they circle, whatever the vigour and the timing."""
    swing = statistics.centred(values)
    swing = swing / (np.sqrt(np.square(swing).mean(axis=2).sum(axis=0))[:, None] + still)
    way = statistics.centred(swing.cumsum(axis=2)) * (15 / swing.shape[2])
    features = Features()
    for index, axis in enumerate("xyz"):
        own, other, pair = swing[index], swing[(index + 1) % 3], axis + "yzx"[index]
        features |= {
            f"share {OWN_AXIS} {axis}": own.std(axis=1),
            f"skew {OWN_AXIS} {axis}": np.tanh((own * own * own).mean(axis=1)),
            f"direction {OWN_AXIS} {axis}": np.tanh(8 * (way[index] ** 3).mean(axis=1)),
            f"correlation {OWN_AXIS} {pair}": (own * other).mean(axis=1),
            f"circling {OWN_AXIS} {pair}": (way[index] * other).mean(axis=1),
        }
    return features
