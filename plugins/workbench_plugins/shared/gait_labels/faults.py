"""What is wrong with a foot's sensor, and what that means for its suggestions."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from workbench.plugin import (
    LONGEST_STANCE_S,
    SWING,
    Job,
    Side,
    Suggestion,
    activity_tier,
    phase_tier,
    runs_of,
)

SUSPECT, BLIND = 0.3, 0.1  # confidences where a sensor misleads, and where it shows nothing
_MARGIN_S = 0.5  # a sensor that fails in mid-step spoils that step too


class Fault(NamedTuple):
    side: Side
    reason: str  # in a few words, for the queue; empty if no suggestion suffers
    note: str  # in a sentence, with what to do
    start_s: float = -math.inf
    end_s: float = math.inf
    confidence: float = SUSPECT
    spoils: Literal["all", "lifts", "landings"] = "all"


def with_faults(
    suggestions: Iterable[Suggestion], faults: Iterable[Fault], job: Job
) -> list[Suggestion]:
    """Tell the user of each fault, and doubt the boundaries that it touches.

    Where faults overlap, the first gives the reason, so list causes before symptoms.
    """
    items, faults = list(suggestions), list(faults)
    for fault in faults:
        job.note(fault.note)
    if not any(fault.reason for fault in faults):
        return items
    times = np.array([item[1:3] for item in items]).reshape(-1, 2)
    tiers = np.array([item.tier for item in items], str)
    is_swing = np.array([item.label == SWING for item in items], bool)
    for fault in (fault for fault in reversed(faults) if fault.reason):
        own = np.isin(tiers, [activity_tier(fault.side), phase_tier(fault.side)])
        hit = own[:, None] & (times >= fault.start_s) & (times <= fault.end_s)
        if fault.spoils == "all":
            shared_s = np.diff(times.clip(fault.start_s, fault.end_s))[:, 0]
            hit[own & (2 * shared_s > np.diff(times)[:, 0])] = True
            hit[:, 0] |= own & (times[:, 0] < fault.start_s) & (times[:, 1] > fault.end_s)
            hit = own[:, None] & np.isin(times, times[hit])  # for every label that meets there
        else:
            hit &= np.isin(times, times[own & is_swing, int(fault.spoils == "landings")])
        for row in np.flatnonzero(hit.any(axis=1)).tolist():
            item, (start, end) = items[row], np.where(hit[row], fault.confidence, 1.0).tolist()
            items[row] = item._replace(
                start_confidence=min(item.start_confidence, start),
                end_confidence=min(item.end_confidence, end),
                reason=fault.reason,
            )
    return items


def frozen(values: np.ndarray, rate_hz: float) -> np.ndarray:
    """Where no column changes at all, for longer than a stance or from start to end.

    A live sensor has noise, and a body sways.
    """
    mask = np.zeros(len(values), bool)
    spells = runs_of((values[1:] == values[:-1]).all(axis=1))
    least = min(LONGEST_STANCE_S * rate_hz, len(values) - 1)
    for first, stop in spells[np.diff(spells)[:, 0] >= least].tolist():
        mask[first : stop + 1] = True
    return mask


def wherever(mask: np.ndarray, times: np.ndarray, fault: Fault) -> list[Fault]:
    """The fault for each spell of the mask. Its note's `{when}` says when that is."""
    spans = times[runs_of(mask) - [0, 1]]
    if not len(spans):
        return []
    when = f"from {spans[0, 0]:.0f} s to {spans[0, 1]:.0f} s"
    if len(spans) > 1:
        when = f"{len(spans)} times, first {when}"
    note = fault.note.format(when=when)
    return [
        fault._replace(note=note, start_s=start_s - _MARGIN_S, end_s=end_s + _MARGIN_S)
        for start_s, end_s in spans.tolist()
    ]
