"""Options and output that several commands share."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job

if TYPE_CHECKING:
    from workbench.model.recording import Recording
    from workbench.project.cohorts.workers import Workers
    from workbench.project.workspace import Workspace

_BAR_WIDTH, _FIGURES_WIDTH = 12, 23  # a line that wraps cannot be redrawn
PATH = click.Path(path_type=Path, readable=False)
Names = tuple[str, ...]
project_argument = click.argument("project", type=PATH)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON value.")
excel_option = click.option(
    "--excel", is_flag=True, help="Write CSV so that Excel opens it rightly, not for scripts."
)
plot_option = click.option(
    "--plot", type=PATH, metavar="FILE", help="Save a chart: PNG, SVG or PDF."
)
recordings_option = click.option(
    "--recording", "names", multiple=True, metavar="R", help="Only this recording. Repeatable."
)
subjects_option = click.option(
    "--subject", "subjects", multiple=True, metavar="S", help="Only this subject. Repeatable."
)
tolerance_option = click.option(
    "--tolerance",
    default=0.05,
    metavar="S",
    show_default=True,
    help="Seconds within which boundaries match.",
)
_WORKER_OPTIONS = (
    click.option(
        "--jobs", type=click.IntRange(1), metavar="N", help="Work on N recordings at a time."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster."),
    click.option(
        "--timeout",
        "timeout_s",
        type=click.FloatRange(0, min_open=True),
        metavar="S",
        help="Skip a recording after S seconds without progress.",
    ),
)
_INTERRUPTED = 130  # the shell's status for Ctrl+C


def on_recordings(command: Callable[..., Any]) -> Callable[..., Any]:
    """A project, and the options that choose among its recordings."""
    return project_argument(recordings_option(subjects_option(command)))


def worker_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_WORKER_OPTIONS):
        command = option(command)
    return command


def workers(jobs: int | None, scheduler: str | None, timeout_s: float | None) -> Workers:
    """At least one process, so that a plugin's crash is not the command's."""
    from workbench.project.cohorts.workers import Workers

    return Workers(jobs or (1 if scheduler is None else None), scheduler, timeout_s)


def independent_annotator() -> str | None:
    return click.get_current_context().find_root().params.get("independent")


@contextmanager
def opened(project: Path) -> Iterator[Workspace]:
    from workbench.project.live.finishing import finish_interrupted
    from workbench.project.workspace import Workspace

    with closing(Workspace(project)) as workspace:
        workspace.work_as(independent_annotator())
        for message in finish_interrupted(workspace):
            click.echo(message, err=True)
        yield workspace


@contextmanager
def chosen(
    project: Path, names: Names, subjects: Names
) -> Iterator[tuple[Workspace, list[Recording]]]:
    from workbench.project.lookup import select_recordings

    with opened(project) as workspace:
        yield workspace, select_recordings(workspace, names, subjects)


@contextmanager
def progress(title: str, way_on: str = "Ctrl+C stops it.") -> Iterator[Job]:
    """A job that shows its progress on a terminal. In a pipe it only says if it seems stuck."""
    on_terminal = sys.stderr.isatty()

    def warn(text: str) -> None:
        click.echo("\n" * on_terminal + f"Note: {text} {way_on}", err=True)

    if not on_terminal:
        yield Job(None, warn)
        return
    room = shutil.get_terminal_size().columns - len(title) - _BAR_WIDTH - _FIGURES_WIDTH
    bar: Any = click.progressbar(
        length=1000,
        label=title,
        file=sys.stderr,
        width=_BAR_WIDTH,
        item_show_func=lambda text: " ".join(str(text or "").split())[: max(room, 0)],
        update_min_steps=0,
    )
    with bar:
        yield Job(lambda done, text: bar.update(round(1000 * done) - bar.pos, text), warn)


@contextmanager
def resumable_progress(title: str, again: str = "the same command") -> Iterator[Job]:
    try:
        with progress(title, "Ctrl+C keeps what is done, and --timeout S skips what hangs.") as job:
            yield job
    except KeyboardInterrupt:
        click.echo(f"Stopped. What is done is kept, and {again} does the rest.", err=True)
        raise click.exceptions.Exit(_INTERRUPTED) from None


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def print_warnings(warnings: Sequence[str], most: int = 12) -> None:
    for warning in warnings[:most]:
        click.echo(f"Note: {warning}", err=True)
    if len(warnings) > most:
        more = len(warnings) - most
        click.echo(f"{more} more notes; 'workbench inspect FILE' shows a file's own.", err=True)


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1
) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        cells = (
            cell.ljust(width) if index < text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        click.echo("  ".join(cells).rstrip())


def parsed_settings(settings: Names) -> dict[str, str]:
    for setting in settings:
        if "=" not in setting:
            raise WorkbenchError(f"--set {setting} has no value. Write it as KEY=VALUE.")
    return {key.strip(): value.strip() for key, value in (s.split("=", 1) for s in settings)}
