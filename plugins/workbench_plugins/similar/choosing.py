"""From overlapping matches to suggestions: the most alike wins its place, with a confidence."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.plugin import DOUBTFUL_BELOW, Job, Label, Suggestion
from workbench_plugins.similar.examples import Example

_SIZE_COST, _TEMPO_COST = 0.2, 0.1  # twice the size costs 9% of the likeness, and half the tempo 5%
_MOST_SHARED = 0.25  # of the shorter of two neighbours
_SEAM = 0.08  # neighbours whose gap is a smaller share of the shorter one meet
_SAME_GAIN, _OTHER_GAIN, _SAME_SHAPE = math.log(1.7), math.log(2.5), 0.9
_TILTED_DEG = 45.0
_NEAR_MISS = 0.1
_SUSPECT = 0.5  # the most confidence that is left where the sensors differ from the example's
# Measured on hand gestures: the likeness at which half of the matches are true, and how quickly
# that changes; and the usual error of an end, as a share of the length, by what the likeness lacks.
_EVEN_ODDS, _ODDS_WIDTH, _RIVAL_WIDTH = 0.82, 0.022, 0.02
_END_ERROR, _END_ERROR_GROWTH = 0.035, 0.45


@dataclass(frozen=True)
class Choice:
    tier: str
    least_likeness: float
    tolerance_s: float
    fault: str  # a reason to doubt every match


def suggestions_from(
    matches: np.ndarray,
    examples: Sequence[Example],
    labels: Sequence[Label],
    choice: Choice,
    job: Job,
) -> list[Suggestion]:
    """Clear of the confirmed `labels`. If there are none, the job is told why."""
    likeness, fault = _likeness(matches), choice.fault
    if len(scaled := _at_another_gain(matches)):  # they are offered, but none as sure
        likeness = _likeness(matches, float(np.median(np.sqrt(scaled["size_squared"]))))
        fault = fault or _by_size(np.median(scaled["size"]))
    reach_s = np.array([e.length_s / 2 * e.is_point for e in examples])[matches["example"]]
    spans = np.c_[matches["start_s"] - reach_s, matches["end_s"] + reach_s]
    point_reach_s = max(e.length_s / 2 * e.is_point for e in examples)
    taken = [
        (start_s - point_reach_s, end_s + point_reach_s) if start_s == end_s else (start_s, end_s)
        for _, start_s, end_s, *_ in labels
    ]
    winners = _winners(spans, likeness, sorted(taken))
    chosen = [index for index in winners if likeness[index] >= choice.least_likeness]
    if not chosen:
        job.note(_why_nothing(likeness, winners, choice.least_likeness))
        return []
    size = float(np.median((scaled if len(scaled) else matches[chosen])["size"]))
    if abs(size) >= _SAME_GAIN:
        job.note(f"The matches are {_by_size(size)}. The movement, the gain or the unit differs.")
    if np.median(matches["tilt_deg"][chosen]) > _TILTED_DEG:
        job.note("The sensor lies differently than in the example, or its offset differs.")
    names = np.array([example.label for example in examples])[matches["example"]]
    leads = _leads(chosen, spans, likeness, names)
    found = [
        _suggestion(matches[i], examples[matches["example"][i]], likeness[i], lead, choice, fault)
        for i, lead in zip(chosen, leads, strict=True)
    ]
    return _meeting(found, labels)


def _likeness(matches: np.ndarray, gain: float = 0.0) -> np.ndarray:
    sizes = (np.sqrt(matches["size_squared"]) - gain) ** 2
    return matches["shape"] * np.exp(-_SIZE_COST * sizes - _TEMPO_COST * matches["tempo"] ** 2)


def _at_another_gain(matches: np.ndarray) -> np.ndarray:
    """The matches of the example's very shape, if there are several and none is near its size."""
    same = matches[matches["shape"] >= _SAME_SHAPE]
    same = same[_winners(np.c_[same["start_s"], same["end_s"]], same["shape"], [])]
    if len(same) < 2 or np.abs(same["size"]).min() < _SAME_GAIN:
        return same[:0]
    return same if abs(np.median(same["size"])) >= _OTHER_GAIN else same[:0]


def _by_size(size: float) -> str:
    how = "stronger" if size > 0 else "weaker"
    return f"about {math.exp(abs(size)):,.0f} times {how} than the example"


def _winners(
    spans: np.ndarray, likeness: np.ndarray, taken: list[tuple[float, float]]
) -> list[int]:
    """In time order. Each may overlap its neighbours, and what is taken, only a little."""
    winners, taken = [], list(taken)
    for index in np.argsort(-likeness, kind="stable").tolist():
        start_s, end_s = spans[index].tolist()
        place = bisect_left(taken, (start_s, end_s))
        near = taken[max(0, place - 2) : bisect_left(taken, (end_s, end_s)) + 1]
        if all(
            min(end_s, b) - max(start_s, a) < _MOST_SHARED * min(end_s - start_s, b - a)
            for a, b in near
        ):
            taken.insert(place, (start_s, end_s))
            winners.append(index)
    return sorted(winners, key=lambda index: spans[index, 0])


def _leads(
    chosen: list[int], spans: np.ndarray, likeness: np.ndarray, names: np.ndarray
) -> list[tuple[float, str]]:
    """By how much each is more alike than the best match of another name there, and that name."""
    order = np.argsort(spans.mean(axis=1))
    leads = []
    for index, (first, stop) in zip(
        chosen, spans.mean(axis=1)[order].searchsorted(spans[chosen]), strict=True
    ):
        rivals = order[first:stop][names[order[first:stop]] != names[index]]
        best = rivals[likeness[rivals].argmax()] if len(rivals) else None
        leads.append((1.0, "") if best is None else (likeness[index] - likeness[best], names[best]))
    return leads


def _suggestion(
    match: np.void,
    example: Example,
    likeness: float,
    lead: tuple[float, str],
    choice: Choice,
    fault: str,
) -> Suggestion:
    error_s = example.length_s * (_END_ERROR + _END_ERROR_GROWTH * max(0.0, 1 - likeness))
    chances = {
        f"only {likeness:.0%} like the example": _chance((likeness - _EVEN_ODDS) / _ODDS_WIDTH),
        f"may be {lead[1]}": _chance(lead[0] / _RIVAL_WIDTH),
        f"its ends may be {error_s:.2g} s off": 1 / (1 + (error_s / choice.tolerance_s) ** 2),
    }
    causes = [fault] * bool(fault)
    causes += ["the sensor lies differently than in the example"] * bool(
        match["tilt_deg"] > _TILTED_DEG
    )
    confidence = float(math.prod(chances.values()))
    cuts = bool(match["cut_at_start"]), bool(match["cut_at_end"])
    at_start, at_end = (min(confidence, _SUSPECT) if causes or cut else confidence for cut in cuts)
    causes += ["the data stops at its edge"] * any(cuts)
    causes.append(min(chances, key=chances.__getitem__))
    reason = causes[0] if min(at_start, at_end) < DOUBTFUL_BELOW else ""
    times = float(match["start_s"]), float(match["end_s"])
    return Suggestion(choice.tier, *times, example.label, at_start, at_end, reason)


def _chance(log_odds: float) -> float:
    return 0.5 + math.tanh(log_odds / 2) / 2


def _meeting(found: list[Suggestion], labels: Sequence[Label]) -> list[Suggestion]:
    """Neighbours that overlap, or nearly touch, share a boundary. Confirmed labels do not move."""
    items: list[Label | Suggestion] = sorted([*found, *labels], key=lambda i: i.start_s + i.end_s)
    for index in range(1, len(items)):
        left, right = items[index - 1 : index + 1]
        shorter_s = min(left.end_s - left.start_s, right.end_s - right.start_s)
        if right.start_s - left.end_s >= _SEAM * shorter_s:
            continue
        seam_s = (left.end_s + right.start_s) / 2
        if isinstance(left, Label) or left.start_s == left.end_s:
            seam_s = left.end_s
        elif isinstance(right, Label) or right.start_s == right.end_s:
            seam_s = right.start_s
        if isinstance(left, Suggestion) and left.start_s < left.end_s:
            items[index - 1] = left._replace(end_s=seam_s)
        if isinstance(right, Suggestion) and right.start_s < right.end_s:
            items[index] = right._replace(start_s=seam_s)
    return [item for item in items if isinstance(item, Suggestion) and item.start_s <= item.end_s]


def _why_nothing(likeness: np.ndarray, unlabelled: list[int], least: float) -> str:
    text = f"Nothing unlabelled here is {least:.0%} like an example"
    if likeness[unlabelled].max(initial=0) >= least - _NEAR_MISS:
        return f"{text}. A lower likeness would find something."
    if likeness.max(initial=0) >= least - _NEAR_MISS:
        return f"{text}. All that comes close has a label already."
    return f"{text}. If it should, check that the sensors were worn as in the example."
