"""Entering a protocol: its tasks into the scheme, and onto the recordings' task tier."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.model import gait
from workbench.model.edits import Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.files import LabelRow, ProtocolRow
from workbench.model.recording import Recording
from workbench.model.scheme import Scheme, Tier
from workbench.model.wording import listed
from workbench.project.importing.staging import StagedFile
from workbench.project.workspace import Workspace


def with_tasks(scheme: Scheme, rows: Sequence[ProtocolRow]) -> Scheme:
    """The scheme with each task, its allowed activities, and those activities on any feet."""
    known = (c.name for tier in scheme.tiers if tier.name in gait.PHASE_OF for c in tier.classes)
    spelling = {name.lower(): name for name in known}
    allowed: dict[str, dict[str, None]] = {}
    for row in rows:
        names = (spelling.setdefault(name.lower(), name) for name in row.activities)
        allowed.setdefault(row.task, {}).update(dict.fromkeys(names))
    tasks = (scheme.find(gait.TASK) or Tier(gait.TASK)).including(allowed)
    classes = (
        replace(task, activities=tuple(allowed.get(task.name) or task.activities))
        for task in tasks.classes
    )
    activities = [name for names in allowed.values() for name in names]
    scheme = scheme.with_tier(replace(tasks, classes=tuple(classes)))
    feet = filter(scheme.find, gait.PHASE_OF)
    return scheme.including((tier, name, False) for tier in feet for name in activities)


def enter_tasks(workspace: Workspace, rows: Sequence[ProtocolRow], file_name: str) -> None:
    if (scheme := with_tasks(workspace.scheme, rows)) != workspace.scheme:
        records = (RecordChange(workspace.scheme, scheme),)
        workspace.commit(Edit("scheme", f"Import {file_name}", records=records))


def task_labels(workspace: Workspace, file: StagedFile, warnings: list[str]) -> list[StagedFile]:
    """The protocol as a label file for each recording that it speaks of."""
    request, recordings = file.request, list(workspace.recordings.values())
    named = [row for row in file.protocol if row.recording or row.subject]
    # Where some rows name a recording or a subject, the others only define tasks.
    rows = named or [row._replace(recording=request.recording) for row in file.protocol]
    if not named and not request.recording and any(row.start_s is not None for row in rows):
        raise WorkbenchError(
            f"{request.path} gives times, but not whose. Add a column recording or subject, "
            "or pass --recording NAME."
        )
    placed: dict[Recording, list[ProtocolRow]] = {}
    absent = []
    for row in (row for row in rows if row.recording or row.subject):
        targets = [
            recording
            for recording in recordings
            if row.recording in ("", recording.name) and row.subject in ("", recording.subject)
        ]
        absent += [] if targets else [row.recording or row.subject]
        for recording in targets:
            if request.recording in ("", recording.name):
                placed.setdefault(recording, []).append(row)
    if absent:
        warnings.append(
            f"{request.path.name}: the project has no {listed(absent)}. "
            "Import the protocol again after those recordings."
        )
    files, guessed = [], []
    for recording, tasks in placed.items():
        if any(task.start_s is None for task in tasks):
            if workspace.tables.has_labels(recording.id, [gait.TASK]):
                continue  # a guess must not displace times that someone has set
            guessed.append(recording.name)
        labels = tuple(_timed(file, tasks, *workspace.extent(recording.id)))
        files.append(StagedFile(replace(request, recording=recording.name), labels=labels))
    if guessed:
        warnings.append(
            f"{request.path.name}: tasks without times were spread evenly over {listed(guessed)}. "
            "Drag their boundaries into place before you let a plugin suggest."
        )
    return files


def _timed(
    file: StagedFile, tasks: list[ProtocolRow], first_s: float, last_s: float
) -> Iterator[LabelRow]:
    """A task without an end lasts until the next. Those without a start share what is left."""
    if all(task.start_s is not None for task in tasks):
        tasks = sorted(tasks, key=lambda task: task.start_s or 0.0)
    free_s = first_s
    for index, task in enumerate(tasks):
        start_s = free_s if task.start_s is None else task.start_s
        later = [other.start_s for other in tasks[index + 1 :]] + [last_s]
        sharing, until_s = next((n, t) for n, t in enumerate(later, 1) if t is not None)
        length_s = task.duration_s or (until_s - start_s) / sharing
        free_s = start_s + length_s if task.end_s is None else task.end_s
        if free_s <= start_s:
            raise WorkbenchError(
                f"{file.request.path}: no time is left for the task '{task.task}', which starts "
                f"at {start_s:g} s. Check its start_s, or give it an end_s."
            )
        yield LabelRow(gait.TASK, start_s, free_s, task.task)
