"""A forest that gains trees from new labels and drops those that no longer fit (Kübert 2022)."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from workbench.plugin import import_lock

FIRST_TREES, TREES_PER_UPDATE = 10, 2
PROTOTYPES_PER_CLASS = 100
_DROP_BELOW_DEVIATIONS = 2


class Tree(NamedTuple):
    """A row for each node, the root first. A leaf's children are -1."""

    children: np.ndarray
    feature: np.ndarray
    threshold: np.ndarray
    shares: np.ndarray  # of each class

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        nodes = np.zeros(len(features), int)
        for _ in range(len(self.children)):  # bounded, since a model may come from anywhere
            rows = np.flatnonzero(self.children[nodes, 0] >= 0)
            if not len(rows):
                break
            at = nodes[rows]
            higher = features[rows, self.feature[at]] > self.threshold[at]
            nodes[rows] = self.children[at, higher.astype(int)]
        return self.shares[nodes]


@dataclass(frozen=True, eq=False)
class OnlineForest:
    trees: list[Tree]
    prototypes: np.ndarray  # replayed in each update, so that old classes are not forgotten
    prototype_classes: np.ndarray

    @classmethod
    def first(cls, examples: np.ndarray, classes: np.ndarray) -> OnlineForest:
        return cls(_grown(examples, classes, FIRST_TREES), *_prototypes(examples, classes))

    def updated(self, examples: np.ndarray, classes: np.ndarray) -> OnlineForest:
        """With new examples. Classes that are new take the next indices."""
        if not len(classes):
            return self
        replayed = np.r_[examples, self.prototypes], np.r_[classes, self.prototype_classes]
        novel = classes >= self.trees[0].shares.shape[1]
        if novel.any():  # the old trees would outvote a class that they have never seen
            centres, owners = _prototypes(examples[novel], classes[novel])
            prototypes = np.r_[self.prototypes, centres], np.r_[self.prototype_classes, owners]
            return OnlineForest(_grown(*replayed, FIRST_TREES), *prototypes)
        said = np.array([tree.predict_proba(examples).argmax(axis=1) for tree in self.trees])
        accuracy = (said == classes).mean(axis=1)
        lowest = accuracy.mean() - _DROP_BELOW_DEVIATIONS * accuracy.std() - 1e-9
        kept = [tree for tree, fits in zip(self.trees, accuracy >= lowest, strict=True) if fits]
        return replace(self, trees=kept + _grown(*replayed, TREES_PER_UPDATE))

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        return np.mean([tree.predict_proba(features) for tree in self.trees], axis=0)

    def arrays(self) -> dict[str, np.ndarray]:
        joined = map(np.concatenate, zip(*self.trees, strict=True))
        return dict(zip(Tree._fields, joined, strict=True)) | {
            "tree_sizes": np.array([len(tree.children) for tree in self.trees]),
            "prototypes": self.prototypes,
            "prototype_classes": self.prototype_classes,
        }

    @classmethod
    def of(cls, arrays: Mapping[str, np.ndarray]) -> OnlineForest:
        cuts = np.cumsum(arrays["tree_sizes"])[:-1]
        parts = zip(*(np.split(arrays[name], cuts) for name in Tree._fields), strict=True)
        trees = [Tree(*part) for part in parts]
        return cls(trees, arrays["prototypes"], arrays["prototype_classes"])


def _grown(examples: np.ndarray, classes: np.ndarray, count: int) -> list[Tree]:
    with import_lock:
        from sklearn.ensemble import RandomForestClassifier

    forest = RandomForestClassifier(count, random_state=0).fit(examples, classes)
    return [
        Tree(np.c_[t.children_left, t.children_right], t.feature, t.threshold, t.value[:, 0])
        for t in (estimator.tree_ for estimator in forest.estimators_)
    ]


def _prototypes(examples: np.ndarray, classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    with import_lock:
        from sklearn.cluster import KMeans
        from sklearn.exceptions import ConvergenceWarning

    centres, owners = [], []
    for index in np.unique(classes):
        own = examples[classes == index]
        if len(own) > PROTOTYPES_PER_CLASS:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)  # windows that are all alike
                own = KMeans(PROTOTYPES_PER_CLASS, random_state=0).fit(own).cluster_centers_
        centres.append(own)
        owners.append(np.full(len(own), index))
    return np.concatenate(centres), np.concatenate(owners)
