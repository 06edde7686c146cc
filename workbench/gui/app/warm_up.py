"""What follows the first picture, in pieces so short that keys get their turn in between."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence

from workbench.gui.app.late_parts import LISTENERS, LateParts
from workbench.gui.widgets.background import Worker
from workbench.gui.widgets.keyboards import is_typing
from workbench.model.job import Job, import_lock

# The bulk of what the late parts import. None uses Qt, which sets its classes up on one thread.
_LIBRARY = (
    "workbench.formats.detection",
    "workbench.project.importing.sorting_files",
    "workbench.project.learning.suggesting_many",
    "workbench.project.exporting.writing",
    "workbench.api",
)
_MODIFIERS = Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_Meta


class WarmUp(QObject):
    """It only saves waiting later: whatever is wanted before its turn is built there and then."""

    def __init__(self, window: LateParts) -> None:
        super().__init__(window)
        self._window = window
        self._importer = Worker(self)
        self._importer.busy_changed.connect(self._go_on)
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._take_step)
        self._steps: list[Callable[[], object]] = [
            window.docks.fill_those_in_sight,
            partial(self._importer.start, _import_library, lambda _: None),
            *(partial(getattr, window, part) for part in (*LISTENERS, "runner", "files")),
            window.docks.add_plugins,
            partial(window.removeEventFilter, self),
        ]
        window.timeline.viewport().installEventFilter(self)
        window.installEventFilter(self)

    @property
    def is_done(self) -> bool:
        return not self._steps

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and watched is not self._window:
            watched.removeEventFilter(self)
            self._timer.start()
        elif event.type() == QEvent.Type.ShortcutOverride and self._may_open_a_plugin(event):
            self._window.docks.add_plugins()
        return False

    def _may_open_a_plugin(self, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or is_typing(event) or event.key() in _MODIFIERS:
            return False
        key = QKeySequence(event.keyCombination())
        return not any(key in action.shortcuts() for action in self._window.actions())

    def _take_step(self) -> None:
        try:
            self._window.session.safely(self._steps.pop(0))()
        finally:
            self._go_on()

    def _go_on(self) -> None:
        if self._steps and not self._importer.busy and self._window.isEnabled():
            self._timer.start()


def _import_library(job: Job) -> None:
    with import_lock:
        from workbench.plugin.discovery import modules_to_load

    for name in (*_LIBRARY, *modules_to_load()):
        job.progress(0.0)
        # A plugin that fails is reported when it is loaded in earnest.
        with import_lock, suppress(Exception, SystemExit):
            import_module(name)
