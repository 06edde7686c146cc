"""Accepting and rejecting suggestions."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from workbench.model import gait, spans
from workbench.model.doubts import open_doubts
from workbench.model.draft import Draft
from workbench.model.labels import PASSED, Suggestion
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet
from workbench.model.spans import Spans
from workbench.model.track import Track, reach

Units = Rows[Suggestion]
Choice = Callable[[Units], np.ndarray]  # which of them


def pending_units(
    sheet: Sheet, tier: str, start_s: float = -np.inf, end_s: float = np.inf
) -> Units:
    """What there is to decide on in a tier's group, touching a span, in time order.

    For a foot, that is each phase, and each stretch of activity with no pending phase under it.
    """
    top, *below = gait.tiers_with(tier)
    units = sheet.pending[top].part(start_s, end_s)
    for phase_tier in below:
        phases = sheet.pending[phase_tier]
        bare = units.outside(phases.covered(*units.hull())) if units else units
        bare = bare[(bare.ends >= start_s) & (bare.starts <= end_s)]
        units = Rows.joined([bare, phases.part(start_s, end_s)]).in_order()
    return units


def pending_confidences(sheet: Sheet) -> np.ndarray:
    """Of all units that wait, as accepting by confidence judges them."""
    groups = set(map(gait.group_of, sheet.pending))
    return sheet.confidences(Rows.joined(pending_units(sheet, group) for group in groups))


def pending_count(sheet: Sheet) -> int:
    """How many units wait in all, counted without listing the phases."""
    count = 0
    for tier, track in sheet.pending.items():
        if tier in gait.PHASE_OF:
            count += _bare_count(track, sheet.pending[gait.PHASE_OF[tier]])
        else:
            count += len(track)
    return count


@lru_cache(2)  # an edit leaves the other foot's tracks as they are
def _bare_count(activities: Track[Suggestion], phases: Track[Suggestion]) -> int:
    return len(activities.items.outside(phases.covered()))


def overlaps(start_s: float, end_s: float) -> Choice:
    """Chooses what shares more than an end with a span, and the points in it."""
    return lambda units: (
        ((units.starts < end_s) & (units.ends > start_s))
        | ((start_s <= units.starts) & (units.starts == units.ends) & (units.ends <= end_s))
    )


def accept(draft: Draft, tier: str, start_s: float, end_s: float, choice: Choice) -> Units:
    """Confirm the chosen units of a tier's group. Returns them."""
    chosen, within = _chosen(draft.sheet, tier, start_s, end_s, choice)
    if chosen:
        within = spans.subtract(within, _unseen_doubts(draft, tier, chosen))
        draft.aim_at(*chosen.hull())
    # Phases go first, because a confirmed rest would hide those under it.
    for member in reversed(gait.tiers_with(tier)):
        draft.confirm(member, within)
    return chosen


def pass_stop(draft: Draft, tier: str, start_s: float, end_s: float) -> Units:
    """Dismiss a span's doubts, and accept the units that it touches unless they have others."""
    tiers = gait.tiers_with(tier)
    for member in tiers:
        draft.mark(member, PASSED, reach([Suggestion(member, start_s, end_s, "")]))

    def undoubted(units: Units) -> np.ndarray:
        times = open_doubts(draft.sheet, tiers, *units.hull()).starts
        return times.searchsorted(units.starts) == times.searchsorted(units.ends, "right")

    return accept(draft, tier, start_s, end_s, undoubted)


def _unseen_doubts(draft: Draft, tier: str, chosen: Units) -> Spans:
    """Around those in the empty time between units. Accepting the units says nothing of them."""
    tiers = gait.tiers_with(tier)
    if not any(draft.sheet.doubted[member] for member in tiers):
        return spans.merged()
    points = open_doubts(draft.sheet, tiers, *chosen.hull())
    points = points[~spans.contains(draft.seen(tier), points.starts)]
    return spans.subtract(reach(points), reach(chosen))


def reject(draft: Draft, tier: str, start_s: float, end_s: float, choice: Choice) -> Units:
    """Discard the chosen units of a tier's group, and leave their time unlabelled."""
    chosen, within = _chosen(draft.sheet, tier, start_s, end_s, choice)
    for member in gait.tiers_with(tier):
        draft.review(member, within, take_over=False)
    return chosen


def _chosen(
    sheet: Sheet, tier: str, start_s: float, end_s: float, choice: Choice
) -> tuple[Units, Spans]:
    units = pending_units(sheet, tier, start_s, end_s)
    which = choice(units) if units else np.zeros(0, bool)
    if not (chosen := units[which]):
        return chosen, spans.merged()
    # The empty time between chosen units is reviewed too, which keeps reviews few.
    whole = spans.merged(chosen.hull(), reach([chosen[0], chosen[-1]]))
    return chosen, spans.subtract(whole, reach(units[~which]))
