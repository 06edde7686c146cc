"""The hierarchy of activities, phases and states, flattened into one graph."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from workbench.plugin import CYCLE, REST, STANCE, SWING

RATE_HZ = 100.0
TOLERANCE_FRAMES = round(0.05 * RATE_HZ)  # a boundary this close needs no correction
NO_PHASE = ""
_STATE_COUNTS = {SWING: 4, STANCE: 4, CYCLE: 8, NO_PHASE: 3}
# Odds against carrying on with the same bout. They are fixed, because a few labelled bouts
# say little about which activity may follow which.
_BOUT_END_ODDS, _CHANGE_ODDS = 0.05, 1e-4


class Unit(NamedTuple):
    """A left-to-right chain of states: a phase, a cycle, or an activity that has neither."""

    activity: str
    phase: str

    @property
    def size(self) -> int:
        return _STATE_COUNTS[self.phase]


class States:
    def __init__(self, units: Iterable[Iterable[str]]) -> None:
        self.units = sorted(Unit(*unit) for unit in units)
        self.activities = sorted({unit.activity for unit in self.units})
        sizes = np.array([unit.size for unit in self.units])
        self.first = dict(zip(self.units, (sizes.cumsum() - sizes).tolist(), strict=True))
        self.names = [(unit, step) for unit in self.units for step in range(unit.size)]
        self.unit_of = np.repeat(np.arange(len(sizes)), sizes)
        self.activity_of = np.array([self.activities.index(u.activity) for u, _ in self.names])

    def __len__(self) -> int:
        return len(self.names)

    def shared_with(self, other: States) -> dict[int, int]:
        """For each state that `other` has too, its number there."""
        theirs = {name: state for state, name in enumerate(other.names)}
        return {state: theirs[name] for state, name in enumerate(self.names) if name in theirs}

    def transitions(self, mean_frames: np.ndarray) -> np.ndarray:
        """The probability of each step, by source and target, given how long states last."""
        onward = np.eye(len(self), k=1)
        for unit in self.units:
            last = self.first[unit] + unit.size - 1
            onward[last] = 0
            for following in self.units:
                onward[last, self.first[following]] = _odds(unit, following)
        leaving = 1 / np.maximum(mean_frames, 2)
        onward *= (leaving / onward.sum(axis=1))[:, None]
        return onward + np.diag(1 - leaving)


def _odds(unit: Unit, following: Unit) -> float:
    phases = {unit.phase, following.phase}
    if phases == {STANCE, NO_PHASE} and REST in (unit.activity, following.activity):
        # They look alike, and without this step the decoder would invent a swing between them.
        return _BOUT_END_ODDS
    if STANCE in phases and phases != {STANCE, SWING}:
        return 0.0  # a bout starts and ends with a swing
    if unit == following:
        return 1.0 if unit.phase == CYCLE else 0.0
    if phases == {SWING}:
        return 0.0
    if unit.activity == following.activity or unit.phase == NO_PHASE:
        return 1.0
    return _BOUT_END_ODDS if following.phase == NO_PHASE else _CHANGE_ODDS
