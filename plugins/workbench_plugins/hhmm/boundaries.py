"""Where exactly each boundary of a path goes, how likely it is to be right, and why not."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d, gaussian_filter1d, maximum_filter1d
from scipy.signal import find_peaks

from workbench.plugin import LONGEST_STANCE_S, REST, STANCE, SWING, WORTH_A_LOOK_BELOW
from workbench_plugins.hhmm.feet import Foot
from workbench_plugins.hhmm.inference import LANDING, LIFT, boundary_kinds
from workbench_plugins.hhmm.states import NO_PHASE, RATE_HZ, TOLERANCE_FRAMES, States, Unit
from workbench_plugins.shared.learner.decoding import Reading, centred

MISSING_STEP, NEAR_GAP = "a step may be missing here", "near a data gap"
FIRST_STEP, LAST_STEP = "first step of a series", "last step of a series"

_WINDOW = 2 * TOLERANCE_FRAMES + 1
_HARMLESS_GAP_S = 0.1
# A step saves effort only if its ends are right more often than not. The limit is a share of a
# typical step's chance, so that an unfamiliar sensor or gait does not lose its ordinary steps.
_WORTH_SUGGESTING = 0.5
# Scores as flat as are best for decoding understate the odds of a clear boundary. Squared, and
# with this allowance for steps that are labelled otherwise, they match those of new people.
_ALLOWANCE = 0.6
_STEP_FRAMES = round(0.8 * RATE_HZ)  # holds a swing's two ends, but no two swings
# The networks seldom believe in both ends of a faint step. Where they expect this many lifts and
# landings beyond those suggested, a step is missing half the time. The odds grow with this power.
_EVEN_ODDS_AT, _ODDS_POWER = 0.8, 1.5
_NEGLIGIBLE = 0.01
_RESTING = Unit(REST, NO_PHASE)


class FrameBoundary(NamedTuple):
    frame: int
    confidence: float = 1.0
    reason: str = ""


def segmented(
    reading: Reading, states: States, foot: Foot
) -> tuple[list[Unit], list[FrameBoundary]]:
    """The units in order, and the boundaries around them, the foot's own ends included."""
    path = reading.path
    kinds = boundary_kinds(states, path[:-1], path[1:])
    changes = np.flatnonzero(kinds >= 0) + 1
    visited = [states.units[index] for index in states.unit_of[path[np.r_[0, changes]]]]
    units, real = _with_pauses_joined(visited)
    kinds = kinds[changes[real] - 1]
    chances = _chances(reading, foot)
    frames = centred([0, *changes[real].tolist(), len(path)], kinds, chances, TOLERANCE_FRAMES)
    if reading.on_time is not None:
        units, real = _with_pauses_joined(_without_long_shots(units, chances[frames, kinds]))
        frames, kinds = [frames[index] for index in real], kinds[real]
    edges = [0, *frames, len(path)]
    units = _with_pause_rule(units, edges)

    timing = chances[frames, kinds]
    if reading.on_time is not None:
        timing = _ALLOWANCE * timing**2 / (_ALLOWANCE * timing**2 + (1 - timing) ** 2)
    gap_s = maximum_filter1d(foot.gap_s, _WINDOW)[frames]
    # Within a gap, a boundary is as likely to be anywhere as the window's share of it.
    measured = np.minimum(1, _HARMLESS_GAP_S / np.maximum(gap_s, 1e-9))
    inner = []
    for index, confidence in enumerate((timing * measured).tolist()):
        reason = ""
        if confidence < WORTH_A_LOOK_BELOW:
            by_gap = measured[index] ** 2 < timing[index]
            reason = NEAR_GAP if by_gap else _place_in_bout(units, index)
        inner.append(FrameBoundary(edges[index + 1], confidence, reason))
    return units, [FrameBoundary(0), *inner, FrameBoundary(len(path) - 1)]


def missing_steps(
    reading: Reading, foot: Foot, boundaries: list[FrameBoundary]
) -> list[FrameBoundary]:
    """The middle of each step that may have been left out, with the chance that there is none."""
    # The networks' own belief counts, since the graph all but rules out a lone step in a rest.
    expected = reading.boundaries[:, [LIFT, LANDING]].sum(axis=1)
    if reading.on_time is not None:
        expected = reading.on_time / _WINDOW
    suggested = np.zeros(len(expected), bool)
    suggested[[boundary.frame for boundary in boundaries[1:-1]]] = True
    # Any closer to a boundary, it is the spread of that one.
    expected = expected * ~(maximum_filter1d(suggested, 2 * _WINDOW + 1) | foot.missing)
    smooth = gaussian_filter1d(expected, _STEP_FRAMES / 4, mode="constant")
    middles = find_peaks(smooth, distance=_STEP_FRAMES)[0]
    totals = np.append(0, expected.cumsum(dtype=float))
    window = np.clip([middles - _STEP_FRAMES // 2, middles + _STEP_FRAMES // 2], 0, len(expected))
    odds = ((totals[window[1]] - totals[window[0]]) / _EVEN_ODDS_AT) ** _ODDS_POWER
    return [
        FrameBoundary(frame, 1 / (1 + own), MISSING_STEP)
        for frame, own in zip(middles.tolist(), odds.tolist(), strict=True)
        if own > _NEGLIGIBLE
    ]


def _chances(reading: Reading, foot: Foot) -> np.ndarray:
    """By frame and kind, the chance that a boundary put there needs no correction."""
    chances = convolve1d(reading.boundaries, np.ones(_WINDOW), axis=0, mode="constant")
    np.minimum(chances, 1, out=chances)
    if reading.on_time is not None:
        # The graph knows the order of events, and the networks how labels scatter around them.
        for kind in (LIFT, LANDING):
            chances[:, kind] = (chances[:, kind] + reading.on_time * ~foot.missing) / 2
    return chances


def _without_long_shots(units: list[Unit], chances: np.ndarray) -> list[Unit]:
    """A swing that would likely cost more to correct than to add becomes part of a pause."""
    steps: dict[str, dict[int, float]] = defaultdict(dict)
    for index, unit in enumerate(units[1:-1], 1):
        if unit.phase == SWING:
            steps[unit.activity][index] = chances[index - 1 : index + 1].mean()
    kept = list(units)
    for activity, own in steps.items():
        limit = _WORTH_SUGGESTING * np.median(list(own.values()))
        for index, chance in own.items():
            if chance < limit and _is_pause(units[index - 1]) and _is_pause(units[index + 1]):
                kept[index] = Unit(activity, STANCE)
    return kept


def _is_pause(unit: Unit) -> bool:
    return unit == _RESTING or unit.phase == STANCE


def _with_pauses_joined(visited: list[Unit]) -> tuple[list[Unit], list[int]]:
    """A stance and a rest in a row are one rest. Also gives the boundaries that remain."""
    units, real = visited[:1], []
    for index, unit in enumerate(visited[1:]):
        if _is_pause(units[-1]) and _is_pause(unit):
            units[-1] = _RESTING
        else:
            units.append(unit)
            real.append(index)
    return units, real


def _with_pause_rule(units: list[Unit], edges: list[int]) -> list[Unit]:
    """A pause between swings is a stance if it is short and a rest if not, however it looks."""
    ruled = list(units)
    for index, unit in enumerate(units):
        short = edges[index + 1] - edges[index] <= LONGEST_STANCE_S * RATE_HZ
        if unit.phase == STANCE and not short:
            ruled[index] = _RESTING
        elif unit.activity == REST and short and 0 < index < len(units) - 1:
            before, after = units[index - 1], units[index + 1]
            if before == after and before.phase == SWING:
                ruled[index] = Unit(before.activity, STANCE)
    return ruled


def _place_in_bout(units: list[Unit], before: int) -> str:
    """The reason for doubting the timing of the boundary after unit number `before`."""
    swing = before if units[before].phase == SWING else before + 1
    if units[swing].phase != SWING:
        return "unsure boundary"
    if swing > 0 and units[swing - 1].phase == NO_PHASE:
        return FIRST_STEP
    if swing + 1 < len(units) and units[swing + 1].phase == NO_PHASE:
        return LAST_STEP
    return "unsure landing" if swing == before else "unsure lift"
