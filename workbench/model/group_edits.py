"""Deleting, renaming and pasting several labels at once."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from workbench.model import bouts, correcting, gait, groups
from workbench.model.accepting import Choice, Units
from workbench.model.draft import Draft
from workbench.model.groups import Group
from workbench.model.track import reach, rows_by_tier


def choice(group: Group) -> Choice:
    """Chooses a group's suggestions. On a foot, those are all that lie in its time."""
    by_group = group.grouped(lambda item: gait.group_of(item.tier))

    def chosen(units: Units) -> np.ndarray:
        if not units or (name := gait.group_of(units[0].tier)) not in gait.PHASE_OF:
            return groups.holds(group, units)
        return groups.overlapping(reach(by_group[name]), units)

    return chosen


def delete(draft: Draft, group: Group) -> None:
    """On a foot, a lone label goes as if deleted alone. Several in a row leave a hole."""
    for tier, own in _activities_first(group):
        if gait.group_of(tier) not in gait.PHASE_OF:
            draft.remove_all(tier, groups.members(draft.sheet, tier, own)[0], reach(own))
            continue
        for run in _runs(groups.still_shown(draft.sheet, own)):
            item = draft.sheet.shown_at(tier, sum(run.hull()) / 2)
            if len(run) > 1:
                correcting.erase(draft, tier, *run.hull())
            elif item and item.label == run[0].label:
                correcting.delete(draft, item)


def relabel(draft: Draft, group: Group, text: str) -> None:
    for tier, own in _activities_first(group):
        if gait.group_of(tier) not in gait.PHASE_OF:
            found = groups.members(draft.sheet, tier, own)
            draft.correct_all(
                tier, *found, lambda rows: rows.reworded(lambda i: i._replace(label=text))
            )
            continue
        for run in _runs(own):
            item = draft.sheet.shown_at(tier, sum(run.hull()) / 2)
            if len(run) == 1 and item and item.label == run[0].label:
                correcting.relabel(draft, item, text)
            else:
                correcting.draw(draft, tier, *run.hull(), text)


def paste(draft: Draft, group: Group) -> None:
    """The group's labels take the place of what is there, as if each were drawn."""
    for tier, own in _activities_first(group):
        if tier in gait.PHASE_OF:
            for item in own:
                correcting.draw(draft, *item[:4])
        elif tier in gait.ACTIVITY_OF:
            bouts.draw_phases(draft, tier, _runs(own))
        else:
            draft.put_all(tier, own)


def _activities_first(group: Group) -> list[tuple[str, Group]]:
    """What happens to an activity may settle the phases under it."""
    return sorted(rows_by_tier(group).items(), key=lambda pair: pair[0] in gait.ACTIVITY_OF)


def _runs(own: Group) -> list[Group]:
    """One tier's labels, parted wherever there is a gap."""
    breaks = np.flatnonzero(own.starts[1:] > own.ends[:-1]) + 1
    cuts = [0, *breaks.tolist(), len(own)] if own else []
    return [own[first:stop] for first, stop in pairwise(cuts)]
