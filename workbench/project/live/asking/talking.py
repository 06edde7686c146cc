"""Speaking the questions, and hearing the answers."""

from __future__ import annotations

import math
from collections import deque
from concurrent.futures import Future
from dataclasses import replace

from workbench.model.errors import WorkbenchError
from workbench.model.labels import Suggestion
from workbench.project.cohorts.processes import cores
from workbench.project.learning.plugin_setup import Setup
from workbench.project.live.asking.listening import Onlooker
from workbench.project.live.asking.questions import SKIP, Desk, Question
from workbench.project.live.asking.stage import Stage
from workbench.system import speaking
from workbench.system.error_log import message_for

_ECHO_S = 0.3  # the loudspeaker's delay, and the room's
_ANSWER_WITHIN_S = 8.0
_ENDED_S = 0.5  # of quiet after an answer
_STEP_S = 0.5
_LOAD_S = 900.0  # the model may have to be fetched


class Talk:
    """It only listens after a question, and never while the program speaks."""

    def __init__(self, stage: Stage, desk: Desk) -> None:
        self._stage, self._desk = stage, desk
        self._question: Question | None = None
        self._speech: Future[None] | None = None
        self._spans: deque[list[float]] = deque(maxlen=20)  # of talk; the last may be open
        self._from_s = math.inf  # of the listening
        self._can_speak = speaking.can_speak()
        if not self._can_speak:
            stage.note(
                "This computer has no voice, so questions are only shown. On Linux, install "
                "espeak-ng."
            )
        self.listener: Onlooker | None = None
        try:
            setup = Setup.of(stage.workspace, "voice", {"answers": SKIP})
        except WorkbenchError as error:
            stage.note(str(error))
        else:
            start = stage.worker(_LOAD_S, max(1, cores() // 2))
            self.listener = Onlooker(stage, setup, _STEP_S, start)
            self.listener.only_from_s = True

    def is_talk(self, start_s: float, end_s: float) -> bool:
        return any(start_s < last_s and end_s > first_s for first_s, last_s in self._spans)

    def poll(self) -> Suggestion | None:
        """What was said to the open question, if anything."""
        question, now_s = self._desk.question, self._stage.now_s
        if self._speech and self._speech.done():
            if error := self._speech.exception():
                self._stage.note(f"{message_for(error)} Questions are only shown.")
                self._can_speak = False
            self._speech = None
            self._listen_from(now_s + _ECHO_S)
        if not self._speech and not _is_same(question, self._question):
            self._turn_to(question)
        return self._heard(question if _is_same(question, self._question) else None)

    def _turn_to(self, question: Question | None) -> None:
        now_s, self._question, self._from_s = self._stage.now_s, question, math.inf
        if self._spans:
            self._spans[-1][1] = min(self._spans[-1][1], now_s + _ECHO_S)
        if question is None:
            return
        self._spans.append([now_s, math.inf])
        if self._can_speak:
            self._speech = speaking.speak(question.text)
        else:
            self._listen_from(now_s)

    def _listen_from(self, from_s: float) -> None:
        listener, question = self.listener, self._question
        listens = listener is not None and not listener.trouble
        self._spans[-1][1] = from_s + _ANSWER_WITHIN_S * listens
        if listener and question:
            words = [*question.choices, *question.names, SKIP, *["*"] * (not question.guess)]
            answers = ", ".join(dict.fromkeys(word for word in words if "," not in word))
            parameters = listener.setup.parameters | {"answers": answers}
            listener.setup = replace(listener.setup, parameters=parameters)
            listener.from_s = self._from_s = from_s

    def _heard(self, question: Question | None) -> Suggestion | None:
        if (listener := self.listener) is None:
            return None
        until_s = self._from_s + _ANSWER_WITHIN_S + _ENDED_S
        is_cold = math.isinf(listener.heard_s) and math.isinf(self._from_s)
        is_time = self._from_s + _ENDED_S < self._stage.now_s and listener.heard_s < until_s
        if is_cold:  # one step on next to nothing loads the model, or says what is missing
            listener.from_s = self._stage.now_s - _STEP_S
        for said in listener.poll(wanted=is_cold or bool(question and is_time)):
            is_new = said.start_s >= self._from_s - _ECHO_S and said.end_s > self._from_s
            if question and is_new and said.end_s <= listener.heard_s - _ENDED_S:
                listener.from_s = self._from_s = said.end_s + _ECHO_S
                self._spans[-1][1] = max(self._spans[-1][1], self._from_s + _ANSWER_WITHIN_S)
                return said
        return None


def _is_same(one: Question | None, other: Question | None) -> bool:
    """Only its small print may have changed."""
    return (one and (one.text, one.spans)) == (other and (other.text, other.spans))
