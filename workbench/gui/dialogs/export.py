"""Choosing what to export, and where to."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QLineEdit,
    QWidget,
)

from workbench.gui.session import Session
from workbench.gui.widgets.controls import Dialog, button, excel_box, text_label
from workbench.gui.widgets.layouts import form, hbox
from workbench.gui.widgets.number_boxes import name_lowest
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.wording import counted, file_safe, listed
from workbench.project.exporting import formats
from workbench.project.exporting.planning import ExportRequest, plan_export
from workbench.project.exporting.training_tables import DEFAULT_WINDOW_S, Sampling
from workbench.project.exporting.writing import ExportResult, export

_CONTENTS = {
    "Confirmed labels": "label",
    "The newest suggestions": "suggestion",
    "The edit log": "edit",
}
_MOST_WARNINGS = 5


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Export", "Export")
        self._session = session
        self.content, self.scope, self.format = QComboBox(), QComboBox(), QComboBox()
        self.content.addItems(list(_CONTENTS))
        self.scope.addItems(["All recordings", f"Only {session.require_recording().name}"])
        entries = [
            (name, writer.title, writer.suffix) for name, writer in formats.writers().items()
        ]
        for name, title in formats.TRAINING_TITLES.items():
            entries += [(name, title, ".csv"), (name, title, ".parquet")]
        self._formats = [(name, suffix) for name, _, suffix in entries]
        self.format.addItems([f"{title} ({suffix})" for _, title, suffix in entries])
        self.format.setMaxVisibleItems(20)
        self.rate = _number_box(" Hz", "As the fastest stream")
        self.window_length = _number_box(" s")
        self.window_length.setValue(DEFAULT_WINDOW_S)
        self.step = _number_box(" s", "One window")
        self.excel, self.path = excel_box(), QLineEdit()
        self.note = text_label(faint=True)
        self._form = form(
            ("What", self.content),
            ("Of", self.scope),
            ("Format", self.format),
            ("", self.excel),
            ("Rate", self.rate),
            ("Window", self.window_length),
            ("Step", self.step),
            ("To", hbox(self.path, button("Browse…", self._browse))),
            *(self.note, self.problem, self.buttons),
            on=self,
        )
        for box in (self.content, self.scope, self.format):
            box.currentIndexChanged.connect(self._follow_choices)
        self.path.textChanged.connect(self._follow_path)
        self.setMinimumWidth(560)
        self._follow_choices()

    @property
    def _noun(self) -> str:
        return _CONTENTS[self.content.currentText()]

    @property
    def _chosen(self) -> tuple[str, str]:
        """The format's name and its ending."""
        is_log = self._noun == "edit"
        return (formats.LOG, ".csv") if is_log else self._formats[self.format.currentIndex()]

    def _request(self) -> ExportRequest:
        name, suffix = self._chosen
        path = Path(self.path.text()).expanduser()
        if path.name and not path.suffix and not path.is_dir():
            path = path.with_suffix(suffix)
        sampling = Sampling()
        if name == formats.SAMPLES:
            sampling = Sampling(self.rate.value() or None)
        elif name == formats.WINDOWS:
            step_s = self.step.value() or None
            sampling = Sampling(self.rate.value() or None, self.window_length.value(), step_s)
        names = [self._session.require_recording().name] if self.scope.currentIndex() else []
        excel = self.excel.isChecked() and formats.writes_csv(name, path)
        wants_runs = self._noun == "suggestion"
        return ExportRequest(path, names, (), wants_runs, name, sampling, excel=excel)

    def apply(self) -> None:
        session, workspace = self._session, self._session.workspace
        session.require_idle()
        plan = plan_export(workspace, self._request())

        def report(result: ExportResult) -> None:
            session.said.emit(str(result))
            if warnings := result.warnings:
                more = len(warnings) - _MOST_WARNINGS
                rest = [f"And {counted(more, 'more note')}."] if more > 0 else []
                session.warned.emit(" ".join([*warnings[:_MOST_WARNINGS], *rest]))

        def write(job: Job) -> ExportResult:
            with open_again() as own:
                return export(own, plan, job)

        open_again = workspace.opener()
        session.worker.start(write, report)

    def _follow_choices(self) -> None:
        workspace, (name, suffix) = self._session.workspace, self._chosen
        self.format.setEnabled(name != formats.LOG)
        self._form.setRowVisible(self.excel, formats.writes_csv(name, Path(f"any{suffix}")))
        self._form.setRowVisible(self.rate, name in formats.TRAINING_TITLES)
        for box in (self.window_length, self.step):
            self._form.setRowVisible(box, name == formats.WINDOWS)
        typed = Path(self.path.text())
        if not self.path.isModified():
            one = self.scope.currentIndex()
            stem = self._session.require_recording().name if one else workspace.path.name
            what = f".{name}" if name in formats.TRAINING_TITLES else f".{self._noun}s"
            what = "_events" if name == "bids" else what
            self.path.setText(str(workspace.path / f"{file_safe(stem)}{what}{suffix}"))
        elif self._formats_for(typed) and typed.suffix.lower() != suffix.lower():
            self._set_own_path(str(typed.with_suffix(suffix)))
        self._update_note()
        self._form.activate()  # or hidden rows would still hold the dialog open
        self.resize(self.width(), self.sizeHint().height())

    def _follow_path(self) -> None:
        """Typing another format's ending chooses that format."""
        fitting = self._formats_for(Path(self.path.text()))
        if fitting and self._noun != "edit" and self.format.currentIndex() not in fitting:
            same = (index for index in fitting if self._formats[index][0] == self._chosen[0])
            self.format.setCurrentIndex(next(same, fitting[0]))
        self._update_note()

    def _formats_for(self, path: Path) -> list[int]:
        ending = path.suffix.lower()
        return [i for i, (_, suffix) in enumerate(self._formats) if suffix.lower() == ending]

    def _update_note(self) -> None:
        session, notes = self._session, []
        progress = session.workspace.progress()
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
        existing = 0
        with suppress(WorkbenchError, OSError, RuntimeError):  # confirming will say what is wrong
            files = plan_export(session.workspace, self._request()).files
            existing = sum(path.is_file() for path in files)
            if len(files) > 1:
                notes.append(f"A file for each recording: {listed((p.name for p in files), 2)}.")
        replacing = "Replace the file" if existing == 1 else f"Replace {existing} files"
        self.confirm.setText(replacing if existing else "Export")
        self.note.setText(" ".join(notes))

    def _set_own_path(self, path: str) -> None:
        """Setting the text would mark it as a mere proposal, which the next choice replaces."""
        self.path.blockSignals(True)
        self.path.setText(path)
        self.path.setModified(True)
        self.path.blockSignals(False)
        self._follow_path()

    def _browse(self) -> None:
        dialog = QFileDialog(self, "Export to", self.path.text())
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.fileSelected.connect(self._set_own_path)
        dialog.open()


def _number_box(unit: str, if_zero: str = "") -> QDoubleSpinBox:
    box = QDoubleSpinBox(suffix=unit, decimals=3)
    name_lowest(box, if_zero)
    box.setRange(0 if if_zero else 0.001, 100_000)
    return box
