"""Gestures and answers in a recording that is still growing: those that are over."""

from __future__ import annotations

import math
from collections.abc import Sequence

from workbench.plugin import SoFar, Suggestion
from workbench_plugins.gestures.answers import UNANSWERED, Prompt, answer
from workbench_plugins.gestures.motion import Hand
from workbench_plugins.gestures.recognition import (
    TOO_LONG,
    Detection,
    GestureRecogniser,
    doubted_if_turned,
)
from workbench_plugins.gestures.settings import GestureSettings

_OVER_S = 0.6  # longer than any pause that the segmenter bridges, with its smoothing
_PAST_S = 30.0  # in which the gyroscope's offset may show


def found_so_far(
    recogniser: GestureRecogniser,
    hand: Hand,
    so_far: SoFar,
    prompts: Sequence[Prompt],
    table: dict[str, str],
    settings: GestureSettings,
) -> tuple[list[Detection], list[Suggestion]]:
    """A prompt is answered by its first clear gesture, or else when none can come any more."""
    over_s = math.inf if so_far.has_ended else hand.end_s - _OVER_S
    earlier = [
        Detection(*each[1:4], each.confidence, each.reason)
        for each in so_far.suggestions
        if each.tier == settings.tier
    ]

    def search(start_s: float, end_s: float) -> list[Detection]:
        found = recogniser.search(start_s, max(start_s, end_s), _PAST_S)
        return doubted_if_turned([found], [e for e in earlier if e.start_s < start_s])[0]

    answers = []
    for prompt in prompts:
        reply = search(*prompt.listening)
        over = [each for each in reply if each.end_s <= over_s or each.reason == TOO_LONG]
        said = answer(settings.answer_tier, prompt.span, over, table)
        if said.label != UNANSWERED or (over == reply and prompt.listening[1] <= over_s):
            answers.append(said)
    return [each for each in search(so_far.from_s, hand.end_s) if each.end_s <= over_s], answers
