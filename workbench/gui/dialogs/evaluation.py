"""Cross-validation of a plugin that trains, with a second setting to compare if wanted."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QCheckBox, QScrollArea, QSpinBox, QTabWidget, QWidget

from workbench.gui.dialogs.personalise import PersonaliseDialog, confidence_box
from workbench.gui.dialogs.project_dialog import ProjectDialog
from workbench.gui.session import Session
from workbench.gui.widgets.chart_view import ChartView
from workbench.gui.widgets.controls import button, choice, fill_table, read_only_table, text_label
from workbench.gui.widgets.layouts import Stretch, form, hbox, vbox
from workbench.gui.widgets.number_boxes import name_lowest
from workbench.gui.widgets.parameter_form import ParameterForm
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.plugin.discovery import installed
from workbench.plugin.parameters import parameters_of
from workbench.project.learning.evaluation import evaluate
from workbench.project.learning.evaluation_days import FEWEST_DAYS
from workbench.project.learning.evaluation_folds import SPLITS
from workbench.project.learning.evaluation_personal import BY, Plan, evaluate_personal
from workbench.project.learning.plugin_choice import suited_plugin
from workbench.project.learning.plugin_setup import Setup
from workbench.project.learning.tier_in_use import tier_in_use
from workbench.project.learning.training import training_sources
from workbench.project.reports.charts import save_chart
from workbench.project.reports.evaluations import EvaluationReport, report_of

_INTRODUCTION = (
    "Trains on some of the confirmed labels and tests on the rest, in turn. Nothing is stored. "
    "Split by person to see how it does on someone new. A random split looks too good. "
    "Day by day shows whether a model gains from being personalised."
)
_MOST_NOTES = 4  # the saved figures hold them all


class EvaluationDialog(ProjectDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        trainable = [name for name, plugin in installed().suggesters.items() if plugin.trains()]
        if not trainable:
            raise WorkbenchError("No installed plugin trains, so there is nothing to evaluate.")
        super().__init__(parent, session, "Evaluate a plugin")
        self.result_shown: EvaluationReport | None = None
        self.plugin, self.by = choice(trainable, _likeliest(session, trainable)), choice(SPLITS)
        self.by.addItem("person, day by day", BY)
        self.days, self.confidence = QSpinBox(minimum=FEWEST_DAYS, maximum=100), confidence_box()
        self.days.setToolTip("Someone with fewer days is cut into so many equal stretches.")
        self.personalise = button("Personalise…", lambda: self.attempt(self._personalise))
        self.folds = QSpinBox(minimum=1, maximum=100)
        name_lowest(self.folds, "automatic")
        self.folds.setToolTip("Automatic: one for each person or day, or five random ones.")
        self.compare = QCheckBox("Compare with other settings")
        self.settings, self.forms = QTabWidget(), list[ParameterForm]()
        self.start = button("Evaluate", lambda: self.attempt(self._start))
        self.stop = button("Stop", self.worker.cancel)
        self.headline = text_label(_INTRODUCTION)
        self.chart, self.tables = ChartView(), QTabWidget()
        self.savers = [
            button("Save the figures…", self.saving("evaluation.json", self._save_figures)),
            button("Save the chart…", self.saving("evaluation.png", self._save_chart)),
        ]
        self._lay_out()
        self.tables.hide()
        self.start.setDefault(True)
        self.plugin.currentIndexChanged.connect(lambda: self.attempt(self._show_forms))
        self.by.currentIndexChanged.connect(self._show_fields)
        self.compare.toggled.connect(self._offer_second_form)
        self.busy_changed.connect(self._show_busy)
        self.attempt(self._show_forms)
        self._show_busy(False)
        self._show_fields()
        self.resize(1120, 660)

    def _lay_out(self) -> None:
        fields = ("Plugin", self.plugin), ("Split by", self.by), ("Turns", self.folds)
        self.settings.setFixedWidth(280)
        daily = ("Fewest days", self.days), ("Least confidence", self.confidence)
        self._fields = form(*fields, *daily, self.compare)
        left = vbox(self._fields, Stretch(self.settings))
        right = vbox(self.headline, Stretch(self.chart, 3), Stretch(self.tables, 2))
        footer = self.footer(self.start, self.stop, *self.savers, self.personalise)
        vbox(Stretch(hbox(left, Stretch(right))), self.problem, footer, on=self)

    def _show_fields(self) -> None:
        is_daily = self.by.currentData() == BY
        if is_daily:  # it has baselines of its own
            self.compare.setChecked(False)
        self._fields.setRowVisible(self.compare, not is_daily)
        for field in (self.days, self.confidence):
            self._fields.setRowVisible(field, is_daily)
        self.personalise.setVisible(is_daily)

    def _personalise(self) -> None:
        PersonaliseDialog(self, self.session).open()

    def _show_forms(self) -> None:
        _empty(self.settings)
        self.forms = []
        session = self.session
        tier = tier_in_use(session.workspace, session.streams, session.tier, with_gait=False)
        setup = Setup.of(session.workspace, self.plugin.currentData(), {}, in_use=tier)
        self._add_form("Settings", setup.parameters)
        self._offer_second_form(self.compare.isChecked())

    def _offer_second_form(self, wanted: bool) -> None:
        """It starts as a copy of the first, so that only what the user changes differs."""
        _empty(self.settings, kept=1)
        del self.forms[1:]
        if wanted and self.forms:
            self._add_form("Against", self.forms[0].values())

    def _add_form(self, title: str, values: Mapping[str, Any]) -> None:
        plugin = installed().suggester(self.plugin.currentData())
        fields = ParameterForm(parameters_of(plugin), values)
        fields.setContentsMargins(6, 6, 6, 6)
        area = QScrollArea(widgetResizable=True)
        area.setWidget(fields)
        self.forms.append(fields)
        self.settings.setCurrentIndex(self.settings.addTab(area, title))

    def _start(self) -> None:
        workspace, name = self.session.workspace, self.plugin.currentData()
        setup = Setup.of(workspace, name, self.forms[0].values() if self.forms else {})
        against = Setup.of(workspace, name, self.forms[1].values()) if self.forms[1:] else None
        sources = training_sources(workspace, setup, list(workspace.recordings.values()))
        by, count = self.by.currentData(), self.folds.value() if self.folds.value() > 1 else None
        plan = Plan(count, self.days.value(), self.confidence.value())

        def work(job: Job) -> EvaluationReport:
            if by == BY:
                return report_of(evaluate_personal(setup, sources, job, plan))
            return report_of(evaluate(setup, sources, job, by, count, against))

        self.work(work, self._show)

    def _show_busy(self, busy: bool) -> None:
        self.start.setEnabled(not busy)
        self.stop.setVisible(busy)
        for saver in self.savers:
            saver.setEnabled(self.result_shown is not None)

    def _show(self, report: EvaluationReport) -> None:
        self.result_shown = report
        self.headline.setText("\n".join([*report.headline, *report.notes[:_MOST_NOTES]]))
        self.chart.set_chart(report.chart)
        _empty(self.tables)
        self.tables.show()
        for title, content in report.text_tables.items():
            table = read_only_table()
            fill_table(table, *content)
            self.tables.addTab(table, title)

    def _save_figures(self, path: Path) -> None:
        if self.result_shown:
            path.write_text(json.dumps(self.result_shown.figures, indent=2), "utf-8")

    def _save_chart(self, path: Path) -> None:
        if self.result_shown:
            save_chart(self.result_shown.chart, path)


def _likeliest(session: Session, plugins: list[str]) -> str:
    """The one that Retrain would choose."""
    workspace, streams = session.workspace, session.streams
    try:
        tier = tier_in_use(workspace, streams, session.tier)
        return suited_plugin(workspace, streams, tier, learning=True).name
    except WorkbenchError:  # that is told when it is started
        return plugins[0]


def _empty(tabs: QTabWidget, kept: int = 0) -> None:
    while page := tabs.widget(kept):
        tabs.removeTab(kept)
        page.deleteLater()
