"""What a live recording has yet to enter in the database, which may be busy when a kill comes."""

from __future__ import annotations

import json
import os
import platform
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from workbench.model.errors import WorkbenchError
from workbench.model.feed import Marker
from workbench.model.recording import Stream
from workbench.store import codec
from workbench.store.durable import flush_folder, make_folders, unwritable
from workbench.store.journal import AppendedFile, lock_beside
from workbench.store.trust import confined, is_inside
from workbench.system.file_lock import is_locked, take_lock

Note = Stream | Marker
_FOLDER = "signals", "live"
_SILENT_S = 60  # another computer's lock may not show here, so its recorder counts as alive so long


class Author(NamedTuple):
    annotator: str
    layer: str
    computer: str


class NoteWriter:
    """A line of JSON each. Its lock tells a recording that goes on from one that was cut short."""

    def __init__(self, root: Path, recording: str, annotator: str, layer: str) -> None:
        self._path = _path(root, recording)
        confined(self._path.parent, root)
        make_folders(root, *_FOLDER)
        try:
            with ExitStack() as files:
                files.enter_context(take_lock(lock_beside(self._path)))
                self._file = files.enter_context(AppendedFile(self._path))
                self._add("author", Author(annotator, layer, platform.node()))
                self._files = files.pop_all()
        except OSError as error:
            raise unwritable(self._path, error) from error
        flush_folder(self._path.parent)

    def add(self, note: Note) -> None:
        is_stream = isinstance(note, Stream)
        self._add(*(("stream", json.loads(codec.to_json(note))) if is_stream else ("marker", note)))

    def flush(self) -> None:
        with suppress(OSError):
            os.utime(self._path)
        self._file.sync()

    def close(self) -> None:
        self._files.close()

    def _add(self, kind: str, body: object) -> None:
        self._file.add(json.dumps([kind, body]).encode() + b"\n")


def noted_recordings(root: Path) -> list[str]:
    paths = root.joinpath(*_FOLDER).glob("[0-9a-f]" * 16 + ".notes")
    return sorted(path.stem for path in paths if path.is_file() and is_inside(path, root))


def is_going_on(root: Path, recording: str) -> bool:
    if recording not in noted_recordings(root):
        return False
    path = _path(root, recording)
    if is_locked(lock_beside(path)):
        return True
    with suppress(OSError):
        if abs(time.time() - path.stat().st_mtime) < _SILENT_S:
            author, _ = read_notes(root, recording)
            return author is not None and author.computer != platform.node()
    return False


def refuse_while_recording(root: Path) -> None:
    if any(is_going_on(root, recording) for recording in noted_recordings(root)):
        raise WorkbenchError(f"{root} is being recorded into. Stop recording first.")


def read_notes(root: Path, recording: str) -> tuple[Author | None, list[Note]]:
    """Up to a line that a power cut or a full disk has torn."""
    author, notes = None, list[Note]()
    if recording not in noted_recordings(root):
        return author, notes
    with (
        suppress(FileNotFoundError, ValueError, TypeError, LookupError),
        _path(root, recording).open("rb") as lines,
    ):
        for kind, body in map(json.loads, lines):
            if kind == "author":
                author = Author._make(map(str, body))
            elif kind == "marker":
                notes.append(Marker(str(body[0]), float(body[1]), str(body[2])))
            elif isinstance(stream := codec.record_from(kind, body), Stream):
                notes.append(stream)
    return author, notes


def discard_notes(root: Path, recording: str) -> None:
    if recording in noted_recordings(root):
        for path in (_path(root, recording), lock_beside(_path(root, recording))):
            with suppress(OSError):
                path.unlink()


def _path(root: Path, recording: str) -> Path:
    return root.joinpath(*_FOLDER, f"{recording}.notes")
