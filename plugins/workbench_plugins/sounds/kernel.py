"""The default model: kernel ridge regression on textures, one output per class.

An output is near 1 for a sound like the class's examples, and falls to 0 for a sound like no
example at all. That tells strangers apart, and it works from a single example. Each example is
also learned with noise added, since the next room or microphone may have a higher floor.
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
_NOISE_DB, _LEVEL_SAMPLES = 32, 480  # below an example's loudest 20 ms
_PRIOR_EXAMPLES = 10  # the spread of a few examples says little, so the usual one is mixed in


class KernelRecogniser:
    classes_are_independent = False

    def describe(self, samples: np.ndarray) -> np.ndarray:
        return texture_of(samples)[None]

    def describe_example(self, samples: np.ndarray) -> np.ndarray:
        steps = np.array_split(samples, len(samples) // _LEVEL_SAMPLES + 1)
        spread = max(step.std() for step in steps) * 10 ** (-_NOISE_DB / 20)
        noise = np.random.default_rng(len(samples)).standard_normal(len(samples), np.float32)
        return np.array([texture_of(samples), texture_of(samples + np.float32(spread) * noise)])

    def fit(self, described: Sequence[np.ndarray], classes: np.ndarray, job: Job) -> Arrays:
        textures = np.concatenate(described)
        count, width = len(described), textures.shape[1]
        classes = np.repeat(classes, [len(each) for each in described])
        squares = count * textures.var(axis=0) + _PRIOR_EXAMPLES * USUAL_SPREAD**2
        scale = np.sqrt(width * squares / (count + _PRIOR_EXAMPLES))
        ridge = KernelRidge(alpha=_RIDGE, kernel="rbf", gamma=_GAMMA)
        ridge.fit((textures / scale).astype(float), np.eye(classes.max() + 1)[classes])
        return {"textures": textures, "scale": scale, "weights": ridge.dual_coef_}

    def scores(self, arrays: Arrays, described: Sequence[np.ndarray]) -> np.ndarray:
        new = np.array([each[0] for each in described]) / arrays["scale"]
        known = arrays["textures"] / arrays["scale"]
        return rbf_kernel(new.astype(float), known.astype(float), _GAMMA) @ arrays["weights"]

    def prior(self, arrays: Arrays, described: Sequence[np.ndarray]) -> Thresholds:
        return Thresholds(0.2, 0.35, 0.6)
