"""The effort report: what the labeling has cost, broken down."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import Any

from workbench.metrics.boundaries import TOLERANCE_S, Score
from workbench.metrics.effort import Cost, measure_effort
from workbench.metrics.tolerance import check_tolerance, tolerance_of
from workbench.model import gait
from workbench.model.edits import Actions
from workbench.model.labels import Suggestion
from workbench.model.recording import Recording, Run
from workbench.model.sheet import Sheet
from workbench.model.wording import counted, percent
from workbench.project.workspace import Workspace

BREAKDOWNS = (
    "recording",
    "subject",
    "annotator",
    "method",
    "run",
    "batch",
    "task",
    "activity",
    "review",
)
LOOKED_AT, IN_BULK, NO_VALUE = "looked at", "accepted in bulk", "(none)"
IN_OVERLAY = "accepted in an overlay"


@dataclass(frozen=True)
class EffortInput:
    """A snapshot of what one recording's effort depends on, for any thread to measure."""

    recording: Recording
    sheet: Sheet
    runs: dict[str, Run]
    suggestions: dict[str, Sequence[Suggestion]]
    extent: tuple[float, float]
    actions: Actions

    @classmethod
    def everyones(
        cls, workspace: Workspace, recordings: Iterable[Recording]
    ) -> Iterator[EffortInput]:
        """For the final labels and for each layer; from within a layer, only for that."""
        for recording in recordings:
            layers = workspace.visible_layers(recording.id)
            yield from (cls.of(workspace, recording, layer) for layer in layers)

    @classmethod
    def of(
        cls, workspace: Workspace, recording: Recording, layer: str | None = None
    ) -> EffortInput:
        layer = workspace.layer if layer is None else layer
        sheet = workspace.sheet(recording.id, layer)
        reviewed = {run for tier in sheet.reviews for run in sheet.decided.by_run(tier)}
        runs = workspace.runs(recording.id)
        # The runs' own ends stay no boundaries, however the streams are moved afterwards.
        extent = next((run.extent for run in runs if run.id in reviewed), None)
        return cls(
            recording,
            sheet,
            {run.id: run for run in runs},
            {run: workspace.suggestions(run) for run in reviewed},
            extent or workspace.extent(recording.id),
            workspace.log.labeling_actions(recording.id, layer),
        )


@dataclass(frozen=True)
class EffortReport:
    tolerances_s: dict[str, float]  # of each reviewed tier
    total: Cost
    by: dict[str, dict[str, Cost]]
    batch_titles: dict[str, str]  # the plugin behind each batch
    spreads: dict[str, dict[str, Score]]  # of each batch, by subject

    @property
    def tolerance_text(self) -> str:
        used = sorted(set(self.tolerances_s.values())) or [TOLERANCE_S]
        texts = [f"{t:g} s" if t >= 1 else f"{1000 * t:g} ms" for t in used]
        return texts[0] if len(texts) == 1 else f"each tier's tolerance ({texts[0]} to {texts[-1]})"

    @property
    def looked_at(self) -> Score:
        """The headline figure. What nobody saw would only flatter it."""
        return self.by["review"].get(LOOKED_AT, Cost()).score

    def headline(self) -> str:
        score = self.looked_at
        if score.effort is None and score.deleted:
            text = f"All {score.deleted:,} boundaries that were looked at have been rejected."
        elif score.effort is None:
            text = "There is no effort figure, since nobody has reviewed a suggested boundary."
        else:
            final = score.matched + score.added
            text = (
                f"Effort {percent(score.effort)} at {self.tolerance_text}: {score.added} "
                f"added and {score.deleted} deleted, for {final:,} boundaries."
            )
            text += " Over 100% means more fixes than boundaries kept." * (score.effort > 1)
        return " ".join([text, *self.remarks()])

    def remarks(self) -> list[str]:
        """What the headline figure leaves out."""
        remarks = []
        if overlaid := self.by["review"].get(IN_OVERLAY, Cost()).unseen:
            remarks.append(_left_out(overlaid, IN_OVERLAY))
        if bulk := self.total.unseen - overlaid:
            remarks.append(_left_out(bulk, "accepted in bulk or off the screen, unseen"))
        if renamed := self.total.relabels:
            were = "was" if renamed == 1 else "were"
            remarks.append(f"{counted(renamed, 'label')} {were} renamed, which is not counted.")
        if strokes := len(self.total.strokes):
            counting = self.total.effort_with_strokes
            then = "" if counting is None else f"; counting them, the effort is {percent(counting)}"
            remarks.append(f"{counted(strokes, 'stroke')} named many spans at once{then}.")
        if self.total.unaided:
            remarks.append(f"{self.total.unaided:,} boundaries were drawn without suggestions.")
        return remarks

    def table(self, breakdown: str) -> tuple[list[str], list[list[str]]]:
        """A header and its rows. Batches show the spread between their subjects too."""
        costs, spreads = self.by[breakdown].items(), breakdown == "batch"
        header = [breakdown.capitalize(), COST_COLUMNS[0], *SPREAD_COLUMNS * spreads]
        rows = []
        for key, cost in costs:
            effort, *others = cost_cells(cost)
            rows.append([key, effort, *spread_cells(self.spreads.get(key, {})) * spreads, *others])
        return [*header, *COST_COLUMNS[1:]], rows

    def as_dict(self, spread: bool = False) -> dict[str, Any]:
        """What `workbench effort --json` prints."""
        breakdowns = {
            f"by_{name}": [{name: key} | cost.as_dict() for key, cost in rows.items()]
            for name, rows in self.by.items()
        }
        for row in breakdowns["by_batch"] if spread else ():
            row["by_subject"] = spread_rows(self.spreads.get(row["batch"], {}))
        return (
            {"tolerances_s": self.tolerances_s, "effort_looked_at": self.looked_at.effort}
            | self.total.as_dict()
            | breakdowns
        )


def effort_report(inputs: Iterable[EffortInput], tolerance_s: float | None = None) -> EffortReport:
    """Without a tolerance, each tier has the one that suits it."""
    check_tolerance(tolerance_s or 0)
    tolerances_s: dict[str, float] = {}
    total, titles = Cost(), dict[str, str]()
    by: dict[str, dict[str, Cost]] = {name: defaultdict(Cost) for name in BREAKDOWNS}
    spreads: dict[str, dict[str, Score]] = defaultdict(lambda: defaultdict(Score))
    for given in inputs:
        by["recording"][given.recording.name] += Cost()  # listed even if untouched
        suiting = partial(tolerance_of, given.sheet.scheme, list(given.runs.values()))
        tolerance = suiting if tolerance_s is None else lambda _: tolerance_s
        reviewed = (tier for tier, track in given.sheet.reviews.items() if len(track))
        tolerances_s |= {tier: tolerance(gait.group_of(tier)) for tier in reviewed}
        costs = measure_effort(
            given.sheet, given.suggestions, given.extent, given.actions, tolerance
        )
        for context, cost in costs.items():
            run = given.runs.get(context.run or "")
            keys = (
                given.recording.name,
                given.recording.subject,
                context.annotator,
                run.plugin if run else None,
                run.title if run else None,
                str(run.batch) if run else None,
                context.task,
                context.activity,
                LOOKED_AT if context.seen else IN_OVERLAY if context.overlaid else IN_BULK,
            )
            total += cost
            titles |= {str(run.batch): run.plugin} if run else {}
            if run and cost.score != Score():
                spreads[str(run.batch)][person_of(given.recording)] += cost.score
            for name, key in zip(BREAKDOWNS, keys, strict=True):
                by[name][key or NO_VALUE] += cost
    by["batch"] = dict(sorted(by["batch"].items(), key=lambda row: (len(row[0]), row[0])))
    return EffortReport(
        tolerances_s,
        total,
        {name: dict(rows) for name, rows in by.items()},
        titles,
        {batch: dict(scores) for batch, scores in spreads.items()},
    )


def person_of(recording: Recording) -> str:
    """A recording without a subject counts as a person of its own."""
    return recording.subject or recording.name


SPREAD_COLUMNS = ("Subjects", "Lowest", "Median", "Highest")


def spread_cells(by_subject: Mapping[str, Score]) -> list[str]:
    """Table cells under `SPREAD_COLUMNS`."""
    efforts = [score.effort for score in by_subject.values() if score.effort is not None]
    figures = (measure(efforts) if efforts else None for measure in (min, median, max))
    return [str(len(by_subject)), *map(percent, figures)]


def spread_rows(by_subject: Mapping[str, Score]) -> list[dict[str, Any]]:
    return [{"subject": name} | score.as_dict() for name, score in sorted(by_subject.items())]


COST_COLUMNS = (
    *("Effort", "F1", "Miss rate", "False disc."),
    *("Matched", "Added", "Deleted", "Unseen", "Relabels", "Actions", "Minutes"),
)


def cost_cells(cost: Cost) -> list[str]:
    """A table row under `COST_COLUMNS`."""
    score = cost.score
    rates = score.effort, score.f1, score.miss_rate, score.false_discovery_rate
    counts = score.matched, score.added, score.deleted, cost.unseen, cost.relabels, cost.all_actions
    return [*map(percent, rates), *map(str, counts), f"{cost.minutes:.1f}"]


def _left_out(count: int, how: str) -> str:
    if count == 1:
        return f"1 boundary was {how}, and is left out."
    return f"{count:,} boundaries were {how}, and are left out."
