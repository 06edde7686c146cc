"""A hand-out: a small project of its own, in which one annotator labels unaided by the others."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.model.comments import Comment
from workbench.model.edits import HANDOUT, Edit, LabelChange, Record, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.labels import Suggestion
from workbench.model.realignment import Realignment
from workbench.model.recording import Recording, Run, Stream
from workbench.model.scheme import Scheme
from workbench.model.wording import stream_title
from workbench.project.maintenance.copying import copied_stream, new_project
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder


@dataclass(frozen=True)
class _HandedOut:
    recording: Recording
    streams: list[Stream]
    realignments: list[Realignment]
    runs: list[tuple[Run, Sequence[Suggestion], Sequence[Suggestion]]]  # and their doubts
    labels: LabelChange
    comments: list[Comment]


@dataclass(frozen=True)
class Handout:
    """A snapshot of what goes out, which any thread can write."""

    annotator: str
    source: Folder
    scheme: Scheme
    parts: list[_HandedOut]
    settings: dict[str, object]

    @classmethod
    def of(
        cls,
        workspace: Workspace,
        annotator: str,
        recordings: Sequence[Recording],
        suggestions: bool = True,
    ) -> Handout:
        """It holds the tasks, the diary and this annotator's own labels, and nobody else's.

        Comments go along if what they are on does.
        """
        annotator, tables = annotator.strip(), workspace.tables
        if not annotator or not recordings:
            raise WorkbenchError("A hand-out needs an annotator's name and at least one recording.")
        parts = []
        for recording in recordings:
            workspace.require_finished(key := recording.id)
            labels, reviews = tables.labels(key, annotator), tables.reviews(key, annotator)
            runs = workspace.runs(key) if suggestions or any(r.run for r in reviews) else []
            comments = (c for c in workspace.comments.of(key) if c.shows_in(annotator))
            parts.append(
                _HandedOut(
                    recording,
                    workspace.streams(key),
                    workspace.realignments(key),
                    [(run, tables.suggestions(run.id), tables.doubts(run.id)) for run in runs],
                    LabelChange(key, (), tuple(labels), (), tuple(reviews), annotator),
                    [replace(comment, adopted=None) for comment in comments],
                )
            )
        carried = ("counter/run", "counter/batch", "simulated", "window/shown")
        settings = {key: value for key in carried if (value := tables.setting(key))}
        return cls(annotator, workspace.folder, workspace.scheme, parts, settings)

    def write(self, path: Path, job: Job) -> list[str]:
        """Returns a warning for each video that could not go along."""
        warnings = []
        with (
            new_project(path, "hand-out") as draft,
            closing(Workspace(draft, create=True, annotator=self.annotator)) as copy,
            copy.transaction(),
        ):
            copy.connection.backups.enabled = False
            for key, value in (self.settings | {"handout": self.annotator}).items():
                copy.tables.set_setting(key, value)
            copy.set_layer(self.annotator)
            scheme = (RecordChange(copy.scheme, self.scheme),)
            copy.commit(Edit(HANDOUT, "Hand out the scheme", records=scheme, undoable=False))
            for index, part in enumerate(self.parts):
                job.progress(index / len(self.parts), f"Copying {part.recording.name}")
                warnings += self._write_part(copy, Folder(path.resolve()), part)
        return warnings

    def _write_part(self, copy: Workspace, files: Folder, part: _HandedOut) -> list[str]:
        streams = [copied_stream(s, self.source, files, trusted=True) for s in part.streams]
        records: list[Record] = [part.recording, *streams, *part.realignments, *part.comments]
        for run, suggestions, doubts in part.runs:
            copy.add_suggestions(run.id, suggestions, doubts)
            records.append(run)
        changes = tuple(RecordChange(None, record) for record in records)
        summary, key = f"Hand out to {self.annotator}", part.recording.id
        copy.commit(Edit(HANDOUT, summary, key, (part.labels,), changes, undoable=False))
        return [
            f"The video {stream_title(stream.name, part.recording.name)} is missing or has "
            "changed, and was left out. Use 'Find the video…' on it, and hand out again."
            for stream, copied in zip(part.streams, streams, strict=True)
            if stream.kind == "video" and copied is stream
        ]
