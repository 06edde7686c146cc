"""The default model: kernel ridge regression on textures, one output per class.

An output is near 1 for a sound like the class's examples, and falls to 0 for a sound like no
example at all. That tells strangers apart, and it works from a single example.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics.pairwise import rbf_kernel

from workbench.plugin import Job
from workbench_plugins.sounds.decision import Thresholds
from workbench_plugins.sounds.recogniser import Arrays
from workbench_plugins.sounds.texture import USUAL_SPREAD, texture_of

_GAMMA, _RIDGE = 1.0, 0.1
_PRIOR_EXAMPLES = 10  # the spread of a few examples says little, so the usual one is mixed in


class KernelRecogniser:
    classes_are_independent = False

    def describe(self, samples: np.ndarray) -> np.ndarray:
        return texture_of(samples)

    def fit(self, described: Sequence[np.ndarray], classes: np.ndarray, job: Job) -> Arrays:
        textures = np.array(described)
        count, width = textures.shape
        squares = count * textures.var(axis=0) + _PRIOR_EXAMPLES * USUAL_SPREAD**2
        scale = np.sqrt(width * squares / (count + _PRIOR_EXAMPLES))
        ridge = KernelRidge(alpha=_RIDGE, kernel="rbf", gamma=_GAMMA)
        ridge.fit((textures / scale).astype(float), np.eye(classes.max() + 1)[classes])
        return {"textures": textures, "scale": scale, "weights": ridge.dual_coef_}

    def scores(self, arrays: Arrays, described: Sequence[np.ndarray]) -> np.ndarray:
        new, known = np.array(described) / arrays["scale"], arrays["textures"] / arrays["scale"]
        return rbf_kernel(new.astype(float), known.astype(float), _GAMMA) @ arrays["weights"]

    def prior(self, arrays: Arrays, described: Sequence[np.ndarray]) -> Thresholds:
        return Thresholds(0.2, 0.35, 0.6)
