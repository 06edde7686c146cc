"""Online classifiers that move the boundaries between classes by gradient descent."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import log_softmax, softmax

from workbench.plugin import import_lock

_NEURONS = 100
_MLP_PASSES, _SVM_PASSES = 5, 5  # over an update's examples
_SVM_RATE = 0.3  # over the number of features
_SHARPNESSES = np.geomspace(0.25, 4, 13)  # no sharper, since it is judged on its own examples


@dataclass(frozen=True, eq=False)
class Perceptron:
    """One hidden layer of rectified units, trained by Adam with an L2 penalty."""

    hidden_weights: np.ndarray
    output_weights: np.ndarray
    hidden_biases: np.ndarray
    output_biases: np.ndarray

    @classmethod
    def first(cls, examples: np.ndarray, classes: np.ndarray) -> Perceptron:
        network = _network(int(np.clip(100_000 // len(classes), 10, 300))).fit(examples, classes)
        return cls(*network.coefs_, *network.intercepts_)

    def updated(self, examples: np.ndarray, classes: np.ndarray, new: int) -> Perceptron:
        network = _network(1).fit(examples, classes)  # only a fitted one takes weights
        network.coefs_ = [self.hidden_weights.copy(), self.output_weights.copy()]
        network.intercepts_ = [self.hidden_biases.copy(), self.output_biases.copy()]
        network.set_params(warm_start=True, max_iter=_MLP_PASSES).fit(examples, classes)
        return Perceptron(*network.coefs_, *network.intercepts_)

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        hidden = np.maximum(features @ self.hidden_weights + self.hidden_biases, 0)
        return softmax(_by_class(hidden @ self.output_weights + self.output_biases), axis=1)


@dataclass(frozen=True, eq=False)
class Hyperplanes:
    """A linear SVM for each class against the rest, by stochastic descent on the hinge loss."""

    normals: np.ndarray
    offsets: np.ndarray
    sharpness: np.ndarray  # turns distances into log probabilities

    @classmethod
    def first(cls, examples: np.ndarray, classes: np.ndarray) -> Hyperplanes:
        passes = int(np.clip(60_000 // len(classes), 5, 300))
        machine = _machine(passes, examples.shape[1]).fit(examples, classes)
        planes = cls(machine.coef_, machine.intercept_, np.ones(()))
        distances, rows = planes._distances(examples), np.arange(len(classes))
        fits = [log_softmax(s * distances, axis=1)[rows, classes].sum() for s in _SHARPNESSES]
        return replace(planes, sharpness=np.array(_SHARPNESSES[np.argmax(fits)]))

    def updated(self, examples: np.ndarray, classes: np.ndarray, new: int) -> Hyperplanes:
        machine = _machine(_SVM_PASSES, examples.shape[1])
        machine.fit(examples, classes, self.normals.copy(), self.offsets.copy())
        return replace(self, normals=machine.coef_, offsets=machine.intercept_)

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        return softmax(self.sharpness * self._distances(features), axis=1)

    def _distances(self, features: np.ndarray) -> np.ndarray:
        return _by_class(features @ self.normals.T + self.offsets)


def _by_class(scores: np.ndarray) -> np.ndarray:
    """For two classes, scikit-learn scores only the second against the first."""
    return np.c_[np.zeros(len(scores)), scores] if scores.shape[1] == 1 else scores


def _network(passes: int) -> Any:
    with import_lock:
        from sklearn.neural_network import MLPClassifier

    return MLPClassifier((_NEURONS,), alpha=0.1, max_iter=passes, random_state=0)


def _machine(passes: int, features: int) -> Any:
    with import_lock:
        from sklearn.linear_model import SGDClassifier

    rate = _SVM_RATE / features
    return SGDClassifier(
        alpha=1e-3, learning_rate="constant", eta0=rate, max_iter=passes, tol=None, random_state=0
    )
