"""Running plugins from the window: in the background, one recording after another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from workbench.gui.background import Worker
from workbench.gui.session import Session
from workbench.model.job import Job
from workbench.model.recording import ModelRecord, Recording, Run
from workbench.model.sheet import Sheet, Tracks
from workbench.model.track import tracks_of
from workbench.project import training
from workbench.project.models import commit_model
from workbench.project.suggesting import (
    Proposal,
    Setup,
    Source,
    Span,
    commit_run,
    propose,
    suggestion_targets,
    try_proposing,
)
from workbench.project.wording import counted, listed


class Runner:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.previewer = Worker(session)
        self.previewer.failed.connect(session.warned)

    def suggest(
        self, setup: Setup, recordings: Sequence[Recording], span: Span | None = None
    ) -> None:
        self._session.require_idle()
        self.end_preview()
        self._suggest_next(setup, recordings, span, [])

    def train(self, setup: Setup, then: Callable[[ModelRecord], object] | None = None) -> None:
        session, workspace = self._session, self._session.workspace
        session.require_idle()
        sources = training.training_sources(workspace, setup, list(workspace.recordings.values()))

        def store(model: ModelRecord) -> None:
            model = commit_model(workspace, model)
            if then:
                then(model)

        title = f"Training {setup.name}"
        session.worker.start(lambda job: training.fit(setup, sources, job.part(0, 1, title)), store)

    def retrain_and_go_on(self, setup: Setup, batch_size: int) -> None:
        """Learn from all confirmed labels, then suggest for the next recordings without any."""
        session = self._session

        def go_on(model: ModelRecord) -> None:
            trained = replace(setup, model=model)
            order = list(session.workspace.recordings.values())
            here = order.index(session.recording) if session.recording in order else 0
            waiting = set(suggestion_targets(session.workspace, trained))
            if batch := [r for r in order[here:] + order[:here] if r in waiting][:batch_size]:
                self.suggest(trained, batch)
            else:
                session.said.emit(f"Trained {model.title}. Every recording has labels already.")

        self.train(setup, go_on)

    def refresh_rest(self, setup: Setup) -> None:
        """Learn from the corrections so far, and suggest anew for this recording's rest."""
        recording = self._session.require_recording()
        self.train(setup, lambda model: self.suggest(replace(setup, model=model), [recording]))

    def preview(self, setup: Setup) -> None:
        """Show what the plugin would suggest in view. Nothing is stored."""
        session, view = self._session, self._session.view
        source = Source.of(session.workspace, session.require_recording())

        def show(proposal: Proposal) -> None:
            if session.recording == proposal.recording:
                session.set_preview(_previewed(session.sheet, proposal))

        self.previewer.start(lambda job: propose(setup, source, job, view), show)

    def end_preview(self) -> None:
        self.previewer.cancel()
        self._session.set_preview(None)

    def _suggest_next(
        self,
        setup: Setup,
        recordings: Sequence[Recording],
        span: Span | None,
        outcomes: list[Run | str],
    ) -> None:
        session, index = self._session, len(outcomes)
        source = Source.of(session.workspace, recordings[index])

        def work(job: Job) -> Proposal | str:
            title = f"{setup.name}: {source.recording.name}"
            return try_proposing(setup, source, job.part(index, len(recordings), title), span)

        def store(outcome: Proposal | str) -> None:
            batch = next((run.batch for run in outcomes if isinstance(run, Run)), None)
            outcomes.append(
                outcome
                if isinstance(outcome, str)
                else commit_run(session.workspace, outcome, batch)
            )
            if len(outcomes) < len(recordings):
                self._suggest_next(setup, recordings, span, outcomes)
            else:
                self._report(setup, dict(zip(recordings, outcomes, strict=True)))

        session.worker.start(work, store)

    def _report(self, setup: Setup, outcomes: dict[Recording, Run | str]) -> None:
        session, suggestions = self._session, self._session.workspace.suggestions
        names = [
            r.name for r, run in outcomes.items() if isinstance(run, Run) and suggestions(run.id)
        ]
        source = setup.model.title if setup.model else setup.name
        session.said.emit(
            f"New suggestions from {source} wait in {listed(names, 4)}." * bool(names)
        )
        if skipped := [reason for reason in outcomes.values() if isinstance(reason, str)]:
            count = f"Skipped {counted(len(skipped), 'recording')}. " * (len(outcomes) > 1)
            session.warned.emit(count + skipped[0])
        elif not names:
            session.warned.emit(f"'{setup.name}' found nothing to suggest. Try other parameters.")


def _previewed(sheet: Sheet, proposal: Proposal) -> Sheet:
    """The proposal alone on the plugin's tiers, so that it can be judged on labelled time too."""

    def others(tracks: Tracks[Any]) -> Tracks[Any]:
        return Tracks({t: k for t, k in tracks.items() if t not in proposal.setup.tiers})

    proposed = tracks_of(proposal.suggestions)
    return replace(
        sheet, labels=others(sheet.labels), pending=Tracks(others(sheet.pending) | proposed)
    )
