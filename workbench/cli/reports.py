"""Commands that measure: effort, compare, gait and report."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli import common
from workbench.cli.common import Names

if TYPE_CHECKING:
    from workbench.project.reports.effort import EffortReport

models_option = click.option(
    "--models",
    "with_models",
    is_flag=True,
    help="Also run every model on one batch that none was trained on, and give its effort there.",
)


@click.command()
@common.on_recordings
@click.option("--csv", "table", type=common.PATH, metavar="FILE", help="Write the table.")
@click.option("--cycles", type=common.PATH, metavar="FILE", help="Write a row for each cycle.")
@common.excel_option
@common.plot_option
@common.json_option
def gait(
    project: Path,
    names: Names,
    subjects: Names,
    table: Path | None,
    cycles: Path | None,
    excel: bool,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Summarise cycles, stride times, swing shares and bouts by activity."""
    from workbench.project.output_files import check_target
    from workbench.project.reports.charts import gait_chart, save_chart
    from workbench.project.reports.gait_summary import COLUMNS, gait_summary
    from workbench.project.team.adopting import left_out_warnings

    with common.chosen(project, names, subjects) as (workspace, chosen):
        for path in filter(None, (table, cycles)):
            check_target(workspace, path)
        common.print_warnings(left_out_warnings(workspace, chosen))
        summary = gait_summary((r, workspace.sheet(r.id)) for r in chosen)
    if plot:
        save_chart(gait_chart(summary), plot)
    if table:
        summary.write(table, excel)
    if cycles:
        summary.write_cycles(cycles, excel)
    if as_json:
        common.print_json(summary.rows())
    elif summary.activities:
        common.print_table(list(COLUMNS.values()), summary.cells())
    else:
        click.echo("There are no confirmed gait labels yet. Accept or import some first.")


@click.command()
@common.project_argument
@click.argument("out", metavar="[OUT]", required=False, type=common.PATH)
@common.recordings_option
@common.subjects_option
@models_option
def report(
    project: Path, out: Path | None, names: Names, subjects: Names, with_models: bool
) -> None:
    """Write the study's report as one HTML page, by default report.html in the project."""
    from workbench.project.lookup import select_recordings
    from workbench.project.reports.study_report import ReportInput, write_report

    with common.opened(project) as workspace, common.progress("Reporting") as job:
        out = out or workspace.path / "report.html"
        study = ReportInput(workspace, out, with_models)
        write_report(
            study, list(map(study.part, select_recordings(workspace, names, subjects))), out, job
        )
    click.echo(f"Wrote {out}.")


@click.command()
@common.on_recordings
@click.option(
    "--tolerance", type=float, metavar="S", help="For all tiers; each has its own by default."
)
@models_option
@click.option("--spread", is_flag=True, help="In the JSON, list each batch's subjects.")
@click.option("--plugin", metavar="NAME", help="Compare this plugin's models.")
@click.option("--batch", type=int, metavar="N", help="Compare the models on this batch.")
@common.plot_option
@common.json_option
def effort(
    project: Path,
    names: Names,
    subjects: Names,
    tolerance: float | None,
    with_models: bool,
    spread: bool,
    plugin: str | None,
    batch: int | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Show what the labeling has cost."""
    from workbench.project.reports.charts import effort_chart, save_chart
    from workbench.project.reports.effort import EffortInput, effort_report
    from workbench.project.reports.model_effort import MODEL_EFFORT_COLUMNS, effort_of_models

    fixed = None
    with common.chosen(project, names, subjects) as (workspace, chosen):
        report = effort_report(EffortInput.everyones(workspace, chosen), tolerance)
        if with_models or plugin or batch is not None:
            with common.progress("Comparing the models") as job:
                fixed = effort_of_models(workspace, chosen, job, plugin, batch, tolerance)
    if plot:
        save_chart(effort_chart(report, fixed=fixed), plot)
    if as_json:
        figures = report.as_dict(spread or fixed is not None)
        common.print_json(figures | ({"fixed_batch": fixed.as_dict()} if fixed else {}))
        return
    print_effort(report, list(report.by))
    if fixed:
        click.echo(f"\n{fixed.headline()}")
        if fixed.models:
            common.print_table(list(MODEL_EFFORT_COLUMNS), fixed.cells())


def print_effort(report: EffortReport, breakdowns: list[str]) -> None:
    from workbench.project.reports.effort import (
        COST_COLUMNS,
        SPREAD_COLUMNS,
        cost_cells,
        spread_cells,
    )

    click.echo(report.headline())
    if not report.total.all_actions:
        return
    rows = [["Total", *cost_cells(report.total)]]
    for name in breakdowns:
        rows.append([f"By {name}", *[""] * len(COST_COLUMNS)])
        rows += [[f"  {key}", *cost_cells(cost)] for key, cost in report.by[name].items()]
    click.echo()
    common.print_table(["", *COST_COLUMNS], rows)
    if "batch" in breakdowns and any(len(scores) > 1 for scores in report.spreads.values()):
        click.echo("\nThe effort of each batch's subjects:")
        batches = [batch for batch in report.by["batch"] if batch in report.spreads]
        spreads = [[batch, *spread_cells(report.spreads[batch])] for batch in batches]
        common.print_table(["Batch", *SPREAD_COLUMNS], spreads)


@click.command()
@click.argument("predicted", type=common.PATH)
@click.argument("reference", type=common.PATH)
@common.tolerance_option
@click.option("--within-reference", is_flag=True, help="Ignore time the reference leaves out.")
@common.recordings_option
@common.json_option
def compare(
    predicted: Path,
    reference: Path,
    tolerance: float,
    within_reference: bool,
    names: Names,
    as_json: bool,
) -> None:
    """Score one label table against another."""
    from workbench.model.wording import percent
    from workbench.project.reports.comparison import compare_files

    score = compare_files(predicted, reference, tolerance, within_reference, names)
    if as_json:
        common.print_json(score.as_dict())
        return
    click.echo(
        f"Effort {percent(score.effort)} at {1000 * tolerance:g} ms: {score.matched} boundaries "
        f"matched, {score.added} to add, {score.deleted} to delete.\n"
        f"F1 {percent(score.f1)}, miss rate {percent(score.miss_rate)}, "
        f"false discovery rate {percent(score.false_discovery_rate)}."
    )
