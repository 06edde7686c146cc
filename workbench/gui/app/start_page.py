"""The first window: recent projects, a new one, or the demo."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QPalette
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from workbench.gui.dialogs.maintenance import RestoreDialog
from workbench.gui.dialogs.new_project import NewProjectDialog
from workbench.gui.widgets.background import Worker
from workbench.gui.widgets.controls import (
    DATA,
    ask_for_folder,
    button,
    dropped_paths,
    progress_bar,
    push_focused_button,
    text_label,
)
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.gui.widgets.preferences import preference, recent_projects
from workbench.gui.widgets.quitting import quits
from workbench.model.job import import_lock
from workbench.project.maintenance.backups import Backup, restore_backup, why_not_opened
from workbench.project.workspace import folder_of, is_project

_FIRST_STEPS = (
    "A plugin suggests the labels, and you correct them. In the demo:\n\n"
    "1.  A accepts all that is in view, and turns the page.\n"
    "2.  N goes to the next doubtful place. Drag a boundary to correct it.\n"
    "3.  Ctrl+T learns from your corrections, for the next recordings.\n\n"
    "Every edit is stored at once, and Ctrl+Z undoes it."
)


class StartPage(QWidget):
    chosen = Signal(Path, list)  # the project, and files to import
    chosen_to_record = Signal(Path)
    restored = Signal(Path, str)  # the project, and what there is to say of it

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.resize(620, 420)
        self.recent = QListWidget()
        for path in recent_projects():
            gone = "" if is_project(path) else " (not found)"
            item = QListWidgetItem(f"{path.name}{gone}\n{path.parent}", self.recent)
            item.setData(DATA, str(path))
        self.recent.setSpacing(3)
        self.recent.itemActivated.connect(self._open_recent)
        self.recent.itemClicked.connect(self._open_recent)
        self.message = text_label(
            "You can also drop a project, or files to import, here.", faint=True
        )
        self._worker = Worker(self)
        self._worker.failed.connect(self._show_failure)
        self.demo_button = button("Try the simulated demo", self._open_demo)
        self._unreadable: Path | None = None
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.restore_button = button("Restore a backup…", self._choose_backup)
        self.restore_button.hide()

        self.new_button = button("New project…", self._new)
        self.record_button = button("Record live…", self._new_to_record)
        self.record_button.setToolTip("Starts a new project, and records into it from devices.")
        buttons = self.new_button, button("Open…", self._open), self.record_button, self.demo_button
        for each in buttons:
            each.setMinimumHeight(38)
        title = text_label("Annotation Workbench", scale=1.9)
        subtitle = text_label("Video, sound and wearable sensors on one timeline.", faint=True)
        layout = vbox(title, subtitle, hbox(*buttons), on=self, margins=(28, 24, 28, 20))
        layout.setSpacing(10)
        if self.recent.count():
            layout.addWidget(text_label("Recent projects"))
            layout.addWidget(self.recent, 1)
            self.recent.setCurrentRow(0)
            self.recent.setFocus()
        else:
            layout.addSpacing(8)
            layout.addWidget(text_label(with_native_keys(_FIRST_STEPS)))
            layout.addStretch()
            self.demo_button.setFocus()
        layout.addWidget(progress_bar(self._worker))
        layout.addWidget(self.message)
        layout.addWidget(self.restore_button, alignment=Qt.AlignmentFlag.AlignLeft)

    def warn(self, text: str) -> None:
        self.message.setForegroundRole(QPalette.ColorRole.WindowText)
        self.message.setText(f"⚠ {text}")

    def refuse(self, project: Path, error: Exception) -> None:
        """Say why a project did not open, and offer its backups if they could help."""
        text, self._unreadable = why_not_opened(project, error)
        self._show_failure(text)

    def restore(self, project: Path, backup: Backup) -> None:
        self._unreadable, annotator = project, preference("annotator")
        self.message.setText(f"Restoring {project.name}…")
        self.restore_button.hide()
        self._worker.start(
            lambda _: restore_backup(project, backup, annotator),
            lambda text: self.restored.emit(project, text),
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not quits(event) and not push_focused_button(self, event):
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_paths(event)))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = dropped_paths(event)
        if is_project(folder_of(paths[0])):
            self._choose(paths[0])
        else:
            self._new(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._worker.cancel()

    def _show_failure(self, text: str) -> None:
        self.warn(text)
        self.restore_button.setVisible(self._unreadable is not None)

    def _choose_backup(self) -> None:
        if project := self._unreadable:
            RestoreDialog(self, project, partial(self.restore, project)).open()

    def _new(self, files: Sequence[Path] = ()) -> None:
        NewProjectDialog(self, lambda new: self.chosen.emit(new, list(files))).open()

    def _new_to_record(self) -> None:
        NewProjectDialog(self, self.chosen_to_record.emit).open()

    def _open(self) -> None:
        ask_for_folder(self, "Open a project's folder", self._choose)

    def _choose(self, project: Path) -> None:
        self.chosen.emit(project, [])

    def _open_recent(self, item: QListWidgetItem) -> None:
        if is_project(path := Path(item.data(DATA))):
            self._choose(path)
        else:
            self.restore_button.hide()
            self.warn(f"{path} is no longer there. Connect its disk, or find it with Open.")

    def _open_demo(self) -> None:
        with import_lock:
            from workbench.demo import study

        folder = study.default_folder()
        if study.is_demo(folder):
            self._choose(folder)
        elif not self._worker.busy:
            self._unreadable = None
            self.message.setText("Simulating four subjects and their videos…")
            self._worker.start(lambda job: study.generate(folder, job), lambda _: self._open_demo())
