"""A recording's sources on one even grid of frames, a piece at a time."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from workbench.plugin import RecordingData, on_grid
from workbench_plugins.shared.familiarity import Oddity
from workbench_plugins.shared.familiarity.glimpses import glimpse
from workbench_plugins.shared.learner import motion
from workbench_plugins.shared.learner.channels import Layout, Source
from workbench_plugins.shared.windows.sensors import Sensor, sensors_of

BRIDGE_S = 0.3
_BREAK_S = 60.0  # data on the two sides of such a gap is kept apart, so the gap costs nothing
_FASTEST_HZ = 400.0
_CHUNK_SAMPLES, _SETTLING_S = 200_000, 1.5


class Frames(NamedTuple):
    """Each array has a row per frame. Gaps are filled, and `present` tells where."""

    means: np.ndarray  # by column
    variances: np.ndarray  # within the frame
    present: np.ndarray  # by part of each source, and then whether all is mirrored

    @property
    def missing(self) -> np.ndarray:
        return self.present[:, :-1].reshape(len(self.present), -1, 3)[..., :2].sum(axis=(1, 2)) == 0


class Reader:
    """Reads one recording through a layout, without the parts that are odd.

    With `body_axes`, an IMU's axes are up, forward and sideways, however it is worn. A `mirrored`
    reader then swaps the left and right sensors, and reflects all.
    """

    def __init__(
        self,
        data: RecordingData,
        layout: Layout,
        rate_hz: float,
        oddities: Iterable[Oddity] = (),
        body_axes: bool = False,
        mirrored: bool = False,
    ) -> None:
        self.rate_hz, self._mirrored = rate_hz, mirrored
        odd = {oddity.sensor: oddity for oddity in oddities}
        self._turned = {name for name in odd if odd[name].is_mounting}
        self._sensors = {
            sensor.name: sensor
            for sensor in sensors_of(data, layout.channels)
            if sensor.name in layout.sensors
        }
        self.lacking = [name for name in layout.sensors if name not in self._sensors]
        # If nothing else is left, a guess from odd sensors is still better than none.
        if any(self._is_whole(s, without=odd.keys() - self._turned) for s in layout.sources):
            for name in odd.keys() - self._turned:
                self._sensors.pop(name, None)
        self._sources = [_twin(s, layout) if mirrored else s for s in layout.sources]
        self._axes = [self._axes_of(source, body_axes) for source in self._sources]

    @property
    def has_data(self) -> bool:
        return any(map(self._is_whole, self._sources))

    @property
    def parts(self) -> np.ndarray:
        """What a frame's `present` is where there is no gap."""
        rows = [
            (True, bool(s.upright) and s.sensors[-1] in self._sensors.keys() - s.sensors[:1], False)
            if self._is_whole(s)
            else (False,) * 3
            for s in self._sources
        ]
        return np.append(rows, False)

    def spans(self) -> list[tuple[float, float]]:
        """The stretches of time in which any sensor has samples."""
        found: list[tuple[float, float]] = []
        for signal in {id(s.signal): s.signal for s in self._sensors.values()}.values():
            breaks = np.flatnonzero(np.diff(signal.times) > max(_BREAK_S, 3 / signal.rate_hz))
            firsts, lasts = signal.times[np.r_[0, breaks + 1]], signal.times[np.r_[breaks, -1]]
            found += zip(firsts.tolist(), lasts.tolist(), strict=True)
        joined: list[tuple[float, float]] = []
        for first_s, last_s in sorted(found):
            if joined and first_s - joined[-1][1] <= _BREAK_S:
                joined[-1] = joined[-1][0], max(joined[-1][1], last_s)
            else:
                joined.append((first_s, last_s))
        return joined

    def frames(self, start_s: float, count: int) -> Frames:
        """The first is centred on `start_s`."""
        parts = [
            self._framed(source, axes, start_s, count)
            for source, axes in zip(self._sources, self._axes, strict=True)
        ]
        means, variances, present = map(np.hstack, zip(*parts, strict=True))
        return Frames(means, variances, np.c_[present, np.full(count, self._mirrored)])

    def _is_whole(self, source: Source, without: Iterable[str] = ()) -> bool:
        needed = source.sensors[:1] if source.upright else source.sensors
        return set(needed) <= self._sensors.keys() - set(without)

    def _axes_of(self, source: Source, body_axes: bool) -> tuple[np.ndarray, np.ndarray]:
        """An IMU's upright, and the turn from its own axes to those that the model reads."""
        usual = np.array(source.upright)
        if not usual.any() or not self._is_whole(source):
            return usual, np.eye(3)
        seen = glimpse(self._sensors[source.sensors[0]])
        moving = motion.in_motion(seen[np.isfinite(seen).all(axis=(1, 2))])
        upright = motion.upright_of(moving, usual)
        return upright, motion.body_axes(moving, upright) if body_axes else np.eye(3)

    def _framed(
        self, source: Source, axes: tuple[np.ndarray, np.ndarray], start_s: float, count: int
    ) -> Frames:
        means, variances = np.zeros((2, count, source.width), np.float32)
        present = np.zeros((count, 3), bool)
        if not self._is_whole(source):
            return Frames(means, variances, present)
        native_hz = self._sensors[source.sensors[0]].signal.rate_hz
        wanted_hz = motion.RATE_HZ if source.upright else min(native_hz, _FASTEST_HZ)
        each = max(1, math.ceil(wanted_hz / self.rate_hz - 1e-6))  # samples in a frame
        rate_hz, step = each * self.rate_hz, max(1, _CHUNK_SAMPLES // each)
        margin = math.ceil(_SETTLING_S * rate_hz)
        for first in range(0, count, step):
            rows = slice(first, min(count, first + step))
            samples = np.arange(rows.start * each - margin, rows.stop * each + margin)
            times = start_s + (samples - (each - 1) / 2) / rate_hz
            values, known = self._sampled(source, axes, times, rate_hz)
            values = values[margin:-margin].reshape(-1, each, source.width)
            means[rows], variances[rows] = values.mean(axis=1), values.var(axis=1)
            present[rows, :2] = known[margin:-margin].reshape(-1, each, 2).mean(axis=1) >= 0.5
        present[:, 2] = present[:, 0] & self._turned.isdisjoint(source.sensors)
        filling = _reflected(present[:, 0])
        return Frames(means[filling], variances[filling], present)

    def _sampled(
        self, source: Source, axes: tuple[np.ndarray, np.ndarray], times: np.ndarray, rate_hz: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The source's columns, and where its first two parts hold data."""
        known = np.zeros((len(times), 2), bool)
        if not source.upright:
            read = [_at(self._sensors[name], times, rate_hz) for name in source.sensors]
            known[:, 0] = np.any([there for _, there in read], axis=0)
            values = np.hstack([np.where(there.any(), own, np.nan) for own, there in read])
            return np.nan_to_num(values - source.centre) @ np.array(source.mixing), known
        (upright, turn), gyro = axes, None
        acc, known[:, 0] = _at(self._sensors[source.sensors[0]], times, rate_hz)
        if len(source.sensors) > 1:
            gyro = np.zeros_like(acc)
            if sensor := self._sensors.get(source.sensors[1]):
                gyro, known[:, 1] = _at(sensor, times, rate_hz)
                gyro = gyro @ turn
        values = motion.derived(acc @ turn, gyro, upright @ turn, rate_hz)
        if self._mirrored:
            values[:, [c.odd for c in motion.COLUMNS[: source.width]]] *= -1
        return values, known


def _twin(source: Source, layout: Layout) -> Source:
    """The same sensor on the other side of the body, if there is one."""

    def other_side(name: str) -> str:
        side, _, rest = name.partition(" ")
        return {"left": f"right {rest}", "right": f"left {rest}"}.get(side, name)

    names = list(map(other_side, source.sensors))
    return next((s for s in layout.sources if s.sensors == names and s.upright), source)


def _at(sensor: Sensor, times: np.ndarray, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """Its values with the gaps filled, and where it has data."""
    margin_s = BRIDGE_S + 2 / sensor.signal.rate_hz
    grid = on_grid(sensor.between(times[0] - margin_s, times[-1] + margin_s), rate_hz, BRIDGE_S)
    values = np.zeros((len(times), len(sensor.columns)))
    if not len(grid.times):
        return values, np.zeros(len(times), bool)
    for column, samples in enumerate(grid.values.T):
        values[:, column] = np.interp(times, grid.times, samples) * sensor.factor
    slack_s = 1 / min(rate_hz, sensor.signal.rate_hz)
    known = (times > grid.times[0] - slack_s) & (times < grid.times[-1] + slack_s)
    known &= np.isfinite(values).all(axis=1)
    return np.nan_to_num(values[_reflected(known)]), known


def _reflected(known: np.ndarray) -> np.ndarray:
    """For each row, a known one. A gap mirrors what is beside it: a held value would be rest."""
    rows, good = np.arange(len(known)), np.flatnonzero(known)
    if len(good) in (0, len(known)):
        return rows
    middles = (good[:-1] + good[1:]) / 2
    edge = good[middles.searchsorted(rows)]
    return good[middles.searchsorted(2 * edge - rows)]
