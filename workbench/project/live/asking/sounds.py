"""Sounds, named as they end or asked about."""

from __future__ import annotations

from collections.abc import Callable

from workbench.model.gait import UNKNOWN
from workbench.model.labels import Suggestion
from workbench.project.live.asking.learning import Learner, newest_setup
from workbench.project.live.asking.listening import Listener
from workbench.project.live.asking.questions import Desk, Question, names_on
from workbench.project.live.asking.stage import Stage
from workbench.project.live.asking.storing import GrowingRun

_WHAT = "What was that?"
_FRESH_S = 5.0  # after that, nobody knows which sound "that" was
_HOW = (
    "There is no sound model yet, so every sound is asked about. It learns from your answers, and "
    "names a sound by itself from three examples on."
)


class Sounds:
    """`is_talk` says whether a span holds the program's speech, or an answer to it."""

    def __init__(self, stage: Stage, desk: Desk, is_talk: Callable[[float, float], bool]) -> None:
        self._stage, self._desk, self._is_talk = stage, desk, is_talk
        # In silent mode too, what is doubtful is kept for the review list.
        setup = newest_setup(stage.workspace, "sounds", {"silent": False})
        self.learners = [Learner(stage, setup, _HOW)]
        self.listener, self._run = Listener(stage, setup), GrowingRun(stage)
        self._is_first = self.learners[0].is_starting
        self._unsettled: list[Suggestion] = []

    @property
    def is_done(self) -> bool:
        return self.listener.is_done

    @property
    def is_starting(self) -> bool:
        return self._is_first or self.listener.is_cold

    @property
    def hearing(self) -> list[Suggestion]:
        """What has just ended, and may yet go on."""
        return self._without_talk(self.listener.unsettled)

    def poll(self) -> None:
        listener, (learner,) = self.listener, self.learners
        listener.setup = learner.setup
        self._is_first &= learner.is_starting  # the examples that exist spare many questions
        if self._is_first:
            return
        found = self._without_talk(listener.poll())
        # A sound that goes on is not reported until it ends again. Its start stays on show.
        lingering = [each for each in self._unsettled if each.start_s >= listener.from_s]
        self._unsettled = self._without_talk(listener.unsettled or lingering)
        self._run.add(listener.used, found, self._unsettled)
        self._desk.tell_found(found)
        doubtful = [each for each in found if each.reason]
        is_fresh = doubtful and found[-1].end_s > self._stage.now_s - _FRESH_S
        if is_fresh and not self._desk.question and self._desk.may_ask():
            self._ask(_last_sound(found))

    def finish(self) -> None:
        self._run.add(self.listener.used, [])

    def _without_talk(self, sounds: list[Suggestion]) -> list[Suggestion]:
        return [each for each in sounds if not self._is_talk(each.start_s, each.end_s)]

    def _ask(self, parts: list[Suggestion]) -> None:
        if not (parts := [part for part in parts if part.reason]):
            return
        last = parts[-1]
        text, (learner,) = f"Was that {last.label}?", self.learners
        guess = last.label if last.reason.startswith(text) else ""
        names = names_on(self._stage, last.tier, [last.label] * (last.label != UNKNOWN))
        self._desk.ask(
            Question(
                text if guess else _WHAT,
                last.tier,
                tuple((part.start_s, part.end_s) for part in parts),
                names,
                learner.teach,
                guess,
                _WHAT,
                last.reason.removeprefix(text).removeprefix(_WHAT).strip(),
            )
        )


def _last_sound(found: list[Suggestion]) -> list[Suggestion]:
    """A long one comes in parts, and one answer names them all."""
    first = len(found) - 1
    while first and found[first - 1].end_s >= found[first].start_s - 1e-5:
        first -= 1
    return found[first:]
