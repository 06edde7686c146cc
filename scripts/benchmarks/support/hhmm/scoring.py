"""Scoring the `hhmm` plugin's suggestions and confidences against reference labels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.support.stops import QueueScore, score_queue
from workbench.metrics.boundaries import TOLERANCE_S, Score
from workbench.metrics.comparison import compare_labels, matched_boundaries
from workbench.model.conventions import apply_gait_conventions
from workbench.model.gait import group_of
from workbench.plugin import (
    FEET,
    TASK,
    Job,
    Label,
    Model,
    RecordingData,
    Suggestion,
    activity_tier,
)
from workbench.project.learning.suggesting import checked
from workbench_plugins.hhmm import Hhmm

_HALF_STEP_S = 0.4


class Trial(NamedTuple):
    suggested: list[Suggestion]
    reference: list[Label]
    doubts: Sequence[Suggestion] = ()


def trial(data: RecordingData, model: Model) -> Trial:
    """What a user would be shown. The plugin sees no labels but the tasks."""
    blind = replace(data, labels={TASK: data.labels.get(TASK, ())})
    job = Job()
    found = checked(Hhmm().suggest(blind, model, job), Hhmm.tiers)
    reference = [label for tier in Hhmm.tiers for label in data.labels.get(tier, ())]
    return Trial(apply_gait_conventions(found, data.scheme), reference, job.doubts)


def score(trials: Sequence[Trial], within_reference: bool = False) -> Score:
    scores = (compare_labels(*t[:2], within_reference=within_reference) for t in trials)
    return sum(scores, Score())


def queue_score(trials: Sequence[Trial]) -> QueueScore:
    return sum((score_queue(t.suggested, t.doubts, t.reference) for t in trials), QueueScore())


def reliability(trials: Sequence[Trial]) -> list[str]:
    """How often boundaries are right, and how often nothing is missing at a doubt."""
    boundaries, doubts = [], []
    for one in trials:
        for group, found in matched_boundaries(one.suggested, one.reference, TOLERANCE_S):
            own: dict[float, float] = {}
            for item in (s for s in one.suggested if group_of(s.tier) == group):
                for time_s, confidence in zip(item[1:3], item[4:6], strict=True):
                    own[time_s] = min(own.get(time_s, 1), confidence)
            inner = sorted(own)[1:-1]  # a recording's own ends are no boundaries
            boundaries += [(own[time_s], time_s not in found.deleted) for time_s in inner]
            doubts += [
                (doubt.confidence, not (np.abs(found.added - doubt.start_s) < _HALF_STEP_S).any())
                for doubt in one.doubts
                if group_of(doubt.tier) == group
            ]
    return [*_bands("boundaries", boundaries), *_bands("possible steps", doubts)]


def _bands(noun: str, judged: Sequence[tuple[float, bool]]) -> list[str]:
    confidence, right = np.array(judged).reshape(-1, 2).T
    limits = [0.0, 0.5, 0.7, 0.85, 0.95, 1.0]
    bands = np.digitize(confidence, limits[1:-1])
    return [
        f"  {limits[band]:.2f} to {limits[band + 1]:.2f}: {(bands == band).sum():5} {noun}, "
        f"mean confidence {confidence[bands == band].mean():.1%}, "
        f"right {right[bands == band].mean():.1%}"
        for band in np.unique(bands)
    ]


def activity_recalls(trials: Sequence[Trial]) -> dict[str, float]:
    """The share of each true activity's time that was suggested as that activity."""
    tiers = [activity_tier(side) for side in FEET]
    total: dict[str, float] = defaultdict(float)
    right: dict[str, float] = defaultdict(float)
    for suggested, reference, _ in trials:
        for true in (label for label in reference if label.tier in tiers):
            total[true.label] += true.end_s - true.start_s
            right[true.label] += sum(
                max(0, min(s.end_s, true.end_s) - max(s.start_s, true.start_s))
                for s in suggested
                if (s.tier, s.label) == (true.tier, true.label)
            )
    return {name: right[name] / total[name] for name in sorted(total)}
