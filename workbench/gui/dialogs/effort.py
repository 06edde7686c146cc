"""The whole project's effort, broken down."""

from __future__ import annotations

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QTabBar, QVBoxLayout, QWidget

from workbench.gui.background import Worker
from workbench.gui.session import Session
from workbench.gui.widgets import Dialog, fill_table, read_only_table, text_label
from workbench.project.measuring import (
    BREAKDOWNS,
    COST_COLUMNS,
    EffortInput,
    EffortReport,
    cost_cells,
    effort_report,
)


class EffortDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Effort")
        self.report: EffortReport | None = None
        self.headline = text_label("Measuring…")
        self.tabs = QTabBar(expanding=False)
        for name in BREAKDOWNS:
            self.tabs.addTab(f"By {name}")
        self.tabs.currentChanged.connect(self._fill)
        self.table = read_only_table()
        layout = QVBoxLayout(self)
        for widget in (self.headline, self.tabs, self.table, self.problem, self.buttons):
            layout.addWidget(widget)
        self.resize(900, 440)

        self._workspace = session.workspace
        self._waiting = list(session.workspace.recordings.values())
        self._inputs: list[EffortInput] = []
        self._worker = Worker(self)
        self._worker.failed.connect(self.show_problem)
        # One recording per turn of the event loop, so that a large project freezes nothing.
        self._gatherer = QTimer(self)
        self._gatherer.timeout.connect(self._gather)
        self._gatherer.start()

    def _gather(self) -> None:
        if self._waiting:
            self._inputs.append(EffortInput.of(self._workspace, self._waiting.pop(0)))
        else:
            self._gatherer.stop()
            self._worker.start(lambda _: effort_report(self._inputs), self._show)

    def _show(self, report: EffortReport) -> None:
        self.report = report
        self.headline.setText(report.headline())
        self._fill()

    def _fill(self) -> None:
        if self.report is None:
            return
        name = BREAKDOWNS[self.tabs.currentIndex()]
        costs = [*self.report.by[name].items(), ("Total", self.report.total)]
        rows = [[key, *cost_cells(cost)] for key, cost in costs]
        fill_table(self.table, [name.capitalize(), *COST_COLUMNS], rows)
        for row in range(len(rows)):
            for column in range(1, len(rows[0])):
                if item := self.table.item(row, column):
                    item.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
