"""Either kind of evaluation, ready to be shown."""

from __future__ import annotations

from typing import Any, NamedTuple

from workbench.project.learning.evaluation import Evaluation
from workbench.project.learning.evaluation_personal import PersonalEvaluation
from workbench.project.reports import evaluation, evaluation_personal
from workbench.project.reports.charts import Chart


class EvaluationReport(NamedTuple):
    headline: list[str]
    notes: list[str]
    text_tables: dict[str, evaluation.TextTable]
    figures: dict[str, Any]  # as JSON
    chart: Chart


def report_of(result: Evaluation | PersonalEvaluation) -> EvaluationReport:
    kind = evaluation if isinstance(result, Evaluation) else evaluation_personal
    return EvaluationReport(
        kind.headline(result),
        result.notes,
        kind.text_tables(result),
        kind.as_json(result),
        kind.evaluation_chart(result),
    )
