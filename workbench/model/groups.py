"""Several labels and suggestions, on any tiers, that are picked out together."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from workbench.model import gait, spans
from workbench.model.labels import TIME_DIGITS, Label, Suggestion
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet, Shown
from workbench.model.spans import Spans
from workbench.model.track import reach, rows_by_tier

# Only tiers, times and names, in time order. So a suggestion stays in it once it is accepted.
Group = Rows[Suggestion]
NONE: Group = Rows.of()


def plain(items: Rows[Any]) -> Group:
    return items.recast(lambda item: Suggestion(*item[:4])) if items else NONE


def of(items: Iterable[Shown]) -> Group:
    return Rows.of(Suggestion(*item[:4]) for item in items).in_order()


def union(first: Group, second: Group) -> Group:
    return Rows.joined([first, without(second, first)]).in_order()


def without(group: Group, others: Group) -> Group:
    return group[~holds(others, group)]


def holds(group: Group, items: Rows[Any]) -> np.ndarray:
    """Which of the labels or suggestions are in a group."""
    return group.find(plain(items)) >= 0


def touching(sheet: Sheet, tiers: Iterable[str], start_s: float, end_s: float) -> Group:
    tracks = (tracks[tier] for tier in tiers for tracks in (sheet.labels, sheet.pending))
    return Rows.joined(plain(track.part(start_s, end_s)) for track in tracks).in_order()


def within(sheet: Sheet, tiers: Iterable[str], start_s: float, end_s: float) -> Group:
    """What shares more than an end with a span, and the points in it."""
    near = touching(sheet, tiers, start_s, end_s)
    return near[((near.starts < end_s) & (near.ends > start_s)) | (near.starts == near.ends)]


def still_shown(sheet: Sheet, group: Group) -> Group:
    if not group:
        return group
    return group[holds(touching(sheet, rows_by_tier(group), *group.hull()), group)]


def members(sheet: Sheet, tier: str, group: Group) -> tuple[Rows[Label], Rows[Suggestion]]:
    """A group's confirmed labels on one tier, and its waiting suggestions there."""
    span = group.hull()
    labels, waiting = sheet.labels[tier].part(*span), sheet.pending[tier].part(*span)
    return labels[holds(group, labels)], waiting[holds(group, waiting)]


def with_phases(sheet: Sheet, group: Group) -> Group:
    """A bout takes its steps along."""
    for tier, bouts in rows_by_tier(group).items():
        if tier in gait.PHASE_OF:
            phases = touching(sheet, [gait.PHASE_OF[tier]], *bouts.hull())
            group = union(group, phases[spans.holds(reach(bouts), phases.starts, phases.ends)])
    return group


def overlapping(time: Spans, items: Rows[Any]) -> np.ndarray:
    """Which items share more than an end with some of this time."""
    return time[:, 1].searchsorted(items.starts, "right") < time[:, 0].searchsorted(items.ends)


def shifted(group: Group, by_s: float) -> Group:
    moved: Group = Rows(group.table.copy(), group.wordings)
    for edges in (moved.starts, moved.ends):
        edges[:] = (edges + by_s).round(TIME_DIGITS)
    return moved
