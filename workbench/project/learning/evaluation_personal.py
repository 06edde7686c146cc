"""Personalising day by day, beside four fixed baselines (Kübert 2022, section 6.1.2).

Each person is new to a model of the others. Each of their days is the test day in turn, and the
others update the model one by one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from workbench.metrics.classification import ClassAgreement
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job, with_own_remarks
from workbench.model.wording import listed
from workbench.plugin.contract import Suggester
from workbench.plugin.data import Model, RecordingData
from workbench.plugin.discovery import blamed_on
from workbench.project.learning import personalising
from workbench.project.learning.evaluation import cached_in_memory, scored, suggested_blind
from workbench.project.learning.evaluation_days import FEWEST_DAYS, Day, days_of
from workbench.project.learning.personalising import LABELS, LEAST_CONFIDENCE, PREDICTIONS
from workbench.project.learning.plugin_setup import Setup, Source

BY = "personal"
OTHERS, OWN, POOLED, ADAPTED = "others", "own", "pooled", "adapted"


@dataclass(frozen=True)
class Person:
    """Macro F1 over the time of all test days."""

    days: int
    kind: str  # what counted as days
    baselines: dict[str, float]  # those that could be trained
    curves: dict[str, list[float]]  # by what the updates learn from; after 0, 1, 2… of them


@dataclass(frozen=True)
class PersonalEvaluation:
    plugin: str
    parameters: dict[str, Any]
    least_confidence: float
    people: dict[str, Person]
    notes: list[str]


@dataclass(frozen=True)
class Plan:
    folds: int | None = None  # of people who share a general model; by default one each
    fewest_days: int = FEWEST_DAYS
    least_confidence: float = LEAST_CONFIDENCE


def evaluate_personal(
    setup: Setup, sources: Sequence[Source], job: Job, plan: Plan
) -> PersonalEvaluation:
    work = partial(_of_sources, setup, [source.lean() for source in sources], plan)
    return setup.run_apart(work, sources[0].folder, job)


def _of_sources(
    setup: Setup, sources: Sequence[Source], plan: Plan, job: Job
) -> PersonalEvaluation:
    datas = [cached_in_memory(source.data()) for source in sources]
    everyone = list(dict.fromkeys(data.subject or data.name for data in datas))
    if len(everyone) < 2:
        raise WorkbenchError(
            f"The labels on {', '.join(setup.tiers)} are of one person, which leaves nobody to "
            "train a general model on. Label a second person, or evaluate by day."
        )
    count, plugin = min(plan.folds or len(everyone), len(everyone)), setup.instance()
    job, people = with_own_remarks(job), dict[str, Person]()
    with blamed_on(setup.name):
        for index in range(count):
            held = everyone[index::count]
            step = job.part(index, count, f"Personalising for {listed(held, 3)}")
            people |= held_out(plugin, datas, held, plan, step)
    if not people:
        raise WorkbenchError(f"No label on {', '.join(setup.tiers)} has a duration to score.")
    notes = _notes(people, datas) + job.notes
    return PersonalEvaluation(
        setup.name, setup.parameters, plan.least_confidence, dict(sorted(people.items())), notes
    )


def held_out(
    plugin: Suggester, datas: Sequence[RecordingData], held: Sequence[str], plan: Plan, job: Job
) -> dict[str, Person]:
    """These people, each with the same general model of all others."""
    datas = [replace(data, subject=data.subject or data.name) for data in datas]
    others = [data for data in datas if data.subject not in held]
    try:
        general = plugin.train(others, None, with_own_remarks(job.part(0, len(held) + 1)))
    except WorkbenchError as error:
        raise WorkbenchError(f"Without {listed(held)}: {error}") from error
    people = {}
    for index, name in enumerate(held, 1):
        days, kind = days_of(
            [d for d in datas if d.subject == name], plugin.tiers, plan.fewest_days
        )
        trial = _Trial(plugin, name, others, general, days, plan, job.part(index, len(held) + 1))
        if OTHERS in (baselines := trial.baselines()):
            curves = trial.curves(baselines[OTHERS]) if personalising.is_updatable(general) else {}
            people[name] = Person(len(days), kind, baselines, curves)
    return people


@dataclass(frozen=True)
class _Trial:
    """One person's."""

    plugin: Suggester
    name: str
    others: Sequence[RecordingData]
    general: Model
    days: list[Day]
    plan: Plan
    job: Job

    def baselines(self) -> dict[str, float]:
        makers: dict[str, Callable[[Day, Job], Model]] = {
            OTHERS: lambda own, job: self.general,
            OWN: lambda own, job: self.plugin.train(own, None, job),
            POOLED: lambda own, job: self.plugin.train([*self.others, *own], None, job),
        }
        if personalising.is_updatable(self.general):
            makers[ADAPTED] = lambda own, job: self._updated(self.general, own, LABELS, job)
        found: dict[str, float] = {}
        for index, (baseline, make) in enumerate(makers.items()):
            total = ClassAgreement()
            try:
                for test, rest, job in self._turns(self.job.part(0, 2).part(index, len(makers))):
                    model = make([data for day in rest for data in day], job.part(0, 2))
                    total += self._score(model, test, job.part(1, 2))
            except WorkbenchError as error:
                if baseline == OTHERS:
                    raise
                self.job.note(f"{self.name} has no figure for '{baseline}'. {error}")
            else:
                found |= {baseline: total.macro_f1} if total.macro_f1 is not None else {}
        return found

    def curves(self, start: float) -> dict[str, list[float]]:
        """The mean of two orders of the days: forwards and backwards."""
        orders = (1, -1) if len(self.days) > FEWEST_DAYS else (1,)
        curves = {}
        for index, source in enumerate((LABELS, PREDICTIONS)):
            job = self.job.part(1, 2).part(index, 2)
            runs = [self._run(source, o, job.part(i, len(orders))) for i, o in enumerate(orders)]
            curves[source] = [start, *np.mean(runs, axis=0).tolist()]
        return curves

    def _run(self, source: str, order: int, job: Job) -> list[float]:
        totals: dict[int, ClassAgreement] = defaultdict(ClassAgreement)
        for test, rest, turn in self._turns(job):
            model = self.general
            for step, day in enumerate(rest[::order]):
                part = turn.part(step, len(rest))
                try:
                    model = self._updated(model, day, source, part.part(0, 2))
                except WorkbenchError as error:
                    self.job.note(f"A day of {self.name} made no update. {error}")
                totals[step] += self._score(model, test, part.part(1, 2))
        return [total.macro_f1 or 0.0 for total in totals.values()]

    def _turns(self, job: Job) -> Iterator[tuple[Day, list[Day], Job]]:
        """The test day, and the others. What the plugin remarks on single days is dropped."""
        for index, test in enumerate(self.days):
            rest = self.days[:index] + self.days[index + 1 :]
            yield test, rest, with_own_remarks(job.part(index, len(self.days)))

    def _updated(self, model: Model, datas: Day, source: str, job: Job) -> Model:
        if source == PREDICTIONS:
            least, quiet = self.plan.least_confidence, job.silent()
            datas = [
                personalising.with_predictions(d, self.plugin, model, least, quiet) for d in datas
            ]
        return personalising.updated_for(self.name, self.plugin, datas, model, job)

    def _score(self, model: Model, day: Day, job: Job) -> ClassAgreement:
        total = ClassAgreement()
        for index, data in enumerate(day):
            found = suggested_blind(self.plugin, model, data, job.part(index, len(day)))
            total += scored(data, found, self.plugin.tiers)
        return total


def _notes(people: dict[str, Person], datas: Sequence[RecordingData]) -> list[str]:
    notes = []
    if not any(person.curves for person in people.values()):
        notes.append(f"This model has only fixed baselines. {personalising.WHICH_UPDATE}")
    if nameless := [data.name for data in datas if not data.subject]:
        notes.append(f"Each recording without a subject counts as a person: {listed(nameless, 3)}.")
    if undated := [name for name, person in people.items() if person.kind == "recordings"]:
        notes.append(f"For {listed(undated, 3)}, each recording without dates counts as a day.")
    if cut := [name for name, person in people.items() if person.kind == "equal stretches"]:
        notes.append(
            f"For {listed(cut, 3)}, there are too few days, so {people[cut[0]].days} equal "
            "stretches of labelled time stand in. They flatter, as they lie moments apart."
        )
    return notes
