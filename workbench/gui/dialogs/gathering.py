"""A dialog about the whole project, which reads its recordings without freezing the window."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from workbench.gui.background import Worker
from workbench.gui.session import Session
from workbench.gui.widgets import Dialog
from workbench.model.recording import Recording

Part = TypeVar("Part")
Whole = TypeVar("Whole")


class ProjectDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, title: str) -> None:
        super().__init__(parent, title)
        self.session = session
        self._worker = Worker(self)
        self._worker.failed.connect(self.show_problem)
        self._next: Callable[[], Any] = lambda: None
        self._gatherer = QTimer(self)
        self._gatherer.timeout.connect(lambda: self._next())
        self.finished.connect(self._gatherer.stop)
        self.finished.connect(self._worker.cancel)

    def gather(
        self,
        snapshot: Callable[[Recording], Part],
        combine: Callable[[list[Part]], Whole],
        show: Callable[[Whole], object],
        recordings: list[Recording] | None = None,
    ) -> None:
        """Take one snapshot per turn of the event loop, then combine them on a worker."""
        waiting = list(
            self.session.workspace.recordings.values() if recordings is None else recordings
        )
        parts: list[Part] = []

        def step() -> None:
            if waiting:
                parts.append(snapshot(waiting.pop(0)))
            else:
                self._gatherer.stop()
                self._worker.start(lambda _: combine(parts), show)

        self._next = step
        self._gatherer.start()
