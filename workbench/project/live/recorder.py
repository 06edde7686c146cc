"""A new recording that grows from live feeds."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from datetime import datetime
from functools import partial
from typing import NamedTuple

from workbench.model.edits import RECORD, Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Feed, Notice
from workbench.model.job import Job
from workbench.model.recording import Recording, Stream, new_id
from workbench.model.wording import numbered
from workbench.project.live.capture import Capture
from workbench.project.live.entering import enter, without_waiting
from workbench.project.live.finishing import Ends, commit_ends, discard_files, store_whole
from workbench.project.live.writers import Writer
from workbench.project.workspace import Workspace
from workbench.store.live_notes import Note, NoteWriter, discard_notes

_SILENT_S = 1.5  # or five samples, for a slow stream
_ENTER_EVERY_S = 1.0
_CLASSES_A_SECOND = 50  # the log holds all of the scheme whenever a new marker text changes it


class StreamState(NamedTuple):
    name: str
    samples: int
    last_s: float  # on the timeline
    is_silent: bool  # it has dropped out


class Recorder:
    """It starts at once. Samples go to the disk by themselves; call `catch_up` for the rest.

    It belongs to its workspace's thread. Without `in_background`, only `catch_up` reads the feeds.
    Without a name, it is called after the time.
    """

    def __init__(
        self,
        workspace: Workspace,
        name: str,
        feeds: Sequence[Feed],
        subject: str = "",
        clock: Callable[[], float] = time.perf_counter,
        in_background: bool = True,
    ) -> None:
        if workspace.read_only:
            raise workspace.connection.refusal()
        if not feeds:
            raise WorkbenchError("There is nothing to record. Choose a stream or a microphone.")
        self._workspace, self._clock, self._in_background = workspace, clock, in_background
        self._names: dict[str, str] = {}  # of the streams that have been entered, by id
        self._silent_since: dict[str, float] = {}
        self._waiting: list[Note] = []
        self._entered, self._due_s, self._refusal = 0, -float("inf"), ""
        self._notices: list[str] = []
        self._halted_s: float | None = None
        key, name = new_id(), checked_name(workspace, name)
        with ExitStack() as undone:
            undone.callback(discard_notes, workspace.path, key)
            notes = NoteWriter(workspace.path, key, workspace.annotator, workspace.layer)
            undone.callback(notes.close)
            self.recording = Recording(key, name, subject.strip(), time.time())
            self._capture = Capture(workspace.folder, notes, feeds, clock)
            for feed in feeds:
                undone.callback(feed.close)
            records = (RecordChange(None, self.recording),)
            workspace.commit(Edit(RECORD, "Start recording", key, (), records, undoable=False))
            undone.pop_all()
        if in_background:
            self._capture.run_in_background()

    @property
    def now_s(self) -> float:
        """The present on the recording's timeline. It stands still once recording has stopped."""
        return self._clock() - self._capture.zero if self._halted_s is None else self._halted_s

    @property
    def has_ended(self) -> bool:
        """Whether nothing more can come: a replay has run out, or there is a `failure`."""
        return self._capture.has_ended

    @property
    def failure(self) -> str:
        return self._capture.failure

    @property
    def streams(self) -> list[StreamState]:
        return [
            StreamState(self._names[w.id], w.samples, w.last_s, w.id in self._silent_since)
            for w in self._capture.writers
            if w.id in self._names
        ]

    def catch_up(self) -> list[str]:
        """Enter new streams, and markers about once a second. Returns what there is to tell.

        While the project refuses them, they wait on the disk.
        """
        if not self._in_background and self._halted_s is None:
            self._capture.pump()
        while self._capture.news:
            if isinstance(news := self._capture.news.popleft(), Notice):
                self._notices.append(news.text)
                continue
            self._waiting.append(news)
            if isinstance(news, Stream) and not self._refusal:
                self._due_s = -float("inf")
        if self._waiting and (self.now_s >= self._due_s or self._halted_s is not None):
            self._try_entering()
        for writer in self._capture.writers:
            if writer.id in self._names and self._halted_s is None and not self.has_ended:
                self._watch(writer)
        notices, self._notices = self._notices, []
        return notices

    def stop(self, job: Job | None = None) -> list[str]:
        """All of `halt`, `storing` and `finish`."""
        try:
            notices = self.halt()
            self.finish(self.storing()(job or Job()))
        finally:
            self.abandon()
        return notices

    def halt(self) -> list[str]:
        """Take nothing more."""
        self._capture.halt()
        self._halted_s = self.now_s
        return self.catch_up()

    def storing(self) -> Callable[[Job], Ends]:
        """The slow part of stopping, for any thread."""
        streams = [writer.stream for writer in self._capture.writers if writer.stream]
        return partial(store_whole, self._workspace.folder, streams)

    def finish(self, ends: Ends) -> None:
        """A recording to which nothing came is taken away again."""
        self._enter()
        commit_ends(self._workspace, self.recording.id, ends)
        self.abandon()
        discard_files(self._workspace, self.recording.id, ends)

    def abandon(self) -> None:
        """Let go of the files. If it is not finished, the project's next opening does that."""
        self._capture.close()

    def _try_entering(self) -> None:
        classes = sum(len(tier.classes) for tier in self._workspace.scheme.tiers)
        self._due_s = self.now_s + max(_ENTER_EVERY_S, classes / _CLASSES_A_SECOND)
        try:
            with without_waiting(self._workspace):
                self._enter()
        except WorkbenchError as error:
            if str(error) != self._refusal:
                self._notices.append(
                    f"Recording goes on, but new streams and markers wait. {error}"
                )
            self._refusal = str(error)
        else:
            self._refusal = ""

    def _enter(self) -> None:
        if self._waiting:
            enter(self._workspace, self.recording.id, self._waiting, self._entered)
            self._entered, self._waiting = self._entered + len(self._waiting), []
            streams = self._workspace.tables.records(Stream, self.recording.id)
            self._names = {stream.id: stream.name for stream in streams}

    def _watch(self, writer: Writer) -> None:
        name, since_s = self._names[writer.id], self._silent_since.get(writer.id)
        patience_s = max(_SILENT_S, 5 / writer.sender.rate_hz)
        is_silent = self._capture.read_s - writer.last_s > patience_s
        if is_silent and since_s is None:
            self._silent_since[writer.id] = writer.last_s
            self._notices.append(f"'{name}' has gone silent. It is picked up when it is back.")
        elif not is_silent and since_s is not None:
            del self._silent_since[writer.id]
            self._notices.append(f"'{name}' is back, after {writer.last_s - since_s:.0f} s.")


def checked_name(workspace: Workspace, name: str) -> str:
    """Asked before any device is opened."""
    if any(recording.name == name.strip() for recording in workspace.recordings.values()):
        raise WorkbenchError(f"There is a recording '{name.strip()}' already. Choose another name.")
    return name.strip() or free_name(workspace)


def free_name(workspace: Workspace) -> str:
    """For a recording that starts now."""
    taken = {recording.name for recording in workspace.recordings.values()}
    names = numbered(datetime.now().strftime("live %Y-%m-%d %H.%M"))
    return next(name for name in names if name not in taken)
