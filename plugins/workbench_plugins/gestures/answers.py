"""From prompts and the gestures after them to answers."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from workbench.plugin import DOUBTFUL_BELOW, Label, Suggestion, WorkbenchError
from workbench_plugins.gestures.recognition import Detection
from workbench_plugins.gestures.settings import GestureSettings

UNANSWERED = "unanswered"
AGAIN = "again"  # a prompt that reads so is a second try at the one before it
_UNANSWERED_CONFIDENCE = 0.3
_EARLY_S = 0.25  # smoothing and padding can put the start of a quick reply before its prompt


class Prompt(NamedTuple):
    listening: tuple[float, float]  # when its gesture may start
    span: tuple[float, float]  # what its answer labels


def prompts_at(labels: Sequence[Label], settings: GestureSettings) -> list[Prompt]:
    """Close prompts share the time between them, in the ratio of `after_s` to `before_s`."""
    last_tries: dict[float, float] = {}
    for label in sorted(labels, key=lambda label: label.start_s):
        is_repeat = label.label == AGAIN and last_tries
        last_tries[next(reversed(last_tries)) if is_repeat else label.start_s] = label.start_s
    ordered = [*last_tries, math.inf]
    reach_s = settings.before_s + settings.after_s
    prompts: list[Prompt] = []
    for time_s, next_s in pairwise(ordered):
        start_s = max(time_s - settings.before_s, prompts[-1].span[1] if prompts else -math.inf)
        room = min(1.0, (next_s - time_s) / reach_s) if reach_s else 1.0
        listening = time_s - _EARLY_S, min(last_tries[time_s] + settings.wait_s, next_s - _EARLY_S)
        prompts.append(Prompt(listening, (start_s, time_s + room * settings.after_s)))
    return prompts


def answer_table(text: str, gestures: set[str]) -> dict[str, str]:
    table: dict[str, str] = {}
    for entry in filter(None, map(str.strip, re.split("[,;\n]", text))):
        gesture, _, meaning = (part.strip() for part in entry.partition("="))
        if not gesture or not meaning or "=" in meaning:
            raise WorkbenchError(
                f"'{entry}' does not suit the answers. Write them as 'flick=walking, "
                "twist=sitting'."
            )
        if gesture not in gestures:
            raise WorkbenchError(
                f"The answers name '{gesture}', which is no known gesture. Choose from: "
                f"{', '.join(sorted(gestures))}."
            )
        if table.setdefault(gesture, meaning) != meaning:
            raise WorkbenchError(f"The answers give '{gesture}' two meanings. Keep one.")
    return table


def answer(
    tier: str, span: tuple[float, float], findings: Sequence[Detection], table: dict[str, str]
) -> Suggestion:
    clear = [f for f in findings if f.name and f.confidence >= DOUBTFUL_BELOW]
    meanings = list(dict.fromkeys(table.get(f.name, f.name) for f in clear))
    if len(meanings) > 1 and UNANSWERED in meanings:  # a movement that was taught to mean nothing
        meanings.remove(UNANSWERED)
    if len(meanings) == 1:
        confidence = max(f.confidence for f in clear)
        return Suggestion(tier, *span, meanings[0], confidence, confidence)
    if meanings:
        reason = f"the gestures disagree: {' and '.join(meanings)}"
    elif unclear := [f for f in findings if f.name]:
        reason = f"unclear gesture: {unclear[0].reason}"
    else:
        reason = f"no gesture: {findings[-1].reason}" if findings else "no gesture after the prompt"
    # Doubted at one end only, so that the review list asks once for each prompt.
    return Suggestion(tier, *span, UNANSWERED, _UNANSWERED_CONFIDENCE, 1.0, reason)
