"""Counting what waits in the other recordings, in the pauses between a person's actions."""

from __future__ import annotations

import time
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.gui.arrangement import tier_key
from workbench.gui.session import Session
from workbench.gui.widgets.background import Worker
from workbench.model.errors import WorkbenchError
from workbench.project.quality.study_queue import StudyQueue, Tally
from workbench.system.error_log import message_for

_PAUSE_MS = 200
_TELL_EVERY_S = 0.5


class StudyCounter(QObject):
    """Even another thread slows Python down, so any edit, pan or playing puts counting off."""

    counted = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.queue = StudyQueue(session.workspace)
        self.problem = ""  # why it has stopped short
        self._session = session
        self._told_at = 0.0
        self._worker = Worker(self)
        self._worker.failed.connect(self._give_up)
        self._go_on_soon = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._go_on_soon.timeout.connect(self._go_on)
        for acted in (
            session.project_changed,
            session.sheet_changed,
            session.layout_changed,
            session.view_changed,
            session.playhead_changed,
        ):
            acted.connect(self._put_off)

    def catch_up(self) -> None:
        workspace = self._session.workspace
        shown = workspace.view_setting("shown", {})
        tiers = (tier.name for tier in workspace.scheme.tiers)
        self.queue.catch_up({tier for tier in tiers if not shown.get(tier_key(tier), True)})

    def count_now(self, recording: str) -> Tally:
        if recording not in self.queue.tallies:
            self.queue.tallies[recording] = self.queue.counter(recording)()
        return self.queue.tallies[recording]

    def _go_on(self) -> None:
        """One recording a turn, so that an edit which comes meanwhile is held up by no more.

        The open one is left out, since the window has its queue anyway.
        """
        here = self._session.recording
        if not self._session.workspace.is_readable:
            self._go_on_soon.start()
            return
        try:
            self.catch_up()
            others = (key for key in self.queue.uncounted() if here is None or key != here.id)
            if recording := next(others, None):
                count = self.queue.counter(recording)
                self._worker.start(lambda _: count(), partial(self._keep, recording))
        except (WorkbenchError, OSError) as error:
            self._give_up(message_for(error))
            return
        if recording is None and (self._told_at or self.problem):
            self.problem, self._told_at = "", 0.0
            self.counted.emit()

    def _put_off(self) -> None:
        self._worker.cancel()
        self._go_on_soon.start()

    def _keep(self, recording: str, tally: Tally) -> None:
        self.queue.tallies[recording], self.problem = tally, ""
        if time.monotonic() > self._told_at + _TELL_EVERY_S:
            self._told_at = time.monotonic()
            self.counted.emit()
        self._go_on()

    def _give_up(self, problem: str) -> None:
        self.problem = problem
        self.counted.emit()
