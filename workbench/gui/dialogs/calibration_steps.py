"""The positions and turns that were found, to tick, correct and look at on the timeline."""

from __future__ import annotations

import math
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from workbench.gui.widgets.controls import compact_rows, fill_table, select_one_row, size_columns
from workbench.project.calibration.survey import Step, Survey

_FIELDS = {1: "start_s", 2: "end_s", 3: "angle_deg"}


class StepTable(QTableWidget):
    edited = Signal()
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.steps: list[Step] = []
        self._survey: Survey | None = None
        select_one_row(self)
        compact_rows(self)
        self.setTabKeyNavigation(False)
        self.setToolTip("Click a step to see it. Double-click a time or an angle to correct it.")
        self.itemChanged.connect(self._take)
        self.itemSelectionChanged.connect(self._pick)

    def show_steps(self, survey: Survey, steps: list[Step]) -> None:
        self.steps, self._survey = steps, survey
        with QSignalBlocker(self):
            fill_table(
                self, ["Step", "From (s)", "To (s)", "Angle (°)"], [[""] * 4] * len(steps), 1
            )
            for row in range(len(steps)):
                self._show_row(row)
        size_columns(self, stretched=0, widths=dict.fromkeys(_FIELDS, 70))

    def add(self, step: Step) -> None:
        if self._survey:
            self.show_steps(self._survey, [*self.steps, step])
            self.scrollToBottom()
            self.edited.emit()

    def _show_row(self, row: int) -> None:
        assert self._survey
        step, first = self.steps[row], self.item(row, 0)
        assert first
        first.setText(f"{row + 1}. {self._survey.describe(step)}")
        first.setFlags(first.flags() & ~Qt.ItemFlag.ItemIsEditable)
        first.setCheckState(Qt.CheckState.Checked if step.is_used else Qt.CheckState.Unchecked)
        for column, name in _FIELDS.items():
            value, item = getattr(step, name), self.item(row, column)
            assert item
            item.setText("" if value is None else f"{value:g}" if column == 3 else f"{value:.1f}")

    def _take(self, item: QTableWidgetItem) -> None:
        """A position has no angle. What is no number is put back as it was."""
        row, text = item.row(), item.text().strip().rstrip("°").replace(",", ".")
        step = self.steps[row]
        if item.column() == 0:
            step = replace(step, is_used=item.checkState() == Qt.CheckState.Checked)
        elif _FIELDS[item.column()] == "angle_deg" and not text:
            step = replace(step, angle_deg=None)
        elif (number := _number(text)) is not None:
            step = replace(step, **{_FIELDS[item.column()]: number})  # type: ignore[arg-type]
        if step.start_s < step.end_s:
            self.steps[row] = step
        with QSignalBlocker(self):
            self._show_row(row)
        self.edited.emit()
        self.picked.emit(self.steps[row])

    def _pick(self) -> None:
        if rows := self.selectionModel().selectedRows():
            self.picked.emit(self.steps[rows[0].row()])


def _number(text: str) -> float | None:
    try:
        return number if math.isfinite(number := float(text)) else None
    except ValueError:
        return None
