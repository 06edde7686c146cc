"""How good a map is."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from workbench.plugin import Job, import_lock
from workbench_plugins.vil.neighbours import nearest, sample

_JUDGED = 2000  # windows; the scores' cost grows with the square
_NEIGHBOURS = 10


class Separation(NamedTuple):
    """How well groups of points stand apart."""

    silhouette: float
    davies_bouldin: float
    sd_index: float


def separation(points: np.ndarray, groups: np.ndarray) -> Separation | None:
    """Negative groups are left out. None, unless there are two groups to compare."""
    with import_lock:
        from sklearn.metrics import davies_bouldin_score, silhouette_score

    rows = np.flatnonzero(groups >= 0)
    rows = rows[sample(len(rows), _JUDGED)]
    if not 2 <= len(np.unique(groups[rows])) < len(rows):
        return None
    # The SD index depends on the scale, which is arbitrary on a map.
    points, groups = points[rows] / np.sqrt(points.var(axis=0).sum()), groups[rows]
    return Separation(
        float(silhouette_score(points, groups)),
        float(davies_bouldin_score(points, groups)),
        sd_index(points, groups),
    )


def sd_index(points: np.ndarray, groups: np.ndarray) -> float:
    """Halkidi's scatter and distance terms. With one grouping, scatter's weight is the distance."""
    with import_lock:
        from scipy.spatial.distance import pdist, squareform

    members = [points[groups == group] for group in np.unique(groups)]
    spreads = [np.linalg.norm(rows.var(axis=0)) for rows in members]
    scatter = np.mean(spreads) / np.linalg.norm(points.var(axis=0))
    apart = np.maximum(pdist([rows.mean(axis=0) for rows in members]), 1e-12)
    distance = apart.max() / apart.min() * np.sum(1 / squareform(apart).sum(axis=1))
    return float(distance * scatter + distance)


def trustworthiness(features: np.ndarray, points: np.ndarray, job: Job) -> float:
    """Whether neighbours on the map are neighbours in truth, from 0 to 1.

    scikit-learn's needs a table of all pairs. This ranks the neighbours of a sample among all.
    """
    count = len(points)
    near = min(_NEIGHBOURS, (count - 1) // 2)
    judged = sample(count, min(_JUDGED, 20_000_000 // count))
    _, on_map = nearest(points, points[judged], near + 1, job.silent())
    excess = 0
    squares = np.einsum("ij,ij->i", features, features)
    for part in np.array_split(np.arange(len(judged)), min(20, len(judged))):
        job.progress(part[0] / len(judged))
        table = squares - 2 * features[judged[part]] @ features.T  # ranks as distances do
        for row, neighbours, apart in zip(judged[part], on_map[part], table, strict=True):
            ranks = (apart < apart[neighbours[neighbours != row][:near], None]).sum(axis=1)
            excess += np.maximum(ranks - near, 0).sum()
    return float(1 - 2 * excess / (len(judged) * near * (2 * count - 3 * near - 1)))
