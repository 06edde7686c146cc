"""Choosing what to export, and where to."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QWidget,
)

from workbench.gui.session import Session
from workbench.gui.widgets import Dialog, button, text_label
from workbench.project import exporting
from workbench.project.wording import counted

_CONTENTS = {
    "Confirmed labels": "label",
    "The newest suggestions": "suggestion",
    "The edit log": "edit",
}


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Export", "Export")
        self._session = session
        self.content, self.scope, self.format = QComboBox(), QComboBox(), QComboBox()
        self.content.addItems(list(_CONTENTS))
        self.scope.addItems(["All recordings", f"Only {session.require_recording().name}"])
        for name, writer in exporting.writers().items():
            self.format.addItem(f"{writer.title} ({writer.suffix})", name)
        self.path = QLineEdit()
        self._note = text_label(faint=True)
        target = QHBoxLayout()
        target.addWidget(self.path)
        target.addWidget(button("Browse…", self._browse))
        form = QFormLayout(self)
        form.addRow("What", self.content)
        form.addRow("Of", self.scope)
        form.addRow("Format", self.format)
        form.addRow("To", target)
        for widget in (self._note, self.problem, self.buttons):
            form.addRow(widget)
        for box in (self.content, self.scope, self.format):
            box.currentIndexChanged.connect(self._propose_path)
        self.path.textChanged.connect(self._update_note)
        self._propose_path()
        self.setMinimumWidth(560)

    @property
    def _noun(self) -> str:
        return _CONTENTS[self.content.currentText()]

    def apply(self) -> None:
        session, path = self._session, Path(self.path.text()).expanduser()
        names = [session.require_recording().name] if self.scope.currentIndex() else []
        format = exporting.LOG_FORMAT if self._noun == "edit" else self.format.currentData()
        number = exporting.export(
            session.workspace, path, names, (), self._noun == "suggestion", format
        )
        session.said.emit(f"Wrote {counted(number, self._noun)} to {path}")

    def _propose_path(self) -> None:
        workspace = self._session.workspace
        self.format.setEnabled(self._noun != "edit")
        if not self.path.isModified():
            one = self.scope.currentIndex()
            stem = self._session.require_recording().name if one else workspace.path.name
            stem = "".join("_" if letter in '/\\:*?"<>|' else letter for letter in stem)
            suffix = (
                ".csv"
                if self._noun == "edit"
                else exporting.writers()[self.format.currentData()].suffix
            )
            self.path.setText(str(workspace.path / f"{stem}.{self._noun}s{suffix}"))
        self._update_note()

    def _update_note(self) -> None:
        session, notes = self._session, []
        progress = session.workspace.tables.progress()
        keys = (
            [session.require_recording().id]
            if self.scope.currentIndex()
            else session.workspace.recordings
        )
        waiting = sum(progress[key].pending for key in keys if key in progress)
        if waiting and self._noun == "label":
            notes.append(
                f"Left out: {counted(waiting, 'suggestion')} that nobody has accepted yet."
            )
        exists = Path(self.path.text()).is_file()
        self.confirm.setText("Replace the file" if exists else "Export")
        self._note.setText(" ".join(notes))

    def _browse(self) -> None:
        dialog = QFileDialog(self, "Export to", self.path.text())
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.fileSelected.connect(self.path.setText)
        dialog.fileSelected.connect(lambda: self.path.setModified(True))
        dialog.open()
