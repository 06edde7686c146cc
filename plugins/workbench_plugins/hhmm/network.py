"""The default emission model for an IMU on the foot: the engine's networks, on a foot's inputs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from workbench.plugin import Job
from workbench_plugins.hhmm.examples import LabelledStretch, network_examples
from workbench_plugins.hhmm.feet import FootSignals
from workbench_plugins.hhmm.network_inputs import NetworkInputs
from workbench_plugins.hhmm.states import States
from workbench_plugins.shared.learner import networks
from workbench_plugins.shared.learner.decoding import Scorer

SCORE_WEIGHT = 0.07
# The decay is strong, since labels are least consistent where steps are rarest.
_RECIPE = networks.Recipe(most_rounds=28, weight_decay=0.3)


def fit(
    examples: Sequence[LabelledStretch],
    states: States,
    previous: tuple[States, networks.Arrays] | None,
    job: Job,
) -> tuple[dict[str, np.ndarray], list[np.ndarray]]:
    """The model's arrays, and the state of each example's frames."""
    inputs = NetworkInputs([example.signals for example in examples])
    start = networks.WarmStart(previous[1], states.shared_with(previous[0])) if previous else None
    found = network_examples(examples, states, inputs.offsets)
    arrays = networks.fit(found, len(states), inputs.varied_features, _RECIPE, job, start)
    return arrays, [example.targets(states) for example in examples]


def scorer(arrays: networks.Arrays, foot: FootSignals) -> Scorer:
    inputs = NetworkInputs([foot])
    offset = inputs.offsets[0]
    return lambda first, stop: networks.scores(
        arrays, inputs.features, np.arange(first, stop) + offset
    )
