"""The command that cross-validates a plugin."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from workbench.cli import common
from workbench.cli.common import Names
from workbench.cli.personal import confidence_option
from workbench.cli.plugins import set_option


@click.command()
@common.project_argument
@click.argument("plugin")
@common.recordings_option
@common.subjects_option
@click.option(
    "--by",
    type=click.Choice(["person", "day", "fold", "personal"]),
    default="person",
    show_default=True,
    help="What to hold out. Random folds flatter. personal updates a model day by day.",
)
@click.option(
    "--folds",
    type=click.IntRange(2),
    metavar="N",
    help="By default one for each person or day, or five random ones.",
)
@click.option(
    "--days",
    type=click.IntRange(2, 100),
    metavar="N",
    help="With --by personal: someone with fewer days is cut into N equal stretches; 2 by default.",
)
@confidence_option
@set_option
@click.option(
    "--against",
    multiple=True,
    metavar="KEY=VALUE",
    help="Compare with a second setting, which differs in this parameter. Repeatable.",
)
@common.plot_option
@common.json_option
def evaluate(
    project: Path,
    plugin: str,
    names: Names,
    subjects: Names,
    by: str,
    folds: int | None,
    days: int | None,
    confidence: float | None,
    settings: Names,
    against: Names,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Cross-validate a plugin that trains, on confirmed labels."""
    from workbench.project.learning import evaluation
    from workbench.project.learning.evaluation_personal import BY, Plan, evaluate_personal
    from workbench.project.learning.plugin_setup import Setup
    from workbench.project.learning.training import training_sources
    from workbench.project.lookup import select_recordings
    from workbench.project.reports.charts import save_chart
    from workbench.project.reports.evaluations import report_of

    given: dict[str, Any] = {"fewest_days": days, "least_confidence": confidence}
    given = {name: value for name, value in given.items() if value is not None}
    if given and by != BY:
        raise click.UsageError("--days and --confidence need --by personal.")
    if against and by == BY:
        raise click.UsageError(
            "--by personal compares with its own baselines. Leave --against out."
        )
    with common.opened(project) as workspace, common.progress("Evaluating") as job:
        setup = Setup.of(workspace, plugin, common.parsed_settings(settings))
        other = (
            Setup.of(workspace, plugin, common.parsed_settings(settings + against))
            if against
            else None
        )
        sources = training_sources(workspace, setup, select_recordings(workspace, names, subjects))
        if by == BY:
            report = report_of(evaluate_personal(setup, sources, job, Plan(folds, **given)))
        else:
            report = report_of(evaluation.evaluate(setup, sources, job, by, folds, other))
    common.print_warnings(report.notes)
    if as_json:
        common.print_json(report.figures)
    else:
        click.echo("\n".join(report.headline))
        for table in report.text_tables.values():
            click.echo()
            common.print_table(*table)
    if plot:  # last, so that a bad path does not cost the figures
        save_chart(report.chart, plot)
