"""Whether a movement is a gesture at all, by DTW on the magnitude of its angular rate."""

from __future__ import annotations

import numpy as np

from workbench.plugin import import_lock

_POINTS, _BAND = 40, 8
_SLACK = 2.0  # other people stray further from the examples than these do from each other
_LEAST_LIMIT = 0.25  # of the mean speed; for examples that are nearly copies


def profile(speed: np.ndarray) -> np.ndarray:
    """Angular speed at a common length and a mean of one."""
    done = np.r_[0, speed.cumsum()] / max(speed.sum(), 1e-9)
    edges = np.linspace(0, len(speed), _POINTS + 1)
    return _POINTS * np.diff(np.interp(edges, np.arange(len(done)), done))


def distances(query: np.ndarray, templates: np.ndarray) -> np.ndarray:
    with import_lock:
        from workbench_plugins.gestures.warping import warped_distances

    if np.shape(templates)[1:] != query.shape:  # compiled code would read past their end
        raise ValueError("the model's templates have the wrong length")
    return warped_distances(query, np.array(templates), _BAND)


def presence_limit(templates: np.ndarray) -> float:
    nearest = [np.partition(distances(own, templates), 1)[1] for own in templates]
    return max(_SLACK * float(np.quantile(nearest, 0.95)), _LEAST_LIMIT)
