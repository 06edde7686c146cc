"""A small copy of a clip whose keyframes lie far apart. It stands in while a frame is decoded."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Generator
from contextlib import suppress
from typing import Protocol

import numpy as np

from workbench.formats.media.opening import explained
from workbench.formats.media.proxy_piece import PieceWriter, frame_in
from workbench.formats.media.video_buffer import Picture
from workbench.formats.media.video_cursor import Cursor, LostFrames
from workbench.formats.media.video_index import VideoIndex
from workbench.model.errors import WorkbenchError

# Up to this much from one keyframe to the next, the buffer alone keeps ahead of a held key.
EASY_PIXELS = 32 * 1920 * 1080
FEWEST_FRAMES, MOST_FRAMES = 100, 300  # in a piece
_FIT = (640, 640)
_FORMAT = 1  # raise it whenever the same clip would give other pieces
_SAMPLED_BYTES = 1 << 16


class Shelf(Protocol):
    @property
    def pieces(self) -> list[int]: ...
    @property
    def crowding(self) -> list[int]: ...
    def read(self, piece: int) -> bytes | None: ...
    def keep(self, piece: int, content: bytes) -> None: ...
    def drop(self, piece: int) -> None: ...


def needs_proxy(index: VideoIndex) -> bool:
    longest = int(np.diff(index.keyframes, append=len(index.times)).max())
    return longest * index.size[0] * index.size[1] > EASY_PIXELS


def proxy_version(index: VideoIndex) -> str:
    """Changes with the file, even if another of that size and date is put in its place."""
    with explained(index.path), index.path.open("rb") as file:
        status = os.fstat(file.fileno())
        digest = hashlib.sha256(repr((_FORMAT, status.st_size, status.st_mtime_ns)).encode())
        file.seek(max(0, status.st_size - _SAMPLED_BYTES) // 2)
        for part in (file.read(_SAMPLED_BYTES), index.stamps.tobytes(), index.keyframes.tobytes()):
            digest.update(part)
    return digest.hexdigest()[:16]


class Proxy:
    """One thread calls `work` when it has time to spare, while another takes pictures.

    The frames come from a `Cursor`, like the full ones, so their numbers mean the same.
    """

    def __init__(self, index: VideoIndex, shelf: Shelf) -> None:
        from av.video.reformatter import VideoReformatter

        self._index, self._shelf, self._colourer = index, shelf, VideoReformatter()
        self._edges = _edges(index)
        self._cursor: Cursor | None = None
        self._making: Generator[None] | None = None
        self._failed: set[int] = set()
        self._last_read: tuple[int, bytes | None] = (-1, None)

    def close(self) -> None:
        self._making = None
        if self._cursor:
            self._cursor.close()
            self._cursor = None

    def picture(self, number: int) -> Picture | None:
        import av

        piece = int(self._edges.searchsorted(number, "right")) - 1
        if self._last_read[0] != piece or self._last_read[1] is None:
            self._last_read = piece, self._shelf.read(piece)
        with suppress(ValueError, av.FFmpegError):
            if (content := self._last_read[1]) and (frame := frame_in(content, number)):
                pixels = self._colourer.reformat(frame, format="bgra", threads=1).to_ndarray()
                return Picture(number, self._index.display.shown(pixels), False, is_rough=True)
        return None

    def work(self, playhead: int) -> bool:
        """Copy one more frame, as near to this one as is missing. False if there is none."""
        if self._making is None:
            if (piece := self._next_piece(playhead)) is None:
                self.close()
                return False
            self._making = self._make(piece)
        try:
            next(self._making)
        except StopIteration:
            self._making = None
        return True

    def _next_piece(self, playhead: int) -> int | None:
        starts, stops = self._edges[:-1], self._edges[1:]
        away = np.maximum(starts - playhead, playhead - stops + 1).clip(0)
        is_missing = ~np.isin(np.arange(len(starts)), [*self._shelf.pieces, *self._failed])
        if not is_missing.any():
            return None
        piece = int(np.where(is_missing, away, np.inf).argmin())
        if not self._shelf.crowding:  # then what must be decoded on the way is kept too
            key = self._index.group_of(starts[piece]).start
            return int(np.argmax(is_missing & (stops > key)))
        distances = dict(enumerate(away.tolist()))
        while crowding := self._shelf.crowding:
            farthest = max(crowding, key=lambda other: distances.get(other, np.inf))
            if distances.get(farthest, np.inf) <= distances[piece]:
                return None
            self._shelf.drop(farthest)
        return piece

    def _make(self, piece: int) -> Generator[None]:
        """Damaged frames are left out, for the buffer to explain."""
        number, stop = self._edges[piece : piece + 2].tolist()
        width, height = (max(2, side // 2 * 2) for side in self._index.fitted(_FIT))
        try:
            with explained(self._index.path):
                self._cursor = self._cursor or Cursor(self._index, threads=1)
                writer = PieceWriter((width, height))
                while number < stop:
                    try:
                        for decoded in self._cursor.towards(number):
                            if decoded.number == number and not decoded.flawed:
                                writer.add(number, decoded.frame)
                            yield
                        number += 1
                    except LostFrames as lost:
                        number = max(number + 1, lost.numbers.stop)
                self._shelf.keep(piece, writer.finished())
        except WorkbenchError:  # a drive that has gone, say. The next opening tries again
            self._failed.add(piece)


def _edges(index: VideoIndex) -> np.ndarray:
    """Each piece's first frame, a keyframe where possible, and then the end."""
    edges, count = [0], len(index.times)
    for key in (*index.keyframes.tolist(), count):
        while key - edges[-1] > MOST_FRAMES:
            edges.append(edges[-1] + MOST_FRAMES - FEWEST_FRAMES)
        if key - edges[-1] >= FEWEST_FRAMES or key == count > edges[-1]:
            edges.append(key)
    return np.array(edges)
