"""The `sounds` plugin."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.plugin import (
    Job,
    Model,
    PanelHost,
    RecordingData,
    Suggester,
    Suggestion,
    WorkbenchError,
    import_lock,
)
from workbench_plugins.sounds.conditions import Comparison
from workbench_plugins.sounds.decision import NO_IDEA, Decision, Thresholds, decide
from workbench_plugins.sounds.direction import direction_of, vetoed
from workbench_plugins.sounds.events import Event, events_in, fitted_to_labels, gates_of
from workbench_plugins.sounds.methods import recogniser_for
from workbench_plugins.sounds.questions import WHAT_WAS_THAT
from workbench_plugins.sounds.settings import SoundSettings
from workbench_plugins.sounds.training import FEWEST_EXAMPLES, trained

_BATCH = 32  # events
_END_CONFIDENCE = 0.97


@dataclass(frozen=True)
class Sounds(SoundSettings, Suggester):
    title = "Sounds"
    needs = ("sound",)
    completes = True
    context_s = 150.0  # as far as the noise floor looks
    panel_title = "Sounds"
    panel_key = "Ctrl+Shift+J"

    @property
    def tiers(self) -> tuple[str, ...]:
        return (self.tier,)

    @property
    def tolerance_s(self) -> float:
        return 0.25  # a sound fades, so nobody can place its end much better

    @property
    def settle_s(self) -> float:
        return self.pause_s + 0.04  # and the steps in which the gate would see it go on

    @classmethod
    def panel(cls, host: PanelHost) -> Any:
        with import_lock:
            from workbench_plugins.sounds.panel.widget import SoundsPanel

        return SoundsPanel(host)

    def train(self, data: Sequence[RecordingData], previous: Model | None, job: Job) -> Model:
        return trained(data, self, job)

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        if model is None and self.silent:
            raise WorkbenchError(
                "Silent mode suggests only sounds that it knows, and there is no model yet. "
                "Train one, or switch silent mode off."
            )
        if model and model.info["method"] != self.method:
            raise WorkbenchError(
                f"The model was trained with method={model.info['method']}. "
                f"Train again to use method={self.method}."
            )
        gates = gates_of(data, self, job.part(0, 4))
        events = fitted_to_labels(events_in(data, gates), data.labels.get(self.tier, ()))
        if not events:
            for gate in gates:
                job.note(gate.why_no_events())
            return []
        verdicts = self._verdicts(events, model, job) if model else [NO_IDEA] * len(events)
        if self.silent and all(verdict.question for verdict in verdicts):
            job.note(
                "Sounds were heard, but none is sure enough for silent mode. Switch it off to be "
                "asked about them."
            )
        return [
            self._suggestion(event, verdict)
            for event, verdict in zip(events, verdicts, strict=True)
            if not (self.silent and verdict.question)
        ]

    def _suggestion(self, event: Event, verdict: Decision) -> Suggestion:
        label, at_start, question = verdict
        at_end = max(at_start, _END_CONFIDENCE)  # one answer settles both ends
        return Suggestion(self.tier, event.start_s, event.end_s, label, at_start, at_end, question)

    def _verdicts(self, events: Sequence[Event], model: Model, job: Job) -> list[Decision]:
        recogniser = recogniser_for(self.method, model.info.get("levelled", False))
        arrays, names = model.arrays, model.info["classes"]
        thresholds, comparison = Thresholds(*arrays["thresholds"]), Comparison(model)
        verdicts = []
        for first in range(0, len(events), _BATCH):
            job.progress(0.25 + 0.75 * first / len(events))
            batch = events[first : first + _BATCH]
            heard = [event.samples() for event in batch]
            all_scores = recogniser.scores(arrays, [recogniser.describe(each) for each in heard])
            for event, samples, scores in zip(batch, heard, all_scores, strict=True):
                scores[vetoed(arrays["sources"], direction_of(event), self.radius)] = -np.inf
                best = int(scores.argmax())
                is_established = arrays["counts"][best] >= FEWEST_EXAMPLES
                cause = comparison.cause_for_doubt(event, samples, best)
                verdicts.append(
                    decide(names[best], scores[best], thresholds, is_established, cause)
                )
        comparison.report(job)
        strangers = sum(verdict.question == WHAT_WAS_THAT for verdict in verdicts)
        if 2 * strangers > len(verdicts):
            job.note(
                "Most of what was heard is unlike every sound in training. Name a few of these "
                "sounds, and train again."
            )
        return verdicts
