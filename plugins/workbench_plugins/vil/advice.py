"""Where a stroke would help most, and which labels look wrong."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from workbench.plugin import import_lock
from workbench_plugins.vil.neighbours import sample
from workbench_plugins.vil.window_classes import UNNAMED

GROUP = 30  # windows, in a study of up to 10,000
_CANDIDATES, _HELPED = 400, 3000
_REACH = 0.4  # of a stroke, as a share of the map's radius
_CURIOSITY = 0.3  # the worth of a window that the learner is sure of: it may be a new class
_SECOND_LOOK = 0.01  # what is left of a region's worth once it has labels
_STROKES_PER_ISLAND = 4
_SURVEYED, _LATEST_SURVEY = 0.8, 15  # how near to a label the map is on average; or strokes
_IMPLAUSIBLE = 0.15


def next_group(
    points: np.ndarray,
    open_: np.ndarray,
    steadiness: np.ndarray,
    recordings: np.ndarray,
    doubts: np.ndarray | None = None,
    islands: Sequence[np.ndarray] = (),
) -> np.ndarray:
    """The rows of a compact group among the `open_` ones, or none if none is left.

    It is the group that brings the most doubt nearer to a label than it is now. Windows in the
    middle of an activity count more, since they can be named. So does a group drawn from several
    recordings, since it shows the activity rather than one person's way of doing it.

    That would never favour a small group, so once the large ones have labels, one stroke in a few
    goes to one of the `islands`.
    """
    with import_lock:
        from scipy.spatial import KDTree
        from scipy.spatial.distance import cdist

    tree = partial(KDTree, leafsize=32, balanced_tree=False, compact_nodes=False)
    rows = np.flatnonzero(open_)
    if not len(rows):
        return rows
    points = points / (_REACH * np.sqrt(points.var(axis=0).sum()) + 1e-12)
    size = max(1, min(max(GROUP, len(points) // 333), len(points) // 20))
    centres = points[rows[sample(len(rows), _CANDIDATES)]]
    groups = tree(points).query(centres, size)[1].reshape(len(centres), size)
    helped = sample(len(points), _HELPED)
    nameable = open_ * steadiness**2
    worth = (nameable if doubts is None else nameable * doubts)[helped]
    covered = np.zeros(len(helped))
    if not open_.all():
        covered = np.exp(-np.square(tree(points[~open_]).query(points[helped])[0]))
    unvisited = [island for island in islands if open_[island].all()]
    strokes, visits = round((~open_).sum() / size), len(islands) - len(unvisited)
    is_surveyed = covered.mean() >= _SURVEYED or strokes >= _LATEST_SURVEY
    if unvisited and is_surveyed and strokes >= _STROKES_PER_ISLAND * (visits + 1):
        return np.sort(unvisited[0][:size])
    reached = np.exp(-cdist(centres, points[helped], "sqeuclidean"))
    gain = (np.maximum(reached - covered, 0) + _SECOND_LOOK * reached) @ worth
    variety = 1 + (np.diff(np.sort(recordings[groups], axis=1), axis=1) > 0).sum(axis=1)
    best = groups[np.argmax(gain * nameable[groups].mean(axis=1) * np.sqrt(variety))]
    return np.sort(best[open_[best]]) if open_[best].any() else rows[:1]


def doubts(named: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """How much each window's class is in question. Classes with many labels already count less."""
    second, first = np.partition(chances, -2, axis=1)[:, -2:].T
    labels = np.bincount(named[named >= 0], minlength=chances.shape[1]).clip(1)
    return (1 - first + second + _CURIOSITY) / np.sqrt(labels[chances.argmax(axis=1)])


def suspects(named: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """The labelled rows whose own features speak against their label."""
    rows = np.flatnonzero(named > UNNAMED)
    return rows[chances[rows, named[rows]] < _IMPLAUSIBLE * chances[rows].max(axis=1)]
