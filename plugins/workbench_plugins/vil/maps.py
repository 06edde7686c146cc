"""Ways to lay windows out on a plane."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from workbench.plugin import Job, WorkbenchError, import_lock
from workbench_plugins.vil.neighbours import nearest, nearest_others, sample

Show = Callable[[np.ndarray], object]
PERPLEXITY = 50
UMAP_HINT = "UMAP is an optional extra. Install it with: pip install umap-learn"
_NEIGHBOURS = 15
_ON_A_PLANE = 3  # so few points lie on one as they are, and have too few neighbours for a method
_PLACING_COMPONENTS = 24  # enough to find a neighbour, and several times quicker than all
_STEPS_PER_PICTURE = 10
_TSNE_PHASES = ((60, 12.0), (240, 1.0))  # steps, and how much attraction is exaggerated


def principal_plane(features: np.ndarray) -> np.ndarray:
    """The first two principal components. It is quick enough to be every map's first picture."""
    return _components(features, 2)


def _components(features: np.ndarray, count: int) -> np.ndarray:
    centred = features - features.mean(axis=0)
    axes = np.linalg.eigh((centred.T @ centred).astype(float))[1][:, ::-1][:, :count]
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
    return np.pad(centred @ axes, ((0, 0), (0, count - axes.shape[1])))


def _pca(features: np.ndarray, seed: int, job: Job, show: Show) -> np.ndarray:
    return principal_plane(features)


def _tsne(features: np.ndarray, seed: int, job: Job, show: Show) -> np.ndarray:
    with import_lock:
        from openTSNE import TSNEEmbedding, affinity, nearest_neighbors

    perplexity = min(PERPLEXITY, (len(features) - 1) / 3)
    distances, indices = nearest_others(features, int(3 * perplexity), job.silent())
    affinities = affinity.PerplexityBasedNN(
        knn_index=nearest_neighbors.PrecomputedNeighbors(indices, distances.astype(float)),
        perplexity=perplexity,
    )
    start = principal_plane(features)
    start = start / start[:, 0].std() + np.random.default_rng(seed).normal(0, 0.05, start.shape)
    points = TSNEEmbedding(
        1e-4 * start,
        affinities,
        # A grid pays off for many points only. Both are set coarser than the library sets them.
        negative_gradient_method="fft" if len(features) > 3000 else "bh",
        ints_in_interval=2,
        min_num_intervals=20,
        random_state=seed,
    )
    schedule = [e for steps, e in _TSNE_PHASES for _ in range(steps // _STEPS_PER_PICTURE)]
    for done, exaggeration in enumerate(schedule):
        job.progress(done / len(schedule))
        points.optimize(_STEPS_PER_PICTURE, exaggeration=exaggeration, momentum=0.8, inplace=True)
        show(np.array(points))
    return np.array(points)


def _isomap(features: np.ndarray, seed: int, job: Job, show: Show) -> np.ndarray:
    with import_lock:
        from sklearn.manifold import Isomap

    neighbours = min(_NEIGHBOURS, len(features) - 1)
    with warnings.catch_warnings(action="ignore"):  # that it had to join islands
        return Isomap(n_neighbors=neighbours, eigen_solver="dense").fit_transform(features)


def _lle(features: np.ndarray, seed: int, job: Job, show: Show) -> np.ndarray:
    with import_lock:
        from sklearn.manifold import LocallyLinearEmbedding

    neighbours = min(2 * _NEIGHBOURS, len(features) - 1)
    # The sparse solver fails on the singular matrices that islands give.
    lle = LocallyLinearEmbedding(n_neighbors=neighbours, reg=0.01, eigen_solver="dense")
    return lle.fit_transform(np.pad(features.astype(float), ((0, 0), (0, 1))))  # it needs two


def _sammon(features: np.ndarray, seed: int, job: Job, show: Show) -> np.ndarray:
    with import_lock:
        from scipy.optimize import minimize
        from scipy.spatial.distance import cdist

    wanted = cdist(features, features)
    weights = np.divide(1, wanted, out=np.zeros_like(wanted), where=wanted > 1e-6)
    steps, done = 60, 0

    def stress(flat: np.ndarray) -> tuple[float, np.ndarray]:
        points = flat.reshape(-1, 2)
        apart = cdist(points, points)
        pull = weights * (apart - wanted)
        error = np.vdot(pull, apart - wanted)
        pull /= np.maximum(apart, 1e-9)
        return error, 4 * (pull.sum(axis=1)[:, None] * points - pull @ points).ravel()

    def report(flat: np.ndarray) -> None:
        nonlocal done
        done += 1
        job.progress(done / steps)
        show(flat.reshape(-1, 2).copy())

    start = principal_plane(features)
    start = start + np.random.default_rng(seed).normal(0, 1e-3, start.shape)
    options = {"maxiter": steps}
    best = minimize(
        stress, start.ravel(), jac=True, method="L-BFGS-B", callback=report, options=options
    )
    return best.x.reshape(-1, 2)


def _umap(features: np.ndarray, seed: int, job: Job, show: Show) -> np.ndarray:
    with import_lock:
        from umap import UMAP

    neighbours = min(_NEIGHBOURS, len(features) - 1)
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # about its own calls
        return UMAP(n_neighbors=neighbours, random_state=seed, n_jobs=1).fit_transform(features)


@dataclass(frozen=True)
class Method:
    title: str
    limit: int | None  # windows beyond it are placed beside their nearest neighbours
    lay_out: Callable[[np.ndarray, int, Job, Show], np.ndarray]

    @property
    def size_limit(self) -> str:
        if self.limit is None:
            return f"{self.title} has no size limit."
        return (
            f"{self.title} lays out up to {self.limit:,} windows, and places any others "
            "beside their nearest neighbours."
        )


METHODS = {
    "tsne": Method("t-SNE", 20_000, _tsne),
    "pca": Method("PCA", None, _pca),
    "isomap": Method("Isomap", 2_000, _isomap),
    "lle": Method("LLE", 2_000, _lle),
    "sammon": Method("Sammon", 1_500, _sammon),
    "umap": Method("UMAP", 20_000, _umap),
}


def make_map(
    features: np.ndarray, method: str, seed: int, job: Job, show: Show = lambda points: None
) -> np.ndarray:
    """A point for each row. `show` gets pictures of the map while it settles."""
    if method == "umap" and find_spec("umap") is None:
        raise WorkbenchError(UMAP_HINT)
    show(plane := principal_plane(features))
    if len(features) <= _ON_A_PLANE:
        return plane.astype(np.float32)
    chosen = sample(len(features), METHODS[method].limit or len(features), seed)
    place = _placer(features, chosen, job.silent())
    points = METHODS[method].lay_out(features[chosen], seed, job, lambda p: show(place(p)))
    job.progress(1.0)
    return place(points).astype(np.float32)


def _placer(
    features: np.ndarray, chosen: np.ndarray, job: Job
) -> Callable[[np.ndarray], np.ndarray]:
    """From the points of the chosen rows to those of all."""
    if len(chosen) == len(features):
        return lambda points: points
    brief = _components(features, _PLACING_COMPONENTS).astype(np.float32)
    _, anchors = nearest(brief[chosen], brief, 3, job)

    def place(points: np.ndarray) -> np.ndarray:
        first, second, third = points[anchors.T]
        # Lean towards the closer of the other two, as a mean could fall between islands.
        closer = np.abs(second - first).sum(axis=1) < np.abs(third - first).sum(axis=1)
        placed = 0.7 * first + 0.3 * np.where(closer[:, None], second, third)
        placed[chosen] = points
        return placed

    return place
