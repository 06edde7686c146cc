"""Commands that list, train and run plugins."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli import common
from workbench.cli.common import Names

if TYPE_CHECKING:
    pass

_LASTING = ("import", "train", "merge")
set_option = click.option(
    "--set", "settings", multiple=True, metavar="KEY=VALUE", help="A parameter. Repeatable."
)
one_recording_option = click.option("--recording", metavar="R", help="Only in this recording.")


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
@click.argument("plugin")
@common.recordings_option
@common.subjects_option
@set_option
def train(project: Path, plugin: str, names: Names, subjects: Names, settings: Names) -> None:
    """Train a plugin's model on confirmed labels."""
    from workbench.project import training
    from workbench.project.models import commit_model
    from workbench.project.selecting import select_recordings
    from workbench.project.suggesting import Setup
    from workbench.project.wording import counted

    with common.opened(project) as workspace, common.progress("Training") as job:
        setup = Setup.of(workspace, plugin, common.parsed_settings(settings))
        chosen = select_recordings(workspace, names, subjects)
        sources = training.training_sources(workspace, setup, chosen)
        model = commit_model(workspace, training.fit(setup, sources, job))
    click.echo(f"Trained {model.title} on {counted(len(sources), 'recording')}. {model.summary}")


@click.command()
@common.project_argument
@click.argument("plugin")
@common.recordings_option
@common.subjects_option
@set_option
@click.option("--model", type=int, metavar="N", help="Use this model instead of the newest.")
@click.option(
    "--next", "most", type=click.IntRange(1), metavar="N", help="Only the next N recordings."
)
def suggest(
    project: Path,
    plugin: str,
    names: Names,
    subjects: Names,
    settings: Names,
    model: int | None,
    most: int | None,
) -> None:
    """Run a plugin, by default on the recordings with no labels on its tiers."""
    from workbench.project import suggesting
    from workbench.project.wording import counted

    with common.opened(project) as workspace:
        setup = suggesting.Setup.of(workspace, plugin, common.parsed_settings(settings), model)
        targets = suggesting.suggestion_targets(workspace, setup, names, subjects)[:most]
        with common.progress("Suggesting") as job:
            runs, skipped = suggesting.suggest(workspace, setup, targets, job)
        progress, known = workspace.tables.progress(), workspace.recordings
    common.print_warnings([f"Skipped. {reason}" for reason in skipped])
    for recording, run in ((known[run.recording], run) for run in runs):
        waiting = counted(progress[recording.id].pending, "suggestion")
        click.echo(f"{recording.name}: {run.title} is stored; {waiting} to review.")
    if not targets:
        click.echo("Every recording has labels on these tiers. Name one with --recording.")


COMMANDS = (plugins, train, suggest)
