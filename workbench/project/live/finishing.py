"""Turning growing streams into ordinary ones: when recording stops, or after a kill."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from workbench.model.edits import RECORD, Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.model.sound import SOUND_RATE_HZ
from workbench.model.wording import listed
from workbench.project.editing.open_labels import store_noted
from workbench.project.samples import Samples
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder
from workbench.store.journal import without_torn_end

Ends = dict[str, float | None]  # each stream's last time, by its id. None where nothing is left.


def store_whole(folder: Folder, streams: Sequence[Stream], job: Job) -> Ends:
    """The slow half, for any thread. It can be done again if it is cut short."""
    ends: Ends = {}
    for index, stream in enumerate(streams):
        if (rows := folder.growing_rows(stream)) is not None:
            rows = without_torn_end(rows)
            part = job.part(index, len(streams), f"Storing {stream.name}")
            Samples(folder).save(stream.id, rows[:, 0], rows[:, 1:], part)
        ends[stream.id] = _end_of(folder, replace(stream, growing=False))
    return ends


def _end_of(folder: Folder, stream: Stream) -> float | None:
    """A restored backup may hold a stream as growing that has been finished since."""
    if not folder.has_samples(stream.id):
        return None
    if stream.kind == "audio":
        return len(folder.sound(stream.id)) / SOUND_RATE_HZ
    return float(folder.times(stream)[-1])


def commit_ends(workspace: Workspace, recording: str, ends: Ends) -> None:
    """The quick half. Labels that are still open last until the last sample."""
    with workspace.transaction():
        streams = [s for s in workspace.tables.growing_streams() if s.id in ends]
        records = tuple(RecordChange(stream, _ended(stream, ends[stream.id])) for stream in streams)
        if records:
            workspace.commit(Edit(RECORD, "Stop recording", recording, (), records, undoable=False))
        store_noted(workspace, recording, workspace.extent(recording)[1])


def _ended(stream: Stream, last_s: float | None) -> Stream | None:
    return None if last_s is None else replace(stream, last_s=last_s, growing=False)


def finish_interrupted(workspace: Workspace) -> list[str]:
    """Finish what a killed recorder has left. Returns what there is to tell the user."""
    growing = [] if workspace.read_only else workspace.tables.growing_streams()
    messages = []
    for key in dict.fromkeys(s.recording for s in growing if s.recording in workspace.recordings):
        streams, name = [s for s in growing if s.recording == key], workspace.recordings[key].name
        if any(map(workspace.folder.is_being_recorded, streams)):
            continue
        try:
            ends = store_whole(workspace.folder, streams, Job())
            commit_ends(workspace, key, ends)
        except WorkbenchError as error:  # it can still be read as it is
            messages.append(f"Recording '{name}' was cut short, and cannot be finished. {error}")
            continue
        for stream in streams:
            workspace.folder.discard_journal(stream.id)
        lost = listed(f"'{stream.name}'" for stream in streams if ends[stream.id] is None)
        messages.append(
            f"Recording '{name}' was cut short. Its first {workspace.extent(key)[1]:.1f} s are "
            "kept, with their labels." + f" No sample of {lost} had reached the disk." * bool(lost)
        )
    return messages
