"""Making a project out of another's files: a hand-out, or a copy to work on."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from workbench.formats.media.video import read_video
from workbench.formats.media.video_index import same_frames
from workbench.model.edits import Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.model.sound import with_sound_tracks
from workbench.project.workspace import Workspace
from workbench.store.connection import DATABASE_NAME
from workbench.store.durable import flush_file, flush_folder, make_folders, unwritable
from workbench.store.errors import explained
from workbench.store.folder import KEPT_FOLDERS, Folder
from workbench.store.live_notes import refuse_while_recording
from workbench.store.snapshots import copy_database
from workbench.store.trust import is_inside

_UNFINISHED = "unfinished-project"


@contextmanager
def new_project(path: Path, what: str) -> Iterator[Path]:
    """Yields a folder to make the database in. It moves up last, and makes `path` a project."""
    draft = path / _UNFINISHED
    is_new, ours = not path.exists(), (*KEPT_FOLDERS, _UNFINISHED)
    if not is_new:
        found = {file.name for file in path.iterdir()} if path.is_dir() else {path.name}
        if found - set(ours if draft.is_dir() else ()):
            raise WorkbenchError(f"{path} is in use. Name a new or empty folder for the {what}.")

    def clear() -> None:
        for name in ours:
            shutil.rmtree(path / name, ignore_errors=True)

    try:
        clear()  # what an interrupted attempt has left
        path.mkdir(parents=True, exist_ok=True)
        make_folders(path, _UNFINISHED)
        yield draft
        flush_file(draft / DATABASE_NAME)
        (draft / DATABASE_NAME).rename(path / DATABASE_NAME)
    except BaseException as error:
        clear()
        if is_new:
            with suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            raise unwritable(path, error) from error
        raise
    shutil.rmtree(draft, ignore_errors=True)
    flush_folder(path)


def copied_stream(stream: Stream, source: Folder, target: Folder, trusted: bool) -> Stream:
    """Copy a stream's samples to another project, and its video if it has one.

    Only a `trusted` source has files from outside its folder copied. Others' stay linked.
    With no video to copy, or one that is not what was imported, `stream` itself comes back.
    """
    for part in with_sound_tracks([stream]):
        target.copy_samples(part.id, source)
    video = source.find_video(stream) if stream.kind == "video" else None
    if video is None or not _is_that_video(video, stream, source):
        return stream
    if trusted or is_inside(video, source.root):
        video = target.copy_media(stream.id, video)
    return _linked(stream, video, target)


def _linked(stream: Stream, video: Path, folder: Folder) -> Stream:
    return replace(stream, source=folder.link_to(video), last_seen=str(video.resolve()))


def _is_that_video(path: Path, stream: Stream, folder: Folder) -> bool:
    """A record can name any file, such as a private one of whoever opens the project."""
    with suppress(WorkbenchError):
        return same_frames(folder.times(stream), read_video(path).times)
    return False


def copy_project(project: Path, path: Path, job: Job) -> None:
    """A copy that can be written to, without the cache and the backups. For any thread."""
    if is_inside(path, project):
        raise WorkbenchError(f"{path} is inside the project. Name a folder elsewhere.")
    refuse_while_recording(project)
    with (
        closing(Workspace(project, read_only=True)) as original,
        new_project(path, "copy") as draft,
    ):
        target = Folder(path.resolve())
        with explained(path / DATABASE_NAME):
            copy_database(original.connection.sql, draft / DATABASE_NAME)
        target.copy_all(original.folder, job)
        with closing(Workspace(draft)) as copy, copy.transaction():
            copy.connection.backups.enabled = False
            for stream in [s for key in copy.recordings for s in copy.streams(key)]:
                lost = stream.kind == "video" and target.find_video(stream) is None
                if lost and (video := original.folder.find_video(stream)):
                    records = (RecordChange(stream, _linked(stream, video, target)),)
                    edit = Edit("stream", f"Relink {stream.name}", stream.recording, (), records)
                    copy.commit(replace(edit, undoable=False))
