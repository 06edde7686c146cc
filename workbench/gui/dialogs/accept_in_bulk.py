"""Accepting everything above a confidence, knowing beforehand how much that is."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QSlider, QSpinBox, QWidget

from workbench.gui.commands.counting import StudyCounter
from workbench.gui.dialogs.project_dialog import ProjectDialog
from workbench.gui.session import Session
from workbench.gui.widgets.controls import offer, text_label
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.layouts import Stretch, form, hbox
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.model.edits import Step
from workbench.model.recording import Recording
from workbench.model.wording import counted
from workbench.project.editing.labeler import accept_in_bulk
from workbench.project.quality.study_queue import NONE_AT_LEAST, at_least

_NOTE = (
    "They show as dotted labels, and exports say that nobody has looked at them. "
    "Ctrl+Z takes all of them back."
)


class BulkDialog(ProjectDialog):
    def __init__(self, parent: QWidget, session: Session, study: StudyCounter) -> None:
        here = at_least(session.labeler.sheet)  # which refuses during a preview
        super().__init__(parent, session, "Accept without looking", "Accept")
        self._study, self._here = study, {session.require_recording().id: here}
        progress = session.workspace.progress()
        self._waiting = [key for key in session.workspace.recordings if progress[key].pending]
        self._accepted: list[int] | None = None  # for each recording so far, once it has begun
        whole = f"the whole study ({counted(len(self._waiting), 'recording')})"
        self.scope = offer(QComboBox(), {"study": whole, "recording": "this recording"})
        self.scope.currentIndexChanged.connect(self._count)
        self.percent = QSpinBox(suffix=" %", maximum=100)
        self.percent.setValue(preference("bulk percent", 90))
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setMaximum(100)
        slider.setValue(self.percent.value())
        slider.valueChanged.connect(self.percent.setValue)
        self.percent.valueChanged.connect(slider.setValue)
        self.percent.valueChanged.connect(self._count)
        self.count = text_label(scale=1.05)
        rows = form(
            (
                "Where the plugin is at least",
                hbox(self.percent, text_label("sure"), Stretch(slider)),
            ),
            ("In", self.scope),
            self.count,
            text_label(with_native_keys(_NOTE), faint=True),
            self.problem,
            self.footer(),
            on=self,
        )
        rows.setRowVisible(self.scope, bool(set(self._waiting) - set(self._here)))
        self.setMinimumWidth(520)
        self.percent.selectAll()
        study.counted.connect(self._count)
        self.finished.connect(self._report)
        self._count()

    def accept(self) -> None:
        """One recording a turn, so that a large study shows its progress and can be stopped."""
        workspace, percent, step = self.session.workspace, self.percent.value(), Step()
        set_preference("bulk percent", percent)
        chosen = [
            workspace.recordings[key]
            for key, numbers in self._counts().items()
            if numbers is not None and numbers[percent]
        ]
        accepted = self._accepted = []

        def accept_one(recording: Recording) -> None:
            accepted.append(accept_in_bulk(workspace, [recording], percent / 100, step))

        for widget in (self.confirm, self.percent, self.scope):
            widget.setEnabled(False)
        self.gather(accept_one, len, lambda _: QDialog.accept(self), chosen, "Accepting")

    def _counts(self) -> dict[str, np.ndarray | None]:
        """For each recording that is meant, how many reach each per cent, if that is known yet."""
        tallies = self._study.queue.tallies
        meant = self._waiting if self.scope.currentData() == "study" else []
        return {k: tallies[k].at_least if k in tallies else None for k in meant} | self._here

    def _count(self) -> None:
        if self._accepted is not None:
            return
        counts = self._counts().values()
        known = [numbers for numbers in counts if numbers is not None]
        total, number = sum(known, NONE_AT_LEAST)[[0, self.percent.value()]].tolist()
        text = f"{number:,} of {counted(total, 'suggestion')}; {total - number:,} left for you."
        if is_counting := len(known) < len(counts):
            text = f"Counting: {len(known):,} of {len(counts):,} recordings…"
        self.show_problem(self._study.problem * is_counting)
        self.count.setText(text)
        self.confirm.setText("Accept" if is_counting else f"Accept {number:,}")
        self.confirm.setEnabled(number > 0 and not is_counting)

    def _report(self) -> None:
        if self._accepted:
            what = counted(sum(self._accepted), "suggestion")
            where = counted(len(self._accepted), "recording")
            self.session.said.emit(f"Accepted {what} in {where} without looking. Ctrl+Z undoes it.")
