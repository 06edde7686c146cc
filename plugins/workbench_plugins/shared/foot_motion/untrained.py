"""A first suggestion from the gyroscope alone, for when there is nothing to train on yet."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from workbench.plugin import FEET, SWING, Job, RecordingData, Side, Suggestion, phase_tier
from workbench_plugins.shared.foot_motion import energy
from workbench_plugins.shared.foot_motion.confidence import missed_steps, rate_edges
from workbench_plugins.shared.foot_motion.motion import MeasuredMotion, foot_motions
from workbench_plugins.shared.foot_motion.placement import placement_faults
from workbench_plugins.shared.foot_motion.swings import Swing, find_swings
from workbench_plugins.shared.gait_labels import (
    DetectedStep,
    Fault,
    FootMasks,
    Protocol,
    default_activity,
    label_foot,
    with_faults,
)
from workbench_plugins.shared.gait_labels.cross_checks import one_foot_walks


def untrained_suggestions(
    data: RecordingData, job: Job, activity: str = "walk"
) -> list[Suggestion]:
    """Both gait tiers of each foot that has a gyroscope. Steps are `activity` outside tasks."""
    return label_feet(data, activity, "steps", _label, job)


def label_feet(
    data: RecordingData,
    activity: str,
    sought: str,
    label: Callable[[MeasuredMotion, Protocol, Side, Job], list[Suggestion]],
    job: Job,
) -> list[Suggestion]:
    """Lets `label` work on each unbroken part of each foot. `sought` is for the progress text."""
    activity = default_activity(activity)
    suggestions: list[Suggestion] = []
    faults: list[Fault] = []
    for index, side in enumerate(FEET):
        part = job.part(index, len(FEET), f"Finding the {side} foot's {sought}")
        protocol, motions = Protocol(data, side, activity), foot_motions(data, side)
        found: list[Suggestion] = []
        for done, motion in enumerate(motions):
            found += label(motion, protocol, side, part.part(done, len(motions)))
        faults += dict.fromkeys(fault for motion in motions for fault in motion.faults)
        if not any(motion.doubtful for motion in motions):
            if any(item.label == SWING for item in found):
                faults += placement_faults(motions, side)
            elif motions and not any(item.tier == phase_tier(side) for item in found):
                job.note(_why_none(motions, side, sought))
        suggestions += found
    suggestions = with_faults(suggestions, faults + one_foot_walks(suggestions, data), job)
    job.progress(1.0)
    return suggestions


def _why_none(motions: list[MeasuredMotion], side: Side, sought: str) -> str:
    if any(energy.turning(motion.gyro, motion.rate_hz).any() for motion in motions):
        cause = f"its movement does not look like {sought}, or the tasks allow none"
    else:
        cause = f"its gyroscope stays below {energy.REST_DEG_S:.0f} deg/s"
    return f"No {sought} of the {side} foot were found, since {cause}."


def _label(motion: MeasuredMotion, protocol: Protocol, side: Side, job: Job) -> list[Suggestion]:
    job.progress(0.5)
    gyro = np.nan_to_num(motion.gyro)
    swings = find_swings(gyro, motion.rate_hz)
    steps = list(
        map(DetectedStep, *rate_edges(swings, motion), _like_pedalling(swings, gyro[:, 0]))
    )
    for place in missed_steps(swings, motion):
        choice = protocol.at(place.time_s)
        if choice.stepping and not choice.cycling:
            job.doubt(phase_tier(side), *place)
    moving, known = energy.turning(gyro, motion.rate_hz), np.isfinite(motion.gyro[:, 0])
    seated = energy.seated(motion.times, ~moving, protocol)
    foot = FootMasks(motion.times, motion.rate_hz, known, moving, seated, energy.WINDOW_S / 2)
    return label_foot(steps, foot, protocol, side)


def _like_pedalling(swings: list[Swing], rate: np.ndarray) -> list[bool]:
    rocking = (
        not energy.stands(rate[int(one.landing) : int(other.lift) + 1])
        for one, other in pairwise(swings)
    )
    return [any(pair) for pair in pairwise([False, *rocking, False])]
