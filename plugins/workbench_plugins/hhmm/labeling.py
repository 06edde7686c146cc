"""From a foot's units and boundaries to suggestions on its two tiers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import filterfalse, groupby

import numpy as np

from workbench.plugin import (
    DOUBTFUL_BELOW,
    Job,
    Side,
    Suggestion,
    activity_tier,
    phase_tier,
    runs_of,
)
from workbench_plugins.hhmm.boundaries import NEAR_GAP, missing_steps, segmented
from workbench_plugins.hhmm.feet import Foot
from workbench_plugins.hhmm.states import RATE_HZ, States
from workbench_plugins.shared.gait_labels.foot import Boundary, between
from workbench_plugins.shared.learner.decoding import Reading

Span = tuple[float, float]
OTHER_ACTIVITY, UNLEARNED_TASK = "may be another activity", "start or end of a task not learned yet"
_CUT_CONFIDENCE = 0.2  # a label that is cut short seldom really ends there


def label_foot(
    reading: Reading, states: States, foot: Foot, longest_gap_s: float, job: Job
) -> list[Suggestion]:
    units, boundaries = segmented(reading, states, foot)
    for frame, confidence, reason in missing_steps(reading, foot, boundaries):
        job.doubt(phase_tier(foot.side), float(foot.times[frame]), confidence, reason)
    timed = [Boundary(float(foot.times[b.frame]), b.confidence, b.reason) for b in boundaries]
    suggestions = [
        between(phase_tier(foot.side), timed[index], timed[index + 1], unit.phase)
        for index, unit in enumerate(units)
        if unit.phase
    ]
    for activity, group in groupby(range(len(units)), key=lambda index: units[index].activity):
        members = list(group)
        first, stop = members[0], members[-1] + 1
        bout = between(activity_tier(foot.side), timed[first], timed[stop], activity)
        belief = float(
            reading.activity_belief[boundaries[first].frame : boundaries[stop].frame + 1].mean()
        )
        if belief < min(DOUBTFUL_BELOW, bout.confidence):
            bout = bout._replace(start_confidence=belief, reason=OTHER_ACTIVITY)
        suggestions.append(bout)
    gaps = [
        (float(foot.times[first]), float(foot.times[min(stop, len(foot.times) - 1)]))
        for first, stop in runs_of(foot.missing)
        if stop - first > longest_gap_s * RATE_HZ
    ]
    return outside(suggestions, gaps, NEAR_GAP)


def outside(
    suggestions: Iterable[Suggestion], spans: Sequence[Span], reason: str
) -> list[Suggestion]:
    """What is left once the spans, which are in order, are cut out."""
    starts, ends = np.array(spans).reshape(-1, 2).T
    kept = []
    for item in suggestions:
        overlapping = slice(
            ends.searchsorted(item.start_s, "right"), starts.searchsorted(item.end_s)
        )
        for start_s, end_s in spans[overlapping]:
            kept.append(item._replace(end_s=start_s, end_confidence=_CUT_CONFIDENCE, reason=reason))
            item = item._replace(start_s=end_s, start_confidence=_CUT_CONFIDENCE, reason=reason)
        kept.append(item)
    return [item for item in kept if item.end_s > item.start_s]


def spliced(
    learned: Iterable[Suggestion], untrained: Iterable[Suggestion], spans: Sequence[Span]
) -> list[Suggestion]:
    """The untrained suggestions within the spans, and the learned ones elsewhere."""
    borders = [-np.inf, *(time_s for span in spans for time_s in span), np.inf]
    elsewhere = [(a, b) for a, b in zip(borders[::2], borders[1::2], strict=True) if b > a]
    return outside(learned, spans, UNLEARNED_TASK) + outside(untrained, elsewhere, UNLEARNED_TASK)


def spliced_doubts(
    learned: Iterable[Suggestion], untrained: Iterable[Suggestion], spans: Mapping[Side, list[Span]]
) -> list[Suggestion]:
    """Each source's doubts where its suggestions stand. The spans are by side."""
    by_tier = {tier(side): spans[side] for side in spans for tier in (activity_tier, phase_tier)}

    def is_within(doubt: Suggestion) -> bool:
        return any(a <= doubt.start_s <= b for a, b in by_tier.get(doubt.tier, ()))

    return [*filterfalse(is_within, learned), *filter(is_within, untrained)]
