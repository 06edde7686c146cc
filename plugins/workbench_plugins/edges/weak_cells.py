"""Cells that are too weak to count in the load, although they touch the ground first or last."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from workbench_plugins.edges.cells import Cells
from workbench_plugins.edges.swings import Swings

_WEAK = 0.5  # of the usual cell's span
_CREEP_S = 0.025  # any cell takes this long to return to zero
_LOADED = 0.25  # of the cell's own span
_MOST_SWINGS = 300


def with_weak_cells_raised(cells: Cells, swings: Swings) -> Cells | None:
    """None unless a weak cell is loaded at one end of most swings, and free in their middle."""
    weak = np.flatnonzero((cells.spans > 0) & (cells.spans < _WEAK) & (cells.weights > 0))
    if not len(weak) or len(swings.residual) < 3:
        return None
    every = 1 + len(swings.residual) // _MOST_SWINGS
    lifts_s, landings_s = swings.lifts.times[::every], swings.landings.times[::every]
    probes_s = np.linspace(lifts_s + _CREEP_S, landings_s - 1 / cells.rate_hz, 9)
    rows = np.searchsorted(cells.times, probes_s).clip(0, len(cells.times) - 1)
    readings = cells.values[rows][..., weak] / cells.spans[weak]
    loads = np.median(readings - np.median(readings[2:-2], axis=0), axis=1)
    raised = weak[np.maximum(loads[0], loads[-1]) > _LOADED]
    if not len(raised):
        return None
    gains = np.ones(len(cells.spans), np.float32)
    gains[raised] = 1 / cells.spans[raised]
    return replace(cells, values=cells.values * gains, spans=cells.spans * gains)
