"""The support vector machine.

As with the window classifier, a model holds the examples, and the machine is fitted from them.
"""

from __future__ import annotations

import numpy as np

from workbench.plugin import import_lock

_COST, _PUBLISHED_GAMMA = 4.0, 2.0**-7


class Machine:
    def __init__(self, examples: np.ndarray, classes: np.ndarray, published: bool) -> None:
        with import_lock:
            from sklearn.preprocessing import FunctionTransformer, MinMaxScaler
            from sklearn.svm import SVC

        scaler = MinMaxScaler((-1, 1)) if published else FunctionTransformer()
        self._scaler = scaler.fit(examples)
        self._examples, self._classes = scaler.transform(examples), classes
        spread = max(self._examples.var(axis=0).sum(), 1e-9)
        gamma = _PUBLISHED_GAMMA if published else 0.5 / spread
        self._svm = SVC(C=_COST, gamma=gamma, decision_function_shape="ovo")
        self._svm.fit(self._examples, classes)

    def classify(self, features: np.ndarray) -> tuple[int, int, float]:
        """The class, its closest rival, and the margin between them, which is 1 for a clear case.

        Calibrated probabilities would stay low for everything while examples are few.
        """
        count = len(self._svm.classes_)
        pairs = self._svm.decision_function(self._scaler.transform(features[None])).ravel()
        margins = np.zeros((count, count))
        margins[np.triu_indices(count, 1)] = -pairs if count == 2 else pairs  # as sklearn signs it
        margins = margins - margins.T
        np.fill_diagonal(margins, np.inf)
        best = int(margins.min(axis=1).argmax())
        rival = int(margins[best].argmin())
        return best, rival, float(margins[best, rival])

    def distance(self, features: np.ndarray, index: int) -> float:
        """From the nearest example of a class."""
        own = self._examples[self._classes == index]
        return float(np.linalg.norm(own - self._scaler.transform(features[None]), axis=1).min())

    def usual_distance(self) -> float:
        """How far a movement may lie from a class before it is as good as another gesture."""
        with import_lock:
            from scipy.spatial.distance import cdist

        apart = cdist(self._examples, self._examples)
        np.fill_diagonal(apart, np.inf)
        same = self._classes[:, None] == self._classes
        within = np.where(same, apart, np.inf).min(axis=1)
        between = np.where(same, np.inf, apart).min(axis=1)
        return float(max(np.median(between), 2 * np.quantile(within, 0.9), 1e-6))
