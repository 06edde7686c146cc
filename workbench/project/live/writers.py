"""Writing one feed's blocks into a growing stream."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from workbench.model.clock import Clock
from workbench.model.feed import Block, Sender, SoundBlock
from workbench.model.recording import Stream, new_id
from workbench.model.sound import FEATURE_RATE_HZ, SOUND_CHANNELS, SOUND_RATE_HZ
from workbench.project.live.watching import LIVE
from workbench.signals.sound_features import FRAME, sound_features
from workbench.store.folder import Folder

_LEAST_STEP_S = 1e-6
_NOTABLE_SETBACK_S = 0.1
_SOUND_SLACK_S = 0.05  # a block that starts further from where it should is moved there
_BELIEVED_S = -86_400, 600  # how long before and after its arrival a sample can be stamped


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
        stream = Stream(self.id, "", name, "sensor", LIVE, first_s, first_s, float(rate_hz))
        return replace(stream, channels=channels, device=device, growing=True)


class SampleWriter(Writer):
    def write(self, block: Block, zero: float, now: float) -> str:
        """Every sample is kept. Returns what was wrong with the times, if anything."""
        if not len(block.times):
            return ""
        stamped, fault = block.times - zero, ""
        believed = is_believable(block.times, now)
        if not believed.all():  # one time far ahead would squeeze all that follow
            arrived = now - zero - np.arange(len(stamped))[::-1] / self.sender.rate_hz
            rows, known = np.arange(len(stamped)), np.flatnonzero(believed)
            shift_s = np.interp(rows, known, (stamped - arrived)[known]) if len(known) else 0.0
            stamped = np.where(believed, stamped, arrived + shift_s)
            fault = "sends times that cannot be right. Those samples are placed as they arrive."
        steps = _LEAST_STEP_S * np.arange(1, len(stamped) + 1)
        earliest = np.maximum.accumulate(np.maximum(stamped - steps, self.last_s)) + steps
        times = np.where(earliest - stamped > _LEAST_STEP_S / 4, earliest, stamped)
        self.journal.add(times, block.values)
        self.samples, self.last_s = self.samples + len(times), float(times[-1])
        self.stream = self.stream or self._begin(float(times[0]))
        if not fault and (setback_s := (times - stamped).max()) > _NOTABLE_SETBACK_S:
            return (
                f"ran back by {setback_s:.1f} s. Its samples are kept, but squeezed together at "
                f"{times[np.argmax(times - stamped)]:.1f} s."
            )
        return fault


def is_believable(stamps: np.ndarray | float, now: float) -> np.ndarray:
    return np.asarray((stamps > now + _BELIEVED_S[0]) & (stamps < now + _BELIEVED_S[1]))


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
        samples = block.samples
        if missing > _SOUND_SLACK_S * SOUND_RATE_HZ:
            self._skip(missing)
        elif -missing > _SOUND_SLACK_S * SOUND_RATE_HZ:  # or all that follows would be late
            samples = samples[-missing:]
        self.journal.add_sound(samples)
        self.samples += len(samples)
        self.last_s = self._start_s + self.samples / SOUND_RATE_HZ
        waiting = np.concatenate([self._unframed, samples])
        first, frames = (self.samples - len(waiting)) // FRAME, len(waiting) // FRAME
        self._unframed = waiting[frames * FRAME :]
        if frames:
            times = (first + np.arange(frames) + 0.5) / FEATURE_RATE_HZ
            self.journal.add(times, sound_features(waiting[: frames * FRAME]))
            clock = Clock.offset(self._start_s)
            self.stream = self.stream or replace(self._begin(0.0), kind="audio", clock=clock)

    def _skip(self, count: int) -> None:
        self.journal.add_silence(count)
        self.samples += count
        self._unframed = np.zeros(self.samples % FRAME, np.int16)
