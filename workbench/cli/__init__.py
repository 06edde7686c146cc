"""The command line. Commands import what they need when they run, so that help is instant."""

from __future__ import annotations

import io
import os
import sys

import click

from workbench.cli import (
    alignment,
    calibration,
    comments,
    editing,
    evaluation,
    exporting,
    importing,
    maintenance,
    models,
    personal,
    plugins,
    quality,
    recording,
    reports,
    scheme,
    team,
    window,
)
from workbench.model.errors import WorkbenchError
from workbench.system.open_files import allow_many_files

_HANDLED_BY_CLICK = (
    *(click.ClickException, click.Abort, click.exceptions.Exit),
    *(BrokenPipeError, KeyboardInterrupt, SystemExit),
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order of use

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
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="annotation-workbench")
@click.option("--as", "independent", metavar="A", help="Work on this annotator's own labels.")
@click.pass_context
def workbench(context: click.Context, independent: str | None) -> None:
    """Label wearable-sensor recordings. Without a command, open the start page."""
    if context.invoked_subcommand is None:
        window.start_page()


for command in (
    window.demo,
    window.open_project,
    importing.inspect,
    importing.import_files,
    recording.record,
    scheme.scheme,
    alignment.sync,
    calibration.calibrate,
    *plugins.COMMANDS,
    models.list_models,
    quality.queue,
    quality.doubts,
    quality.unusual,
    editing.accept,
    editing.undo,
    editing.redo,
    comments.comments,
    reports.effort,
    reports.compare,
    evaluation.evaluate,
    personal.personalise,
    reports.gait,
    team.handout,
    team.merge,
    team.adopt,
    team.agreement,
    quality.audit,
    quality.haste,
    quality.spot_check,
    reports.report,
    exporting.export,
    maintenance.check,
    maintenance.restore,
):
    workbench.add_command(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy console must not choke on a unit
            stream.reconfigure(errors="replace")
    allow_many_files()
    os.environ.setdefault("QT_API", "pyside6")
    workbench(prog_name="workbench")
