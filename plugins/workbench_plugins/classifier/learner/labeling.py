"""From the best path to suggestions: where each boundary goes, and how likely it is to be right."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d, maximum_filter1d
from scipy.signal import find_peaks

from workbench.plugin import Job, Suggestion
from workbench_plugins.classifier.learner.chains import Chains
from workbench_plugins.classifier.learner.syllabus import NOTHING
from workbench_plugins.shared.learner.decoding import Reading, centred
from workbench_plugins.shared.learner.scoring import OUTLANDISH

_SUSPECT = 0.5  # the confidence where the model has no right to an opinion
_PAYS_BELOW = 0.8  # a reason makes a stop; above this, one seldom leads to an error
_WORTH_TELLING = 0.02  # the chance of a missed label


class Stretch(NamedTuple):
    """Frames without a gap."""

    edges: np.ndarray  # when each frame starts, and the last one ends
    reading: Reading
    outlandish: np.ndarray
    partial: np.ndarray
    at_gap: tuple[bool, bool]  # its start and its end


def labelled(
    stretch: Stretch, chains: Chains, tolerance_frames: float, tier: str, job: Job
) -> list[Suggestion]:
    reading, path = stretch.reading, stretch.reading.path
    window = 2 * round(tolerance_frames) + 1
    changes = np.flatnonzero((path[1:] != path[:-1]) & chains.marks()[path[1:]]) + 1
    kinds = chains.class_of[path[changes]]
    nearby = convolve1d(reading.boundaries, np.ones(window), axis=0, mode="constant").clip(0, 1)
    # The graph knows the order of events, and the networks how labels scatter around them.
    assert reading.on_time is not None
    chances = (nearby + reading.on_time[:, None]) / 2
    frames = centred([0, *changes.tolist(), len(path)], kinds, chances, round(tolerance_frames))
    timing = chances[frames, kinds].tolist()
    _doubt_missed(stretch, frames, nearby, window, chains, tier, job)
    if chains.points:
        found = [
            _judged(stretch, slice(frame, frame + 1), tier, chains.classes[kind], chance, chance)
            for frame, kind, chance in zip(frames, kinds, timing, strict=True)
        ]
        return [item._replace(end_s=item.start_s) for item in found]
    first, last = (_SUSPECT if at_gap else 1.0 for at_gap in stretch.at_gap)
    suggestions = []
    for kind, rows, ends in zip(
        [chains.class_of[path[0]], *kinds],
        pairwise([0, *frames, len(path)]),
        pairwise([first, *timing, last]),
        strict=True,
    ):
        if chains.classes[kind] != NOTHING:
            suggestions.append(_judged(stretch, slice(*rows), tier, chains.classes[kind], *ends))
    return suggestions


def _judged(
    stretch: Stretch, rows: slice, tier: str, name: str, at_start: float, at_end: float
) -> Suggestion:
    belief = stretch.reading.activity_belief[rows]
    limits = {
        "unlike anything in training": np.median(stretch.outlandish[rows]) > OUTLANDISH,
        "a sensor has no data here": stretch.partial[rows].mean() > 0.5,
    }
    causes = {reason: _SUSPECT for reason, holds in limits.items() if holds}
    causes["may be another label"] = float(np.quantile(belief, 0.75))
    reason = min(causes, key=lambda cause: causes[cause])
    at_start, at_end = (min(chance, causes[reason]) for chance in (at_start, at_end))
    if min(at_start, at_end) < causes[reason]:
        at_gap = (rows.start == 0 and stretch.at_gap[0]) or (
            rows.stop == len(stretch.partial) and stretch.at_gap[1]
        )
        reason = "near a data gap" if at_gap else "the time of this change is unclear"
    span = float(stretch.edges[rows.start]), float(stretch.edges[rows.stop])
    is_doubtful = min(at_start, at_end) < _PAYS_BELOW
    return Suggestion(tier, *span, name, at_start, at_end, reason * is_doubtful)


def _doubt_missed(
    stretch: Stretch,
    frames: list[int],
    nearby: np.ndarray,
    window: int,
    chains: Chains,
    tier: str,
    job: Job,
) -> None:
    """Where other paths have a boundary, and the best has none."""
    chance = nearby.sum(axis=1).clip(0, 1)
    taken = np.zeros(len(chance), bool)
    taken[frames] = True
    chance[maximum_filter1d(taken, 2 * window + 1)] = 0
    for frame in find_peaks(chance, height=_WORTH_TELLING, distance=window + 1)[0]:
        kind = nearby[frame].argmax()
        name = chains.classes[kind]
        reason = f"'{name}' may be missing here" if name else "the label may end here"
        if name and not chains.points and kind == chains.class_of[stretch.reading.path[frame]]:
            reason = f"'{name}' may begin only here"
        confidence = float(1 - chance[frame])
        job.doubt(
            tier, float(stretch.edges[frame]), confidence, reason * (confidence < _PAYS_BELOW)
        )
