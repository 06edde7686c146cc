"""What a recording offers for calibrating: still moments, positions and turns. For any thread."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.project.calibration.sensors import Sensor, Triple
from workbench.signals.axes import AXES
from workbench.signals.calibration import gravity
from workbench.signals.calibration.stillness import (
    Scale,
    Windows,
    scale_of,
    still_windows,
    windows_of,
)
from workbench.signals.calibration.turns import Sweep, sweep
from workbench.signals.filters import lengths
from workbench.signals.unit_factors import stated_factor
from workbench.store.folder import Folder

FULL_TURN_DEG = 360.0
MOST_TILT_DEG = 20.0  # a bias of 0.2 g alone looks like 15°
_PROCEDURE_S = 900.0  # six faces that are further apart have come about by chance
_BY_HAND_DEG = 5.0  # and so have faces that are more askew
_LONGEST_TURN_S = 60.0
_MOST_LISTED = 40
_RATE_UNITS = (1.0, np.pi / 180, 1000.0)  # what 1 deg/s reads in deg/s, rad/s and mdeg/s


@dataclass(frozen=True)
class Step:
    """A position or a turn, on the timeline."""

    start_s: float
    end_s: float
    angle_deg: float | None = None  # of a turn, either way round
    is_used: bool = True


@dataclass(frozen=True, eq=False)
class Survey:
    """It reads raw samples, so a new calibration never builds on an earlier one."""

    folder: Folder
    sensor: Sensor
    scale: Scale
    still: Windows
    moments: np.ndarray  # rows of start and end
    rates: Windows | None  # the gyroscope's, while the accelerometer was still

    @classmethod
    def of(cls, folder: Folder, sensor: Sensor, job: Job) -> Survey:
        windows = _windows(folder, sensor.acc, job.part(0, 2))
        try:
            scale = scale_of(windows, sensor.acc.unit)
        except WorkbenchError as error:
            raise WorkbenchError(f"{sensor.title} cannot be calibrated. {error}") from None
        still, moments = still_windows(windows, scale)
        rates = _windows(folder, sensor.gyro, job.part(1, 2)) if sensor.gyro else None
        return cls(
            folder, sensor, scale, still, moments, rates and rates.only(rates.within(moments))
        )

    @cached_property
    def rest(self) -> tuple[np.ndarray, np.ndarray]:
        """The moments in which the gyroscope rests too, and its mean in each of their windows.

        An accelerometer does not feel a slow turn about the vertical.
        """
        rates = self.rates
        if rates is None or len(rates.starts) < 2:
            return self.moments, np.empty((0, 3))
        noise = 3 * np.quantile(rates.spreads, 0.25)
        calm = rates.only(rates.spreads <= noise)
        is_turning = lengths(rates.means - np.median(calm.means, axis=0)) > 2 * noise
        calm = rates.only((rates.spreads <= noise) & ~is_turning)
        if not len(calm.starts):
            return self.moments, np.empty((0, 3))
        is_break = calm.starts[1:] - calm.ends[:-1] > calm.length_s / 2
        starts, ends = calm.starts[np.append(True, is_break)], calm.ends[np.append(is_break, True)]
        return np.column_stack([starts, ends]), calm.means

    def reading(self, step: Step) -> np.ndarray | None:
        """Gravity as it read, in the still part of a step."""
        own = self.still.within(np.array([[step.start_s, step.end_s]]))
        return np.median(self.still.means[own], axis=0) if own.any() else None

    def sweep(self, step: Step) -> Sweep:
        if (gyro := self.sensor.gyro) is None or not len(self.rest[1]):
            return Sweep(np.zeros(3), "has no gyroscope at rest to go by")
        times, clock = self.folder.times(gyro.stream), gyro.stream.clock
        rows = slice(*times.searchsorted(clock.to_stream(np.array([step.start_s, step.end_s]))))
        rates = self.folder.raw_values(gyro.stream)[rows][:, list(gyro.columns)]
        return sweep(clock.to_timeline(times[rows]), rates - self._gyro_bias)

    def describe(self, step: Step) -> str:
        if step.angle_deg is not None:
            turn = self.sweep(step)
            return f"turn that {turn.problem}" if turn.problem else f"turn about {AXES[turn.axis]}"
        if (reading := self.reading(step)) is None:
            return "not still"
        faces, tilts = gravity.nearest_faces(self.scale.in_g(reading[None]))
        return gravity.FACES[faces[0]] + f", {tilts[0]:.0f}° off" * bool(tilts[0] > MOST_TILT_DEG)

    def per_degree(self, turns: list[tuple[Sweep, float]]) -> tuple[float, bool] | None:
        """What 1 deg/s reads, by the unit or by turns, and whether that is a known unit."""
        assert self.sensor.gyro
        if stated := stated_factor(self.sensor.gyro.unit):
            return np.pi / 180 / stated, True
        if not turns:
            return None
        found = float(np.median([turn.size / angle_deg for turn, angle_deg in turns]))
        return next(((u, True) for u in _RATE_UNITS if abs(found / u - 1) < 0.15), (found, False))

    def steps(self, angle_deg: float = FULL_TURN_DEG) -> list[Step]:
        """The positions and turns of the procedure, to be confirmed."""
        positions = self._positions
        if not positions:
            return []
        around = positions[0].start_s - _PROCEDURE_S, positions[-1].end_s + _PROCEDURE_S
        return sorted([*positions, *self._turns(angle_deg, *around)], key=lambda s: s.start_s)

    @property
    def has_procedure(self) -> bool:
        steps = self._positions
        is_complete = {self.describe(s) for s in steps if s.is_used} == set(gravity.FACES)
        if not is_complete or steps[-1].start_s - steps[0].end_s > _PROCEDURE_S:
            return False
        readings = {self.describe(step): self.reading(step) for step in steps if step.is_used}
        points = self.scale.in_g(np.array([readings[face] for face in gravity.FACES]))
        return (gravity.fit_positions(points)[1] or 0) <= _BY_HAND_DEG

    @cached_property
    def _gyro_bias(self) -> np.ndarray:
        return np.median(self.rest[1], axis=0)

    @cached_property
    def _positions(self) -> list[Step]:
        """Of the shortest time that has every face, the squarest moment on each is used."""
        middles = self.still.starts.searchsorted(self.moments.mean(axis=1), "right") - 1
        faces, tilts = gravity.nearest_faces(self.scale.in_g(self.still.means[middles]))
        rows = np.flatnonzero(tilts <= MOST_TILT_DEG)
        if not len(rows):
            return []
        latest: dict[int, int] = {}
        covers, count = [], len(set(faces[rows]))
        for row in rows.tolist():
            latest[faces[row]] = row
            if len(latest) == count:
                first = min(latest.values())
                covers.append((self.moments[row, 0] - self.moments[first, 1], first, row))
        _, first, last = min(covers)
        chosen = [row for row in rows if first <= row <= last]
        used = {faces[row]: row for row in sorted(chosen, key=lambda row: -tilts[row])}.values()
        spare = [row for row in chosen if row not in used][:_MOST_LISTED]
        listed = sorted([*used, *spare])
        return [Step(*self.moments[row].tolist(), is_used=row in used) for row in listed]  # type: ignore[misc]

    def _turns(self, angle_deg: float, start_s: float, end_s: float) -> list[Step]:
        if not len(self.rest[1]):
            return []
        rests = self.rest[0]
        # A turn begins and ends so gently that some of it may lie in the rest beside it.
        between = np.column_stack([rests[:-1, 1] - 0.5, rests[1:, 0] + 0.5])
        is_near = (between[:, 0] > start_s) & (between[:, 1] < end_s)
        found = []
        for first_s, last_s in between[
            is_near & (np.diff(between)[:, 0] < _LONGEST_TURN_S)
        ].tolist():
            step = Step(first_s, last_s, angle_deg)
            turn = self.sweep(step)
            if turn.size and "one axis" not in turn.problem and self._ends_fit(step):
                found.append((step, turn))
        largest = max((turn.size for _, turn in found), default=0.0)
        sizable = [(turn, angle_deg) for _, turn in found if turn.size > largest / 2.5]
        if not sizable or not (scale := self.per_degree(sizable)):
            return []
        return [
            replace(step, is_used=not turn.problem)
            for step, turn in found
            if (0.5 if turn.problem else 0.8) < turn.size / scale[0] / angle_deg < 1.25
        ][:_MOST_LISTED]

    def _ends_fit(self, turn: Step) -> bool:
        """After whole turns the sensor lies as it did. That tells them from laying it over."""
        if (turn.angle_deg or 0) % FULL_TURN_DEG:
            return True
        before = self.reading(Step(turn.start_s - 2, turn.start_s + 0.5))
        after = self.reading(Step(turn.end_s - 0.5, turn.end_s + 2))
        if before is None or after is None:
            return False
        return bool(np.linalg.norm(after - before) < 0.1 * self.scale.per_g)


def _windows(folder: Folder, triple: Triple, job: Job) -> Windows:
    stream = triple.stream
    samples = folder.times(stream), folder.raw_values(stream)
    found = windows_of(*samples, triple.columns, stream.rate_hz, job)
    on_timeline = stream.clock.to_timeline
    return found._replace(starts=on_timeline(found.starts), ends=on_timeline(found.ends))
