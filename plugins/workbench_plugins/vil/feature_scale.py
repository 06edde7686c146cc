"""Putting features on a common scale, so that distances between windows mean something."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.plugin import WorkbenchError
from workbench_plugins.shared.windows import WindowTable
from workbench_plugins.shared.windows.movements import OWN_AXIS, UPRIGHT
from workbench_plugins.vil.neighbours import sample

_MEASURED = 10_000  # windows
_FURTHEST = 5.0  # deviations; a knock on the sensor must not set the scale
_LEAST_NOISE = 0.1
_MIXED_AXES = 0.3  # or each way of wearing a sensor would get clusters of its own
_WORN_ALIKE = 0.85  # the length of the mean of the recordings' upright directions
_REACH = 2  # the nearest window that shares no sample with this one


class Scale(NamedTuple):
    mean: np.ndarray
    deviation: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, windows: WindowTable, lasting: bool) -> Scale:
        """Where activities last, a feature that flickers from window to window weighs less."""
        features = windows.features[sample(len(windows), _MEASURED)].astype(float)
        mean, deviation = features.mean(axis=0), features.std(axis=0)
        varies = deviation > 1e-6 * np.maximum(np.abs(mean), 1e-6)
        if not varies[[":" in name for name in windows.names]].any():
            raise WorkbenchError(
                "These channels are constant, so all windows look alike. Choose other channels."
            )
        deviation, weight = np.where(varies, deviation, 1.0), varies.astype(float)
        follows = windows.follows
        rows = np.flatnonzero(follows[1:-1] & follows[2:])
        if lasting and len(rows):
            rows = rows[sample(len(rows), _MEASURED)]
            change = np.abs(windows.features[rows + _REACH] - windows.features[rows]) / deviation
            weight /= np.sqrt(np.maximum(np.median(change, axis=0), _LEAST_NOISE))
        weight[[UPRIGHT in name for name in windows.names]] = 0
        if not is_worn_alike(windows.names, mean):
            weight[[OWN_AXIS in name for name in windows.names]] *= _MIXED_AXES
        weight /= np.linalg.norm(weight)  # for a total variance near one
        return cls(*(part.astype(np.float32) for part in (mean, deviation, weight)))

    def apply(self, features: np.ndarray) -> np.ndarray:
        scores = features - self.mean
        scores /= self.deviation
        np.clip(scores, -_FURTHEST, _FURTHEST, out=scores)
        scores *= self.weight
        return scores


def is_worn_alike(names: Sequence[str], means: np.ndarray) -> bool:
    """Whether the sensors' own axes mean the same throughout, as far as the features show."""
    uprights = means[[UPRIGHT in name for name in names]].reshape(-1, 3)
    return bool((np.linalg.norm(uprights, axis=1) > _WORN_ALIKE).all())


def map_features(windows: WindowTable, scale: Scale, lasting: bool) -> np.ndarray:
    """What the map is made from. A median over time keeps noise from mixing similar postures."""
    scores = scale.apply(windows.features)
    if not lasting:
        return scores
    a, b, c, d = (scores[_shifted(windows, by)] for by in (-2, -1, 1, 2))
    # The median of five by comparisons, which is several times faster than sorting.
    low = np.maximum(np.minimum(a, b), np.minimum(c, d))
    high = np.minimum(np.maximum(a, b), np.maximum(c, d))
    return np.clip(scores, np.minimum(low, high), np.maximum(low, high))


def steadiness(windows: WindowTable, features: np.ndarray) -> np.ndarray:
    """Near 1 in the middle of an activity, and near 0 where one gives way to another."""
    before, after = (features[_shifted(windows, by)] for by in (-_REACH, _REACH))
    change = np.linalg.norm(after - before, axis=1)
    return 1 / (1 + (change / max(float(np.median(change)), 1e-3)) ** 4)


def _shifted(windows: WindowTable, by: int) -> np.ndarray:
    """The row this many windows on, stopping short of any gap."""
    opens = ~windows.follows
    firsts, stretch = np.flatnonzero(opens), np.cumsum(opens) - 1
    lasts = np.r_[firsts[1:], len(windows)] - 1
    return np.clip(np.arange(len(windows)) + by, firsts[stretch], lasts[stretch])
