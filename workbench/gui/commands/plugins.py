"""Running plugins from the window: in worker processes, with each result stored as it comes."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QTimer

from workbench.gui.session import Session
from workbench.gui.widgets.background import Worker
from workbench.model.edits import SUGGEST
from workbench.model.job import Job
from workbench.model.recording import ModelRecord, Recording
from workbench.model.sheet import Sheet, Tracks
from workbench.model.track import tracks_of
from workbench.model.wording import counted, listed
from workbench.project.cohorts.processes import start_ahead
from workbench.project.cohorts.workers import Workers
from workbench.project.learning import training
from workbench.project.learning.going_on import next_recordings
from workbench.project.learning.models import commit_model
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting import Proposal, Span
from workbench.project.learning.suggesting_many import Picked, SuggestingCohort, propose_apart

_START_AHEAD_MS = 2500  # once the window is up, or a cancelled process has had time to end

_RECENT = 50  # edits
_MOST_NOTES = 2  # at once; the Review panel has each recording's


class Runner:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._cohort: SuggestingCohort | None = None
        self._stuck: set[Recording] = set()
        self._stall_is_shown = False
        self._previewing = threading.Lock()
        self.previewer = Worker(session)
        self.previewer.failed.connect(session.warned)
        self._starter = QTimer(session, singleShot=True, interval=_START_AHEAD_MS)
        self._starter.timeout.connect(self._start_ahead)
        self._starter.start()
        session.warned.connect(self._forget_stall)
        for worker, way_on in (session.worker, "cancel it below"), (self.previewer, "press Esc"):
            worker.stalled.connect(lambda text, way_on=way_on: self._show_stall(text, way_on))
            worker.busy_changed.connect(self._tidy_up)

    def suggest(
        self,
        setup: Setup,
        recordings: Sequence[Recording],
        span: Span | None = None,
        jobs: int = 1,
        choice: Picked | None = None,
        then: Callable[[Sequence[Recording]], object] | None = None,
    ) -> None:
        """With a `choice`, it takes up where the same run was interrupted.

        `then` gets the recordings in which new suggestions wait.
        """
        session = self._session
        session.require_idle()
        self.end_preview()
        # Those that seemed to hang go last, so that Cancel and Run again gets the others done.
        cohort = self._cohort = SuggestingCohort(
            session.workspace, setup, recordings, Workers(jobs), choice, span, last=self._stuck
        )

        def go_on(_: object = None) -> None:
            if cohort.batch.advance():
                session.worker.start(cohort.batch.wait, go_on)
            else:
                cohort.finish()
                if then:
                    then(self._waiting(cohort))
                self._report(setup, cohort)

        go_on()

    def train(self, setup: Setup, then: Callable[[ModelRecord], object] | None = None) -> None:
        session, workspace = self._session, self._session.workspace
        session.require_idle()
        sources = training.training_sources(workspace, setup, list(workspace.recordings.values()))

        def store(result: tuple[ModelRecord, list[str]]) -> None:
            model, notes = commit_model(workspace, result[0]), result[1]
            if then:
                then(model)
            if notes:
                session.warned.emit(" ".join(notes))

        def work(job: Job) -> tuple[ModelRecord, list[str]]:
            return training.fit_apart(setup, sources, job.part(0, 1, _training(setup))), job.notes

        session.worker.start(work, store)

    def train_and_then(self, setup: Setup, then: Callable[[Setup], object]) -> None:
        """For a run that was asked for before there was a model. It may go on without one."""
        session, workspace = self._session, self._session.workspace
        session.require_idle()
        sources = training.training_sources(workspace, setup, list(workspace.recordings.values()))

        def work(job: Job) -> tuple[ModelRecord | None, list[str]]:
            job = job.part(0, 1, _training(setup))
            return training.fit_if_possible(setup, sources, job), job.notes

        def go_on(result: tuple[ModelRecord | None, list[str]]) -> None:
            model, notes = result
            then(replace(setup, model=commit_model(workspace, model)) if model else setup)
            if notes:
                session.warned.emit(notes[0])

        session.worker.start(work, go_on)

    def retrain_and_go_on(self, setup: Setup, batch_size: int) -> None:
        """Learn from all confirmed labels, suggest for the next recordings, and open the first."""
        session = self._session
        here, last_edit = session.recording, _last_labeling(session)

        def open_first(found: Sequence[Recording]) -> None:
            is_untouched = _last_labeling(session) == last_edit
            # Someone who has gone on working meanwhile is left where they are.
            if found and session.recording == here and is_untouched:
                if found[0] != here:
                    session.open_recording(found[0].id)
                _show_first_suggestion(session, setup)

        def go_on(model: ModelRecord) -> None:
            trained = replace(setup, model=model)
            if batch := next_recordings(session.workspace, trained, here)[:batch_size]:
                self.suggest(trained, batch, then=open_first)
            else:
                session.said.emit(
                    f"Trained {_source(trained)}. Every recording has labels already."
                )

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

        def work(job: Job) -> Proposal:
            with self._previewing:  # the cancelled one before it hands its warm process on
                return propose_apart(setup, source, job, view)

        self.previewer.start(work, show)

    def end_preview(self) -> None:
        self.previewer.cancel()
        self._session.set_preview(None)

    def _start_ahead(self) -> None:
        if not (self._session.worker.busy or self.previewer.busy):
            start_ahead()

    def _show_stall(self, text: str, way_on: str) -> None:
        self._session.warned.emit(f"{text} It may be stuck. Wait, or {way_on}.")
        self._stall_is_shown = True

    def _forget_stall(self) -> None:
        self._stall_is_shown = False

    def _tidy_up(self, busy: bool) -> None:
        """After work has ended, in whatever way."""
        if busy or self._session.worker.busy:
            return
        if self._cohort:
            self._cohort.batch.close()
            self._stuck |= self._cohort.batch.silent
            self._cohort = None
        if self._stall_is_shown:
            self._session.warned.emit("")
        self._starter.start()

    def _waiting(self, cohort: SuggestingCohort) -> list[Recording]:
        known, progress = self._session.workspace.recordings, self._session.workspace.progress()
        found = (run.recording for run in cohort.runs if run.recording in cohort.fruitful)
        return [known[key] for key in found if key in known and progress[key].pending]

    def _report(self, setup: Setup, cohort: SuggestingCohort) -> None:
        session, known = self._session, self._session.workspace.recordings
        runs = [run for run in cohort.runs if run.recording in known]
        found = [run.recording for run in runs if run.recording in cohort.fruitful]
        names = [recording.name for recording in self._waiting(cohort)]
        earlier = len(cohort.done_before)
        session.said.emit(
            f"Resumed with {counted(earlier, 'recording')} done. " * bool(earlier)
            + f"New suggestions from {_source(setup)} wait in {listed(names, 4)}." * bool(names)
        )
        if skipped := cohort.skipped:
            if setup.model and not names:  # or it would seem that the training had failed
                session.said.emit(f"{_source(setup)} is trained, but has no new suggestions.")
            several = len(skipped) + len(runs) + earlier > 1
            failed = listed((recording.name for recording in cohort.batch.failures), 4)
            count = f"Skipped {counted(len(skipped), 'recording')}: {failed}. " * several
            session.warned.emit(count + skipped[0])
        else:
            stale = (
                f"All that '{setup.name}' found is labelled already, and labels are never replaced."
            )
            if notes := [stale] * bool(found and not names) + cohort.notes[:_MOST_NOTES]:
                session.warned.emit(" ".join(notes))


def _source(setup: Setup) -> str:
    return (setup.model.title if setup.model else setup.name) + _for_tier(setup)


def _training(setup: Setup) -> str:
    return f"Training {setup.name}{_for_tier(setup)}"


def _for_tier(setup: Setup) -> str:
    return f" for '{setup.tier}'" if setup.tier else ""


def _last_labeling(session: Session) -> int | None:
    """The newest edit of the open recording, other than a run."""
    edits = session.workspace.edits(session.recording.id, _RECENT) if session.recording else []
    return next((edit.id for edit in reversed(edits) if edit.action != SUGGEST), None)


def _show_first_suggestion(session: Session, setup: Setup) -> None:
    """Unless one is in view. The keys go on working on the tier that was learned."""
    waiting = {t: track for t in setup.tiers if len(track := session.sheet.pending[t])}
    if setup.tier in waiting and setup.tier in session.layout.tiers:
        session.tier = setup.tier
        session.select(None)
    if waiting and not any(track.touching(*session.view) for track in waiting.values()):
        first_s = float(min(track.starts[0] for track in waiting.values()))
        session.reveal(first_s)
        session.seek(first_s)


def _previewed(sheet: Sheet, proposal: Proposal) -> Sheet:
    """The proposal alone on the plugin's tiers, so that it can be judged on labelled time too."""

    def others(tracks: Tracks[Any]) -> Tracks[Any]:
        return Tracks({t: k for t, k in tracks.items() if t not in proposal.setup.tiers})

    proposed = tracks_of(proposal.suggestions)
    return replace(
        sheet,
        labels=others(sheet.labels),
        offered=Tracks(others(sheet.offered) | proposed),
        pending=Tracks(others(sheet.pending) | proposed),
        doubted=Tracks(others(sheet.doubted) | tracks_of(proposal.doubts)),
    )
