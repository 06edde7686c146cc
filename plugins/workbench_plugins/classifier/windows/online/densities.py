"""Online classifiers that describe each class by Gaussians."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp, softmax

from workbench.plugin import import_lock

_LEAST_VARIANCE = 0.05  # of standardised features; a class may be constant in one
_COMPONENTS, _WINDOWS_PER_COMPONENT = 8, 30


@dataclass(frozen=True, eq=False)
class Bayes:
    """Naive Bayes, with a row for each class. Updates give what one fit on everything would."""

    sizes: np.ndarray
    means: np.ndarray
    squares: np.ndarray  # sums of squared differences from the means

    @classmethod
    def first(cls, examples: np.ndarray, classes: np.ndarray) -> Bayes:
        sizes = np.bincount(classes)
        groups = [examples[classes == index].astype(float) for index in range(len(sizes))]
        squares = [len(group) * group.var(axis=0) for group in groups]
        return cls(sizes, np.array([group.mean(axis=0) for group in groups]), np.array(squares))

    def updated(self, examples: np.ndarray, classes: np.ndarray, new: int) -> Bayes:
        """Equations 6.2 and 6.4."""
        other = Bayes.first(examples, classes)
        ours, theirs, apart = self.sizes[:, None], other.sizes[:, None], other.means - self.means
        return Bayes(
            self.sizes + other.sizes,
            self.means + apart * theirs / (ours + theirs),
            self.squares + other.squares + apart**2 * ours * theirs / (ours + theirs),
        )

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        variances = self.squares / self.sizes[:, None] + _LEAST_VARIANCE
        return softmax(_log_densities(features, self.means, variances) + np.log(self.sizes), axis=1)


@dataclass(frozen=True, eq=False)
class Mixtures:
    """A mixture for each class, with a row for each component. Updates move only the means."""

    owners: np.ndarray  # the class
    weights: np.ndarray  # of the component among all, so with its class's prior
    means: np.ndarray
    variances: np.ndarray
    inertia: np.ndarray  # as how many examples the mean counts

    @classmethod
    def first(cls, examples: np.ndarray, classes: np.ndarray) -> Mixtures:
        with import_lock:
            from sklearn.mixture import GaussianMixture

        parts = []
        for index, size in enumerate(np.bincount(classes)):
            count = int(np.clip(size // _WINDOWS_PER_COMPONENT, 1, _COMPONENTS))
            mixture = GaussianMixture(
                count,
                covariance_type="diag",
                reg_covar=_LEAST_VARIANCE,
                max_iter=20,
                random_state=0,
            ).fit(examples[classes == index])
            weights, each = mixture.weights_ * size / len(classes), np.ones(count, int)
            parts.append((index * each, weights, mixture.means_, mixture.covariances_, size * each))
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def updated(self, examples: np.ndarray, classes: np.ndarray, new: int) -> Mixtures:
        """Equations 6.5 and 6.6."""
        scores = np.where(classes[:, None] == self.owners, self._scores(examples), -np.inf)
        shares = softmax(scores, axis=1)
        inertia = self.inertia + shares.sum(axis=0)
        means = (self.inertia[:, None] * self.means + shares.T @ examples) / inertia[:, None]
        return replace(self, means=means, inertia=inertia)

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        scores = self._scores(features)
        totals = [logsumexp(scores[:, self.owners == i], axis=1) for i in np.unique(self.owners)]
        return softmax(np.column_stack(totals), axis=1)

    def _scores(self, features: np.ndarray) -> np.ndarray:
        return _log_densities(features, self.means, self.variances) + np.log(self.weights)


def _log_densities(features: np.ndarray, means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """By (window, Gaussian), but for a constant."""
    features, precisions = features.astype(float), 1 / variances
    fixed = (means**2 * precisions + np.log(variances)).sum(axis=1)
    return features @ (means * precisions).T - (features**2 @ precisions.T + fixed) / 2
