"""Nearest neighbours and seeded samples, which the maps and the learner share."""

from __future__ import annotations

import numpy as np

from workbench.plugin import Job, import_lock

_ROWS_AT_ONCE = 2000  # between two chances to cancel


def sample(count: int, limit: int, seed: int = 0) -> np.ndarray:
    """At most `limit` of `count` indices, in order."""
    if count <= limit:
        return np.arange(count)
    return np.sort(np.random.default_rng(seed).choice(count, limit, replace=False))


def nearest(
    known: np.ndarray, asked: np.ndarray, count: int, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """For each asked row, the distances and the indices of the nearest known ones."""
    with import_lock:
        from sklearn.neighbors import NearestNeighbors

    index = NearestNeighbors(n_neighbors=min(count, len(known))).fit(known)
    parts = []
    for first in range(0, len(asked), _ROWS_AT_ONCE):
        job.progress(first / len(asked))
        parts.append(index.kneighbors(asked[first : first + _ROWS_AT_ONCE]))
    distances, indices = zip(*parts, strict=True)
    return np.concatenate(distances), np.concatenate(indices)


def nearest_others(rows: np.ndarray, count: int, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """The same among the rows themselves, without each row's own index."""
    distances, indices = nearest(rows, rows, count + 1, job)
    own = indices == np.arange(len(rows))[:, None]
    own[~own.any(axis=1), -1] = True  # among many equal rows, a row may not find itself
    return distances[~own].reshape(len(rows), -1), indices[~own].reshape(len(rows), -1)
