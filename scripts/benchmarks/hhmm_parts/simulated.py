"""Simulated recordings for measuring the `hhmm` plugin, and hmmlearn as its decoder's oracle."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.demo.protocol import PROTOCOL
from workbench.demo.simulation import simulate_subject
from workbench.model.scheme import LabelClass, Tier, gait_scheme
from workbench.model.track import by_tier
from workbench.plugin import TASK, Model, RecordingData, on_grid


def simulated(number: int) -> RecordingData:
    """A demo subject's foot IMUs, with the true labels and the protocol."""
    subject = simulate_subject(number)
    tasks = tuple(LabelClass(name, "", activities=allowed) for name, allowed in PROTOCOL.items())
    return RecordingData(
        subject.name,
        tuple(signal for signal in subject.signals if signal.name.startswith("foot")),
        by_tier([*subject.truth, *subject.tasks]),
        gait_scheme().with_tier(Tier(TASK, tasks)),
    )


def half_hour(data: RecordingData) -> RecordingData:
    """The recording over and over, at 200 Hz."""
    times = np.arange(30 * 60 * 200) / 200
    grids = (on_grid(signal, 200.0) for signal in data.signals)
    signals = (
        replace(g, times=times, values=g.values[np.arange(len(times)) % len(g.times)])
        for g in grids
    )
    return RecordingData(data.name, tuple(signals))


def oracle(model: Model) -> Any:
    """A mixture model as hmmlearn's."""
    from hmmlearn.hmm import GMMHMM

    states, components = model.arrays["shares"].shape
    hmm = GMMHMM(states, components, covariance_type="diag")
    hmm.startprob_, hmm.transmat_ = np.full(states, 1 / states), model.arrays["transitions"]
    hmm.weights_, hmm.means_, hmm.covars_ = (
        model.arrays[name] for name in ("shares", "means", "variances")
    )
    return hmm
