"""The open recording's questions, the answers to them, and the retraining that follows."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.plugin import UNKNOWN, PanelHost, Suggestion, WorkbenchError
from workbench_plugins.sounds.questions import is_question
from workbench_plugins.sounds.settings import NAME, PLACE_TIER, SoundSettings

_RETRAIN_AFTER_MS = 400  # quick answers share one training


class Interview(QObject):
    changed = Signal()

    def __init__(self, host: PanelHost, parent: QObject) -> None:
        super().__init__(parent)
        self.host = host
        self.questions: list[Suggestion] = []
        self.current: Suggestion | None = None
        self.recognised = 0  # suggestions that wait without a question
        self.has_sound = self.silent = False
        self.obstacle = ""  # why the run that is due has not started
        self._recording: str | None = None
        self._tier: str | None = None  # as the questions show it
        self._due: dict[str, None] = {}  # recordings to suggest for anew
        self._run_soon = QTimer(self, singleShot=True, interval=_RETRAIN_AFTER_MS)
        self._run_soon.timeout.connect(self._run)
        host.on("close", self._run_soon.stop)

    @property
    def tier(self) -> str:
        return self._tier or SoundSettings.tier

    @property
    def run_is_due(self) -> bool:
        return bool(self._due)

    def names(self, tier: str) -> list[str]:
        return sorted(set(self.host.project.colours(tier)) - {UNKNOWN})

    def refresh(self) -> None:
        """Stay with the same sound if it is still in question, or else go to the next."""
        project, recording = self.host.project, self.host.recording
        at_s = self.current.start_s if self.current and recording == self._recording else -1e18
        self._recording = recording
        self.has_sound = bool(recording and project.data(recording).sounds)
        waiting = project.suggestions(recording) if self.has_sound else []
        asked = sorted(filter(is_question, waiting), key=lambda question: question.start_s)
        self._tier = asked[0].tier if asked else self._tier
        self.recognised = sum(s.tier == self.tier and not is_question(s) for s in waiting)
        self.questions = [] if self.silent else asked
        later = (question for question in self.questions if question.end_s > at_s)
        self.current = next(later, next(iter(self.questions), None))
        self.changed.emit()

    def choose(self, index: int) -> None:
        if self.questions:
            self.current = self.questions[index % len(self.questions)]
            self.changed.emit()

    def replay(self) -> None:
        if self.current and self._recording:
            self.host.play(self._recording, self.current.start_s, self.current.end_s)

    def answer(self, name: str, place: str) -> None:
        question, project, recording = self.current, self.host.project, self._recording
        if question is None or recording is None:
            return
        span = question.start_s, question.end_s
        if place:
            project.draw(recording, PLACE_TIER, *span, self._as_spelled(PLACE_TIER, place))
        name = self._as_spelled(question.tier, name)
        # Accepting goes by time, so it would take along what waits on other tiers.
        beside = [s for s in project.suggestions(recording) if s[1] < span[1] and s[2] > span[0]]
        if [s[:4] for s in beside] == [(question.tier, *span, name)]:
            project.accept(recording, *span)
        else:
            project.draw(recording, question.tier, *span, name)
        self.listen()

    def listen(self) -> None:
        """Learn from all labels so far, and go through the open recording again."""
        if self._recording and self.has_sound:
            self._due[self._recording] = None
            self._run_soon.start()
        self.refresh()

    def set_silent(self, silent: bool) -> None:
        self.silent = silent
        if silent and not self._has_examples():
            self.refresh()
        else:
            self.listen()

    def _as_spelled(self, tier: str, name: str) -> str:
        """Another case is a slip of the finger, not a new class."""
        known = self.names(tier)
        alike = (each for each in known if each.casefold() == name.casefold())
        return name if name in known else next(alike, name)

    def _has_examples(self) -> bool:
        project = self.host.project
        recordings = filter(None, (self._recording, *project.recordings))
        return any(i.label != UNKNOWN for r in recordings for i in project.labels(r, self.tier))

    def _run(self) -> None:
        parameters: dict[str, Any] = {"silent": self.silent}
        if self._tier:  # otherwise, it is the newest model's
            parameters["tier"] = self._tier
        try:
            if recordings := [name for name in self._due if name in self.host.project.recordings]:
                self.host.run(NAME, parameters, recordings, self._has_examples())
        except WorkbenchError as error:  # the window runs one job at a time
            self.obstacle = str(error)
            self._run_soon.start()
        else:
            self._due, self.obstacle = {}, ""
        self.changed.emit()
