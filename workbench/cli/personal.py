"""The command that personalises a model."""

from __future__ import annotations

from pathlib import Path

import click

from workbench.cli import common

confidence_option = click.option(
    "--confidence",
    type=click.FloatRange(0, 1),
    metavar="C",
    help="The least confidence of a prediction that is learned from; 0.9 by default.",
)


@click.command()
@common.project_argument
@click.argument("plugin", default="classifier")
@click.option("--subject", required=True, metavar="S", help="Whose model it is.")
@click.option(
    "--from",
    "source",
    type=click.Choice(["labels", "predictions"]),
    default="labels",
    show_default=True,
    help="What it learns from. Predictions never become labels.",
)
@confidence_option
@click.option("--tier", metavar="T", help="By default that of the newest model.")
@click.option("--forget", is_flag=True, help="Give the subject the general model again.")
def personalise(
    project: Path,
    plugin: str,
    subject: str,
    source: str,
    confidence: float | None,
    tier: str | None,
    forget: bool,
) -> None:
    """Update the newest model for one subject. Everyone else keeps the general one."""
    from workbench.project.learning.models import commit_model
    from workbench.project.learning.personalising import LEAST_CONFIDENCE, Personalising
    from workbench.project.learning.plugin_setup import Setup

    if confidence is not None and source != "predictions":
        raise click.UsageError("--confidence needs --from predictions.")
    least = LEAST_CONFIDENCE if confidence is None else confidence
    with common.opened(project) as workspace:
        setup = Setup.of(workspace, plugin, {"tier": tier} if tier else {})
        if forget:
            work = Personalising.forgetting(workspace, setup, subject)
        else:
            work = Personalising.of(workspace, setup, subject, source, least)
        with common.progress("Personalising") as job:
            model = commit_model(workspace, work.fit(job))
    click.echo(f"Stored {model.title}. {model.summary}")
