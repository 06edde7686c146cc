"""What an insole's own readings say is wrong with it."""

from __future__ import annotations

import numpy as np

from workbench.plugin import LONGEST_STANCE_S, Side, runs_of
from workbench_plugins.edges.cells import Cells
from workbench_plugins.edges.load import Load
from workbench_plugins.shared.gait_labels.faults import BLIND, Fault, wherever

_NO_LOAD = 0.03  # of body weight; a seated foot bears about 0.1
_GUESS = 0.6
SOME_DEAD, _MANY_DEAD = 1 / 8, 1 / 3  # shares of the cells


def insole_faults(cells: Cells, load: Load, has_swings: bool, side: Side) -> list[Fault]:
    name, times, stuck = f"{side} insole", cells.times, cells.stuck
    note = f"The {name} does not change at all {{when}}, so it is dead, stuck or not worn."
    faults = wherever(
        stuck, times, Fault(side, "the insole is dead or stuck", note, confidence=BLIND)
    )

    def throughout(reason: str, note: str, confidence: float = _GUESS) -> None:
        faults.append(
            Fault(side, reason, note, float(times[0]) - 1e-3, float(times[-1]) + 1e-3, confidence)
        )

    if not has_swings:
        if not stuck[cells.known].all():
            throughout(
                "the insole shows no step, and may be dead",
                f"The {name} never shows a foot in the air. Either the foot takes no step, or the "
                "insole is dead or not worn.",
            )
        return faults
    if load.footfalls_only:
        throughout(
            "a single footfall, whose swings are not seen",
            f"The {side} foot's pressure shows single footfalls, as a force plate does. The swings "
            "around them are guesses, and other time stays unlabelled.",
        )
        return faults
    if not cells.sign_known:
        throughout(
            "unclear whether readings rise or fall under load",
            f"The {name} is as flat at its top as at its bottom, so it may be saturated and "
            "inverted. If swings and stances are swapped, set 'inverted'.",
        )
    elif cells.turned:
        which = "readings" if cells.turned == np.count_nonzero(cells.spans) else "cells"
        some = "The" if which == "readings" else f"{cells.turned} of the"
        throughout("", f"{some} {name}'s {which} fell under load, and were turned over.")
    if cells.dead_share >= SOME_DEAD:
        throughout(
            "many cells are dead" if cells.dead_share >= _MANY_DEAD else "",
            f"{cells.dead_share:.0%} of the {name}'s cells are dead. If they lie under the heel or "
            "the toes, stances come out too short.",
        )
    idle = np.zeros(len(times), bool)
    for first, stop in runs_of((load.values < _NO_LOAD) & load.known & ~stuck).tolist():
        idle[first:stop] = stop - first > load.samples(LONGEST_STANCE_S)
    note = f"The {name} bears no load {{when}}. The foot is held up, or the insole has failed."
    return faults + wherever(
        idle, times, Fault(side, "the insole bears no load", note, confidence=_GUESS)
    )
