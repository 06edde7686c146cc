"""Gathering the report's figures, and filling its template."""

from __future__ import annotations

import base64
import io
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from workbench.metrics.effort import Cost
from workbench.model.edits import FINAL
from workbench.model.job import Job
from workbench.model.progress import Progress
from workbench.model.recording import ModelRecord, Recording
from workbench.model.wording import listed, percent
from workbench.plugin.discovery import installed
from workbench.project.comment_search import COMMENT_COLUMNS, Found, comments_in
from workbench.project.learning.models import MODEL_COLUMNS, model_cells, models_of
from workbench.project.output_files import check_target
from workbench.project.quality.spot_checks import SpotCheckInput, estimate
from workbench.project.reports import charts, gait_summary
from workbench.project.reports.effort import EffortInput, EffortReport, effort_report
from workbench.project.reports.model_effort import (
    MODEL_EFFORT_COLUMNS,
    Finished,
    FixedBatch,
    ModelEffortInput,
    on_fixed_batch,
)
from workbench.project.team.agreement import (
    AGREEMENT_COLUMNS,
    Opinions,
    agreement_report,
)
from workbench.project.workspace import Workspace
from workbench.store.durable import written_whole

_BREAKDOWNS = ("activity", "method", "batch", "annotator")


@dataclass(frozen=True)
class _RecordingFigures:
    progress: Progress
    efforts: list[EffortInput]  # the labels being worked on first, then each layer's
    opinions: Opinions | None
    extent: tuple[float, float]
    finished: Finished | None  # only if the models are to be compared
    comments: list[Found]


class ReportInput:
    """A snapshot of the project, taken one recording at a time."""

    def __init__(self, workspace: Workspace, path: Path, with_models: bool = False) -> None:
        check_target(workspace, path)
        self.compared = ModelEffortInput.of(workspace) if with_models else None
        self.title, self.models = workspace.path.name, models_of(workspace)
        self.simulated = bool(workspace.tables.setting("simulated"))
        self.spot_check = SpotCheckInput.of(workspace)
        self._workspace, self._progress = workspace, workspace.tables.progress()

    def part(self, recording: Recording) -> _RecordingFigures:
        workspace = self._workspace
        return _RecordingFigures(
            self._progress[recording.id],
            list(EffortInput.everyones(workspace, [recording])),
            Opinions.of(workspace, recording) if workspace.layer == FINAL else None,
            workspace.extent(recording.id),
            self.compared.part(workspace, recording) if self.compared else None,
            comments_in(workspace, [recording]),
        )


def write_report(
    study: ReportInput, parts: Sequence[_RecordingFigures], path: Path, job: Job
) -> None:
    """It touches no table, so it can run on a worker thread."""
    from jinja2 import Environment, StrictUndefined

    fixed = None
    if study.compared:
        fixed = on_fixed_batch(study.compared, [p.finished for p in parts], job.part(0, 2))
        job = job.part(1, 2)
    effort = effort_report(given for part in parts for given in part.efforts)
    job.progress(0.3, "Writing the report")
    agreement = agreement_report(part.opinions for part in parts if part.opinions)
    gait = gait_summary.gait_summary((p.efforts[0].recording, p.efforts[0].sheet) for p in parts)
    job.progress(0.5)
    breakdowns = {
        name: {"chart": _bars(effort, name), "table": effort.table(name)}
        for name in _BREAKDOWNS
        if effort.total.score.effort is not None
    }
    recordings = [part.efforts[0].recording for part in parts]
    template = files(__package__).joinpath("study_report.html").read_text("utf-8")
    page = Environment(autoescape=True, undefined=StrictUndefined).from_string(template)
    text = page.render(
        study=study,
        made=f"{date.today()}, Annotation Workbench {version('annotation-workbench')}",
        tiles={
            "recordings": f"{len(parts):,}",
            "subjects": f"{len({r.subject for r in recordings} - {''}):,}",
            "minutes recorded": f"{sum(p.extent[1] - p.extent[0] for p in parts) / 60:,.0f}",
            "labels": f"{sum(part.progress.labels for part in parts):,}",
            "effort": percent(effort.looked_at.effort),
            "active minutes": f"{effort.total.minutes:,.1f}",
        },
        done=sum(part.progress.done for part in parts),
        progress=[_progress_row(part, effort) for part in parts],
        effort=effort,
        spot_check=estimate(study.spot_check),
        breakdowns=breakdowns,
        fixed=fixed,
        fixed_header=MODEL_EFFORT_COLUMNS,
        fixed_chart=_learning(effort, fixed),
        time_rows=[_time_row(*row) for row in effort.by["annotator"].items() if row[1].all_actions],
        agreement_header=AGREEMENT_COLUMNS,
        agreement_caveat=agreement.caveat,
        agreement_rows=agreement.cells(),
        agreement_chart=agreement.tiers and _picture(charts.timing_chart(agreement), 2.8),
        gait_header=gait_summary.COLUMNS.values(),
        gait_rows=gait.cells(),
        gait_chart=gait.activities and _picture(charts.gait_chart(gait), 3.2),
        methods=_methods(parts, study.models),
        comment_header=COMMENT_COLUMNS,
        comment_rows=[found.cells() for part in parts for found in part.comments],
        model_header=MODEL_COLUMNS,
        model_rows=list(map(model_cells, study.models)),
    )
    job.progress(1.0)
    with written_whole(path) as file:
        file.write(text.encode())


def _bars(effort: EffortReport, breakdown: str) -> str:
    """Nothing where a lone bar would only repeat the headline."""
    bars = sum(cost.score.effort is not None for cost in effort.by[breakdown].values())
    if breakdown == "batch":
        bars = max(bars, sum(map(len, effort.spreads.values())))
    return _picture(charts.effort_chart(effort, breakdown), 2.6) if bars > 1 else ""


def _learning(effort: EffortReport, fixed: FixedBatch | None) -> str:
    return _picture(charts.effort_chart(effort, fixed=fixed), 2.8) if fixed and fixed.models else ""


def _picture(chart: charts.Chart, height_inches: float) -> str:
    drawing = io.BytesIO()
    figure = charts.drawn(chart, (9, height_inches))
    figure.savefig(drawing, format="svg", metadata={"Creator": None, "Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(drawing.getvalue()).decode()


def _progress_row(part: _RecordingFigures, effort: EffortReport) -> list[str]:
    recording, progress = part.efforts[0].recording, part.progress
    return [
        recording.name,
        recording.subject,
        progress.state,
        listed(part.opinions.sheets) if part.opinions and part.opinions.sheets else "",
        f"{(part.extent[1] - part.extent[0]) / 60:.1f}",
        f"{progress.labels:,}",
        f"{progress.pending:,}",
        percent(effort.by["recording"][recording.name].score.effort),
    ]


def _time_row(annotator: str, cost: Cost) -> list[str]:
    final = cost.score.matched + cost.score.added - cost.unseen
    pace = f"{60 * cost.minutes / final:.2f}" if final else "–"
    return [annotator, f"{cost.minutes:.1f}", f"{cost.all_actions:,}", f"{final:,}", pace]


def _methods(parts: Sequence[_RecordingFigures], models: Sequence[ModelRecord]) -> list[list[str]]:
    """Each distinct way in which a plugin was run."""
    numbers = {model.id: str(model.number) for model in models}
    ways: Counter[tuple[str, ...]] = Counter()
    runs = (run for part in parts for run in part.efforts[0].runs.values())
    for run in sorted(runs, key=lambda run: run.number):
        plugin = installed().suggesters.get(run.plugin)
        name = f"{plugin.title} ({run.plugin})" if plugin else run.plugin
        settings = ", ".join(f"{key} = {value}" for key, value in run.parameters.items())
        model = numbers.get(run.model, "removed") if run.model else "none"
        ways[str(run.batch), name, run.version, model, settings] += 1
    return [[*way, str(count)] for way, count in ways.items()]
