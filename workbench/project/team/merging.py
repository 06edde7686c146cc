"""Bringing the work done in a hand-out, or in any copy of the project, back into it.

The copy's new log entries are appended as history. Their net effect is one step of ours, which
an undo takes back.
"""

from __future__ import annotations

import sqlite3
import sys
import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from workbench.model.comments import Comment
from workbench.model.edits import FINAL, MERGE, Edit, LabelChange, LogEntry, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.realignment import ROUNDING_S, Realignment, Transfer
from workbench.model.recording import Run
from workbench.model.rows import Item
from workbench.model.sheet import Sheet
from workbench.model.track import Track
from workbench.model.wording import counted, listed
from workbench.project.team.merge_comments import CommentMerge, comments_before
from workbench.project.team.merge_labels import TheirWork, fit
from workbench.project.team.merge_records import RecordMerge, free_name
from workbench.project.workspace import Workspace
from workbench.store.connection import DATABASE_NAME
from workbench.store.errors import RESTORE, NewerFormat, Unreadable, decoding
from workbench.store.folder import Folder
from workbench.store.snapshots import copy_database, reading


@dataclass
class MergeResult:
    edits: int = 0
    annotators: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # on what came in and deserves a look

    def __str__(self) -> str:
        if not self.edits:
            return "The copy holds nothing new."
        conflicts = f", with {counted(len(self.conflicts), 'conflict')}" * bool(self.conflicts)
        return f"Merged {counted(self.edits, 'edit')} by {listed(self.annotators)}{conflicts}."


def merge_copies(workspace: Workspace, paths: Iterable[Path]) -> list[MergeResult]:
    """All or none."""
    with workspace.transaction():
        return [merge_copy(workspace, path) for path in paths]


def merge_copy(workspace: Workspace, path: Path, job: Job | None = None) -> MergeResult:
    """`path` is the copy's folder, or just its database file. The copy is not changed."""
    database = path / DATABASE_NAME if path.is_dir() else path
    if not database.is_file():
        raise WorkbenchError(
            f"{path} is no project. Name a hand-out's folder, or its {DATABASE_NAME}."
        )
    with _snapshot(database) as theirs, workspace.transaction():
        known = workspace.log.ids_by_uid()
        related = theirs.recordings.keys() & workspace.recordings.keys()
        if not related and not any(entry.uid in known for entry in theirs.log.entries()):
            raise WorkbenchError(
                f"{path} shares no recording with {workspace.path}. "
                "Merge it into the project that it came from."
            )
        for stream in theirs.tables.growing_streams():
            if stream.recording in theirs.recordings:
                raise WorkbenchError(
                    f"In {path}, '{theirs.recordings[stream.recording].name}' is being recorded, "
                    "or was cut short. Stop recording, or open that project once, and merge again."
                )
        holder = workspace.tables.setting("handout")
        if holder and theirs.tables.setting("handout") != holder:
            raise WorkbenchError(
                f"{workspace.path} is {holder}'s hand-out, which shows nobody else's work. "
                "Merge it into the project instead."
            )
        result = _Merge(workspace, theirs, Folder(database.parent), known).run(job or Job())
        if result.edits:  # none of it is committed yet, so this is of the state before
            workspace.connection.backups.start("merge")
        return result


@contextmanager
def _snapshot(database: Path) -> Iterator[Workspace]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve() / DATABASE_NAME

        def refusal(error: Exception) -> WorkbenchError:
            cause = str(error).replace(str(copy), "it").removesuffix(RESTORE).rstrip(". ")
            return WorkbenchError(f"{database} cannot be merged ({cause}). Ask for it again.")

        try:
            with reading(database) as source:
                copy_database(source, copy)
            theirs = Workspace(copy, read_only=True)
        except NewerFormat as error:
            raise WorkbenchError(str(error).replace(str(copy.parent), str(database))) from None
        except (sqlite3.Error, WorkbenchError) as error:
            raise refusal(error) from None
        try:
            with closing(theirs):
                theirs.set_layer(FINAL)  # from where the whole log is in view
                yield theirs
        except Unreadable as error:  # their damage is no reason to restore our project
            raise (refusal(error) if str(copy) in str(error) else error) from None


class _Merge:
    def __init__(
        self, ours: Workspace, theirs: Workspace, files: Folder, known: dict[str, int]
    ) -> None:
        self._ours, self._theirs, self._known = ours, theirs, known
        self._entries = theirs.log.entries()
        self._result = result = MergeResult()
        self._records = RecordMerge(
            ours, theirs, files, self._commit, result.conflicts, result.notes
        )
        self._carrier: int | None = None
        self._targets: dict[tuple[str, str], str] = {}  # our layer, by recording and their layer
        carrying = {entry.id for entry in self._entries if entry.only_carries}
        new = (
            e for e in self._entries if e.uid not in known and (e.reverts or e.id) not in carrying
        )
        with decoding(theirs.connection.path):
            self._edits = {entry: theirs.log.edit(entry) for entry in new}
            self._realigned = _realignments_then(theirs, self._entries, self._edits)

    def run(self, job: Job) -> MergeResult:
        ours, edits, records = self._ours, self._edits, self._records
        if not edits:
            return self._result
        records.take_scheme(edits.values())
        records.take_streams(edits.values(), partial(self._realigned_at, _began_at(edits)))
        work: dict[str, dict[str, list[tuple[LogEntry, LabelChange]]]] = {}
        runs: dict[str, set[str]] = defaultdict(set)
        for entry, edit in ((entry, edit) for entry, edit in edits.items() if not edit.realigns):
            for change in edit.labels:
                layers = work.setdefault(change.recording, {})
                layers.setdefault(change.layer or FINAL, []).append((entry, change))
            for run in (after for _, after in edit.records if isinstance(after, Run)):
                work.setdefault(run.recording, {})
                runs[run.recording].add(self._transfer(entry, run.recording).run_id(run.id))
        # Work on a recording that is gone here stays unmerged, and so can still come later.
        commented = comments_before(edits.values())
        absent = ({*work, *commented} & self._theirs.recordings.keys()) - ours.recordings.keys()
        for name in (self._theirs.recordings[key].name for key in absent):
            self._result.conflicts.append(f"'{name}' has been removed. Undo that, and merge again.")
        arrived: dict[tuple[int, str, str], LabelChange] = {}
        for index, (key, layers) in enumerate(work.items()):
            if key in ours.recordings and key in self._theirs.recordings:
                job.progress(index / len(work), ours.recordings[key].name)
                used = {r.run for layer in layers for r in self._theirs.tables.reviews(key, layer)}
                records.take_runs(key, runs[key], set(map(records.transfer(key).run_id, used)))
                for layer, steps in layers.items():
                    changes = self._take_labels(key, layer, steps)
                    arrived |= {
                        (e.id, key, layer): c for (e, _), c in zip(steps, changes, strict=True)
                    }
                    records.check_clocks(key, steps[0][0].annotator)
        for key, first in commented.items():
            if key in ours.recordings and key in self._theirs.recordings:
                self._take_comments(key, first)
        self._append_log(arrived, absent)
        job.progress(1.0)  # the last chance to cancel
        return self._result

    def _realigned_at(self, entry: int, recording: str) -> Sequence[Realignment]:
        then = self._realigned[entry].get(recording)
        return self._theirs.realignments(recording) if then is None else then

    def _transfer(self, entry: LogEntry, recording: str) -> Transfer:
        return self._records.transfer(recording, self._realigned_at(entry.id, recording))

    def _set_aside(self, recording: str, layer: str) -> dict[str, str]:
        """The layers that earlier merges have made, by the first edit that went to each."""
        stored = self._ours.tables.setting(f"set aside/{recording}/{layer}", {})
        return {uid: name for uid, name in stored.items() if uid in self._known}

    def _target(self, recording: str, layer: str) -> str:
        """Once a copy's work has been set aside, its later work follows it there."""
        if (recording, layer) not in self._targets:
            earlier = reversed(self._set_aside(recording, layer).items())
            theirs = {entry.uid for entry in self._entries}
            self._targets[recording, layer] = next((n for u, n in earlier if u in theirs), layer)
        return self._targets[recording, layer]

    def _take_comments(self, recording: str, first: dict[str, Comment | None]) -> None:
        transfer, layer_for = self._records.transfer(recording), partial(self._target, recording)
        merge = CommentMerge(self._ours, self._theirs, recording, transfer, layer_for)
        if changes := tuple(merge.changes(first)):
            self._commit("Merge comments", recording, (), changes)
        if merge.contested:
            self._result.notes.append(
                f"Both sides have changed {counted(merge.contested, 'comment')} in "
                f"'{self._ours.recordings[recording].name}'. Both texts are kept."
            )

    def _take_labels(
        self, recording: str, layer: str, steps: list[tuple[LogEntry, LabelChange]]
    ) -> list[LabelChange]:
        """Returns their changes in our alignment, and in the layer that they have gone to."""
        ours, tables, (first, _) = self._ours, self._theirs.tables, steps[0]
        target = self._target(recording, layer)
        edges, transfers = _edges_of(ours.sheet(recording, target)), dict[int, Transfer]()

        def carried(transfer: Transfer, items: Sequence[Item]) -> Sequence[Item]:
            """Rounding must not part what meets here."""
            rows = transfer.rows(items)
            return rows.snapped(edges, ROUNDING_S) if transfer.steps else rows

        changes = []
        for entry, change in steps:
            if (then := id(self._realigned[entry.id])) not in transfers:
                transfers[then] = self._transfer(entry, recording)
            rows: Iterator[Any] = (carried(transfers[then], each) for each in change.rows)  # type: ignore[misc]
            changes.append(LabelChange._make((recording, *rows, target)))
        now = self._records.transfer(recording)
        present = (
            carried(now, tables.labels(recording, layer)),
            carried(now, tables.reviews(recording, layer)),
        )
        work = TheirWork.of(*present, changes)
        self._take_shared(recording, target, work.part(shared=True), first.annotator)
        work = work.part(shared=False)
        fitted = fit(ours.sheet(recording, target), work, ours.suggestions, recording, target)
        if fitted is None:
            target = free_name(f"{first.annotator} (copy)", ours.annotators(recording))
            fitted = work.set_aside(recording, target)
            set_aside = self._set_aside(recording, layer) | {first.uid: target}
            ours.tables.set_setting(f"set aside/{recording}/{layer}", set_aside)
            self._targets[recording, layer] = target
            self._result.conflicts.append(
                f"Labels in '{ours.recordings[recording].name}' were changed in both places. Ours "
                f"are untouched, and theirs are kept as '{target}' for you to compare."
            )
        if any(fitted.rows):
            self._commit(f"Merge the labels of {first.annotator}", recording, (fitted,), ())
        return [change._replace(layer=target) for change in changes]

    def _take_shared(self, recording: str, layer: str, work: TheirWork, annotator: str) -> None:
        """Everyone shares the tasks and the diary, so a clash there says nothing of the rest."""
        if work.is_empty:
            return
        sheet, is_held = self._ours.sheet(recording, layer), recording in self._records.held
        fitted = None if is_held else fit(sheet, work, self._ours.suggestions, recording, layer)
        if fitted is None:
            self._result.conflicts.append(
                f"The tasks or diary of '{self._ours.recordings[recording].name}' differ in the "
                "copy. Ours are kept; theirs are in the log."
            )
        elif any(fitted.rows):
            self._commit(f"Merge the tasks of {annotator}", recording, (fitted,), ())

    def _append_log(
        self, arrived: Mapping[tuple[int, str, str], LabelChange], absent: Collection[str]
    ) -> None:
        """Each entry is kept in our alignment, so that the effort finds its place."""
        uids = {entry.id: entry.uid for entry in self._entries}
        for entry, edit in self._edits.items():
            # A stroke across recordings comes in as far as they are here.
            touched = {change.recording for change in edit.labels} or {entry.recording}
            if touched <= set(absent):
                continue
            labels = tuple(
                arrived.get((entry.id, c.recording, c.layer or FINAL), c) for c in edit.labels
            )
            kept = entry._replace(reverts=self._known.get(uids.get(entry.reverts or 0, "")))
            if labels and entry.layer == (edit.labels[0].layer or FINAL):
                kept = kept._replace(layer=labels[0].layer or FINAL)
            if entry.start_s is not None:
                place = np.array([entry.start_s, entry.end_s])
                start_s, end_s = (
                    self._transfer(entry, entry.recording).times(entry.tier, place).tolist()
                )
                kept = kept._replace(start_s=start_s, end_s=end_s)
            number = self._ours.log.append_merged(replace(edit, labels=labels), kept, self._begin())
            self._known[entry.uid] = number
            self._result.edits += 1
            self._result.annotators.append(entry.annotator)

    def _begin(self) -> int:
        """The entry that stands for the whole merge."""
        if self._carrier is None:
            summary = f"Merge the work of {listed(entry.annotator for entry in self._edits)}"
            self._carrier = self._ours.commit(Edit(MERGE, summary)).id
        return self._carrier

    def _commit(
        self,
        summary: str,
        recording: str,
        labels: tuple[LabelChange, ...],
        records: tuple[RecordChange, ...],
    ) -> None:
        self._begin()
        self._ours.commit(Edit(MERGE, summary, recording, labels, records))


def _began_at(entries: Iterable[LogEntry]) -> int:
    """The id of their first edit. Work from a third copy took effect before it was logged."""
    return min((entry.carrier or entry.id for entry in entries), default=sys.maxsize)


def _realignments_then(
    theirs: Workspace, entries: Sequence[LogEntry], new: Mapping[LogEntry, Edit]
) -> dict[int, dict[str, list[Realignment]]]:
    """By entry, those of each recording just before it, where they were not as they are now."""
    found: dict[int, dict[str, list[Realignment]]] = {}
    then: dict[str, list[Realignment]] = {}
    first = _began_at(new)
    for entry in takewhile(lambda entry: entry.id >= first, reversed(entries)):
        may_realign = not entry.merged and not entry.tier
        records = (new.get(entry) or theirs.log.edit(entry)).records if may_realign else ()
        for before, after in reversed(records):
            if isinstance(step := after or before, Realignment):
                steps = then.get(step.recording, theirs.realignments(step.recording))
                steps = [other for other in steps if other != step] if after else [*steps, step]
                then = then | {step.recording: steps}
        found[entry.id] = then
    return found


def _edges_of(sheet: Sheet) -> np.ndarray:
    tracks: tuple[Track[Any], ...] = (
        *sheet.labels.values(),
        *sheet.decided.values(),
        *sheet.offered.values(),
    )
    return np.unique(np.concatenate([np.empty(0), *(np.r_[k.starts, k.ends] for k in tracks)]))
