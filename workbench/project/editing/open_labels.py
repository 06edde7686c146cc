"""Labels that have begun and not yet ended. The caller tells the time, so any clock will do."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from workbench.model import gait, spans
from workbench.model.labels import tick
from workbench.model.scheme import Scheme, Tier
from workbench.model.sheet import Sheet
from workbench.project.editing.labeler import Labeler
from workbench.project.editing.undo import redo, undo
from workbench.project.workspace import Workspace


class OpenLabel(NamedTuple):
    tier: str
    label: str
    start_s: float
    watched_s: float  # how far time has run under it. A jump does not count.


class _Start(NamedTuple):
    """A key press that started a label, as undo and redo need it."""

    opened: OpenLabel
    ended: tuple[OpenLabel, ...]
    step_before: int | None  # the newest step that could be undone, before it and after it
    step_after: int | None


class OpenLabels:
    """At most one on each tier of a recording. Each is stored as one edit when it ends.

    Until then the project holds a note of it, from which `recover` stores it after a crash.
    """

    def __init__(
        self, workspace: Workspace, recording: str, labeler: Callable[[], Labeler] | None = None
    ) -> None:
        self.by_tier: dict[str, OpenLabel] = {}
        self._workspace, self._recording = workspace, recording
        self._labeler = labeler or (lambda: Labeler(workspace, recording))
        self._now_s = 0.0
        self._done: list[_Start] = []
        self._undone: list[_Start] = []

    def press(self, tier: Tier, label: str, at_s: float) -> None:
        """Start a label and end the one before. The same label again only ends."""
        workspace, at_s = self._workspace, tick(at_s)
        if workspace.read_only:  # now, rather than when the label ends
            raise workspace.connection.refusal()
        self._undone.clear()
        if tier.points:
            self._labeler().draw(tier.name, at_s, at_s, label)
            return
        before = self.by_tier.get(tier.name)
        if before and before.label == label:
            self._change([(before, at_s)])
            return
        at_s = max(at_s, before.start_s) if before else at_s
        opened, step_before = OpenLabel(tier.name, label, at_s, at_s), self._newest_step()
        ended = tuple(o for o in self.by_tier.values() if _exclude(workspace.scheme, o, opened))
        self._change([(each, at_s) for each in ended], [opened])
        self._done.append(_Start(opened, ended, step_before, self._newest_step()))

    def run_to(self, time_s: float) -> None:
        """Time has passed."""
        self._now_s = time_s = tick(time_s)
        for tier, each in self.by_tier.items():
            self.by_tier[tier] = each._replace(watched_s=max(each.watched_s, time_s))

    def jump_to(self, time_s: float) -> list[OpenLabel]:
        """Going back to before a label's start ends it. Returns those."""
        time_s = tick(time_s)
        left = [o.tier for o in self.by_tier.values() if time_s < min(o.start_s, self._now_s)]
        try:
            return self.end(left)
        finally:
            self._now_s = time_s

    def end(self, tiers: Iterable[str] | None = None) -> list[OpenLabel]:
        """Store labels as far as they have come: all, or those of some tiers. Returns them."""
        ending = [self.by_tier[tier] for tier in (self.by_tier if tiers is None else tiers)]
        if ending:
            self._change([(each, self.reach_s(each)) for each in ending])
        return ending

    def reach_s(self, label: OpenLabel) -> float:
        """Where it ends if no key ends it. Time that was jumped over loses no confirmed label."""
        if self._now_s <= label.watched_s:
            return label.watched_s
        track = self._workspace.sheet(self._recording).labels[label.tier]
        first = track.ends.searchsorted(label.watched_s, "right")
        limit_s = float(track.starts[first]) if first < len(track) else self._now_s
        return max(label.watched_s, min(limit_s, self._now_s))

    def note(self) -> None:
        """Bring the note up to date. Call it every few seconds while labels grow."""
        name = f"open labels/{self._recording}"
        self._workspace.write_when_free(name, lambda: self._note(self.by_tier.values()))

    def undo_start(self) -> OpenLabel | None:
        """If the newest action started a label, drop that, and let the one before go on."""
        start = self._done[-1] if self._done else None
        if not start or start.step_after != self._newest_step() or not self._is_open(start.opened):
            return None
        opened = self.by_tier[start.opened.tier]
        reopened = [o._replace(watched_s=max(o.watched_s, opened.watched_s)) for o in start.ended]
        self._replay(undo, start, [opened], reopened)
        self._undone.append(self._done.pop()._replace(opened=opened))
        return opened

    def redo_start(self) -> OpenLabel | None:
        start = self._undone[-1] if self._undone else None
        if not start or start.step_before != self._newest_step():
            return None
        if not all(map(self._is_open, start.ended)):
            return None
        self._replay(redo, start, start.ended, [start.opened])
        self._undone.pop()
        self._done.append(start._replace(step_after=self._newest_step()))
        # A step that is redone gets a new number.
        renumbered = {start.step_after: self._newest_step()}
        self._undone = [
            later._replace(
                step_before=renumbered.get(later.step_before, later.step_before),
                step_after=renumbered.get(later.step_after, later.step_after),
            )
            for later in self._undone
        ]
        return start.opened

    def _replay(
        self,
        revert: Callable[..., object],
        start: _Start,
        gone: Iterable[OpenLabel],
        come: Iterable[OpenLabel],
    ) -> None:
        after = self._after(gone, come)
        with self._workspace.transaction():
            if start.step_before != start.step_after:
                revert(self._workspace, self._recording, in_window=True)
            self._note(after.values())
        self.by_tier = after

    def _change(
        self, ends: list[tuple[OpenLabel, float]], opened: Iterable[OpenLabel] = ()
    ) -> None:
        """All or nothing, so that a label that cannot be stored stays open."""
        before, after = self.by_tier, self._after((each for each, _ in ends), opened)
        ends = [(each, end_s) for each, end_s in ends if end_s > each.start_s]
        try:
            if not ends:  # no edit, so nothing to wait for
                self.by_tier = after
                self.note()
                return
            with self._workspace.transaction():
                for each, end_s in sorted(ends, key=lambda end: _is_activity(end[0].tier)):
                    self._labeler().draw_over(each.tier, each.start_s, end_s, each.label)
                self._note(after.values())
                self.by_tier = after  # before the listeners are told
        except BaseException:
            self.by_tier = before
            raise

    def _after(self, gone: Iterable[OpenLabel], come: Iterable[OpenLabel]) -> dict[str, OpenLabel]:
        closed = {each.tier for each in gone}
        kept = {tier: each for tier, each in self.by_tier.items() if tier not in closed}
        return kept | {each.tier: each for each in come}

    def _is_open(self, label: OpenLabel) -> bool:
        return label.tier in self.by_tier and self.by_tier[label.tier][:3] == label[:3]

    def _newest_step(self) -> int | None:
        workspace = self._workspace
        turn = workspace.history.next_up("undo", workspace.layer, workspace.annotator, None)
        return turn.step if turn else None

    def _note(self, labels: Iterable[OpenLabel]) -> None:
        """Call it in a transaction."""
        workspace = self._workspace
        notes = _notes(workspace)
        notes.pop(self._recording, None)
        if rows := [[*each[:3], self.reach_s(each)] for each in labels]:
            newest = _newest_edit(workspace, self._recording)
            notes[self._recording] = {"edit": newest, "labels": rows}
        workspace.tables.set_setting(_notes_key(workspace), notes)


def recover(workspace: Workspace) -> list[OpenLabel]:
    """Store the labels that were open when the program last stopped. Returns them.

    Those of a recording that is still growing are left to whoever finishes it.
    """
    if workspace.read_only or not _notes(workspace):
        return []
    with workspace.transaction():
        growing = {stream.recording for stream in workspace.tables.growing_streams()}
        left = [recording for recording in _notes(workspace) if recording not in growing]
        return [label for recording in left for label in store_noted(workspace, recording)]


def store_noted(
    workspace: Workspace, recording: str, until_s: float | None = None
) -> list[OpenLabel]:
    """Store one recording's noted labels, as far as they had come, or on until a time.

    If the recording has been edited since, they only fill time that has no label.
    """
    notes, stored = _notes(workspace), []
    if (note := notes.pop(recording, None)) and recording in workspace.recordings:
        labeler = Labeler(workspace, recording)
        is_newest = note["edit"] == _newest_edit(workspace, recording)
        labels = [OpenLabel._make(row) for row in note["labels"]]
        if until_s is not None:
            labels = [o._replace(watched_s=max(o.watched_s, tick(until_s))) for o in labels]
        for each in sorted(labels, key=lambda label: _is_activity(label.tier)):
            pieces = [each[2:]] if is_newest else _unlabelled(labeler.sheet, each)
            for start_s, end_s in pieces:
                if end_s > start_s:
                    labeler.draw_over(each.tier, start_s, end_s, each.label)
                    stored.append(each._replace(start_s=start_s, watched_s=end_s))
    if note:
        workspace.tables.set_setting(_notes_key(workspace), notes)
    return stored


def _unlabelled(sheet: Sheet, label: OpenLabel) -> list[tuple[float, float]]:
    span = label.start_s, label.watched_s
    free = spans.subtract(spans.merged(span), sheet.labels[label.tier].covered(*span))
    return [(start_s, end_s) for start_s, end_s in free.tolist()]


def _exclude(scheme: Scheme, one: OpenLabel, other: OpenLabel) -> bool:
    """Whether two labels cannot go on together, as on one tier, or as a swing and rest."""
    phase, activity = sorted((one, other), key=lambda label: _is_activity(label.tier))
    if gait.ACTIVITY_OF.get(phase.tier) != activity.tier:
        return one.tier == other.tier
    needed = "cycles" if phase.label == gait.CYCLE else "phases"
    return scheme.content(activity.tier, activity.label) != needed


def _is_activity(tier: str) -> bool:
    """Those are stored last, since a phase brings a likely activity along."""
    return tier in gait.PHASE_OF


def _notes_key(workspace: Workspace) -> str:
    return f"open_labels/{workspace.layer}/{workspace.annotator}"


def _notes(workspace: Workspace) -> dict[str, Any]:
    return dict(workspace.tables.setting(_notes_key(workspace), {}))


def _newest_edit(workspace: Workspace, recording: str) -> int | None:
    return next((entry.id for entry in workspace.edits(recording, 1)), None)
