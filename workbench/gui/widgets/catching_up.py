"""What follows an edit without being part of its picture."""

from __future__ import annotations

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, SignalInstance

Job = Callable[[], object]
_PAUSE_MS = 40  # longer than a held key takes to repeat
_MOST_BEHIND_S = 0.5


class CatchUp(QObject):
    """Runs each job that is due once, in a pause, and one in a turn of the event loop.

    So an edit is painted first, and the next key waits for one job at most. Jobs only show
    things. A command never reads what they have left, but asks the session or the project.
    """

    def __init__(self, parent: QObject, may_run: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._may_run = may_run
        self._due: dict[Job, float] = {}  # since when, the oldest first
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._run_next)

    @property
    def settled(self) -> bool:
        return not self._due

    def is_due(self, job: Job) -> bool:
        return job in self._due

    def after(self, job: Job, *changes: SignalInstance) -> None:
        for change in changes:
            change.connect(lambda: self.soon(job))

    def soon(self, job: Job) -> None:
        self._due.setdefault(job, now := time.monotonic())
        is_overdue = now - next(iter(self._due.values())) > _MOST_BEHIND_S
        if not (is_overdue and self._timer.isActive()):
            self._timer.start(_PAUSE_MS)

    def _run_next(self) -> None:
        if not self._may_run():
            self._timer.start(_PAUSE_MS)
            return
        del self._due[job := next(iter(self._due))]
        if self._due:
            self._timer.start(1)  # not 0, which would come before this job's paint
        job()
