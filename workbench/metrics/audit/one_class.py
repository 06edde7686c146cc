"""The five one-class models of Vecchio and colleagues (2020), with a majority vote of windows.

Each class has its own model of the trusted windows, which says how far a window lies from them.
"""

from __future__ import annotations

from collections.abc import Callable, Collection

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neural_network import MLPRegressor

from workbench.metrics.audit.pool import FEWEST_EXAMPLES, AnnotatorVerdict, CannotJudge, Judge, Pool
from workbench.model.job import Job

Distance = Callable[[np.ndarray], np.ndarray]
_FOLDS = 4
_MOST_EXAMPLES = 300
_CLUSTERS = 5


def _gaussian(examples: np.ndarray) -> Distance:
    precision = np.linalg.inv(np.cov(examples.T, bias=True) + np.eye(examples.shape[1]))
    centre = examples.mean(axis=0)
    return lambda rows: np.sqrt((((rows - centre) @ precision) * (rows - centre)).sum(axis=1))


def _pca(examples: np.ndarray) -> Distance:
    centre = examples.mean(axis=0)
    axes = np.linalg.svd(examples - centre, full_matrices=False)[2][: _bottleneck(examples)]
    return lambda rows: np.linalg.norm(rows - centre - (rows - centre) @ axes.T @ axes, axis=1)


def _autoencoder(examples: np.ndarray) -> Distance:
    centre, layers = examples.mean(axis=0), (max(1, _bottleneck(examples)),)
    # It stops at a loose tolerance: the rough shape of the class is all that is wanted.
    network = MLPRegressor(
        hidden_layer_sizes=layers,
        activation="tanh",
        learning_rate_init=0.05,
        tol=0.02,
        n_iter_no_change=5,
        max_iter=2000,
        random_state=0,
    ).fit(examples - centre, np.squeeze(examples - centre))
    return lambda rows: np.linalg.norm(
        rows - centre - network.predict(rows - centre).reshape(rows.shape), axis=1
    )


def _kmeans(examples: np.ndarray) -> Distance:
    count = min(_CLUSTERS, len(np.unique(examples, axis=0)))
    centres = KMeans(count, n_init=1, random_state=0).fit(examples).cluster_centers_
    return lambda rows: cdist(rows, centres).min(axis=1)


def _spanning_tree(examples: np.ndarray) -> Distance:
    """The distance to the nearest edge."""
    tree = minimum_spanning_tree(cdist(examples, examples) + 1).tocoo()  # zero would be no edge
    starts, edges = examples[tree.row], examples[tree.col] - examples[tree.row]
    lengths = np.square(edges).sum(axis=1) + 1e-12

    def distance(rows: np.ndarray) -> np.ndarray:
        along = rows @ edges.T - (starts * edges).sum(axis=1)
        share = (along / lengths).clip(0, 1)
        squares = cdist(rows, starts, "sqeuclidean") - 2 * share * along + share**2 * lengths
        return np.sqrt(squares.min(axis=1).clip(min=0))

    return distance


def _bottleneck(examples: np.ndarray) -> int:
    return examples.shape[1] // 8


MODELS: dict[str, Callable[[np.ndarray], Distance]] = {
    "gaussian": _gaussian,
    "pca": _pca,
    "autoencoder": _autoencoder,
    "kmeans": _kmeans,
    "mst": _spanning_tree,
}


def one_class(
    pool: Pool, method: str, trusted: Collection[int], job: Job, rejected_fraction: float
) -> Judge:
    """Its limit rejects that fraction of the sound windows: the paper's fracrej."""
    classes, authors = pool.classes[pool.segments], pool.annotators[pool.segments]
    examples = pool.classes[np.isin(pool.annotators, list(trusted))]
    taught = np.bincount(examples, minlength=pool.class_count) >= FEWEST_EXAMPLES
    teaching = np.isin(authors, list(trusted)) & taught[classes]
    if taught.sum() < 2:
        raise CannotJudge("the trusted annotators have too few labels of two classes")
    # The limit comes from people whom the model has not seen, as those to be judged are.
    groups = (authors if len(np.unique(authors[teaching])) > 2 else pool.segments)[teaching]
    folds = np.full(len(classes), -1)
    folds[teaching] = np.unique(groups, return_inverse=True)[1] % _FOLDS
    sound = np.full(len(classes), np.inf)
    for fold in np.unique(folds[teaching]):
        job.progress(fold / (_FOLDS + 1))
        held = np.flatnonzero(folds == fold)
        found = _distances(pool, method, teaching & (folds != fold), held)
        sound[held] = found[np.arange(len(held)), classes[held]]
    distances = _distances(pool, method, teaching, np.arange(len(classes)))
    for each in np.flatnonzero(taught):
        seen = sound[(classes == each) & np.isfinite(sound)]
        taught[each] = len(seen) > 0
        distances[:, each] /= np.quantile(seen, 1 - rejected_fraction) + 1e-9 if len(seen) else 1e-9
    rejected = distances[np.arange(len(classes)), classes] > 1

    def verdict(chosen: np.ndarray) -> AnnotatorVerdict:
        found, means = pool.by_segment(np.c_[rejected[chosen], distances[chosen]], chosen)
        suspects = {
            int(segment): (int(row[1:].argmin()), float(row[0]))
            for segment, row in zip(found, means, strict=True)
            if row[0] > 0.5
        }
        share = float(rejected[chosen].mean())
        return AnnotatorVerdict(share, share > 0.5, suspects)

    return Judge(taught[classes], verdict)


def _distances(pool: Pool, method: str, teaching: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """By window and class. Features are first reduced to the directions that part the classes."""
    features, classes = pool.standardised[teaching], pool.classes[pool.segments][teaching]
    distances = np.full((len(windows), pool.class_count), np.inf)
    known = np.flatnonzero(np.bincount(classes) > 1)
    if len(known) < 2:
        return distances
    usable = np.isin(classes, known)
    # A trace of noise keeps the scatter invertible where channels are constant.
    jitter = np.random.default_rng(0).normal(0, 1e-3, features[usable].shape)
    reduction = LinearDiscriminantAnalysis(solver="eigen", shrinkage=0.1)
    reduction.fit(features[usable] + jitter, classes[usable])
    examples, rows = reduction.transform(features), reduction.transform(pool.standardised[windows])
    for each in known:
        own = examples[classes == each]
        distances[:, each] = MODELS[method](own[:: len(own) // _MOST_EXAMPLES + 1])(rows)
    return distances
