"""A dialog about the whole project, which reads its recordings without freezing the window."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QLayout, QProgressBar, QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.controls import WorkingDialog
from workbench.gui.widgets.layouts import Stretch, hbox
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Recording
from workbench.project.output_files import check_target
from workbench.system.error_log import message_for

Part = TypeVar("Part")
Whole = TypeVar("Whole")
_BAR_STEPS = 1000
_READING = "Reading the labels"


class ProjectDialog(WorkingDialog):
    busy_changed = Signal(bool)

    def __init__(
        self, parent: QWidget, session: Session, title: str, confirm: str | None = None
    ) -> None:
        super().__init__(parent, title, confirm)
        self.session = session
        self.bar = QProgressBar(self, maximum=_BAR_STEPS)
        self.bar.hide()
        self.worker.stalled.connect(self.show_problem)
        self.worker.progressed.connect(self._show_progress)
        self.worker.busy_changed.connect(self.busy_changed)
        self._next: Callable[[], Any] = lambda: None
        self._gatherer = QTimer(self)
        self._gatherer.timeout.connect(lambda: self._next())
        self.finished.connect(self._gatherer.stop)

    def footer(self, *widgets: QWidget) -> QLayout:
        """The bottom row: these, the progress while there is work, and the dialog's buttons."""
        self.busy_changed.connect(self.bar.setVisible)
        return hbox(*widgets, Stretch(self.bar), self.buttons)

    def saving(self, name: str, write: Callable[[Path], object]) -> Callable[[], None]:
        def write_checked(path: Path) -> None:
            check_target(self.session.workspace, path)
            write(path)

        return super().saving(name, write_checked)

    def work(self, work: Callable[[Job], Whole], show: Callable[[Whole], object]) -> None:
        """On a worker, until the dialog is closed."""
        self._show_progress(0.0, "Working…")
        self.worker.start(work, show)

    def gather(
        self,
        snapshot: Callable[[Recording], Part],
        combine: Callable[[list[Part]], Whole],
        show: Callable[[Whole], object],
        recordings: list[Recording] | None = None,
        doing: str = _READING,
    ) -> None:
        """`gather_for`, where combining is too quick to report its progress."""
        self.gather_for(snapshot, lambda parts, _: combine(parts), show, recordings, doing)

    def gather_for(
        self,
        snapshot: Callable[[Recording], Part],
        combine: Callable[[list[Part], Job], Whole],
        show: Callable[[Whole], object],
        recordings: list[Recording] | None = None,
        doing: str = _READING,
    ) -> None:
        """Take one snapshot per turn of the event loop, then combine them on a worker."""
        chosen = list(
            self.session.workspace.recordings.values() if recordings is None else recordings
        )
        parts: list[Part] = []

        def step() -> None:
            if len(parts) == len(chosen):
                self._gatherer.stop()
                self.work(lambda job: combine(parts, job), show)
                return
            try:
                parts.append(snapshot(chosen[len(parts)]))
            except (WorkbenchError, OSError) as error:  # figures without it would mislead
                self._gatherer.stop()
                self.worker.failed.emit(message_for(error))
                self.busy_changed.emit(False)
            else:
                self._show_progress(len(parts) / len(chosen), doing)

        self.worker.cancel()
        self._next = step
        self._gatherer.start()
        self.busy_changed.emit(True)

    def _show_progress(self, fraction: float, message: str) -> None:
        self.bar.setValue(round(_BAR_STEPS * fraction))
        if message:
            self.bar.setFormat(message)
