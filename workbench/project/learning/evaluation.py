"""Cross-validating any plugin that trains. It runs in a worker process, and stores nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np

from workbench.metrics.classification import ClassAgreement, Interval, agreement
from workbench.model import spans
from workbench.model.conventions import apply_gait_conventions
from workbench.model.errors import Cancelled, WorkbenchError
from workbench.model.gait import UNKNOWN
from workbench.model.job import Job
from workbench.model.labels import Label, Suggestion
from workbench.model.wording import listed
from workbench.plugin.contract import Suggester
from workbench.plugin.data import Model, RecordingData
from workbench.plugin.discovery import blamed_on
from workbench.project.learning.evaluation_folds import FoldPart, clipped, folds_of
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting import checked

_SHORTEST_BLOCK_S = 10.0
_TOLERANCES_PER_BLOCK = 8


@dataclass(frozen=True)
class Trial:
    """How one setting did."""

    parameters: dict[str, Any]
    parts: dict[str, ClassAgreement]  # by person, day or fold

    @property
    def total(self) -> ClassAgreement:
        return sum(self.parts.values(), ClassAgreement())


@dataclass(frozen=True)
class Evaluation:
    plugin: str
    by: str
    folds: int
    trial: Trial
    against: Trial | None
    notes: list[str]


def evaluate(
    setup: Setup,
    sources: Sequence[Source],
    job: Job,
    by: str = "person",
    count: int | None = None,
    against: Setup | None = None,
) -> Evaluation:
    """Each fold is trained from scratch, whatever model the setup has."""
    if against and against.tiers != setup.tiers:
        raise WorkbenchError("The two settings fill different tiers, so they cannot be compared.")
    work = partial(_evaluated, setup, [source.lean() for source in sources], by, count, against)
    return setup.run_apart(work, sources[0].folder, job)


def _evaluated(
    setup: Setup,
    sources: Sequence[Source],
    by: str,
    count: int | None,
    against: Setup | None,
    job: Job,
) -> Evaluation:
    datas = [cached_in_memory(source.data()) for source in sources]
    with blamed_on(setup.name):
        tolerance_s = setup.instance().tolerance_s or 0.0
    block_s = max(_SHORTEST_BLOCK_S, _TOLERANCES_PER_BLOCK * tolerance_s)
    folds = folds_of(datas, setup.tiers, by, count, block_s)
    if against:
        _check_early(against, datas)
    setups, trials = [setup, against] if against else [setup], list[Trial]()
    for number, each in enumerate(setups):
        share, parts = job.part(number, len(setups)), dict[str, ClassAgreement]()
        for index, fold in enumerate(folds):
            step = share.part(index, len(folds), f"Fold {index + 1} of {len(folds)}")
            parts |= _held_out(each, datas, fold, step)
        trials.append(Trial(each.parameters, {k: v for k, v in sorted(parts.items()) if v.seconds}))
    if not trials[0].parts:
        raise WorkbenchError(f"No label on {', '.join(setup.tiers)} has a duration to score.")
    other = trials[1] if against else None
    return Evaluation(setup.name, by, len(folds), trials[0], other, _notes(datas, by))


def _held_out(
    setup: Setup, datas: Sequence[RecordingData], fold: Sequence[FoldPart], job: Job
) -> dict[str, ClassAgreement]:
    tiers, plugin = setup.tiers, setup.instance()
    hidden = {d.name: spans.merged(*(p.spans.get(d.name, ()) for p in fold)) for d in datas}
    shown = [_labelled_in(data, tiers, spans.complement(hidden[data.name])) for data in datas]
    training = [data for data in shown if any(tier in data.labels for tier in tiers)]
    try:
        with blamed_on(setup.name):
            model = plugin.train(training, None, job.part(0, 2))
    except WorkbenchError as error:
        raise WorkbenchError(f"Without {listed(p.name for p in fold)}: {error}") from error
    tested, testing = [data for data in datas if len(hidden[data.name])], job.part(1, 2)
    scores = {part.name: ClassAgreement() for part in fold}
    for index, data in enumerate(tested):
        with blamed_on(setup.name):
            found = suggested_blind(plugin, model, data, testing.part(index, len(tested)))
        for part in (part for part in fold if data.name in part.spans):
            scores[part.name] += scored(
                _labelled_in(data, tiers, part.spans[data.name]), found, tiers
            )
    return scores


def suggested_blind(
    plugin: Suggester, model: Model, data: RecordingData, job: Job
) -> list[Suggestion]:
    """The plugin does not get the labels on its tiers."""
    blind = _labelled_in(data, plugin.tiers, spans.merged())
    found = checked(plugin.suggest(blind, model, job), plugin.tiers)
    return apply_gait_conventions(found, data.scheme)


def scored(
    data: RecordingData, found: Sequence[Suggestion], tiers: Sequence[str]
) -> ClassAgreement:
    total = ClassAgreement()
    for tier in tiers:
        prefix = f"{tier}: " if len(tiers) > 1 else ""
        said = (suggestion for suggestion in found if suggestion.tier == tier)
        total += agreement(_named(data.labels.get(tier, ()), prefix), _named(said, prefix))
    return total


def _check_early(setup: Setup, datas: Sequence[RecordingData]) -> None:
    """What a plugin refuses before it starts, such as a missing extra, should not have to wait."""
    job = Job()
    job.cancel()
    with suppress(Cancelled), blamed_on(setup.name):
        setup.instance().train(datas, None, job)


def _named(items: Iterable[Label | Suggestion], prefix: str) -> list[Interval]:
    return [(i.start_s, i.end_s, prefix + i.label) for i in items if i.label != UNKNOWN]


def _labelled_in(data: RecordingData, tiers: Sequence[str], kept: spans.Spans) -> RecordingData:
    """The recording with its labels on these tiers cut down to the spans."""
    cut = {
        tier: tuple(clipped(labels, kept)) if tier in tiers else labels
        for tier, labels in data.labels.items()
    }
    return replace(data, labels=MappingProxyType({tier: v for tier, v in cut.items() if v}))


def cached_in_memory(data: RecordingData) -> RecordingData:
    """Folds share what they compute, and the project's own cache stays as it is."""
    kept: dict[str, np.ndarray] = {}

    def cached(key: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
        if key not in kept:
            kept[key] = compute()
        return kept[key].copy()

    return replace(data, _cache=cached)


def _notes(datas: Sequence[RecordingData], by: str) -> list[str]:
    if by == "fold":
        return ["Random folds flatter: the model has seen the same people, moments apart."]
    if by == "person":
        nameless = [data.name for data in datas if not data.subject]
        note = f"Each recording without a subject counts as a person: {listed(nameless)}."
        return [note] if nameless else []
    notes = ["Days say little about new people: the model has seen their other days."]
    if undated := [data.name for data in datas if data.epoch_s is None]:
        notes.append(f"Each recording without dates counts as a day: {listed(undated, 3)}.")
    return notes
