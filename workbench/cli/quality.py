"""Commands that ask whether the labels can be trusted."""

from __future__ import annotations

from pathlib import Path

import click

from workbench.cli import common
from workbench.cli.common import Names

_MOST_LISTED = 5


@click.command()
@common.project_argument
@click.option("--tier", metavar="T", help="By default all, but for tasks and diaries.")
@click.option(
    "--method",
    default="consensus",
    metavar="M",
    show_default=True,
    help="Or, with --trusted: gaussian, pca, autoencoder, kmeans or mst.",
)
@click.option(
    "--trusted", multiple=True, metavar="A", help="Learn only from this annotator. Repeatable."
)
@click.option(
    "--rejected",
    type=float,
    metavar="F",
    help="The fraction of trusted windows that those methods reject.  [default: 0.1]",
)
@click.option("--queue", is_flag=True, help="Send flagged annotators' suspect labels for review.")
@common.recordings_option
@common.subjects_option
@common.json_option
def audit(
    project: Path,
    tier: str | None,
    method: str,
    trusted: Names,
    rejected: float | None,
    queue: bool,
    names: Names,
    subjects: Names,
    as_json: bool,
) -> None:
    """Rank annotators by how badly their labels fit the signals."""
    from workbench.project.quality import audit
    from workbench.project.quality.audit_findings import COLUMNS
    from workbench.project.quality.review_queue import describe_sent, refer

    with common.chosen(project, names, subjects) as (workspace, chosen):
        inputs = audit.AuditInput.everyones(workspace, chosen)
        with common.progress("Auditing") as job:
            result = audit.audit(inputs, tier, method, trusted, job, rejected)
        if queue:
            click.echo(describe_sent(workspace, refer(workspace, result.referrals())), err=True)
    if as_json:
        common.print_json(result.as_dict())
        return
    click.echo(result.headline())
    if result.annotators:
        click.echo()
        common.print_table(COLUMNS, result.cells(), 3)
    for finding in (finding for finding in result.annotators if finding.flagged):
        click.echo(f"\n{finding.name}:")
        for confusion in finding.confusions()[:_MOST_LISTED]:
            example = confusion.suspects[0]
            place = f"{example.recording.name}, {confusion.tier}, {example.label.start_s:.1f} s"
            click.echo(f"  {confusion.text}, as in {place}")
    for note in result.not_judged:
        click.echo(f"Note: {note}", err=True)


@click.command()
@common.project_argument
@click.option("--queue", is_flag=True, help="Send those places to the review queue.")
@common.recordings_option
@common.subjects_option
@common.json_option
def haste(project: Path, queue: bool, names: Names, subjects: Names, as_json: bool) -> None:
    """Show where suggestions were accepted too fast to be seen."""
    from workbench.project.quality.hasty_accepts import COLUMNS, HasteInput, hasty_accepts
    from workbench.project.quality.review_queue import describe_sent, refer

    with common.chosen(project, names, subjects) as (workspace, chosen):
        result = hasty_accepts(HasteInput.everyones(workspace, chosen))
        if queue:
            click.echo(describe_sent(workspace, refer(workspace, result.referrals())), err=True)
    if as_json:
        common.print_json(result.as_dict())
        return
    click.echo(result.headline())
    if result.annotators:
        click.echo()
        common.print_table(COLUMNS, result.cells())
    for pace in (pace for pace in result.annotators if pace.hasty):
        click.echo(f"\n{pace.name}, the largest first:")
        for accept in sorted(pace.hasty, key=lambda accept: -accept.boundaries)[:_MOST_LISTED]:
            click.echo(f"  {accept.recording.name}, {accept.entry.start_s:.1f} s: {accept.reason}")


@click.command("spot-check")
@common.project_argument
@click.option(
    "--draw",
    "size",
    type=click.IntRange(1),
    metavar="N",
    help="Draw a new sample of N labels into the review queue.",
)
@click.option("--seed", default=0, show_default=True, help="The same seed draws the same sample.")
@common.recordings_option
@common.subjects_option
@common.json_option
def spot_check(
    project: Path, size: int | None, seed: int, names: Names, subjects: Names, as_json: bool
) -> None:
    """Estimate the error in bulk-accepted labels from a random sample."""
    from workbench.project.lookup import select_recordings
    from workbench.project.quality import spot_checks

    if (names or subjects) and not size:
        raise click.UsageError("--recording and --subject say where to draw from. Add --draw N.")
    with common.opened(project) as workspace:
        if size:
            spot_checks.draw(workspace, select_recordings(workspace, names, subjects), size, seed)
        result = spot_checks.estimate(spot_checks.SpotCheckInput.of(workspace))
    if as_json:
        common.print_json(result.as_dict())
        return
    click.echo(result.headline())
    if result.seed is None:
        click.echo(f"Draw one with --draw {spot_checks.SAMPLE_SIZE}.")
    elif result.waiting:
        click.echo("In the window, N goes to each. Correct it, or press Enter if it is right.")


@click.command()
@common.project_argument
@click.argument("tier")
@click.argument("label")
@click.option("--signal", metavar="NAME", help="The signal to compare. By default it is chosen.")
@common.recordings_option
@common.subjects_option
@common.json_option
def unusual(
    project: Path,
    tier: str,
    label: str,
    signal: str | None,
    names: Names,
    subjects: Names,
    as_json: bool,
) -> None:
    """List the labels of one kind whose signal is unlike the others'."""
    from workbench.model.wording import counted
    from workbench.project.quality.overlay.bundle import unusual_labels

    with (
        common.chosen(project, names, subjects) as (workspace, chosen),
        common.progress("Comparing") as job,
    ):
        found = unusual_labels(workspace, chosen, tier, label, signal, job)
    common.print_warnings(job.notes)
    if as_json:
        common.print_json(found)
        return
    rows = [
        [
            row["recording"],
            row["tier"],
            row["reason"],
            f"{row['start_s']:.3f}",
            f"{row['score']:.1f}",
        ]
        for row in found
        if row["unusual"]
    ]
    click.echo(
        f"Unusual on '{found[0]['signal']}': {len(rows):,} of {counted(len(found), 'label')}."
    )
    if rows:
        common.print_table(["Recording", "Tier", "Reason", "Start (s)", "Score"], rows, 3)


@click.command()
@common.on_recordings
@common.json_option
def doubts(project: Path, names: Names, subjects: Names, as_json: bool) -> None:
    """List the review queue in time order: the places to look at, and why."""
    from workbench.model.wording import percent
    from workbench.project.lookup import select_recordings
    from workbench.project.quality.review_queue import stored_queue

    with common.opened(project) as workspace:
        tiers = [tier.name for tier in workspace.scheme.tiers]
        found = [
            (r.name, doubt)
            for r in select_recordings(workspace, names, subjects)
            for doubt in stored_queue(workspace, r.id, tiers)
        ]
    if as_json:
        common.print_json([{"recording": name} | doubt._asdict() for name, doubt in found])
        return
    rows = [[name, d.tier, d.reason, f"{d.time_s:.3f}", percent(d.confidence)] for name, d in found]
    common.print_table(["Recording", "Tier", "Reason", "Time (s)", "Confidence"], rows, 3)


@click.command()
@common.on_recordings
@common.json_option
def queue(project: Path, names: Names, subjects: Names, as_json: bool) -> None:
    """Rank the review queue, and estimate the errors outside it."""
    from workbench.model.wording import counted, percent
    from workbench.project.lookup import select_recordings
    from workbench.project.quality.review_queue import describe_outside, queue_report

    def chance(confidence: float | None) -> str:
        return percent(None if confidence is None else 1 - confidence)

    with common.opened(project) as workspace:
        chosen = select_recordings(workspace, names, subjects)
        reports, progress = [queue_report(workspace, r.id) for r in chosen], workspace.progress()
    if as_json:
        common.print_json(reports)
        return
    for recording, report in zip(chosen, reports, strict=True):
        waits = recording.id in progress and progress[recording.id].pending
        outside = describe_outside(report["errors_outside"]) if waits else "No suggestion waits."
        click.echo(f"{recording.name}: {counted(len(report['stops']), 'stop')}. {outside}")
        for note in report["notes"]:
            click.echo(f"Note: {note}")
        if rows := [
            [stop["tier"], stop["reason"], f"{stop['time_s']:.3f}", chance(stop["confidence"])]
            for stop in report["stops"]
        ]:
            common.print_table(["Tier", "Reason", "Time (s)", "Chance of an error"], rows, 2)
            click.echo()
    if len(reports) > 1:
        stops = counted(sum(len(report["stops"]) for report in reports), "stop")
        estimates = [r["errors_outside"] for r in reports if r["errors_outside"] is not None]
        outside = f" {describe_outside(sum(estimates))}" * bool(estimates)
        click.echo(f"In all {len(reports):,} recordings: {stops}.{outside}")
