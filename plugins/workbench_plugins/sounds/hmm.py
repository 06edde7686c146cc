"""The published model: a four-state ergodic Gaussian HMM per class, on MFCCs."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np
from hmmlearn.base import ConvergenceMonitor
from hmmlearn.hmm import GaussianHMM
from sklearn.cluster import KMeans

from workbench.plugin import Job
from workbench_plugins.sounds.decision import Thresholds
from workbench_plugins.sounds.recogniser import Arrays
from workbench_plugins.sounds.spectra import mfccs

_STATES, _ROUNDS = 4, 10
_MEAN_REMOVED = 0.5
_MOST_FRAMES = 300  # of an example; more cost time and teach little
_PRIOR_FRAMES, _PRIOR_VARIANCE = 20, 10.0  # keeps a state with few frames from collapsing
_PRIOR_DROPS = (30.0, 15.0, 5.0)  # below the examples' own log likelihood per frame


class HmmRecogniser:
    classes_are_independent = True

    def __init__(self, levelled: bool) -> None:
        self._levelled = levelled

    def describe(self, samples: np.ndarray) -> np.ndarray:
        frames = mfccs(samples / (np.abs(samples).max() + 1e-9) if self._levelled else samples)
        # With the whole mean left in, the states learn the examples' rooms and microphones.
        return frames - _MEAN_REMOVED * frames.mean(axis=0)

    describe_example = describe

    def fit(self, described: Sequence[np.ndarray], classes: np.ndarray, job: Job) -> Arrays:
        models = []
        for index in range(classes.max() + 1):
            job.progress(index / (classes.max() + 1))
            models.append(_fitted(list(compress(described, classes == index))))
        return {
            name: np.array([getattr(model, f"{name}_") for model in models])
            for name in ("startprob", "transmat", "means", "covars")
        }

    def scores(self, arrays: Arrays, described: Sequence[np.ndarray]) -> np.ndarray:
        """Log likelihoods per frame, so that long and short events share their thresholds."""
        columns = []
        for index, means in enumerate(arrays["means"]):
            model = GaussianHMM(_STATES, "full")
            model.startprob_, model.transmat_ = (
                arrays["startprob"][index],
                arrays["transmat"][index],
            )
            model.means_, model.covars_ = means, arrays["covars"][index]
            columns.append([model.score(frames) / len(frames) for frames in described])
        return np.column_stack(columns)

    def prior(self, arrays: Arrays, described: Sequence[np.ndarray]) -> Thresholds:
        some = described[:: 1 + len(described) // 20]
        own = float(np.median(self.scores(arrays, some).max(axis=1)))
        return Thresholds(*(own - drop for drop in _PRIOR_DROPS))


class _FixedRounds(ConvergenceMonitor):
    """With priors the likelihood may dip, which the usual monitor would log as a fault."""

    def report(self, log_prob: float) -> None:
        self.iter += 1


def _fitted(sequences: list[np.ndarray]) -> GaussianHMM:
    sequences = [sequence[:_MOST_FRAMES] for sequence in sequences]
    frames = np.concatenate(sequences).astype(float)
    frames += np.random.default_rng(0).normal(0, 0.01, frames.shape)  # a pure tone never varies
    width = frames.shape[1]
    spread = _PRIOR_VARIANCE * np.eye(width)
    centres = KMeans(_STATES, n_init=1, random_state=0).fit(frames).cluster_centers_
    model = GaussianHMM(
        _STATES,
        "full",
        startprob_prior=2.0,
        transmat_prior=1.1,
        means_prior=centres,
        means_weight=0.01,
        covars_prior=np.tile(_PRIOR_FRAMES * spread, (_STATES, 1, 1)),
        covars_weight=_PRIOR_FRAMES + width,
        n_iter=_ROUNDS,
        init_params="",
    )
    model.monitor_ = _FixedRounds(0, _ROUNDS, False)
    model.startprob_ = np.full(_STATES, 1 / _STATES)
    model.transmat_ = np.full((_STATES, _STATES), 1 / _STATES)
    model.means_ = centres
    model.covars_ = np.tile(np.cov(frames.T) + spread, (_STATES, 1, 1))
    return model.fit(frames, [len(sequence) for sequence in sequences])
