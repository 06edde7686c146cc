"""Commands that open the window."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import click

from workbench.cli import common
from workbench.gui.app.qt_setup import has_display, prepare_qt
from workbench.model.errors import WorkbenchError


def start_page() -> None:
    prepare_qt()
    from workbench.gui.app.application import run

    run()


@contextmanager
def _only_loading() -> Iterator[None]:
    """Imports make many objects and no garbage. Searching them takes a tenth of the start."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@click.command("open")
@common.project_argument
@click.option("--recording", metavar="R", help="Open on this recording.")
@click.option("--screenshot", type=common.PATH, metavar="PNG", help="Save a picture and exit.")
def open_project(project: Path, recording: str | None, screenshot: Path | None) -> None:
    """Open a project in the window."""
    with _only_loading():
        from workbench.project.lookup import find_recording
        from workbench.project.workspace import Workspace

        # Mistakes are told before any window shows. A recording that was cut short is left for
        # the window to finish, so that it can say so.
        with closing(Workspace(project)) as workspace:
            workspace.work_as(common.independent_annotator())
            recording_id = find_recording(workspace, recording).id if recording else None
        prepare_qt(headless=screenshot is not None and not has_display())
        from workbench.gui.app.application import run, save_picture

    if screenshot:
        save_picture(project, recording_id, screenshot, common.independent_annotator())
    else:
        run(project, recording_id, common.independent_annotator())


@click.command()
@click.argument("folder", metavar="[DIR]", required=False, type=common.PATH)
@click.option("--no-gui", is_flag=True, help="Run the loop by script, and save a picture.")
def demo(folder: Path | None, no_gui: bool) -> None:
    """Open a simulated study, generating it on first use."""
    from workbench.cli.reports import print_effort
    from workbench.demo import study

    folder = folder or study.default_folder()
    if not study.is_demo(folder):
        click.echo(f"Generating the simulated study in {folder}", err=True)
        with common.progress("Simulating") as job:
            study.generate(folder, job)
    if has_display() and not no_gui:
        prepare_qt()
        from workbench.gui.app.application import run

        run(folder)
        return

    name, report = study.run_loop(folder)
    click.echo(f"Simulated study: a script has corrected the suggestions for '{name}'.")
    print_effort(report, ["activity"])
    try:
        prepare_qt(headless=True)
    except WorkbenchError as error:
        common.print_warnings([f"No picture was saved. {error}"])
        return
    from workbench.gui.app.application import save_picture

    (folder / "window.png").unlink(missing_ok=True)  # in someone else's folder, it may be a link
    save_picture(folder, None, folder / "window.png")
    click.echo(f"\nA picture of the window is in {folder / 'window.png'}")
