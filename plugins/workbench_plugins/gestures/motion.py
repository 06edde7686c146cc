"""The hand's sensor, read a stretch at a time so that long recordings cost little memory."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.plugin import RecordingData, runs_of
from workbench.signals.filters import moving_mean
from workbench.signals.unit_factors import hand_gyro_factor
from workbench.signals.window_statistics import RATE_HZ
from workbench_plugins.shared.windows.sensors import Sensor, sensors_of

Rows = tuple[int, int]  # the first, and one past the last
_GRAVITY_S = 2.0
_STEADY_S, _STEADINESS = 0.6, 4.0  # an offset is so many times the spread over this long


@dataclass(frozen=True, eq=False)
class HandMotion:
    """Angular rate in rad/s, then any acceleration, less gravity. Rows are NaN in gaps."""

    start_s: float
    samples: np.ndarray
    gravity: np.ndarray  # what was taken out

    @cached_property
    def speed(self) -> np.ndarray:
        return np.linalg.norm(self.samples[:, :3], axis=1)

    def time(self, row: int) -> float:
        return self.start_s + row / RATE_HZ

    def rows(self, start_s: float, end_s: float) -> Rows:
        first, stop = (round((time_s - self.start_s) * RATE_HZ) for time_s in (start_s, end_s))
        return max(first, 0), max(stop, 0)

    def live_axes(self, rows: Rows) -> np.ndarray:
        """Which columns vary. In a moving hand, all of a working sensor's do."""
        first, stop = rows
        measured = self.samples[first:stop].copy()
        measured[:, 3:] += self.gravity[first:stop, : measured.shape[1] - 3]
        return np.ptp(measured, axis=0) > 1e-5 * np.abs(measured).max(axis=0)

    def recorded(self, rows: Rows) -> Rows | None:
        """The rows less any empty ends, or None if too much is missing to tell a gesture by."""
        runs = runs_of(np.isfinite(self.speed[slice(*rows)])) + rows[0]
        if len(runs) != 1 or np.ptp(runs) < max(3, 0.8 * (rows[1] - rows[0])):
            return None
        return int(runs[0, 0]), int(runs[0, 1])


@dataclass(frozen=True)
class Hand:
    gyroscope: Sensor
    accelerometer: Sensor | None

    @property
    def end_s(self) -> float:
        """As far as both sensors have come."""
        sensors = filter(None, (self.gyroscope, self.accelerometer))
        return min(float(sensor.signal.times[-1]) for sensor in sensors)

    def read(self, start_s: float, end_s: float, margin_s: float = _GRAVITY_S) -> HandMotion:
        first, last = (start_s - margin_s) * RATE_HZ, (end_s + margin_s) * RATE_HZ
        times = np.arange(math.floor(first), math.ceil(last) + 1) / RATE_HZ
        sensors = filter(None, (self.gyroscope, self.accelerometer))
        samples = np.vstack([s.sampled(times[None])[:, 0] for s in sensors]).T.astype(float)
        known = np.isfinite(samples).all(axis=1)
        samples[~known] = np.nan
        samples[:, :3] -= _bias(samples[:, :3])
        gravity = np.zeros((len(samples), 3))
        if self.accelerometer:
            for start, stop in runs_of(known):
                gravity[start:stop] = moving_mean(samples[start:stop, 3:], _GRAVITY_S, RATE_HZ)
            samples[:, 3:] -= gravity
        return HandMotion(float(times[0]), samples, gravity)


def _bias(turning: np.ndarray) -> np.ndarray:
    """A gyroscope's offset, if it shows: no hand turns as steadily as that reads."""
    width = round(_STEADY_S * RATE_HZ)
    blocks = turning[: len(turning) // width * width].reshape(-1, width, 3)
    blocks = blocks[np.isfinite(blocks).all(axis=(1, 2))]
    if not len(blocks):
        return np.zeros(3)
    spreads = np.linalg.norm(blocks.std(axis=1), axis=1)
    offset = blocks[spreads.argmin()].mean(axis=0)
    return offset if np.linalg.norm(offset) > _STEADINESS * spreads.min() else np.zeros(3)


def hands_of(data: RecordingData, channels: str) -> dict[str, Hand]:
    """Each three-axis gyroscope by its name, with the accelerometer that is worn with it."""
    sensors = [sensor for sensor in sensors_of(data, channels) if len(sensor.columns) == 3]
    return {
        sensor.name: Hand(
            replace(sensor, factor=hand_gyro_factor(sensor.signal, sensor.columns)),
            _partner(sensor, sensors),
        )
        for sensor in sensors
        if sensor.channel.kind == "angular_rate"
    }


def _partner(gyroscope: Sensor, sensors: list[Sensor]) -> Sensor | None:
    same_side = [s for s in sensors if s.channel.side == gyroscope.channel.side]
    for group in ([s for s in same_side if s.signal is gyroscope.signal], same_side):
        gyroscopes = [s for s in group if s.channel.kind == "angular_rate"]
        accelerometers = [s for s in group if s.channel.kind == "acceleration"]
        if len(accelerometers) == len(gyroscopes):
            return accelerometers[gyroscopes.index(gyroscope)]
    return None
