"""What a drag would take hold of at a place. The cursor and the drag both go by this."""

from __future__ import annotations

from enum import Enum

from PySide6.QtCore import Qt

from workbench.gui.session import Session
from workbench.gui.timeline.mouse import Pick
from workbench.model import gait, groups

_GRAB_PIXELS = 5


class Grab(Enum):
    """Each is known by its cursor."""

    SPAN = Qt.CursorShape.IBeamCursor
    BOUNDARY = Qt.CursorShape.SplitHCursor
    LABEL = Qt.CursorShape.OpenHandCursor
    NEW_LABEL = Qt.CursorShape.CrossCursor


def pick_at(session: Session, tier: str, time_s: float, pixel_s: float) -> Pick:
    """With the boundary in grabbing distance, unless labels are too narrow to aim at."""
    reach_s = _GRAB_PIXELS * pixel_s
    held = session.selected_item
    if held and held.tier == tier and held.start_s < time_s < held.end_s:
        reach_s = min(reach_s, (held.end_s - held.start_s) / 4)  # so that it keeps a middle
    near = session.sheet.shown(tier, time_s - reach_s, time_s + reach_s)
    edges = {t for item in near for t in item[1:3] if abs(t - time_s) <= reach_s}
    if not 0 < len(edges) <= 3:
        return Pick(session, tier, time_s)
    return Pick(session, tier, time_s, min(edges, key=lambda edge_s: abs(edge_s - time_s)))


def grab_on_signal(pick: Pick) -> Grab:
    """Looking never writes. Only a boundary that was selected beforehand can be dragged here."""
    held = pick.session.selection
    is_held = held and held.kind == "boundary" and held[1:3] == (pick.tier, pick.edge_s)
    return Grab.BOUNDARY if is_held else Grab.SPAN


def grab_on_lane(pick: Pick) -> Grab:
    """A label is moved, and empty lane is drawn on.

    A foot's lanes have no gaps, and are corrected by drawing over them. There a label has to be
    selected first, and a lone stance is drawn on even then: deleting a swing selects it.
    """
    session, item = pick.session, pick.item
    if item and groups.holds(session.several, groups.of([item]))[0]:
        return Grab.LABEL
    if item and item.start_s == item.end_s:
        return Grab.LABEL
    if pick.edge_s is not None:
        return Grab.BOUNDARY
    if item and gait.is_foot_tier(item.tier):
        is_held = item == session.selected_item and item.label != gait.STANCE
        return Grab.LABEL if is_held else Grab.NEW_LABEL
    return Grab.LABEL if item else Grab.NEW_LABEL
