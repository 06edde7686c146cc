"""The gait summary, as plots and a table that can be saved."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtWidgets import QWidget

from workbench.gui.dialogs.project_dialog import ProjectDialog
from workbench.gui.session import Session
from workbench.gui.widgets.chart_view import ChartView
from workbench.gui.widgets.controls import (
    button,
    drop_down,
    excel_box,
    fill_table,
    read_only_table,
    text_label,
)
from workbench.gui.widgets.layouts import Stretch, hbox, vbox
from workbench.project.reports.charts import gait_chart, save_chart
from workbench.project.reports.gait_summary import COLUMNS, GaitSummary, gait_summary


class GaitDialog(ProjectDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        recording = session.require_recording()
        super().__init__(parent, session, "Gait summary")
        self.summary = GaitSummary({}, [])
        everything = list(session.workspace.recordings.values())
        self._scopes = {"All recordings": everything, f"Recording {recording.name}": [recording]}
        if recording.subject:
            same = [other for other in everything if other.subject == recording.subject]
            self._scopes[f"Subject {recording.subject}"] = same
        self.scope = drop_down(self._scopes)
        self.scope.currentIndexChanged.connect(self._measure)
        self.chart, self.table, self.excel = ChartView(), read_only_table(), excel_box()
        note = "Confirmed labels, each foot by itself. The thin lines span nine in ten values."
        top = hbox(self.scope, Stretch(text_label(note, faint=True)))
        bottom = hbox(
            button("Save the table…", self.saving("gait.csv", self._save_table)),
            button("Save every cycle…", self.saving("cycles.csv", self._save_cycles)),
            self.excel,
            button("Save the plots…", self.saving("gait.png", self._save_plots)),
            Stretch(self.footer()),
        )
        vbox(top, Stretch(self.chart), Stretch(self.table), self.problem, bottom, on=self)
        self.resize(940, 620)
        self._measure()

    def _measure(self) -> None:
        sheet, chosen = self.session.workspace.sheet, self._scopes[self.scope.currentText()]
        self.gather(lambda each: (each, sheet(each.id)), gait_summary, self._show, chosen)

    def _show(self, summary: GaitSummary) -> None:
        self.summary = summary
        fill_table(self.table, list(COLUMNS.values()), summary.cells(), numbers_from=1)
        self.chart.set_chart(gait_chart(summary))

    def _save_table(self, path: Path) -> None:
        self.summary.write(path, self.excel.isChecked())

    def _save_cycles(self, path: Path) -> None:
        self.summary.write_cycles(path, self.excel.isChecked())

    def _save_plots(self, path: Path) -> None:
        save_chart(gait_chart(self.summary), path)
