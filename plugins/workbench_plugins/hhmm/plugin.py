"""The plugin itself: its parameters, and the order of the steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from workbench.plugin import (
    FEET,
    Job,
    Model,
    Need,
    RecordingData,
    Suggester,
    Suggestion,
    activity_tier,
    import_lock,
    parameter,
    phase_tier,
)


@dataclass(frozen=True)
class Hhmm(Suggester):
    title: ClassVar[str] = "Iterative hHMM"
    needs: ClassVar[tuple[Need, ...]] = ("motion",)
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
            from workbench_plugins.hhmm.suggesting import suggested

        return suggested(data, model, self.longest_gap_s, job)
