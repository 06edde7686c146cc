"""What can be wrong with a foot's IMU: what is mended, what is left out, and what is doubted."""

from __future__ import annotations

import numpy as np

from workbench.plugin import LONGEST_STANCE_S, Side, runs_of
from workbench.signals.filters import lengths, moving_mean, moving_rms, smoothed
from workbench.signals.unit_factors import foot_gyro_factor
from workbench_plugins.shared.foot_motion import energy
from workbench_plugins.shared.foot_motion.frame import find_frame
from workbench_plugins.shared.foot_motion.swings import find_swings
from workbench_plugins.shared.gait_labels.faults import BLIND, Fault, frozen, wherever

_LEAST_SHAKING = 0.08  # g for each rad/s of a step; walking feet give 0.15 to 0.4
_SHAKEN_G = 0.25  # more than a bus ride, and less than any walk
_SLOWEST_PEAK, _WALKING_PEAK = 1.0, 7.0  # rad/s


def gyro_offset(gyro: np.ndarray, rate_hz: float) -> np.ndarray:
    """What a gyroscope reads at rest, in any unit, if that is large beside its movement.

    A true offset shows both in the mean and in the quietest moments. Walking in circles shifts
    only the first, and running or pedalling only the second.
    """
    least = 0.1 * np.linalg.norm(gyro.std(axis=0))
    mean = gyro.mean(axis=0)
    if np.linalg.norm(mean) <= least:
        return np.zeros(3)
    unrest = moving_mean(lengths(gyro - moving_mean(gyro, 0.2, rate_hz)), 0.1, rate_hz)
    resting = np.median(gyro[unrest <= np.quantile(unrest, 0.2)], axis=0)
    if np.linalg.norm(resting - mean) < np.linalg.norm(mean) and np.linalg.norm(resting) > least:
        return resting
    return np.zeros(3)


def stuck_rows(gyro: np.ndarray, acc: np.ndarray | None, rate_hz: float) -> np.ndarray:
    """Some gyroscopes report no change at rest. A live and calm accelerometer clears those."""
    stuck = frozen(gyro, rate_hz)
    if acc is not None:
        for first, stop in runs_of(stuck).tolist():
            readings = acc[first:stop]
            unrest = np.linalg.norm(readings.std(axis=0))
            if 0 < unrest < 0.1 * lengths(readings).mean() and np.ptp(readings, axis=0).any():
                stuck[first:stop] = False
    return stuck


def dead_axis_rows(values: np.ndarray, rate_hz: float) -> np.ndarray:
    """Where one axis is frozen while the others move. At rest, coarse axes do freeze."""
    dead = np.zeros(len(values), bool)
    spells = [spell for axis in values.T for spell in runs_of(frozen(axis[:, None], rate_hz))]
    if spells:
        change = lengths(values - moving_mean(values, 1.0, rate_hz))
        lively = change > 0.1 * np.quantile(change, 0.99)
        for first, stop in spells:
            dead[first:stop] |= lively[first:stop].sum() > rate_hz
    return dead


def clipped_rows(gyro: np.ndarray, rate_hz: float) -> np.ndarray:
    """Around the moments at which an axis stays on its highest or lowest reading."""
    at_limit = (gyro == np.fmax.reduce(gyro)) | (gyro == np.fmin.reduce(gyro))
    held = at_limit[1:] & at_limit[:-1] & (np.fmax.reduce(gyro) > np.fmin.reduce(gyro))
    return moving_mean(np.r_[False, held.any(axis=1)].astype(float), 0.06, rate_hz) > 0


def acc_is_unusable(gyro: np.ndarray, unit: str, acc_g: np.ndarray, rate_hz: float) -> bool:
    """Whether it is dead, or cannot be that of the steps which the gyroscope shows.

    An offset passes for gravity. The steps then hardly shake the foot, or up lies sideways.
    """
    if not np.ptp(acc_g, axis=0).any() or dead_axis_rows(acc_g, rate_hz).any():
        return True
    rate = gyro * foot_gyro_factor(gyro, unit, None, rate_hz)
    speed = lengths(rate)
    fast = speed >= 0.25 * np.quantile(speed, 0.99)
    shaking = lengths(acc_g - moving_mean(acc_g, 1.0, rate_hz))[fast].mean()
    stepping = moving_mean(fast, 2.0, rate_hz) > 0
    sagittal = np.linalg.eigh(rate[fast].T @ rate[fast])[1][:, -1]
    up = acc_g[stepping].mean(axis=0)
    sideways = abs(up @ sagittal) > 0.7 * np.linalg.norm(up)
    faint = shaking < _LEAST_SHAKING * speed[fast].mean()
    return bool(faint or sideways) and _steps_steadily(rate, rate_hz)


def too_weak_rows(gyro: np.ndarray, acc_g: np.ndarray | None, rate_hz: float) -> np.ndarray:
    """Where the foot evidently steps, but hardly turns. `gyro` is in rad/s."""
    peak = float(np.quantile(lengths(smoothed(gyro, 0.05, rate_hz)), 0.999))
    if 0 < peak < _SLOWEST_PEAK and _steps_steadily(gyro * _WALKING_PEAK / peak, rate_hz):
        return np.ones(len(gyro), bool)
    weak = np.zeros(len(gyro), bool)
    if acc_g is not None:
        shaking = lengths(acc_g - moving_mean(acc_g, 1.0, rate_hz))
        shaken = moving_rms(np.minimum(shaking, 1.0), 2.0, rate_hz) > _SHAKEN_G
        for first, stop in runs_of(shaken & ~energy.turning(gyro, rate_hz)).tolist():
            weak[first:stop] = stop - first > LONGEST_STANCE_S * rate_hz
    return weak


def _steps_steadily(gyro: np.ndarray, rate_hz: float) -> bool:
    """Whether the foot stands flat between swings, most of which are like the one before."""
    if not energy.stands_flat([gyro], rate_hz, least_deg_s=0):
        return False
    swings = find_swings(gyro @ find_frame(gyro, None, "right", rate_hz).gyro, rate_hz)
    if len(swings) < 5:
        return False
    strides = np.diff([swing.lift for swing in swings])
    changes = np.diff(np.log(np.array([strides, [swing.turn for swing in swings[1:]]])))
    return bool((abs(changes) < 0.2).all(axis=0).mean() >= 0.4)


def gyro_faults(
    side: Side, times: np.ndarray, stuck: np.ndarray, dead_axis: np.ndarray, weak: np.ndarray
) -> list[Fault]:
    """The masks, in the user's words."""
    name = f"{side} gyroscope"
    kinds = (
        (
            stuck,
            "the gyroscope is dead or stuck",
            f"The {name} does not change at all {{when}}, so it is dead, stuck or asleep.",
        ),
        (
            dead_axis & ~stuck,
            "an axis of the gyroscope is dead",
            f"An axis of the {name} is dead {{when}}, so steps may be missed or mistimed.",
        ),
        (
            weak & ~stuck & ~dead_axis,
            "the gyroscope reads too little",
            f"The {name} reads too little for a foot that moves {{when}}. Check its unit and gain.",
        ),
    )
    return [
        fault
        for mask, reason, note in kinds
        for fault in wherever(mask, times, Fault(side, reason, note, confidence=BLIND))
    ]


def acc_left_out(side: Side) -> Fault:
    cause = "has a dead axis or an offset, or does not fit the gyroscope"
    return Fault(side, "", f"The {side} accelerometer {cause}, so it was left out.")
