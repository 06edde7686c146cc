"""Writing labels and the edit log to files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

from workbench.formats.csv_output import write_csv
from workbench.formats.label_table import write_label_table
from workbench.model.errors import WorkbenchError
from workbench.model.files import LabelRow
from workbench.model.recording import Recording
from workbench.plugin.contract import Writer
from workbench.plugin.discovery import blamed_on, installed
from workbench.project.selecting import select_recordings
from workbench.project.workspace import Workspace
from workbench.store import codec
from workbench.store.connection import DATABASE_NAME

LOG_FORMAT = "log"
_LOG_HEADER = (
    *("edit", "time", "annotator", "action", "summary", "reverts", "recording"),
    *("change", "tier", "start_s", "end_s", "label", "label_id", "origin", "record"),
)


class CsvWriter(Writer):
    title = "Label table"
    suffix = ".csv"

    def write(self, path: Path, rows: Sequence[LabelRow]) -> None:
        write_label_table(path, rows)


def writers() -> dict[str, type[Writer]]:
    return {"csv": CsvWriter, **installed().writers}


def export(
    workspace: Workspace,
    path: Path,
    names: Sequence[str] = (),
    subjects: Sequence[str] = (),
    suggestions: bool = False,
    format: str | None = None,
) -> int:
    """Returns the number of labels, or of edits, written."""
    recordings = select_recordings(workspace, names, subjects)
    check_target(workspace, path)
    if format == LOG_FORMAT:
        return _export_log(workspace, path, recordings if names or subjects else None)
    return _export_labels(workspace, path, recordings, suggestions, format)


def label_rows(
    workspace: Workspace, recordings: Sequence[Recording], suggestions: bool = False
) -> list[LabelRow]:
    """The confirmed labels or, in their place, each recording's newest run."""
    rows: list[LabelRow] = []
    for recording in recordings:
        owner = recording.name, recording.subject
        if not suggestions:
            rows += [
                LabelRow(*i[:4], *owner, i.annotator, i.origin, i.confidence, i.seen)
                for i in workspace.tables.labels(recording.id)
            ]
        elif runs := workspace.runs(recording.id):
            rows += [
                LabelRow(*i[:4], *owner, runs[0].plugin, "suggested", i.confidence, False)
                for i in workspace.suggestions(runs[0].id)
            ]
    return rows


def _export_labels(
    workspace: Workspace,
    path: Path,
    recordings: Sequence[Recording],
    suggestions: bool,
    format: str | None,
) -> int:
    """Without a format, the file's ending chooses it."""
    known = writers()
    if format is None:
        endings = (name for name, w in known.items() if w.suffix.lower() == path.suffix.lower())
        format = next(endings, "csv" if path.suffix.lower() in ("", ".txt") else path.suffix)
    if format not in known:
        raise WorkbenchError(
            f"{path}: '{format}' is not a format that can be written. "
            f"Pass --format with one of: {', '.join([*known, LOG_FORMAT])}."
        )
    if suggestions and not any(workspace.runs(recording.id) for recording in recordings):
        raise WorkbenchError(
            f"{workspace.path} has no suggestions for these recordings. Run a plugin first."
        )
    rows = label_rows(workspace, recordings, suggestions)
    with blamed_on(format):
        known[format]().write(path, rows)
    return len(rows)


def _export_log(workspace: Workspace, path: Path, recordings: Sequence[Recording] | None) -> int:
    """One row for each label or record before and after each edit."""
    wanted = None if recordings is None else {recording.id for recording in recordings}
    entries = [e for e in workspace.log.entries() if wanted is None or e.recording in wanted]
    names = {key: recording.name for key, recording in workspace.recordings.items()}

    def rows() -> Iterator[tuple[object, ...]]:
        for entry in entries:
            when = datetime.fromtimestamp(entry.time, UTC).isoformat(timespec="milliseconds")
            head = entry.id, when, entry.annotator, entry.action, entry.summary, entry.reverts
            name = names.get(entry.recording, entry.recording)
            edit = workspace.log.edit(entry)
            body: list[tuple[object, ...]] = []
            for change in edit.labels:
                where = names.get(change.recording, change.recording)
                for side, labels in (
                    ("before", change.labels_before),
                    ("after", change.labels_after),
                ):
                    # The letter keeps spreadsheets from rounding the id as a number.
                    body += [(where, side, *i[:4], f"L{i.id}", i.origin, None) for i in labels]
            for pair in edit.records:
                for side, record in zip(("before", "after"), pair, strict=True):
                    body += [(name, side, *[None] * 6, codec.to_json(record))] if record else []
            place = entry.tier, entry.start_s, entry.end_s
            yield from ((*head, *row) for row in body or [(name, None, *place, *[None] * 4)])

    write_csv(path, _LOG_HEADER, rows())
    return len(entries)


def check_target(workspace: Workspace, path: Path) -> None:
    """No slip of the keyboard may cost the project, or a file that was imported into it."""
    streams = (s for key in workspace.recordings if path.exists() for s in workspace.streams(key))
    is_source = any(Path(stream.source).name == path.name for stream in streams)
    if path.is_dir() or path.name.startswith(DATABASE_NAME) or is_source:
        raise WorkbenchError(f"{path} cannot be overwritten. Name a new file.")
    if not path.parent.is_dir():
        raise WorkbenchError(f"{path}: the folder {path.parent} does not exist. Create it first.")
