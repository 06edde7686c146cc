"""The plugin itself: its parameters, and the order of the steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from workbench.plugin import (
    FEET,
    STANCE,
    Job,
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

_GAIT_TIERS = {tier(side) for side in FEET for tier in (activity_tier, phase_tier)}
_TOLERANCE_S, _GAIT_TOLERANCE_S = 0.2, 0.05


@dataclass(frozen=True)
class Similar(Suggester):
    title: ClassVar[str] = "More like the examples"
    from_examples: ClassVar[bool] = True

    tier: str = parameter("activity", "Tier", "The tier that holds the examples, and is filled.")
    likeness: float = parameter(
        0.81,
        "Likeness",
        "How like an example a match must be. 1 is an exact copy; lower it to find more.",
        minimum=0.5,
        maximum=1,
    )
    channels: str = parameter(
        "",
        "Channels",
        "Parts of stream names, channel names or kinds, between commas. Empty takes motion and "
        "pressure, or all channels where there are none of those.",
    )
    own_labels: bool = parameter(
        True,
        "Use the recording's labels",
        "A recording's own labels on the tier are examples too, beside those that were trained.",
    )

    @property
    def tiers(self) -> tuple[str, ...]:
        return (self.tier,)

    @property
    def tolerance_s(self) -> float | None:
        return None if self.tier in _GAIT_TIERS else _TOLERANCE_S

    # The methods import what they need, since Numba and SciPy would slow down opening the window.

    def train(self, data: Sequence[RecordingData], previous: Model | None, job: Job) -> Model:
        with import_lock:
            from workbench_plugins.similar.examples import as_model, examples_in

        reading = Job(job.progress)
        if not (examples := examples_in(data, self.tier, self.channels, reading)):
            raise self._lack_of_examples(reading)
        return as_model(examples, reading.notes)

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        with import_lock:
            from workbench_plugins.similar import choosing, search, sensor_health
            from workbench_plugins.similar.examples import digest, examples_in, examples_of

        job.progress(0.0)
        examples = examples_of(model)
        if self.own_labels:
            examples += examples_in([data], self.tier, self.channels, job.part(0, 20), examples)
        if not examples:
            raise self._lack_of_examples(job)
        sensors, fault = sensor_health.usable_sensors(data, examples, self.channels, job)
        if not sensors:
            return []
        searching = Job(lambda done, text: job.progress(0.05 + 0.9 * done, text))
        # The matches do not depend on the likeness, so that trying another takes no new search.
        matches = data.cached(
            f"similar {self.version} {self.channels} {digest(examples)}",
            lambda: search.matches_in(sensors, examples, searching),
        )
        if self.tier in _GAIT_TIERS and {example.label for example in examples} == {STANCE}:
            job.note("A stance is suggested only between two swings. Label a swing as an example.")
        choice = choosing.Choice(self.tier, self.likeness, self._tolerance_in(data), fault)
        labels = data.labels.get(self.tier, ())
        return choosing.suggestions_from(matches, examples, labels, choice, job)

    def _tolerance_in(self, data: RecordingData) -> float:
        tier = data.scheme.find(self.tier)
        return (tier.tolerance_s if tier else None) or self.tolerance_s or _GAIT_TOLERANCE_S

    def _lack_of_examples(self, job: Job) -> WorkbenchError:
        return WorkbenchError(
            job.notes[0]
            if job.notes
            else f"There is no example on the tier '{self.tier}'. Label one here, or train "
            "'similar' first to use the examples of other recordings."
        )
