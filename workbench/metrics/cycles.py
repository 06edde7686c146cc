"""Gait cycles: their times, their swing shares, and which of them stand out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.model import gait
from workbench.model.track import Track

_FEWEST_FOR_OUTLIERS = 8
_OUTLYING_DEVIATIONS = 4.0
_LEAST_TIME_CHANGE = 0.2  # of the median, so that a metronomic walker raises no alarms
_LEAST_SHARE_CHANGE = 0.1


class Cycle(NamedTuple):
    """From one lift of a foot to its next, or one `cycle` label."""

    activity: str
    start_s: float
    stride_s: float
    swing_share: float | None
    inner: bool  # neither the first nor the last of its bout


def cycles_of(phases: Track[Any], activities: Track[Any]) -> list[Cycle]:
    """One foot's cycles. Without an activity tier, their activity is empty."""
    items, joined = phases.items, [False, *(phases.ends[:-1] == phases.starts[1:]).tolist(), False]
    above = activities.index_at((phases.starts + phases.ends) / 2).tolist()
    names = [activities.items[index].label if index >= 0 else "" for index in above]
    cycles = []
    for index, (item, activity) in enumerate(zip(items, names, strict=True)):
        length_s = item.end_s - item.start_s
        if activity == gait.UNKNOWN:
            continue
        if item.label == gait.CYCLE:
            inner = joined[index] and joined[index + 1]
            cycles.append(Cycle(activity, item.start_s, length_s, None, inner))
        elif item.label == gait.SWING and joined[index + 1] and joined[index + 2]:
            stance, swing = items[index + 1 : index + 3]
            if (stance.label, swing.label) == (gait.STANCE, gait.SWING):
                stride_s, inner = swing.start_s - item.start_s, joined[index] and joined[index + 3]
                cycles.append(Cycle(activity, item.start_s, stride_s, length_s / stride_s, inner))
    return cycles


def outliers(cycles: Sequence[Cycle]) -> Iterator[tuple[Cycle, str]]:
    """Cycles far from their activity's median, with how. A bout's ends are always odd."""
    for activity in dict.fromkeys(cycle.activity for cycle in cycles):
        inner = [cycle for cycle in cycles if cycle.activity == activity and cycle.inner]
        if len(inner) < _FEWEST_FOR_OUTLIERS:
            continue
        times = np.array([cycle.stride_s for cycle in inner])
        shares = np.array([cycle.swing_share or 0.0 for cycle in inner])
        usual_s, usual_share = np.median(times), np.median(shares)
        odd_time = _stands_out(times, _LEAST_TIME_CHANGE * usual_s)
        for index in np.flatnonzero(odd_time | _stands_out(shares, _LEAST_SHARE_CHANGE)).tolist():
            if odd_time[index]:
                yield inner[index], f"odd cycle: {times[index]:.2f} s, usually {usual_s:.2f}"
            else:
                yield (
                    inner[index],
                    f"odd cycle: {shares[index]:.0%} swing, usually {usual_share:.0%}",
                )


def _stands_out(values: np.ndarray, least: float) -> np.ndarray:
    distance = np.abs(values - np.median(values))
    deviation = 1.4826 * np.median(distance)  # that of a normal distribution with this spread
    return distance > max(_OUTLYING_DEVIATIONS * deviation, least)
