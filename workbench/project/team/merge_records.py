"""Taking over a copy's scheme, recordings, streams, clocks and runs. Nothing is removed for it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from workbench.model.edits import FINAL, WHOLE_PROJECT, Edit, LabelChange, Record, RecordChange
from workbench.model.realignment import Realignment, Transfer, follows, side_of
from workbench.model.recording import Recording, Run, Stream, new_id
from workbench.model.scheme import Scheme
from workbench.model.wording import counted, numbered, stream_title
from workbench.project.alignment.clocks import describe_clock
from workbench.project.alignment.labels_follow import taking_along
from workbench.project.maintenance.copying import copied_stream
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder

_SHARED_FIELDS = {
    Recording: ("name", "subject", "epoch_s"),
    Stream: ("name", "channels", "device", "calibration"),
}
_IN_STEP_S = 0.001
Named = TypeVar("Named", Recording, Stream)
Commit = Callable[[str, str, tuple[LabelChange, ...], tuple[RecordChange, ...]], None]


@dataclass
class RecordMerge:
    ours: Workspace
    theirs: Workspace
    files: Folder
    commit: Commit
    conflicts: list[str]
    notes: list[str]
    held: set[str] = field(default_factory=set)  # recordings, streams and runs that keep our clock
    _told: set[str] = field(default_factory=set)  # streams whose clocks were reported as conflicts
    _batches: dict[int, int] = field(default_factory=dict)

    def take_scheme(self, edits: Collection[Edit]) -> None:
        """Only what they have added or used, so that a class renamed here does not come back."""
        changes = (change for edit in edits for change in edit.records)
        labeling = (edit for edit in edits if not edit.realigns)
        used = {(i.tier, i.label) for e in labeling for c in e.labels for i in c.labels_after}
        scheme = before = self.ours.scheme
        start = next((old for old, _ in changes if isinstance(old, Scheme)), self.theirs.scheme)
        for tier in self.theirs.scheme.tiers:
            own, old = scheme.find(tier.name), start.find(tier.name)
            known = {c.name for c in old.classes} if old else set()
            added = [
                c.name for c in tier.classes if c.name not in known or (tier.name, c.name) in used
            ]
            if added or not old:
                scheme = scheme.with_tier(own.including(added) if own else tier)
        if scheme != before:
            self._commit("Merge the label scheme", WHOLE_PROJECT, RecordChange(before, scheme))

    def take_streams(
        self, edits: Collection[Edit], realigned_before: Callable[[str], Sequence[Realignment]]
    ) -> None:
        """With their recordings and clocks. `realigned_before` is from before their new work."""
        self._hold_back_format_1(edits)
        first: dict[str, tuple[Recording | Stream, Any]] = {}
        for before, after in (change for edit in edits for change in edit.records):
            if isinstance(record := after or before, Recording | Stream):
                first.setdefault(record.id, (record, before))
        for record, earlier in first.values():
            now, own = self.theirs.tables.stored(record), self.ours.tables.stored(record)
            if isinstance(now, Stream) and now.recording in self.ours.recordings:
                if own is None and earlier is None:
                    own = self._add_stream(now)
                if isinstance(own, Stream):
                    steps = self._new_steps(own, realigned_before(own.recording))
                    self._take_clock(self._updated(own, earlier, now), earlier, now, steps)
            elif isinstance(now, Recording) and isinstance(own, Recording):
                self._updated(own, earlier, now)
            elif isinstance(now, Recording) and earlier is None:
                self._add_recording(now)

    def take_runs(self, recording: str, new: Collection[str], used: Collection[str]) -> None:
        """Those that they made, and those that their work needs. Both by our ids."""
        ours, transfer = self.ours, self.transfer(recording)
        here, is_old = ours.runs(recording), ours.tables.setting("last edit of format 1")
        for run in reversed(self.theirs.runs(recording)):
            key = transfer.run_id(run.id)
            if key in self.held or any(own.id == key for own in here):
                continue
            # Format 1 replaced an aligned run by one with the same number, and left no link.
            twins = (own for own in here if own.number == run.number and own.extent != run.extent)
            was_undone = key in used and not (is_old and any(twins))
            if key not in new and was_undone:
                name = ours.recordings[recording].name
                self.notes.append(f"{run.title} is back in '{name}', since their work rests on it.")
            if key in new or was_undone:
                self._add_run(run, transfer)

    def transfer(self, recording: str, theirs: Sequence[Realignment] | None = None) -> Transfer:
        """From their alignment, as it is now or as it was, to ours."""
        source = self.theirs.realignments(recording) if theirs is None else theirs
        return Transfer(self.ours.scheme, source, self.ours.realignments(recording))

    def check_clocks(self, recording: str, annotator: str) -> None:
        """If one side has moved a stream without its labels, nobody knows where theirs belong."""
        steps = self.transfer(recording).steps
        for own in self.ours.streams(recording):
            if not isinstance(theirs := self.theirs.tables.stored(own), Stream):
                continue
            ends = np.array([own.first_s, own.last_s])
            times = theirs.clock.to_timeline(ends)
            for step in steps:
                times = step.times(times) if step.stream == own.id else times
            if np.abs(times - own.clock.to_timeline(ends)).max() > _IN_STEP_S:
                key = f"clocks told/{own.id}/{annotator}"
                clocks = f"{describe_clock(own.clock)} here and {describe_clock(theirs.clock)}"
                if self.ours.tables.setting(key) != clocks and own.id not in self._told:
                    self.conflicts.append(
                        f"{self._title(own)} has {clocks} in the copy. "
                        f"Ours is kept, so check that {annotator}'s labels fit it."
                    )
                self.ours.tables.set_setting(key, clocks)

    def _add_recording(self, recording: Recording) -> None:
        named = replace(recording, name=free_name(recording.name, self.ours.recordings.values()))
        records: tuple[Record, ...] = named, *self.theirs.realignments(recording.id)
        self._commit("Merge a recording", WHOLE_PROJECT, *(RecordChange(None, r) for r in records))

    def _add_stream(self, stream: Stream) -> Stream:
        stream = replace(stream, name=free_name(stream.name, self.ours.streams(stream.recording)))
        stream = copied_stream(stream, self.files, self.ours.folder, trusted=False)
        self._commit("Merge a stream", stream.recording, RecordChange(None, stream))
        return stream

    def _add_run(self, run: Run, transfer: Transfer) -> None:
        tables, suggestions = self.ours.tables, self.theirs.tables.suggestions(run.id)
        if run.batch not in self._batches:
            self._batches[run.batch] = tables.next_number("batch")
        moved = transfer.run(run, suggestions)
        moved = replace(moved, number=tables.next_number("run"), batch=self._batches[run.batch])
        doubts = transfer.rows(self.theirs.tables.doubts(run.id))
        self.ours.add_suggestions(moved.id, transfer.rows(suggestions), doubts)
        self._commit("Merge a run", run.recording, RecordChange(None, moved))

    def _updated(self, own: Named, before: object, now: object) -> Named:
        taken = {}
        for name in _SHARED_FIELDS[type(own)] if before else ():
            old, new, here = (getattr(record, name) for record in (before, now, own))
            if new not in (old, here) and here != old:
                self._changed_in_both(own, name)
            elif new not in (old, here):
                taken[name] = new
        changed = replace(own, **taken)
        if taken:
            owner = getattr(own, "recording", own.id)
            self._commit(f"Merge changes to {own.name}", owner, RecordChange(own, changed))
        return changed

    def _new_steps(self, stream: Stream, before: Sequence[Realignment]) -> list[Realignment]:
        """What takes our labels along as theirs were: their undos, and then their new ones."""
        key = stream.recording
        now, here = self.theirs.realignments(key), {s.id for s in self.ours.realignments(key)}
        undone = [s for s in reversed(before) if s not in now and s.id in here]
        made = [s for s in now if s not in before and s.id not in here]
        steps = [*(replace(step.backwards(), id=new_id()) for step in undone), *made]
        return [step for step in steps if step.stream == stream.id]

    def _take_clock(
        self, own: Stream, before: Stream | None, now: Stream, steps: Sequence[Realignment]
    ) -> None:
        if own.id in self.held:
            return
        if before and own.clock != before.clock:
            if now.clock not in (before.clock, own.clock):
                self._told.add(own.id)
                self._changed_in_both(own, "clock")
            return
        summary = f"Merge the alignment of {own.name}"
        # Between two steps that took the labels along, the stream may have moved without them.
        clocks = [own.clock, *(c for step in steps for c in (step.source, step.target)), now.clock]
        stayed = before and clocks[::2] != clocks[1::2]
        if stayed and (unseen := self._unseen(own)):
            self.notes.append(
                f"They have moved {self._title(own)} to {describe_clock(now.clock)}, and let the "
                f"labels stay. Check {counted(len(unseen), 'label')} that they did not have."
            )
        for step in steps:
            self.commit(summary, own.recording, *taking_along(self.ours, step))
        if (changed := replace(own, clock=now.clock, marked=now.marked)) != own:
            self._commit(summary, own.recording, RecordChange(own, changed))

    def _hold_back_format_1(self, edits: Iterable[Edit]) -> None:
        """It kept no realignments, so ours cannot follow. Then their clock is not taken."""
        for edit in edits:
            stream = edit.records[0].before if edit.records else None
            is_old = edit.action == "align" and edit.labels and not edit.realigns
            if is_old and isinstance(stream, Stream) and stream.id not in self.held:
                moved = {label.id for change in edit.labels for label in change.labels_before}
                self.held.update(
                    [stream.id, edit.recording] if self._unseen(stream) - moved else ()
                )
            if is_old and edit.recording in self.held:
                self.held.update(r.id for _, r in edit.records if isinstance(r, Run))

    def _unseen(self, stream: Stream) -> set[int]:
        """The ids of our labels on a stream's tiers that the copy lacks."""
        unseen, key, side = set[int](), stream.recording, side_of(stream)
        for layer in (FINAL, *self.ours.annotators(key)):
            ours, theirs = (each.tables.labels(key, layer) for each in (self.ours, self.theirs))
            ours = ours[ours.where(lambda label: follows(label.tier, side, self.ours.scheme))]
            unseen.update(np.setdiff1d(ours.numbers("id"), theirs.numbers("id")).tolist())
        return unseen

    def _changed_in_both(self, own: Recording | Stream, what: str) -> None:
        self.conflicts.append(
            f"The {what} of '{own.name}' was changed in both places. "
            "Ours is kept; theirs is in the log."
        )

    def _title(self, stream: Stream) -> str:
        return stream_title(stream.name, self.ours.recordings[stream.recording].name)

    def _commit(self, summary: str, recording: str, *records: RecordChange) -> None:
        self.commit(summary, recording, (), records)


def free_name(name: str, peers: Iterable[Recording | Stream | str]) -> str:
    taken = {getattr(peer, "name", peer) for peer in peers}
    return next(candidate for candidate in numbered(name) if candidate not in taken)
