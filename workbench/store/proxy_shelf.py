"""Where the pieces of one video's proxy are kept: in the project's cache, or else in memory.

Never anywhere else, since they show the people who were filmed.
"""

from __future__ import annotations

import os
import re
import shutil
import zlib
from contextlib import suppress
from pathlib import Path

from workbench.model.errors import WorkbenchError
from workbench.model.recording import new_id
from workbench.store.durable import PARTIAL_PATTERN, make_folders, sweep
from workbench.store.trust import confined, is_inside

PROJECT_BYTES = 2 * 2**30  # for all its videos
MEMORY_BYTES = 64 * 2**20
LEFT_FREE_BYTES = 2**30  # the labels need the disk more
_CLEARED_BYTES = 32 * 2**20  # room is made for this much at a time
_LARGEST_PIECE_BYTES = 64 * 2**20
_SEAL_BYTES = 4


class ProxyShelf:
    """One thread keeps and drops pieces, and any may read them. Trouble only costs a piece."""

    def __init__(self, root: Path, folder: Path, version: str, cameras: int) -> None:
        """`version` changes with the video. The `cameras` on show share the room."""
        self._root, self._folder, self._prefix = root, folder, f"proxy-{version}-"
        self._share_bytes, self._cleared_bytes = PROJECT_BYTES // cameras, 0
        self._on_disk: dict[int, int] = {}  # their sizes
        self._in_memory: dict[int, bytes] = {}
        self._has_disk = True
        with suppress(OSError, WorkbenchError):
            for path in confined(folder, root).glob(f"{self._prefix}*"):
                if found := re.fullmatch(r"\d{1,9}", path.name.removeprefix(self._prefix)):
                    self._on_disk[int(found[0])] = path.stat().st_size
            os.utime(folder)  # so it is the last to give way

    @property
    def pieces(self) -> list[int]:
        return [*self._on_disk, *self._in_memory]

    @property
    def crowding(self) -> list[int]:
        """The pieces of which one has to go before another comes. None while there is room."""
        if self._has_disk:
            sizes = self._on_disk.copy()
            return list(sizes) if sum(sizes.values()) >= self._share_bytes else []
        held = self._in_memory.copy()
        return list(held) if sum(map(len, held.values())) >= MEMORY_BYTES else []

    def read(self, piece: int) -> bytes | None:
        if piece not in self._on_disk:
            return self._in_memory.get(piece)
        with suppress(OSError):
            if (path := self._path(piece)).is_file():  # a pipe could keep us waiting
                with path.open("rb") as file:
                    sealed = file.read(min(path.stat().st_size, _LARGEST_PIECE_BYTES))
                content = sealed[_SEAL_BYTES:]
                if sealed[:_SEAL_BYTES] == self._seal(piece, content):
                    return content
        self._on_disk.pop(piece, None)  # so it is made again
        return None

    def keep(self, piece: int, content: bytes) -> None:
        if self._has_disk:
            with suppress(OSError, WorkbenchError):
                self._write(piece, self._seal(piece, content) + content)
                return
        self._has_disk, self._in_memory[piece] = False, content

    def drop(self, piece: int) -> None:
        self._in_memory.pop(piece, None)
        if self._on_disk.pop(piece, None) is not None:
            _delete(self._path(piece))

    def _write(self, piece: int, sealed: bytes) -> None:
        """Not flushed, which would hold up edits. The seal tells what a power cut has torn."""
        make_folders(self._root, *confined(self._folder, self._root).relative_to(self._root).parts)
        if self._cleared_bytes < len(sealed):
            self._make_room()
        if shutil.disk_usage(self._folder).free < LEFT_FREE_BYTES:
            raise WorkbenchError("The disk is nearly full.")
        draft = self._folder / f"{new_id()}.partial"
        try:
            draft.write_bytes(sealed)
            draft.replace(self._path(piece))
        finally:
            _delete(draft)
        self._on_disk[piece] = len(sealed)
        self._cleared_bytes -= len(sealed)

    def _make_room(self) -> None:
        """This video's outdated pieces go, and then those of the videos seen longest ago."""
        sweep(self._folder, PARTIAL_PATTERN)
        for path in self._folder.glob("proxy-*"):
            if not path.name.startswith(self._prefix):
                _delete(path)
        others: list[tuple[float, int, Path]] = []
        for folder in self._folder.parent.iterdir():
            with suppress(OSError):  # another camera is at work there
                if folder != self._folder and is_inside(folder, self._root):
                    seen = folder.stat().st_mtime
                    others += [(seen, p.lstat().st_size, p) for p in folder.glob("proxy-*")]
        used = sum(self._on_disk.copy().values()) + sum(size for _, size, _ in others)
        for seen, size, path in sorted(others):
            if used + _CLEARED_BYTES <= PROJECT_BYTES:
                break
            _delete(path)
            used -= size
            with suppress(OSError):
                os.utime(path.parent, (seen, seen))  # deleting is not seeing
        self._cleared_bytes = _CLEARED_BYTES

    def _path(self, piece: int) -> Path:
        return self._folder / f"{self._prefix}{piece}"

    def _seal(self, piece: int, content: bytes) -> bytes:
        named = zlib.crc32(self._path(piece).name.encode())
        return zlib.crc32(content, named).to_bytes(_SEAL_BYTES)


def _delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
