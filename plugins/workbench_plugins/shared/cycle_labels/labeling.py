"""From peaks to cycles, activities and rest. Movement without cycles stays unlabelled."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from workbench.plugin import CYCLE, Side, Suggestion, activity_tier, phase_tier, runs_of
from workbench_plugins.shared.foot_motion import MeasuredMotion, energy
from workbench_plugins.shared.gait_labels import Boundary, Protocol
from workbench_plugins.shared.gait_labels.checks import (
    against_neighbours,
    falling,
    gap_check,
    weakest,
)
from workbench_plugins.shared.gait_labels.foot import between

_SHORTEST_REST_S = 0.5
_STEADY = 0.98
_ROUGH = 0.5  # the confidence of an edge that only the energy gives


def label_cycles(
    peaks: np.ndarray,
    motion: MeasuredMotion,
    moving: np.ndarray,
    protocol: Protocol,
    side: Side,
    longest_s: float,
    cycling_only: bool,
) -> list[Suggestion]:
    known = np.isfinite(motion.gyro[:, 0])
    peaks = peaks[(moving & known)[peaks]]
    names = [
        _activity(motion, first, last, protocol, cycling_only)
        if last - first <= longest_s * motion.rate_hz and known[first:last].all()
        else ""
        for first, last in pairwise(peaks.tolist())
    ]
    suggestions: list[Suggestion] = []
    bout_ends: dict[int, Boundary] = {}
    reach: dict[int, float] = {}  # how far from a bout's outer peak its movement may go on
    free = known.copy()
    for first, stop in runs_of(np.array(names, bool)):
        edges = _rated(peaks[first : stop + 1], motion)
        for (start, end), name in zip(pairwise(edges), names[first:stop], strict=True):
            suggestions.append(between(phase_tier(side), start, end, CYCLE))
            suggestions.append(between(activity_tier(side), start, end, name))
        free[peaks[first] + 1 : peaks[stop]] = False
        bout_ends |= {int(peaks[first]): edges[0], int(peaks[stop]): edges[-1]}
        for outer, inner in ((first, first + 1), (stop, stop - 1)):
            cycle = abs(peaks[outer] - peaks[inner])
            reach[int(peaks[outer])] = cycle + energy.WINDOW_S * motion.rate_hz / 2
    still = known & ~moving
    seated = energy.seated(motion.times, still, protocol)
    for first, stop in runs_of(free).tolist():
        for begin, last in _rests(still, first, stop, reach, motion.rate_hz):
            start, end = (bout_ends.get(at) or _rough(motion, at) for at in (begin, last))
            choice = protocol.at((start.time_s + end.time_s) / 2)
            name = (choice.sitting if seated[(begin + last) // 2] else "") or choice.still
            suggestions.append(between(activity_tier(side), start, end, name))
    return suggestions


def _activity(
    motion: MeasuredMotion, first: int, last: int, protocol: Protocol, cycling_only: bool
) -> str:
    """What the cycle between two peaks belongs to, or "" to leave it out."""
    choice = protocol.at(motion.times[(first + last) // 2])
    if choice.cycling and choice.stepping and energy.stands(motion.gyro[first:last, 0]):
        return "" if cycling_only else choice.stepping
    return choice.cycling or choice.stepping


def _rated(peaks: np.ndarray, motion: MeasuredMotion) -> list[Boundary]:
    """The peaks of one unbroken bout."""
    duration = against_neighbours(np.diff(peaks).astype(float))
    odd = np.maximum(duration, 1 / duration)
    height = against_neighbours(motion.gyro[peaks, 0])
    checks = {
        **gap_check(motion.gap_s[peaks]),
        "unusually long or short cycle": falling(
            np.maximum(np.r_[1, odd], np.r_[odd, 1]), 1.15, 1.4
        ),
        "weak peak": falling(1 / height, 1.3, 2.0),
        "the gyroscope is at its limit": np.where(motion.clipped[peaks], 0.5, _STEADY),
        "first or last cycle of a series": np.r_[0.65, np.full(len(peaks) - 2, _STEADY), 0.65],
    }
    return weakest(motion.times[peaks], checks)


def _rests(
    still: np.ndarray, first: int, stop: int, reach: dict[int, float], rate_hz: float
) -> list[tuple[int, int]]:
    """The first and last sample of each rest. It runs on to a bout that is within reach."""
    spells = first + runs_of(still[first:stop]) - [0, 1]
    # Briefer stillness may be a slow stance, unless there is nothing else.
    spells = spells[
        np.diff(spells)[:, 0] >= max(1, min(_SHORTEST_REST_S * rate_hz, stop - first - 1))
    ]
    if len(spells):
        if spells[0, 0] - first <= reach.get(first, 0):
            spells[0, 0] = first
        if stop - 1 - spells[-1, 1] <= reach.get(stop - 1, 0):
            spells[-1, 1] = stop - 1
    return [(start, end) for start, end in spells.tolist()]


def _rough(motion: MeasuredMotion, sample: int) -> Boundary:
    time_s = float(motion.times[sample])
    if sample in (0, len(motion.times) - 1):
        return Boundary(time_s)
    return Boundary(time_s, _ROUGH, "the rest begins or ends gradually")
