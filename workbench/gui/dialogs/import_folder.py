"""Importing a whole folder: the proposal to confirm, and the files that failed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QWidget

from workbench.gui.dialogs.import_tree import (
    AS_IN_FILE,
    KIND,
    RECORDING,
    SUBJECT,
    FileRow,
    FileTree,
)
from workbench.gui.dialogs.import_wording import by_cause, in_window_terms, lacks_rate
from workbench.gui.session import Session
from workbench.gui.widgets.controls import (
    Dialog,
    WorkingDialog,
    button,
    offer,
    progress_bar,
    text_label,
)
from workbench.gui.widgets.layouts import Stretch, hbox, vbox
from workbench.gui.widgets.number_boxes import rate_box
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.signal import SIDES
from workbench.model.wording import counted
from workbench.project.importing.name_patterns import EXAMPLE
from workbench.project.importing.sorting_files import FolderSorter, Proposal
from workbench.project.importing.staging import ImportRequest, StagedFile

_PATTERN_HELP = (
    "{subject}, {recording}, {stream}, {side} and {label} stand for themselves. Any other field, "
    "such as {trial},\nis part of the recording's name. * stands for any text, and / parts folders."
)
_CORRECT = "Correct them in the preview…"
_HOW_TO_EDIT = (
    "Double-click a cell to correct it, for a file, a whole group or all that are selected."
)


class FolderDialog(WorkingDialog):
    def __init__(
        self,
        parent: QWidget,
        session: Session,
        folders: Sequence[Path],
        then: Callable[[Sequence[ImportRequest]], None],
    ) -> None:
        super().__init__(parent, "Import a folder", "Import")
        self._then, self._requests = then, list[ImportRequest]()
        self._unticked = set[Path]()  # remembered from pattern to pattern
        # Folders dropped together are told apart by their own names.
        self._root = folders[0] if len(folders) == 1 else folders[0].parent
        recordings = list(session.workspace.recordings.values())
        self._sorter = FolderSorter(self._root, recordings, folders if len(folders) > 1 else ())
        self._build()
        self._propose()

    def apply(self) -> None:
        if not (chosen := self._chosen()):
            raise WorkbenchError("No file is ticked. Tick those to import.")
        self._then(chosen)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter after a filter or a pattern is a habit, and must not start the import."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (is_enter and self.focusWidget() in (self.pattern, self.filter)):
            super().keyPressEvent(event)

    def _build(self) -> None:
        self.summary = text_label("Looking at the files…", scale=1.05)
        self.notes, self.files = text_label(faint=True), FileTree()
        self.pattern = QLineEdit(clearButtonEnabled=True)
        self.pattern.setToolTip(_PATTERN_HELP)
        self.pattern.setPlaceholderText(
            f"If the guess is wrong, say how files are named: {EXAMPLE}"
        )
        self.grouping = offer(
            QComboBox(), {SUBJECT: "subject", KIND: "kind", RECORDING: "recording"}
        )
        self.filter = QLineEdit(placeholderText="Filter by any words", clearButtonEnabled=True)
        self.tick = button("Tick all shown", lambda: self.files.tick_shown(True))
        self.untick = button("Untick all shown", lambda: self.files.tick_shown(False))
        self.rate = rate_box()
        self.rate.setToolTip("Files with times of their own keep those.")
        pattern_title, grouping_title, rate_title = (
            text_label(title, wrap=False)
            for title in ("Pattern", "Group by", "Rate, if some files have no times")
        )
        pattern_title.setMinimumWidth(grouping_title.sizeHint().width())
        vbox(
            hbox(Stretch(self.summary), progress_bar(self.worker)),
            hbox(pattern_title, Stretch(self.pattern)),
            hbox(grouping_title, self.grouping, Stretch(self.filter), self.tick, self.untick),
            Stretch(self.files),
            self.notes,
            self.problem,
            hbox(rate_title, self.rate, Stretch(self.buttons)),
            on=self,
        )
        self.resize(960, 620)
        self.files.setFocus()
        self.files.edited.connect(self._summarize)
        self.pattern.textChanged.connect(self._propose)
        self.filter.textChanged.connect(self.files.filter)
        self.grouping.currentIndexChanged.connect(
            lambda: self.files.group_by(self.grouping.currentData())
        )

    def _propose(self) -> None:
        """While a pattern is unfinished the last proposal stays on show, but cannot be imported."""
        sorter, pattern = self._sorter, self.pattern.text().strip()
        self.confirm.setEnabled(False)

        def work(job: Job) -> tuple[Proposal, list[str]]:
            proposal = sorter.propose(pattern, job)
            return proposal, sorter.kinds(proposal.requests)

        self.worker.start(work, lambda found: self._show(*found))

    def _show(self, proposal: Proposal, kinds: Sequence[str]) -> None:
        for request, row in zip(self._requests, self.files.rows, strict=True):
            (self._unticked.discard if row.ticked else self._unticked.add)(request.path)
        self._requests, rows = proposal.requests, []
        for r, kind in zip(proposal.requests, kinds, strict=True):
            side = r.options.side or AS_IN_FILE
            cells = [self._short(r.path), kind, r.recording, r.subject, side, r.label]
            rows.append(FileRow(cells, r.path not in self._unticked))
        self.files.show_rows(rows)
        self.notes.setText(in_window_terms("\n".join([*proposal.notes, _HOW_TO_EDIT])))
        self.show_problem("")
        self.confirm.setEnabled(True)

    def _short(self, path: Path) -> str:
        return str(path.relative_to(self._root) if path.is_relative_to(self._root) else path)

    def _summarize(self) -> None:
        if not self._requests:
            return
        ticked = [row.cells for row in self.files.rows if row.ticked]
        recordings = counted(len({cells[RECORDING] for cells in ticked} - {""}), "recording")
        subjects = counted(len({cells[SUBJECT] for cells in ticked} - {""}), "subject")
        self.summary.setText(f"{counted(len(ticked), 'file')} in {recordings} of {subjects}")

    def _chosen(self) -> list[ImportRequest]:
        chosen = []
        for request, row in zip(self._requests, self.files.rows, strict=True):
            if row.ticked:
                recording, subject, side, label = row.cells[RECORDING:]
                options = replace(
                    request.options,
                    side=next((known for known in SIDES if known == side), None),
                    rate_hz=request.options.rate_hz or self.rate.value() or None,
                )
                placed = replace(request, recording=recording, subject=subject, label=label)
                chosen.append(replace(placed, options=options))
        return chosen


class FailuresDialog(Dialog):
    """A missing rate is typed right here. All else is corrected in the preview."""

    def __init__(
        self,
        parent: QWidget,
        done: str,
        failures: Sequence[StagedFile],
        preview: Callable[[Sequence[ImportRequest]], None],
        retry: Callable[[Sequence[ImportRequest]], None],
    ) -> None:
        super().__init__(parent, "Import", _CORRECT)
        self._failures, self._preview, self._retry = failures, preview, retry
        causes = by_cause(file.problem for file in failures)
        self.causes = QPlainTextEdit(in_window_terms(causes), readOnly=True)
        heading = text_label(f"{done} {counted(len(failures), 'file')} could not be read:".strip())
        self.rate, rate_title = rate_box(), text_label("Rate", wrap=False)
        footer = hbox(rate_title, self.rate, Stretch(self.buttons))
        vbox(heading, self.causes, self.problem, footer, on=self)
        for part in (rate_title, self.rate):
            part.setVisible(lacks_rate(causes))
        if lacks_rate(causes):
            self.rate.setFocus()
        self.rate.valueChanged.connect(
            lambda hz: self.confirm.setText("Import" if hz else _CORRECT)
        )
        if done:  # the other files are in, and this does not take them out again
            self.buttons.button(self.buttons.StandardButton.Cancel).setText("Leave them out")
        self.accepted.connect(self._offer_preview)
        self.resize(720, 360)

    def apply(self) -> None:
        if self.rate.value():
            self._retry([self._with_rate(file) for file in self._failures])

    def _offer_preview(self) -> None:
        if not self.rate.value():
            self._preview([file.request for file in self._failures])

    def _with_rate(self, file: StagedFile) -> ImportRequest:
        if not lacks_rate(file.problem):
            return file.request
        options = replace(file.request.options, rate_hz=self.rate.value())
        return replace(file.request, options=options)
