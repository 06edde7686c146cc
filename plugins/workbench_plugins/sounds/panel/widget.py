"""The panel: the questions on the left, and the one being asked on the right."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QColor, QHideEvent, QKeyEvent, QPalette, QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QListWidget, QVBoxLayout, QWidget

from workbench.plugin import UNKNOWN, PanelHost
from workbench_plugins.sounds.panel.controls import (
    NameField,
    button,
    clock,
    plain_label,
    row,
    shrink_dock,
)
from workbench_plugins.sounds.panel.interview import Interview
from workbench_plugins.sounds.questions import WHAT_WAS_THAT, cause_of
from workbench_plugins.sounds.settings import PLACE_TIER

NOISE = "noise"
_KEYS = "Enter answers · Space replays · ↑ ↓ other questions · Tab place · Esc timeline"


class SoundsPanel(QWidget):
    def __init__(self, host: PanelHost) -> None:
        super().__init__()
        self._host = host
        self.interview = interview = Interview(host, self)
        self._shown: tuple[str | None, float] | None = None  # the sound that the fields are about
        self._denied = False  # "No" was the answer to it

        self.list = QListWidget()
        self.question, self.status, self.hint = plain_label(1.35), plain_label(), plain_label()
        self.name, self.place = NameField("Sound"), NameField("Place")
        self.place.setPlaceholderText("Where? (optional)")
        self.yes = button("Yes", "Confirm it (Enter)", self._confirm)
        self.no = button("No", "It was something else. Or just type its name", self._deny)
        self.save = button("Name it", "A new name becomes a new label (Enter)", self._submit)
        self.noise = button("Just noise", f"Label it '{NOISE}'", lambda: self._answer(NOISE))
        self.replay = button("Replay", "Hear it again (Space)", self._replay)
        self.skip = button("Skip", "Leave it for later (↓)", lambda: self._step(1))
        self.listen = button("Find sounds", "Learn from all labels, and search", self._listen)
        self.silent = QCheckBox("Silent mode")
        self.silent.setToolTip("Ask nothing, and suggest only what is sure")
        self._arrange()

        # Not at once: an edit is announced while the project is still busy with it.
        self._catch_up = QTimer(self, singleShot=True, interval=0)
        self._catch_up.timeout.connect(self._follow_project)
        host.on("edit", self._catch_up.start)
        host.on("recording", self._catch_up.start)
        host.on("close", self._catch_up.stop)
        host.on("theme", self._show)
        interview.changed.connect(self._show)
        self.list.clicked.connect(lambda index: self._go_to(index.row()))
        self.silent.toggled.connect(self._set_silent)
        self.name.textChanged.connect(self._show_buttons)
        self.name.textEdited.connect(lambda _: self._catch_up.start())
        for field in (self.name, self.place):
            field.returnPressed.connect(self._submit)
            field.installEventFilter(self)

    @property
    def settled(self) -> bool:
        return not (self._catch_up.isActive() or self.interview.run_is_due)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            QTimer.singleShot(0, self, self._open)

    def hideEvent(self, event: QHideEvent) -> None:
        self._host.highlight({})

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or not isinstance(watched, NameField):
            return False
        if event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self._step(1 if event.key() == Qt.Key.Key_Down else -1)
        elif event.key() == Qt.Key.Key_Space and not watched.text():
            self._replay()
        else:
            return False
        return True

    def _arrange(self) -> None:
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setUniformItemSizes(True)
        self.list.setMaximumWidth(16 * self.fontMetrics().height())
        self.silent.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        form = QVBoxLayout()
        form.addLayout(row(self.question, self.replay, self.skip))
        form.addLayout(row(self.name, self.place, self.yes, self.save, self.no, self.noise))
        form.addWidget(self.hint)
        form.addStretch()
        form.addLayout(row(self.status, self.silent, self.listen))
        whole = QHBoxLayout(self)
        whole.setContentsMargins(6, 4, 6, 4)
        whole.addWidget(self.list, stretch=1)
        whole.addLayout(form, stretch=3)
        self.setTabOrder(self.name, self.place)

    def _open(self) -> None:
        self._follow_project()
        self._take_focus()
        if (question := self.interview.current) and self._host.recording:
            self._host.go_to(self._host.recording, question.start_s, question.end_s)
        shrink_dock(self, 8 * self.fontMetrics().height())

    def _follow_project(self) -> None:
        # A retrained model must not take a question away in the middle of its answer.
        answering = self._shown and self._shown[0] == self._host.recording and self.name.entry
        if self.isVisible() and not answering:
            with self._host.guarded():
                self.interview.refresh()

    def _show(self) -> None:
        interview, question = self.interview, self.interview.current
        focused = any(part.hasFocus() for part in (self, self.name, self.place, self.listen))
        shown = (self._host.recording, question.start_s) if question else None
        is_new = shown != self._shown
        if is_new:
            self._shown, self._denied = shown, False
            self.name.clear()
            self.place.clear()
        if focused and not question:
            self.setFocus()  # so that one Enter too many sets nothing else off
        self.name.offer(interview.names(interview.tier))
        self.place.offer(interview.names(PLACE_TIER))
        for part in (self.list, self.name, self.place, self.noise, self.replay, self.skip):
            part.setVisible(question is not None)
        self.listen.setEnabled(interview.has_sound)
        self._show_texts()
        self._show_buttons()
        self._show_list()
        if focused and question and is_new:
            self.name.setFocus()
            self._replay()
        if self.isVisible():
            recording = self._host.recording or ""
            self._host.highlight({recording: [question[1:3]]} if question else {})

    def _show_texts(self) -> None:
        interview, question = self.interview, self.interview.current
        if question:
            cause = cause_of(question)
            title = WHAT_WAS_THAT if self._denied else question.reason.removesuffix(cause).strip()
            hint = cause or _KEYS
        elif not interview.has_sound:
            title = "No sound here"
            hint = "Open a recording with audio, or with a video that has it."
        elif interview.silent:
            title, hint = "Silent mode", "Nothing is asked. Only sure sounds are suggested."
        else:
            title, hint = "No questions", "Press Find sounds to go through this recording."
        self.question.setText(title)
        self.hint.setText(hint)
        guess = question.label if question and not self._denied else UNKNOWN
        prompt = "Its name" if guess == UNKNOWN else f"Its name (perhaps {guess})"
        self.name.setPlaceholderText("Or type another name" if self._is_yes_or_no else prompt)
        counts = f"{len(interview.questions)} to ask, {interview.recognised} recognised"
        self.status.setText(counts if interview.has_sound else "")
        self.status.setToolTip(interview.obstacle)
        if interview.obstacle:
            self.status.setText(f"{counts}. Retraining waits its turn")
        for label in (self.hint, self.status):
            palette = QPalette()
            palette.setColor(QPalette.ColorRole.WindowText, QColor(self._host.colours["faint"]))
            label.setPalette(palette)

    def _show_buttons(self) -> None:
        typed = bool(self.name.entry)
        confirming = self._is_yes_or_no and not typed
        self.yes.setVisible(confirming)
        self.no.setVisible(confirming)
        self.save.setVisible(self.interview.current is not None and not confirming)
        self.save.setEnabled(typed)

    def _show_list(self) -> None:
        questions, current = self.interview.questions, self.interview.current
        lines = [f"{clock(question.start_s)}  {question.reason}" for question in questions]
        if lines != [self.list.item(index).text() for index in range(self.list.count())]:
            self.list.clear()
            self.list.addItems(lines)
        self.list.setCurrentRow(questions.index(current) if current else -1)

    @property
    def _is_yes_or_no(self) -> bool:
        question = self.interview.current
        return bool(question and question.reason != WHAT_WAS_THAT and not self._denied)

    def _take_focus(self) -> None:
        (self.name if self.interview.current else self.listen).setFocus()

    def _submit(self) -> None:
        if self.name.entry:
            self._answer(self.name.entry)
        elif self._is_yes_or_no:
            self._confirm()
        else:
            self._host.say("Type the sound's name, or press ↓ to skip it.")
            self._take_focus()

    def _confirm(self) -> None:
        if self.interview.current:
            self._answer(self.interview.current.label)

    def _deny(self) -> None:
        self._denied = True
        self._show()
        self._take_focus()

    def _answer(self, name: str) -> None:
        self.name.setFocus()
        with self._host.guarded():
            self.interview.answer(name, self.place.entry)

    def _step(self, by: int) -> None:
        self._go_to(self.list.currentRow() + by)

    def _go_to(self, index: int) -> None:
        self.interview.choose(index)
        self._replay()

    def _replay(self) -> None:
        with self._host.guarded():
            self.interview.replay()
        if not self.place.hasFocus():
            self._take_focus()

    def _listen(self) -> None:
        self.setFocus()
        with self._host.guarded():
            self.interview.listen()

    def _set_silent(self, silent: bool) -> None:
        with self._host.guarded():
            self.interview.set_silent(silent)
