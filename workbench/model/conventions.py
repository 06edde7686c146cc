"""The gait conventions that every run's suggestions are held to before anyone sees them."""

from __future__ import annotations

from collections.abc import Iterable

from workbench.model import gait, spans
from workbench.model.labels import Suggestion
from workbench.model.scheme import Scheme
from workbench.model.track import Track, by_tier, by_time, outside


def apply_gait_conventions(suggestions: Iterable[Suggestion], scheme: Scheme) -> list[Suggestion]:
    """Join equal neighbours, and make each bout start and end with a swing."""
    tiers = by_tier(suggestions)
    for activity_tier, phase_tier in gait.PHASE_OF.items():
        activities = _joined(tiers.get(activity_tier, []))
        phases = _joined(tiers.get(phase_tier, []))
        still = [a for a in activities if scheme.content(activity_tier, a.label) == "none"]
        phases = outside(phases, Track(still).covered())
        loose = Track(_loose_stances(phases))
        trimmed = loose.covered()
        # Trimmed time goes to the rest beside it. Beside a gap, nobody knows what it was.
        grown = [_grown(rest, loose) for rest in still]
        moving = outside(activities, spans.merged(trimmed, Track(still).covered()))
        tiers[activity_tier] = _joined([*moving, *_without_overlap(grown)])
        tiers[phase_tier] = outside(phases, trimmed)
    return [suggestion for tier in tiers.values() for suggestion in tier]


def _joined(items: list[Suggestion]) -> list[Suggestion]:
    joined: list[Suggestion] = []
    for item in sorted(items, key=by_time):
        last = joined[-1] if joined else None
        continues = last and last.end_s == item.start_s and last.label == item.label
        if last and continues and gait.is_state(item.tier, item.label):
            joined[-1] = last._replace(
                end_s=item.end_s,
                end_confidence=item.end_confidence,
                reason=last.reason or item.reason,
            )
        else:
            joined.append(item)
    return joined


def _loose_stances(phases: list[Suggestion]) -> list[Suggestion]:
    """Stances that lack a swing on either side."""
    swings = [phase for phase in phases if phase.label == gait.SWING]
    lifts, landings = {s.start_s for s in swings}, {s.end_s for s in swings}
    return [
        phase
        for phase in phases
        if phase.label == gait.STANCE and not (phase.start_s in landings and phase.end_s in lifts)
    ]


def _grown(rest: Suggestion, loose: Track[Suggestion]) -> Suggestion:
    for stance in loose.touching(rest.start_s, rest.end_s):
        if stance.end_s == rest.start_s:
            rest = rest._replace(start_s=stance.start_s, start_confidence=stance.start_confidence)
        else:
            rest = rest._replace(end_s=stance.end_s, end_confidence=stance.end_confidence)
    return rest


def _without_overlap(rests: list[Suggestion]) -> list[Suggestion]:
    """A lone stance between two rests was claimed by both; the earlier one keeps it."""
    for index in range(1, len(rests)):
        start_s = max(rests[index].start_s, rests[index - 1].end_s)
        rests[index] = rests[index]._replace(start_s=start_s)
    return rests
