"""Learning classes from a few strokes, and from the unlabelled time around them.

A kernel ridge classifier is fitted to the strokes. Its answers are smoothed over time, and it is
fitted again to all that it is then sure of. An activity thus carries its name along the timeline
to people and postures that no stroke touched.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from workbench.plugin import Job
from workbench_plugins.shared.markov import sticky_posteriors
from workbench_plugins.shared.windows import WindowTable
from workbench_plugins.vil.feature_scale import Scale
from workbench_plugins.vil.neighbours import sample
from workbench_plugins.vil.posture import tilts, upright
from workbench_plugins.vil.window_classes import UNNAMED

_LANDMARKS, _CANDIDATES = 300, 3000
_GAMMA = 0.6
_RIDGE = 3e-4
_SHARPNESS = 6.0  # turns scores between 0 and 1 into chances
_LEAST_CHANCE = 1e-3
_ROUNDS = 4
_SURE = 0.8
_TRUST = 0.8  # in a label, since a lasso catches strays
_PER_CLASS = 500  # labelled windows that are learned from
_STRETCHES, _STRETCH = 100, 100  # and stretches of this many windows, labelled or not
_ROWS_AT_ONCE = 2000


def fit(
    windows: WindowTable, named: np.ndarray, count: int, lasting: bool, job: Job
) -> dict[str, np.ndarray]:
    """`named` holds each window's class, if any. Each of the `count` classes has a window."""
    arrays, whitening = survey(windows, np.arange(len(windows)), lasting)
    rows = training_rows(named, count)
    postures, windows = tilts(windows, arrays["upright"])[rows], windows.take(rows)
    basis = _likeness(arrays, windows.features, postures) @ whitening
    weights = weights_for(basis, named[rows], count, windows.follows, lasting, job)
    return {**arrays, "weights": whitening @ weights}


def chances(arrays: Mapping[str, np.ndarray], windows: WindowTable, job: Job) -> np.ndarray:
    """By (window, class), from each window's own features."""
    parts = [values @ arrays["weights"] for _, values in likenesses(arrays, windows, job)]
    return as_chances(np.concatenate(parts))


def survey(
    windows: WindowTable, rows: np.ndarray, lasting: bool
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The arrays of a model that owe nothing to labels, and what decorrelates the likenesses."""
    typical = windows.take(rows[_typical_rows(len(rows))])
    scale, usual = Scale.of(typical, lasting), upright(typical)
    is_long = len(typical) < len(rows)
    pool = windows.take(rows[sample(len(rows), _CANDIDATES)]) if is_long else typical
    scores = np.hstack([scale.apply(pool.features), tilts(pool, usual)])
    landmarks = scores[_spread_out(scores) if is_long else sample(len(scores), _LANDMARKS)]
    strengths, directions = np.linalg.eigh(_kernel(landmarks, landmarks).astype(float))
    whitening = (directions / np.sqrt(np.maximum(strengths, 1e-4))).astype(np.float32)
    return {**scale._asdict(), "upright": usual, "landmarks": landmarks}, whitening


def likenesses(
    arrays: Mapping[str, np.ndarray], windows: WindowTable, job: Job
) -> Iterator[tuple[slice, np.ndarray]]:
    """By (window, landmark), some rows at a time."""
    postures = tilts(windows, arrays["upright"])
    for first in range(0, len(windows), _ROWS_AT_ONCE):
        job.progress(first / len(windows))
        rows = slice(first, first + _ROWS_AT_ONCE)
        yield rows, _likeness(arrays, windows.features[rows], postures[rows])


def weights_for(
    basis: np.ndarray, named: np.ndarray, count: int, follows: np.ndarray, lasting: bool, job: Job
) -> np.ndarray:
    ridge = _Ridge(basis, count)
    weights = ridge.fit(named)
    for done in range(_ROUNDS if lasting else 0):
        job.progress(done / _ROUNDS)
        smoothed = sticky_posteriors(leaning_on(named, as_chances(basis @ weights)), follows)
        taught = np.where(smoothed.max(axis=1) > _SURE, smoothed.argmax(axis=1), UNNAMED)
        taught = np.where(named < UNNAMED, UNNAMED, taught)
        lost = ~np.isin(named, taught)  # a brief activity must not be smoothed out of the model
        weights = ridge.fit(np.where(lost, named, taught))
    return weights


def leaning_on(named: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """Chances in which labelled windows mostly go by their label."""
    rows, leaning = np.flatnonzero(named >= 0), chances.copy()
    leaning[rows] *= 1 - _TRUST
    leaning[rows, named[rows]] += _TRUST
    return leaning


def _typical_rows(windows: int) -> np.ndarray:
    """Few enough that a stroke is answered at once, however long the study."""
    stretch = np.arange(windows) // _STRETCH
    return np.flatnonzero(np.isin(stretch, sample(stretch[-1] + 1, _STRETCHES)))


def training_rows(named: np.ndarray, count: int) -> np.ndarray:
    chosen = np.zeros(len(named), bool)
    chosen[_typical_rows(len(named))] = True
    for members in (np.flatnonzero(named == index) for index in range(count)):
        chosen[members[sample(len(members), _PER_CLASS)]] = True
    return np.flatnonzero(chosen)


def as_chances(scores: np.ndarray) -> np.ndarray:
    odds = _SHARPNESS * np.ascontiguousarray(scores.T, float)  # long rows are summed much faster
    odds -= odds.max(axis=0)
    np.exp(odds, out=odds)
    odds /= odds.sum(axis=0)
    return np.ascontiguousarray(((odds + _LEAST_CHANCE) / (1 + len(odds) * _LEAST_CHANCE)).T)


def _spread_out(scores: np.ndarray) -> np.ndarray:
    """Landmarks as k-means++ draws them, so that a long study's rare activities get some."""
    random, sizes = np.random.default_rng(0), np.einsum("ij,ij->i", scores, scores)
    chosen, away = [0], np.full(len(scores), np.inf)
    while len(chosen) < min(_LANDMARKS, len(scores)):
        last = chosen[-1]
        away = np.minimum(away, sizes + sizes[last] - 2 * (scores @ scores[last])).clip(1e-9)
        chosen.append(int(away.cumsum().searchsorted(random.random() * away.sum())))
    return np.minimum(chosen, len(scores) - 1)


def _likeness(
    arrays: Mapping[str, np.ndarray], features: np.ndarray, postures: np.ndarray
) -> np.ndarray:
    scale = Scale(*(arrays[name] for name in Scale._fields))
    return _kernel(np.hstack([scale.apply(features), postures]), arrays["landmarks"])


def _kernel(rows: np.ndarray, landmarks: np.ndarray) -> np.ndarray:
    exponent = rows @ (2 * _GAMMA * landmarks.T)
    exponent -= _GAMMA * np.einsum("ij,ij->i", rows, rows)[:, None]
    exponent -= _GAMMA * np.einsum("ij,ij->i", landmarks, landmarks)
    return np.exp(exponent, out=exponent)


class _Ridge:
    """Fitting again costs only as much as the windows that have changed their class."""

    def __init__(self, basis: np.ndarray, count: int) -> None:
        self._basis, self._classes = basis, np.full(len(basis), UNNAMED)
        self._grams = np.zeros((count, basis.shape[1], basis.shape[1]))
        self._sums = np.zeros((count, basis.shape[1]))

    def fit(self, classes: np.ndarray) -> np.ndarray:
        """Every class weighs the same, whatever the size of its strokes."""
        count, changed = len(self._sums), classes != self._classes
        for index in range(count):
            for sign, members in ((1, classes == index), (-1, self._classes == index)):
                if len(rows := self._basis[changed & members]):
                    self._grams[index] += sign * (rows.T @ rows)
                    self._sums[index] += sign * rows.sum(axis=0, dtype=float)
        self._classes = classes
        shares = 1 / (count * np.bincount(classes[classes >= 0], minlength=count).clip(1))
        gram = np.tensordot(shares, self._grams, 1) + _RIDGE * np.eye(self._basis.shape[1])
        return np.linalg.solve(gram, self._sums.T * shares).astype(np.float32)
