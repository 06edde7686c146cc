"""The question that is open, and how many may be asked."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from workbench.model.labels import Suggestion
from workbench.project.learning.suggesting import Span
from workbench.project.live.asking.options import AskingOptions
from workbench.project.live.asking.stage import Stage

YES, NO, SKIP = "yes", "no", "skip"
OPEN_S = 20.0
_HOUR_S = 3600.0
_LISTED = 50


@dataclass(frozen=True, eq=False)
class Question:
    text: str
    tier: str
    spans: tuple[Span, ...]  # the time that it is about
    names: tuple[str, ...]  # the answers that are known; any other starts a new label
    on_answer: Callable[[], None]
    guess: str = ""  # what "yes" means, if it asks for yes or no
    open_text: str = ""  # what is asked after "no"
    detail: str = ""
    gestures: dict[str, str] = field(default_factory=dict)  # by the answer that they give

    @property
    def choices(self) -> tuple[str, ...]:
        return (YES, NO) if self.guess else self.names

    def titled(self, choice: str) -> str:
        """With the gesture that gives it."""
        gesture = self.gestures.get(choice, choice)
        return choice if gesture == choice else f"{choice} ({gesture})"


class Happening(NamedTuple):
    time_s: float
    text: str


class Desk:
    """One question is open at a time. What happened is listed, newest last."""

    def __init__(self, stage: Stage, options: AskingOptions) -> None:
        self.question: Question | None = None
        self.closes_s = 0.0
        self.silent = options.silent
        self.happenings: deque[Happening] = deque(maxlen=_LISTED)
        self.happened = 0  # how many there have been
        self._stage, self._per_hour = stage, options.per_hour
        self._asked_s: deque[float] = deque()

    def may_ask(self) -> bool:
        while self._asked_s and self._asked_s[0] <= self._stage.now_s - _HOUR_S:
            self._asked_s.popleft()
        return not (self.silent or self._stage.has_ended or self.is_at_limit)

    @property
    def is_at_limit(self) -> bool:
        return 0 < self._per_hour <= len(self._asked_s)

    def ask(self, question: Question) -> None:
        self._asked_s.append(self._stage.now_s)
        self.ask_on(question)
        if self.is_at_limit:
            self._stage.note(
                f"The limit of {self._per_hour} an hour is reached, so questions pause. Doubtful "
                "sounds wait in the review list."
            )

    def ask_on(self, question: Question) -> None:
        """About the same thing, so it does not count."""
        self.question = question
        self.hold()

    def hold(self) -> None:
        self.closes_s = self._stage.now_s + OPEN_S

    def tell(self, time_s: float, text: str) -> None:
        self.happenings.append(Happening(time_s, text))
        self.happened += 1

    def tell_found(self, found: Iterable[Suggestion]) -> None:
        for each in found:
            self.tell(each.start_s, f"{each.label} ({'doubtful' if each.reason else 'suggested'})")


def names_on(stage: Stage, tier: str, first: Iterable[str] = ()) -> tuple[str, ...]:
    found = stage.workspace.scheme.find(tier)
    names = dict.fromkeys([*first, *(each.name for each in (found.classes if found else ()))])
    return tuple(name for name in names if name not in ("unknown", "unanswered"))
