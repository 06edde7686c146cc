"""All of asking, as a front end drives it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from workbench.model.doubts import DOUBTFUL_BELOW
from workbench.model.errors import WorkbenchError
from workbench.model.labels import Suggestion
from workbench.project.live.asking.learning import Learner
from workbench.project.live.asking.options import AskingOptions
from workbench.project.live.asking.prompts import Prompts
from workbench.project.live.asking.questions import NO, SKIP, YES, Desk, Question
from workbench.project.live.asking.sounds import Sounds
from workbench.project.live.asking.stage import Stage
from workbench.project.live.asking.storing import store_answer
from workbench.project.live.asking.talking import Talk
from workbench.project.live.recorder import Recorder
from workbench.project.workspace import Workspace
from workbench.system.error_log import message_for


class Asker:
    """Call `tick` after each `catch_up`, and after `end` until it `is_done`. It never waits.

    What goes wrong in it becomes a notice, so the recording goes on.
    """

    def __init__(
        self, workspace: Workspace, recorder: Recorder, options: AskingOptions, apart: bool = True
    ) -> None:
        self._stage = stage = Stage(workspace, recorder, apart)
        self.desk = Desk(stage, options)
        self.is_done = False
        self.prompts: Prompts | None = None
        self.sounds: Sounds | None = None
        self._talk = Talk(stage, self.desk) if options.voice else None
        with self._noting():
            if options.prompts or options.gestures:
                self.prompts = Prompts(stage, self.desk, options)
        with self._noting():
            if options.sounds:
                self.sounds = Sounds(stage, self.desk, self._is_talk)
        self._parts: list[Prompts | Sounds] = [p for p in (self.prompts, self.sounds) if p]

    @property
    def question(self) -> Question | None:
        return self.desk.question

    @property
    def notices(self) -> list[str]:
        """All so far."""
        return self._stage.notices

    @property
    def left_s(self) -> float:
        return max(0.0, self.desk.closes_s - self._stage.now_s)

    @property
    def ago_s(self) -> float:
        """Since the end of what the question is about."""
        return max(0.0, self._stage.now_s - self.question.spans[-1][1]) if self.question else 0.0

    @property
    def is_starting(self) -> bool:
        return any(part.is_starting for part in self._parts)

    @property
    def learning(self) -> list[str]:
        """The plugins that are being trained."""
        return [learner.setup.name for learner in self._learners if learner.is_busy]

    def tick(self) -> None:
        stage = self._stage
        if self.is_done or stage.recording not in stage.workspace.recordings:
            self.close()
            return
        if self.question and (self.desk.silent or not self.left_s):
            self.skip("No answer")
        for learner in self._learners:
            learner.poll()
        for part in self._parts:
            with self._noting():
                part.poll()
        if not stage.has_ended:
            with self._noting():
                if self._talk and (said := self._talk.poll()):
                    self._take_spoken(said)
        elif all(each.is_done for each in self._parts) and all(e.is_done for e in self._learners):
            for part in self._parts:
                with self._noting():
                    part.finish()
            self.close()

    def answer(self, text: str, by: str = "") -> None:
        """One of the question's choices, or any name."""
        question, text = self.question, " ".join(text.split())
        if question is None or not text:
            return
        word = text.casefold()
        if question.guess and word == NO:
            names = tuple(name for name in question.names if name != question.guess)
            asked = replace(question, text=question.open_text, guess="", names=names, detail="")
            self.desk.ask_on(asked)
            return
        # Another case is a slip of the finger, not a new class.
        alike = (name for name in question.names if name.casefold() == word)
        name = text if text in question.names else next(alike, text)
        name = question.guess if question.guess and word == YES else name
        store_answer(self._stage, question.tier, question.spans, name, by)
        self.desk.question = None
        self.desk.tell(question.spans[0][0], f"{name} (answered{f' by {by}' if by else ''})")
        question.on_answer()

    def skip(self, why: str = "Skipped") -> None:
        if question := self.question:
            self.desk.question = None
            self.desk.tell(question.spans[0][0], why)

    def end(self) -> None:
        """Nothing more is asked. The last seconds are gone through, and the answers learned."""
        self._stage.has_ended = True
        self.skip("No answer")

    def close(self) -> None:
        """At once, whatever is under way."""
        self.is_done, self.desk.question = True, None
        self._stage.close()

    @property
    def _learners(self) -> list[Learner]:
        return [learner for part in self._parts for learner in part.learners]

    def _is_talk(self, start_s: float, end_s: float) -> bool:
        return bool(self._talk and self._talk.is_talk(start_s, end_s))

    def _take_spoken(self, said: Suggestion) -> None:
        """Words that are unsure, as a new name always is, are asked back."""
        question, is_sure = self.question, said.confidence >= DOUBTFUL_BELOW
        if question is None:
            return
        if said.label == SKIP:
            if is_sure:
                self.skip()
        elif is_sure:
            self.answer(said.label, "voice")
        elif not question.guess and said.label.casefold() not in (YES, NO):
            text, open_text = f"Did you say {said.label}?", question.open_text or question.text
            self.desk.ask_on(replace(question, text=text, guess=said.label, open_text=open_text))

    @contextmanager
    def _noting(self) -> Iterator[None]:
        try:
            yield
        except (WorkbenchError, OSError) as error:
            self._stage.note(message_for(error))
