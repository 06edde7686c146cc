"""Recording in this window, from its start until it is stored."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QObject, Signal

from workbench.gui.arrangement import tier_key
from workbench.gui.commands.keying import Keying
from workbench.gui.playback.live_clock import LiveClock
from workbench.gui.session import Session
from workbench.gui.widgets.timecode import timecode
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.project.live.finishing import Ends
from workbench.project.live.protocol import Guide, Task
from workbench.project.live.recorder import Recorder
from workbench.system.error_log import message_for
from workbench.system.threads import in_background

_NOTICES_KEPT = 12


class Take(QObject):
    """Whatever fails on the way, it comes to an end, and what has reached the disk is kept."""

    halting = Signal()
    ended = Signal()

    def __init__(
        self, session: Session, keying: Keying, recorder: Recorder, tasks: Sequence[Task]
    ) -> None:
        super().__init__(session)
        self.recorder, self.failure = recorder, ""
        self.notices: deque[str] = deque(maxlen=_NOTICES_KEPT)  # the newest first
        self.guide = Guide(tasks, self._press_task) if tasks else None
        self._session, self._keying = session, keying
        self._storing: Future[Ends] | None = None
        session.open_recording(recorder.recording.id)
        session.is_recording = True
        if tasks:
            keying.led_tier = gait.TASK
            with session.guarded():
                session.set_shown({tier_key(gait.TASK): True})
        self.clock = LiveClock(session, lambda: recorder.now_s)

    @property
    def is_storing(self) -> bool:
        return self._storing is not None

    def tick(self) -> None:
        if self._storing:
            if self._storing.done():
                self.finish()
            return
        try:
            self._tell(self.recorder.catch_up())
            self.lead(lambda guide: guide.run_to(self.recorder.now_s))
        except (WorkbenchError, OSError) as error:  # samples still go to the disk
            self._tell([message_for(error)])
        with self._session.guarded():
            self.clock.tick()
        if self.recorder.has_ended:
            self.stop()

    def lead(self, command: Callable[[Guide], object]) -> None:
        """The guide first learns what keys and undo have done to its tier."""
        if self.guide and not self._storing:
            running = self._keying.open.get(gait.TASK)
            self.guide.follow(*((running.label, running.start_s) if running else (None,)))
            command(self.guide)

    def stop(self) -> None:
        """Storing goes on in the background, and a later `tick` finishes it."""
        if self._storing:
            return
        self.halting.emit()
        with self._noting_failure():
            self.recorder.halt()
        self.failure = self.recorder.failure or self.failure
        self.clock.end(self.recorder.now_s)
        self._keying.led_tier = None
        self._storing = Future()
        try:
            self._storing = in_background(partial(self.recorder.storing(), Job()), "storing")
        except (WorkbenchError, OSError) as error:
            self._storing.set_exception(error)

    def finish(self) -> None:
        """Waits for the storing, if that is not done."""
        self.stop()
        assert self._storing is not None
        session, recording, is_stored = self._session, self.recorder.recording, False
        session.is_recording, session.present_s = False, None
        try:
            with self._noting_failure():
                self.recorder.finish(self._storing.result())
                is_stored = True
        finally:
            self.recorder.abandon()
            with session.guarded():
                session.stop_growing()
            self._report(recording.id in session.workspace.recordings, is_stored)
            self.ended.emit()

    def _tell(self, texts: Sequence[str]) -> None:
        if (text := " ".join(texts)) and not (self.notices and self.notices[0].endswith(text)):
            self.notices.appendleft(f"{timecode(int(self.recorder.now_s), 0)}  {text}")

    def _report(self, is_kept: bool, is_stored: bool) -> None:
        session = self._session
        length = timecode(session.extent[1], 0)
        if self.failure:
            kept = f" The first {length} are kept." * is_kept
            later = " They are put in order when the project is next opened." * (not is_stored)
            self.failure = f"Recording has stopped. {self.failure}{kept}{later}"
        elif is_kept:
            session.said.emit(f"Recorded {length} as '{session.require_recording().name}'.")
        else:
            session.warned.emit("No stream sent anything, so there is no new recording.")

    def _press_task(self, label: str, at_s: float) -> None:
        if tier := self._session.workspace.scheme.find(gait.TASK):
            self._keying.press_at(tier, label, at_s)

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except (WorkbenchError, OSError) as error:
            self.failure = self.failure or message_for(error)
