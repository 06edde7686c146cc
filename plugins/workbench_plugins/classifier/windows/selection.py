"""Choosing few features that tell the classes apart. All take standardised examples."""

from __future__ import annotations

import numpy as np

from workbench.plugin import Job
from workbench_plugins.classifier.windows.estimators import FEWEST_WINDOWS, discriminant

_BINS = 8
_NEIGHBOURS = 10
_PROBES = 400


def selected(
    method: str, examples: np.ndarray, classes: np.ndarray, most: int, job: Job
) -> np.ndarray:
    """The columns to keep, best first."""
    if method == "relieff":
        return np.argsort(-relieff_weights(examples, classes, job), kind="stable")[:most]
    if method == "mrmr":
        return forward_search(examples, classes, mrmr_order(examples, classes, 2 * most), most, job)
    return np.arange(examples.shape[1])


def mrmr_order(examples: np.ndarray, classes: np.ndarray, most: int) -> list[int]:
    """Next comes the feature with most information on the class, less its mean on those before."""
    edges = np.quantile(examples, np.arange(1, _BINS) / _BINS, axis=0)
    bins = (examples > edges[:, None]).sum(axis=0)
    relevance, redundancy = _information(bins, classes), np.zeros(bins.shape[1])
    order: list[int] = []
    for _ in range(min(most, bins.shape[1])):
        merit = relevance - redundancy / max(len(order), 1)
        merit[order] = -np.inf
        order.append(int(merit.argmax()))
        redundancy += _information(bins, bins[:, order[-1]])
    return order


def _information(bins: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Each column's mutual information with the target."""
    shape = bins.shape[1], _BINS, int(target.max()) + 1
    cells = np.ravel_multi_index((np.arange(shape[0]), bins, target[:, None]), shape)
    joint = np.bincount(cells.ravel(), minlength=int(np.prod(shape))).reshape(shape) / len(bins)
    apart = joint.sum(axis=1, keepdims=True) * joint.sum(axis=2, keepdims=True)
    return (joint * np.log((joint + 1e-12) / (apart + 1e-12))).sum(axis=(1, 2))


def forward_search(
    examples: np.ndarray, classes: np.ndarray, candidates: list[int], most: int, job: Job
) -> np.ndarray:
    """Adds the candidate that helps LDA most, and keeps the shortest of the best sets."""
    # Folds are stretches of time, since a window's neighbours would give its class away.
    folds = np.empty(len(classes), int)
    for index, count in enumerate(np.bincount(classes)):
        folds[classes == index] = np.arange(count) * FEWEST_WINDOWS // count

    def macro_f1(columns: list[int]) -> float:
        chosen, said = examples[:, columns], np.empty_like(classes)
        for fold in range(FEWEST_WINDOWS):
            held = folds == fold
            said[held] = discriminant().fit(chosen[~held], classes[~held]).predict(chosen[held])
        true = np.bincount(classes)
        right, claimed = (
            np.bincount(x, minlength=len(true)) for x in (said[said == classes], said)
        )
        return float(np.mean(2 * right / (true + claimed)))

    kept, scores, steps = list[int](), list[float](), min(most, len(candidates))
    for step in range(steps):
        job.progress(step / steps)
        trials = {column: macro_f1([*kept, column]) for column in candidates if column not in kept}
        kept.append(max(trials, key=trials.__getitem__))
        scores.append(trials[kept[-1]])
    return np.array(kept[: int(np.argmax(scores)) + 1])


def relieff_weights(examples: np.ndarray, classes: np.ndarray, job: Job) -> np.ndarray:
    """High for features in which a window differs from near misses, and not from near hits."""
    scaled = examples / (np.ptp(examples, axis=0) + 1e-12)
    priors = np.bincount(classes) / len(classes)
    members = [np.flatnonzero(classes == index) for index in range(len(priors))]
    probes = np.random.default_rng(0).permutation(len(classes))[:_PROBES]
    weights = np.zeros(examples.shape[1])
    for done, probe in enumerate(probes):
        job.progress(done / len(probes))
        differences, own = np.abs(scaled - scaled[probe]), classes[probe]
        distances = differences.sum(axis=1)
        for index, rows in enumerate(members):
            others = rows[rows != probe]
            nearest = others[np.argsort(distances[others])[:_NEIGHBOURS]]
            share = -1 if index == own else priors[index] / (1 - priors[own])
            weights += share * differences[nearest].mean(axis=0)
    return weights / len(probes)
