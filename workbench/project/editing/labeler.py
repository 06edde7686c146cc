"""An annotator's actions on one recording. Each is one logged, undoable edit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from operator import attrgetter

from workbench.model import accepting, correcting, gait, spans
from workbench.model.draft import Draft, Sight, nothing_seen
from workbench.model.edits import Edit, Step
from workbench.model.errors import WorkbenchError
from workbench.model.labels import tick
from workbench.model.recording import Recording
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet, Shown
from workbench.model.track import reach
from workbench.model.wording import counted
from workbench.project.workspace import Workspace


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
        with self._workspace.transaction():
            draft = Draft(self.sheet, self._workspace.annotator, self._sight)
            if units := accepting.pass_stop(draft, tier, start_s, end_s):
                self._commit_decision(draft, "accept", units, seen=True)
            else:
                self._commit(draft, "pass", "Pass a doubt", tier, start_s, end_s)

    def reject(self, start_s: float, end_s: float, tiers: Iterable[str] | None = None) -> int:
        """A lone phase is deleted, so that its neighbours join. More leave a hole."""
        groups = set(map(gait.group_of, tiers or self.sheet.pending))
        near = Rows.joined(accepting.pending_units(self.sheet, g, start_s, end_s) for g in groups)
        units = near[accepting.overlaps(start_s, end_s)(near)]
        if len(units) == 1 and units[0].tier in gait.ACTIVITY_OF:
            self.delete(units[0])
            return 1
        return self._decide("reject", start_s, end_s, groups, None, True)

    def confidences(self) -> list[float]:
        """Of all that waits, as `accept_confident` counts it."""
        return accepting.pending_confidences(self.sheet).tolist()

    def draw(self, tier: str, start_s: float, end_s: float, label: str) -> None:
        start_s, end_s = _checked(tier, start_s, end_s)
        if start_s == end_s and gait.group_of(tier) in gait.PHASE_OF:
            raise WorkbenchError(f"'{tier}' holds intervals. Give the label some length.")
        with self._editing("draw", f"Draw {label}", tier, start_s, end_s) as draft:
            correcting.draw(draft, tier, start_s, end_s, label)

    def draw_over(self, tier: str, start_s: float, end_s: float, label: str) -> None:
        """As `draw`, but what it leaves of a suggestion goes on waiting: it is still to come."""
        start_s, end_s = _checked(tier, start_s, end_s)
        with self._editing("draw", f"Draw {label}", tier, start_s, end_s) as draft:
            if gait.group_of(tier) not in gait.PHASE_OF:  # a foot's tiers are confirmed together
                draft.review(tier, spans.merged((start_s, end_s)))
            correcting.draw(draft, tier, start_s, end_s, label)

    def erase(self, tier: str, start_s: float, end_s: float) -> None:
        start_s, end_s = _checked(tier, start_s, end_s)
        with self._editing("delete", "Clear labels", tier, start_s, end_s) as draft:
            correcting.erase(draft, tier, start_s, end_s)

    def delete(self, item: Shown) -> None:
        with self._editing("delete", f"Delete {item.label}", *item[:3]) as draft:
            correcting.delete(draft, _current(draft, item))

    def relabel(self, item: Shown, label: str) -> None:
        with self._editing("relabel", f"Relabel {item.label} as {label}", *item[:3]) as draft:
            correcting.relabel(draft, _current(draft, item), label)

    def move_boundary(self, tier: str, from_s: float, to_s: float) -> float:
        """Returns where the boundary landed, since it stops short of the next one."""
        from_s, _ = _checked(tier, from_s, from_s)
        low, high = correcting.boundary_limits(self.sheet, tier, from_s)
        to_s = min(max(_checked(tier, to_s, to_s)[0], low), high)
        summary = f"Move boundary {1000 * (to_s - from_s):+.0f} ms"
        with self._editing("move", summary, tier, to_s, to_s, from_s) as draft:
            return correcting.move_boundary(draft, tier, from_s, to_s)

    def split(self, tier: str, at_s: float) -> None:
        at_s, _ = _checked(tier, at_s, at_s)
        with self._editing("split", "Split", tier, at_s, at_s) as draft:
            correcting.split(draft, tier, at_s)

    def merge(self, tier: str, start_s: float, end_s: float) -> None:
        start_s, end_s = _checked(tier, start_s, end_s)
        with self._editing("merge", "Merge", tier, start_s, end_s) as draft:
            correcting.merge(draft, tier, start_s, end_s)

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
        with self._workspace.transaction():
            draft = Draft(
                self.sheet, self._workspace.annotator, self._sight if seen else nothing_seen
            )
            groups = sorted(set(map(gait.group_of, tiers or draft.sheet.pending)))
            units = Rows.joined(decide(draft, group, start_s, end_s, both) for group in groups)
            if units:
                self._commit_decision(draft, action, units, seen)
        return len(units)

    def _commit_decision(
        self, draft: Draft, action: str, units: accepting.Units, seen: bool
    ) -> None:
        what = units[0].label if len(units) == 1 else counted(len(units), "suggestion")
        summary = f"{action.capitalize()} {what}" + ("" if seen else " in bulk")
        self._commit(draft, action, summary, units[0].tier, *units.hull())

    @contextmanager
    def _editing(
        self,
        action: str,
        summary: str,
        tier: str,
        start_s: float,
        end_s: float,
        moved_from_s: float | None = None,
    ) -> Iterator[Draft]:
        with self._workspace.transaction():
            draft = Draft(self.sheet, self._workspace.annotator, self._sight)
            yield draft
            if moved_from_s is None:
                summary += _side_effects(self.sheet, draft.sheet, tier, start_s, end_s)
            elif tier in gait.PHASE_OF:  # it stops short of its neighbours, but not of phases
                crossed = sorted((moved_from_s, start_s))
                summary += _side_effects(self.sheet, draft.sheet, gait.PHASE_OF[tier], *crossed)
            self._commit(draft, action, summary, tier, start_s, end_s)

    def _commit(
        self, draft: Draft, action: str, summary: str, tier: str, start_s: float, end_s: float
    ) -> None:
        if change := draft.change(self._recording):
            edit = Edit(action, summary, self._recording, (change,), (), tier, start_s, end_s)
            self._workspace.commit(edit)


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


def _side_effects(old: Sheet, new: Sheet, tier: str, start_s: float, end_s: float) -> str:
    """Tells of confirmed labels that an edit wipes out, other than the one that it is aimed at."""
    lost, window = 0, (start_s - gait.LONGEST_STANCE_S, end_s + gait.LONGEST_STANCE_S)
    for member in gait.tiers_with(tier):
        gone, come = old.labels[member].changes_to(new.labels[member], *window)
        if member == tier:
            gone = gone[(gone.starts != start_s) | (gone.ends != end_s)]
        heirs = come.grouped(attrgetter("label"))
        for name, rows in gone.grouped(attrgetter("label")).items():
            kept = reach(heirs.get(name, ()))
            lives_on = kept[:, 1].searchsorted(rows.starts, "right") < kept[:, 0].searchsorted(
                rows.ends
            )
            lost += len(rows) - int(lives_on.sum())
    return f", removing {counted(lost, 'confirmed label')}" * bool(lost)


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
