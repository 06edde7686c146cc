"""Finding the spells in which a foot is in the air."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from workbench.plugin import runs_of
from workbench_plugins.edges.cells import Cells
from workbench_plugins.edges.load import Load
from workbench_plugins.edges.settings import LONGEST_SWING_S, Settings
from workbench_plugins.edges.timing import TimedEdges, time_edges
from workbench_plugins.shared.gait_labels.checks import against_neighbours

# Shares of the peak load of the steps around. A mid-stance dip stays well above both.
_UNLOADED = 0.18
_LOADED = 0.3
_BEARS_WEIGHT, _UNEVEN = 0.06, 0.025
_LIGHTEST_STEP = 0.35  # of body weight; keeps a seated foot's fidgeting from being magnified
_SHORTEST_CONTACT_S = 0.06  # a sprinter's is about 0.09 s


@dataclass(frozen=True, eq=False)
class Swings:
    """An entry per swing in the first three."""

    lifts: TimedEdges
    landings: TimedEdges
    residual: np.ndarray  # the load left on the foot, as a share of the steps around
    pivots_s: np.ndarray  # where the load dips as in a swing, but never leaves the foot


def find_swings(load: Load, cells: Cells, settings: Settings) -> Swings:
    share = load.values / _nearby_peak(load)
    spells = _unloaded_spells(share, load)
    first, stop = spells.T
    middle = (first + stop - 1) // 2
    probes = first[:, None] + (stop - first)[:, None] * np.linspace(0.2, 0.8, 7)
    floor = np.median(load.values[probes.astype(int)], axis=1)
    lifts = time_edges(load, cells, settings, first, middle, floor, outward=-1)
    landings = time_edges(load, cells, settings, stop - 1, middle, floor, outward=1)
    duration_s = landings.times - lifts.times
    plausible = (
        (duration_s >= settings.shortest_swing_s)
        & (np.maximum(lifts.peak, landings.peak) >= _LOADED)
        & (load.moving[first] | load.moving[stop - 1])
    )
    lifts, landings = lifts.only(plausible), landings.only(plausible)
    residual = floor[plausible] + _bump(load.baseline, middle[plausible])
    peak = np.maximum(lifts.peak, landings.peak)
    # In the air the load is flat, even if some is left. On the ground it keeps changing.
    uneven = np.ptp(load.values[probes[plausible].astype(int)], axis=1) > _UNEVEN * peak
    brief = against_neighbours(landings.times - lifts.times) < 0.8
    pivot = uneven & brief & (residual > _BEARS_WEIGHT * peak)
    pivots_s = load.times[middle[plausible][pivot]]
    return Swings(lifts.only(~pivot), landings.only(~pivot), (residual / peak)[~pivot], pivots_s)


def _bump(baseline: np.ndarray, middle: np.ndarray) -> np.ndarray:
    """How far the baseline rose for one swing alone: load that it mistook for drift."""
    bump = np.zeros(len(middle))
    before, own, after = baseline[middle[:-2]], baseline[middle[1:-1]], baseline[middle[2:]]
    bump[1:-1] = np.maximum(own - np.maximum(before, after), 0)
    return bump


def _nearby_peak(load: Load) -> np.ndarray:
    """The lower of the peaks just before and just after, so standing counts beside running."""
    half = load.samples(LONGEST_SWING_S / 2)
    before, after = (
        ndimage.maximum_filter1d(load.values, 2 * half + 1, origin=origin)
        for origin in (half, -half)
    )
    return np.maximum(np.minimum(before, after), _LIGHTEST_STEP)


def _unloaded_spells(share: np.ndarray, load: Load) -> np.ndarray:
    """Rows of (first, one past last) samples."""
    if not load.has_steps:
        return np.empty((0, 2), int)
    unloaded = (share < _UNLOADED) & load.known
    shortest = load.samples(_SHORTEST_CONTACT_S)
    for first, stop in runs_of(~unloaded).tolist():
        brief = stop - first < shortest
        faint = stop - first < load.samples(0.3) and share[first:stop].max() < _LOADED
        if (brief or faint) and first > 0 and stop < len(share) and load.known[first:stop].all():
            unloaded[first:stop] = True
    spells = runs_of(unloaded)
    return spells[np.diff(spells).ravel() <= load.samples(LONGEST_SWING_S)]
