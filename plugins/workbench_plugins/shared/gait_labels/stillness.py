"""The time between bouts: rest, sitting, and cycling, which has no steps either."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from workbench.plugin import LONGEST_STANCE_S, runs_of
from workbench_plugins.shared.gait_labels.foot import Boundary, FootMasks
from workbench_plugins.shared.gait_labels.tasks import Protocol, TaskActivities

_ROUGH = 0.5  # the confidence of a change that has no sharp edge

Change = tuple[Boundary, str]  # an activity, and where it starts


def stepless_activities(
    start: Boundary, end_s: float, foot: FootMasks, protocol: Protocol
) -> list[Change]:
    changes: list[Change] = []
    for from_s, to_s, choice in protocol.between(start.time_s, end_s):
        for boundary, activity in _within_task(from_s, to_s, foot, choice):
            if not changes:
                changes.append((start, activity))
            elif activity != changes[-1][1]:
                changes.append((boundary, activity))
    return changes


def _within_task(
    start_s: float, end_s: float, foot: FootMasks, choice: TaskActivities
) -> Iterator[Change]:
    rows = slice(*np.searchsorted(foot.times, [start_s, end_s]))
    times = foot.times[rows]
    names = (choice.still, choice.sitting, choice.cycling)
    state = np.zeros(len(times), int)
    if choice.sitting:
        # Look past the ends, or sitting that a gap cuts short would seem too brief.
        reach = foot.samples(LONGEST_STANCE_S)
        lead = min(reach, rows.start)
        around = foot.seated[rows.start - lead : rows.stop + reach]
        seated = _lasting(around, foot)[lead : lead + len(times)]
        for first, stop in runs_of(seated):
            state[first:stop] = np.mean(foot.moving[rows][first:stop]) < 0.75
    if choice.cycling:
        pedalling = _pedalling(foot.moving[rows], foot)
        # Pedalling may hardly show in the signal. Then the task is all there is to go by.
        state[pedalling if pedalling.any() or choice.stepping else state == 0] = 2
    yield Boundary(start_s, _ROUGH, "boundary taken from the task"), names[state[:1].sum()]
    for index in np.flatnonzero(np.diff(state)) + 1:
        boundary = Boundary(float(times[index]), _ROUGH, "the activity changes gradually")
        yield boundary, names[state[index]]


def _pedalling(moving: np.ndarray, foot: FootMasks) -> np.ndarray:
    pedalling = _lasting(moving, foot)
    blur = foot.samples(foot.blur_s)
    for first, stop in runs_of(pedalling):
        if first > 0:
            pedalling[first : first + blur] = False
        if stop < len(pedalling):
            pedalling[stop - blur : stop] = False
    return pedalling


def _lasting(mask: np.ndarray, foot: FootMasks) -> np.ndarray:
    """The mask without brief interruptions, and then without brief spells."""
    mask = mask.copy()
    for first, stop in runs_of(~mask):
        if stop - first < foot.samples(1.0) and first > 0 and stop < len(mask):
            mask[first:stop] = True
    for first, stop in runs_of(mask):
        if stop - first < foot.samples(LONGEST_STANCE_S):
            mask[first:stop] = False
    return mask
