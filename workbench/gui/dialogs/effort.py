"""The whole project's effort, broken down."""

from __future__ import annotations

from itertools import chain

from PySide6.QtWidgets import QTabBar, QWidget

from workbench.gui.dialogs.project_dialog import ProjectDialog
from workbench.gui.session import Session
from workbench.gui.widgets.chart_view import ChartView
from workbench.gui.widgets.controls import button, fill_table, read_only_table, text_label
from workbench.gui.widgets.layouts import Stretch, vbox
from workbench.project.reports.charts import effort_chart
from workbench.project.reports.effort import (
    BREAKDOWNS,
    EffortInput,
    EffortReport,
    cost_cells,
    effort_report,
)
from workbench.project.reports.model_effort import (
    MODEL_EFFORT_COLUMNS,
    FixedBatch,
    ModelEffortInput,
    on_fixed_batch,
)

_MEANINGS = {
    "Effort": "Boundaries that had to be added or removed, against those that stand",
    "F1": "How well the suggested boundaries agree with the final ones. 100% is perfect",
    "Miss rate": "The share of the final boundaries that had not been suggested",
    "False disc.": "The share of the suggested boundaries that were wrong",
    "Matched": "Suggested boundaries that were right",
    "Added": "Boundaries that had to be added, or moved here",
    "Deleted": "Suggested boundaries that had to be removed, or moved away",
    "Unseen": "Boundaries that were accepted without looking",
    "Relabels": "Suggestions that only needed another name",
    "Actions": "Edits, with undone ones",
    "Minutes": "Working time, without breaks",
}


class EffortDialog(ProjectDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, "Effort")
        self.report: EffortReport | None = None
        self.fixed: FixedBatch | None = None
        self.headline = text_label("Measuring…")
        self.tabs = QTabBar(expanding=False)
        for name in BREAKDOWNS:
            self.tabs.addTab(f"By {name}")
        self.tabs.currentChanged.connect(self._fill)
        self.chart, self.table = ChartView(), read_only_table()
        self.verdict, self.model_table = text_label(), read_only_table()
        self.compare = button("Compare the models", lambda: self.attempt(self._compare))
        self.compare.setToolTip("Run each model on one batch that none of them was trained on.")
        self.busy_changed.connect(self.compare.setDisabled)
        figures = (
            Stretch(self.chart, 3),
            Stretch(self.table, 2),
            self.verdict,
            Stretch(self.model_table, 2),
        )
        vbox(self.headline, self.tabs, *figures, self.problem, self.footer(self.compare), on=self)
        self.verdict.hide()
        self.model_table.hide()
        self.resize(1000, 660)
        self.gather(
            lambda each: list(EffortInput.everyones(session.workspace, [each])),
            lambda parts: effort_report(chain(*parts)),
            self._show,
        )

    def _show(self, report: EffortReport) -> None:
        self.report = report
        self.headline.setText(report.headline())
        if len(report.batch_titles) > 1:  # then the trend is the news
            self.tabs.setCurrentIndex(BREAKDOWNS.index("batch"))
        self._fill()

    def _compare(self) -> None:
        workspace = self.session.workspace
        given = ModelEffortInput.of(workspace)
        self.gather_for(
            lambda each: given.part(workspace, each),
            lambda parts, job: on_fixed_batch(given, parts, job),
            self._show_models,
        )

    def _show_models(self, fixed: FixedBatch) -> None:
        self.fixed = fixed
        self.verdict.setText(fixed.headline())
        fill_table(self.model_table, MODEL_EFFORT_COLUMNS, fixed.cells(), numbers_from=3)
        self.tabs.setCurrentIndex(BREAKDOWNS.index("batch"))
        self._fill()

    def _fill(self) -> None:
        if self.report is None:
            return
        name = BREAKDOWNS[self.tabs.currentIndex()]
        header, rows = self.report.table(name)
        effort, *others = cost_cells(self.report.total)
        title = "Total, with unseen" if self.report.total.unseen else "Total"  # unlike the headline
        total = [title, effort, *[""] * (len(header) - len(others) - 2), *others]
        fill_table(self.table, header, [*rows, total], numbers_from=1)
        for column, title in enumerate(header):
            if heading := self.table.horizontalHeaderItem(column):
                heading.setToolTip(_MEANINGS.get(title, ""))
        fixed = self.fixed if name == "batch" else None
        self.verdict.setVisible(fixed is not None)
        self.model_table.setVisible(bool(fixed and fixed.models))
        self.chart.set_chart(effort_chart(self.report, name, fixed=fixed))
