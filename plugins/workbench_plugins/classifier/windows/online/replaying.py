"""What the online classifiers share: each update replays prototypes, so no class is forgotten."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from typing import Any, Protocol

import numpy as np

from workbench.plugin import import_lock
from workbench_plugins.classifier.windows.online.boundaries import Hyperplanes, Perceptron
from workbench_plugins.classifier.windows.online.densities import Bayes, Mixtures
from workbench_plugins.classifier.windows.online.forest import Forest

PROTOTYPES_PER_CLASS = 100
_KINDS: dict[str, Any] = {
    "online_forest": Forest,
    "online_mlp": Perceptron,
    "online_bayes": Bayes,
    "online_mixture": Mixtures,
    "online_svm": Hyperplanes,
}


class Updatable(Protocol):
    """A dataclass of arrays, with a class method `first(examples, classes)`."""

    def updated(self, examples: np.ndarray, classes: np.ndarray, new: int) -> Updatable:
        """The first `new` examples are new, and the others are prototypes."""

    def predict_proba(self, features: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class Online:
    method: str
    estimator: Updatable
    prototypes: np.ndarray
    prototype_classes: np.ndarray

    @classmethod
    def first(cls, method: str, examples: np.ndarray, classes: np.ndarray) -> Online:
        with _stopping_early():
            return cls(
                method, _KINDS[method].first(examples, classes), *_prototypes(examples, classes)
            )

    def updated(self, examples: np.ndarray, classes: np.ndarray) -> Online:
        """With new examples of the classes that it knows."""
        if not len(classes):
            return self
        with _stopping_early():
            estimator = self.estimator.updated(*self._replayed(examples, classes), len(classes))
        return replace(self, estimator=estimator)

    def refitted(self, examples: np.ndarray, classes: np.ndarray) -> Online:
        """For new classes, which take the next indices. What was fitted has no place for them."""
        return Online.first(self.method, *self._replayed(examples, classes))

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        return self.estimator.predict_proba(features)

    def arrays(self) -> dict[str, np.ndarray]:
        own = {f.name: getattr(self.estimator, f.name) for f in fields(_KINDS[self.method])}
        return own | {"prototypes": self.prototypes, "prototype_classes": self.prototype_classes}

    @classmethod
    def of(cls, method: str, arrays: Mapping[str, np.ndarray]) -> Online:
        estimator = _KINDS[method](*(arrays[field.name] for field in fields(_KINDS[method])))
        return cls(method, estimator, arrays["prototypes"], arrays["prototype_classes"])

    def _replayed(self, examples: np.ndarray, classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.r_[examples, self.prototypes], np.r_[classes, self.prototype_classes]


@contextmanager
def _stopping_early() -> Iterator[None]:
    """It is meant, and so are windows that are all alike."""
    with import_lock:
        from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield


def _prototypes(examples: np.ndarray, classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    with import_lock:
        from sklearn.cluster import KMeans

    centres, owners = [], []
    for index in np.unique(classes):
        own = examples[classes == index]
        if len(own) > PROTOTYPES_PER_CLASS:
            means = KMeans(
                PROTOTYPES_PER_CLASS, init="random", n_init=1, max_iter=10, random_state=0
            )
            own = means.fit(own).cluster_centers_
        centres.append(own)
        owners.append(np.full(len(own), index))
    return np.concatenate(centres), np.concatenate(owners)
