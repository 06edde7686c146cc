"""Entering a live recording's streams and markers in the project, each once."""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import UTC, datetime

from workbench.model.edits import RECORD, Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Marker
from workbench.model.recording import Stream
from workbench.model.wording import numbered
from workbench.project.live.markers import marker_edit, storable
from workbench.project.workspace import Workspace
from workbench.store.live_notes import Note

_PATIENCE_MS = 30


def enter(workspace: Workspace, recording: str, notes: Sequence[Note], after: int = 0) -> None:
    """These come `after` so many others. Undo is for what a person did, so it passes over them."""
    counter = f"live notes entered/{recording}"
    with workspace.transaction():
        if not (new := notes[max(0, workspace.tables.setting(counter, 0) - after) :]):
            return
        if recording not in workspace.recordings:
            raise WorkbenchError("This recording has been removed. Undo that first.")
        for stream in (note for note in new if isinstance(note, Stream)):
            _enter_stream(workspace, recording, stream)
        if markers := [note for note in new if isinstance(note, Marker)]:
            workspace.commit(marker_edit(workspace, recording, markers))
        workspace.tables.set_setting(counter, after + len(notes))


def _enter_stream(workspace: Workspace, recording: str, stream: Stream) -> None:
    taken = {each.name for each in workspace.tables.records(Stream, recording)}
    name = next(name for name in numbered(storable(stream.name) or "stream") if name not in taken)
    started = workspace.recordings[recording].epoch_s or 0.0
    zone = datetime.fromtimestamp(started, UTC).astimezone().utcoffset()
    stream = replace(
        stream,
        name=name,
        recording=recording,
        epoch_s=started + stream.clock.offset_s,
        utc_offset_s=zone.total_seconds() if zone else 0.0,
    )
    records = (RecordChange(None, stream),)
    workspace.commit(Edit(RECORD, f"Record {name}", recording, (), records, undoable=False))


def without_waiting(workspace: Workspace) -> AbstractContextManager[None]:
    """A project that is busy refuses at once, rather than hold up keys and picture for seconds."""
    return workspace.connection.without_waiting(_PATIENCE_MS)


def may_pass(workspace: Workspace, error: WorkbenchError) -> bool:
    """Whether the project is at fault and not the edit: it is busy, full or out of reach."""
    return isinstance(error.__cause__, sqlite3.Error) or not workspace.connection.in_place
