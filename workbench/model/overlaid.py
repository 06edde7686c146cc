"""Accepting labels whose curves have been seen in an overlay: neither one by one, nor blind."""

from __future__ import annotations

from typing import Any

import numpy as np

from workbench.model import gait, spans
from workbench.model.doubts import open_doubts
from workbench.model.draft import Draft
from workbench.model.labels import OVERLAID, Suggestion
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet
from workbench.model.spans import Spans
from workbench.model.track import Track, reach

_LONGEST_BETWEEN = 1.5  # times the usual length. A missed step more than doubles a stance


def accept_overlaid(draft: Draft, tier: str, text: str, times: np.ndarray) -> int:
    """Accept what waits, or was accepted in bulk, at these (start, end) rows. Returns how many.

    Phases take along those between them and the bout above, but never the rest around it.
    """
    sheet = draft.sheet
    waiting = _at(sheet.pending[tier], text, times)
    blind = _at(sheet.labels[tier].only(is_blind), text, times)
    within = spans.merged(reach(waiting), reach(blind))
    tiers: tuple[str, ...] = (tier,)
    if tier in gait.ACTIVITY_OF and len(within):
        within = spans.merged(within, _between(sheet, tier, text, within))
        tiers += (gait.ACTIVITY_OF[tier],)
    for member in tiers if len(within) else ():
        draft.confirm(member, within)
        draft.mark(member, OVERLAID, within)
        _name_origin(draft, member, within)
    return len(waiting) + len(blind)


def is_blind(label: Any) -> bool:
    return label.origin == "accepted" and not label.seen


def _at(track: Track[Any], text: str, times: np.ndarray) -> Rows[Any]:
    items = track.only(lambda item: item.label == text).items
    return items[np.isin(items.starts + 1j * items.ends, times[:, 0] + 1j * times[:, 1])]


def _between(sheet: Sheet, tier: str, text: str, chosen: Spans) -> Spans:
    """The phases that these, or these and checked ones, bound on both sides.

    No curve has shown their middle, so one that is long or doubted may hide a step, and stays.
    """
    labels = sheet.labels[tier]
    plain = (
        rows.recast(lambda i: Suggestion(*i[:4]))
        for rows in (labels.items, sheet.pending[tier].items)
    )
    others = Track(Rows.joined(plain)).only(lambda item: item.label != text).items
    if not others:
        return spans.merged()
    checked = spans.merged(chosen, labels.only(lambda label: not is_blind(label)).covered())
    starts, ends = others.starts, others.ends
    bounded = spans.contains(checked, starts) & spans.contains(checked, ends)
    is_new = spans.contains(chosen, starts) | spans.contains(chosen, ends)
    is_usual = ends - starts <= _LONGEST_BETWEEN * np.median(ends - starts)
    doubts = open_doubts(sheet, gait.tiers_with(tier)).starts
    undoubted = doubts.searchsorted(starts, "right") >= doubts.searchsorted(ends)
    return reach(others[bounded & is_new & is_usual & undoubted])


def _name_origin(draft: Draft, tier: str, within: Spans) -> None:
    """A label is `overlaid` once none of its time is left that was accepted blind."""
    sheet = draft.sheet
    looked_at = sheet.reviews[tier].only(lambda review: review.seen).covered()
    checked = spans.merged(sheet.decided.time(tier, OVERLAID), looked_at)
    near = sheet.labels[tier].part(within[0, 0], within[-1, 1])
    named = near[near.where(is_blind) & spans.holds(checked, near.starts, near.ends)]
    if named:
        draft.swap(named, named.reworded(lambda label: label._replace(origin=OVERLAID)))
