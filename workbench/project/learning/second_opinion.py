"""Doubting the steps on which two kinds of sensor disagree."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from workbench.metrics.boundaries import match
from workbench.model import gait, spans
from workbench.model.labels import Suggestion
from workbench.model.track import Track, tracks_of

# Twice the tolerance, because pressure and motion mark the same event a little apart.
AGREEMENT_S = 0.1
DISPUTED = 0.6
_FAULTY = 0.3  # a confidence this low blames the sensor
_SPOILS_S = 0.3  # how far from a faulty sensor's swing the real one may end
_SENSORS = {"pressure": "insole", "angular_rate": "IMU", "acceleration": "IMU", "motion": "IMU"}


def dispute_reason(ours: Sequence[str], theirs: Sequence[str]) -> str:
    sensors = (_SENSORS.get(next(iter(needs), ""), "another sensor") for needs in (theirs, ours))
    return " and ".join(sensors) + " disagree"


def _has_a_say(activities: Track[Suggestion], swings: Track[Suggestion]) -> spans.Spans:
    """Wherever a plugin trusts its sensor. A rest that it is sure of counts against our steps."""
    trusted = Track(
        item for item in activities if max(item.start_confidence, item.end_confidence) > _FAULTY
    )
    spoiled = [
        (s.start_s - _SPOILS_S, s.end_s + _SPOILS_S) for s in swings if s.confidence <= _FAULTY
    ]
    if not len(swings):  # perhaps it does not time steps at all
        spoiled = [
            (a.start_s - _SPOILS_S, a.end_s + _SPOILS_S) for a in activities if a.label != gait.REST
        ]
    return spans.subtract(trusted.covered(), spans.merged(spoiled))


def with_disputes(
    ours: Sequence[Suggestion], theirs: Sequence[Suggestion], reason: str
) -> list[Suggestion]:
    """Our suggestions, less sure at each lift or landing that the other side does not share."""
    mine, other = tracks_of(ours), tracks_of(theirs)
    disputed: set[tuple[str, float]] = set()
    for activity_tier, phase_tier in gait.PHASE_OF.items():
        our_swings, their_swings = (
            Track(s for s in tracks.get(phase_tier, ()) if s.label == gait.SWING)
            for tracks in (mine, other)
        )
        activities = mine.get(activity_tier, Track())
        say = _has_a_say(other.get(activity_tier, Track()), their_swings)
        both_saw = spans.intersect(activities.covered(), say)
        edges = np.unique(
            np.r_[our_swings.starts, our_swings.ends, activities.starts, activities.ends]
        )
        for a, b in (our_swings.starts, their_swings.starts), (our_swings.ends, their_swings.ends):
            shared, known = match(a, b, AGREEMENT_S)
            lone = np.r_[a[~shared], b[~known]]
            lone = lone[spans.contains(both_saw, lone)]
            # What only the other side saw is flagged at our nearest boundary.
            nearest = edges[np.searchsorted((edges[:-1] + edges[1:]) / 2, lone)]
            disputed.update((activity_tier, time_s) for time_s in nearest.tolist())

    def doubted(item: Suggestion) -> Suggestion:
        at_start, at_end = ((gait.group_of(item.tier), t) in disputed for t in item[1:3])
        if not at_start and not at_end:
            return item
        return item._replace(
            start_confidence=min(item.start_confidence, DISPUTED if at_start else 1),
            end_confidence=min(item.end_confidence, DISPUTED if at_end else 1),
            reason=reason,
        )

    return list(map(doubted, ours))
