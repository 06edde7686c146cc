"""What asking writes into the project: a model's findings, the prompts, and people's answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from workbench.model import spans
from workbench.model.draft import Draft, nothing_seen
from workbench.model.edits import RECORD, Edit, RecordChange
from workbench.model.feed import Marker
from workbench.model.labels import Suggestion, tick
from workbench.model.recording import Run
from workbench.model.wording import listed
from workbench.project.learning.plugin_setup import Setup
from workbench.project.learning.suggesting import Proposal, Span, commit_run
from workbench.project.live.asking.stage import Stage
from workbench.project.live.markers import marker_edit

_EVER_S = 1e12
_MOST_IN_A_RUN = 1000  # each addition stores them all again


class GrowingRun:
    """One run takes a plugin's findings as they come, until it has another model."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._run: str | None = None
        self._identity: tuple[object, ...] = ()
        self._until_s = -_EVER_S
        self._waiting: list[Suggestion] = []  # while the project refuses
        self._unsettled: list[Suggestion] = []  # in the run, after `_until_s`

    def add(
        self, setup: Setup, settled: Sequence[Suggestion], unsettled: Sequence[Suggestion] = ()
    ) -> None:
        """What is unsettled is stored too, but only until the next call."""
        self._waiting += settled
        if (new := [*self._waiting, *unsettled]) != self._unsettled:
            with self._stage.workspace.transaction():
                run = self._store(setup, new)
            self._run, self._identity = run, setup.identity if new else self._identity
        self._until_s = max([self._until_s, *(each.end_s for each in self._waiting)])
        self._waiting, self._unsettled = [], list(unsettled)

    def _store(self, setup: Setup, new: list[Suggestion]) -> str | None:
        workspace = self._stage.workspace
        run = next((r for r in workspace.runs(self._stage.recording) if r.id == self._run), None)
        if run:
            held = [s for s in workspace.suggestions(run.id) if sum(s[1:3]) / 2 < self._until_s]
            has_room = len(held) < _MOST_IN_A_RUN or any(s.start_s < self._until_s for s in new)
            if new and setup.identity == self._identity and has_room:
                self._rewrite(run, [*held, *new], f"Suggest {listed(s.label for s in new)}")
                return run.id
            if self._unsettled:
                self._rewrite(run, held, f"Withdraw {listed(s.label for s in self._unsettled)}")
        if not new:
            return self._run
        span = self._until_s, _EVER_S
        proposal = Proposal(setup, self._stage.recorder.recording, new, (span,))
        return commit_run(workspace, proposal, run.batch if run else None, undoable=False).id

    def _rewrite(self, run: Run, suggestions: list[Suggestion], summary: str) -> None:
        workspace = self._stage.workspace
        workspace.add_suggestions(run.id, suggestions, ())
        longer = RecordChange(run, replace(run, extent=workspace.extent(run.recording)))
        workspace.commit(Edit(RECORD, summary, run.recording, records=(longer,), undoable=False))


def store_prompt(stage: Stage, tier: str, time_s: float, text: str) -> None:
    workspace = stage.workspace
    with workspace.transaction():
        edit = marker_edit(workspace, stage.recording, [Marker(tier, time_s, text)])
        workspace.commit(replace(edit, summary="Prompt"))


def store_answer(stage: Stage, tier: str, over: Sequence[Span], name: str, by: str = "") -> None:
    """One undo step. `by` a gesture or voice, a model has read the answer, so it is unseen.

    Such an answer leaves alone what a person has labelled in that time.
    """
    workspace = stage.workspace
    with workspace.transaction():
        sheet = workspace.sheet(stage.recording)
        draft = Draft(sheet, workspace.annotator, nothing_seen if by else None)
        for start_s, end_s in over:
            span = spans.merged((tick(start_s), tick(end_s)))
            taken = sheet.labels[tier].covered(start_s, end_s) if by else spans.merged()
            for piece in spans.subtract(span, taken).tolist():
                draft.put(tier, piece[0], piece[1], name)
                if by:
                    made = draft.sheet.labels[tier].overlapping(*piece)
                    draft.swap(made, [label._replace(seen=False) for label in made])
        if change := draft.change(stage.recording):
            summary = f"Answer {name}" + f" by {by}" * bool(by)
            place = tier, over[0][0], over[-1][1]
            workspace.commit(Edit("draw", summary, stage.recording, (change,), (), *place))


def cut_off(stage: Stage, tier: str, span: Span) -> None:
    """An answer may reach into time that was then not recorded."""
    workspace = stage.workspace
    end_s = tick(workspace.extent(stage.recording)[1])
    with workspace.transaction():
        draft = Draft(workspace.sheet(stage.recording), workspace.annotator)
        track = draft.sheet.labels[tier]
        late = [i for i in track.overlapping(*span) if i.start_s < end_s < i.end_s == tick(span[1])]
        draft.swap(late, [label._replace(end_s=end_s) for label in late])
        if late and (change := draft.change(stage.recording)):
            summary = "End the last answer with the recording"
            workspace.commit(
                Edit("move", summary, stage.recording, (change,), (), tier, end_s, end_s)
            )
