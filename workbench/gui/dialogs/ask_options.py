"""The part of the record dialog that says what to ask about."""

from __future__ import annotations

from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QSpinBox, QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.controls import drop_down, text_label, tick_box
from workbench.gui.widgets.layouts import Stretch, hbox, vbox
from workbench.gui.widgets.number_boxes import name_lowest
from workbench.model import gait
from workbench.project.live.asking.options import AskingOptions


class AskOptions(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._workspace = workspace = session.workspace
        last = AskingOptions.remembered(workspace)
        self.timer = tick_box("Prompt every", last.timer, "Ask what the person is doing")
        self.every = QDoubleSpinBox(decimals=0, minimum=10, maximum=86_400, suffix=" s")
        self.every.setValue(last.every_s)
        self.on_change = tick_box("Prompt when the activity changes", last.on_change)
        self.sounds = tick_box("Name sounds", last.sounds, "As they end. Doubts become questions")
        self.gestures = tick_box("Name gestures", last.gestures, "Also those that answer nothing")
        self.voice = tick_box("Voice", last.voice, "Speak the questions, and hear the answers")
        self.silent = tick_box("Silent mode", last.silent, "Ask nothing. Only suggest")
        self.per_hour = QSpinBox(maximum=3600, prefix="At most ", suffix=" an hour")
        name_lowest(self.per_hour, "No limit on questions")
        self.per_hour.setToolTip("How many questions may be asked")
        self.per_hour.setValue(last.per_hour)
        offline = workspace.view_setting("parameters/gestures", {})
        self.answers = QLineEdit(last.answers or offline.get("answers", ""))
        self.answers.setPlaceholderText("flick=walking, twist=sitting")
        self.answers.setCursorPosition(0)
        tiers = (
            t.name for t in workspace.scheme.tiers if not (t.points or gait.is_foot_tier(t.name))
        )
        self.tier = drop_down(tiers, editable=True)
        self.tier.setCurrentText(last.tier or offline.get("answer_tier", "answer"))
        self.tier.setMinimumContentsLength(12)
        self.tier.setSizeAdjustPolicy(self.tier.SizeAdjustPolicy.AdjustToContents)
        self.tier.setToolTip("The tier that the answers to prompts go on")
        self._meanings = QWidget()
        titles = text_label("Gestures mean", wrap=False), text_label("on tier", wrap=False)
        flush = 0, 0, 0, 0
        hbox(
            titles[0], Stretch(self.answers), titles[1], self.tier, on=self._meanings, margins=flush
        )
        vbox(
            hbox(self.timer, self.every, self.on_change, Stretch(None)),
            self._meanings,
            hbox(self.sounds, self.gestures, self.voice, self.silent, Stretch(None), self.per_hour),
            on=self,
            margins=flush,
        )
        for box in (self.timer, self.on_change, self.sounds):
            box.toggled.connect(self._enable)
        self._enable()

    @property
    def options(self) -> AskingOptions:
        return AskingOptions(
            self.timer.isChecked(),
            self.every.value(),
            self.on_change.isChecked(),
            self.gestures.isChecked(),
            self.sounds.isChecked(),
            self.voice.isChecked(),
            self.silent.isChecked(),
            self.per_hour.value(),
            self.answers.text(),
            self.tier.currentText(),
        )

    def remember(self) -> None:
        self.options.remember(self._workspace)

    def _enable(self) -> None:
        options = self.options
        self.every.setEnabled(options.timer)
        self._meanings.setEnabled(options.prompts)
        for part in (self.voice, self.silent, self.per_hour):
            part.setEnabled(options.prompts or options.sounds)
