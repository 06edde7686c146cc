"""A forest that gains trees from new examples, and drops those that no longer fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.plugin import import_lock

FIRST_TREES, TREES_PER_UPDATE = 10, 2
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
class Forest:
    """Its trees' rows, end to end."""

    children: np.ndarray
    feature: np.ndarray
    threshold: np.ndarray
    shares: np.ndarray
    tree_sizes: np.ndarray

    @classmethod
    def first(cls, examples: np.ndarray, classes: np.ndarray) -> Forest:
        return cls.of(_grown(examples, classes, FIRST_TREES))

    @classmethod
    def of(cls, trees: Sequence[Tree]) -> Forest:
        joined = Tree(*map(np.concatenate, zip(*trees, strict=True)))
        return cls(*joined, np.array([len(tree.children) for tree in trees]))

    @property
    def trees(self) -> list[Tree]:
        cuts = np.cumsum(self.tree_sizes)[:-1]
        parts = (np.split(getattr(self, name), cuts) for name in Tree._fields)
        return [Tree(*part) for part in zip(*parts, strict=True)]

    def updated(self, examples: np.ndarray, classes: np.ndarray, new: int) -> Forest:
        trees = self.trees
        said = np.array([tree.predict_proba(examples[:new]).argmax(axis=1) for tree in trees])
        accuracy = (said == classes[:new]).mean(axis=1)
        lowest = accuracy.mean() - _DROP_BELOW_DEVIATIONS * accuracy.std() - 1e-9
        kept = [tree for tree, fits in zip(trees, accuracy >= lowest, strict=True) if fits]
        return Forest.of(kept + _grown(examples, classes, TREES_PER_UPDATE))

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        return np.mean([tree.predict_proba(features) for tree in self.trees], axis=0)


def _grown(examples: np.ndarray, classes: np.ndarray, count: int) -> list[Tree]:
    with import_lock:
        from sklearn.ensemble import RandomForestClassifier

    forest = RandomForestClassifier(count, random_state=0).fit(examples, classes)
    return [
        Tree(np.c_[t.children_left, t.children_right], t.feature, t.threshold, t.value[:, 0])
        for t in (estimator.tree_ for estimator in forest.estimators_)
    ]
