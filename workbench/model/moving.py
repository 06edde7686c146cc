"""Moving whole labels. No move removes a neighbour: it stops there, or the boundary goes along."""

from __future__ import annotations

import math
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from workbench.model import bouts, correcting, gait, groups
from workbench.model.correcting import SHORTEST_S
from workbench.model.draft import Draft
from workbench.model.errors import WorkbenchError
from workbench.model.groups import Group
from workbench.model.labels import TIME_DIGITS, Label, tick
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet, Shown
from workbench.model.spans import Spans
from workbench.model.track import reach, times_of


class _Edges(NamedTuple):
    """The start and the end of a tier's items, a row each, and which of them move."""

    times: np.ndarray
    moving: np.ndarray

    def room(self) -> tuple[float, float]:
        """How far they can go, earlier and later, until one meets an edge that stays."""
        times, moving = self.times.ravel(), self.moving.ravel()
        is_point = self.times[:, 0] == self.times[:, 1]
        keep_apart = np.ones(max(len(times) - 1, 0), bool)  # a label's own ends, and two points
        keep_apart[1::2] = is_point[:-1] & is_point[1:]
        gaps = np.maximum(np.diff(times) - SHORTEST_S * keep_apart, 0)
        return (
            -gaps[moving[1:] & ~moving[:-1]].min(initial=math.inf),
            gaps[moving[:-1] & ~moving[1:]].min(initial=math.inf),
        )


class Move:
    """What moving a group takes along, and how far it can go. Made once for a whole drag."""

    def __init__(self, sheet: Sheet, group: Group) -> None:
        self.group = groups.with_phases(sheet, group)
        self._tiers: dict[str, tuple[Group, _Edges, _Edges]] = {}  # going earlier, and later
        self._feet: dict[str, np.ndarray] = {}  # by phase tier, where the activity has to follow
        rooms = []
        for tier, own in self.group.grouped(lambda item: gait.group_of(item.tier)).items():
            if tier in gait.PHASE_OF:
                rooms += self._plan_foot(sheet, tier, own)
            else:
                rooms.append(self._plan_tier(sheet, tier, own))
        self.earliest_s = tick(max(low for low, _ in rooms))
        self.latest_s = tick(min(high for _, high in rooms))

    def possible(self, by_s: float) -> float:
        return min(max(tick(by_s), self.earliest_s), self.latest_s)

    def apply(self, draft: Draft, by_s: float) -> None:
        if not (by_s := self.possible(by_s)):
            return
        for tier, (near, earlier, later) in self._tiers.items():
            edges = later if by_s > 0 else earlier
            which = np.flatnonzero(edges.moving.any(axis=1))
            old = edges.times[which]
            new = np.where(edges.moving[which], (old + by_s).round(TIME_DIGITS), old)
            _retime(draft, tier, near[which], new)
        for tier, times in self._feet.items():
            # The leading edge goes first, so that none lands on one that has yet to move.
            for from_s in (times[::-1] if by_s > 0 else times).tolist():
                bouts.follow_phase_boundary(draft, tier, from_s, tick(from_s + by_s))

    def _plan_tier(self, sheet: Sheet, tier: str, own: Group) -> tuple[float, float]:
        """A shared boundary ahead moves along. One behind does so only if there is one ahead.

        So labels without gaps stay so, and one that was pushed up to another can leave it again.
        """
        near = _with_neighbours(sheet, tier, own)
        chosen, runs = groups.holds(own, near), reach(own[own.starts < own.ends])
        staying = ~chosen & (near.starts < near.ends)

        def taking_along(runs: Spans) -> _Edges:
            starts = staying & np.isin(near.starts, runs[:, 1])
            ends = staying & np.isin(near.ends, runs[:, 0])
            return _Edges(times_of(near), np.stack([starts, ends], axis=1) | chosen[:, None])

        earlier = taking_along(runs[np.isin(runs[:, 0], near.ends[staying])])
        later = taking_along(runs[np.isin(runs[:, 1], near.starts[staying])])
        self._tiers[tier] = near, earlier, later
        return earlier.room()[0], later.room()[1]

    def _plan_foot(self, sheet: Sheet, tier: str, own: Group) -> list[tuple[float, float]]:
        """On a foot, all that meets at a boundary moves with it."""
        phase_tier, moving = gait.PHASE_OF[tier], np.unique(times_of(own))
        near = _with_neighbours(sheet, phase_tier, own)
        phases = _Edges(times_of(near), np.isin(times_of(near), moving))
        self._tiers[phase_tier] = near, phases, phases
        wholes = _whole_activities(sheet, tier)
        activities = _Edges(wholes, np.isin(wholes, moving))
        self._feet[phase_tier] = np.union1d(reach(own), wholes[activities.moving])
        # Where only the activity changes, that must not slide over steps that stay.
        bare = np.setdiff1d(wholes[activities.moving], phases.times)
        fixed = np.concatenate([[-math.inf], phases.times[~phases.moving], [math.inf]])
        after = fixed.searchsorted(bare)
        to_a_step = (
            (fixed[after - 1] - bare).max(initial=-math.inf),
            (fixed[after] - bare).min(initial=math.inf),
        )
        return [phases.room(), activities.room(), to_a_step]


def set_times(draft: Draft, item: Shown, start_s: float, end_s: float) -> None:
    """Give a label exactly these times, or refuse. A boundary that it shares moves along."""
    is_point = item.start_s == item.end_s
    if not is_point and tick(end_s - start_s) < SHORTEST_S:
        raise WorkbenchError(f"'{item.label}' has to end after it starts.")
    leaves = is_point or start_s >= item.end_s or end_s <= item.start_s
    if leaves and gait.group_of(item.tier) not in gait.PHASE_OF:
        own = groups.of([item])
        others = groups.without(groups.touching(draft.sheet, [item.tier], start_s, end_s), own)
        if clash := others[groups.overlapping(np.array([[start_s, end_s]]), others)]:
            raise WorkbenchError(f"'{clash[0].label}' is in the way. Move or delete that first.")
        _retime(draft, item.tier, own, np.array([[start_s, end_s]]))
        return
    edges = [("start", item.start_s, start_s), ("end", item.end_s, end_s)]
    for name, from_s, to_s in edges[::-1] if end_s > item.end_s else edges:
        if (landed_s := correcting.move_boundary(draft, item.tier, from_s, to_s)) != to_s:
            raise WorkbenchError(
                f"Another label is in the way: the {name} can go as far as {landed_s:.3f} s."
            )


def _retime(draft: Draft, tier: str, items: Group, times: np.ndarray) -> None:
    if not items:
        return

    def moved(labels: Rows[Label]) -> Rows[Label]:
        changed = labels[np.arange(len(labels))]  # a copy
        changed.starts[:], changed.ends[:] = times[items.find(groups.plain(labels))].T
        return changed

    draft.correct_all(tier, *groups.members(draft.sheet, tier, items), moved)


def _with_neighbours(sheet: Sheet, tier: str, own: Group) -> Group:
    start_s, end_s = own.hull()
    before_s, after_s = sheet.next_boundary(tier, start_s, -1), sheet.next_boundary(tier, end_s, 1)
    return groups.touching(
        sheet,
        [tier],
        start_s if before_s is None else before_s,
        end_s if after_s is None else after_s,
    )


def _whole_activities(sheet: Sheet, tier: str) -> np.ndarray:
    """Their times. A bout that is confirmed in parts counts as one."""
    pieces = groups.touching(sheet, [tier], -math.inf, math.inf)
    wholes = [reach(alike) for alike in pieces.grouped(attrgetter("label")).values()]
    times = np.concatenate([np.empty((0, 2)), *wholes])
    return times[times[:, 0].argsort()]
