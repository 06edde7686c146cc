"""Updating the newest model for one subject."""

from __future__ import annotations

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from workbench.gui.dialogs.project_dialog import ProjectDialog
from workbench.gui.session import Session
from workbench.gui.widgets.controls import button, choice, text_label
from workbench.gui.widgets.layouts import Stretch, form, vbox
from workbench.model.errors import WorkbenchError
from workbench.model.recording import ModelRecord
from workbench.project.learning.models import commit_model, models_of
from workbench.project.learning.personalising import (
    LABELS,
    LEAST_CONFIDENCE,
    PREDICTIONS,
    WHICH_UPDATE,
    Personalising,
    personal_subjects,
)
from workbench.project.learning.plugin_setup import Setup

_INTRODUCTION = (
    "Updates a copy of the model for one subject, whose recordings then get their suggestions "
    "from it. Everyone else keeps the general model. Predictions never become labels."
)


def confidence_box() -> QDoubleSpinBox:
    box = QDoubleSpinBox(minimum=0, maximum=1, singleStep=0.05, value=LEAST_CONFIDENCE)
    box.setToolTip("Predictions with less confidence are not learned from.")
    return box


class PersonaliseDialog(ProjectDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        workspace, here = session.workspace, session.recording
        subjects = sorted({r.subject for r in workspace.recordings.values() if r.subject})
        if not subjects:
            raise WorkbenchError("No recording has a subject. Give them subjects first.")
        if not (models := sorted(models_of(workspace), key=lambda model: -model.created)):
            raise WorkbenchError(f"There is no model to personalise. Train one. {WHICH_UPDATE}")
        super().__init__(parent, session, "Personalise a model")
        self.model = choice([])
        for key in dict.fromkeys((m.plugin, m.parameters.get("tier")) for m in models):
            self.model.addItem(" for ".join(filter(None, key)), key)
        self.subject = choice(subjects, here.subject if here else "")
        self.source, self.confidence = choice((LABELS, PREDICTIONS)), confidence_box()
        self.state, self._personal = text_label(), list[str]()
        self.start = button("Personalise", lambda: self.attempt(self._personalise))
        self.forget = button("Back to the general model", lambda: self.attempt(self._forget))
        fields = form(
            ("Model", self.model),
            ("Subject", self.subject),
            ("Learn from", self.source),
            ("Least confidence", self.confidence),
        )
        top, footer = text_label(_INTRODUCTION), self.footer(self.start, self.forget)
        vbox(top, fields, Stretch(self.state), self.problem, footer, on=self)
        self.start.setDefault(True)
        self.model.currentIndexChanged.connect(lambda: self.attempt(self._describe))
        for changed in (
            self.subject.currentIndexChanged,
            self.source.currentIndexChanged,
            self.busy_changed,
        ):
            changed.connect(self._enable)
        self.attempt(self._describe)
        self.resize(560, 320)

    def _setup(self) -> Setup:
        plugin, tier = self.model.currentData()
        return Setup.of(self.session.workspace, plugin, {"tier": tier} if tier else {})

    def _describe(self) -> None:
        setup = self._setup()
        self._personal = personal_subjects(self.session.workspace, setup)
        self.state.setText(f"{setup.model.title}: {setup.model.summary}" if setup.model else "")
        self._enable()

    def _enable(self) -> None:
        idle = not self.worker.busy
        self.start.setEnabled(idle)
        self.forget.setEnabled(idle and self.subject.currentData() in self._personal)
        self.confidence.setEnabled(self.source.currentData() == PREDICTIONS)

    def _personalise(self) -> None:
        chosen = self.subject.currentData(), self.source.currentData(), self.confidence.value()
        self._run(Personalising.of(self.session.workspace, self._setup(), *chosen))

    def _forget(self) -> None:
        subject = self.subject.currentData()
        self._run(Personalising.forgetting(self.session.workspace, self._setup(), subject))

    def _run(self, work: Personalising) -> None:
        self.session.require_idle()  # a training that ends later would not hold this update

        def store(model: ModelRecord) -> None:
            commit_model(self.session.workspace, model)
            self._describe()
            hint = f"Suggest again to use it for {work.subject}."
            self.state.setText(f"{self.state.text()}\n\n{hint}")

        self.work(work.fit, lambda model: self.attempt(lambda: store(model)))
