"""A recording's channels as sensors, under names that hold from one recording to the next."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from workbench.plugin import Channel, RecordingData, Signal, on_grid
from workbench.signals.unit_factors import sensor_factor
from workbench.signals.window_statistics import RATE_HZ


@dataclass(frozen=True, eq=False)
class Sensor:
    """Three axes of acceleration or of angular rate, or any one channel."""

    name: str
    signal: Signal
    columns: tuple[int, ...]
    factor: float  # to g or rad/s

    @property
    def channel(self) -> Channel:
        return self.signal.channels[self.columns[0]]

    def between(self, start_s: float, end_s: float) -> Signal:
        return self.signal.between(start_s, end_s).columns(self.columns)

    def sampled(self, times: np.ndarray) -> np.ndarray:
        """Values by (axis, window, sample) at times by (window, sample). NaN in gaps."""
        margin_s = 0.2 + 2 / self.signal.rate_hz
        grid = on_grid(self.between(times.min() - margin_s, times.max() + margin_s), RATE_HZ)
        if not len(grid.times):
            return np.full((len(self.columns), *times.shape), np.nan, np.float32)
        rows = np.floor((times - grid.times[0]) * RATE_HZ + 0.501).astype(int)
        values = grid.values.T.take(rows, axis=1, mode="clip") * np.float32(self.factor)
        values[:, (rows < 0) | (rows >= len(grid.times))] = np.nan
        return values


def sensors_of(data: RecordingData, wanted: str = "") -> list[Sensor]:
    """Stream names often come from file names, so they only order sensors that are alike.

    Such sensors are named "1 of 2" and "2 of 2", which no lone sensor is mistaken for.
    """
    terms = [term.strip().lower() for term in wanted.split(",") if term.strip()]
    found: list[tuple[str, Signal, tuple[int, ...]]] = []
    for signal in sorted(data.signals, key=lambda signal: signal.name.lower()):
        alike: dict[tuple[str, str], list[int]] = defaultdict(list)
        for index, channel in enumerate(signal.channels):
            kind = channel.kind.replace("_", " ")
            text = f"{signal.name}\n{channel.name}\n{kind}\n{channel.kind}".lower()
            if len(signal.times) and (not terms or any(term in text for term in terms)):
                alike[kind, channel.side].append(index)
        for (kind, side), columns in alike.items():
            prefix = "" if side == "none" else f"{side} "
            if kind in ("acceleration", "angular rate") and len(columns) % 3 == 0:
                triples = (tuple(columns[i : i + 3]) for i in range(0, len(columns), 3))
                found += [(prefix + kind, signal, triple) for triple in triples]
                continue
            for column in columns:
                name = signal.channels[column].name.lower()
                found.append((name if side in name else prefix + name, signal, (column,)))
    totals, seen = Counter(name for name, _, _ in found), Counter[str]()
    sensors = []
    for name, signal, axes in found:
        seen[name] += 1
        title = f"{name} {seen[name]} of {totals[name]}" if totals[name] > 1 else name
        sensors.append(Sensor(title, signal, axes, sensor_factor(signal, axes)))
    return sorted(sensors, key=lambda sensor: sensor.name)


def gyroscope_name(accelerometer: str) -> str:
    return accelerometer.replace("acceleration", "angular rate")


def gyroscope_beside(sensor: Sensor, sensors: list[Sensor]) -> Sensor | None:
    """For a three-axis accelerometer, the gyroscope in the same housing."""
    if sensor.channel.kind != "acceleration" or len(sensor.columns) != 3:
        return None
    return next((other for other in sensors if other.name == gyroscope_name(sensor.name)), None)
