"""The waiting boundaries that deserve a look."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, overload

import numpy as np

from workbench.model import gait
from workbench.model.draft import confidences
from workbench.model.labels import Suggestion
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet
from workbench.model.track import times_of

DOUBTFUL_BELOW = 0.7
Place = tuple[float, str]  # a time and a tier
_ENDS = ("start", "end")


class Doubt(NamedTuple):
    time_s: float
    tier: str
    confidence: float | None  # none for a place that no plugin doubted
    reason: str


class Doubts(Sequence[Doubt]):
    """Each place once, by time and then by tier. A day has thousands, so they stay in arrays."""

    def __init__(self, *parts: Rows[Suggestion]) -> None:
        """The parts hold a point for each doubt. At the same place, a later one wins."""
        points = Rows.joined(parts)
        tiers, tier = points.classes(lambda point: point.tier)
        rank = np.argsort(np.argsort(tiers))[tier]
        order = np.lexsort((rank, points.starts))
        self._points = points[order[_last_of_each(points.starts[order], rank[order])]]

    def __len__(self) -> int:
        return len(self._points)

    @overload
    def __getitem__(self, index: int) -> Doubt: ...
    @overload
    def __getitem__(self, index: slice) -> list[Doubt]: ...
    def __getitem__(self, index: int | slice) -> Doubt | list[Doubt]:
        if isinstance(index, slice):
            return list(map(_doubt, self._points[index]))
        return _doubt(self._points[index])

    def __iter__(self) -> Iterator[Doubt]:
        return map(_doubt, self._points)

    def before(self, place: Place, inclusive: bool = False) -> int:
        """How many lie before a place."""
        return (bisect_right if inclusive else bisect_left)(self, place, key=lambda d: d[:2])

    def has(self, place: Place) -> bool:
        return self.before(place) != self.before(place, inclusive=True)


def remark(place: Place, reason: str) -> Suggestion:
    """The point for a doubt that no plugin raised."""
    return Suggestion(place[1], place[0], place[0], "", math.nan, math.nan, reason)


def doubtful_points(sheet: Sheet, tiers: Iterable[str]) -> Iterator[Rows[Suggestion]]:
    """Each boundary once. One that a label ends or starts at is settled."""
    names = set(tiers)
    for group in set(map(gait.group_of, names)):
        # Phases come last, so that they speak for a boundary they share with an activity.
        points = Rows.joined(_unsure(sheet, t) for t in gait.tiers_with(group) if t in names)
        points = points[points.starts.argsort(kind="stable")]
        last = np.flatnonzero(_last_of_each(points.starts))
        # A boundary without a reason takes that of another label that meets there.
        given = np.maximum.accumulate(points.where(lambda p: p.reason) * np.arange(len(points)))
        source = np.where(points.starts[given[last]] == points.starts[last], given[last], last)
        tiers_at, tier = points[last].classes(lambda point: point.tier)
        for place, name in enumerate(tiers_at):
            levels = points.numbers("start_confidence")[last[tier == place]]
            yield points[source[tier == place]].recast(partial(_on, name), start_confidence=levels)


def _on(tier: str, point: Suggestion) -> Suggestion:
    return point._replace(tier=tier, reason=point.reason or "low confidence")


def _unsure(sheet: Sheet, tier: str) -> Rows[Suggestion]:
    items = sheet.pending[tier].items
    items = items[confidences(items) < DOUBTFUL_BELOW]
    times = times_of(items).ravel()
    levels = np.stack([items.numbers(f"{end}_confidence") for end in _ENDS], axis=1).ravel()
    open_ = np.flatnonzero((levels < DOUBTFUL_BELOW) & ~settled(sheet, tier, times))
    return items[open_ // 2].recast(
        lambda item: item._replace(label=""),
        start_s=times[open_],
        end_s=times[open_],
        start_confidence=levels[open_],
    )


def _last_of_each(*columns: np.ndarray) -> np.ndarray:
    last = np.ones(len(columns[0]), bool)
    last[:-1] = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return last


def _doubt(point: Suggestion) -> Doubt:
    confidence = None if math.isnan(point.start_confidence) else point.start_confidence
    return Doubt(point.start_s, point.tier, confidence, point.reason)


def settled(sheet: Sheet, tier: str, times: np.ndarray) -> np.ndarray:
    return sheet.labels[tier].index_at(times) >= 0
