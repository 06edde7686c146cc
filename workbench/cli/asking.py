"""Questions on the console, while `record` runs."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from workbench.cli import common

if TYPE_CHECKING:
    from workbench.project.live.asking.asker import Asker
    from workbench.project.live.asking.questions import Question
    from workbench.project.live.recorder import Recorder
    from workbench.project.workspace import Workspace

_OPTIONS = (
    click.option(
        "--ask-every",
        "every_s",
        type=click.FloatRange(0, min_open=True),
        metavar="S",
        help="Ask every S seconds what the person is doing.",
    ),
    click.option(
        "--ask-on-change", "on_change", is_flag=True, help="Ask that when the activity changes."
    ),
    click.option(
        "--answers",
        default="",
        metavar="TABLE",
        help="What gestures mean, such as 'flick=walking, twist=sitting'.",
    ),
    click.option("--answer-tier", default="", metavar="T", help="The tier that answers go on."),
    click.option("--gestures", is_flag=True, help="Suggest every gesture, asked for or not."),
    click.option("--sounds", is_flag=True, help="Name sounds as they end, or ask about them."),
    click.option("--voice", is_flag=True, help="Speak the questions, and hear the answers."),
    click.option("--silent", is_flag=True, help="Ask nothing. Only suggest."),
    click.option(
        "--per-hour",
        type=click.IntRange(0),
        default=30,
        show_default=True,
        metavar="N",
        help="Ask at most N questions an hour. 0 sets no limit.",
    ),
)


def asking_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


class ConsoleAsking:
    def __init__(self, asker: Asker) -> None:
        self._asker = asker
        self._shown: Question | None = None
        self._notices = self._happened = 0
        self.has_keys = False  # if so, a typed line starts with a colon
        self.clear_line: Callable[[], None] = lambda: None

    @classmethod
    def of(
        cls,
        workspace: Workspace,
        recorder: Recorder,
        every_s: float | None = None,
        answer_tier: str = "",
        **others: Any,
    ) -> ConsoleAsking | None:
        from workbench.project.live.asking.options import AskingOptions

        options = AskingOptions(bool(every_s), every_s or 0.0, tier=answer_tier, **others)
        if not options.is_on:
            if options.voice or options.answers or options.tier:
                common.print_warnings(
                    ["Nothing is asked without --ask-every, --ask-on-change or --sounds."]
                )
            return None
        from workbench.project.live.asking.asker import Asker

        return cls(Asker(workspace, recorder, options))

    def tick(self) -> None:
        self._asker.tick()
        self._show()

    def typed(self, line: str) -> bool:
        """A choice's number, `y` or `n`, or any name. `-` skips."""
        question, text = self._shown, line.strip()
        if question is None or not text:
            return False
        choices = {str(number): name for number, name in enumerate(question.choices, 1)}
        if question.guess:
            choices |= {"y": "yes", "n": "no"}
        if text == "-":
            self._asker.skip()
        elif text.isdigit() and text not in choices:
            self.clear_line()
            click.echo(f"There is no choice {text}.")
        else:
            self._asker.answer(choices.get(text.lower(), text))
        self._show()
        return True

    def close(self) -> None:
        """Waits for the last findings, and for what the answers teach."""
        asker, told = self._asker, False
        try:
            asker.end()
            while not asker.is_done:
                self.tick()
                if asker.learning and not told:
                    click.echo(f"Training {' and '.join(asker.learning)}.")
                    told = True
                time.sleep(0.02)
        finally:
            asker.close()

    def _show(self) -> None:
        asker, desk = self._asker, self._asker.desk
        state = len(asker.notices), desk.happened, asker.question
        if state == (self._notices, self._happened, self._shown):
            return
        self.clear_line()
        common.print_warnings(asker.notices[self._notices :])
        if new := desk.happened - self._happened:
            for time_s, text in list(desk.happenings)[-new:]:
                click.echo(f"{time_s:7.1f} s  {text}")
        self._notices, self._happened = len(asker.notices), desk.happened
        if (question := asker.question) and question is not self._shown:
            ways = [
                f"{number} {question.titled(name)}"
                for number, name in enumerate(question.choices, 1)
            ]
            about = f"{question.spans[0][0]:7.1f} s"
            click.echo(f"{about}  {question.text} {question.detail}".rstrip())
            how = "Type ':', then" if self.has_keys else "Type"
            click.echo(f"  {how} {', '.join([*ways, 'any name', 'or - to skip'])}; then Enter")
        self._shown = question
