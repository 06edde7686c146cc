"""The annotators' agreement over the whole project."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from workbench.gui.chart_view import ChartView
from workbench.gui.dialogs.gathering import ProjectDialog
from workbench.gui.session import Session
from workbench.gui.widgets import fill_table, read_only_table, text_label
from workbench.project import agreeing
from workbench.project.agreeing import AgreementReport, Opinions
from workbench.project.charts import timing_chart


class AgreementDialog(ProjectDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        Opinions.of(session.workspace, session.require_recording())  # refused in a layer
        super().__init__(parent, session, "Agreement")
        self.note, self.table, self.chart = text_label("Measuring…"), read_only_table(), ChartView()
        self.labelled_only = QCheckBox("Only time that both have labelled")
        self.labelled_only.toggled.connect(self._measure)
        layout = QVBoxLayout(self)
        for part in (
            self.note,
            self.labelled_only,
            self.table,
            self.chart,
            self.problem,
            self.buttons,
        ):
            layout.addWidget(part, stretch=int(part in (self.table, self.chart)))
        self.resize(900, 600)
        self._measure()

    def _measure(self) -> None:
        combine = partial(agreeing.agreement_report, labelled_only=self.labelled_only.isChecked())
        self.gather(partial(Opinions.of, self.session.workspace), combine, self._show)

    def _show(self, report: AgreementReport) -> None:
        advice = "To settle a recording's disagreements, open it and press Ctrl+D."
        self.note.setText(advice if report.tiers else agreeing.NOBODY_TO_COMPARE)
        fill_table(self.table, agreeing.AGREEMENT_COLUMNS, report.cells(), numbers_from=2)
        self.chart.set_chart(timing_chart(report))
