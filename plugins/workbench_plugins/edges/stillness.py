"""The time between bouts: rest, sitting, and cycling, which has no steps either."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from workbench.plugin import runs_of
from workbench_plugins.edges.confidence import Boundary
from workbench_plugins.edges.load import ENERGY_WINDOW_S, Load
from workbench_plugins.edges.settings import LONGEST_STANCE_S
from workbench_plugins.edges.tasks import Choice, Protocol

_SEATED = 0.25  # of body weight; a standing foot bears about 0.5, a seated one about 0.1
_ROUGH = 0.5  # the confidence of a change that has no sharp edge

Change = tuple[Boundary, str]  # an activity, and where it starts


def stepless_activities(
    start: Boundary, end_s: float, load: Load, protocol: Protocol
) -> list[Change]:
    changes: list[Change] = []
    for from_s, to_s, choice in protocol.between(start.time_s, end_s):
        for boundary, activity in _within_task(from_s, to_s, load, choice):
            if not changes:
                changes.append((start, activity))
            elif activity != changes[-1][1]:
                changes.append((boundary, activity))
    return changes


def _within_task(start_s: float, end_s: float, load: Load, choice: Choice) -> Iterator[Change]:
    rows = slice(*np.searchsorted(load.times, [start_s, end_s]))
    times = load.times[rows]
    names = (choice.still, choice.sitting, choice.cycling)
    state = np.zeros(len(times), int)
    if choice.sitting:
        # Look past the ends, or sitting that a gap cuts short would seem too brief.
        reach = load.samples(LONGEST_STANCE_S)
        lead = min(reach, rows.start)
        around = load.values[rows.start - lead : rows.stop + reach]
        seated = _lasting(around < _SEATED, load)[lead : lead + len(times)]
        for first, stop in runs_of(seated):
            state[first:stop] = np.mean(load.moving[rows][first:stop]) < 0.75
    if choice.cycling:
        pedalling = _pedalling(load.moving[rows], load)
        # Pedalling may hardly show in the pressure. Then the task is all there is to go by.
        state[pedalling if pedalling.any() or choice.stepping else state == 0] = 2
    yield Boundary(start_s, _ROUGH, "boundary taken from the task"), names[state[:1].sum()]
    for index in np.flatnonzero(np.diff(state)) + 1:
        boundary = Boundary(float(times[index]), _ROUGH, "change of activity has no sharp edge")
        yield boundary, names[state[index]]


def _pedalling(moving: np.ndarray, load: Load) -> np.ndarray:
    pedalling = _lasting(moving, load)
    blur = load.samples(ENERGY_WINDOW_S / 2)  # by which the energy leads and trails the movement
    for first, stop in runs_of(pedalling):
        if first > 0:
            pedalling[first : first + blur] = False
        if stop < len(pedalling):
            pedalling[stop - blur : stop] = False
    return pedalling


def _lasting(mask: np.ndarray, load: Load) -> np.ndarray:
    """The mask without brief interruptions, and then without brief spells."""
    mask = mask.copy()
    for first, stop in runs_of(~mask):
        if stop - first < load.samples(1.0) and first > 0 and stop < len(mask):
            mask[first:stop] = True
    for first, stop in runs_of(mask):
        if stop - first < load.samples(LONGEST_STANCE_S):
            mask[first:stop] = False
    return mask
