"""The waiting boundaries that deserve a look."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from workbench.model import gait
from workbench.model.draft import confidences
from workbench.model.sheet import Sheet
from workbench.model.track import times_of

DOUBTFUL_BELOW = 0.7
_ENDS = ("start", "end")


class Doubt(NamedTuple):
    time_s: float
    tier: str
    confidence: float | None  # none for a place that no plugin doubted
    reason: str


def doubts(sheet: Sheet, tiers: Iterable[str]) -> list[Doubt]:
    """In time order, and each boundary once. One that a label ends or starts at is settled."""
    groups: dict[str, dict[float, Doubt]] = {}
    # Phases come last, so that they speak for a boundary they share with an activity.
    for tier in sorted(tiers, key=lambda name: name in gait.ACTIVITY_OF):
        found, items = groups.setdefault(gait.group_of(tier), {}), sheet.pending[tier].items
        items = items[confidences(items) < DOUBTFUL_BELOW]
        reasons, reason = items.classes(lambda item: item.reason)
        times = times_of(items).ravel()
        levels = np.stack([items.numbers(f"{end}_confidence") for end in _ENDS], axis=1).ravel()
        open_ = (levels < DOUBTFUL_BELOW) & ~settled(sheet, tier, times)
        columns = (column[open_].tolist() for column in (times, levels, reason.repeat(2)))
        for time_s, confidence, place in zip(*columns, strict=True):
            why = reasons[place] or (found[time_s].reason if time_s in found else "low confidence")
            found[time_s] = Doubt(time_s, tier, confidence, why)
    return sorted(doubt for found in groups.values() for doubt in found.values())


def settled(sheet: Sheet, tier: str, times: np.ndarray) -> np.ndarray:
    return sheet.labels[tier].index_at(times) >= 0
