"""Playing a stored recording as if it were live."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from workbench.model.errors import WorkbenchError
from workbench.model.feed import Arrival, Block, Feed, Sender, SoundBlock
from workbench.model.recording import Recording, Stream
from workbench.model.sound import SOUND_RATE_HZ, with_sound_tracks
from workbench.project.workspace import Workspace

_ROUNDING_S = 1e-9


class Replay(Feed):
    """Its sensors and sound, without labels or pictures. `from_s` becomes the new zero."""

    def __init__(
        self, workspace: Workspace, recording: Recording, length_s: float | None = None
    ) -> None:
        workspace.require_finished(recording.id)
        self.title = f"The replay of '{recording.name}'"
        streams = [s for s in with_sound_tracks(workspace.streams(recording.id)) if s.channels]
        if not streams:
            raise WorkbenchError(f"'{recording.name}' has no signal or sound to replay.")
        streams = [replace(s, first_s=0.0) if s.kind == "audio" else s for s in streams]
        self.from_s = self._played_s = min(stream.span[0] for stream in streams)
        self._limit_s = self.from_s + (np.inf if length_s is None else length_s)
        self._end_s = min(max(stream.span[1] for stream in streams), self._limit_s)
        self._folder, self._streams, self._shift = workspace.folder, streams, 0.0
        self._done = dict.fromkeys((stream.id for stream in streams), 0)

    def open(self, now: float) -> None:
        self._shift = now - self.from_s
        folder, streams = self._folder, self._streams
        self._sensors = [
            (s, folder.times(s), folder.values(s)) for s in streams if s.kind != "audio"
        ]
        self._sounds = [(s, folder.sound(s.id)) for s in streams if s.kind == "audio"]

    def read(self, now: float) -> Sequence[Arrival]:
        until_s = min(now - self._shift, self._limit_s)
        arrivals: list[Arrival] = []
        for stream, times, values in self._sensors:
            stop = int(times.searchsorted(stream.clock.to_stream(until_s) + _ROUNDING_S, "right"))
            if rows := self._next(stream, stop):
                rate_hz = stream.rate_hz / stream.clock.scale
                # Calibrated values must not get their device's calibration once more.
                device = "" if stream.calibration else stream.device
                sender = Sender(stream.name, stream.channels, rate_hz, device)
                stamps = stream.clock.to_timeline(times[rows]) + self._shift
                arrivals.append(Block(sender, stamps, values[rows]))
        for stream, samples in self._sounds:
            start_s, end_s = stream.clock.offset_s, stream.span[1]
            stop = int((min(until_s, end_s) - start_s + _ROUNDING_S) * SOUND_RATE_HZ)
            if rows := self._next(stream, stop):
                start = start_s + rows.start / SOUND_RATE_HZ + self._shift
                arrivals.append(SoundBlock(stream.name, start, _heard(stream, samples, rows)))
        self._played_s = now - self._shift
        return arrivals

    @property
    def has_ended(self) -> bool:
        return self._played_s > self._end_s

    def _next(self, stream: Stream, stop: int) -> slice | None:
        if stop <= (first := self._done[stream.id]):
            return None
        self._done[stream.id] = stop
        return slice(first, stop)


def _heard(stream: Stream, samples: np.ndarray, rows: slice) -> np.ndarray:
    """`rows` count by the timeline, on which a drifting clock's sound is longer or shorter."""
    if len(stream.clock.anchors) == 1:
        return samples[rows]
    times = stream.clock.offset_s + np.arange(rows.start, rows.stop) / SOUND_RATE_HZ
    places = np.minimum(stream.clock.to_stream(times) * SOUND_RATE_HZ, len(samples) - 1)
    first = max(0, int(places[0]))
    near = samples[first : int(places[-1]) + 2]
    return np.interp(places - first, np.arange(len(near)), near).round().astype(np.int16)


def clock_at(speed: float) -> Callable[[], float]:
    """For a recorder that takes nothing but replays."""
    return lambda: time.perf_counter() * speed
