"""Moving what the feeds bring onto the disk. It touches no table, so no busy one holds it up."""

from __future__ import annotations

import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress

from workbench.model.errors import WorkbenchError
from workbench.model.feed import Arrival, Block, Feed, Marker, Notice, Sender, SoundBlock
from workbench.project.live.writers import SampleWriter, SoundWriter, Writer, is_believable
from workbench.store.folder import Folder
from workbench.store.live_notes import Note, NoteWriter
from workbench.system.error_log import message_for
from workbench.system.threads import in_background

_PAUSE_S = 0.01
_FLUSH_EVERY_S = 0.5
_SHORTEST_SLEEP_S = 1.0


def slept_s() -> float:
    """Grows while the computer sleeps and `perf_counter` stands still. On Windows that runs on."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME) - time.perf_counter()
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC) - time.perf_counter()
    return 0.0


class Capture:
    def __init__(
        self, folder: Folder, notes: NoteWriter, feeds: Sequence[Feed], clock: Callable[[], float]
    ) -> None:
        self.news: deque[Note | Notice] = deque()  # a marker's time is on the timeline
        self.failure = ""  # why nothing more can be stored
        self.read_s = 0.0  # up to when on the timeline the feeds have been read
        self._folder, self._notes, self._feeds, self._clock = folder, notes, list(feeds), clock
        self._sensors: dict[Sender, SampleWriter] = {}
        self._sounds: dict[str, SoundWriter] = {}
        self._faulty: set[Sender] = set()
        self._halted = threading.Event()
        self._running: Future[None] | None = None
        self._flushing: Future[None] | None = None
        self.zero, self._flushed, self._slept_s = clock(), time.monotonic(), slept_s()
        with ExitStack() as opened:
            for feed in self._feeds:
                feed.open(self.zero)
                opened.callback(feed.close)
            opened.pop_all()

    @property
    def writers(self) -> list[Writer]:
        return [*self._sensors.copy().values(), *self._sounds.copy().values()]

    @property
    def has_ended(self) -> bool:
        return bool(self.failure) or all(feed.has_ended for feed in self._feeds[:])

    def run_in_background(self) -> None:
        def run() -> None:
            while not self._halted.wait(_PAUSE_S):
                self.pump()

        self._running = in_background(run, "capture")

    def pump(self) -> None:
        if self.failure:
            return
        try:
            self._allow_for_sleep()
            now = self._clock()
            for feed in self._feeds[:]:
                self._drain(feed)
            self.read_s = now - self.zero
            if time.monotonic() - self._flushed >= _FLUSH_EVERY_S:
                self._flush_aside()
        except Exception as error:
            self.failure = message_for(error)

    def halt(self) -> None:
        """The files stay locked until `close`."""
        if self._halted.is_set():
            return
        self._halted.set()
        if self._running:
            self._running.result()
        for feed in self._feeds:
            with suppress(Exception):  # what it has brought is stored all the same
                feed.close()
        self.pump()
        if self._flushing:
            self._flushing.exception()
        with suppress(WorkbenchError):
            self._flush()

    def close(self) -> None:
        self.halt()
        for writer in self.writers:
            writer.journal.close()
        self._notes.close()

    def _drain(self, feed: Feed) -> None:
        """One feed's failure does not cost the others. The disk's ends it for all."""
        arrivals = None
        try:
            arrivals = feed.read(now := self._clock())
            for arrival in arrivals:
                self._take(arrival, now)
        except Exception as error:
            if arrivals is not None and isinstance(error, WorkbenchError):
                raise
            self.news.append(Notice(f"{feed.title} is no longer recorded. {message_for(error)}"))
            self._feeds.remove(feed)
            with suppress(Exception):
                feed.close()

    def _take(self, arrival: Arrival, now: float) -> None:
        if isinstance(arrival, Notice):
            self.news.append(arrival)
        elif isinstance(arrival, Marker):
            stamp = arrival.time if is_believable(arrival.time, now) else now
            self._note(arrival._replace(time=float(stamp - self.zero)))
        else:
            writer = self._writer_of(arrival)
            was_known = writer.stream is not None
            if isinstance(writer, SoundWriter) and isinstance(arrival, SoundBlock):
                writer.write(arrival, self.zero)
            elif isinstance(writer, SampleWriter) and isinstance(arrival, Block):
                self._tell_once(writer.sender, writer.write(arrival, self.zero, now))
            if writer.stream and not was_known:
                self._note(writer.stream)

    def _writer_of(self, block: Block | SoundBlock) -> Writer:
        if isinstance(block, SoundBlock):
            if block.name not in self._sounds:
                self._sounds[block.name] = SoundWriter(self._folder, block.name)
            return self._sounds[block.name]
        if block.sender not in self._sensors:
            self._sensors[block.sender] = SampleWriter(self._folder, block.sender)
        return self._sensors[block.sender]

    def _note(self, note: Note) -> None:
        self._notes.add(note)
        self.news.append(note)

    def _tell_once(self, sender: Sender, fault: str) -> None:
        if fault and sender not in self._faulty:
            self._faulty.add(sender)
            self.news.append(Notice(f"The clock of '{sender.name}' {fault}"))

    def _allow_for_sleep(self) -> None:
        """Or the time asleep would be missing from the timeline, and later dates be wrong."""
        asleep_s = slept_s() - self._slept_s
        if asleep_s > _SHORTEST_SLEEP_S and self._clock is time.perf_counter:
            self._slept_s += asleep_s
            self.zero -= asleep_s
            text = (
                f"The computer slept for {asleep_s:.0f} s from {self.read_s:.0f} s on, which "
                "leaves a gap. Check any label that was open then."
            )
            self.news.append(Notice(text))

    def _flush_aside(self) -> None:
        """On another thread, since a slow disk would keep new samples from the screen."""
        if self._flushing and not self._flushing.done():
            return
        if self._flushing and (error := self._flushing.exception()):
            raise WorkbenchError(message_for(error))
        self._flushed, self._flushing = time.monotonic(), in_background(self._flush, "flush")

    def _flush(self) -> None:
        for writer in self.writers:
            writer.journal.flush()
        self._notes.flush()
