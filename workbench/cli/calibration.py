"""The command that calibrates inertial sensors."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli import common
from workbench.model.errors import WorkbenchError
from workbench.model.wording import counted, listed

if TYPE_CHECKING:
    from workbench.project.calibration.requests import Proposal

_APPLIED = "Applied. 'workbench undo' takes it back."
_NOT_APPLIED = "Nothing was changed. If this is right, add --apply."


@click.command()
@common.on_recordings
@click.option("--stream", default="", metavar="NAME", help="Only streams of this name.")
@click.option("--sensor", default="", metavar="NAME", help="One of several in a stream.")
@click.option(
    "--device",
    default="",
    metavar="NAME",
    help="This device's streams. Chosen streams without a device are given the name.",
)
@click.option(
    "--method",
    type=click.Choice(["positions", "ellipsoid"]),
    help="By default positions, if a recording has all six.",
)
@click.option("--angle", default=360.0, show_default=True, metavar="DEG", help="Of each turn.")
@click.option("--skip", multiple=True, type=int, metavar="N", help="Leave a step out. Repeatable.")
@click.option(
    "--position",
    "positions",
    multiple=True,
    type=(float, float),
    metavar="START END",
    help="Add a still position. Repeatable.",
)
@click.option(
    "--turn",
    "turns",
    multiple=True,
    type=(float, float, float),
    metavar="START END DEG",
    help="Add a turn. Repeatable.",
)
@click.option("--load", type=common.PATH, metavar="FILE", help="Take a saved calibration.")
@click.option("--save", type=common.PATH, metavar="FILE", help="Save it for another project.")
@click.option("--reuse", is_flag=True, help="Give streams the calibration that their device has.")
@click.option("--remove", is_flag=True, help="Go back to the raw values, at once.")
@click.option("--list", "lists", is_flag=True, help="List the sensors and their calibrations.")
@click.option("--apply", is_flag=True, help="Apply it. Without this, it is only shown.")
@common.plot_option
@common.json_option
def calibrate(
    project: Path,
    names: common.Names,
    subjects: common.Names,
    stream: str,
    sensor: str,
    device: str,
    reuse: bool,
    remove: bool,
    lists: bool,
    apply: bool,
    as_json: bool,
    **fit: Any,
) -> None:
    """Find an accelerometer's and a gyroscope's errors, and correct them."""
    from workbench.project.calibration import requests

    choice = requests.Choice(names, subjects, stream, sensor, device.strip())
    is_fitting = fit["angle"] != 360 or any(fit[name] for name in fit if name != "angle")
    if reuse + remove + lists + is_fitting > 1:
        raise WorkbenchError(
            "--reuse, --remove and --list each go alone, with a choice of streams."
        )
    with common.opened(project) as workspace:
        if lists:
            _print_overview(requests.overview(workspace, choice), as_json)
        elif remove:
            count = requests.remove(workspace, choice)
            text = f"Removed the calibration of {counted(count, 'stream')}."
            common.print_json({"removed": count}) if as_json else click.echo(text)
        elif reuse:
            with common.progress("Calibrating") as job:
                rows = requests.reuse(workspace, choice, apply, job)
            _print_reuse(rows, as_json)
        else:
            steps = requests.Procedure(fit["angle"], fit["skip"], fit["positions"] + fit["turns"])
            with common.progress("Calibrating") as job:
                proposal = requests.propose(
                    workspace, choice, fit["method"], steps, fit["load"], job
                )
                if proposal.result and fit["plot"]:
                    _save_plot(proposal, fit["plot"])
                if proposal.result and fit["save"]:
                    proposal.save(workspace, fit["save"])
                if proposal.result and apply:
                    proposal.apply(workspace, job)
            common.print_json(proposal.as_dict()) if as_json else _print_proposal(proposal)


def _save_plot(proposal: Proposal, path: Path) -> None:
    from workbench.project.reports.calibration_chart import calibration_chart
    from workbench.project.reports.charts import save_chart

    save_chart(calibration_chart(proposal.require()), path)


def _print_proposal(proposal: Proposal) -> None:
    device = f", of the device '{proposal.device}'" * bool(proposal.device)
    click.echo(f"For {listed((sensor.title for sensor in proposal.sensors), 3)}{device}.")
    if proposal.steps:
        click.echo(f"Found in '{proposal.steps[0]['recording']}':")
        rows = [
            [str(number), step["what"], "yes" if step["used"] else "no"]
            + [f"{step[name]:.1f}" for name in ("start_s", "end_s")]
            + ["" if step["angle_deg"] is None else f"{step['angle_deg']:g}°"]
            for number, step in enumerate(proposal.steps, 1)
        ]
        common.print_table(["step", "what", "used", "from (s)", "to (s)", "angle"], rows, 3)
    result = proposal.require()
    click.echo("\n".join(result.summary()))
    common.print_warnings(result.notes + proposal.notes)
    click.echo(_APPLIED if proposal.is_applied else _NOT_APPLIED)


def _print_overview(rows: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        common.print_json(rows)
        return
    names = ["recording", "stream", "sensor", "device"]
    cells = [
        [
            *(row[name] for name in names),
            row["method"] or ("can --reuse" if row["can_reuse"] else "no"),
        ]
        for row in rows
    ]
    common.print_table([*names, "calibrated"], cells, 5)


def _print_reuse(rows: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        common.print_json(rows)
        return
    for row in rows:
        errors = [f"{e['before']:.4f} g before, {e['after']:.4f} g after" for e in row["errors"]]
        title = f"'{row['stream']}' {row['sensor']}".strip() + f" of '{row['recording']}'"
        outcome = f"{title} takes that of '{row['from']}': {listed(errors or ['not tested'])}."
        click.echo(row["refusal"] or outcome)
    if all(row["refusal"] for row in rows):
        click.echo("No stream can take a calibration from another of its device.")
    else:
        click.echo(_APPLIED if any(row["applied"] for row in rows) else _NOT_APPLIED)
