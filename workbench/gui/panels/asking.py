"""The question of the moment while a recording runs, and what has been found and answered."""

from __future__ import annotations

import math
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QGridLayout, QLineEdit, QListWidget, QSizePolicy, QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.controls import button, menu_text, text_label, tick_box, tooltip
from workbench.gui.widgets.layouts import Stretch, hbox, vbox
from workbench.model.spans import merged
from workbench.project.live.asking.asker import Asker
from workbench.project.live.asking.options import AskingOptions
from workbench.project.live.asking.questions import Question
from workbench.project.live.recorder import Recorder

_BUTTONS = 9
_BUTTON_EMS = 13
_JUST_NOW_S = 4  # after that, "that" may be taken for a later sound


class AskPanel(QWidget):
    wants_attention = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.asker: Asker | None = None
        self._shown: Question | None = None
        self._recording = ""
        self._notices = self._happened = 0
        self.question, self.detail = text_label(scale=1.35), text_label(faint=True)
        self.status, self.notice = text_label(faint=True), text_label()
        self.choices = [button("", partial(self._choose, index)) for index in range(_BUTTONS)]
        self.name = QLineEdit(placeholderText="Or type a name (Alt+N)")
        self.skip = button("Skip (Alt+0)", self._skip)
        self.silent = tick_box("Silent mode", tip="Ask nothing. Doubts wait in the review list")
        self.happenings = QListWidget()
        actions = [self.skip.click, *(choice.click for choice in self.choices)]
        self._keys = [QShortcut(f"Alt+{key}", self, action) for key, action in enumerate(actions)]
        self._keys.append(QShortcut("Alt+N", self, self._type))
        self._grid = QGridLayout()
        self._arrange()
        self._after_end = QTimer(self, interval=50)
        self._after_end.timeout.connect(self.tick)
        self.name.returnPressed.connect(lambda: self._answer(self.name.text()))
        self.name.textEdited.connect(self._hold)
        self.silent.toggled.connect(self._set_silent)
        session.closing.connect(self._drop)
        self._show_question(None)
        self._show_state()

    def begin(self, recorder: Recorder) -> None:
        self._drop()
        options = AskingOptions.remembered(self._session.workspace)
        self._notices = self._happened = 0
        self._recording = recorder.recording.name
        self.happenings.clear()
        self.notice.hide()
        self.silent.setChecked(options.silent)
        if options.is_on:
            self.asker = Asker(self._session.workspace, recorder, options)
            self.wants_attention.emit()
        self._show()

    def tick(self) -> None:
        if self.asker:
            self.asker.tick()
            self._show()
            if self.asker.is_done:
                self._drop()
                self._show_state()

    def end(self) -> None:
        """The last findings and the last training come in afterwards, by themselves."""
        if self.asker:
            self.asker.end()
            self._after_end.start()
            self._show()

    def _arrange(self) -> None:
        for part in (*self.choices, self.skip, self.silent, self.happenings):
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # label keys go on working
        self.name.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        for choice in self.choices:
            choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for key in self._keys:
            key.setContext(Qt.ShortcutContext.ApplicationShortcut)
        self.happenings.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.happenings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.happenings.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.notice.hide()
        vbox(
            self.question,
            self.detail,
            self._grid,
            hbox(Stretch(self.name), self.skip),
            hbox(Stretch(self.status), self.silent),
            self.notice,
            Stretch(self.happenings),
            on=self,
            margins=(6, 4, 6, 4),
        )

    def _drop(self) -> None:
        self._after_end.stop()
        if self.asker:
            self.asker.close()
        self.asker = None

    def _show(self) -> None:
        if (asker := self.asker) is None:
            self._show_state()
            return
        if asker.question is not self._shown:
            self._show_question(asker.question)
        for notice in asker.notices[self._notices :]:
            self._session.warned.emit(notice)
            self.notice.setText("\n".join(f"⚠ {text}" for text in asker.notices[-2:]))
            self.notice.show()
        if asker.desk.happened != self._happened:
            self.happenings.clear()
            self.happenings.addItems(
                [
                    f"{int(at_s // 60)}:{int(at_s % 60):02}  {text}"
                    for at_s, text in reversed(asker.desk.happenings)
                ]
            )
        self._notices, self._happened = len(asker.notices), asker.desk.happened
        self._show_state()

    def _show_question(self, question: Question | None) -> None:
        before, self._shown = self._shown, question
        if not (before and question and before.spans == question.spans):
            self.name.clear()
        if question is None and self.name.hasFocus():
            self.name.clearFocus()
        choices = question.choices if question else ()
        columns = max(1, self.width() // (_BUTTON_EMS * self.fontMetrics().height()))
        for index, choice in enumerate(self.choices):
            self._grid.addWidget(choice, *divmod(index, columns))
            choice.setVisible(index < len(choices))
            if question and index < len(choices):
                title = question.titled(choices[index])
                choice.setText(menu_text(f"{index + 1}  {title}"))
                choice.setToolTip(tooltip(f"{title} (Alt+{index + 1})"))
        for part in (self.name, self.skip):
            part.setVisible(question is not None)
        ways = "Make the gesture, click" if question and question.gestures else "Click"
        self.detail.setText(
            f"{question.detail} {ways}, or press Alt and the number.".strip() if question else ""
        )
        self.detail.setVisible(question is not None)
        self._session.set_highlights(
            self, {self._recording: merged(*question.spans)} if question else {}
        )
        if question:
            self.wants_attention.emit()

    def _show_state(self) -> None:
        asker, status = self.asker, ""
        if asker is None:
            title, status = "No questions", "Choose what to ask about when you start a recording."
        elif asker.question:
            title, status = asker.question.text, f"{math.ceil(asker.left_s)} s left"
            if asker.ago_s >= _JUST_NOW_S:
                title += f" ({asker.ago_s:.0f} s ago)"
        elif asker.sounds and asker.sounds.hearing:
            last = asker.sounds.hearing[-1]
            title = f"Heard: {last.label}" + "?" * bool(last.reason)
        elif self._after_end.isActive():
            title = "Finishing"
        elif asker.is_starting:
            title, status = "Getting ready", "Loading the model…"
        elif asker.desk.silent:
            title = "Silent mode"
        elif asker.desk.is_at_limit:
            title = "No more questions for now"
        else:
            title = "Listening" if asker.sounds else "No question just now"
        if asker and asker.learning and not asker.question:
            status = f"Training {' and '.join(asker.learning)}…"
        self.question.setText(title)
        self.status.setText(status)
        self.silent.setEnabled(asker is not None)
        # Also between questions, or an answer that comes just too late would be a label's key.
        for key in self._keys:
            key.setEnabled(asker is not None)

    def _choose(self, index: int) -> None:
        if self._shown and index < len(self._shown.choices):
            self._answer(self._shown.choices[index])

    def _answer(self, text: str) -> None:
        if self.asker:
            with self._session.guarded():
                self.asker.answer(text)
                self.name.clear()
            self._show()

    def _skip(self) -> None:
        if self.asker:
            self.asker.skip()
            self._show()

    def _type(self) -> None:
        if self._shown:
            self.name.setFocus()
            self._hold()

    def _hold(self) -> None:
        if self.asker:
            self.asker.desk.hold()

    def _set_silent(self, silent: bool) -> None:
        if self.asker:
            self.asker.desk.silent = silent
