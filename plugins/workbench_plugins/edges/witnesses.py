"""Holding an insole's steps against the other foot's, the foot's IMU, and what walking is like."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import ndimage

from workbench.plugin import Job, RecordingData, Side, Suggestion, phase_tier, runs_of
from workbench_plugins.shared.foot_motion import foot_motions
from workbench_plugins.shared.foot_motion.placement import placement_faults
from workbench_plugins.shared.foot_motion.swings import find_swings
from workbench_plugins.shared.gait_labels import Fault, Protocol
from workbench_plugins.shared.gait_labels.cross_checks import overlapped, resting_through, swings_of

_WALKING_STRIDE_S = (0.88, 3.0)  # a runner's is shorter
_AIRBORNE = re.compile("run|jog|sprint|jump|hop|skip", re.I)
_STEPS = 7  # a fault shows in most of this many steps in a row, unlike a turn or a stumble
# Shares of a stride. In walking a swing takes 0.33 to 0.43, and both feet are down for 0.08 to
# 0.17 after each landing. Where a cell is dead, less is needed to raise doubt.
_LONGEST_SWING, _LONGEST_SWING_IF_DEAD = 0.47, 0.44
_LEAST_SUPPORT, _LEAST_SUPPORT_IF_DEAD = 0.03, 0.07
_LOPSIDED_S = 0.04
_BEYOND_IMU = 0.12  # a sound insole's swing outlasts the gyroscope's by up to 0.08


def against_walking(
    own: np.ndarray, other: np.ndarray, has_dead_cells: bool, protocol: Protocol, side: Side
) -> list[Fault]:
    """Load that no cell reports makes every stance short alike, so no single step looks odd.

    `own` and `other` are the two feet's swings.
    """
    own, stride_s = _walking(own, protocol)
    if len(own) < 3:
        return []
    cause = "a heel or toe cell may be weak or dead"
    note = f"The {side} insole's stances are too short for walking, so {cause}."
    longest = _LONGEST_SWING_IF_DEAD if has_dead_cells else _LONGEST_SWING
    too_long = _usual(np.diff(own)[:, 0] / stride_s) > longest
    faults = _over(too_long, own, Fault(side, f"stances are too short: {cause}", note))
    if len(other) < 3:
        return faults
    after_s = _nearest(other[:, 0], own[:, 1]) - own[:, 1]
    before_s = own[:, 0] - _nearest(other[:, 1], own[:, 0])
    paired = np.maximum(abs(after_s), abs(before_s)) < 0.6 * stride_s
    if paired.sum() < 3:
        return faults
    own, stride_s = own[paired], stride_s[paired]
    after_s, before_s = _usual(after_s[paired]), _usual(before_s[paired])
    ends: dict[Literal["lifts", "landings"], tuple[np.ndarray, np.ndarray]]
    ends = {"landings": (after_s, before_s), "lifts": (before_s, after_s)}
    for edges, (support_s, opposite_s) in ends.items():
        brief = support_s < _LEAST_SUPPORT * stride_s
        note = (
            "Both feet are off the ground, or nearly so, in what looks like walking. "
            "A heel or toe cell may be weak or dead, or the insoles are not aligned."
        )
        faults += _over(
            brief, own, Fault(side, "both feet are in the air in walking", note, spoils=edges)
        )
        if has_dead_cells:
            brief = support_s < np.maximum(
                _LEAST_SUPPORT_IF_DEAD * stride_s, opposite_s - _LOPSIDED_S
            )
            how = "late" if edges == "landings" else "early"
            note = f"The {side} insole has a dead cell, and its {edges} seem to come {how}."
            faults += _over(
                brief, own, Fault(side, f"a dead cell may make {edges} {how}", note, spoils=edges)
            )
    return faults


def against_imu(
    found: Sequence[Suggestion], data: RecordingData, protocol: Protocol, side: Side, job: Job
) -> list[Fault]:
    """A step that only the gyroscope shows goes to `job.doubt`."""
    theirs, watched = _imu_swings(data, side)
    theirs = theirs[[bool(protocol.at(time_s).stepping) for time_s in theirs.mean(axis=1).tolist()]]
    if not len(theirs):
        return []
    note = f"The {side} insole shows rest while that foot's IMU swings, so it may be dead or stuck."
    faults = resting_through(
        found, theirs, data, Fault(side, "the foot's IMU swings in this rest", note)
    )
    own = swings_of(found, side)
    own, stride_s = _walking(own[overlapped(own, watched)], protocol)
    if len(own) < 3:
        return faults
    middles_s = own.mean(axis=1)
    partners = theirs[_nearest_index(theirs.mean(axis=1), middles_s)]
    apart = abs(partners.mean(axis=1) - middles_s) > 0.2 * stride_s
    note = (
        f"The {side} insole's swings are not those of that foot's IMU. The insole may be inverted "
        "or on the other foot, or the two are not aligned."
    )
    strange = _usual(apart.astype(float)) > 0.5
    faults += _over(strange, own, Fault(side, "insole and IMU disagree", note))
    longer = _usual(np.diff(own - partners)[:, 0] / stride_s) > _BEYOND_IMU
    note = (
        f"The {side} insole's swings last longer than those of that foot's IMU, so a heel or toe "
        "cell may be weak or dead."
    )
    faults += _over(
        longer, own, Fault(side, "the IMU shows a shorter swing: a cell may be weak", note)
    )
    if not faults:
        labelled = np.array([s[1:3] for s in found if s.tier == phase_tier(side)]).reshape(-1, 2)
        lone = overlapped(theirs, labelled) & ~overlapped(theirs, swings_of(found, side))
        for time_s in theirs[lone].mean(axis=1).tolist():
            job.doubt(phase_tier(side), time_s, 0.5, "the foot's IMU shows a step here")
    return faults


def _imu_swings(data: RecordingData, side: Side) -> tuple[np.ndarray, np.ndarray]:
    """The swings of a sound gyroscope on this foot, and the spans that it recorded."""
    motions = foot_motions(data, side) if data.find("angular_rate", side) else []
    motions = [] if placement_faults(motions, side) else [m for m in motions if not m.doubtful]
    swings = [
        motion.times[0] + np.array(swing[:2]) / motion.rate_hz
        for motion in motions
        for swing in find_swings(np.nan_to_num(motion.gyro), motion.rate_hz)
    ]
    watched = [m.times[runs_of(np.isfinite(m.gyro[:, 0])) - [0, 1]] for m in motions]
    return np.reshape(swings, (-1, 2)), np.concatenate([np.empty((0, 2)), *watched])


def _walking(swings: np.ndarray, protocol: Protocol) -> tuple[np.ndarray, np.ndarray]:
    """The swings of walking, and the stride of each."""
    if len(swings) < 2:
        return swings[:0], np.empty(0)
    strides_s = np.diff(swings.mean(axis=1))
    stride_s = np.minimum(np.r_[strides_s, np.inf], np.r_[np.inf, strides_s])
    grounded = [not _AIRBORNE.search(protocol.at(t).stepping) for t in swings[:, 0].tolist()]
    walking = (stride_s > _WALKING_STRIDE_S[0]) & (stride_s < _WALKING_STRIDE_S[1]) & grounded
    return swings[walking], stride_s[walking]


def _usual(values: np.ndarray) -> np.ndarray:
    return ndimage.median_filter(values, _STEPS, mode="mirror")


def _nearest_index(times: np.ndarray, to: np.ndarray) -> np.ndarray:
    return np.searchsorted((times[:-1] + times[1:]) / 2, to)


def _nearest(times: np.ndarray, to: np.ndarray) -> np.ndarray:
    return times[_nearest_index(times, to)]


def _over(mask: np.ndarray, swings: np.ndarray, fault: Fault) -> list[Fault]:
    """The fault over each run of swings. One that most swings show is taken to hold for all."""
    if mask.mean() > 0.5:
        return [fault]
    return [
        fault._replace(start_s=float(swings[first, 0]), end_s=float(swings[stop - 1, 1]))
        for first, stop in runs_of(mask).tolist()
        if stop - first >= _STEPS
    ]
