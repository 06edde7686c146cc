"""Turning growing streams into ordinary ones: when recording stops, or after a kill."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace

from workbench.model.edits import FINAL, RECORD, RESTORE, WHOLE_PROJECT, Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.model.sound import SOUND_RATE_HZ
from workbench.model.wording import listed
from workbench.project.editing.open_labels import store_noted
from workbench.project.live.entering import enter, without_waiting
from workbench.project.samples import Samples
from workbench.project.workspace import Workspace
from workbench.store import live_notes
from workbench.store.folder import Folder
from workbench.store.journal import store_columns, without_torn_end

Ends = dict[str, float | None]  # each stream's last time, by its id. None where nothing is left.


def store_whole(folder: Folder, streams: Sequence[Stream], job: Job) -> Ends:
    """The slow half, for any thread. It can be done again if it is cut short."""
    ends: Ends = {}
    for index, stream in enumerate(streams):
        rows, finished = folder.growing_rows(stream), replace(stream, growing=False)
        # A power cut can leave nothing but zeros.
        if rows is not None and (rows[0].any() or not stream.first_s):
            part = job.part(index, len(streams), f"Storing {stream.name}")
            store_columns(folder.root, stream.id, without_torn_end(rows).shape, part)
            folder.take_checksums(stream.id, part.silent())
            Samples(folder).pyramid(finished)  # so that showing it does not have to wait
        ends[stream.id] = _end_of(folder, finished)
    return ends


def _end_of(folder: Folder, stream: Stream) -> float | None:
    """A restored backup may hold a stream as growing that has been finished since."""
    if not folder.root.is_dir() or folder.has_samples(stream.id):
        last_s = float(folder.times(stream)[-1])
        return len(folder.sound(stream.id)) / SOUND_RATE_HZ if stream.kind == "audio" else last_s
    return None


def commit_ends(workspace: Workspace, recording: str, ends: Ends) -> None:
    """The quick half. Labels that are still open last until the last sample."""
    with workspace.transaction():
        if recording not in workspace.recordings:
            return
        streams = [s for s in workspace.tables.growing_streams() if s.id in ends]
        records = tuple(RecordChange(stream, _ended(stream, ends[stream.id])) for stream in streams)
        ran_on = not _was_restored(workspace, recording)
        if records:
            workspace.commit(Edit(RECORD, "Stop recording", recording, (), records, undoable=False))
        last_s = max(
            (c.after.span[1] for c in records if isinstance(c.after, Stream)), default=None
        )
        store_noted(workspace, recording, last_s if ran_on else None)
        layers = FINAL, *workspace.annotators(recording)
        has_labels = any(workspace.tables.labels(recording, layer) for layer in layers)
        if not has_labels and not workspace.tables.records(Stream, recording):
            gone = (RecordChange(workspace.recordings[recording], None),)
            workspace.commit(Edit(RECORD, "Record nothing", records=gone, undoable=False))


def _ended(stream: Stream, last_s: float | None) -> Stream | None:
    return None if last_s is None else replace(stream, last_s=last_s, growing=False)


def _was_restored(workspace: Workspace, recording: str) -> bool:
    """A label that was open when a backup was taken may have ended long before the samples."""
    began = min((entry.id for entry in workspace.log.entries(recording)), default=0)
    return any(e.action == RESTORE and e.id > began for e in workspace.log.entries(WHOLE_PROJECT))


def discard_files(workspace: Workspace, recording: str, streams: Iterable[str]) -> None:
    for stream in streams:
        workspace.folder.discard_journal(stream)
    live_notes.discard_notes(workspace.path, recording)


def unfinished(workspace: Workspace) -> list[str]:
    """The recordings that are being recorded, or were cut short."""
    growing = (stream.recording for stream in workspace.tables.growing_streams())
    return list(dict.fromkeys([*growing, *live_notes.noted_recordings(workspace.path)]))


def finish_interrupted(workspace: Workspace) -> list[str]:
    """Finish what a killed recorder has left. Returns what there is to tell the user."""
    if workspace.read_only:
        return []
    messages = []
    for key in unfinished(workspace):
        if key not in workspace.recordings or live_notes.is_going_on(workspace.path, key):
            continue
        name = workspace.recordings[key].name
        try:
            messages += [f"Recording '{name}' was cut short. {t}" for t in _finish(workspace, key)]
        except WorkbenchError as error:  # it can still be read as it is
            messages.append(f"Recording '{name}' was cut short, and is not finished yet. {error}")
        workspace.refresh()
    return messages


def _finish(opened: Workspace, key: str) -> list[str]:
    """In the name and the layer of whoever was recording."""
    author, notes = live_notes.read_notes(opened.path, key)
    annotator, layer = author[:2] if author else (opened.annotator, opened.layer)
    with closing(Workspace(opened.path, annotator=annotator)) as workspace:
        workspace.set_layer(layer)
        with without_waiting(workspace):  # whoever only wants to look need not wait
            enter(workspace, key, notes)
        streams = [s for s in workspace.tables.growing_streams() if s.recording == key]
        ends = store_whole(workspace.folder, streams, Job())
        commit_ends(workspace, key, ends)
        discard_files(workspace, key, {*ends, *(n.id for n in notes if isinstance(n, Stream))})
        if key not in workspace.recordings:
            return ["Nothing had come, so it is gone."]
        text = f"Its first {workspace.extent(key)[1]:.1f} s are kept, with their labels."
    lost = listed(f"'{stream.name}'" for stream in streams if ends[stream.id] is None)
    has_lost = None in ends.values()
    return [text + f" No sample of {lost} had reached the disk." * has_lost]
