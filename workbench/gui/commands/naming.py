"""Giving a name to what is selected."""

from __future__ import annotations

from workbench.gui.commands import several
from workbench.gui.session import Session
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.labels import tick
from workbench.model.sheet import Shown


def name_selection(session: Session, name: str) -> None:
    """Name the selected label, or make a label of the selected span."""
    session.require_recording()
    selection, tier, now_s = session.selection, session.active_tier, tick(session.playhead_s)
    if tier is None:
        raise WorkbenchError("No tier is shown. Tick one in the Streams panel.")
    if session.several:
        several.relabel(session, name)
        return
    is_gait = gait.is_foot_tier(tier.name)
    if is_gait and not tier.find(name):  # a typo here would be trained on
        raise WorkbenchError(f"{tier.name} has no label '{name}'. To add one, press Ctrl+L.")
    session.last_label[tier.name] = name
    if selection and selection.kind == "span":
        start_s, end_s = selection.start_s, selection.end_s
        if start_s == end_s and not tier.points:
            raise WorkbenchError(f"'{tier.name}' holds intervals. Press O where this one ends.")
    elif tier.points and not (selection and selection.start_s == now_s):
        start_s = end_s = now_s
    else:
        item = _item(session, tier.name)
        session.select_item(item)
        session.labeler.relabel(item, name)
        return
    session.labeler.draw(tier.name, start_s, end_s, name)
    session.select_item(session.sheet.shown_at(tier.name, (start_s + end_s) / 2))


def _item(session: Session, tier: str) -> Shown:
    at_s = session.selection.start_s if session.selection else session.playhead_s
    sheet = session.sheet
    if item := session.selected_item or sheet.shown_at(tier, at_s) or sheet.around(tier, at_s)[0]:
        return item
    raise WorkbenchError("There is no label here. Click one, or drag on the lane to draw one.")
