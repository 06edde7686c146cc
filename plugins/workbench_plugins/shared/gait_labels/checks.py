"""Confidence checks that hold for any sensor, and how checks combine.

A confidence is the chance that an edge needs no correction. The levels follow how often edges
like it were wrong in real walks.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.plugin import DOUBTFUL_BELOW, LONGEST_STANCE_S
from workbench_plugins.shared.gait_labels.foot import Boundary

SURE = 0.999
_PAYS_BELOW = 0.89  # a reason makes a stop in the queue, and above this few would find an error
CUT_STANCE = 1.2  # times the next stance: less contact at the data's end is a walk cut short
_NEIGHBOURS = 3  # steps on each side that say what is usual

Checks = dict[str, np.ndarray]  # a confidence for each edge, by the reason it would give


def rhythm_checks(lifts_s: np.ndarray, landings_s: np.ndarray) -> tuple[Checks, Checks, Checks]:
    """The duration of each swing, of the stance before it, and of the stance after it."""
    swing = against_neighbours(landings_s - lifts_s)
    stance_s = lifts_s[1:] - landings_s[:-1]
    pause = stance_s > LONGEST_STANCE_S
    stance = np.ones(len(stance_s))
    stance[~pause] = against_neighbours(stance_s[~pause])
    before, after = (
        {
            "unusually short stance": falling(1 / ratio, 1.25, 1.9),
            "unusually long stance": falling(ratio, 1.25, 3.2),
        }
        for ratio in (np.r_[1, stance], np.r_[stance, 1])
    )
    own = {
        "unusually short swing": falling(1 / swing, 1.08, 1.55),
        "unusually long swing": falling(swing, 1.1, 1.55),
    }
    return own, before, after


def bout_checks(
    lifts_s: np.ndarray, landings_s: np.ndarray, times: np.ndarray
) -> tuple[Checks, Checks]:
    """For lifts and landings. From and to standing, weight shifts slowly and the foot may slide."""
    stances_s = lifts_s[1:] - landings_s[:-1]
    pause = stances_s > LONGEST_STANCE_S
    cut_s = CUT_STANCE * stances_s[[0, -1]] if len(stances_s) else np.zeros(2)
    starts, stops = [lifts_s[0] - times[0], times[-1] - landings_s[-1]] > cut_s
    return (
        {"first step of a series": np.where(np.r_[starts, pause], 0.97, SURE)},
        {"last step of a series": np.where(np.r_[pause, stops], 0.93, SURE)},
    )


def gap_check(gap_s: np.ndarray) -> Checks:
    return {"data is missing at this moment": falling(gap_s, 0.02, 0.1)}


def falling(measure: np.ndarray, harmless: float, doubtful: float) -> np.ndarray:
    """`SURE` up to `harmless`, `DOUBTFUL_BELOW` at `doubtful`, and on towards zero."""
    excess = np.maximum(measure - harmless, 0) / (doubtful - harmless)
    return np.maximum(SURE / (1 + (SURE / DOUBTFUL_BELOW - 1) * excess**2), 0.05)


def against_neighbours(values: np.ndarray) -> np.ndarray:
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


def weakest(times: np.ndarray, checks: Checks) -> list[Boundary]:
    """Each edge with the lowest confidence that any check gives it."""
    reasons, table = list(checks), np.array(list(checks.values()))
    lowest = table.min(axis=0).round(3).tolist()
    return [
        Boundary(time_s, confidence, reasons[check] if confidence < _PAYS_BELOW else "")
        for time_s, confidence, check in zip(
            times.tolist(), lowest, table.argmin(axis=0).tolist(), strict=True
        )
    ]
