"""The corrections that an annotator makes. Each does the whole job in one action."""

from __future__ import annotations

import math

from workbench.model import bouts, gait
from workbench.model.draft import Draft
from workbench.model.errors import WorkbenchError
from workbench.model.labels import Label, tick
from workbench.model.sheet import Sheet, Shown
from workbench.model.track import reach

SHORTEST_S = 0.002  # a dragged boundary stops this far from the next one
_AROUND_S = 1.0  # whoever puts a boundary somewhere has looked at this much on each side


def draw(draft: Draft, tier: str, start_s: float, end_s: float, text: str) -> None:
    if tier in gait.ACTIVITY_OF:
        bouts.draw_phase(draft, tier, start_s, end_s, text)
    elif tier in gait.PHASE_OF:
        bouts.draw_activity(draft, tier, start_s, end_s, text)
    else:
        draft.put(tier, start_s, end_s, text)


def erase(draft: Draft, tier: str, start_s: float, end_s: float) -> None:
    """Leave a span unlabelled."""
    for member in reversed(gait.tiers_with(tier)) if tier in gait.PHASE_OF else (tier,):
        draft.put(member, start_s, end_s, None)
    if tier in gait.ACTIVITY_OF:
        bouts.vacate(draft, tier, start_s, end_s)


def delete(draft: Draft, item: Shown) -> None:
    if item.tier in gait.ACTIVITY_OF:
        bouts.delete_phase(draft, item)
    elif item.tier in gait.PHASE_OF:
        bouts.delete_activity(draft, item)
    elif isinstance(item, Label) or item.start_s == item.end_s:
        draft.swap([_singled_out(draft, item)], [])
    else:
        draft.put(item.tier, item.start_s, item.end_s, None)


def relabel(draft: Draft, item: Shown, text: str) -> None:
    if item.tier in gait.PHASE_OF:
        bouts.relabel_activity(draft, item, text)
    elif item.tier in gait.ACTIVITY_OF and (item.label, text) == (gait.SWING, gait.STANCE):
        bouts.delete_phase(draft, item)
    elif item.start_s == item.end_s:
        if (point := _singled_out(draft, item)).label != text:
            draft.correct(point, label=text)
    else:
        draw(draft, item.tier, item.start_s, item.end_s, text)


def _singled_out(draft: Draft, item: Shown) -> Label:
    """As a reviewed label. Going by its span would also hit the points that share its time."""
    if not isinstance(item, Label):
        draft.adopt_at(*item[:3])
        item = next(
            i for i in draft.sheet.labels[item.tier].touching(*item[1:3]) if i[:4] == item[:4]
        )
    draft.aim_at(*reach([item])[0])
    draft.review(item.tier, reach([item]))
    return item


def split(draft: Draft, tier: str, at_s: float) -> None:
    item = draft.sheet.shown_at(tier, at_s)
    if item is None or not item.start_s + SHORTEST_S <= at_s <= item.end_s - SHORTEST_S:
        raise WorkbenchError("There is nothing to split here. Put the playhead inside a label.")
    draft.aim_at(at_s - _AROUND_S, at_s + _AROUND_S)
    draft.adopt_at(tier, at_s, at_s)
    draft.split(draft.sheet.labels[tier].overlapping(at_s, at_s)[0], at_s)


def merge(draft: Draft, tier: str, start_s: float, end_s: float, label: str = "") -> None:
    """Make the labels in a span one, by default named as the first. A lone one takes the next."""
    items = draft.sheet.shown_within(tier, start_s, end_s)
    if len(items) == 1:
        following = draft.sheet.around(tier, items[0].end_s)[1]
        gap_end_s = draft.sheet.next_boundary(tier, items[0].end_s, 1)
        if following is None and gap_end_s is not None:
            following = draft.sheet.shown_at(tier, gap_end_s)
        items += [following] if following else []
    if len(items) < 2:
        raise WorkbenchError("There is nothing to merge. Select a label that another one follows.")
    draw(draft, tier, items[0].start_s, items[-1].end_s, label or items[0].label)


def boundary_limits(sheet: Sheet, tier: str, time_s: float) -> tuple[float, float]:
    """How far a boundary can move: up to the next label, but never through a neighbour."""
    left, right = sheet.around(tier, time_s)
    low, high = (sheet.next_boundary(tier, time_s, direction) for direction in (-1, 1))
    if tier in gait.PHASE_OF:
        low = bouts.whole_bout(sheet, left)[0] if left else low
        high = bouts.whole_bout(sheet, right)[1] if right else high
    is_point = left is None and right is None
    return (
        -math.inf if low is None else min(time_s, tick(low + SHORTEST_S * bool(left or is_point))),
        math.inf
        if high is None
        else max(time_s, tick(high - SHORTEST_S * bool(right or is_point))),
    )


def move_boundary(draft: Draft, tier: str, from_s: float, to_s: float) -> float:
    """Move a boundary, or a point, with everything that meets there. Returns where it landed."""
    if not any(from_s in (i.start_s, i.end_s) for i in draft.sheet.shown(tier, from_s, from_s)):
        raise WorkbenchError(f"'{tier}' has no boundary at {from_s:.3f} s. Select one first.")
    low, high = boundary_limits(draft.sheet, tier, from_s)
    to_s = min(max(to_s, low), high)
    if to_s == from_s:
        return to_s
    draft.aim_at(min(from_s, to_s) - _AROUND_S, max(from_s, to_s) + _AROUND_S)
    if tier in gait.PHASE_OF:
        phase_tier = gait.PHASE_OF[tier]
        low, high = boundary_limits(draft.sheet, phase_tier, from_s)
        if not (bouts.is_bout_end(draft.sheet, phase_tier, from_s) and low <= to_s <= high):
            bouts.move_activity_boundary(draft, tier, from_s, to_s)
            return to_s
        tier = phase_tier  # the bout's end is its outer swing's edge
    _resize_neighbours(draft, tier, from_s, to_s)
    if tier in gait.ACTIVITY_OF:
        bouts.follow_phase_boundary(draft, tier, from_s, to_s)
    return to_s


def _resize_neighbours(draft: Draft, tier: str, from_s: float, to_s: float) -> None:
    draft.adopt_at(tier, from_s, from_s)

    def moved(label: Label) -> dict[str, float]:
        return {end: to_s for end in ("start_s", "end_s") if getattr(label, end) == from_s}

    meeting = draft.sheet.labels[tier].touching(from_s, from_s)
    # The one that shrinks goes first, so that they never overlap on the way.
    for label in reversed(meeting) if to_s > from_s else meeting:
        draft.correct(label, **moved(label))
