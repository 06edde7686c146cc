"""The three-way decision, and its thresholds from held-out examples."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from workbench.plugin import DOUBTFUL_BELOW, UNKNOWN
from workbench_plugins.sounds.questions import WHAT_WAS_THAT, was_that

_LIKELY_PERCENTILE = 5  # of right guesses are asked about openly
_PRIOR_WEIGHT = 3  # in examples; with few of them, the method's own guess at a threshold counts
_SURE = 0.9, 0.99  # confidences; few labels that raise no question are wrong
_JUST_DOUBTFUL = DOUBTFUL_BELOW - 0.01


class Thresholds(NamedTuple):
    """Scores of the best class, rising."""

    plausible: float  # from here on, it is named as a guess
    likely: float  # from here on, the question is "Was that X?"
    sure: float  # from here on, nothing is asked


class Decision(NamedTuple):
    label: str
    confidence: float
    question: str


NO_IDEA = Decision(UNKNOWN, 0.0, WHAT_WAS_THAT)


def decide(
    label: str, score: float, thresholds: Thresholds, is_established: bool, cause: str = ""
) -> Decision:
    """It always asks if the class has too few examples to be checked on, or with a `cause`."""
    plausible, likely, sure = thresholds
    if score < plausible:
        return NO_IDEA
    if score < likely:
        return Decision(
            label, float(np.interp(score, (plausible, likely), (0.1, 0.3))), WHAT_WAS_THAT
        )
    if score < sure or cause or not is_established:
        confidence = np.interp(score, (likely, sure), (0.3, _JUST_DOUBTFUL))
        return Decision(label, float(confidence), was_that(label, cause))
    confidence = np.interp(score, (sure, 2 * sure - likely), _SURE)
    return Decision(label, float(confidence), "")


def calibrated(
    right: np.ndarray, wrong: np.ndarray, prior: Thresholds, caution: float
) -> Thresholds:
    """From the best scores of held-out examples: those named rightly, and those that were not."""
    if not len(right) or not len(wrong):
        return prior
    edges = np.unique(np.r_[right, wrong])
    cuts = np.r_[edges[0], (edges[:-1] + edges[1:]) / 2, edges[-1] + 1e-6]
    needless = np.searchsorted(np.sort(right), cuts) / len(right)
    mislabelled = 1 - np.searchsorted(np.sort(wrong), cuts) / len(wrong)
    sure = cuts[np.argmin(needless + caution * mislabelled)]
    trust = len(right) / (len(right) + _PRIOR_WEIGHT)
    # Where examples are much alike, even a far poorer match is a better guess than none.
    likely = min(np.percentile(right, _LIKELY_PERCENTILE), (sure + np.median(wrong)) / 2)
    plausible = min(right.min(), np.percentile(wrong, 75))
    found = trust * np.array([plausible, likely, sure]) + (1 - trust) * np.array(prior)
    return Thresholds(*np.minimum.accumulate(found[::-1])[::-1].tolist())
