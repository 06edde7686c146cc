"""Writing the study's report, and opening it in the browser."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QLineEdit, QWidget

from workbench.gui.dialogs.project_dialog import ProjectDialog
from workbench.gui.session import Session
from workbench.gui.widgets.controls import button, text_label, tick_box
from workbench.gui.widgets.layouts import vbox
from workbench.project.reports.study_report import ReportInput, write_report

_CONTENTS = "One page with progress, effort, agreement and the methods."


class ReportDialog(ProjectDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, "Report")
        self.path = QLineEdit(str(session.workspace.path / "report.html"))
        self.state = text_label(_CONTENTS)
        self.models = tick_box("Compare the models on one batch, which runs each of them")
        self.write_button = button("Write it", lambda: self.attempt(self._write))
        self._open = button("Open in the browser", self._browse)
        self._open.setEnabled(False)
        self.path.returnPressed.connect(self.write_button.click)
        footer = self.footer(self.write_button, self._open)
        path = self.with_browse_button(self.path)
        vbox(self.state, path, self.models, self.problem, footer, on=self)
        self.busy_changed.connect(self.write_button.setDisabled)
        self.path.textChanged.connect(self._forget_written)
        self.setMinimumWidth(600)

    def _write(self) -> None:
        path = Path(self.path.text()).expanduser()
        study = ReportInput(self.session.workspace, path, self.models.isChecked())
        self._forget_written()

        def written(_: None) -> None:
            self.state.setText(f"Wrote {path}")
            self._open.setEnabled(True)

        self.gather_for(
            study.part, lambda parts, job: write_report(study, parts, path, job), written
        )

    def _forget_written(self) -> None:
        self.state.setText(_CONTENTS)
        self._open.setEnabled(False)

    def _browse(self) -> None:
        path = Path(self.path.text()).expanduser().absolute()
        QDesktopServices.openUrl(QUrl.fromLocalFile(path))
