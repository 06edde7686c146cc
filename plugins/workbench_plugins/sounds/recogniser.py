"""What the two methods have in common."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from workbench.plugin import Job
from workbench_plugins.sounds.decision import Thresholds

Arrays = Mapping[str, np.ndarray]


class SoundRecogniser(Protocol):
    """Classes are numbered from 0 without gaps."""

    classes_are_independent: bool  # so that leaving one out changes no other's score

    def describe(self, samples: np.ndarray) -> np.ndarray:
        """Enough to score an event."""

    def describe_example(self, samples: np.ndarray) -> np.ndarray:
        """Enough to fit to it, too."""

    def fit(self, described: Sequence[np.ndarray], classes: np.ndarray, job: Job) -> Arrays: ...

    def scores(self, arrays: Arrays, described: Sequence[np.ndarray]) -> np.ndarray:
        """A row per event and a column per class. Higher is more alike."""

    def prior(self, arrays: Arrays, described: Sequence[np.ndarray]) -> Thresholds:
        """Thresholds for when nothing can be held out, given the training examples."""
