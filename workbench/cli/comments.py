"""The command that lists comments."""

from __future__ import annotations

from pathlib import Path

import click

from workbench.cli import common
from workbench.cli.common import Names


@click.command()
@common.on_recordings
@click.option("--search", default="", metavar="TEXT", help="Only those with all of these words.")
@common.json_option
def comments(project: Path, names: Names, subjects: Names, search: str, as_json: bool) -> None:
    """List the comments on recordings and labels."""
    from workbench.project.comment_search import comments_in

    with common.chosen(project, names, subjects) as (workspace, chosen):
        found = comments_in(workspace, chosen, search)
    if as_json:
        common.print_json([each.as_dict() for each in found])
        return
    for each in found:
        click.echo(f"{each.recording.name}: {each.comment.author} on {each.where}")
        click.echo("    " + each.comment.text.replace("\n", "\n    "))
    if not found:
        click.echo("No comment matches." if search.strip() else "There are no comments yet.")
