"""The waiting boundaries that deserve a look."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from workbench.model import gait
from workbench.model.sheet import Sheet

DOUBTFUL_BELOW = 0.7


class Doubt(NamedTuple):
    time_s: float
    tier: str
    confidence: float | None  # none for a place that no plugin doubted
    reason: str


def doubts(sheet: Sheet, tiers: Iterable[str]) -> list[Doubt]:
    """In time order, and each boundary once. One that a label ends or starts at is settled."""
    found: dict[tuple[str, float], Doubt] = {}
    # Phases come last, so that they speak for a boundary they share with an activity.
    for tier in sorted(tiers, key=lambda name: name in gait.ACTIVITY_OF):
        group = gait.group_of(tier)
        for item in [i for i in sheet.pending[tier].items if min(i[4], i[5]) < DOUBTFUL_BELOW]:
            for time_s, confidence in zip(item[1:3], item[4:6], strict=True):
                if confidence >= DOUBTFUL_BELOW or is_settled(sheet, tier, time_s):
                    continue
                known = found.get((group, time_s))
                reason = item.reason or (known.reason if known else "low confidence")
                found[group, time_s] = Doubt(time_s, tier, confidence, reason)
    return sorted(found.values())


def is_settled(sheet: Sheet, tier: str, time_s: float) -> bool:
    return bool(sheet.labels[tier].touching(time_s, time_s))
