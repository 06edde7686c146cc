"""Prompts, on a timer or on a change of activity, and the gestures that answer them."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any

from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.labels import Label, Suggestion, tick
from workbench.project.learning.models import models_of
from workbench.project.learning.plugin_setup import Setup
from workbench.project.live.asking.changes import Changes
from workbench.project.live.asking.learning import Learner, newest_setup
from workbench.project.live.asking.listening import HANG_S, Listener
from workbench.project.live.asking.options import AskingOptions
from workbench.project.live.asking.questions import Desk, Question, names_on
from workbench.project.live.asking.stage import Stage
from workbench.project.live.asking.storing import GrowingRun, cut_off, store_answer, store_prompt
from workbench.project.workspace import Workspace

_TEXT = "What are you doing?"
_PROMPT, _AGAIN, _UNANSWERED = "prompt", "again", "unanswered"  # as `gestures` has them
_OF_ANSWERS = ("answers", "wait_s", "before_s", "after_s", "answer_tier")
_HOLD_S = 8.0  # for which a new activity must last
_EARLY_S = 0.5
_GESTURE_S = 5.0  # to make one, and to recognise it
_STALE_S = 30.0  # a change that could not be asked about by then is let go


def gesture_setup(workspace: Workspace, options: AskingOptions) -> Setup:
    """As the Suggest panel last ran it, but for what the options say."""
    last = workspace.view_setting("parameters/gestures", {})
    settings: dict[str, Any] = {key: last[key] for key in _OF_ANSWERS if key in last}
    given = {"answers": options.answers.strip(), "answer_tier": options.tier.strip()}
    settings |= {key: value for key, value in given.items() if value}
    setup = newest_setup(workspace, "gestures", settings)
    own = setup.parameters
    own = own | {"prompts": own["prompts"] or _PROMPT, "spans": ""}
    tier = own["answer_tier"]
    found = workspace.scheme.find(tier)
    if tier in (own["tier"], own["prompts"]) or gait.is_foot_tier(tier) or (found and found.points):
        raise WorkbenchError(f"Answers cannot go on '{tier}'. Choose another tier for them.")
    return replace(setup, parameters=own)


class Prompts:
    def __init__(self, stage: Stage, desk: Desk, options: AskingOptions) -> None:
        self._stage, self._desk, self._options = stage, desk, options
        setup = gesture_setup(stage.workspace, options)
        self._own = own = setup.parameters
        how = (
            f"There is no gesture model. Label three examples each of two or more gestures on the "
            f"tier '{own['tier']}', and record again."
        ) + " Until then, answer by hand." * options.prompts
        start = stage.worker(HANG_S)  # it is only trained before it listens, so one will do
        self.learners = [Learner(stage, setup, how, start)]
        self.listener, self._run = Listener(stage, setup, start=start), GrowingRun(stage)
        self._reach_s = own["before_s"] + own["after_s"]
        self._every_s = max(options.every_s, self._reach_s, 1.0)
        if options.timer and self._every_s > options.every_s:
            stage.note(f"Prompts come every {self._every_s:g} s, since an answer is that long.")
        self._due_s = self._every_s if options.timer else math.inf
        self._changes: Changes | None = None
        self._changed_s = self._asked_s = -math.inf
        self._tries: list[Label] = []  # of the prompt for which a gesture may still come
        self._unanswered: list[Suggestion] = []
        self._is_open = False
        self._watch_activity()

    @property
    def is_done(self) -> bool:
        return self.listener.is_done and not self._is_open

    @property
    def is_starting(self) -> bool:
        """No gesture could be told yet, though soon one can."""
        (learner, *_), listener = self.learners, self.listener
        return learner.is_starting or bool(learner.setup.model and listener.is_cold)

    def poll(self) -> None:
        if self._changes and not self._stage.has_ended:
            if self._changes.classifier:
                self._changes.classifier.setup = self.learners[1].setup
            if self._changes.poll():
                self._changed_s = self._stage.now_s
        self._listen()
        if self._is_open and not self._question:
            self._close()
        self._ask_if_due()

    def finish(self) -> None:
        if math.isfinite(self._asked_s):
            cut_off(self._stage, self._own["answer_tier"], self._span)

    @property
    def _span(self) -> tuple[float, float]:
        """As `gestures` has it offline. Live prompts are too far apart to share any time."""
        start_s = max(self._asked_s - self._own["before_s"], 0.0)
        return tick(start_s), tick(self._asked_s + self._own["after_s"])

    @property
    def _question(self) -> Question | None:
        question = self._desk.question
        return question if question and question.on_answer == self._answered else None

    def _watch_activity(self) -> None:
        workspace, classifier = self._stage.workspace, None
        if models_of(workspace, "classifier"):
            classifier = Setup.of(workspace, "classifier", {})
            self.learners.append(Learner(self._stage, classifier))
        if self._options.on_change:  # it waits until its answer lies within the new activity
            self._changes = Changes(self._stage, classifier, max(_HOLD_S, self._own["before_s"]))

    def _ask_if_due(self) -> None:
        now_s, desk = self._stage.now_s, self._desk
        is_due = now_s >= self._due_s or now_s < self._changed_s + _STALE_S
        if not is_due or self.is_starting or now_s < self._asked_s + self._reach_s:
            return
        if desk.question:  # somebody may be answering it
            return
        if now_s >= self._due_s:
            self._due_s = (now_s // self._every_s + 1) * self._every_s
        self._changed_s = -math.inf
        if not desk.may_ask():
            return
        self._try(_PROMPT)
        self._asked_s, self._is_open = self._tries[0].start_s, True
        if not self._options.gestures:
            self.listener.from_s = max(self.listener.from_s, now_s - _EARLY_S)
        tier, meanings = self._own["answer_tier"], self._meanings()
        names = names_on(self._stage, tier, meanings)
        gestures = meanings if self.listener.setup.model and not self.listener.trouble else {}
        desk.ask(Question(_TEXT, tier, (self._span,), names, self._answered, gestures=gestures))
        # It leaves time for a gesture however long the wait is, and else makes way for the next.
        least_s = now_s + self._own["wait_s"] + _GESTURE_S
        desk.closes_s = max(least_s, min(desk.closes_s, self._due_s))

    def _try(self, text: str) -> None:
        tier, now_s = self._own["prompts"], tick(self._stage.now_s)
        store_prompt(self._stage, tier, now_s, text)
        self._tries.append(Label(tier, now_s, now_s, text))

    def _listen(self) -> None:
        listener, stage = self.listener, self._stage
        listener.setup = self.learners[0].setup
        is_cold = math.isinf(listener.heard_s) and not stage.has_ended
        wanted = bool(listener.setup.model and (self._tries or self._options.gestures or is_cold))
        found = listener.poll(self._tries, wanted)
        gestures = [each for each in found if each.tier == self._own["tier"]]
        if self._options.gestures:
            self._desk.tell_found(gestures)
        self._run.add(listener.used, gestures if self._options.gestures or self._tries else [])
        for each in found:
            is_ours = each.tier != self._own["tier"] and each.end_s == self._span[1]
            if is_ours and self._tries and (question := self._question):
                self._take(each._replace(start_s=self._span[0]), question)

    def _take(self, said: Suggestion, question: Question) -> None:
        desk = self._desk
        if said.label != _UNANSWERED:
            self._run.add(self.listener.used, [said])
            store_answer(self._stage, said.tier, question.spans, said.label, "gesture")
            desk.tell(said.start_s, f"{said.label} (answered by gesture)")
            desk.question = None
            self._answered()
            return
        self._unanswered = [said]
        why = f"{said.reason[:1].upper()}{said.reason[1:]}." if said.reason else ""
        if len(self._tries) == 1 and not self._stage.has_ended:
            self._try(_AGAIN)
            desk.question = replace(question, text=f"Once more: {_TEXT.lower()}", detail=why)
            desk.closes_s = max(desk.closes_s, self._stage.now_s + self._own["wait_s"] + _GESTURE_S)
        else:
            self._tries = []
            desk.question = replace(question, detail=f"{why} Answer by hand.", gestures={})

    def _answered(self) -> None:
        self._unanswered, self._tries = [], []
        if self._teaches_classifier:
            self.learners[1].teach()

    def _close(self) -> None:
        """What no gesture answered waits in the review list, as it does offline."""
        unanswered, self._unanswered, self._tries, self._is_open = self._unanswered, [], [], False
        self._run.add(self.listener.used, unanswered)

    @property
    def _teaches_classifier(self) -> bool:
        return len(self.learners) > 1 and self.learners[1].setup.tier == self._own["answer_tier"]

    def _meanings(self) -> dict[str, str]:
        """Each answer's gesture, to be shown. The plugin checks the table, and applies it."""
        entries = (entry.partition("=") for entry in re.split("[,;\n]", self._own["answers"]))
        table = {gesture.strip(): meaning.strip() for gesture, _, meaning in entries}
        known = names_on(self._stage, self._own["tier"], filter(table.get, table))
        return {table.get(gesture) or gesture: gesture for gesture in known}
