"""The `gestures` plugin."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import TypeVar

import numpy as np

from workbench.plugin import (
    UNKNOWN,
    Job,
    Label,
    Model,
    RecordingData,
    Suggester,
    Suggestion,
    WorkbenchError,
)
from workbench_plugins.gestures.answers import Prompt, answer, answer_table, prompts_at
from workbench_plugins.gestures.live import found_so_far
from workbench_plugins.gestures.motion import Hand, hands_of
from workbench_plugins.gestures.recognition import Detection, GestureRecogniser, doubted_if_turned
from workbench_plugins.gestures.remarks import remark_on
from workbench_plugins.gestures.settings import GestureSettings
from workbench_plugins.gestures.training import trained

Item = TypeVar("Item")
_CHUNK_S = 120.0
_START, _END = attrgetter("start_s"), attrgetter("end_s")


@dataclass(frozen=True)
class Gestures(GestureSettings, Suggester):
    title = "Gestures"
    needs = ("angular_rate",)
    completes = True

    @property
    def tiers(self) -> tuple[str, ...]:
        return self.tier, self.answer_tier

    @property
    def tolerance_s(self) -> float:
        return 0.25  # gestures fade in and out, and their speed is averaged over about this long

    def train(self, data: Sequence[RecordingData], previous: Model | None, job: Job) -> Model:
        return trained(data, self, job)

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        job.progress(0.0)
        model = self._checked(model)
        hand = self._hand(data, model)
        recogniser = GestureRecogniser(model, hand)
        confirmed = sorted(data.labels.get(self.tier, ()), key=_START)
        table = answer_table(self.answers, self._names(data, model))
        prompts = prompts_at(data.labels.get(self.prompts, ()), self)
        if data.so_far:
            found, answers = found_so_far(recogniser, hand, data.so_far, prompts, table, self)
            return [*self._gestures(found), *answers]
        first_s = min(float(s.times[0]) for s in data.signals if len(s.times))
        last_s = max(float(s.times[-1]) for s in data.signals if len(s.times))
        # A preview has every label, but only some of the signal.
        prompts = [p for p in prompts if p.listening[1] >= first_s and p.listening[0] <= last_s]

        if self.spans:
            given = [i for i in self._given(data) if i.end_s >= first_s and i.start_s <= last_s]
            found = [recogniser.classify(i.start_s, i.end_s) for i in _reporting(given, job)]
            replies = [_starting_in(found, prompt) for prompt in prompts]
            (found,) = doubted_if_turned([found])
            remark_on(found, False, job)
        else:
            prompted = bool(data.labels.get(self.prompts))
            windows = [p.listening for p in prompts] if prompted else _chunks(hand)
            replies = [recogniser.search(*window) for window in _reporting(windows, job)]
            replies = doubted_if_turned(replies)
            remark_on([finding for reply in replies for finding in reply], prompted, job)
            # Where someone has labelled the gesture, a looser span would only leave slivers.
            found = [f for reply in replies for f in reply if not _overlaps(f, confirmed)]

        suggestions = self._gestures(found)
        known = [_as_finding(label) for label in confirmed]
        for prompt, reply in zip(prompts, replies, strict=False):
            span = max(prompt.span[0], first_s), min(prompt.span[1], last_s)
            if span[0] < span[1] or prompt.span[0] == prompt.span[1] == span[0] == span[1]:
                findings = _starting_in(known, prompt) or reply
                suggestions.append(answer(self.answer_tier, span, findings, table))
        return suggestions

    def _checked(self, model: Model | None) -> Model:
        if len({self.tier, self.answer_tier, self.prompts} - {""}) < 2 + bool(self.prompts):
            raise WorkbenchError("Gestures, answers and prompts each need a tier of their own.")
        if model is None:
            raise WorkbenchError(
                "There is no gesture model yet. Label a few examples of each gesture on the tier "
                f"'{self.tier}', and train it (Ctrl+T)."
            )
        for name in ("recipe", "channels"):
            if (then := model.info[name]) != (now := getattr(self, name)):
                raise WorkbenchError(
                    f"The model was trained with {name}='{then}'. Train again to use '{now}'."
                )
        return model

    def _hand(self, data: RecordingData, model: Model) -> Hand:
        hands = hands_of(data, self.channels)
        # A lone sensor is the hand's, whatever its name.
        hand = next(iter(hands.values())) if len(hands) == 1 else hands.get(model.info["sensor"])
        if hand is None:
            raise WorkbenchError(
                f"'{data.name}' lacks the three-axis gyroscope that the model learned from "
                f"({model.info['sensor']}). Pick the hand's sensor under channels, and train again."
            )
        if not model.info["accelerometer"]:
            return replace(hand, accelerometer=None)
        if hand.accelerometer is None:
            raise WorkbenchError(
                f"'{data.name}' has no accelerometer, which the model learned from. Train again "
                "with channels='angular rate' to go by the gyroscope alone."
            )
        return hand

    def _names(self, data: RecordingData, model: Model) -> set[str]:
        """The table may list gestures that are in the scheme but still lack examples."""
        tier = data.scheme.find(self.tier)
        return {*model.info["classes"], *(each.name for each in (tier.classes if tier else ()))}

    def _given(self, data: RecordingData) -> list[Label]:
        if not data.labels.get(self.spans):
            raise WorkbenchError(
                f"'{data.name}' has no labels on {self.spans}. Draw the spans to classify there, "
                "or leave the given spans empty to search for gestures."
            )
        return sorted(data.labels[self.spans], key=_START)

    def _gestures(self, found: Iterable[Detection]) -> list[Suggestion]:
        suggestions: list[Suggestion] = []
        for start_s, end_s, name, confidence, reason in found:
            # Neighbouring windows may cut one movement in two ways.
            if name and (not suggestions or start_s >= suggestions[-1].end_s - 1e-9):
                suggestions.append(
                    Suggestion(self.tier, start_s, end_s, name, confidence, confidence, reason)
                )
        return suggestions


def _chunks(hand: Hand) -> list[tuple[float, float]]:
    """Only those that hold data, so that nights without any cost nothing."""
    times, chunks, row = hand.gyroscope.signal.times, [], 0
    while row < len(times):
        start_s = math.floor(times[row] / _CHUNK_S) * _CHUNK_S
        chunks.append((start_s, start_s + _CHUNK_S))
        row = max(row + 1, int(np.searchsorted(times, start_s + _CHUNK_S)))
    return chunks


def _reporting(items: Sequence[Item], job: Job) -> Iterable[Item]:
    for index, item in enumerate(items):
        job.progress(index / len(items))
        yield item


def _starting_in(findings: list[Detection], prompt: Prompt) -> list[Detection]:
    first, stop = (bisect_left(findings, time_s, key=_START) for time_s in prompt.listening)
    return findings[first:stop]


def _overlaps(finding: Detection, labels: list[Label]) -> bool:
    index = bisect_right(labels, finding.start_s, key=_END)
    return index < len(labels) and labels[index].start_s < finding.end_s


def _as_finding(label: Label) -> Detection:
    if label.label == UNKNOWN:
        return Detection(label.start_s, label.end_s, UNKNOWN, 0.0, "it is labelled as unknown")
    return Detection(label.start_s, label.end_s, label.label, 1.0)
