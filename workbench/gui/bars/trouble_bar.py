"""Watching over the open project, and a bar that offers a way on when it is in trouble."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.controls import ask_for_folder, button, text_label
from workbench.gui.widgets.layouts import Stretch, hbox
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.gui.widgets.theme import theme
from workbench.model.job import import_lock
from workbench.project.maintenance.health import Health, Trouble

_LOOK_MS = 1500
_SYNC_KNOWN = "known to be synced"  # projects for which this user has read the advice


class TroubleBar(QWidget):
    """Unlike a warning, it stays for as long as its cause does."""

    restore_wanted = Signal(object)  # a backup
    project_wanted = Signal(Path)  # to be shown in this window's place

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._project = session, session.workspace.path
        self.health = Health(session.workspace)
        self._shown: Trouble | None = None
        self._hidden: set[str] = set()
        self._ways_on: dict[str, tuple[str, Callable[[], object]]] = {
            "deleted": ("Restore a backup…", self.restore),
            "replaced": ("Open it again", lambda: self.project_wanted.emit(self._project)),
            "moved": ("Find it…", self._find),
            "read-only": ("Work on a copy…", self.copy),
            "passing": ("Hide", self._hide),
            "synced": ("Understood", self._note_sync_known),
        }
        self._knows_of_sync = str(self._project) in preference(_SYNC_KNOWN, [])
        self.label = text_label()
        self.button = button("", session.safely(self._go_on))
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setStyleSheet(f"TroubleBar {{ background: #40{theme().doubt[1:]}; }}")
        hbox(Stretch(self.label), self.button, on=self, margins=(9, 3, 4, 3))
        self.hide()
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(session.safely(self.look))
        self._timer.start()
        self.health.start_backups()

    def look(self) -> None:
        troubles = (
            trouble
            for trouble in self.health.troubles()
            if trouble.text not in self._hidden
            and not (trouble.kind == "synced" and self._knows_of_sync)
        )
        self._shown = next(troubles, None)
        if self._shown:
            self.label.setText(self._shown.text)
            self.button.setText(self._ways_on[self._shown.kind][0])
        self.setVisible(self._shown is not None)
        self.health.tend()

    def check(self) -> None:
        with import_lock:
            from workbench.gui.dialogs.maintenance import CheckDialog

        CheckDialog(self.window(), self._project, self._session.safely(self.restore)).open()

    def restore(self) -> None:
        with import_lock:
            from workbench.gui.dialogs.maintenance import RestoreDialog

        self._session.require_idle()
        self.health.require_writable()
        RestoreDialog(self.window(), self._project, self.restore_wanted.emit).open()

    def copy(self) -> None:
        with import_lock:
            from workbench.gui.dialogs.maintenance import CopyDialog

        self._session.require_idle()
        self.health.require_in_place()
        CopyDialog(self.window(), self._project, self.project_wanted.emit).open()

    def _go_on(self) -> None:
        if self._shown:
            self._ways_on[self._shown.kind][1]()

    def _hide(self) -> None:
        self._hidden.add(self.label.text())
        self.look()

    def _note_sync_known(self) -> None:
        set_preference(_SYNC_KNOWN, [*preference(_SYNC_KNOWN, []), str(self._project)])
        self._knows_of_sync = True
        self.look()

    def _find(self) -> None:
        ask_for_folder(self.window(), "Find the project", self.project_wanted.emit)
