"""How far each edge can be trusted, and why not."""

from __future__ import annotations

import numpy as np

from workbench_plugins.edges.load import Load
from workbench_plugins.edges.swings import Swings
from workbench_plugins.edges.timing import TimedEdges
from workbench_plugins.shared.gait_labels import DetectedStep
from workbench_plugins.shared.gait_labels.checks import (
    SURE,
    Checks,
    against_neighbours,
    bout_checks,
    falling,
    gap_check,
    rhythm_checks,
    weakest,
)

_PEDAL_STROKE = 0.6  # of body weight, most of which a cyclist puts on the saddle


def rate_swings(swings: Swings, load: Load) -> list[DetectedStep]:
    """Each edge gets the lowest confidence that any check gives it."""
    lifts, landings = swings.lifts, swings.landings
    if not len(lifts.times):
        return []
    swing, before, after = rhythm_checks(lifts.times, landings.times)
    first, last = bout_checks(lifts.times, landings.times, load.times)
    both = {"weight stays on the foot": falling(swings.residual, 0.03, 0.08)} | swing
    lifted = weakest(lifts.times, _edge_checks(lifts, load) | before | both | first)
    landed = weakest(landings.times, _edge_checks(landings, load) | after | both | last)
    light = (np.maximum(lifts.peak, landings.peak) < _PEDAL_STROKE).tolist()
    return list(map(DetectedStep, lifted, landed, light))


def _edge_checks(edges: TimedEdges, load: Load) -> Checks:
    return {
        "data stops during this swing": np.where(edges.cut, 0.2, SURE),
        **gap_check(edges.gap_s),
        "load changes only gradually": np.maximum(falling(edges.lingering, 0.002, 0.007), 0.4),
        "noisy signal": falling(load.noise / edges.peak, 0.015, 0.035),
        # Standing, before and after a bout, halves the load.
        "very light contact": falling(1 / against_neighbours(edges.peak), 2.2, 3.5),
    }
