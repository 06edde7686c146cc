"""The effort report, and comparing two label files."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workbench.metrics.boundaries import TOLERANCE_S, Score
from workbench.metrics.comparison import compare_labels
from workbench.metrics.effort import Cost, measure_effort
from workbench.model.edits import LogEntry
from workbench.model.errors import WorkbenchError
from workbench.model.files import LabelFile, LabelRow
from workbench.model.labels import Suggestion
from workbench.model.recording import Recording, Run
from workbench.model.sheet import Sheet
from workbench.project.reading import read_file
from workbench.project.wording import listed, percent
from workbench.project.workspace import Workspace

BREAKDOWNS = ("recording", "subject", "annotator", "run", "batch", "task", "activity", "review")
LOOKED_AT, IN_BULK, NO_VALUE = "looked at", "accepted in bulk", "(none)"


@dataclass(frozen=True)
class EffortInput:
    """A snapshot of what one recording's effort depends on, for any thread to measure."""

    recording: Recording
    sheet: Sheet
    runs: dict[str, Run]
    suggestions: dict[str, list[Suggestion]]
    extent: tuple[float, float]
    actions: list[tuple[LogEntry, float | None]]

    @classmethod
    def of(cls, workspace: Workspace, recording: Recording) -> EffortInput:
        sheet = workspace.sheet(recording.id)
        reviewed = {review.run for track in sheet.reviews.values() for review in track}
        runs = workspace.runs(recording.id)
        # The runs' own ends stay no boundaries, however the streams are moved afterwards.
        extent = next((run.extent for run in runs if run.id in reviewed), None)
        return cls(
            recording,
            sheet,
            {run.id: run for run in runs},
            {run: workspace.suggestions(run) for run in reviewed},
            extent or workspace.extent(recording.id),
            workspace.log.labeling_actions(recording.id),
        )


@dataclass(frozen=True)
class EffortReport:
    tolerance_s: float
    total: Cost
    by: dict[str, dict[str, Cost]]
    batch_titles: dict[str, str]  # the plugin behind each batch

    def headline(self) -> str:
        score = self.total.score
        if score.effort is None:
            text = "No effort yet: no suggested boundary has been reviewed."
        else:
            final = score.matched + score.added
            text = (
                f"Effort {percent(score.effort)} at {1000 * self.tolerance_s:g} ms: {score.added} "
                f"added and {score.deleted} deleted, for {final:,} boundaries."
            )
        return " ".join([text, *self.remarks()])

    def remarks(self) -> list[str]:
        """What the headline figure would hide."""
        remarks = []
        if bulk := self.by["review"].get(IN_BULK, Cost()).score.matched:
            looked_at = self.by["review"].get(LOOKED_AT, Cost()).score.effort
            rest = "" if looked_at is None else f"; on the others it is {percent(looked_at)}"
            remarks.append(f"{bulk:,} boundaries were accepted in bulk, unseen{rest}.")
        if self.total.unaided:
            remarks.append(f"{self.total.unaided:,} more were drawn without suggestions.")
        return remarks

    def as_dict(self) -> dict[str, Any]:
        """What `workbench effort --json` prints."""
        breakdowns = {
            f"by_{name}": [{name: key} | cost.as_dict() for key, cost in rows.items()]
            for name, rows in self.by.items()
        }
        return {"tolerance_s": self.tolerance_s} | self.total.as_dict() | breakdowns


def effort_report(inputs: Iterable[EffortInput], tolerance_s: float = TOLERANCE_S) -> EffortReport:
    _check_tolerance(tolerance_s)
    total, titles = Cost(), dict[str, str]()
    by: dict[str, dict[str, Cost]] = {name: defaultdict(Cost) for name in BREAKDOWNS}
    for given in inputs:
        by["recording"][given.recording.name] += Cost()  # listed even if untouched
        costs = measure_effort(
            given.sheet, given.suggestions, given.extent, given.actions, tolerance_s
        )
        for context, cost in costs.items():
            run = given.runs.get(context.run or "")
            keys = (
                given.recording.name,
                given.recording.subject,
                context.annotator,
                run.title if run else None,
                str(run.batch) if run else None,
                context.task,
                context.activity,
                LOOKED_AT if context.seen else IN_BULK,
            )
            total += cost
            titles |= {str(run.batch): run.plugin} if run else {}
            for name, key in zip(BREAKDOWNS, keys, strict=True):
                by[name][key or NO_VALUE] += cost
    by["batch"] = dict(sorted(by["batch"].items(), key=lambda row: (len(row[0]), row[0])))
    return EffortReport(tolerance_s, total, {name: dict(rows) for name, rows in by.items()}, titles)


COST_COLUMNS = (
    *("Effort", "F1", "Miss rate", "False disc."),
    *("Matched", "Added", "Deleted", "Relabels", "Actions", "Minutes"),
)


def cost_cells(cost: Cost) -> list[str]:
    """A table row under `COST_COLUMNS`."""
    score = cost.score
    rates = score.effort, score.f1, score.miss_rate, score.false_discovery_rate
    counts = score.matched, score.added, score.deleted, cost.relabels, cost.actions
    return [*map(percent, rates), *map(str, counts), f"{cost.active_s / 60:.1f}"]


def compare_files(
    predicted: Path,
    reference: Path,
    tolerance_s: float = TOLERANCE_S,
    within_reference: bool = False,
    recordings: Sequence[str] = (),
) -> Score:
    """Tables of several recordings are compared recording by recording."""
    _check_tolerance(tolerance_s)
    ours, theirs = _label_rows(predicted, recordings), _label_rows(reference, recordings)
    if len(ours) <= 1 and len(theirs) <= 1:
        ours, theirs = ({"": next(iter(table.values()), [])} for table in (ours, theirs))
    elif "" in ours or "" in theirs:
        path, table = (predicted, ours) if len(ours) > 1 else (reference, theirs)
        raise WorkbenchError(
            f"{path} holds several recordings ({listed(table)}), and the other table does not "
            "say which one it is of. Pass --recording NAME."
        )
    return sum(
        (
            compare_labels(ours.get(name, []), theirs.get(name, []), tolerance_s, within_reference)
            for name in ours.keys() | theirs.keys()
        ),
        Score(),
    )


def _label_rows(path: Path, wanted: Sequence[str]) -> dict[str, list[LabelRow]]:
    content = read_file(path)
    if not isinstance(content, LabelFile):
        raise WorkbenchError(
            f"{path} holds no labels. Give a table with the columns tier, start_s, end_s and label."
        )
    rows: dict[str, list[LabelRow]] = {}
    for row in content.rows:
        rows.setdefault(row.recording, []).append(row)
    if not wanted or set(rows) <= {""}:
        return rows
    if not rows.keys() & set(wanted):
        raise WorkbenchError(f"{path} has no recording '{wanted[0]}'. Choose from: {listed(rows)}.")
    return {name: table for name, table in rows.items() if name in wanted}


def _check_tolerance(tolerance_s: float) -> None:
    if not (math.isfinite(tolerance_s) and tolerance_s >= 0):
        raise WorkbenchError(f"The tolerance is {tolerance_s}. Give seconds, such as 0.05.")
