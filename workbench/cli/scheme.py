"""The command for the label scheme."""

from __future__ import annotations

from pathlib import Path

import click

from workbench.cli import common


@click.command()
@common.project_argument
@click.option(
    "--from",
    "source",
    metavar="SOURCE",
    help="Take the scheme of: gait, activities, blank, another project, or an ELAN file.",
)
@click.option("--add", is_flag=True, help="Add that to the present scheme, and remove nothing.")
@click.option("--labels", metavar="LIST", help="Add these labels, such as 'sitting, standing'.")
@click.option("--tier", default="activity", metavar="T", help="The tier of --labels and --rename.")
@click.option("--rename", nargs=2, metavar="OLD NEW", help="Rename a label everywhere.")
@common.json_option
def scheme(
    project: Path,
    source: str | None,
    add: bool,
    labels: str | None,
    tier: str,
    rename: tuple[str, str] | None,
    as_json: bool,
) -> None:
    """Show or set the tiers and labels. Setting them creates the project if needed."""
    from workbench.project.editing.scheme import rename_label
    from workbench.project.editing.templates import described, set_scheme
    from workbench.project.workspace import opened_or_created

    sets = source is not None or labels is not None
    with (opened_or_created if sets else common.opened)(project) as workspace:
        if sets:
            common.print_warnings(set_scheme(workspace, source, add, labels or "", tier))
        if rename:
            rename_label(workspace, tier, *rename)
        tiers = described(workspace.scheme)
    if as_json:
        common.print_json(tiers)
        return
    rows = [
        [each["name"] + " (points)" * each["points"], label["name"], label["key"], label["colour"]]
        for each in tiers
        for label in each["labels"] or [dict.fromkeys(("name", "key", "colour"), "")]
    ]
    common.print_table(("Tier", "Label", "Key", "Colour"), rows, 4)
