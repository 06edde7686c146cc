"""The classifiers that are fitted in one go.

A model holds their training windows, and they are fitted from those with a fixed seed. That
keeps models free of pickles, without a format for each classifier.
"""

from __future__ import annotations

import hashlib
import warnings
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from workbench.plugin import import_lock

FEWEST_WINDOWS = 3  # of a class; the SVM is calibrated over as many folds
_COMPONENTS = 4


def fitted(method: str, examples: np.ndarray, classes: np.ndarray) -> Any:
    """Something with `predict_proba`. It is kept, since each recording loads the model anew."""
    digest = hashlib.sha256(examples.tobytes() + classes.tobytes()).digest()
    return _fit(_FitRequest(method, digest, examples, classes))


def discriminant() -> Any:
    with import_lock:
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    return LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.05)


@dataclass(frozen=True)
class _FitRequest:
    method: str
    digest: bytes
    examples: np.ndarray = field(compare=False)
    classes: np.ndarray = field(compare=False)


@lru_cache(maxsize=2)
def _fit(task: _FitRequest) -> Any:
    with import_lock:
        from sklearn.exceptions import ConvergenceWarning

    # A trace of noise, because noiseless classes would have no variance to divide by.
    noise = np.random.default_rng(0).normal(0, 1e-3, task.examples.shape)
    examples = (task.examples + noise).astype(np.float32)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is meant
        return _unfitted(task.method, len(examples)).fit(examples, task.classes)


def _unfitted(method: str, count: int) -> Any:
    with import_lock:
        from sklearn import calibration, ensemble, naive_bayes, neighbors, neural_network, svm, tree

    trees = ensemble.ExtraTreesClassifier(100, random_state=0)
    epochs = int(np.clip(200_000 // count, 30, 300))
    return {
        "blend": ensemble.VotingClassifier(
            [("lda", discriminant()), ("trees", trees)], voting="soft"
        ),
        "tree": tree.DecisionTreeClassifier(min_samples_leaf=FEWEST_WINDOWS, random_state=0),
        "bayes": naive_bayes.GaussianNB(var_smoothing=0.01),
        "forest": ensemble.RandomForestClassifier(50, random_state=0),
        "mlp": neural_network.MLPClassifier((128,), alpha=0.1, max_iter=epochs, random_state=0),
        "knn": neighbors.KNeighborsClassifier(5, weights="distance"),
        "svm": calibration.CalibratedClassifierCV(svm.SVC(C=10), cv=FEWEST_WINDOWS, ensemble=False),
        "lda": discriminant(),
        "mixture": _MixturePerClass(),
    }[method]


class _MixturePerClass:
    def fit(self, examples: np.ndarray, classes: np.ndarray) -> _MixturePerClass:
        with import_lock:
            from sklearn.mixture import GaussianMixture

        counts = np.bincount(classes)
        self.log_priors = np.log(counts / counts.sum())
        self.mixtures = [
            GaussianMixture(
                int(np.clip(count // 30, 1, _COMPONENTS)),
                covariance_type="diag",
                reg_covar=0.05,
                random_state=0,
            ).fit(examples[classes == index])
            for index, count in enumerate(counts)
        ]
        return self

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        with import_lock:
            from scipy.special import softmax

        scores = np.column_stack([mixture.score_samples(features) for mixture in self.mixtures])
        return softmax(scores + self.log_priors, axis=1)
