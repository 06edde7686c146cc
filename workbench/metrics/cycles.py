"""Gait cycles: their times, their swing shares, and which of them stand out."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from workbench.model import gait
from workbench.model.track import Track

_FEWEST_FOR_OUTLIERS = 8
_ENOUGH_FOR_A_MEDIAN = 5000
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


@dataclass(frozen=True)
class Cycles:
    """One foot's cycles, as arrays. Without an activity tier, their activity is empty."""

    activities: list[str]
    activity: np.ndarray  # places among those
    start_s: np.ndarray
    stride_s: np.ndarray
    swing_share: np.ndarray  # NaN for a `cycle` label
    inner: np.ndarray

    def __iter__(self) -> Iterator[Cycle]:
        columns = self.activity, self.start_s, self.stride_s, self.swing_share, self.inner
        for activity, start_s, stride_s, share, inner in zip(
            *map(np.ndarray.tolist, columns), strict=True
        ):
            known = None if math.isnan(share) else share
            yield Cycle(self.activities[activity], start_s, stride_s, known, inner)


def cycles_of(phases: Track[Any], activities: Track[Any]) -> Cycles:
    starts, ends, count = phases.starts, phases.ends, len(phases)

    def later(mask: np.ndarray, by: int) -> np.ndarray:
        return np.concatenate([mask, np.zeros(by, bool)])[by:]

    texts, text = phases.items.classes(attrgetter("label"))
    swing, stance, whole = (
        text == (texts.index(name) if name in texts else -1)
        for name in (gait.SWING, gait.STANCE, gait.CYCLE)
    )
    joined = np.append(False, ends[:-1] == starts[1:])[:count]  # to the one before
    stride = swing & later(joined & stance, 1) & later(joined & swing, 2)
    inner = joined & np.where(whole, later(joined, 1), later(joined, 3))
    rows = np.flatnonzero(stride | whole)
    names, places = activities.items.classes(attrgetter("label"))
    names.append("")
    above = np.append(places, len(names) - 1)[activities.index_at((starts[rows] + ends[rows]) / 2)]
    usable = np.array([name != gait.UNKNOWN for name in names])[above]
    rows, above = rows[usable], above[usable]
    length_s = ends[rows] - starts[rows]
    stride_s = np.where(
        whole[rows], length_s, starts[np.minimum(rows + 2, count - 1)] - starts[rows]
    )
    share = np.divide(length_s, stride_s, out=np.full(len(rows), np.nan), where=~whole[rows])
    return Cycles(names, above, starts[rows], stride_s, share, inner[rows])


def outliers(cycles: Cycles) -> Iterator[tuple[float, str]]:
    """The starts of cycles far from their activity's median, with how. A bout's ends always are."""
    for activity in range(len(cycles.activities)):
        rows = np.flatnonzero((cycles.activity == activity) & cycles.inner)
        if len(rows) < _FEWEST_FOR_OUTLIERS:
            continue
        times, shares = cycles.stride_s[rows], np.nan_to_num(cycles.swing_share[rows])
        usual_s, usual_share = _median(times), _median(shares)
        odd_time = _stands_out(np.abs(times - usual_s), _LEAST_TIME_CHANGE * usual_s)
        odd = odd_time | _stands_out(np.abs(shares - usual_share), _LEAST_SHARE_CHANGE)
        columns = (
            column[odd].tolist() for column in (cycles.start_s[rows], odd_time, times, shares)
        )
        for start_s, is_time, time_s, share in zip(*columns, strict=True):
            if is_time:
                yield start_s, f"odd cycle: {time_s:.2f} s, usually {usual_s:.2f}"
            else:
                yield start_s, f"odd cycle: {share:.0%} swing, usually {usual_share:.0%}"


def _median(values: np.ndarray) -> float:
    return float(np.median(values[:: 1 + len(values) // _ENOUGH_FOR_A_MEDIAN]))


def _stands_out(distance: np.ndarray, least: float) -> np.ndarray:
    deviation = 1.4826 * _median(distance)  # that of a normal distribution with this spread
    return distance > max(_OUTLYING_DEVIATIONS * deviation, least)
