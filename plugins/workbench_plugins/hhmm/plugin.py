"""The plugin itself: its parameters, and the order of the steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from workbench.plugin import (
    FEET,
    Job,
    Kind,
    Model,
    RecordingData,
    Suggester,
    Suggestion,
    WorkbenchError,
    activity_tier,
    import_lock,
    parameter,
    phase_tier,
)


@dataclass(frozen=True)
class Hhmm(Suggester):
    title: ClassVar[str] = "Iterative hHMM"
    needs: ClassVar[tuple[Kind, ...]] = ("angular_rate",)
    tiers: ClassVar[tuple[str, ...]] = tuple(
        tier(side) for side in FEET for tier in (activity_tier, phase_tier)
    )
    second_opinion: ClassVar[str | None] = "edges"

    emissions: str = parameter(
        "network",
        "Model to train",
        "Small neural networks, or the published Gaussian mixtures. "
        "Suggesting follows the model that was trained.",
        choices=("network", "mixture"),
    )
    longest_gap_s: float = parameter(
        0.3, "Longest gap", "Longer gaps in the data stay unlabelled.", unit="s", minimum=0
    )

    # The methods import what they need, since Numba and SciPy would slow down opening the window.

    def train(self, data: Sequence[RecordingData], previous: Model | None, job: Job) -> Model:
        with import_lock:
            from workbench_plugins.hhmm.training import train

        return train(data, self.emissions, previous, job)

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        with import_lock:
            from workbench_plugins.shared.foot_motion import untrained_suggestions

        if model is None:
            return list(untrained_suggestions(data, job))

        with import_lock:
            from workbench_plugins.hhmm import feet, inference, labeling, tasks, training

        job.progress(0.0)
        states, parts = training.states_of(model), feet.feet_of(data)
        if not parts:
            raise WorkbenchError(
                f"'{data.name}' has no angular-rate data from a left or right foot, which the "
                "hHMM needs. Import a foot's IMU, or set its channels' kind and side."
            )
        suggestions: list[Suggestion] = []
        for index, foot in enumerate(parts):
            part = job.part(index, len(parts), f"Finding the {foot.side} foot's steps")
            allowed = tasks.allowed_activities(data, states, foot.times)
            reading = inference.read_foot(foot, model, states, allowed, part)
            suggestions += labeling.label_foot(reading, states, foot, self.longest_gap_s, job)
        unlearned = {side: tasks.unlearned_spans(data, states, side) for side in FEET}
        if any(unlearned.values()):
            apart = job.silent()
            sources = suggestions, list(untrained_suggestions(data, apart))
            job.doubts[:] = labeling.spliced_doubts(job.doubts, apart.doubts, unlearned)
            suggestions = []
            for side, spans in unlearned.items():
                tiers = activity_tier(side), phase_tier(side)
                learned, untrained = ([s for s in found if s.tier in tiers] for found in sources)
                suggestions += labeling.spliced(learned, untrained, spans)
        job.progress(1.0)
        return suggestions
