"""The frames around a playhead, at the size on screen, and which one to decode next."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.formats.media.opening import explained
from workbench.formats.media.video_cursor import Cursor, Decoded, LostFrames
from workbench.formats.media.video_index import VideoIndex
from workbench.model.errors import WorkbenchError

if TYPE_CHECKING:
    import av

BUFFER_BYTES = 192 * 2**20
_FEWEST_FRAMES, _MOST_FRAMES = 12, 640
_BEHIND_SHARE, _AHEAD_SHARE = 0.8, 0.16  # of the frames that fit
_BEHIND = 8  # frames that are ready while paused, until the user steps back
_KEPT_SHARE = 0.2  # of the frames on the way to one that is sought; more would delay it
_AHEAD = 15
_AHEAD_S = 0.7
_HURRY_S = 0.3  # playing leaves out what it can of the frames that are due sooner
_SCREEN_HZ = 65


class Wish(NamedTuple):
    number: int
    fit: tuple[int, int]
    rate_hz: float = 0.0  # frames a second of the wall clock; 0 when paused
    backwards: bool = False  # the last move was a step back


class Picture(NamedTuple):
    number: int
    pixels: np.ndarray  # upright rows of blue, green, red and 255
    flawed: bool
    is_rough: bool = False  # from the proxy


class _FrameToDecode(NamedTuple):
    number: int
    first_needed: int
    size: tuple[int, int]
    playing: bool


class FrameBuffer:
    """One thread calls `work` again and again, while another takes pictures without waiting.

    Frames are kept scaled down and in YUV, so that hundreds fit. One cursor runs ahead of the
    playhead and one fills in behind it, so that neither loses its place to the other.
    """

    def __init__(self, index: VideoIndex, threads: int = 0) -> None:
        from av.video.reformatter import VideoReformatter

        self._index = index
        self._ahead, self._behind = Cursor(index, threads), Cursor(index, threads)
        self._scaler, self._colourer = VideoReformatter(), VideoReformatter()
        self._lock = threading.Lock()
        self._frames: dict[int, Decoded] = {}
        self._lost: dict[int, str] = {}
        self._dropped: set[int] = set()  # playing has passed them by
        self._resized: set[int] = set()  # kept at an earlier size, which will do for now
        self._wish = Wish(0, index.size)
        self._size = index.size
        self._task: _FrameToDecode | None = None
        self._way: Iterator[Decoded] = iter(())

    @property
    def aspect(self) -> float:
        """Width by height, as displayed."""
        return self._index.size[0] / self._index.size[1]

    def close(self) -> None:
        self._way = iter(())
        self._ahead.close()
        self._behind.close()

    def problem(self, number: int) -> str:
        return self._lost.get(number, "")

    def nearest(self, number: int, later: bool) -> int | None:
        """The frame if it is ready, or else the nearest that is; a `later` one only if allowed."""
        with self._lock:
            if number in self._frames:
                return number
            ready = (other for other in self._frames if later or other < number)
            return min(ready, key=lambda other: abs(other - number), default=None)

    def width_of(self, number: int) -> int:
        """It changes when the frame has been decoded again for a new size."""
        decoded = self._frames.get(number)
        return decoded.frame.width if decoded else 0

    def picture(self, number: int) -> Picture | None:
        if (decoded := self._frames.get(number)) is None:
            return None
        pixels = self._colourer.reformat(decoded.frame, format="bgra", threads=1).to_ndarray()
        return Picture(number, self._index.display.shown(pixels), decoded.flawed)

    def work(self, wish: Wish) -> int | None:
        """Decode one frame for a wish, and say which. None if there is nothing left to do."""
        self._follow(wish)
        if (task := self._next_task()) is None:
            return None
        if task != self._task:
            self._task, self._way = task, self._start(task)
        try:
            decoded = next(self._way, None)
        except WorkbenchError as error:  # one damaged stretch need not spoil the others
            rest = range(task.number, self._index.group_of(task.number).stop)
            numbers = error.numbers if isinstance(error, LostFrames) else rest
            self._lost |= dict.fromkeys(numbers, str(error))
            decoded = None
        if decoded is None:
            self._task = None
            return task.number
        if task.playing:
            self._dropped.update(range(task.number, decoded.number))
        # A keyframe stands in while the user scrubs on, faster than frames can be found.
        if task.playing or decoded.number >= task.first_needed or decoded.frame.key_frame:
            self._keep(decoded)
        return decoded.number

    def _follow(self, wish: Wish) -> None:
        if not wish.rate_hz or wish.number < self._wish.number:
            self._dropped.clear()
        self._wish = wish
        if (size := self._index.fitted(wish.fit)) != self._size:
            self._size, self._resized = size, set(self._frames)

    @property
    def _capacity(self) -> int:
        fitting = BUFFER_BYTES // (self._size[0] * self._size[1] * 3 // 2)
        return min(max(fitting, _FEWEST_FRAMES), _MOST_FRAMES)

    def _first_missing(self, start: int, stop: int, step: int = 1) -> int | None:
        for number in range(start, min(max(stop, -1), len(self._index.times)), step):
            is_outdated = number in self._resized and not self._wish.rate_hz
            is_ready = number in self._frames and not is_outdated
            if not (is_ready or number in self._lost or number in self._dropped):
                return number
        return None

    def _next_task(self) -> _FrameToDecode | None:
        number, _, rate_hz, backwards = self._wish
        room_behind = int(_BEHIND_SHARE * self._capacity)
        reach = min(max(_AHEAD, round(_AHEAD_S * rate_hz)), int(_AHEAD_SHARE * self._capacity))
        ahead = self._first_missing(number, number + reach + 1)
        if rate_hz:
            return None if ahead is None else _FrameToDecode(ahead, ahead, self._size, True)
        # Going back means decoding a whole group of frames, which has to begin in good time.
        reach = max(4 * _BEHIND, len(self._index.group_of(max(number - 1, 0))))
        reach = min(reach if backwards else _BEHIND, room_behind // 2)
        behind = None
        if ahead != number:  # the playhead's own frame comes first
            behind = self._first_missing(number - 1, number - 1 - reach, -1)
        if behind is not None and (backwards or ahead is None or ahead - number > 2):
            task = self._task
            if task and (task.number, task.size, task.playing) == (behind, self._size, False):
                return task
            kept = max(self._kept_before(behind), 3 * (number - behind))
            return _FrameToDecode(
                behind, max(behind - kept, number - room_behind), self._size, False
            )
        if ahead is None:
            return None
        return _FrameToDecode(
            ahead, number - min(self._kept_before(number), room_behind), self._size, False
        )

    def _kept_before(self, number: int) -> int:
        return max(_BEHIND, int(_KEPT_SHARE * (number - self._index.group_of(number).start)))

    def _start(self, task: _FrameToDecode) -> Iterator[Decoded]:
        if task.number < self._wish.number:
            return self._behind.towards(task.number, self._needed(task))
        if self._behind.distance(task.number) < self._ahead.distance(task.number):
            self._ahead, self._behind = self._behind, self._ahead
        return self._ahead.towards(task.number, self._needed(task), exact=not task.playing)

    def _needed(self, task: _FrameToDecode) -> Callable[[int], bool]:
        def in_time(number: int) -> bool:
            wish = self._wish
            return wish.rate_hz <= _SCREEN_HZ and number >= wish.number + _HURRY_S * wish.rate_hz

        return in_time if task.playing else lambda number: number >= task.first_needed

    def _keep(self, decoded: Decoded) -> None:
        if decoded.number in self._frames and decoded.number not in self._resized:
            return
        self._resized.discard(decoded.number)
        with explained(self._index.path):
            small: av.VideoFrame = self._scaler.reformat(
                decoded.frame, *self._size, "yuv420p", interpolation="AREA", threads=1
            )
        with self._lock:
            self._frames[decoded.number] = decoded._replace(frame=small)
            while len(self._frames) > self._capacity:
                first, last, number = min(self._frames), max(self._frames), self._wish.number
                is_behind = (number - first) / _BEHIND_SHARE > (last - number) / _AHEAD_SHARE
                del self._frames[first if is_behind else last]
