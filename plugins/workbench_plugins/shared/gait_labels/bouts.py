"""From steps to labels, by the gait conventions."""

from __future__ import annotations

from bisect import bisect_left
from itertools import pairwise

from workbench.plugin import (
    LONGEST_STANCE_S,
    STANCE,
    SWING,
    Side,
    Suggestion,
    activity_tier,
    phase_tier,
    runs_of,
)
from workbench_plugins.shared.gait_labels.checks import CUT_STANCE
from workbench_plugins.shared.gait_labels.foot import Boundary, DetectedStep, FootMasks, between
from workbench_plugins.shared.gait_labels.stillness import Change, stepless_activities
from workbench_plugins.shared.gait_labels.tasks import Protocol

_GUESS = 0.6


def label_foot(
    steps: list[DetectedStep], foot: FootMasks, protocol: Protocol, side: Side
) -> list[Suggestion]:
    """Both tiers of a foot. Each stretch between long gaps is labelled by itself."""
    middles_s = [_middle_s(step.lift, step.landing) for step in steps]
    suggestions: list[Suggestion] = []
    for first, stop in runs_of(foot.known):
        start = _data_edge(foot, first, at_gap=first > 0)
        end = _data_edge(foot, stop - 1, at_gap=stop < len(foot.times))
        inside = steps[bisect_left(middles_s, start.time_s) : bisect_left(middles_s, end.time_s)]
        pause_start, bout = start, list[Boundary]()
        for bout in _bouts(inside, start.time_s, end.time_s, protocol):
            least_s = _cut_stance_s(bout[:4], at_gap=first > 0) if pause_start is start else 0.0
            suggestions += _pause(pause_start, bout[0], least_s, foot, protocol, side)
            suggestions += _bout(bout, protocol, side)
            pause_start = bout[-1]
        at_gap = stop < len(foot.times) or (pause_start is start and first > 0)
        least_s = _cut_stance_s(bout[-4:], at_gap)
        suggestions += _pause(pause_start, end, least_s, foot, protocol, side)
    return suggestions


def _data_edge(foot: FootMasks, sample: int, at_gap: bool) -> Boundary:
    time_s = float(foot.times[sample])
    return Boundary(time_s, 0.5, "next to a data gap") if at_gap else Boundary(time_s)


def _bouts(
    steps: list[DetectedStep], start_s: float, end_s: float, protocol: Protocol
) -> list[list[Boundary]]:
    """Each bout as its boundaries: lift, landing, lift, ..., landing."""
    bouts: list[list[Boundary]] = []
    broken = True
    for lift, landing, may_be_pedalling in steps:
        choice = protocol.at(_middle_s(lift, landing))
        if not choice.stepping or (choice.cycling and may_be_pedalling):
            broken = True
            continue
        if lift.time_s < start_s or landing.time_s > end_s:
            lift = lift._replace(time_s=max(lift.time_s, start_s))
            landing = landing._replace(time_s=min(landing.time_s, end_s))
        if bouts and lift.time_s <= bouts[-1][-1].time_s:  # no contact is left between them
            bouts[-1][-1] = max(landing, bouts[-1][-1])
        elif broken or lift.time_s - bouts[-1][-1].time_s > LONGEST_STANCE_S:
            bouts.append([lift, landing])
        else:
            bouts[-1] += [lift, landing]
        broken = False
    return bouts


def _bout(boundaries: list[Boundary], protocol: Protocol, side: Side) -> list[Suggestion]:
    phases: list[Suggestion] = []
    changes: list[Change] = []
    for index, (start, end) in enumerate(pairwise(boundaries)):
        phases.append(between(phase_tier(side), start, end, STANCE if index % 2 else SWING))
        choice = protocol.at(_middle_s(start, end))
        if choice.stepping and (not changes or choice.stepping != changes[-1][1]):
            if choice.guessed:
                start = _doubted(start, "the task allows several activities")
            elif changes:
                start = _doubted(start, "boundary taken from the task")
            changes.append((start, choice.stepping))
    return phases + _activities(changes, boundaries[-1], side)


def _cut_stance_s(two_steps: list[Boundary], at_gap: bool) -> float:
    """Where the data starts or stops, contact this brief is more likely a stance than rest."""
    if at_gap:
        return LONGEST_STANCE_S
    return CUT_STANCE * (two_steps[2].time_s - two_steps[1].time_s) if len(two_steps) == 4 else 0.0


def _pause(
    start: Boundary, end: Boundary, least_s: float, foot: FootMasks, protocol: Protocol, side: Side
) -> list[Suggestion]:
    if end.time_s - start.time_s <= least_s:
        return []
    return _activities(stepless_activities(start, end.time_s, foot, protocol), end, side)


def _activities(changes: list[Change], end: Boundary, side: Side) -> list[Suggestion]:
    return [
        between(activity_tier(side), start, stop, activity)
        for (start, activity), (stop, _) in pairwise([*changes, (end, "")])
    ]


def _doubted(boundary: Boundary, reason: str) -> Boundary:
    return boundary if boundary.confidence < _GUESS else Boundary(boundary.time_s, _GUESS, reason)


def _middle_s(start: Boundary, end: Boundary) -> float:
    return (start.time_s + end.time_s) / 2
