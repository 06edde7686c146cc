"""A foot's IMU on an even grid, in the foot frame."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from workbench.plugin import RecordingData, Side, Signal, on_grid
from workbench.signals.unit_factors import foot_acc_factor, foot_gyro_factor
from workbench_plugins.shared.foot_motion import health
from workbench_plugins.shared.foot_motion.frame import find_frame, gyro_bias
from workbench_plugins.shared.foot_motion.sensors import Imu, foot_imus
from workbench_plugins.shared.gait_labels import Fault

BRIDGE_S = 0.3  # a longer hole could hide a whole swing
_BREAK_S = 60.0  # data on the two sides of such a gap is kept apart, so the gap costs nothing


@dataclass(frozen=True, eq=False)
class MeasuredMotion:
    """An unbroken part of a foot's recording. The left foot is mirrored to look like the right.

    The columns are the lateral, forward and vertical axes. `gyro[:, 0]` is positive in swing, and
    `acc` points outward, forward and up. Rows are NaN in gaps too long to bridge.
    """

    times: np.ndarray
    rate_hz: float
    gyro: np.ndarray  # rad/s; axes that the sensor lacks are zero
    acc: np.ndarray | None  # g, with gravity; None unless both sensors have three axes
    gap_s: np.ndarray  # the length of the hole that a sample was bridged over, else 0
    clipped: np.ndarray  # true where an axis is at the end of its range
    certainty: float = 1.0  # from 0 to 1: how well the cues agree on the sign of the swing
    place: str = ""  # by the sensor's name: "foot", another part of the body, or ""
    faults: tuple[Fault, ...] = ()  # the sensor's; pass them to `with_faults`

    @property
    def doubtful(self) -> bool:
        return any(fault.reason for fault in self.faults)

    def cut(self, rows: slice) -> MeasuredMotion:
        acc = None if self.acc is None else self.acc[rows]
        return replace(
            self,
            times=self.times[rows],
            gyro=self.gyro[rows],
            acc=acc,
            gap_s=self.gap_s[rows],
            clipped=self.clipped[rows],
        )


def foot_motions(data: RecordingData, side: Side, rate_hz: float = 100.0) -> list[MeasuredMotion]:
    """One foot's parts in order of time, or none if it has no gyroscope."""
    return [
        part
        for imu in foot_imus(data, side)
        for part in _in_foot_frame(_parts(imu, rate_hz), imu, side)
    ]


def _parts(imu: Imu, rate_hz: float) -> list[MeasuredMotion]:
    """Still in the sensor's axes and units."""
    sample_times = imu.gyro.times[np.isfinite(imu.gyro.values).all(axis=1)]
    parts = []
    for times in np.split(sample_times, np.flatnonzero(np.diff(sample_times) > _BREAK_S) + 1):
        if len(times) < 2:
            continue
        grid = on_grid(imu.gyro.between(times[0], times[-1]), rate_hz, BRIDGE_S)
        gyro = np.zeros((len(grid.times), 3))
        gyro[:, : len(grid.channels)] = grid.values
        gyro[np.isnan(gyro).any(axis=1)] = np.nan
        acc = None
        if imu.acc is not None and len(grid.channels) == 3:
            acc = _at(grid.times, imu.acc, rate_hz)
        gap_s = _holes(grid.times, times, imu.gyro.rate_hz) * np.isfinite(gyro[:, 0])
        parts.append(
            MeasuredMotion(
                grid.times, rate_hz, gyro, acc, gap_s, health.clipped_rows(gyro, rate_hz)
            )
        )
    return parts


def _at(times: np.ndarray, signal: Signal, rate_hz: float) -> np.ndarray:
    """The signal on a grid that starts at `times[0]`, whenever its own samples fall."""
    near = signal.between(times[0], times[-1] + 1 / min(rate_hz, signal.rate_hz))
    values = np.full((len(times), 3), np.nan)
    if len(near.times) and near.times[0] > times[0]:
        close = near.times[0] - times[0] <= 1.5 / signal.rate_hz
        lead = near.values[:1] if close else values[:1]
        near = replace(near, times=np.r_[times[0], near.times], values=np.r_[lead, near.values])
    found = on_grid(near, rate_hz, BRIDGE_S).values[: len(times)]
    values[: len(found)] = found
    return values


def _holes(grid: np.ndarray, sample_times: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    after = np.clip(np.searchsorted(sample_times, grid), 1, len(sample_times) - 1)
    before_s, after_s = sample_times[after - 1], sample_times[after]
    missing_s = after_s - before_s - 1 / sample_rate_hz
    inside = np.minimum(grid - before_s, after_s - grid) > 0.25 / sample_rate_hz
    return np.where(inside & (missing_s > 0.5 / sample_rate_hz), missing_s, 0.0)


def _in_foot_frame(parts: list[MeasuredMotion], imu: Imu, side: Side) -> list[MeasuredMotion]:
    """One frame serves all parts, so that a short part gains from the steps of the others."""
    if not parts:
        return []
    rate_hz = parts[0].rate_hz
    times = np.concatenate([part.times for part in parts])
    gyro = np.concatenate([part.gyro for part in parts])
    known = np.isfinite(gyro[:, 0])
    if not known.any():
        return []
    accs = [part.acc for part in parts if part.acc is not None]
    acc = np.concatenate(accs) if accs else None
    stuck = health.stuck_rows(gyro, acc, rate_hz)
    dead_axis, weak = np.zeros((2, len(times)), bool)
    live = known & ~stuck
    if not live.any():
        faults = tuple(health.gyro_faults(side, times, stuck, dead_axis, weak))
        return [
            replace(p, gyro=0 * p.gyro, acc=None, place=imu.place, faults=faults) for p in parts
        ]

    axes, unit = len(imu.gyro.channels), imu.gyro.channels[0].unit
    dead_axis[live] = imu.lacks_axis or health.dead_axis_rows(gyro[live, :axes], rate_hz)
    offset = health.gyro_offset(gyro[live], rate_hz)
    gyro = gyro - offset
    acc_g, to_g, remarks = None, None, []
    if acc is not None:
        both = live & np.isfinite(acc).all(axis=1)
        if both.sum() > live.sum() / 2 and (to_g := foot_acc_factor(acc[both], rate_hz)):
            readings = acc[both] * to_g
            if health.acc_is_unusable(gyro[both], unit, readings, rate_hz):
                to_g, remarks = None, [health.acc_left_out(side)]
            else:
                acc_g, live = readings, both
    to_rad = foot_gyro_factor(gyro[live], unit, acc_g, rate_hz)
    bias = gyro_bias(gyro[live] * to_rad, rate_hz)
    gyro = gyro * to_rad - bias
    gyro[stuck] = 0
    frame = find_frame(gyro[live], acc_g, side, rate_hz)
    weak[live] = health.too_weak_rows(gyro[live], acc_g, rate_hz)
    faults = (*health.gyro_faults(side, times, stuck, dead_axis, weak), *remarks)
    pieces = np.split(gyro @ frame.gyro, np.cumsum([len(part.times) for part in parts[:-1]]))
    return [
        replace(
            part,
            gyro=piece,
            acc=part.acc @ frame.acc * to_g if to_g and part.acc is not None else None,
            certainty=frame.certainty,
            place=imu.place,
            faults=faults,
        )
        for part, piece in zip(parts, pieces, strict=True)
    ]
