"""Choosing a plugin, trying its parameters, and running it."""

from __future__ import annotations

from contextlib import suppress

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QScrollArea, QSpinBox, QWidget

from workbench.gui.commands.plugins import Runner
from workbench.gui.session import Session
from workbench.gui.widgets.controls import button, drop_down, offer, text_label, tick_box
from workbench.gui.widgets.layouts import NO_MARGINS, Stretch, form, hbox, vbox
from workbench.gui.widgets.parameter_form import ParameterForm
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.model.errors import WorkbenchError
from workbench.model.wording import counted
from workbench.plugin.discovery import installed
from workbench.plugin.parameters import parameters_of
from workbench.project.cohorts.processes import cores
from workbench.project.learning.plugin_choice import lacks_examples, suited_plugin, trains_first
from workbench.project.learning.plugin_setup import Setup
from workbench.project.learning.suggesting import suggestion_targets
from workbench.project.learning.suggesting_many import Picked
from workbench.project.learning.tier_in_use import tier_in_use
from workbench.project.learning.training import NOTHING_LABELLED

SCOPES = ("this recording", "the selection", "all unlabelled")


class SuggestPanel(QWidget):
    panel_wanted = Signal(str)
    started = Signal()  # a run, whose suggestions the keys should then work on

    def __init__(self, session: Session, runner: Runner) -> None:
        super().__init__()
        self._session, self._runner = session, runner
        titles = {name: plugin.title for name, plugin in installed().suggesters.items()}
        self.plugin = offer(QComboBox(), titles)
        self.plugin.setMinimumContentsLength(10)
        self.plugin.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        tip = "Take the plugin that suits the tier you are labeling. Picking one turns this off."
        picked = session.workspace.view_setting("picked", False)
        self.automatic = tick_box("Choose for my tier", ticked=not picked, tip=tip)
        # While the choice is automatic, this is only preferred where it suits.
        self._picked: str | None = session.workspace.view_setting("plugin")
        self._shown: tuple[str, str | None] | None = None  # the form's plugin, and its first tier
        self.form = ParameterForm([], {})
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        tip = "Show what these parameters give on screen. Nothing is stored."
        self.preview = tick_box("Preview in view", tip=tip)
        self.scope = drop_down(f"on {scope}" for scope in SCOPES)
        self.run_button = button("Run", session.safely(self.run))
        self.train_button = button("Train", session.safely(self.train))
        self.train_button.setToolTip("Learn from all confirmed labels in the project.")
        self.panel_button = button(
            "Open its panel", lambda: self.panel_wanted.emit(self.plugin.currentData())
        )
        defaults = button("Defaults", self._reset_form)
        for widget in (self.automatic, self.preview, self.run_button, self.train_button, defaults):
            widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)

        self._model, self._learning = text_label(faint=True), QWidget()
        self.batch_size = QSpinBox(minimum=1, maximum=10_000)
        self.batch_size.setValue(session.workspace.view_setting("batch", 3))
        self.batch_size.setToolTip("How many recordings get suggestions after each retraining.")
        rows = (self._model, self.train_button), ("Recordings per batch", self.batch_size)
        form(*rows, on=self._learning, margins=NO_MARGINS)

        self.jobs, self._cohort = QSpinBox(minimum=1, maximum=max(2, cores())), QWidget()
        self.jobs.setValue(preference("jobs", max(1, cores() // 2)))
        self.jobs.setToolTip("Each takes a processor core, and memory. More is faster.")
        form(("Recordings at once", self.jobs), on=self._cohort, margins=NO_MARGINS)

        choosing = self.automatic, self.plugin, self.panel_button
        settings = *choosing, Stretch(self._scroll), self._learning
        running = hbox(self.preview, defaults), hbox(self.run_button, self.scope), self._cohort
        failures = (text_label(failure, faint=True) for failure in installed().failures.values())
        vbox(*settings, *running, *failures, on=self, margins=(8, 6, 8, 6))
        self._cohort.hide()
        self.scope.currentIndexChanged.connect(
            lambda index: self._cohort.setVisible(SCOPES[index] == "all unlabelled")
        )

        self._preview_soon = QTimer(self, singleShot=True, interval=120)
        self._preview_soon.timeout.connect(self._update_preview)
        self.preview.toggled.connect(self._update_preview)
        session.view_changed.connect(self._preview_soon.start)
        session.project_changed.connect(self._preview_soon.start)
        changes = session.project_changed, session.selection_changed
        session.catch_up.after(self._follow_if_shown, *changes)
        session.recording_changed.connect(self._suit_recording)
        self.plugin.currentIndexChanged.connect(self._pick)
        self.plugin.activated.connect(self._pick)  # picking the one shown counts too
        self.automatic.clicked.connect(self._keep_pick)
        self._follow()

    def setup(self) -> Setup:
        """What Suggest would run now."""
        self._show(self._wanted())
        return self._as_in_form()

    def run(self) -> None:
        session, setup = self._session, self.setup()
        recordings, span, choice = [session.require_recording()], None, None
        if lacks_examples(session.workspace, setup) and not self._tier_in_use():
            raise WorkbenchError(NOTHING_LABELLED)
        scope = SCOPES[self.scope.currentIndex()]
        if scope == "the selection":
            if session.selection is None or session.selection.start_s == session.selection.end_s:
                raise WorkbenchError("Nothing is selected. Drag over a span on a signal first.")
            span = session.selection.start_s, session.selection.end_s
        elif scope == "all unlabelled":
            recordings = suggestion_targets(session.workspace, setup)
            if not recordings:
                raise WorkbenchError("Every recording has labels on this plugin's tiers already.")
            choice = Picked()
            set_preference("jobs", self.jobs.value())
        self.preview.setChecked(False)

        def suggest(ready: Setup) -> None:
            self._runner.suggest(ready, recordings, span, self.jobs.value(), choice)

        if trains_first(session.workspace, setup, session.streams):
            self._runner.train_and_then(setup, suggest)
        else:
            suggest(setup)
        self._remember(setup)
        self.started.emit()

    def train(self) -> None:
        setup = self.setup()
        self._runner.train(setup)
        self._remember(setup)

    def retrain(self) -> None:
        self._runner.retrain_and_go_on(self._learner(), self.batch_size.value())
        self.started.emit()

    def refresh_rest(self) -> None:
        self._runner.refresh_rest(self._learner())
        self.started.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def hideEvent(self, event: QHideEvent) -> None:
        self.preview.setChecked(False)

    def _learner(self) -> Setup:
        """The plugin in the form if it learns; else the one that learns the tier in use."""
        session, setup, tier = self._session, self.setup(), self._tier_in_use()
        if not setup.plugin.trains():
            suited = suited_plugin(session.workspace, session.streams, tier, learning=True)
            setup = Setup.of(session.workspace, suited.name, self._values_for(suited))
        if tier is None and (self.automatic.isChecked() or setup.tier):
            raise WorkbenchError(NOTHING_LABELLED)
        self._remember(setup)
        return setup

    def _tier_in_use(self) -> str | None:
        return tier_in_use(self._session.workspace, self._session.streams, self._session.tier)

    def _as_in_form(self) -> Setup:
        name = self.plugin.currentData()
        if name is None:
            raise WorkbenchError("No plugin is installed. Install the workbench again.")
        return Setup.of(self._session.workspace, name, self.form.values())

    def _wanted(self) -> Setup:
        session, workspace = self._session, self._session.workspace
        if self.automatic.isChecked():
            tier = self._tier_in_use()
            return suited_plugin(workspace, session.streams, tier, preferred=self._picked)
        tier = tier_in_use(workspace, session.streams, session.tier, with_gait=False)
        name = self._picked if self._picked in installed().suggesters else self.plugin.currentData()
        return Setup.of(workspace, name, {}, in_use=tier)

    def _follow(self) -> None:
        """Show the plugin and the tier that apply now. Until they change, the form is left."""
        with suppress(WorkbenchError):  # a run will say what is wrong
            self._show(self._wanted())
        self._show_model()

    def _follow_if_shown(self) -> None:
        if self.isVisible():
            self._follow()

    def _suit_recording(self) -> None:
        self.preview.setChecked(False)
        self._follow_if_shown()

    def _show(self, setup: Setup) -> None:
        if (setup.name, setup.tier) != self._shown:
            self._shown = setup.name, setup.tier
            with QSignalBlocker(self.plugin):
                self.plugin.setCurrentIndex(self.plugin.findData(setup.name))
            self._build_form(self._values_for(setup))

    def _pick(self) -> None:
        self.automatic.setChecked(False)
        self._keep_pick()

    def _keep_pick(self) -> None:
        name, picked = self.plugin.currentData(), not self.automatic.isChecked()
        self._picked = name if picked else None
        with suppress(WorkbenchError):  # in a project that is read only, it lasts until closing
            self._session.workspace.remember_view({"plugin": self._picked, "picked": picked})
        self._follow()

    def _values_for(self, setup: Setup) -> dict[str, object]:
        """As it was last run on this tier, or else as its model was trained."""
        last = self._session.workspace.view_setting(f"parameters/{setup.name}", {})
        last = {name: value for name, value in last.items() if name in setup.parameters}
        is_for_it = setup.tier is None or last.get("tier") == setup.tier
        return {**setup.parameters, **(last if is_for_it else {})}

    def _remember(self, setup: Setup) -> None:
        choices = {"batch": self.batch_size.value(), f"parameters/{setup.name}": setup.parameters}
        self._session.workspace.remember_view(choices)

    def _show_model(self) -> None:
        plugin, model = installed().suggesters.get(self.plugin.currentData()), None
        self._learning.setVisible(bool(plugin and plugin.trains()))
        self.panel_button.setVisible(bool(plugin and plugin.panel_title))
        with suppress(WorkbenchError):
            model = self._as_in_form().model
        source = counted(len(model.recordings), "recording") if model else ""
        self._model.setText(f"Model {model.number}, from {source}" if model else "Not trained yet")

    def _reset_form(self) -> None:
        self._build_form({"tier": self._shown[1]} if self._shown else {})

    def _build_form(self, values: dict[str, object]) -> None:
        plugin = installed().suggesters.get(self.plugin.currentData())
        self.form = ParameterForm(parameters_of(plugin) if plugin else [], values)
        self.form.changed.connect(self._preview_soon.start)
        self._scroll.setWidget(self.form)
        self._preview_soon.start()

    def _update_preview(self) -> None:
        if not self.preview.isChecked():
            self._runner.end_preview()
            return
        with self._session.guarded():
            self._runner.preview(self.setup())
