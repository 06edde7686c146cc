"""A foot's signals, in the form that both kinds of emission model read."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench.plugin import FEET, RecordingData, Side
from workbench_plugins.hhmm.states import RATE_HZ
from workbench_plugins.shared.foot_motion import foot_motions, is_on_foot
from workbench_plugins.shared.gait_labels import Fault


@dataclass(frozen=True, eq=False)
class Foot:
    """One unbroken part of a foot's recording, whichever sensors it is read from."""

    side: Side
    times: np.ndarray
    missing: np.ndarray  # frames in gaps that were too long to bridge
    gap_s: np.ndarray  # the length of the gap that each frame lies in


@dataclass(frozen=True, eq=False)
class FootSignals(Foot):
    imu: np.ndarray  # three angular rates, then three accelerations or zeros; gaps are filled
    has_acc: bool
    faults: tuple[Fault, ...] = ()
    on_foot: bool = True  # unless its name or its movement says otherwise


def feet_of(data: RecordingData) -> list[FootSignals]:
    return [foot for side in FEET for foot in foot_signals(data, side)]


def foot_signals(data: RecordingData, side: Side) -> list[FootSignals]:
    motions = foot_motions(data, side, RATE_HZ) if data.find("angular_rate", side) else []
    parts, on_foot = [], is_on_foot(motions) is not False
    for motion in motions:
        missing = ~np.isfinite(motion.gyro).all(axis=1)
        if missing.all():
            continue
        imu = np.zeros((len(missing), 6), np.float32)
        imu[:, :3] = _filled(motion.gyro)
        # An accelerometer that failed for long is worse than none.
        has_acc = motion.acc is not None and np.isfinite(motion.acc[~missing]).mean() > 0.95
        if has_acc and motion.acc is not None:
            imu[:, 3:] = _filled(motion.acc)
        timing = side, motion.times, missing, motion.gap_s
        parts.append(FootSignals(*timing, imu, bool(has_acc), tuple(motion.faults), on_foot))
    return parts


def _filled(values: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(np.isfinite(values).all(axis=1))
    frames = np.arange(len(values))
    return np.column_stack([np.interp(frames, known, column[known]) for column in values.T])
