"""Frame-exact video. Frames are found by their own timestamps, never by rate times seconds."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import dropwhile, islice, pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from workbench.model.errors import WorkbenchError
from workbench.model.files import VideoFile

if TYPE_CHECKING:
    import av
    from av.container import InputContainer

VIDEO_SUFFIXES = (
    *(".mp4", ".mov", ".m4v", ".mkv", ".webm", ".avi", ".mts", ".m2ts", ".ts"),
    *(".mpg", ".mpeg", ".wmv", ".3gp", ".flv", ".ogv"),
)
CACHE_BYTES = 200 * 2**20
_FRAMES_CHECKED = 16


def read_video(path: Path) -> VideoFile:
    with FrameReader(path) as reader:
        return VideoFile(reader.times, reader.duration_s, *reader.size)


@dataclass(frozen=True, eq=False)
class _Index:
    stamps: np.ndarray  # one per frame, in the order of display
    keyframes: np.ndarray  # frame numbers
    # Some containers, AVI above all, stamp packets only in the order of decoding. There, a frame
    # is known by the packet that made the decoder release it, this many packets after its turn.
    delay: int | None


class FrameReader:
    """Decodes any frame by number, and keeps its neighbours. For one thread at a time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._cache: dict[int, av.VideoFrame] = {}
        self._frames: Iterator[tuple[int, av.VideoFrame]] = iter(())
        self._position = -1  # the last frame that `_frames` gave
        with self._explained():
            self._container = self._open()
            try:
                self._survey()
            except BaseException:
                self.close()
                raise

    def __enter__(self) -> FrameReader:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._frames = iter(())
        self._cache.clear()
        self._container.close()

    def picture(self, number: int, fit: tuple[int, int] | None = None) -> np.ndarray:
        """A frame as upright RGB rows, made smaller if it does not fit in (width, height)."""
        width, height = self.size
        scale = min(1.0, fit[0] / width, fit[1] / height) if fit else 1.0
        size = [max(1, round(width * scale)), max(1, round(height * scale))]
        if self._turns % 2:
            size.reverse()
        with self._explained():
            frame = self._frame(number).reformat(size[0], size[1], "rgb24", interpolation="AREA")
            return np.ascontiguousarray(np.rot90(frame.to_ndarray(), self._turns))

    def prefetch(self, number: int) -> None:
        if 0 <= number < len(self.times):
            with self._explained():
                self._frame(number)

    def _open(self) -> InputContainer:
        import av

        # A playlist disguised as a video must not make us open anything but local files.
        container = av.open(str(self._path.absolute()), options={"protocol_whitelist": "file"})
        if not container.streams.video:
            container.close()
            raise WorkbenchError(f"{self._path} has no picture track. Choose a video file.")
        container.streams.video[0].thread_type = "AUTO"
        return container

    def _survey(self) -> None:
        stream = self._container.streams.video[0]
        packets = [
            (packet.pts, packet.dts, packet.is_keyframe)
            for packet in self._container.demux(stream)
            if packet.size and not packet.is_discard
        ]
        with self._open() as fresh:
            frames = list(islice(fresh.decode(video=0), _FRAMES_CHECKED))
        if not frames or any(pts is None and dts is None for pts, dts, _ in packets):
            raise WorkbenchError(
                f"{self._path} has no frames with timestamps. Convert it to MP4 and import that."
            )
        shown = [frame.pts for frame in frames if frame.pts is not None]
        counted = len(shown) < len(frames) or any(b <= a for a, b in pairwise(shown))
        counted = counted or self._container.format.name == "avi"
        stamps = np.array([dts if counted or pts is None else pts for pts, dts, _ in packets])
        is_key = np.array([key for _, _, key in packets])
        ordered = np.unique(stamps if counted else stamps[stamps >= shown[0]])
        keyframes = np.unique(np.r_[0, ordered.searchsorted(stamps[is_key])])
        delay = int(ordered.searchsorted(frames[0].dts or 0)) if counted else None
        self._index = _Index(ordered, keyframes, delay)
        self.times: np.ndarray = (ordered - ordered[0]) * float(stream.time_base or 0)
        # The track says how long the last frame stays. Where it does not, as long as the others.
        step_s = float(np.median(np.diff(self.times))) if len(ordered) > 1 else 0.0
        last_s = float((stream.duration or 0) * (stream.time_base or 0)) - self.times[-1]
        self.duration_s = float(
            self.times[-1] + (last_s if -1e-3 <= last_s <= 4 * step_s else step_s)
        )

        first = frames[0]
        self._turns = round(first.rotation / 90) % 4
        width = round(first.width * float(stream.sample_aspect_ratio or 1))
        self.size = (first.height, width) if self._turns % 2 else (width, first.height)
        frame_bytes = sum(plane.buffer_size for plane in first.planes)
        self._capacity = min(600, max(8, CACHE_BYTES // frame_bytes))

    def _frame(self, number: int) -> av.VideoFrame:
        if number in self._cache:
            return self._cache[number]
        keyframes = self._index.keyframes
        key = int(keyframes.searchsorted(number, "right")) - 1
        if not (keyframes[key] - 1 <= self._position < number and self._decode_to(number)):
            # Containers may land after the keyframe asked for, so fall back to earlier ones.
            # In an MPEG program stream, the stamps are wrong for a while after each seek.
            lead = 2 if self._container.format.name == "mpeg" else 0
            for back in (0, 1, 2, 4, key + 1):
                self._seek(max(-1, key - lead - back))
                if lead:
                    self._frames = dropwhile(lambda f: f[0] < keyframes[key], self._frames)
                if self._decode_to(number):
                    break
            else:
                raise WorkbenchError(
                    f"{self._path}: frame {number} is damaged. Relink the video to a sound copy."
                )
        return self._cache[number]

    def _seek(self, key: int) -> None:
        """Start decoding at a keyframe, or with -1 from the top of the file."""
        self._frames = iter(())
        if key < 0:
            self._container.close()
            self._container = self._open()
        else:
            stamp = int(self._index.stamps[self._index.keyframes[key]])
            self._container.seek(stamp, stream=self._container.streams.video[0])
        self._frames, self._position = self._decoded(), -1

    def _decoded(self) -> Iterator[tuple[int, av.VideoFrame]]:
        import av

        stamps, delay, number = self._index.stamps, self._index.delay, None
        for packet in self._container.demux(self._container.streams.video[0]):
            if number is None:
                if not packet.is_keyframe:  # what precedes a keyframe would decode as smear
                    continue
                number = int(stamps.searchsorted(packet.dts or 0)) - 1
            try:
                frames = packet.decode()
            except av.InvalidDataError:
                continue
            for frame in frames:
                assert isinstance(frame, av.VideoFrame)
                stamp = frame.pts if delay is None else frame.dts
                if stamp is None:
                    number += 1
                elif stamp >= stamps[0]:
                    number = int(stamps.searchsorted(stamp)) - (delay or 0)
                else:
                    continue
                yield number, frame

    def _decode_to(self, wanted: int) -> bool:
        for position, frame in self._frames:
            self._position = position
            self._cache[position] = frame
            if len(self._cache) > self._capacity:
                del self._cache[max(self._cache, key=lambda number: abs(number - wanted))]
            if position >= wanted:
                break
        return wanted in self._cache

    @contextmanager
    def _explained(self) -> Iterator[None]:
        import av

        try:
            yield
        except (av.FFmpegError, OSError) as error:
            raise WorkbenchError(
                f"{self._path} cannot be read as a video ({error.strerror}). "
                "Check that the file is complete, or convert it to MP4."
            ) from error
