"""One unbroken part of one insole, from its readings to labels."""

from __future__ import annotations

from typing import NamedTuple

from workbench.plugin import Job, Side, Signal, Suggestion, phase_tier
from workbench_plugins.edges.cells import prepare_cells
from workbench_plugins.edges.confidence import rate_swings
from workbench_plugins.edges.health import SOME_DEAD, insole_faults
from workbench_plugins.edges.load import foot_load
from workbench_plugins.edges.settings import Settings
from workbench_plugins.edges.swings import find_swings
from workbench_plugins.edges.weak_cells import with_weak_cells_raised
from workbench_plugins.shared.gait_labels import Fault, Protocol, label_foot


class Reading(NamedTuple):
    suggestions: list[Suggestion]
    faults: list[Fault]
    has_dead_cells: bool


def read_insole(
    insole: Signal, side: Side, protocol: Protocol, settings: Settings, job: Job
) -> Reading | None:
    """None if the insole holds too little to say anything."""
    cells = prepare_cells(insole, settings)
    if cells is None:
        return None
    job.progress(0.5)
    load = foot_load(cells, settings)
    swings = find_swings(load, cells, settings)
    job.progress(0.7)
    if raised := with_weak_cells_raised(cells, swings):
        job.note(f"A heel or toe cell of the {side} insole is weak, and was amplified.")
        cells, load = raised, foot_load(raised, settings)
        swings = find_swings(load, cells, settings)
    job.progress(0.9)
    for time_s in swings.pivots_s.tolist():
        if protocol.at(time_s).stepping:
            job.doubt(phase_tier(side), time_s, 0.6, "the foot nearly unloads: a step or a pivot")
    steps = rate_swings(swings, load)
    faults = insole_faults(cells, load, bool(steps), side)
    labels = label_foot(steps, load.masks(), protocol, side)
    return Reading(labels, faults, cells.dead_share >= SOME_DEAD)
