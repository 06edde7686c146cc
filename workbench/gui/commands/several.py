"""Selecting several labels, and acting on all of them in one step."""

from __future__ import annotations

from workbench.gui.session import Session
from workbench.gui.widgets.timecode import timecode
from workbench.model import gait, groups
from workbench.model.errors import WorkbenchError
from workbench.model.groups import Group
from workbench.model.moving import Move
from workbench.model.sheet import Shown
from workbench.model.track import rows_by_tier
from workbench.model.wording import counted, listed


def describe_several(group: Group) -> str:
    start_s, end_s = group.hull()
    what = f"{counted(len(group), 'label')} on {listed(rows_by_tier(group), 2)}"
    return f"{what}, {timecode(start_s)} to {timecode(end_s)}"


def toggle(session: Session, item: Shown) -> None:
    chosen, one = session.selected_group, groups.of([item])
    if groups.holds(chosen, one)[0]:
        session.select_group(groups.without(chosen, one))
    else:
        session.select_group(groups.union(chosen, one), lead=item)


def extend_to(session: Session, item: Shown) -> None:
    """From the selected label to this one, on their tiers and on those between."""
    lead, tiers = session.selected_item or item, session.layout.lanes
    if lead.tier not in tiers:
        lead = item
    top, bottom = sorted(tiers.index(end.tier) for end in (lead, item))
    span = groups.of([lead, item]).hull()
    session.select_group(groups.within(session.sheet, tiers[top : bottom + 1], *span), lead)


def select_all(session: Session) -> None:
    """The labels of a selected span. Or those of the tier in view, and then of all tiers."""
    session.require_recording()
    selection, sheet, tiers = session.selection, session.sheet, session.layout.tiers
    if selection and selection.kind == "span":
        found = groups.within(sheet, [selection.tier] if selection.tier else tiers, *selection[2:])
    else:
        found = groups.within(sheet, [session.tier or ""], *session.view)
        if found and groups.holds(session.selected_group, found).all():
            found = groups.within(sheet, tiers, *session.view)
    if not found:
        raise WorkbenchError("There is no label to select here. Up and Down change the tier.")
    session.select_group(found)


def accept(session: Session) -> None:
    if not session.labeler.accept_group(session.several):
        raise WorkbenchError("These labels are confirmed already.")
    session.select(None)


def reject(session: Session) -> None:
    """Confirmed labels among them stay."""
    group, sheet = session.several, session.sheet
    waiting = groups.NONE
    for tier in rows_by_tier(group):
        waiting = groups.union(waiting, groups.plain(groups.members(sheet, tier, group)[1]))
    if not waiting:
        raise WorkbenchError("These labels are confirmed already. Press Delete to remove them.")
    session.labeler.reject_group(waiting)
    session.select(None)


def delete(session: Session) -> None:
    session.labeler.delete_group(session.selected_group)
    session.select(None)


def relabel(session: Session, name: str) -> None:
    """On each tier that has such a label. A new name goes to the active tier alone."""
    group, scheme = session.several, session.workspace.scheme
    tiers = [tier.name for tier in scheme.tiers if tier.find(name)]
    if not (chosen := group[group.where(lambda item: item.tier in tiers)]):
        if gait.group_of(session.tier or "") in gait.PHASE_OF:  # a typo would be trained on
            raise WorkbenchError(f"{session.tier} has no label '{name}'. To add one, press Ctrl+L.")
        chosen = group[group.where(lambda item: item.tier == session.tier)]
    session.labeler.relabel_group(chosen, name)
    renamed = chosen.recast(lambda item: item._replace(label=name))
    session.select_group(groups.union(groups.without(group, chosen), groups.plain(renamed)))


def within_recording(session: Session, move: Move, by_s: float) -> float:
    """As much of a move as its neighbours and the recording's ends allow."""
    (first_s, last_s), (start_s, end_s) = session.extent, move.group.hull()
    return move.possible(min(max(by_s, min(first_s - start_s, 0)), max(last_s - end_s, 0)))


def move_by(session: Session, group: Group, by_s: float) -> None:
    """The labels stay selected."""
    possible_s = within_recording(session, Move(session.sheet, group), by_s)
    if not possible_s:
        if by_s:
            raise WorkbenchError("There is no room to move further that way.")
        return
    lead = session.selected_item
    moved_s = session.labeler.move_group(group, possible_s)
    lead = groups.shifted(groups.of([lead]), moved_s)[0] if lead else None
    session.select_group(groups.shifted(group, moved_s), lead)
