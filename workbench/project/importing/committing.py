"""The quick half of an import: entering staged files into the project, all or none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.model.clock import Clock
from workbench.model.edits import FINAL, Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.files import LabelRow
from workbench.model.job import Job
from workbench.model.names import name_key
from workbench.model.recording import Recording, Stream, new_id
from workbench.model.wording import counted, listed, numbered
from workbench.project.importing.dated_labels import on_timelines
from workbench.project.importing.labels import LabelImport
from workbench.project.importing.placing import as_chapters, distance_notes, on_device_clock
from workbench.project.importing.protocols import enter_tasks, task_labels
from workbench.project.importing.spellings import with_one_spelling
from workbench.project.importing.staging import ImportRequest, StagedFile, stage
from workbench.project.importing.synchronised_dates import with_synchronised_dates
from workbench.project.workspace import Workspace


@dataclass
class ImportResult:
    recordings: list[str] = field(default_factory=list)  # by name
    streams: int = 0
    labels: int = 0
    tasks: int = 0
    comments: int = 0
    warnings: list[str] = field(default_factory=list)
    failures: list[StagedFile] = field(default_factory=list)

    def __str__(self) -> str:
        names = self.recordings
        where = f"'{names[0]}'" if len(names) == 1 else counted(len(names), "recording")
        what = f"{counted(self.streams, 'stream')} and {counted(self.labels, 'label')}"
        what += f" with {counted(self.comments, 'comment')}" * bool(self.comments)
        protocol = f"Imported a protocol of {counted(self.tasks, 'task')}. " * bool(self.tasks)
        return (protocol + f"Imported {what} into {where}." * bool(names)).strip()


def import_files(
    workspace: Workspace,
    requests: Sequence[ImportRequest],
    job: Job | None = None,
    keep_going: bool = False,
) -> ImportResult:
    return commit_import(workspace, stage(workspace, requests, job or Job(), keep_going))


def commit_import(workspace: Workspace, staged: Sequence[StagedFile]) -> ImportResult:
    result = ImportResult(failures=[file for file in staged if file.problem])
    result.warnings += dict.fromkeys(text for f in staged for text in f.request.table_warnings)
    staged = [file for file in staged if not file.problem]
    if result.failures and not staged:
        raise WorkbenchError(result.failures[0].problem)
    unused = {stream.id for file in staged for stream in file.streams}
    try:
        staged = with_one_spelling(staged, list(workspace.recordings.values()), result.warnings)
        by_recording: dict[str, list[StagedFile]] = {}
        for file in staged:
            result.warnings += [f"{file.request.path.name}: {text}" for text in file.warnings]
            for part in () if file.protocol or file.dated else _by_recording(file, result):
                by_recording.setdefault(part.request.recording, []).append(part)
        entered: set[str] = set()
        with workspace.transaction():
            for name, files in by_recording.items():
                entered |= _RecordingImport(workspace, name, files, result).commit()
            for file in staged:  # these come last, since they need the recordings' times
                if file.protocol:
                    _enter_protocol(workspace, file, result)
                elif file.dated:
                    _enter_labels(workspace, on_timelines(workspace, file, result.warnings), result)
        unused -= entered
    finally:
        for stream in unused:
            workspace.folder.discard_samples(stream)
    return result


def _enter_protocol(workspace: Workspace, file: StagedFile, result: ImportResult) -> None:
    enter_tasks(workspace, file.protocol, file.request.path.name)
    result.tasks += len({row.task for row in file.protocol})
    _enter_labels(workspace, task_labels(workspace, file, result.warnings), result)


def _enter_labels(workspace: Workspace, files: list[StagedFile], result: ImportResult) -> None:
    for file in files:
        _RecordingImport(workspace, file.request.recording, [file], result).commit()


def _by_recording(file: StagedFile, result: ImportResult) -> Iterator[StagedFile]:
    """An exported label table may hold several recordings."""
    request = file.request
    rows: dict[str, list[LabelRow]] = {}
    for row in file.labels:
        rows.setdefault(row.recording, []).append(row)
    if not request.recording and (not rows or "" in rows):
        raise WorkbenchError(f"{request.path} needs a recording to go into. Pass --recording NAME.")
    if request.recording and len(rows) <= 1:
        yield file
        return
    if request.recording and request.recording not in rows:
        raise WorkbenchError(
            f"{request.path} holds labels of several recordings ({listed(rows)}), but none of "
            f"'{request.recording}'. Name one of those, or leave out --recording to import all."
        )
    if request.recording:
        result.warnings.append(
            f"{request.path.name}: only the labels of '{request.recording}' were imported."
        )
    for name in [request.recording] if request.recording else rows:
        yield replace(file, request=replace(request, recording=name), labels=tuple(rows[name]))


class _RecordingImport:
    """Gathers the files for one recording into one edit."""

    def __init__(
        self, workspace: Workspace, name: str, files: list[StagedFile], result: ImportResult
    ) -> None:
        self._workspace, self._files, self._result = workspace, files, result
        self._before = next((r for r in workspace.recordings.values() if r.name == name), None)
        self._recording = self._before or Recording(new_id(), name)
        self._streams = {stream.name: stream for stream in workspace.streams(self._recording.id)}
        self._records: list[RecordChange] = []

    def commit(self) -> set[str]:
        """Returns the ids of the streams that the recording now has."""
        self._settle_subject()
        present, notes = list(self._streams.values()), self._result.warnings
        self._files = with_synchronised_dates(self._files, present, notes)
        self._settle_zero()
        present = list(self._streams.values())
        self._files = on_device_clock(self._files, present, notes)
        self._files = as_chapters(self._files, present, self._length_s, notes)
        labels = LabelImport(self._workspace, self._recording, self._result.warnings)
        for file in self._files:
            added = [self._add_stream(file, stream) for stream in file.streams]
            labels.add(file)
            if file.annotations and added[0]:
                request = replace(file.request, offset_s=added[0].clock.offset_s)
                period_s = 1 / (added[0].rate_hz or 1.0)
                labels.add(StagedFile(request, labels=file.annotations), period_s)
        self._result.labels += labels.count
        self._result.comments += len(labels.comments.records)
        self._records += labels.comments.records
        recording, streams = self._recording, list(self._streams.values())
        new = {stream.id for stream in streams} - {stream.id for stream in present}
        notes += distance_notes(recording.name, streams, new)
        if recording != self._before:
            self._records.insert(0, RecordChange(self._before, recording))
        if self._records or labels.count:
            summary = "Import " + listed((file.request.path.name for file in self._files), 3)
            # A recording's first import is its starting point: no run of undos takes that away.
            undoable = self._before is not None
            edit = Edit("import", summary, recording.id, labels.changes(), tuple(self._records))
            self._workspace.commit(replace(edit, undoable=undoable))
        if recording.name not in self._result.recordings:
            self._result.recordings.append(recording.name)
        return {stream.id for stream in self._streams.values()}

    def _length_s(self, video: Stream) -> float:
        """To the end of its last frame."""
        return len(self._workspace.folder.times(video)) / video.rate_hz

    def _settle_subject(self) -> None:
        for file in self._files:
            subject, known = file.request.subject, self._recording.subject
            if subject and known and name_key(subject) != name_key(known):
                raise WorkbenchError(
                    f"{file.request.path}: '{self._recording.name}' belongs to subject '{known}', "
                    f"not '{subject}'. Give each subject's recordings names of their own."
                )
            self._recording = replace(self._recording, subject=known or subject)
        named = (row.subject for file in self._files for row in file.labels if row.subject)
        self._recording = replace(
            self._recording, subject=self._recording.subject or next(named, "")
        )

    def _settle_zero(self) -> None:
        """Dated streams share the earliest as zero, unless that would pull labels out of place."""
        dates = [s.epoch_s for file in self._files for s in file.streams if s.epoch_s is not None]
        zero, workspace = self._recording.epoch_s, self._workspace
        if not dates or (zero is not None and min(dates) >= zero):
            return
        if zero is not None:
            key, tables = self._recording.id, workspace.tables
            # A hand-out's timeline must stay the project's, whose labels it cannot see.
            pinned = tables.layers(key) or tables.labels(key, FINAL) or tables.setting("handout")
            undated = any(stream.epoch_s is None for stream in self._streams.values())
            if pinned or workspace.runs(key) or undated:
                return
            for name, stream in self._streams.items():
                self._streams[name] = replace(stream, clock=stream.clock.shifted(zero - min(dates)))
                self._records.append(RecordChange(stream, self._streams[name]))
        self._recording = replace(self._recording, epoch_s=min(dates))

    def _add_stream(self, file: StagedFile, stream: Stream) -> Stream | None:
        """Returns it as placed, unless the recording has it already."""
        for name in numbered(stream.name):
            if name not in self._streams:
                break
            if self._is_same(stream, self._streams[name]):
                file.warn(
                    self._result.warnings, f"already imported as '{name}', so it was skipped."
                )
                return None
            if file.request.stream:
                raise WorkbenchError(
                    f"{file.request.path}: '{self._recording.name}' has a stream '{name}' "
                    "already. Give this one another name."
                )
        offset_s = file.offset_s
        if stream.epoch_s is not None and self._recording.epoch_s is not None:
            offset_s += stream.epoch_s - self._recording.epoch_s
        stream = replace(
            stream, name=name, recording=self._recording.id, clock=Clock.offset(offset_s)
        )
        self._streams[name] = stream
        self._records.append(RecordChange(None, stream))
        self._result.streams += 1
        return stream

    def _is_same(self, new: Stream, old: Stream) -> bool:
        folder = self._workspace.folder
        if (new.source, new.channels) != (old.source, old.channels):
            return False
        return np.array_equal(folder.times(new), folder.times(old)) and (
            new.kind == "video"
            or np.array_equal(folder.raw_values(new), folder.raw_values(old), True)
        )
