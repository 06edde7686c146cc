"""The published emission model: a diagonal mixture of four Gaussians for each state."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy.signal import savgol_filter

from workbench.plugin import Job, import_lock
from workbench.signals.filters import moving_variance
from workbench_plugins.hhmm.examples import LabelledStretch
from workbench_plugins.hhmm.feet import FootSignals
from workbench_plugins.hhmm.states import States
from workbench_plugins.shared.markov import path_through

Arrays = Mapping[str, np.ndarray]

SCORE_WEIGHT = 0.1  # for confidence only: the path is found from the plain likelihoods
_NAMES = ("shares", "means", "variances")
_COMPONENTS, _EM_ITERATIONS, _ALIGNMENTS = 4, 10, 3
_WINDOW_FRAMES = 7
_SAGITTAL_RATE, _AXIAL_ACC = 0, 4
_PER_CHANNEL = 5
_MOST_FRAMES = 6000  # a state's 80 or so numbers need no more
_SMALLEST_VARIANCE = 1e-2
_BLOCK_FRAMES = 512


def features_of(foot: FootSignals, with_acc: bool) -> np.ndarray:
    """Per channel: the value, and the variance and quadratic fit in a window of 70 ms."""
    columns = []
    for channel in [_SAGITTAL_RATE, _AXIAL_ACC][: 1 + with_acc]:
        values = foot.imu[:, channel].astype(float)
        fit = [
            savgol_filter(values, _WINDOW_FRAMES, 2, order, mode="nearest") for order in range(3)
        ]
        columns += [values, moving_variance(values, _WINDOW_FRAMES), *fit]
    features = np.column_stack(columns)
    # Normalised over the time in motion, so that the share of rest makes no difference.
    moving = np.abs(foot.imu[:, _SAGITTAL_RATE]) > 0.5
    if moving.sum() < _WINDOW_FRAMES:
        return features - features.mean(axis=0)
    return (features - np.median(features, axis=0)) / (features[moving].std(axis=0) + 1e-6)


def fit(
    examples: Sequence[LabelledStretch],
    states: States,
    previous: tuple[States, Arrays] | None,
    job: Job,
) -> tuple[dict[str, np.ndarray], list[np.ndarray]]:
    """The model's arrays, and the state of each example's frames."""
    with_acc = all(example.signals.has_acc for example in examples)
    features = [features_of(example.signals, with_acc) for example in examples]
    aligned = [example.targets(states) for example in examples]
    rows, weights = np.concatenate(features), np.concatenate([e.weights() for e in examples])
    mixtures: dict[int, list[np.ndarray]] = {}
    if previous and previous[1]["means"].shape[2] == rows.shape[1]:
        for state, old in states.shared_with(previous[0]).items():
            mixtures[state] = [previous[1][name][old] for name in _NAMES]
    random = np.random.default_rng(0)
    arrays: dict[str, np.ndarray] = {}
    for done in range(_ALIGNMENTS):
        part = job.part(done, _ALIGNMENTS)
        if arrays:
            for index, example in enumerate(examples):
                part.progress(0.0)
                aligned[index] = _realigned(example, features[index], states, arrays)
        targets = np.concatenate(aligned)
        for state in range(len(states)):
            part.progress(state / len(states))
            own = np.flatnonzero(targets == state)
            if not len(own):  # gaps hid it, so it may look like anything
                own = np.flatnonzero(targets >= 0)
            count = int(np.clip(len(own), 10 * _COMPONENTS, _MOST_FRAMES))
            drawn = random.choice(own, count, p=weights[own] / weights[own].sum())
            mixtures[state] = _fit_state(rows[drawn], mixtures.get(state))
        arrays = {
            name: np.stack([mixtures[state][index] for state in range(len(states))])
            for index, name in enumerate(_NAMES)
        }
    return arrays, aligned


def _fit_state(rows: np.ndarray, start: list[np.ndarray] | None) -> list[np.ndarray]:
    # Slow to import, and suggesting needs none of it.
    with import_lock:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.mixture import GaussianMixture

    mixture = GaussianMixture(
        _COMPONENTS,
        covariance_type="diag",
        max_iter=_EM_ITERATIONS,
        reg_covar=_SMALLEST_VARIANCE,
        init_params="k-means++",
        random_state=0,
    )
    if start:
        mixture.set_params(weights_init=start[0], means_init=start[1], precisions_init=1 / start[2])
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        mixture.fit(rows)
    return [mixture.weights_, mixture.means_, mixture.covariances_]


def _realigned(
    example: LabelledStretch, features: np.ndarray, states: States, arrays: Arrays
) -> np.ndarray:
    """States moved to where they fit best, between the labelled borders."""
    targets = np.full(len(features), -1)
    for first, stop, unit, _ in example.segments:
        chain = slice(states.first[unit], states.first[unit] + unit.size)
        scores = log_likelihoods({n: arrays[n][chain] for n in _NAMES}, features[first:stop])
        targets[first:stop] = chain.start + path_through(scores * example.usable[first:stop, None])
    return np.where(example.usable, targets, -1)


def log_likelihoods(arrays: Arrays, features: np.ndarray) -> np.ndarray:
    """By frame and state. Features that a recording lacks are the last, and are left out."""
    width = features.shape[1]
    means, variances = (arrays[name][..., :width].swapaxes(0, 1) for name in _NAMES[1:])
    constant = (
        np.log(arrays["shares"].T)
        - (np.log(2 * np.pi * variances) + means**2 / variances).sum(2) / 2
    )
    # A diagonal Gaussian's log density is linear in x squared, x and 1: one matrix product.
    factors = np.dstack([-0.5 / variances, means / variances, constant]).swapaxes(1, 2).copy()
    scores = np.empty((len(features), means.shape[1]))
    for first in range(0, len(features), _BLOCK_FRAMES):
        block = features[first : first + _BLOCK_FRAMES]
        parts = np.c_[block**2, block, np.ones(len(block))] @ factors
        top = parts.max(axis=0)
        parts -= top
        ratios = np.exp(np.maximum(parts, -50, dtype=np.float32))
        scores[first : first + _BLOCK_FRAMES] = top + np.log(ratios.sum(axis=0))
    return scores


def scorer(arrays: Arrays, foot: FootSignals) -> Callable[[int, int], tuple[np.ndarray, None]]:
    """For frames from first to stop: each state's log score, and no view of its own on timing."""
    features = features_of(foot, foot.has_acc and arrays["means"].shape[2] > _PER_CHANNEL)
    return lambda first, stop: (log_likelihoods(arrays, features[first:stop]), None)
