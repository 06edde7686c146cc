"""A new recording that grows from live feeds."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

from workbench.model.edits import RECORD, Edit, LabelChange, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Feed, Marker, Notice
from workbench.model.job import Job
from workbench.model.recording import Recording, Stream, new_id
from workbench.model.wording import numbered
from workbench.project.live.capture import Capture
from workbench.project.live.finishing import Ends, commit_ends, store_whole
from workbench.project.live.markers import marker_change
from workbench.project.live.writers import Writer
from workbench.project.workspace import Workspace

_SILENT_S = 1.5  # or five samples, for a slow stream


class StreamState(NamedTuple):
    name: str
    samples: int
    last_s: float  # on the timeline
    is_silent: bool  # it has dropped out


class Recorder:
    """It starts at once. Samples go to the disk by themselves; call `catch_up` for the rest.

    It belongs to its workspace's thread. Without `in_background`, only `catch_up` reads the feeds.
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
        self._markers: list[Marker] = []
        self._notices: list[str] = []
        self._halted_s: float | None = None
        started = datetime.now().astimezone()
        zone = started.utcoffset()
        self._utc_offset_s = zone.total_seconds() if zone else 0.0
        self.recording = Recording(new_id(), name.strip(), subject.strip(), started.timestamp())
        self._capture = Capture(workspace.folder, feeds, clock)
        try:
            self._commit("Start recording", records=[RecordChange(None, self.recording)])
        except BaseException:
            for feed in feeds:
                feed.close()
            raise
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
        """Enter new streams and markers. Returns what there is to tell the user.

        If the project refuses, they wait for the next call.
        """
        if not self._in_background and self._halted_s is None:
            self._capture.pump()
        while self._capture.news:
            if isinstance(news := self._capture.news.popleft(), Notice):
                self._notices.append(news.text)
            else:
                self._markers.append(news)
        for writer in self._capture.writers:
            if writer.stream and writer.id not in self._names:
                self._enter(writer.stream)
            if writer.id in self._names and self._halted_s is None and not self.has_ended:
                self._watch(writer)
        if self._markers:
            with self._workspace.transaction():
                change = marker_change(self._workspace, self.recording.id, self._markers)
                self._commit("Record markers", labels=[change] if change else [])
            self._markers = []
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
        streams = self._workspace.streams(self.recording.id)
        return partial(store_whole, self._workspace.folder, [s for s in streams if s.growing])

    def finish(self, ends: Ends) -> None:
        """A recording to which nothing came is taken away again."""
        workspace, key = self._workspace, self.recording.id
        commit_ends(workspace, key, ends)
        self.abandon()
        for stream in ends:
            workspace.folder.discard_journal(stream)
        if not workspace.streams(key) and not any(map(len, workspace.sheet(key).labels.values())):
            gone = (RecordChange(workspace.recordings[key], None),)
            workspace.commit(Edit(RECORD, "Record nothing", records=gone, undoable=False))

    def abandon(self) -> None:
        """Let go of the files. If it is not finished, the project's next opening does that."""
        self._capture.close()

    def _enter(self, stream: Stream) -> None:
        taken = {each.name for each in self._workspace.streams(self.recording.id)}
        name = next(name for name in numbered(stream.name.strip() or "stream") if name not in taken)
        stream = replace(
            stream,
            name=name,
            recording=self.recording.id,
            epoch_s=(self.recording.epoch_s or 0.0) + stream.clock.offset_s,
            utc_offset_s=self._utc_offset_s,
        )
        self._commit(f"Record {name}", records=[RecordChange(None, stream)])
        self._names[stream.id] = name

    def _watch(self, writer: Writer) -> None:
        name, since_s = self._names[writer.id], self._silent_since.get(writer.id)
        patience_s = max(_SILENT_S, 5 / writer.sender.rate_hz)
        is_silent = self.now_s - writer.last_s > patience_s
        if is_silent and since_s is None:
            self._silent_since[writer.id] = writer.last_s
            self._notices.append(f"'{name}' has gone silent. It is picked up when it is back.")
        elif not is_silent and since_s is not None:
            del self._silent_since[writer.id]
            self._notices.append(f"'{name}' is back, after {writer.last_s - since_s:.0f} s.")

    def _commit(
        self, summary: str, labels: Sequence[LabelChange] = (), records: Sequence[RecordChange] = ()
    ) -> None:
        """Undo is for what a person did, so it passes over these."""
        if labels or records:
            edit = Edit(RECORD, summary, self.recording.id, tuple(labels), tuple(records))
            self._workspace.commit(replace(edit, undoable=False))


def free_name(workspace: Workspace) -> str:
    """For a recording that starts now."""
    taken = {recording.name for recording in workspace.recordings.values()}
    names = numbered(datetime.now().strftime("live %Y-%m-%d %H.%M"))
    return next(name for name in names if name not in taken)
