"""A plugin's run over many recordings: each is stored when done, and none stops the others."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

from workbench.model.edits import Step
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Recording, Run
from workbench.model.wording import listed
from workbench.project.cohorts.batch import Batch
from workbench.project.cohorts.processes import run_apart
from workbench.project.cohorts.resuming import Journal, state_of
from workbench.project.cohorts.tasks import Task
from workbench.project.cohorts.workers import Workers
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting import Proposal, Span, commit_run, propose
from workbench.project.workspace import Workspace
from workbench.store.folder import Folder

# A proposal's fields without its plugin, which a worker could not send back, and its recording.
_Found = tuple[Any, ...]


class Picked(NamedTuple):
    """How the user chose the recordings. Only the same choice takes an unfinished run up again."""

    names: Sequence[str] = ()
    subjects: Sequence[str] = ()
    fresh: bool = False  # start over all the same


class SuggestingCohort:
    def __init__(
        self,
        workspace: Workspace,
        setup: Setup,
        recordings: Sequence[Recording],
        workers: Workers,
        choice: Picked | None = None,
        span: Span | None = None,
        last: Collection[Recording] = (),
    ) -> None:
        self._workspace, self._setup, self._span = workspace, setup, span
        self._recordings, self._runs = recordings, dict[Recording, Run]()
        self.fruitful: set[str] = set()  # the ids of the recordings in which it found something
        self._states: dict[Recording, str] = {}
        self._step = Step()
        self._journal: Journal | None = None
        if choice:
            request = setup.identity, sorted(choice.names), sorted(choice.subjects)
            self._journal = Journal(workspace, request, choice.fresh)
        self.done_before = set(self._journal.done(recordings) if self._journal else ())
        self._batch_number = self._journal.batch if self._journal and self.done_before else None
        left = sorted((r for r in recordings if r not in self.done_before), key=last.__contains__)
        crew = workers.crew(len(left), setup.name)
        self.batch = Batch(crew, left, self._task, self._store, f"{setup.name}: ")

    @property
    def runs(self) -> list[Run]:
        """The new ones, in the recordings' order."""
        return [self._runs[r] for r in self._recordings if r in self._runs]

    @property
    def skipped(self) -> list[str]:
        failures = self.batch.failures
        return [failures[r] for r in self._recordings if r in failures]

    @property
    def notes(self) -> list[str]:
        """What the plugin said, each sentence once, with the recordings that it said it of."""
        said: dict[str, list[str]] = {}
        for recording in filter(self._runs.__contains__, self._recordings):
            for note in self._runs[recording].notes:
                said.setdefault(note, []).append(f"'{recording.name}'")
        return [f"In {listed(names, 4)}: {note}" for note, names in said.items()]

    def run(self, job: Job) -> None:
        """If every recording has to be skipped, the first reason is raised."""
        self.batch.run(job)
        self.finish()
        if self.skipped and not self._runs and not self.done_before:
            raise WorkbenchError(self.skipped[0])

    def finish(self) -> None:
        if self._journal and not self.batch.failures:
            self._journal.end()

    def _task(self, recording: Recording) -> Task[_Found]:
        if self._journal and len(self._recordings) > 1:
            self._states[recording] = state_of(self._workspace, recording)
        return _proposing(self._setup, Source.of(self._workspace, recording), self._span)

    def _store(self, recording: Recording, found: _Found) -> None:
        workspace = self._workspace
        with workspace.transaction(self._step):
            if recording.id not in workspace.recordings:
                self.batch.failures[recording] = f"'{recording.name}' was removed meanwhile."
                return
            run = commit_run(
                workspace, Proposal(self._setup, recording, *found), self._batch_number
            )
            if self._journal and recording in self._states:
                self._journal.add(run, self._states.pop(recording))
        self._runs[recording], self._batch_number = run, run.batch
        if found[0]:
            self.fruitful.add(recording.id)


def propose_apart(setup: Setup, source: Source, job: Job, span: Span | None = None) -> Proposal:
    """As `propose`, in a worker process."""
    return Proposal(setup, source.recording, *run_apart(_proposing(setup, source, span), job))


def _proposing(setup: Setup, source: Source, span: Span | None) -> Task[_Found]:
    context_s = setup.plugin.context_s
    source = source.lean(span[0] - context_s, span[1] + context_s) if span else source.lean()
    return setup.task(partial(_propose, setup, source, span), source)


def _propose(setup: Setup, source: Source, span: Span | None, folder: Folder, job: Job) -> _Found:
    proposal = propose(setup, replace(source, folder=folder), job, span)
    return tuple(getattr(proposal, field.name) for field in fields(Proposal)[2:])
