"""Moving what the feeds bring onto the disk. It touches no table, so no busy one holds it up."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack

from workbench.model.errors import WorkbenchError
from workbench.model.feed import Arrival, Block, Feed, Marker, Notice, Sender, SoundBlock
from workbench.project.live.writers import SampleWriter, SoundWriter, Writer
from workbench.store.folder import Folder
from workbench.system.error_log import message_for
from workbench.system.threads import in_background

_PAUSE_S = 0.01
_FLUSH_EVERY_S = 0.5
_NOTABLE_SETBACK_S = 0.1


class Capture:
    def __init__(self, folder: Folder, feeds: Sequence[Feed], clock: Callable[[], float]) -> None:
        self.news: deque[Marker | Notice] = deque()  # a marker's time is on the timeline
        self.failure = ""  # why nothing more can be stored
        self._folder, self._feeds, self._clock = folder, list(feeds), clock
        self._sensors: dict[Sender, SampleWriter] = {}
        self._sounds: dict[str, SoundWriter] = {}
        self._set_back: set[Sender] = set()
        self._halted = threading.Event()
        self._running: Future[None] | None = None
        self._flushing: Future[None] | None = None
        self.zero = self._flushed = clock()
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
        try:
            for feed in () if self.failure else self._feeds[:]:
                for arrival in self._read(feed):
                    self._take(arrival)
            if not self.failure and self._clock() - self._flushed >= _FLUSH_EVERY_S:
                self._flush_aside()
        except Exception as error:
            self.failure = message_for(error)

    def halt(self) -> None:
        """The journals stay locked until `close`."""
        if self._halted.is_set():
            return
        self._halted.set()
        if self._running:
            self._running.result()
        for feed in self._feeds:
            feed.close()
        self.pump()

    def close(self) -> None:
        self.halt()
        if self._flushing:
            self._flushing.exception()
        for writer in self.writers:
            writer.journal.close()

    def _read(self, feed: Feed) -> Sequence[Arrival]:
        """One feed's failure does not cost the others."""
        try:
            return feed.read(self._clock())
        except Exception as error:
            self._feeds.remove(feed)
            feed.close()
            return [Notice(f"{feed.title} is no longer recorded. {message_for(error)}")]

    def _take(self, arrival: Arrival) -> None:
        if isinstance(arrival, Block):
            self._take_samples(arrival)
        elif isinstance(arrival, SoundBlock):
            if arrival.name not in self._sounds:
                self._sounds[arrival.name] = SoundWriter(self._folder, arrival.name)
            self._sounds[arrival.name].write(arrival, self.zero)
        elif isinstance(arrival, Marker):
            self.news.append(arrival._replace(time=arrival.time - self.zero))
        else:
            self.news.append(arrival)

    def _take_samples(self, block: Block) -> None:
        if (sender := block.sender) not in self._sensors:
            self._sensors[sender] = SampleWriter(self._folder, sender)
        setback_s = self._sensors[sender].write(block, self.zero)
        if setback_s > _NOTABLE_SETBACK_S and sender not in self._set_back:
            self._set_back.add(sender)
            text = (
                f"The clock of '{sender.name}' ran back by {setback_s:.1f} s. Its samples are "
                f"kept, but squeezed together at {self._sensors[sender].last_s:.1f} s."
            )
            self.news.append(Notice(text))

    def _flush_aside(self) -> None:
        """On another thread, since a slow disk would keep new samples from the screen."""
        if self._flushing and not self._flushing.done():
            return
        if self._flushing and (error := self._flushing.exception()):
            raise WorkbenchError(message_for(error))

        def flush() -> None:
            for writer in self.writers:
                writer.journal.flush()

        self._flushed, self._flushing = self._clock(), in_background(flush, "flush")
