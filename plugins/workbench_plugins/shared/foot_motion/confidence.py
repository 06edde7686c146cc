"""How far the edges of a gyroscope's swings can be trusted, and why not."""

from __future__ import annotations

import numpy as np

from workbench.plugin import LONGEST_STANCE_S, runs_of
from workbench.signals.filters import lengths, moving_rms, smoothed
from workbench_plugins.shared.foot_motion.motion import MeasuredMotion
from workbench_plugins.shared.foot_motion.swings import Swing
from workbench_plugins.shared.gait_labels import Boundary
from workbench_plugins.shared.gait_labels.checks import (
    SURE,
    Checks,
    bout_checks,
    falling,
    gap_check,
    rhythm_checks,
    weakest,
)

_PUSH_S, _SETTLE_S = 0.3, 0.25  # how long a foot turns before its lift and after its landing
_TROUGH_S = 0.12
_PLAIN = 0.997  # at best, since a gyroscope sees the movement and not the contact
_STIRS = 0.2  # of a usual swing's speed
_MOVES = "the foot moves here: a step may be missing"


def rate_edges(
    swings: list[Swing], motion: MeasuredMotion
) -> tuple[list[Boundary], list[Boundary]]:
    """The lifts and the landings."""
    if not swings:
        return [], []
    lifts, landings, turn, share, push, slap, sideways, on_toes = np.array(swings).T
    lifts_s, landings_s = (motion.times[0] + at / motion.rate_hz for at in (lifts, landings))
    own, before, after = rhythm_checks(lifts_s, landings_s)
    first, last = bout_checks(lifts_s, landings_s, motion.times)
    both = own | {
        "the foot turns in this step": np.maximum(falling(sideways / turn, 0.1, 3.5), 0.85),
        "very small step": np.maximum(falling(1 / share, 1.0, 8.0), 0.7),
        "unclear which way the foot swings": falling(
            np.full(len(swings), 1 - motion.certainty), 0.6, 0.75
        ),
    }
    lift_checks = _data_checks(lifts, motion) | both | before | first
    landing_checks = _data_checks(landings, motion) | both | after | last
    lift_checks["no clear push-off"] = falling(1 - push, -0.3, 1.5)
    landing_checks["no clear heel strike"] = falling(1 - slap, 0.6, 0.98)
    landing_checks["lands on the toes"] = np.where(on_toes, 0.65, SURE)
    lift_checks["unusual push-off"] = _trough_check(lifts, motion)
    landing_checks["unusual heel strike"] = _trough_check(landings, motion)
    return weakest(lifts_s, lift_checks), weakest(landings_s, landing_checks)


def missed_steps(swings: list[Swing], motion: MeasuredMotion) -> list[Boundary]:
    """Where the foot turns fast near a bout but outside every step, as in a pivot or a shuffle."""
    if not swings:
        return []
    rate_hz, edges = motion.rate_hz, np.array([swing[:2] for swing in swings])
    speed = moving_rms(lengths(np.nan_to_num(motion.gyro)), 0.2, rate_hz)
    usual = np.median(speed[edges.mean(axis=1).astype(int)])
    for lift, landing in edges.tolist():
        speed[max(0, int(lift - _PUSH_S * rate_hz)) : int(landing + _SETTLE_S * rate_hz)] = 0
    found = []
    for first, stop in runs_of(speed > _STIRS * usual).tolist():
        top = first + int(speed[first:stop].argmax())
        apart_s = abs(edges - top).min() / rate_hz
        # At either end of the spell, it is only the flank of the step beside it.
        if first < top < stop - 1 and apart_s < LONGEST_STANCE_S:
            confidence = float(np.interp(speed[top] / usual, [_STIRS, 0.6], [0.85, 0.45]))
            found.append(Boundary(float(motion.times[top]), round(confidence, 3), _MOVES))
    return found


def _trough_check(edges: np.ndarray, motion: MeasuredMotion) -> np.ndarray:
    """An edge lies on a trough's flank, and is less sure if the bottom lies in an odd place."""
    rate = smoothed(np.nan_to_num(motion.gyro[:, 0]), 0.02, motion.rate_hz)
    reach = round(_TROUGH_S * motion.rate_hz)
    near = np.round(edges).astype(int)[:, None] + np.arange(-reach, reach + 1)
    bottoms_s = rate[near.clip(0, len(rate) - 1)].argmin(axis=1) / motion.rate_hz
    return np.interp(
        abs(bottoms_s - np.median(bottoms_s)), [0.01, 0.02, 0.04], [_PLAIN, 0.98, 0.85]
    )


def _data_checks(edges: np.ndarray, motion: MeasuredMotion) -> Checks:
    reach = max(2, round(0.03 * motion.rate_hz))
    near = np.round(edges).astype(int)[:, None] + np.arange(-reach, reach + 1)
    inside = np.clip(near, 0, len(motion.times) - 1)
    cut = ((near != inside) | np.isnan(motion.gyro[inside, 0])).any(axis=1)
    return {
        "data stops during this swing": np.where(cut, 0.2, SURE),
        **gap_check(motion.gap_s[inside].max(axis=1)),
    }
