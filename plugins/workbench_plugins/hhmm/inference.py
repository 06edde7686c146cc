"""A model's reading of one foot, within the activities that the tasks allow."""

from __future__ import annotations

import numpy as np

from workbench.plugin import CYCLE, SWING, Job
from workbench_plugins.hhmm.feet import Foot
from workbench_plugins.hhmm.states import States
from workbench_plugins.shared.learner.decoding import Graph, Reading, Scorer, read
from workbench_plugins.shared.markov import Transitions

LIFT, LANDING, OTHER = KINDS = range(3)
_FORBIDDEN = -1e6


def boundary_kinds(states: States, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The kind of boundary that each step between states is, or -1 within a phase."""
    swinging = np.array([unit.phase == SWING for unit, _ in states.names])
    opening = np.array([step == 0 for _, step in states.names])
    within = (sources == targets) | (
        ~opening[targets] & (states.unit_of[sources] == states.unit_of[targets])
    )
    return np.select([within, swinging[targets], swinging[sources]], [-1, LIFT, LANDING], OTHER)


def graph_of(states: States, transitions: np.ndarray) -> Graph:
    steps = Transitions.of(transitions)
    kinds = boundary_kinds(states, steps.sources, steps.targets)
    # A phase is weighed as a whole, but only their states part one cycle from the next.
    cycling = [unit.phase == CYCLE for unit, _ in states.names]
    pools = np.where(cycling, len(states.units) + np.arange(len(states)), states.unit_of)
    return Graph(steps, kinds, len(KINDS), pools, states.activity_of)


def read_foot(
    foot: Foot, scorer: Scorer, graph: Graph, weight: float, allowed: np.ndarray, job: Job
) -> Reading:
    def score(first: int, stop: int) -> tuple[np.ndarray, np.ndarray | None]:
        scores, on_time = scorer(first, stop)
        scores[foot.missing[first:stop]] = 0  # a gap speaks for no state
        scores[~allowed[first:stop, graph.names]] = _FORBIDDEN
        return scores, on_time

    return read(score, len(foot.times), graph, weight, job)
