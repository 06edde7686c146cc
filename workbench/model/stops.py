"""The stops of the review queue, and the errors that they leave out."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple, overload

import numpy as np

from workbench.model import gait, spans
from workbench.model.doubts import Points, open_doubts, states_confidence, waiting_chances
from workbench.model.labels import TICK_S, Suggestion
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet

TOGETHER_S = 1.0  # whoever looks at a place sees this much on each side
_EXACT_ROUNDS, _PIECE_S = 4, 4.0
# As in the effort: a misplaced boundary is one to delete and one to add, and a missing label has
# two ends.
_ERRORS_A_MISTAKE = 2
Place = tuple[float, str]  # a time and a tier


class Stop(NamedTuple):
    """The likeliest error at a place, and the span of the doubts that are seen with it."""

    time_s: float
    tier: str
    confidence: float | None  # none for a second look at confirmed labels
    reason: str
    start_s: float
    end_s: float


class Found(NamedTuple):
    """Stops from one source: a point for each, and a row with its span."""

    points: Points
    spans: np.ndarray

    @classmethod
    def at(cls, places: Iterable[tuple[Place, str]], confidence: float = math.nan) -> Found:
        """From places that no plugin doubted, each with its reason."""
        points = Rows.of(
            Suggestion(tier, time_s, time_s, "", confidence, confidence, reason)
            for (time_s, tier), reason in places
        )
        return cls(points, points.starts.repeat(2).reshape(-1, 2))


class Queue(Sequence[Stop]):
    """Each place once, by time and then by tier. A day has thousands, so they stay in arrays."""

    def __init__(self, *parts: Found, errors_outside: float | None = None) -> None:
        """At the same place, a later part wins."""
        self.errors_outside = errors_outside  # none if no plugin has said how sure it is
        points = Rows.joined(part.points for part in parts)
        tiers, tier = points.classes(lambda point: point.tier)
        rank = np.argsort(np.argsort(tiers))[tier]
        order = np.lexsort((rank, points.starts))
        last = np.ones(len(order), bool)
        last[:-1] = (np.diff(points.starts[order]) != 0) | (np.diff(rank[order]) != 0)
        self._points = points[order[last]]
        self._spans = np.concatenate([np.empty((0, 2)), *(p.spans for p in parts)])[order[last]]

    def __len__(self) -> int:
        return len(self._points)

    @overload
    def __getitem__(self, index: int) -> Stop: ...
    @overload
    def __getitem__(self, index: slice) -> list[Stop]: ...
    def __getitem__(self, index: int | slice) -> Stop | list[Stop]:
        if isinstance(index, slice):
            return list(map(_stop, self._points[index], self._spans[index].tolist()))
        return _stop(self._points[index], self._spans[index].tolist())

    def __iter__(self) -> Iterator[Stop]:
        return iter(self[:])

    @property
    def second_looks(self) -> int:
        """How many stops lie at confirmed labels that no plugin doubted."""
        return int(np.isnan(self._points.numbers("start_confidence")).sum()) if len(self) else 0

    def by_cause(self, least: int) -> tuple[dict[str, Queue], Queue]:
        """The stops of each reason that this many share, the commonest first; and the rest."""
        reasons, reason = self._points.classes(lambda point: point.reason)
        counts = np.bincount(reason, minlength=len(reasons))
        common = [i for i in np.argsort(-counts, kind="stable").tolist() if counts[i] >= least]

        def part(which: np.ndarray) -> Queue:
            return Queue(Found(self._points[which], self._spans[which]))

        return {reasons[i]: part(reason == i) for i in common}, part(counts[reason] < least)

    @property
    def times(self) -> np.ndarray:
        return self._points.starts

    def before(self, place: Place, inclusive: bool = False) -> int:
        """How many lie before a place."""
        return (bisect_right if inclusive else bisect_left)(self, place, key=lambda s: s[:2])

    def touching(self, tier: str, start_s: float, end_s: float) -> Stop | None:
        """A stop of this tier's group in a span: the one that starts it, or else the first."""
        rows = np.flatnonzero((self._spans[:, 0] <= end_s) & (self._spans[:, 1] >= start_s))
        near = (self[row] for row in rows.tolist())
        own = [stop for stop in near if stop.tier in gait.tiers_with(tier)]
        return min(own, key=lambda stop: stop[:2] != (start_s, tier), default=None)


def _stop(point: Suggestion, span: list[float]) -> Stop:
    confidence = None if math.isnan(point.start_confidence) else point.start_confidence
    return Stop(point.start_s, point.tier, confidence, point.reason, *span)


def plugins_stops(sheet: Sheet, tiers: Sequence[str]) -> Found:
    """On one group's tiers: the likeliest error first takes in the doubts around it, and so on."""
    points = open_doubts(sheet, tiers)
    if not points:
        return Found.at(())
    times, rank = points.starts, np.empty(len(points), int)
    rank[points.confidences.argsort(kind="stable")] = np.arange(len(points))
    heads = _best_within_reach(times, rank)
    sides = heads[np.clip(times[heads].searchsorted(times) - [[1], [0]], 0, len(heads) - 1)]
    claims = np.where(_together(times[sides], times), rank[sides], len(points))
    owner = np.where(claims[0] <= claims[1], *sides)
    members = np.stack([owner.searchsorted(heads), owner.searchsorted(heads, "right") - 1], axis=1)
    return Found(points[heads], times[members])


def _together(times: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.abs(times - others) <= TOGETHER_S + TICK_S / 2


def _best_within_reach(times: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """The doubts that no better one takes in. Each round finds all that beat their neighbours."""
    is_head, left = np.zeros(len(times), bool), np.arange(len(times))
    rounds = count(1)
    while len(left):
        own_times, own_rank = times[left], rank[left]
        if next(rounds) > _EXACT_ROUNDS:
            # A long row of equal or rising doubts yields one a round. So break it into pieces,
            # every other one of which goes first.
            own_rank = own_rank + len(rank) * (own_times // _PIECE_S % 2)
        best, taken, pairs = np.ones(len(left), bool), np.zeros(len(left), bool), []
        for apart in range(1, len(left)):
            if not (near := _together(own_times[apart:], own_times[:-apart])).any():
                break
            earlier_wins = own_rank[:-apart] < own_rank[apart:]
            best[apart:] &= ~(near & earlier_wins)
            best[:-apart] &= ~near | earlier_wins
            pairs.append((apart, near))
        for apart, near in pairs:
            taken[apart:] |= near & best[:-apart]
            taken[:-apart] |= near & best[apart:]
        is_head[left[best]] = True
        left = left[~best & ~taken]
    return np.flatnonzero(is_head)


def errors_outside(sheet: Sheet, tiers: Sequence[str], stops: Found) -> float | None:
    """The errors to expect in what waits on one group's tiers, away from every stop."""
    if not states_confidence(sheet, tiers):
        return None
    times, chances = waiting_chances(sheet, tiers)
    seen = spans.contains(sheet.passed(tiers), times, TOGETHER_S)
    seen |= spans.contains(stops.points.starts.repeat(2).reshape(-1, 2), times, TOGETHER_S)
    are_points = all(tier and tier.points for tier in map(sheet.scheme.find, tiers))
    return float(chances[~seen].sum()) * (1 if are_points else _ERRORS_A_MISTAKE)
