"""Commands that list, train and run plugins."""

from __future__ import annotations

from pathlib import Path

import click

from workbench.cli import common
from workbench.cli.common import Names

set_option = click.option(
    "--set", "settings", multiple=True, metavar="KEY=VALUE", help="A parameter. Repeatable."
)


@click.command()
def plugins() -> None:
    """List the installed plugins and their parameters."""
    from workbench.plugin.discovery import installed
    from workbench.plugin.parameters import parameters_of

    registry = installed()
    for name, plugin in registry.suggesters.items():
        click.echo(f"{name}: {plugin.title} (version {plugin.version})")
        for spec in parameters_of(plugin):
            click.echo(f"  {spec.name}={spec.default}  {spec.title}: {spec.expects} {spec.unit}")
    for kind, names in (("reader", registry.readers), ("writer", registry.writers)):
        for name in names:
            click.echo(f"{name}: file {kind}")
    common.print_warnings(list(registry.failures.values()))


@click.command()
@common.project_argument
@click.argument("plugin", required=False)
@common.recordings_option
@common.subjects_option
@set_option
def train(
    project: Path, plugin: str | None, names: Names, subjects: Names, settings: Names
) -> None:
    """Train a model on confirmed labels.

    Without PLUGIN, it takes the tier that was labelled last, and the plugin that suits it.
    """
    from workbench.model.wording import counted
    from workbench.project.learning import training
    from workbench.project.learning.models import commit_model
    from workbench.project.learning.plugin_choice import choice_for
    from workbench.project.lookup import select_recordings

    with common.opened(project) as workspace:
        chosen = select_recordings(workspace, names, subjects)
        given = common.parsed_settings(settings)
        setup, remark, _ = choice_for(workspace, plugin, given, chosen, learning=True)
        _say_choice(remark, plugin)
        sources = training.training_sources(workspace, setup, chosen)
        with common.progress("Training") as job:
            model = commit_model(workspace, training.fit_apart(setup, sources, job))
    common.print_warnings(job.notes)
    click.echo(f"Trained {model.title} on {counted(len(sources), 'recording')}. {model.summary}")


@click.command()
@common.project_argument
@click.argument("plugin", required=False)
@common.recordings_option
@common.subjects_option
@set_option
@click.option("--model", type=int, metavar="N", help="Use this model instead of the newest.")
@click.option(
    "--next", "most", type=click.IntRange(1), metavar="N", help="Only the next N recordings."
)
@common.worker_options
@click.option("--fresh", is_flag=True, help="Start over instead of finishing an interrupted run.")
def suggest(
    project: Path,
    plugin: str | None,
    names: Names,
    subjects: Names,
    settings: Names,
    model: int | None,
    most: int | None,
    jobs: int | None,
    scheduler: str | None,
    timeout_s: float | None,
    fresh: bool,
) -> None:
    """Run a plugin, by default on the recordings with no labels on its tiers.

    Without PLUGIN, it takes the tier that was labelled last and the plugin that suits it, and
    trains that first if it has no model.
    """
    from workbench.model.wording import counted
    from workbench.project.learning.going_on import next_recordings
    from workbench.project.learning.plugin_choice import choice_for
    from workbench.project.learning.suggesting import suggestion_targets
    from workbench.project.learning.suggesting_many import Picked, SuggestingCohort
    from workbench.project.learning.training import trained_first
    from workbench.project.lookup import select_recordings

    workers = common.workers(jobs, scheduler, timeout_s)
    again = "the same command" + " without --fresh" * fresh
    with common.opened(project) as workspace:
        chosen = select_recordings(workspace, names, subjects)
        given = common.parsed_settings(settings)
        setup, remark, trains_first = choice_for(workspace, plugin, given, chosen, model)
        _say_choice(remark, plugin)
        if plugin or names or subjects:
            targets = suggestion_targets(workspace, setup, names, subjects)[:most]
        else:
            targets = next_recordings(workspace, setup)[:most]
        if trains_first and targets:
            with common.progress("Training") as job:
                setup = trained_first(workspace, setup, job)
            common.print_warnings(job.notes)
            if setup.model:
                click.echo(f"Trained {setup.model.title} first. {setup.model.summary}")
        cohort = SuggestingCohort(
            workspace, setup, targets, workers, Picked(names, subjects, fresh)
        )
        _say_if_resuming(len(cohort.done_before), len(targets), " --fresh starts over.")
        with common.resumable_progress("Suggesting", again) as job:
            cohort.run(job)
        progress, known = workspace.progress(), workspace.recordings
    for recording, run in ((known[run.recording], run) for run in cohort.runs):
        waiting = counted(progress[recording.id].pending, "suggestion")
        click.echo(f"{recording.name}: {run.title} is stored; {waiting} to review.")
    common.print_warnings(cohort.notes)
    _name_skipped(cohort.skipped, again)
    if not targets:
        click.echo("Every recording has labels on these tiers. Name one with --recording.")


@click.command()
@common.project_argument
@click.argument("plugin")
@common.recordings_option
@common.subjects_option
@set_option
@common.worker_options
def features(
    project: Path,
    plugin: str,
    names: Names,
    subjects: Names,
    settings: Names,
    jobs: int | None,
    scheduler: str | None,
    timeout_s: float | None,
) -> None:
    """Compute a plugin's features ahead, so that its map and its training start at once.

    For a table of features, see 'export --format windows'.
    """
    from workbench.model.wording import counted
    from workbench.project.learning.features_ahead import FeatureCohort
    from workbench.project.learning.plugin_setup import Setup
    from workbench.project.lookup import select_recordings

    workers = common.workers(jobs, scheduler, timeout_s)
    with common.opened(project) as workspace:
        setup = Setup.of(workspace, plugin, common.parsed_settings(settings))
        chosen = select_recordings(workspace, names, subjects)
        cohort = FeatureCohort(workspace, setup, chosen, workers)
        _say_if_resuming(len(cohort.done_before), len(chosen))
        with common.resumable_progress("Computing features") as job:
            cohort.run(job)
    click.echo(f"Computed the features of {counted(len(cohort.done), 'recording')}.")
    _name_skipped(cohort.skipped)


def _say_choice(remark: str, plugin: str | None) -> None:
    """Scripts that name their plugin may read what is printed, so they only get a note."""
    if plugin is None:
        click.echo(remark)
    elif remark:
        common.print_warnings([remark])


def _say_if_resuming(done: int, count: int, more: str = "") -> None:
    if done:
        text = f"Resuming with {done:,} of {count:,} recordings done and {count - done:,} left."
        common.print_warnings([text + more])


def _name_skipped(reasons: list[str], again: str = "the same command") -> None:
    notes = [f"Skipped. {reason}" for reason in reasons]
    notes += [f"To try only the skipped recordings again, run {again}."] * bool(reasons)
    common.print_warnings(notes, most=len(notes))
