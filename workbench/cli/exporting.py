"""The command that writes labels to files."""

from __future__ import annotations

from pathlib import Path

import click

from workbench.cli import common


@click.command()
@common.project_argument
@click.argument("out", type=common.PATH)
@common.recordings_option
@common.subjects_option
@click.option("--suggestions", is_flag=True, help="Write the newest run instead of the labels.")
@click.option("--format", metavar="F", help="csv, or log for the edit log. Default: by ending.")
def export(
    project: Path,
    out: Path,
    names: tuple[str, ...],
    subjects: tuple[str, ...],
    suggestions: bool,
    format: str | None,
) -> None:
    """Write the labels, or the edit log, to a file."""
    from workbench.project import exporting
    from workbench.project.wording import counted

    with common.opened(project) as workspace:
        number = exporting.export(workspace, out, names, subjects, suggestions, format)
    noun = "edit" if format == exporting.LOG_FORMAT else "suggestion" if suggestions else "label"
    click.echo(f"Wrote {counted(number, noun)} to {out}.")
    if noun == "label" and not number:
        common.print_warnings(["Nothing is confirmed yet. Accept first, or pass --suggestions."])
