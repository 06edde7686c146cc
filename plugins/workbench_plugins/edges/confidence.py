"""How far each edge can be trusted, and why not."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench_plugins.edges.load import Load
from workbench_plugins.edges.settings import LONGEST_STANCE_S
from workbench_plugins.edges.swings import Swings
from workbench_plugins.edges.timing import TimedEdges

SURE = 0.98
DOUBTFUL = 0.7  # below this, a reason is given
_NEIGHBOURS = 3  # steps on each side that say what is usual

Checks = dict[str, np.ndarray]  # a confidence for each edge, by the reason it would give


class Boundary(NamedTuple):
    time_s: float
    confidence: float = 1.0
    reason: str = ""


class Step(NamedTuple):
    lift: Boundary
    landing: Boundary
    peak: float  # of the heavier contact beside it


def rate_swings(swings: Swings, load: Load) -> list[Step]:
    """Each edge gets the lowest confidence that any check gives it."""
    lifts, landings = swings.lifts, swings.landings
    if not len(lifts.times):
        return []
    swing = _against_neighbours(landings.times - lifts.times)
    stance_s = lifts.times[1:] - landings.times[:-1]
    pause = stance_s > LONGEST_STANCE_S
    stance = np.ones(len(stance_s))
    stance[~pause] = _against_neighbours(stance_s[~pause])
    both = {
        "foot barely unloads": _falling(swings.residual, 0.03, 0.08),
        "unusually short swing": _falling(1 / swing, 1.15, 1.35),
        "unusually long swing": _falling(swing, 1.15, 1.4),
    }
    lift_checks = _edge_checks(lifts, np.r_[1, stance], load) | both
    landing_checks = _edge_checks(landings, np.r_[stance, 1], load) | both
    # From and to standing, the weight shifts slowly and the foot may slide.
    lift_checks["first step of a bout"] = np.where(np.r_[True, pause], 0.65, SURE)
    landing_checks["last step of a bout"] = np.where(np.r_[pause, True], 0.65, SURE)
    peaks = np.maximum(lifts.peak, landings.peak).tolist()
    return list(map(Step, _weakest(lifts, lift_checks), _weakest(landings, landing_checks), peaks))


def _edge_checks(edges: TimedEdges, stance: np.ndarray, load: Load) -> Checks:
    # At a low rate every edge spreads over a sample or so, which says nothing about this one.
    spread_s = edges.spread_s - 1 / load.rate_hz
    return {
        "data stops during this swing": np.where(edges.cut, 0.2, SURE),
        "edge falls in a data gap": _falling(edges.gap_s, 0.03, 0.07),
        "load changes only gradually": _falling(spread_s, 0.07, 0.12),
        "noisy signal": _falling(load.noise / edges.peak, 0.015, 0.035),
        "very light contact": _falling(1 / _against_neighbours(edges.peak), 1.6, 2.5),
        "unusually short stance": _falling(1 / stance, 1.25, 1.6),
        "unusually long stance": _falling(stance, 1.25, 1.6),
    }


def _falling(measure: np.ndarray, harmless: float, doubtful: float) -> np.ndarray:
    """`SURE` up to `harmless`, `DOUBTFUL` at `doubtful`, and on towards zero."""
    excess = np.maximum(measure - harmless, 0) / (doubtful - harmless)
    return np.maximum(SURE / (1 + (SURE / DOUBTFUL - 1) * excess**2), 0.05)


def _against_neighbours(values: np.ndarray) -> np.ndarray:
    """Each value over what is usual before or after it, whichever is closer.

    A change of pace then raises no doubt, and a lone odd step does.
    """
    if len(values) < 2:
        return np.ones(len(values))
    values = np.maximum(values, 1e-6)
    windows = sliding_window_view(np.pad(values, _NEIGHBOURS, "reflect"), _NEIGHBOURS)
    usual = np.median(windows, axis=1)
    before, after = values / usual[: len(values)], values / usual[_NEIGHBOURS + 1 :]
    return np.where(abs(np.log(before)) < abs(np.log(after)), before, after)


def _weakest(edges: TimedEdges, checks: Checks) -> list[Boundary]:
    reasons, table = list(checks), np.array(list(checks.values()))
    lowest = table.min(axis=0).round(2).tolist()
    return [
        Boundary(time_s, confidence, reasons[check] if confidence < DOUBTFUL else "")
        for time_s, confidence, check in zip(
            edges.times.tolist(), lowest, table.argmin(axis=0).tolist(), strict=True
        )
    ]
