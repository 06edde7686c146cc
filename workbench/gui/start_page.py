"""The first window: recent projects, a new one, or the demo."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from workbench.demo import study
from workbench.gui.background import Worker
from workbench.gui.preferences import recent_projects
from workbench.gui.widgets import DATA, button, dropped_paths, file_dialog, text_label
from workbench.project.workspace import is_project
from workbench.store.connection import DATABASE_NAME


class StartPage(QWidget):
    chosen = Signal(Path, bool, list)  # the project, whether to create it, and files to import

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.resize(620, 420)
        self.recent = QListWidget()
        for path in recent_projects():
            item = QListWidgetItem(f"{path.name}\n{path.parent}", self.recent)
            item.setData(DATA, str(path))
        self.recent.setSpacing(3)
        self.recent.itemActivated.connect(self._open_recent)
        self.recent.itemClicked.connect(self._open_recent)
        self.message = text_label(
            "You can also drop a project, or files to import, here.", faint=True
        )
        self._progress = QProgressBar(maximum=1000, textVisible=False)
        self._progress.hide()
        self._worker = Worker(self)
        self._worker.busy_changed.connect(self._progress.setVisible)
        self._worker.progressed.connect(lambda done, _: self._progress.setValue(round(1000 * done)))
        self._worker.failed.connect(self.warn)
        self.demo_button = button("Try the simulated demo", self._open_demo)

        buttons = QHBoxLayout()
        for each in (
            button("New project…", self._new),
            button("Open…", self._open),
            self.demo_button,
        ):
            each.setMinimumHeight(38)
            buttons.addWidget(each)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(28, 24, 28, 20)
        layout.setSpacing(10)
        layout.addWidget(text_label("Annotation Workbench", scale=1.9))
        layout.addWidget(text_label("Video, insoles and IMUs on one timeline.", faint=True))
        layout.addLayout(buttons)
        if self.recent.count():
            layout.addWidget(text_label("Recent projects"))
            layout.addWidget(self.recent, 1)
        else:
            layout.addStretch()
        layout.addWidget(self._progress)
        layout.addWidget(self.message)

    def warn(self, text: str) -> None:
        self.message.setText(f"⚠ {text}")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_paths(event)))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = dropped_paths(event)
        if is_project(paths[0]) or paths[0].name == DATABASE_NAME:
            self.chosen.emit(paths[0], False, [])
        else:
            self._new(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._worker.cancel()

    def _new(self, files: Sequence[Path] = ()) -> None:
        dialog = file_dialog(self, "Name the new project's folder", QFileDialog.FileMode.AnyFile)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setLabelText(QFileDialog.DialogLabel.Accept, "Create")
        dialog.selectFile("My study")
        dialog.fileSelected.connect(lambda path: self.chosen.emit(Path(path), True, list(files)))
        dialog.open()

    def _open(self) -> None:
        dialog = file_dialog(self, "Open a project's folder", QFileDialog.FileMode.Directory)
        dialog.fileSelected.connect(lambda path: self.chosen.emit(Path(path), False, []))
        dialog.open()

    def _open_recent(self, item: QListWidgetItem) -> None:
        self.chosen.emit(Path(item.data(DATA)), False, [])

    def _open_demo(self) -> None:
        folder = study.default_folder()
        if study.is_demo(folder):
            self.chosen.emit(folder, False, [])
        elif not self._worker.busy:
            self.message.setText("Simulating four subjects and their videos…")
            self._worker.start(lambda job: study.generate(folder, job), lambda _: self._open_demo())
