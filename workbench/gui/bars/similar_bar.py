"""Find more like this: the selection's likes light up, and a slider says how alike they must be."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QSlider, QWidget

from workbench.gui.commands.plugins import Runner
from workbench.gui.session import Session
from workbench.gui.widgets.background import Worker
from workbench.gui.widgets.controls import button, drop_down, text_label
from workbench.gui.widgets.layouts import Stretch, hbox, vbox
from workbench.model import gait, spans
from workbench.model.doubts import DOUBTFUL_BELOW
from workbench.model.errors import WorkbenchError
from workbench.model.labels import Label, tick
from workbench.model.recording import ModelRecord, Recording
from workbench.project.editing.labeler import Labeler
from workbench.project.learning import likes
from workbench.project.learning.models import commit_model
from workbench.project.learning.plugin_setup import Source
from workbench.project.learning.suggesting import Proposal, suggestion_targets
from workbench.project.learning.suggesting_many import propose_apart
from workbench.project.learning.tier_in_use import tier_in_use

SCOPES = ("in this recording", "in the study")
_STEPS = 100  # of the slider, to a likeness of 1
_FIELD_PX, _SLIDER_PX = 110, 110
_POINT_S = 0.04  # how wide a point lights up


class SimilarBar(QWidget):
    """Nothing is stored until Suggest is pressed."""

    shown = Signal(bool)
    finished = Signal()

    def __init__(self, session: Session, runner: Runner) -> None:
        super().__init__()
        self._session, self._runner = session, runner
        self._example: Label | None = None
        self._home = ""  # the id of the example's recording
        self._is_stale = False  # something has changed since the search under way began
        self.searcher = Worker(self)
        self.searcher.failed.connect(self._show_failure)
        self.searcher.busy_changed.connect(self._catch_up)
        self.name, self.tier = QLineEdit(placeholderText="its name"), drop_down([], editable=True)
        self.tier.setToolTip("The tier for the example and its matches. Type to make a new one.")
        for field in (self.name, self.tier):
            field.setFixedWidth(_FIELD_PX)
        self.likeness = QSlider(Qt.Orientation.Horizontal)
        self.likeness.setPageStep(5)
        self.likeness.setMinimumWidth(_SLIDER_PX)
        self.likeness.setToolTip("How alike they must be. Further left finds more.")
        self.scope = drop_down(SCOPES)
        self.keep_button = button("Suggest", session.safely(self.keep))
        self.keep_button.setToolTip("Store these as suggestions (Enter)")
        self.cancel_button = button("Cancel", self.stop)
        for widget in (self.keep_button, self.cancel_button):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._on, self._percent = text_label("on", wrap=False), text_label(wrap=False)
        self.result = text_label()
        what = text_label("More like", wrap=False), self.name, self._on, self.tier
        how = Stretch(self.likeness), self._percent, self.scope
        ending = hbox(Stretch(self.result), self.keep_button, self.cancel_button)
        vbox(hbox(*what, *how), ending, on=self, margins=(8, 4, 8, 4)).setSpacing(2)
        for change in (self.likeness.valueChanged, self.tier.currentTextChanged):
            change.connect(self._search)
        self.scope.currentIndexChanged.connect(self._search)
        session.recording_changed.connect(self._search)
        session.project_changed.connect(self._search)
        self.hide()

    def start(self) -> None:
        session, selection = self._session, self._session.selection
        recording, item = session.require_recording(), session.selected_item
        if selection is None or not (item or selection.end_s > selection.start_s):
            raise WorkbenchError(
                "Select an example first: click a label, or drag over one on a signal."
            )
        spec = likes.parameter_named("likeness")
        self.stop()
        if self.likeness.minimum() == 0:  # later, it stays where it was left
            self.likeness.setRange(round(_STEPS * (spec.minimum or 0)), _STEPS)
            self.likeness.setValue(round(_STEPS * spec.default))
        tier = item.tier if item else self._tier_for_a_span(selection.tier)
        self.tier.clear()
        self.tier.addItems([t for t in session.layout.tiers if t not in gait.CONTEXT_TIERS])
        self.tier.setCurrentText(tier)
        self.name.setText(item.label if item else "")
        for field in (self.name, self.tier):
            field.setEnabled(not isinstance(item, Label))
        start_s, end_s = item[1:3] if item else (tick(selection.start_s), tick(selection.end_s))
        self._example, self._home = Label(tier, start_s, end_s, ""), recording.id
        self.result.setText("Searching…")
        self.show()
        self.shown.emit(True)
        (self.likeness if item else self.name).setFocus()
        self._search()

    def stop(self) -> None:
        if self._example:
            self._example = None
            self.searcher.cancel()
            self._session.set_highlights(self, {})
            self.hide()
            self.shown.emit(False)
            self.finished.emit()

    def keep(self) -> None:
        """Store the example if it is no label yet, and its likes as suggestions."""
        session, workspace = self._session, self._session.workspace
        session.require_idle()
        example, home = self._named(), workspace.recordings[self._home]
        is_stored = any(
            label[:4] == example[:4]
            for label in workspace.sheet(home.id).labels[example.tier].touching(*example[1:3])
        )
        if not is_stored:
            likes.check_example(workspace, example)
        setup, targets = self._setup(example), [session.require_recording()]
        if self.scope.currentIndex():
            targets = suggestion_targets(workspace, setup)
        if not is_stored:
            labeler = session.labeler if home == session.recording else Labeler(workspace, home.id)
            labeler.draw(*example[:4])
        self.stop()

        def go_to_the_first(found: Sequence[Recording]) -> None:
            waiting = session.sheet.pending[example.tier]
            if session.recording in found and session.selection is None and len(waiting):
                first = (waiting.touching(*session.view) or waiting.items)[0]
                session.select_item(first)
                session.reveal(first.start_s)

        def suggest(model: ModelRecord) -> None:
            trained = replace(setup, model=commit_model(workspace, model))
            self._runner.suggest(trained, targets, then=go_to_the_first)

        session.select(None)
        session.worker.start(setup.fit, suggest)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.keep_button.click()
        else:
            super().keyPressEvent(event)

    def _tier_for_a_span(self, selected: str | None) -> str:
        if selected and selected not in gait.CONTEXT_TIERS:
            return selected
        session = self._session
        in_use = tier_in_use(session.workspace, session.streams, session.tier, with_gait=False)
        return in_use or likes.parameter_named("tier").default

    def _named(self) -> Label:
        assert self._example
        tier, name = self.tier.currentText(), self.name.text()
        if self.name.isEnabled():
            tier, name = tier.strip(), name.strip()
        return self._example._replace(tier=tier, label=name)

    def _setup(self, example: Label) -> likes.LikesOf:
        workspace = self._session.workspace
        home, likeness = workspace.recordings[self._home], self.likeness.value() / _STEPS
        return likes.LikesOf.label(workspace, home, example, likeness)

    def _search(self) -> None:
        """A search under way is left to finish, since the next one reuses what it has found."""
        session = self._session
        self._percent.setText(f"{self.likeness.value()}% alike")
        if self._home not in session.workspace.recordings:
            self.stop()
        self._is_stale = self.searcher.busy
        if self._example is None or self._is_stale or session.recording is None:
            return
        example = self._named()
        example = example._replace(label=example.label or gait.SWING)  # any tier takes this name
        source = Source.of(session.workspace, session.recording)
        try:
            setup = self._setup(example)
            if session.recording.id == self._home and self.name.isEnabled():
                source = likes.with_example(source, example)
        except WorkbenchError as error:
            self._show_failure(str(error))
        else:
            self.searcher.start(lambda job: propose_apart(setup, source, job), self._show)

    def _catch_up(self, busy: bool) -> None:
        if self._is_stale and not busy:
            self._search()

    def _show(self, proposal: Proposal) -> None:
        found = proposal.suggestions
        # Those that follow each other without a pause must still look like several.
        lit = [
            (s.start_s + inset_s, s.end_s - inset_s)
            for s in found
            for inset_s in [(s.end_s - s.start_s) / 25 or -_POINT_S]
        ]
        self._session.set_highlights(self, {proposal.recording.name: spans.merged(lit)})
        doubtful = sum(item.confidence < DOUBTFUL_BELOW for item in found)
        count = f"Found {len(found):,} more in this recording"
        count += f", {doubtful:,} of them doubtful." if doubtful else "."
        others = ["Suggest searches the other recordings too."] * bool(self.scope.currentIndex())
        self.result.setText(" ".join([count] * bool(found) + [*proposal.notes[:1], *others]))

    def _show_failure(self, message: str) -> None:
        self._session.set_highlights(self, {})
        self.result.setText(message)
