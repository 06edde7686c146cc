"""Playing a stored recording as if it were live."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from workbench.model.errors import WorkbenchError
from workbench.model.feed import Arrival, Block, Feed, Sender, SoundBlock
from workbench.model.recording import Recording, Stream
from workbench.model.sound import SOUND_RATE_HZ, with_sound_tracks
from workbench.project.workspace import Workspace


class Replay(Feed):
    """Its sensors and sound, without labels or pictures. `from_s` becomes the new zero."""

    def __init__(self, workspace: Workspace, recording: Recording) -> None:
        self.title = f"The replay of '{recording.name}'"
        streams = [s for s in with_sound_tracks(workspace.streams(recording.id)) if s.channels]
        if not streams:
            raise WorkbenchError(f"'{recording.name}' has no signal or sound to replay.")
        self.from_s = self._played_s = min(stream.span[0] for stream in streams)
        self._end_s = max(stream.span[1] for stream in streams)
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
        until_s = now - self._shift
        arrivals: list[Arrival] = []
        for stream, times, values in self._sensors:
            stop = int(times.searchsorted(stream.clock.to_stream(until_s), "right"))
            if rows := self._next(stream, stop):
                rate_hz = stream.rate_hz / stream.clock.scale
                sender = Sender(stream.name, stream.channels, rate_hz, stream.device)
                stamps = stream.clock.to_timeline(times[rows]) + self._shift
                arrivals.append(Block(sender, stamps, values[rows]))
        for stream, samples in self._sounds:
            start_s = stream.clock.offset_s
            stop = min(len(samples), int((until_s - start_s) * SOUND_RATE_HZ))
            if rows := self._next(stream, stop):
                start = start_s + rows.start / SOUND_RATE_HZ + self._shift
                arrivals.append(SoundBlock(stream.name, start, samples[rows]))
        self._played_s = until_s
        return arrivals

    @property
    def has_ended(self) -> bool:
        return self._played_s > self._end_s

    def _next(self, stream: Stream, stop: int) -> slice | None:
        if stop <= (first := self._done[stream.id]):
            return None
        self._done[stream.id] = stop
        return slice(first, stop)


def clock_at(speed: float) -> Callable[[], float]:
    """For a recorder that takes nothing but replays."""
    return lambda: time.perf_counter() * speed
