"""An annotator's actions on one recording. Each is one logged, undoable edit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from workbench.model import accepting, correcting, gait, group_edits, groups, moving, spans
from workbench.model.draft import Draft, Sight, nothing_seen
from workbench.model.edits import Edit, Step
from workbench.model.errors import Outdated, WorkbenchError
from workbench.model.groups import Group
from workbench.model.labels import Suggestion, tick
from workbench.model.losses import Aim, losses
from workbench.model.recording import Recording
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet, Shown
from workbench.model.track import rows_by_tier
from workbench.model.wording import counted, listed
from workbench.project.workspace import Workspace

_NO_AIM = Aim()


class Rehearsal(NamedTuple):
    draft: Draft
    tier: str
    from_s: float
    landed_s: float

    def is_of(self, sheet: Sheet, tier: str, from_s: float, to_s: float) -> bool:
        return self.draft.outcome[0] is sheet and self[1:] == (tier, from_s, to_s)


class Labeler:
    def __init__(self, workspace: Workspace, recording: str, sight: Sight | None = None) -> None:
        self._workspace = workspace
        self._recording = recording
        self._sight = sight

    @property
    def sheet(self) -> Sheet:
        return self._workspace.sheet(self._recording)

    def accept(
        self,
        start_s: float = -math.inf,
        end_s: float = math.inf,
        tiers: Iterable[str] | None = None,
        choice: accepting.Choice | None = None,
        seen: bool = True,
    ) -> int:
        """Confirm the suggestions that overlap a span and pass the choice. Returns their number."""
        return self._decide("accept", start_s, end_s, tiers, choice, seen)

    def accept_confident(self, min_confidence: float = 0.0) -> int:
        """Accept in bulk. The labels remember that nobody looked at them."""
        if not 0 <= min_confidence <= 1:
            raise WorkbenchError(f"The confidence is {min_confidence}. Give one from 0 to 1.")
        return self.accept(
            choice=lambda units: self.sheet.confidences(units) >= min_confidence, seen=False
        )

    def pass_stop(self, tier: str, start_s: float, end_s: float) -> None:
        """Call a stop of the review queue sound."""
        with self._deciding():
            draft = Draft(self.sheet, self._workspace.annotator, self._sight)
            if units := accepting.pass_stop(draft, tier, start_s, end_s):
                self._commit_decision(draft, "accept", units, seen=True)
            else:
                self._commit(draft, "pass", "Pass a doubt", tier, start_s, end_s)

    def reject(self, start_s: float, end_s: float, tiers: Iterable[str] | None = None) -> int:
        """A lone phase is deleted, so that its neighbours join. More leave a hole."""
        tops = set(map(gait.group_of, tiers or self.sheet.pending))
        near = Rows.joined(accepting.pending_units(self.sheet, top, start_s, end_s) for top in tops)
        units = near[accepting.overlaps(start_s, end_s)(near)]
        if len(units) == 1 and units[0].tier in gait.ACTIVITY_OF:
            self.delete(units[0])
            return 1
        return self._decide("reject", start_s, end_s, tops, None, True)

    def confidences(self) -> list[float]:
        """Of all that waits, as `accept_confident` counts it."""
        return accepting.pending_confidences(self.sheet).tolist()

    def draw(self, tier: str, start_s: float, end_s: float, label: str) -> None:
        start_s, end_s = _checked(tier, start_s, end_s)
        if start_s == end_s and gait.is_foot_tier(tier):
            raise WorkbenchError(f"'{tier}' holds intervals. Give the label some length.")
        aim = Aim(written=groups.of([Suggestion(tier, start_s, end_s, label)]))
        with self._editing("draw", f"Draw {label}", tier, start_s, end_s, aim) as draft:
            correcting.draw(draft, tier, start_s, end_s, label)

    def draw_over(self, tier: str, start_s: float, end_s: float, label: str) -> None:
        """As `draw`, but what it leaves of a suggestion goes on waiting: it is still to come."""
        start_s, end_s = _checked(tier, start_s, end_s)
        aim = Aim(written=groups.of([Suggestion(tier, start_s, end_s, label)]))
        with self._editing("draw", f"Draw {label}", tier, start_s, end_s, aim) as draft:
            if gait.group_of(tier) not in gait.PHASE_OF:  # a foot's tiers are confirmed together
                draft.review(tier, spans.merged((start_s, end_s)))
            correcting.draw(draft, tier, start_s, end_s, label)

    def erase(self, tier: str, start_s: float, end_s: float) -> None:
        self.erase_tiers([tier], start_s, end_s)

    def erase_tiers(self, tiers: Sequence[str], start_s: float, end_s: float) -> None:
        start_s, end_s = _checked(tiers[0], start_s, end_s)
        with self._editing("delete", "Clear labels", tiers[0], start_s, end_s) as draft:
            for tier in tiers:
                correcting.erase(draft, tier, start_s, end_s)

    def delete(self, item: Shown) -> None:
        with self._editing_group("delete", f"Delete {item.label}", groups.of([item])) as draft:
            correcting.delete(draft, _current(draft, item))

    def relabel(self, item: Shown, label: str) -> None:
        summary = f"Relabel {item.label} as {label}"
        with self._editing_group("relabel", summary, groups.of([item])) as draft:
            correcting.relabel(draft, _current(draft, item), label)

    def rehearse_move(self, tier: str, from_s: float, to_s: float) -> Rehearsal:
        """For a drag to show. Its release then has only to store that, and nothing to repaint."""
        draft = Draft(self.sheet, self._workspace.annotator, self._sight)
        from_s, to_s = tick(from_s), tick(to_s)
        return Rehearsal(draft, tier, from_s, correcting.move_boundary(draft, tier, from_s, to_s))

    def move_boundary(
        self, tier: str, from_s: float, to_s: float, rehearsed: Rehearsal | None = None
    ) -> float:
        """Returns where the boundary landed, since it stops short of the next one."""
        from_s, _ = _checked(tier, from_s, from_s)
        low, high = correcting.boundary_limits(self.sheet, tier, from_s)
        to_s = min(max(_checked(tier, to_s, to_s)[0], low), high)
        summary = f"Move boundary {1000 * (to_s - from_s):+.0f} ms"
        is_point = not any(self.sheet.around(tier, from_s))
        points = groups.touching(self.sheet, [tier] * is_point, from_s, from_s)
        aim = Aim(points, boundaries=[from_s])
        with self._workspace.transaction():
            if rehearsed is None or not rehearsed.is_of(self.sheet, tier, from_s, to_s):
                rehearsed = self.rehearse_move(tier, from_s, to_s)
            self._commit(rehearsed.draft, "move", summary, tier, to_s, to_s, aim)
        return rehearsed.landed_s

    def set_times(self, item: Shown, start_s: float, end_s: float) -> None:
        """Exactly these, or it refuses."""
        if end_s < start_s:
            raise WorkbenchError(f"'{item.label}' has to end after it starts.")
        start_s, end_s = _checked(item.tier, start_s, end_s)
        summary, aim = f"Set the times of {item.label}", Aim(groups.of([item]))
        with self._editing("move", summary, item.tier, start_s, end_s, aim) as draft:
            moving.set_times(draft, _current(draft, item), start_s, end_s)

    def split(self, tier: str, at_s: float) -> None:
        at_s, _ = _checked(tier, at_s, at_s)
        aim = Aim(groups.within(self.sheet, [tier], at_s, at_s))
        with self._editing("split", "Split", tier, at_s, at_s, aim) as draft:
            correcting.split(draft, tier, at_s)

    def merge(self, tier: str, start_s: float, end_s: float, label: str = "") -> None:
        start_s, end_s = _checked(tier, start_s, end_s)
        with self._editing("merge", "Merge", tier, start_s, end_s) as draft:
            correcting.merge(draft, tier, start_s, end_s, label)

    def accept_group(self, group: Group) -> int:
        return self.accept(*group.hull(), rows_by_tier(group), group_edits.choice(group))

    def reject_group(self, group: Group) -> None:
        """Its suggestions go as each would alone, so that a false swing's stances join."""
        summary = f"Reject {_spelled(group, 'suggestion')}"
        with self._editing_group("reject", summary, group) as draft:
            group_edits.delete(draft, group)

    def delete_group(self, group: Group) -> None:
        with self._editing_group("delete", f"Delete {_spelled(group)}", group) as draft:
            group_edits.delete(draft, group)

    def relabel_group(self, group: Group, label: str) -> None:
        summary = f"Relabel {_spelled(group)} as {label}"
        with self._editing_group("relabel", summary, group) as draft:
            group_edits.relabel(draft, group, label)

    def move_group(self, group: Group, by_s: float) -> float:
        """Returns how far it went, since it stops at a neighbour."""
        with self._workspace.transaction():
            move = moving.Move(self.sheet, _all_current(self.sheet, group))
            by_s = move.possible(by_s)
            length = f"{1000 * by_s:+.0f} ms" if abs(by_s) < 2 else f"{by_s:+.1f} s"
            place = group[0].tier, *groups.shifted(group, by_s).hull()
            summary = f"Move {_spelled(group)} {length}"
            with self._editing("move", summary, *place, Aim(move.group)) as draft:
                move.apply(draft, by_s)
        return by_s

    def paste(self, group: Group) -> None:
        summary = f"Paste {_spelled(group)} on {listed(rows_by_tier(group), 2)}"
        place = group[0].tier, *group.hull()
        with self._editing("draw", summary, *place, Aim(written=group)) as draft:
            group_edits.paste(draft, group)

    def _decide(
        self,
        action: str,
        start_s: float,
        end_s: float,
        tiers: Iterable[str] | None,
        choice: accepting.Choice | None,
        seen: bool,
    ) -> int:
        decide = accepting.accept if action == "accept" else accepting.reject
        overlaps = accepting.overlaps(start_s, end_s)
        both: accepting.Choice = (lambda u: overlaps(u) & choice(u)) if choice else overlaps
        with self._deciding():
            draft = Draft(
                self.sheet, self._workspace.annotator, self._sight if seen else nothing_seen
            )
            tops = sorted(set(map(gait.group_of, tiers or draft.sheet.pending)))
            units = Rows.joined(decide(draft, top, start_s, end_s, both) for top in tops)
            if units:
                self._commit_decision(draft, action, units, seen)
        return len(units)

    @contextmanager
    def _deciding(self) -> Iterator[None]:
        """A window decides on what it shows, and not on a run that was stored meanwhile."""
        shown = self.sheet.runs if self._sight else None
        with self._workspace.transaction():
            if shown not in (None, self.sheet.runs):
                raise Outdated("The suggestions have just been changed elsewhere. Look again.")
            yield

    def _commit_decision(
        self, draft: Draft, action: str, units: accepting.Units, seen: bool
    ) -> None:
        what = units[0].label if len(units) == 1 else counted(len(units), "suggestion")
        summary = f"{action.capitalize()} {what}" + ("" if seen else " in bulk")
        self._commit(draft, action, summary, units[0].tier, *units.hull())

    @contextmanager
    def _editing(
        self, action: str, summary: str, tier: str, start_s: float, end_s: float, aim: Aim = _NO_AIM
    ) -> Iterator[Draft]:
        with self._workspace.transaction():
            draft = Draft(self.sheet, self._workspace.annotator, self._sight)
            yield draft
            self._commit(draft, action, summary, tier, start_s, end_s, aim)

    @contextmanager
    def _editing_group(self, action: str, summary: str, group: Group) -> Iterator[Draft]:
        with self._editing(action, summary, group[0].tier, *group.hull(), Aim(group)) as draft:
            _all_current(draft.sheet, group)
            yield draft

    def _commit(
        self,
        draft: Draft,
        action: str,
        summary: str,
        tier: str,
        start_s: float,
        end_s: float,
        aim: Aim | None = None,
    ) -> None:
        """With an `aim`, the summary tells what else the edit costs."""
        if change := draft.change(self._recording):
            cost = losses([change], aim) if aim else ""
            summary += f", {cost}" * bool(cost)
            edit = Edit(action, summary, self._recording, (change,), (), tier, start_s, end_s)
            self._workspace.commit(replace(edit, costs_labels=bool(cost)), outcome=draft.outcome)


def accept_in_bulk(
    workspace: Workspace,
    recordings: Iterable[Recording],
    min_confidence: float,
    step: Step | None = None,
) -> int:
    """One action, but stored recording by recording, so that others need not wait for all."""
    step, number = step or Step(), 0
    for recording in recordings:
        with workspace.transaction(step):
            number += Labeler(workspace, recording.id).accept_confident(min_confidence)
    return number


def _spelled(group: Group, noun: str = "label") -> str:
    return group[0].label if len(group) == 1 else counted(len(group), noun)


def _all_current(sheet: Sheet, group: Group) -> Group:
    if len(groups.still_shown(sheet, group)) < len(group):
        raise WorkbenchError("That label has just been changed elsewhere. Select it again.")
    return group


def _current(draft: Draft, item: Shown) -> Shown:
    if item not in draft.sheet.shown(*item[:3]):
        raise WorkbenchError("That label has just been changed elsewhere. Select it again.")
    return item


def _checked(tier: str, start_s: float, end_s: float) -> tuple[float, float]:
    if not tier.strip():
        raise WorkbenchError("A tier needs a name. Give it one.")
    if not (math.isfinite(start_s) and math.isfinite(end_s) and start_s <= end_s):
        raise WorkbenchError(
            f"{start_s} s to {end_s} s is not a span of time. Give seconds, the earlier first."
        )
    return tick(start_s), tick(end_s)
