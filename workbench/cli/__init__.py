"""The command line. Commands import what they need when they run, so that help is instant."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator, Mapping
from importlib import import_module

import click

from workbench.model.errors import WorkbenchError
from workbench.system.open_files import allow_many_files

_HANDLED_BY_CLICK = (
    *(click.ClickException, click.Abort, click.exceptions.Exit),
    *(BrokenPipeError, KeyboardInterrupt, SystemExit),
)


# Each command's file and function, in the order of use.
_PLACES = {
    "demo": "window.demo",
    "open": "window.open_project",
    "inspect": "importing.inspect",
    "import": "importing.import_files",
    "record": "recording.record",
    "scheme": "scheme.scheme",
    "sync": "alignment.sync",
    "calibrate": "calibration.calibrate",
    "plugins": "plugins.plugins",
    "features": "plugins.features",
    "train": "plugins.train",
    "suggest": "plugins.suggest",
    "models": "models.list_models",
    "queue": "quality.queue",
    "doubts": "quality.doubts",
    "unusual": "quality.unusual",
    "accept": "editing.accept",
    "undo": "editing.undo",
    "redo": "editing.redo",
    "comments": "comments.comments",
    "effort": "reports.effort",
    "compare": "reports.compare",
    "evaluate": "evaluation.evaluate",
    "personalise": "personal.personalise",
    "gait": "reports.gait",
    "handout": "team.handout",
    "merge": "team.merge",
    "adopt": "team.adopt",
    "agreement": "team.agreement",
    "audit": "quality.audit",
    "haste": "quality.haste",
    "spot-check": "quality.spot_check",
    "report": "reports.report",
    "export": "exporting.export",
    "check": "maintenance.check",
    "restore": "maintenance.restore",
}


class _Imported(Mapping[str, click.Command]):
    """Only the command that is asked for."""

    def __getitem__(self, name: str) -> click.Command:
        file, function = _PLACES[name].split(".")
        command: click.Command = getattr(import_module(f"{__name__}.{file}"), function)
        return command

    def __iter__(self) -> Iterator[str]:
        return iter(_PLACES)

    def __len__(self) -> int:
        return len(_PLACES)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except WorkbenchError as error:
            message = str(error)
        except _HANDLED_BY_CLICK:
            raise
        except OSError as error:
            from workbench.system.error_log import remedy_for

            place = f"{error.filename}: " if error.filename else ""
            message = f"{place}{error.strerror or error}. {remedy_for(error)}"
        except BaseException as error:  # a panic in a compiled library is no Exception
            from workbench.system.error_log import message_for

            click.echo(f"Error: {message_for(error)}", err=True)
            raise click.exceptions.Exit(1) from error
        click.echo(f"Error: {message}", err=True)
        raise click.exceptions.Exit(2)


@click.group(
    cls=_Commands,
    commands=_Imported(),
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="annotation-workbench")
@click.option("--as", "independent", metavar="A", help="Work on this annotator's own labels.")
@click.pass_context
def workbench(context: click.Context, independent: str | None) -> None:
    """Label wearable-sensor recordings. Without a command, open the start page."""
    if context.invoked_subcommand is None:
        from workbench.cli.window import start_page

        start_page()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy console must not choke on a unit
            stream.reconfigure(errors="replace")
    allow_many_files()
    workbench(prog_name="workbench")
