"""Showing one stop of the review queue: what to select, how far to zoom, and what to say."""

from __future__ import annotations

from statistics import median

import numpy as np

from workbench.gui.arrangement import tier_key
from workbench.gui.commands.navigation import show_span
from workbench.gui.session import Selection, Session
from workbench.model import gait
from workbench.model.job import import_lock
from workbench.model.sheet import Sheet, Shown
from workbench.model.stops import Stop
from workbench.project.quality.review_queue import Referral, waiting_referrals

_NEIGHBOURS = 3  # on each side
_LABELS_IN_VIEW = 3
_NARROWEST_S = 1.5
_POINT_S = 2.0  # points may lie hours apart, and are still judged from close by
_ROOM = 1.4  # around what is doubted


def describe_stop(stop: Stop) -> str:
    if stop.confidence is None:
        return stop.reason
    return f"{stop.reason} ({1 - stop.confidence:.0%} chance of an error)"


def doubted_span(sheet: Sheet, stop: Stop) -> tuple[float, float]:
    """The doubts of a stop. A label whose two ends are doubted alike is doubted as a whole."""
    start_s, end_s = stop.start_s, stop.end_s
    for item in sheet.pending[stop.tier].touching(stop.time_s, stop.time_s):
        if item.start_confidence == item.end_confidence == stop.confidence:
            return min(start_s, item.start_s), max(end_s, item.end_s)
    return start_s, end_s


def missing_span(session: Session, stop: Stop) -> tuple[float, float] | None:
    """Where a label that may start at a stop would lie: up to the next boundary, within view.

    None on a foot's tiers, where a missing step ends long before the next boundary.
    """
    sheet, tier = session.sheet, session.workspace.scheme.find(stop.tier)
    if tier is None or tier.points or gait.is_foot_tier(stop.tier):
        return None
    if _is_at_boundary(sheet, stop):
        return None
    next_s = sheet.next_boundary(stop.tier, stop.time_s, 1) or session.extent[1]
    end_s = min(next_s, session.view[1])
    return (stop.time_s, end_s) if end_s > stop.time_s else None


def _is_at_boundary(sheet: Sheet, stop: Stop) -> bool:
    return any(stop.time_s in i[1:3] for i in sheet.shown(stop.tier, stop.time_s, stop.time_s))


def judging_view(sheet: Sheet, stop: Stop) -> tuple[float, float]:
    """A few labels wide: a second or two for a landing, a minute for a change of activity."""
    near: list[Shown] = []
    for track in (sheet.labels[stop.tier], sheet.pending[stop.tier]):
        index = int(track.starts.searchsorted(stop.time_s))
        near += track.items[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS]
    near.sort(key=lambda item: max(item.start_s - stop.time_s, stop.time_s - item.end_s))
    lengths = [item.end_s - item.start_s for item in near[: 2 * _NEIGHBOURS]]
    typical_s = median(lengths or [0.0]) or _POINT_S
    start_s, end_s = doubted_span(sheet, stop)
    length_s = max(_NARROWEST_S, _LABELS_IN_VIEW * typical_s, _ROOM * (end_s - start_s))
    first_s, last_s = (start_s + end_s + np.array([-length_s, length_s])) / 2
    return float(first_s), float(last_s)


def show_doubt(session: Session, stop: Stop) -> str:
    """Returns what the user can do there, if the selection does not make that plain."""
    hint = _panel_hint(session, stop)
    if stop.tier not in session.layout.tiers:
        session.set_shown({tier_key(stop.tier): True})
    session.set_view(*judging_view(session.sheet, stop))
    if _is_at_boundary(session.sheet, stop):
        session.select_boundary(stop.tier, stop.time_s)
        return hint
    session.tier = stop.tier
    session.seek(stop.time_s)
    session.select(None)
    way = "A label's key fills the frame. Or draw it" if missing_span(session, stop) else "Draw it"
    return f" {way}, or press Enter if nothing is missing.{hint}"


def show_referral(session: Session, referral: Referral) -> None:
    start_s, end_s = referral.start_s, referral.end_s
    stop = Stop(start_s, referral.tier, None, referral.reason, start_s, end_s)
    session.set_view(*judging_view(session.sheet, stop))
    show_span(session, referral.tier, start_s, end_s)
    if (item := session.selected_item) and item[:4] != referral.key:
        session.select(Selection("span", referral.tier, start_s, end_s))  # its part of the whole


def show_first_referral(session: Session, reason: str) -> None:
    """Of those sent for this reason, in the open recording or else in the next that has any."""
    order = list(session.workspace.recordings)
    here = order.index(session.require_recording().id)
    for recording in order[here:] + order[:here]:
        referred = waiting_referrals(session.workspace, recording)
        if waiting := [referral for referral in referred if referral.reason == reason]:
            session.open_recording(recording)
            show_referral(session, min(waiting, key=lambda r: (r.start_s, r.tier)))
            session.said.emit(f"Check this: {reason}.")
            return


def _panel_hint(session: Session, stop: Stop) -> str:
    with import_lock:
        from workbench.plugin.discovery import installed

    claim = session.sheet.offered_by[stop.tier].at(stop.time_s)
    runs = session.workspace.runs(session.require_recording().id)
    name = next((run.plugin for run in runs if claim and run.id == claim.run), "")
    plugin = installed().suggesters.get(name)
    if plugin is None or not plugin.panel_key:
        return ""
    return f" {plugin.panel_key} opens the {plugin.panel_title} panel."
