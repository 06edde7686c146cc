"""Every model's effort on one fixed batch, which shows the learning apart from the people.

This is figure 6b of Martindale and colleagues (2019). Nothing is stored.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from workbench.metrics import boundaries
from workbench.metrics.boundaries import Score
from workbench.metrics.tolerance import check_tolerance, tolerance_of
from workbench.model import gait, spans
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.labels import Suggestion
from workbench.model.recording import ModelRecord, Recording, Run
from workbench.model.sheet import Sheet, Tracks
from workbench.model.track import tracks_of
from workbench.model.wording import counted, listed, percent
from workbench.project.learning.models import models_of
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting_many import propose_apart
from workbench.project.reports.effort import SPREAD_COLUMNS, person_of, spread_cells, spread_rows
from workbench.project.workspace import Workspace

MODEL_EFFORT_COLUMNS = ("Model", "Trained on", "Has seen", "Effort", *SPREAD_COLUMNS)
NOTHING, SAME_PEOPLE, THE_BATCH = "", "the same people", "this batch"
_NO_BATCH = (
    "Correct a batch to its end, and compare before you retrain. Or keep some labelled subjects "
    "out of every training."
)


class Finished(NamedTuple):
    """A recording whose labels on the models' tiers can serve as the reference."""

    source: Source
    extent: tuple[float, float]
    reviewed: list[Run]  # newest first


@dataclass(frozen=True)
class ModelEffortInput:
    """A snapshot of the models, and of the recordings one at a time."""

    setups: list[Setup]  # of one plugin on the same tiers, the oldest first
    batch: int | None = None
    tolerance_s: float | None = None

    @classmethod
    def of(
        cls,
        workspace: Workspace,
        plugin: str | None = None,
        batch: int | None = None,
        tolerance_s: float | None = None,
    ) -> ModelEffortInput:
        """By default, the plugin that was trained last among those with several models."""
        check_tolerance(tolerance_s or 0)
        series: dict[tuple[str, object], list[ModelRecord]] = defaultdict(list)
        for model in models_of(workspace, plugin):
            series[model.plugin, model.parameters.get("tier")].insert(0, model)
        if plugin and not series:
            raise WorkbenchError(f"{workspace.path} has no model of '{plugin}'. Train one first.")
        models = max(series.values(), key=lambda m: (len(m) > 1, m[-1].created), default=[])
        return cls(
            [Setup.of(workspace, m.plugin, {}, m.number) for m in models], batch, tolerance_s
        )

    def part(self, workspace: Workspace, recording: Recording) -> Finished | None:
        tiers = self.setups[-1].tiers if self.setups else ()
        if not tiers or not workspace.tables.has_labels(recording.id, tiers):
            return None
        source = Source.of(workspace, recording)
        sheet = source.sheet
        if any(len(sheet.pending[tier]) for tier in tiers) or self.setups[-1].lacks(source.streams):
            return None
        decided = {run for tier in tiers for run in sheet.decided.by_run(tier)}
        reviewed = [run for run in workspace.runs(recording.id) if run.id in decided]
        return Finished(source, workspace.extent(recording.id), reviewed)


@dataclass(frozen=True)
class ModelEffort:
    model: ModelRecord
    has_seen: str
    by_subject: dict[str, Score]
    problem: str = ""  # why it has no figure

    @property
    def score(self) -> Score:
        return sum(self.by_subject.values(), Score())

    @property
    def trained_on(self) -> str:
        if self.model.subjects:
            return counted(len(self.model.subjects), "subject")
        return counted(len(self.model.recordings), "recording")


@dataclass(frozen=True)
class FixedBatch:
    """With no `models`, the notes say why nothing can be compared."""

    notes: list[str]
    models: list[ModelEffort] = field(default_factory=list)
    batch: int | None = None  # None for recordings that no run has grouped
    recordings: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return "the held-out recordings" if self.batch is None else f"batch {self.batch}"

    def headline(self) -> str:
        if not self.models:
            return " ".join(self.notes)
        plugin = self.models[0].model.plugin
        text = f"Each model of '{plugin}' on {self.title}: {listed(self.recordings, 3)}."
        return " ".join([text, *self.notes])

    def cells(self) -> list[list[str]]:
        """Table rows under `MODEL_EFFORT_COLUMNS`."""
        return [
            [
                *(str(each.model.number), each.trained_on, each.has_seen or "nothing of it"),
                *(percent(each.score.effort), *spread_cells(each.by_subject)),
            ]
            for each in self.models
        ]

    def as_dict(self) -> dict[str, Any]:
        rows = [
            {
                "plugin": each.model.plugin,
                "model": each.model.number,
                "trained_on_recordings": len(each.model.recordings),
                "trained_on_subjects": len(each.model.subjects),
                "has_seen_batch": each.has_seen == THE_BATCH,
                "has_seen_subjects": each.has_seen != NOTHING,
                "problem": each.problem or None,
                **each.score.as_dict(),
                "by_subject": spread_rows(each.by_subject),
            }
            for each in self.models
        ]
        recordings = list(self.recordings)
        return {"batch": self.batch, "recordings": recordings, "models": rows, "notes": self.notes}


def effort_of_models(
    workspace: Workspace,
    recordings: Sequence[Recording],
    job: Job,
    plugin: str | None = None,
    batch: int | None = None,
    tolerance_s: float | None = None,
) -> FixedBatch:
    """Both halves at once, for whoever has no window to keep alive."""
    given = ModelEffortInput.of(workspace, plugin, batch, tolerance_s)
    return on_fixed_batch(given, [given.part(workspace, r) for r in recordings], job)


def on_fixed_batch(
    given: ModelEffortInput, parts: Sequence[Finished | None], job: Job
) -> FixedBatch:
    """Each model suggests for the batch as if it had no labels. It touches no table."""
    models = [setup.model for setup in given.setups if setup.model]
    if not models:
        return FixedBatch(["There are no models to compare yet. Retrain after each batch."])
    batches = _batches([part for part in parts if part], models)
    if given.batch is not None and given.batch not in batches:
        numbers = listed(str(number) for number in batches if number is not None)
        raise WorkbenchError(
            f"Batch {given.batch} has no recording that is reviewed to its end on the models' "
            "tiers." + f" Choose from: {numbers}." * bool(numbers)
        )
    if not any(parts):
        return FixedBatch([f"There is no finished batch to compare the models on. {_NO_BATCH}"])

    def exposure(number: int | None) -> tuple[int, int]:
        seen = [_seen_by(model, batches[number]) for model in models]
        return seen.count(THE_BATCH), seen.count(SAME_PEOPLE)

    fair = [number for number in batches if exposure(number)[0] < len(models)]
    if given.batch is None and not fair:
        return FixedBatch([f"Every model was trained on all finished recordings. {_NO_BATCH}"])
    number = min(fair, key=exposure) if given.batch is None else given.batch
    batch = batches[number]
    efforts = [
        _effort_of(setup, batch, given, job.part(index, len(models), f"Trying {model.title}"))
        for index, (setup, model) in enumerate(zip(given.setups, models, strict=True))
    ]
    names = tuple(part.source.recording.name for part in batch)
    return FixedBatch(_caveats(efforts, batch, given.setups[-1].tiers), efforts, number, names)


def _batches(
    finished: Sequence[Finished], models: Sequence[ModelRecord]
) -> dict[int | None, list[Finished]]:
    """The newest first; and last, under None, all that no model was trained on."""
    grouped: dict[int, list[Finished]] = defaultdict(list)
    for part in finished:
        for number in {run.batch for run in part.reviewed}:
            grouped[number].append(part)
    batches: dict[int | None, list[Finished]] = {n: grouped[n] for n in sorted(grouped)[::-1]}
    seen = [(part, {_seen_by(model, [part]) for model in models}) for part in finished]
    strangers = [part for part, how in seen if how == {NOTHING}]
    if held_out := strangers or [part for part, how in seen if THE_BATCH not in how]:
        batches[None] = held_out
    return batches


def _seen_by(model: ModelRecord, batch: Sequence[Finished]) -> str:
    recordings = [part.source.recording for part in batch]
    if any(recording.name in model.recordings for recording in recordings):
        return THE_BATCH
    return SAME_PEOPLE if any(r.subject in model.subjects for r in recordings) else NOTHING


def _effort_of(
    setup: Setup, batch: Sequence[Finished], given: ModelEffortInput, job: Job
) -> ModelEffort:
    assert setup.model
    has_seen, scores = _seen_by(setup.model, batch), defaultdict[str, Score](Score)
    for index, part in enumerate(batch):
        sheet, tiers = part.source.sheet, setup.tiers
        others = Tracks({tier: track for tier, track in sheet.labels.items() if tier not in tiers})
        blind = replace(part.source, sheet=Sheet(sheet.scheme, others))
        try:
            found = propose_apart(setup, blind, job.part(index, len(batch))).suggestions
        except WorkbenchError as error:
            return ModelEffort(setup.model, has_seen, {}, str(error))
        for group in dict.fromkeys(map(gait.group_of, tiers)):
            scores[person_of(part.source.recording)] += _scored(found, part, group, given)
    return ModelEffort(setup.model, has_seen, dict(scores))


def _scored(
    found: Sequence[Suggestion], part: Finished, group: str, given: ModelEffortInput
) -> Score:
    """In the time that was reviewed; where none was, from the first label to the last."""
    sheet, tiers = part.source.sheet, gait.tiers_with(group)
    labels = [sheet.labels[tier] for tier in tiers if len(sheet.labels[tier])]
    if not labels:
        return Score()
    tolerance_s = given.tolerance_s
    if tolerance_s is None:  # one for all models, as the newest would have it
        own = sheet.scheme.find(group)
        tolerance_s = (own and own.tolerance_s) or given.setups[-1].instance().tolerance_s
        tolerance_s = tolerance_s or tolerance_of(sheet.scheme, part.reviewed, group)
    reviewed = [run.spans for run in part.reviewed if group in run.tiers]
    judged = spans.merged(*reviewed, *(track.items.hull() for track in labels))
    suggested = [track for tier, track in tracks_of(found).items() if tier in tiers]
    unknown = boundaries.unknown_time(labels)
    ours, final = (
        boundaries.scored(map(boundaries.edges_of, tracks), part.extent, unknown)
        for tracks in (suggested, labels)
    )
    kept, matched = boundaries.match(ours, final, tolerance_s)
    deleted = spans.contains(judged, ours[~kept])
    return Score(int(matched.sum()), int((~matched).sum()), int(deleted.sum()))


def _caveats(
    efforts: Sequence[ModelEffort], batch: Sequence[Finished], tiers: Sequence[str]
) -> list[str]:
    def named(chosen: Sequence[ModelEffort]) -> str:
        numbers = listed([str(each.model.number) for each in chosen], 6)
        return f"model{'s' * (len(chosen) > 1)} {numbers}"

    notes = []
    if seen := [each for each in efforts if each.has_seen == THE_BATCH]:
        notes.append(f"These recordings went into {named(seen)}, whose effort is too low here.")
    else:
        notes.append("No model was trained on these recordings.")
    if kin := [each for each in efforts if each.has_seen == SAME_PEOPLE]:
        notes.append(f"Other recordings of the same people went into {named(kin)}.")
    origins = {run.model for part in batch for run in part.reviewed}
    if favoured := [each for each in efforts if each.model.id in origins]:
        whom = "them" if len(favoured) > 1 else "it"
        notes.append(
            f"The labels began as suggestions of {named(favoured)}, and may favour {whom}."
        )
    tracks = (part.source.sheet.labels[tier] for part in batch for tier in tiers)
    if unseen := sum(int(track.items.where(lambda i: not i.seen).sum()) for track in tracks):
        notes.append(f"Nobody has looked at {counted(unseen, 'label')} of theirs.")
    return notes + [
        f"{each.model.title} has no figure. {each.problem}" for each in efforts if each.problem
    ]
