"""Who is labeling, handing recordings out, and merging them back."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from workbench.gui.preferences import set_preference
from workbench.gui.session import Session
from workbench.gui.widgets import Dialog, button, file_dialog, text_label
from workbench.model.edits import FINAL
from workbench.model.errors import WorkbenchError
from workbench.model.wording import file_safe
from workbench.project.handouts import Handout
from workbench.project.merging import merge_copy
from workbench.project.settling import adopt_everywhere, adoption_text


def _names(session: Session, current: str) -> QComboBox:
    box = QComboBox(editable=True)
    box.addItems(session.workspace.tables.layers())
    box.setCurrentText(current)
    return box


class AnnotatorDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Annotator", "OK")
        self._session = session
        self.name = _names(session, session.workspace.annotator)
        self.independent = QCheckBox("Label independently")
        self.independent.setChecked(session.workspace.layer != FINAL)
        note = (
            "You then work on labels of your own, and see neither the final labels nor anyone "
            "else's. Tasks and suggestions are shared."
        )
        form = QFormLayout(self)
        form.addRow("Your name", self.name)
        for widget in (self.independent, text_label(note, faint=True), self.problem, self.buttons):
            form.addRow(widget)
        self.setMinimumWidth(420)

    def apply(self) -> None:
        workspace, name = self._session.workspace, self.name.currentText().strip()
        if not name:
            raise WorkbenchError("Edits are logged under your name. Type one.")
        self._session.require_idle()
        workspace.annotator = name
        set_preference("annotator", name)
        workspace.set_layer(name if self.independent.isChecked() else FINAL)
        workspace.tables.set_setting(f"window/independent/{name}", self.independent.isChecked())


class HandoutDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        current = session.require_recording()
        super().__init__(parent, "Hand out recordings", "Hand out")
        self._session = session
        self._recordings = list(session.workspace.recordings.values())
        self.name, self.path, self.recordings = _names(session, ""), QLineEdit(), QListWidget()
        self.recordings.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        for recording in self._recordings:
            item = QListWidgetItem(f"{recording.name}    {recording.subject}", self.recordings)
            item.setCheckState(
                Qt.CheckState.Checked if recording == current else Qt.CheckState.Unchecked
            )
        self.suggestions = QCheckBox("With the suggestions")
        self.suggestions.setChecked(True)
        self.name.currentTextChanged.connect(self._propose_path)
        extras = QHBoxLayout()
        extras.addWidget(self.suggestions, 1)
        for text, state in (("All", Qt.CheckState.Checked), ("None", Qt.CheckState.Unchecked)):
            extras.addWidget(button(text, partial(self._tick_all, state)))
        form = QFormLayout(self)
        form.addRow("To annotator", self.name)
        form.addRow("Recordings", self.recordings)
        form.addRow("", extras)
        form.addRow("New folder", self.path)
        note = "Send them the folder. Its file project.sqlite is all that has to come back."
        for widget in (text_label(note, faint=True), self.problem, self.buttons):
            form.addRow(widget)
        self.resize(560, 440)

    def apply(self) -> None:
        session, path = self._session, Path(self.path.text()).expanduser()
        ticks = (self.recordings.item(row).checkState() for row in range(self.recordings.count()))
        chosen = [
            r
            for r, tick in zip(self._recordings, ticks, strict=True)
            if tick == Qt.CheckState.Checked
        ]
        session.require_idle()
        handout = Handout.of(
            session.workspace, self.name.currentText(), chosen, self.suggestions.isChecked()
        )
        session.worker.start(
            lambda job: handout.write(path, job),
            lambda _: session.said.emit(f"The hand-out for {handout.annotator} is in {path}"),
        )

    def _tick_all(self, state: Qt.CheckState) -> None:
        for row in range(self.recordings.count()):
            self.recordings.item(row).setCheckState(state)

    def _propose_path(self, name: str) -> None:
        project = self._session.workspace.path
        if not self.path.isModified():
            self.path.setText(str(project.with_name(file_safe(f"{project.name} for {name}"))))


class MergeDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Merge copies")
        self._workspace = session.workspace
        self.outcome = QPlainTextEdit(readOnly=True)
        self.outcome.setPlaceholderText(
            "Choose the file project.sqlite of a hand-out, or of any copy of this project. "
            "Nothing here is overwritten, and merging a copy twice changes nothing."
        )
        self.choose_button = button("Choose a copy…", self._choose)
        row = QHBoxLayout()
        row.addWidget(self.choose_button)
        self.adopt_button = button(
            "Make undisputed labels final", lambda: self.attempt(self._adopt)
        )
        row.addWidget(self.adopt_button)
        row.addWidget(self.buttons, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.outcome)
        layout.addWidget(self.problem)
        layout.addLayout(row)
        self.resize(640, 300)

    def merge(self, path: Path) -> None:
        result = merge_copy(self._workspace, path)
        lines = [f"{path}", f"{result}", *(f"⚠ {conflict}" for conflict in result.conflicts), ""]
        self.outcome.appendPlainText("\n".join(lines))

    def _adopt(self) -> None:
        counts = adopt_everywhere(self._workspace, list(self._workspace.recordings.values()))
        self.outcome.appendPlainText(adoption_text(*counts))

    def _choose(self) -> None:
        dialog = file_dialog(self, "Choose a copy", QFileDialog.FileMode.ExistingFile)
        dialog.setNameFilter("Projects (*.sqlite)")
        dialog.fileSelected.connect(lambda file: self.attempt(lambda: self.merge(Path(file))))
        dialog.open()
