"""Writing one feed's blocks into a growing stream."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from workbench.model.clock import Clock
from workbench.model.feed import Block, Sender, SoundBlock
from workbench.model.recording import Stream, new_id
from workbench.model.sound import FEATURE_RATE_HZ, SOUND_CHANNELS, SOUND_RATE_HZ
from workbench.signals.sound_features import FRAME, sound_features
from workbench.store.folder import Folder

_LEAST_STEP_S = 1e-6
_LATEST_SOUND_S = 0.05  # a block that starts later than it should follows a dropout


class Writer:
    """`stream` is set once there is a sample to show. It lacks its recording, and its dates."""

    def __init__(self, folder: Folder, sender: Sender, with_sound: bool = False) -> None:
        self.sender = sender
        self.stream: Stream | None = None
        self.samples, self.last_s = 0, -np.inf
        self.id = new_id()
        self.journal = folder.journal(self.id, len(sender.channels), with_sound)

    def _begin(self, first_s: float) -> Stream:
        name, channels, rate_hz, device = self.sender
        stream = Stream(self.id, "", name, "sensor", "live", first_s, first_s, float(rate_hz))
        return replace(stream, channels=channels, device=device, growing=True)


class SampleWriter(Writer):
    def write(self, block: Block, zero: float) -> float:
        """Returns by how many seconds its times ran back. Such samples are kept, and squeezed."""
        known = np.isfinite(block.times)
        if not known.any():
            return 0.0
        stamped = block.times[known] - zero
        steps = _LEAST_STEP_S * np.arange(1, len(stamped) + 1)
        earliest = np.maximum.accumulate(np.maximum(stamped - steps, self.last_s)) + steps
        times = np.where(earliest - stamped > _LEAST_STEP_S / 4, earliest, stamped)
        self.journal.add(times, block.values[known])
        self.samples, self.last_s = self.samples + len(times), float(times[-1])
        self.stream = self.stream or self._begin(float(times[0]))
        return float((times - stamped).max())


class SoundWriter(Writer):
    """Sound has no times of its own, so a dropout is silence, and a gap in its features."""

    def __init__(self, folder: Folder, name: str) -> None:
        super().__init__(folder, Sender(name, SOUND_CHANNELS, FEATURE_RATE_HZ), with_sound=True)
        self._start_s: float | None = None
        self._unframed = np.empty(0, np.int16)

    def write(self, block: SoundBlock, zero: float) -> None:
        if self._start_s is None:
            self._start_s = block.start - zero
        missing = round((block.start - zero - self._start_s) * SOUND_RATE_HZ) - self.samples
        if missing > _LATEST_SOUND_S * SOUND_RATE_HZ:
            self._skip(missing)
        self.journal.add_sound(block.samples)
        self.samples += len(block.samples)
        self.last_s = self._start_s + self.samples / SOUND_RATE_HZ
        waiting = np.concatenate([self._unframed, block.samples])
        first, frames = (self.samples - len(waiting)) // FRAME, len(waiting) // FRAME
        self._unframed = waiting[frames * FRAME :]
        if frames:
            times = (first + np.arange(frames) + 0.5) / FEATURE_RATE_HZ
            self.journal.add(times, sound_features(waiting[: frames * FRAME]))
            clock = Clock.offset(self._start_s)
            self.stream = self.stream or replace(self._begin(0.0), kind="audio", clock=clock)

    def _skip(self, count: int) -> None:
        for done in range(0, count, SOUND_RATE_HZ):
            self.journal.add_sound(np.zeros(min(SOUND_RATE_HZ, count - done), np.int16))
        self.samples += count
        self._unframed = np.zeros(self.samples % FRAME, np.int16)
