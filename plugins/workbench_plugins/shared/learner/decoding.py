"""From each state's scores to the best path, and how likely each boundary is at each frame."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from workbench.plugin import Job
from workbench_plugins.shared.markov import Transitions, best_path, posteriors

# For frames from first to stop: each state's log score, and the networks' `on_time` if any.
Scorer = Callable[[int, int], tuple[np.ndarray, np.ndarray | None]]

# Long recordings are decoded in overlapping pieces, which bounds the memory.
_PIECE_FRAMES, _OVERLAP_FRAMES = 30_000, 1000
_REACH = 3  # tolerances that a boundary may move from the best path's
_BELIEF_WEIGHT = 0.5  # against the cost of a transition, so that a mere flicker is no label


class Graph(NamedTuple):
    steps: Transitions
    kinds: np.ndarray  # of boundary, for each step; -1 where it is none
    kind_count: int
    pools: np.ndarray  # for each state; the path weighs the states of a pool as one
    names: np.ndarray  # for each state, the number of the name that it gives its label


class Reading(NamedTuple):
    """Each array has a row per frame."""

    path: np.ndarray  # the state
    boundaries: np.ndarray  # the probability that a boundary of each kind lies here
    activity_belief: np.ndarray  # the probability of the path's name
    on_time: np.ndarray | None = None  # the networks' belief that a boundary is close


def read(score: Scorer, frames: int, graph: Graph, weight: float, job: Job) -> Reading:
    """Neighbouring frames see nearly the same signal, so each has only the `weight` of one."""
    pooling = (graph.pools[:, None] == np.unique(graph.pools)).astype(float)
    pieces = []
    for start in range(0, frames, _PIECE_FRAMES):
        job.progress(start / frames)
        first = max(0, start - _OVERLAP_FRAMES)
        scores, on_time = score(first, min(frames, start + _PIECE_FRAMES + _OVERLAP_FRAMES))
        belief, boundaries = posteriors(weight * scores, graph.steps, graph.kinds, graph.kind_count)
        if on_time is not None:
            # The single best path drops a likely label whose timing is vague, so follow the
            # probability of each pool, summed over all paths.
            scores = _BELIEF_WEIGHT * np.log(belief @ pooling + 1e-30)[:, pooling.argmax(axis=1)]
        path = best_path(np.ascontiguousarray(scores), graph.steps)
        same_name = graph.names[path, None] == graph.names
        kept = slice(start - first, start - first + _PIECE_FRAMES)
        columns = path, boundaries, (belief * same_name).sum(axis=1), on_time
        pieces.append([column[kept] for column in columns if column is not None])
    return Reading(*(np.concatenate(column) for column in zip(*pieces, strict=True)))


def centred(edges: list[int], kinds: np.ndarray, chances: np.ndarray, tolerance: int) -> list[int]:
    """Each inner edge where it is likeliest to be right, short of its neighbours.

    `chances` is by frame and kind, and `tolerance` is in frames.
    """
    nearby = gaussian_filter1d(chances, 0.3 * tolerance, axis=0, mode="constant")
    moved = []
    for before, frame, after, kind in zip(edges, edges[1:], edges[2:], kinds, strict=False):
        first = max(frame - _REACH * tolerance, (before + frame) // 2 + 1)
        stop = min(frame + _REACH * tolerance, (frame + after) // 2) + 1
        moved.append(first + int(nearby[first:stop, kind].argmax()))
    return moved
