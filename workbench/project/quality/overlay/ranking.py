"""How unusual each curve is among its peers, and in what way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.project.quality.overlay.cutting import NEAR, Curves, Frame

STANDS_OUT = 4.0  # the score from which a curve is called unusual
FEWEST_PEERS = 8
START, END, LENGTH, SHAPE, MOVEMENT = range(5)
_MOST_SHIFT = 16  # steps of `NEAR`
_STEP = NEAR[1] - NEAR[0]
# The least spreads that are believed, or exact labels would make any deviation look huge.
_LEAST = np.array([0.03, 0.03, 0.08, 0.15, 0.3])
_FULL_GAIN = 0.5
_PEERS_AGREE = (0.6, 0.8)  # their usual fit, from which a shift means a little, and all it can


class Ranking(NamedTuple):
    scores: np.ndarray  # in usual deviations
    ways: np.ndarray  # which measure gave the score
    amounts: np.ndarray  # seconds late for a boundary, else the logarithm of a ratio

    def reason(self, row: int, are_points: bool) -> str:
        way, amount = self.ways[row], float(self.amounts[row])
        if self.scores[row] < STANDS_OUT / 2:
            return "like the others"
        if way in (START, END):
            by = (
                f"{1000 * round(abs(amount), 2):.0f} ms"
                if abs(amount) < 1
                else f"{abs(amount):.1f} s"
            )
            verb = "be" if are_points else "start" if way == START else "end"
            return f"may {verb} {by} {'late' if amount > 0 else 'early'}"
        if way == LENGTH:
            return f"{np.exp(amount):.1f} times the usual length"
        if way == MOVEMENT:
            return f"{'more' if amount > 0 else 'less'} movement than usual"
        return "another shape"


def rank(
    curves: Curves, lengths_s: np.ndarray, circles: Sequence[np.ndarray], frame: Frame
) -> Ranking:
    """People differ more than errors do, so a curve is compared with its closest peers.

    `circles` number each curve's groups, from the narrowest on, such as its sensor and its subject.
    """
    deviations = np.zeros((len(lengths_s), len(_LEAST)))
    sureness = np.ones_like(deviations)
    start, end, whole = (_bridged(values) for values in curves[1:])
    spreads = whole.std(axis=1)
    movement = np.log(spreads + 0.1 * np.median(spreads) + 1e-12)
    length = np.log(np.maximum(lengths_s, 1e-3))
    smooth = whole.reshape(len(whole), -1, 3).mean(axis=2)
    for rows, peers in _peers(circles):
        for way, near in ((START, start), (END, end)):
            deviations[rows, way], sureness[rows, way] = _lateness(near[rows], near[peers])
        for way, values in ((LENGTH, length), (MOVEMENT, movement)):
            deviations[rows, way] = values[rows] - np.median(values[peers])
        usual = np.median(smooth[peers], axis=0)
        deviations[rows, SHAPE] = np.sqrt(np.mean((smooth[rows] - usual) ** 2, axis=1))
    deviations[:, SHAPE] /= np.median(spreads) + 1e-12
    sizes = np.abs(deviations) * sureness
    # The upper quartile, since on a sharp boundary most curves do not deviate at all.
    scores = sizes / np.maximum(np.quantile(sizes, 0.75, axis=0), _LEAST)
    ways, each = scores.argmax(axis=1), np.arange(len(scores))
    deviations[:, [START, END]] *= frame.typical_s
    return Ranking(scores[each, ways], ways, deviations[each, ways])


def _peers(circles: Sequence[np.ndarray]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Some curves, and the narrowest group around them that is large enough to compare with."""
    left = np.ones(len(circles[0]), bool)
    for groups in circles:
        order = groups.argsort(kind="stable")
        for peers in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
            if len(peers) >= FEWEST_PEERS and left[peers].any():
                yield peers[left[peers]], peers
                left[peers] = False
    if left.any():
        yield np.flatnonzero(left), np.arange(len(left))


def _lateness(near: np.ndarray, peers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By how many typical lengths each boundary is late, and how sure that is, from 0 to 1.

    The usual course around a boundary is slid along each curve. An odd step fits badly at any
    shift, but a misplaced boundary fits much better elsewhere.
    """
    peers = peers[:, _MOST_SHIFT:-_MOST_SHIFT]
    usual = _unit(np.median(peers, axis=0))
    agreement = np.interp(np.median(_unit(peers) @ usual), _PEERS_AGREE, (0, 1))
    windows = sliding_window_view(near, len(usual), axis=1)
    near = near - near.mean(axis=1, keepdims=True)
    sums, squares = (
        sliding_window_view(values, len(usual), axis=1).sum(axis=2) for values in (near, near**2)
    )
    norms = np.sqrt(np.maximum(squares - sums**2 / len(usual), 0))
    fits = (windows @ usual) / (norms + 0.1 * np.median(norms[:, _MOST_SHIFT]) + 1e-12)
    best = fits.max(axis=1)
    gain = best - fits[:, _MOST_SHIFT]
    sure = agreement * np.clip(gain / _FULL_GAIN, 0, 1) * np.clip(best, 0, 1)
    return (_MOST_SHIFT - fits.argmax(axis=1)) * _STEP, sure


def _unit(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean(axis=-1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + 1e-12)


def _bridged(values: np.ndarray) -> np.ndarray:
    """Gaps hold the value beside them."""
    known, places = np.isfinite(values), np.arange(values.shape[1])
    if known.all():
        return values
    last = np.maximum.accumulate(np.where(known, places, 0), axis=1)
    source = np.maximum(last, known.argmax(axis=1)[:, None])
    return np.nan_to_num(np.take_along_axis(values, source, axis=1))
