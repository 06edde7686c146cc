"""An open project, and the single path by which it changes."""

from __future__ import annotations

import getpass
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from workbench.model.dependence import changed_fields
from workbench.model.edits import (
    FINAL,
    RECORD,
    WHOLE_PROJECT,
    Edit,
    LabelChange,
    LogEntry,
    RecordChange,
    Step,
)
from workbench.model.errors import Outdated, WorkbenchError
from workbench.model.gait import CONTEXT_TIERS
from workbench.model.labels import Suggestion
from workbench.model.progress import Progress
from workbench.model.realignment import Realignment
from workbench.model.recording import Recording, Run, Stream
from workbench.model.renaming import renamed_rows
from workbench.model.rows import Rows
from workbench.model.scheme import Scheme, gait_scheme
from workbench.model.sheet import Sheet
from workbench.model.track import uses_of
from workbench.project.comment_index import CommentIndex
from workbench.project.samples import Samples
from workbench.project.sheet_cache import SheetCache
from workbench.store.backups import backups_of
from workbench.store.connection import DATABASE_NAME, Connection, Waiter, is_busy
from workbench.store.folder import Folder
from workbench.store.history import History
from workbench.store.log import Log
from workbench.store.tables import Tables

Listener = Callable[[Sequence[Edit]], None]


def default_annotator() -> str:
    try:
        return os.environ.get("WORKBENCH_ANNOTATOR") or getpass.getuser()
    except (KeyError, OSError):
        return "annotator"


def folder_of(path: Path) -> Path:
    """People name a project by its folder, or by the database in it."""
    return path.parent if path.name == DATABASE_NAME else path


def is_project(path: Path) -> bool:
    """One that has lost its database still counts, since it can be restored."""
    return (path / DATABASE_NAME).is_file() or bool(backups_of(path))


class Workspace:
    """Belongs to the thread that opened it. Workers get snapshots, and hand back results.

    Recordings are named by id throughout. The store's parts, `transaction` and `commit`
    are for this layer alone: a front end asks for an operation.
    """

    def __init__(
        self,
        path: Path,
        create: bool = False,
        annotator: str | None = None,
        read_only: bool = False,
    ) -> None:
        path = folder_of(path)
        if not is_project(path):
            _make_folder(path, create)
        self.path = path.resolve()
        self.annotator = annotator or default_annotator()
        self.folder = Folder(self.path)
        self.samples = Samples(self.folder)
        self.connection = Connection(self.path / DATABASE_NAME, read_only)
        self.tables = Tables(self.connection)
        self.log, self.history = Log(self.connection), History(self.connection)
        self.suggestions = lru_cache(8)(self._suggestions)
        # Told after each commit. An empty list means that anything may have changed.
        self.listeners: list[Listener] = []
        self._uncommitted: list[Edit] | None = None
        self._step = Step()
        self._put_off: dict[str, Callable[[], object]] = {}
        self._unstored_view: dict[str, object] = {}
        self._scheme: Scheme | None = None
        self._recordings: dict[str, Recording] | None = None
        self._sheets = SheetCache()
        self.comments = CommentIndex(self.tables, self.sheet)
        try:
            self._newest_id: int | None = self.log.newest_id()
            self.work_as(self.tables.setting("handout"))
        except BaseException:
            self.close()  # Windows cannot move an open file aside for a restore
            raise

    def opener(self) -> Callable[[], closing[Workspace]]:
        """Opens this project again as it is open here, for a worker thread."""
        path, annotator, layer, read_only = self.path, self.annotator, self.layer, self.read_only

        def open_again() -> closing[Workspace]:
            workspace = Workspace(path, annotator=annotator, read_only=read_only)
            workspace.set_layer(layer)
            return closing(workspace)

        return open_again

    @property
    def read_only(self) -> bool:
        return self.connection.read_only

    @property
    def is_simulated(self) -> bool:
        return bool(self.tables.setting("simulated"))

    @property
    def layer(self) -> str:
        """Whose labels are read and edited: the final ones, or an independent annotator's."""
        return self.tables.layer

    def visible_layers(self, recording: str) -> list[str]:
        """The final labels and everyone's own; from within a layer, only that."""
        return [self.layer, *(self.tables.layers(recording) if self.layer == FINAL else [])]

    def work_as(self, independent_annotator: str | None) -> None:
        """Log edits under this name, and make them in this annotator's layer."""
        if independent_annotator:
            self.annotator = independent_annotator
            self.set_layer(independent_annotator)

    def set_layer(self, layer: str) -> None:
        self.tables.layer = self.log.layer = layer
        self._tell([])

    def wait_with(self, waiter: Waiter) -> None:
        """For a window, which must stay alive while someone else holds the database."""
        self.connection.wait_with(waiter)

    @property
    def is_readable(self) -> bool:
        """Whether a window could read now, without waiting and without disturbing a wait."""
        return self.connection.is_free_to_read

    def close(self) -> None:
        with suppress(WorkbenchError):
            self._write_put_off()
        self.connection.close()

    @property
    def scheme(self) -> Scheme:
        if self._scheme is None:
            self._scheme = next(iter(self.tables.records(Scheme)), None) or gait_scheme()
        return self._scheme

    @property
    def recordings(self) -> dict[str, Recording]:
        if self._recordings is None:
            self._recordings = {r.id: r for r in self.tables.records(Recording)}
        return self._recordings

    def streams(self, recording: str) -> list[Stream]:
        """Those that are growing end where they have come to."""
        return [self.samples.as_grown(s) for s in self.tables.records(Stream, recording)]

    def require_finished(self, recording: str | None = None) -> None:
        """For work that needs whole streams, of one recording or of all."""
        for stream in self.tables.growing_streams():
            if recording in (None, stream.recording) and stream.recording in self.recordings:
                name = self.recordings[stream.recording].name
                if self.folder.is_being_recorded(stream):
                    raise WorkbenchError(f"'{name}' is still being recorded. Stop recording first.")
                raise WorkbenchError(
                    f"Recording '{name}' was cut short, and is not finished yet. Open the project "
                    "again, from a place where it can be written and has free space."
                )

    def runs(self, recording: str) -> list[Run]:
        """Newest first."""
        return sorted(self.tables.records(Run, recording), key=lambda run: -run.number)

    def realignments(self, recording: str) -> list[Realignment]:
        """Oldest first."""
        return self.tables.records(Realignment, recording)

    def add_suggestions(
        self, run: str, suggestions: Sequence[Suggestion], doubts: Sequence[Suggestion]
    ) -> None:
        """Call it in the transaction that commits the run."""
        self.tables.add_suggestions(run, suggestions)
        self.tables.add_doubts(run, doubts)
        self.suggestions.cache_clear()

    def sheet(self, recording: str, layer: str | None = None) -> Sheet:
        layer = self.layer if layer is None else layer
        sheet = self.sheet_builder(recording, layer)()
        self._sheets.keep((recording, layer), sheet)
        return sheet

    def sheet_builder(self, recording: str, layer: str | None = None) -> Callable[[], Sheet]:
        """Reads the rows. Making a sheet of them takes longer, and any thread may do that."""
        layer = self.layer if layer is None else layer
        if sheet := self._sheets.get((recording, layer)):
            return lambda: sheet
        runs = self.runs(recording)
        return partial(
            Sheet.build,
            self.scheme,
            self.tables.labels(recording, layer),
            self.tables.reviews(recording, layer),
            [(run, self.suggestions(run.id)) for run in runs],
            {run.id: self.tables.doubts(run.id) for run in runs},
        )

    def progress(self) -> dict[str, Progress]:
        return self.tables.progress()

    def annotators(self, recording: str | None = None) -> list[str]:
        """Those who have labels of their own in a recording, or in any."""
        return self.tables.layers(recording)

    def labelled_tiers(self) -> list[str]:
        return sorted({tier for _, tier, _, _ in self.tables.usage()})

    def edits(self, recording: str, newest: int) -> list[LogEntry]:
        return self.log.entries(recording, newest)

    def view_setting(self, key: str, default: Any = None) -> Any:
        """How the window shows this project, such as where it was left."""
        if key in self._unstored_view:
            return self._unstored_view[key]
        return self.tables.setting(f"window/{key}", default)

    def remember_view(self, settings: Mapping[str, object]) -> None:
        def write() -> None:
            unstored, self._unstored_view = self._unstored_view, {}
            for key, value in unstored.items():
                self.tables.set_setting(f"window/{key}", value)

        self._unstored_view |= settings
        self.write_when_free("view", write)

    def write_when_free(self, name: str, write: Callable[[], object]) -> None:
        """For what is no edit, and not worth a window's wait. The newest of a name counts.

        If the database is busy, a later `refresh` writes it.
        """
        self._put_off[name] = write
        self._write_put_off()
        self._take_in_changes()

    def extent(self, recording: str) -> tuple[float, float]:
        """From the first sample of any stream to the last; without streams, what is labelled."""
        if spans := [stream.span for stream in self.streams(recording)]:
            return min(start for start, _ in spans), max(end for _, end in spans)
        ends = [track.ends[-1] for track in self.sheet(recording).labels.values() if len(track)]
        return 0.0, float(max(ends, default=0.0))

    def refresh(self) -> None:
        """Catch up with whatever another window or command has written."""
        self._take_in_changes()
        self._write_put_off()

    @contextmanager
    def transaction(self, step: Step | None = None) -> Iterator[None]:
        """The edits committed inside are stored together or not at all, and undone together.

        An action that takes several transactions gives each the same `step`.
        """
        if self._uncommitted is not None:
            yield
            return
        edits: list[Edit] = []
        step = step or Step()
        stale, step_id = False, step.id
        try:
            with self.connection.transaction():
                self._uncommitted, self._step = edits, step
                if stale := self.log.newest_id() != self._newest_id:
                    self._forget()
                yield
                self._newest_id = self.log.newest_id()
        except BaseException:
            step.id = step_id
            if edits or stale:
                self._forget()
            if stale:
                self._newest_id = None  # so that the next refresh tells the listeners
            raise
        finally:
            self._uncommitted = None
        if edits or stale:
            self._tell([] if stale else edits)

    def commit(
        self, edit: Edit, reverts: int | None = None, outcome: tuple[Sheet, Sheet] | None = None
    ) -> LogEntry:
        """Check an edit, apply it and log it. Nothing else writes labels or records.

        A draft has done the checking for its change of labels, and hands in its `outcome`.
        """
        with self.transaction():
            assert self._uncommitted is not None
            self._refuse_while_growing(edit)
            records = filter(self.comments.still_applies, edit.records)
            edit = replace(
                edit, records=tuple(self._rebased(r, reverts is not None) for r in records)
            )
            layered = (c._replace(layer=self.layer) if c.layer is None else c for c in edit.labels)
            edit = replace(edit, labels=tuple(layered))
            self._uncommitted.append(edit)
            for record in edit.records:
                self._apply_record(record)
            if edit.recording != WHOLE_PROJECT and edit.recording not in self.recordings:
                raise WorkbenchError("This recording has been removed. Undo that first.")
            for change in edit.labels:
                self._apply_labels(change, outcome)
            edit = self._uncommitted[-1] = self._with_comments_following(edit)
            entry = self.log.append(edit, self.annotator, reverts)
            if reverts is not None:
                self.history.note_reverted(entry)
            elif edit.undoable:
                self._step.id = self._step.id or entry.id
                self.history.add(entry, self.layer, self._step.id)
            self._complete_scheme(edit)
            self._update_progress(edit)
        return entry

    def _take_in_changes(self) -> None:
        if self._uncommitted is not None or not self.connection.is_free_to_read:
            return
        if self.log.newest_id() != self._newest_id:
            self._forget()
            self._tell([])

    def _write_put_off(self) -> None:
        if not self._put_off:
            return
        connection, writes, self._put_off = self.connection, self._put_off, {}
        try:
            with ExitStack() as stack:
                if connection.has_waiter:
                    stack.enter_context(connection.without_waiting())
                with connection.transaction():
                    for write in writes.values():
                        write()
        except WorkbenchError as error:
            if not (connection.has_waiter and is_busy(error)):
                self._unstored_view = {}
                raise
            self._put_off = writes

    def _suggestions(self, run: str) -> Rows[Suggestion]:
        """Under today's names. A copy of the run takes those of the tables instead."""
        return renamed_rows(self.tables.suggestions(run), self.tables.renamed_in(run))

    def _refuse_while_growing(self, edit: Edit) -> None:
        """Only its recorder may change a growing stream, or take its recording from under it."""
        for before, after in () if edit.action == RECORD else edit.records:
            if isinstance(before, Stream) and before.growing:
                self.require_finished(before.recording)
            elif isinstance(before, Recording) and after is None:
                self.require_finished(before.id)

    def _rebased(self, change: RecordChange, reverting: bool) -> RecordChange:
        """The log tells what was really there. An edit made from an older view is refused.

        An undo or redo sets only the fields that its edit had changed.
        """
        record, after = change.after or change.before, change.after
        assert record is not None
        before = self.scheme if isinstance(record, Scheme) else self.tables.stored(record)
        if (before is None) != (change.before is None) or (
            before != change.before and not reverting
        ):
            raise Outdated("That has just been changed elsewhere. Look at it, and try again.")
        if before and after and before != change.before:
            after = replace(
                before, **{name: getattr(after, name) for name in changed_fields(change)}
            )
        return RecordChange(before, after)

    def _with_comments_following(self, edit: Edit) -> Edit:
        """In the same edit, so that an undo puts each back on the very label that it had."""
        moves = tuple(self.comments.following(edit))
        for move in moves:
            self._apply_record(move)
        return replace(edit, records=edit.records + moves)

    def _apply_labels(self, change: LabelChange, outcome: tuple[Sheet, Sheet] | None) -> None:
        key = change.recording, change.layer or FINAL
        old = self.sheet(*key)
        sheet = outcome[1] if outcome and outcome[0] is old else old.changed(*change.rows)
        if any(sheet.labels[tier] is not old.labels[tier] for tier in CONTEXT_TIERS):
            self._sheets.drop(change.recording)  # every layer shows those
        self._sheets.keep(key, sheet)
        self.tables.apply_labels(change)

    def _update_progress(self, edit: Edit) -> None:
        touched = {(change.recording, change.layer or FINAL) for change in edit.labels}
        if edit.recording != WHOLE_PROJECT and edit.reshapes:  # a run waits in every layer
            layers = (FINAL, self.layer, *self.tables.layers(edit.recording))
            touched.update((edit.recording, layer) for layer in layers)
        for key in touched:
            self.tables.set_progress(*key, Progress.of(self.sheet(*key)))

    def _apply_record(self, change: RecordChange) -> None:
        record = change.after or change.before
        if isinstance(change.after, Recording):
            _check_name(change.after, list(self.recordings.values()))
        elif isinstance(change.after, Stream):
            _check_name(change.after, self.streams(change.after.recording))
        if isinstance(record, Scheme):
            self._sheets.change_scheme(self.scheme, record)
            self._scheme = record
        elif isinstance(record, Run):
            self._sheets.drop(record.recording)
            self.suggestions.cache_clear()
        elif isinstance(record, Recording) and change.after:
            self.recordings[record.id] = record
        elif isinstance(record, Recording):
            self.recordings.pop(record.id, None)
        self.comments.note(change)
        self.tables.apply_record(change)

    def _complete_scheme(self, edit: Edit) -> None:
        """Whatever an edit brought in or brought back gets its place in the scheme."""
        used = [use for change in edit.labels for use in uses_of(change.labels_after)]
        for before, after in edit.records:
            restored = isinstance(after, Recording) and not before and edit.action == "undo"
            if restored or (isinstance(after, Scheme) and edit.undoable):
                used += [row[1:] for row in self.tables.usage()]
            elif isinstance(after, Run) and not before:
                used += uses_of(self.suggestions(after.id))
        scheme = self.scheme.including(used)
        if scheme != self.scheme:
            records = (RecordChange(self.scheme, scheme),)
            self.commit(Edit("scheme", "Add new labels", records=records, undoable=False))

    def _forget(self) -> None:
        self._scheme = self._recordings = None
        self._sheets.clear()
        self.suggestions.cache_clear()
        self.comments.forget()
        self._newest_id = self.log.newest_id()

    def _tell(self, edits: Sequence[Edit]) -> None:
        for listener in list(self.listeners):
            listener(edits)


@contextmanager
def opened_or_created(path: Path, annotator: str | None = None) -> Iterator[Workspace]:
    """A project that is made if need be, and unmade again if its first use fails."""
    is_new = not is_project(path) and path.name != DATABASE_NAME
    made = [f for f in (path / "cache", path / "signals", path, *path.parents) if not f.exists()]
    workspace = Workspace(path, create=True, annotator=annotator)
    try:
        with closing(workspace):
            try:
                yield workspace
            finally:
                is_new = is_new and not workspace.log.newest_id()
    except BaseException:
        # The write-ahead file outlasts us only if another program has the project open.
        if is_new and not (path / f"{DATABASE_NAME}-wal").exists():
            (path / DATABASE_NAME).unlink(missing_ok=True)
            for folder in made:
                with suppress(OSError):
                    folder.rmdir()
        raise


def _check_name(record: Recording | Stream, peers: Sequence[Recording | Stream]) -> None:
    what = type(record).__name__.lower()
    if not record.name.strip():
        raise WorkbenchError(f"A {what} needs a name. Give it one.")
    if any(peer.name == record.name and peer.id != record.id for peer in peers):
        raise WorkbenchError(f"There is a {what} '{record.name}' already. Choose another name.")


def _make_folder(path: Path, create: bool) -> None:
    if not create:
        raise WorkbenchError(
            f"{path} is not a project: it has no {DATABASE_NAME}. "
            "Check the path, or start a project there with 'workbench import'."
        )
    if path.is_file():
        raise WorkbenchError(f"{path} is a file, and a project is a folder. Name a new folder.")
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WorkbenchError(
            f"{path} could not be created ({error.strerror}). Choose another folder."
        ) from error
