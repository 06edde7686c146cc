"""The items of one tier, in time order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter, itemgetter
from typing import Any, Generic, cast

import numpy as np

from workbench.model import spans
from workbench.model.labels import Label, Suggestion
from workbench.model.rows import Item, Rows
from workbench.model.spans import Spans

by_time = itemgetter(1, 2)
_MANY = 1000
POINT_REACH_S = 0.0005  # a point has no length, so reviewing it takes this much on each side


class Track(Generic[Item]):
    """An unchangeable, sorted run of items that do not overlap.

    Changes return a new track, so a worker thread can keep reading an old one.
    """

    __slots__ = ("ends", "items", "starts")

    def __init__(self, items: Iterable[Item] = ()) -> None:
        self.items = Rows.of(items).in_order()
        self.starts, self.ends = self.items.starts, self.items.ends

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Item]:
        return iter(self.items)

    def touching_slice(self, start_s: float, end_s: float) -> slice:
        first = int(self.ends.searchsorted(start_s))
        return slice(first, max(first, int(self.starts.searchsorted(end_s, "right"))))

    def part(self, start_s: float, end_s: float) -> Rows[Item]:
        """Items that overlap the span or meet it at an end."""
        return self.items[self.touching_slice(start_s, end_s)]

    def touching(self, start_s: float, end_s: float) -> list[Item]:
        rows = self.touching_slice(start_s, end_s)
        return list(self.items[rows]) if rows.stop > rows.start else []

    def only(self, test: Callable[[Item], object]) -> Track[Item]:
        """The test may look at any field but the numbers."""
        return Track(self.items[self.items.where(test)])

    def overlapping(self, start_s: float, end_s: float) -> list[Item]:
        """Items that share more than an end with the span."""
        first = self.ends.searchsorted(start_s, "right")
        return list(self.items[first : self.starts.searchsorted(end_s)])

    def at(self, time_s: float) -> Item | None:
        """The item at a time; on a boundary, the one that starts there."""
        near = self.touching(time_s, time_s)
        return next((i for i in near if i.start_s == time_s or i.end_s > time_s), None)

    def index_at(self, times: np.ndarray) -> np.ndarray:
        """The index of the item at each time, or -1. Ends count; the later item wins."""
        if not self.items:
            return np.full(len(times), -1)
        index = self.starts.searchsorted(times, "right") - 1
        return np.where(times <= self.ends[index], index, -1)

    def covered(self, start_s: float = -np.inf, end_s: float = np.inf) -> Spans:
        """The time covered by the items that touch the span."""
        rows = self.touching_slice(start_s, end_s)
        return spans.covered_by(self.starts[rows], self.ends[rows])

    def points(self, start_s: float = -np.inf, end_s: float = np.inf) -> np.ndarray:
        """The times of the points in a span, which `covered` leaves out."""
        rows = self.touching_slice(start_s, end_s)
        return self.starts[rows][self.starts[rows] == self.ends[rows]]

    def outside(self, taken: Spans) -> Rows[Item]:
        """Like `Rows.outside`, without looking at all the items that the taken time swallows."""
        if len(self) < _MANY:
            return self.items.outside(taken)
        free = spans.complement(taken)
        firsts, stops = (
            self.ends.searchsorted(free[:, 0]),
            self.starts.searchsorted(free[:, 1], "right"),
        )
        firsts[1:] = np.maximum(firsts[1:], stops[:-1])
        counts = np.maximum(stops - firsts, 0)
        if counts.sum() == len(self):
            return self.items.outside(taken)
        index = np.arange(counts.sum()) + np.repeat(firsts + counts - counts.cumsum(), counts)
        return self.items[index].outside(taken)

    def first_overlap(self) -> Item | None:
        """The first item that starts before the one ahead of it has ended."""
        clashes = np.flatnonzero(self.starts[1:] < self.ends[:-1])
        return self.items[int(clashes[0]) + 1] if len(clashes) else None

    def spliced(self, rows: slice, items: Rows[Item]) -> Track[Item]:
        if self.items[rows].same_as(items):
            return self
        return Track(Rows.joined([self.items[: rows.start], items, self.items[rows.stop :]]))

    def replaced(self, removed: Sequence[Item], added: Sequence[Item]) -> Track[Item]:
        """Raises `KeyError` if an item to remove is not here."""
        gone, new = Rows.of(removed), Rows.of(added)
        if not gone and not new:
            return self
        rows = self.touching_slice(*hull_of_all([gone, new]))
        near = self.items[rows]
        places, kept = near.find(gone), np.ones(len(near), bool)
        if (places < 0).any():
            raise KeyError("an item to remove is not on the track")
        kept[places] = False
        return self.spliced(rows, Rows.joined([near[kept], new]).in_order())

    def changes_to(
        self, later: Track[Item], start_s: float, end_s: float
    ) -> tuple[Rows[Item], Rows[Item]]:
        """The items that have gone, and those that have come, around a span."""
        old, new = self.part(start_s, end_s), later.part(start_s, end_s)
        return old[new.find(old) < 0], new[old.find(new) < 0]


def times_of(items: Sequence[tuple[Any, ...]]) -> np.ndarray:
    """A (start, end) row for each item."""
    if isinstance(items, Rows):
        return np.stack([items.starts, items.ends], axis=1)
    return np.array(list(map(by_time, items)), float).reshape(-1, 2)


def hull(items: Sequence[tuple[Any, ...]]) -> tuple[float, float]:
    if isinstance(items, Rows):
        return items.hull()
    return min(map(itemgetter(1), items)), max(map(itemgetter(2), items))


def hull_of_all(groups: Iterable[Sequence[tuple[Any, ...]]]) -> tuple[float, float]:
    starts, ends = zip(*(hull(group) for group in groups if group), strict=True)
    return min(starts), max(ends)


def outside(items: Sequence[Item], taken: Spans) -> list[Item]:
    """What is left of the items once the taken time is cut out of them."""
    if not items or not len(taken):
        return list(items)
    items, (starts, ends) = list(items), times_of(items).T
    pieces = zip(*map(np.ndarray.tolist, spans.cut(starts, ends, taken)), strict=True)
    return [
        items[i] if (a, b) == items[i][1:3] else cast(Item, items[i]._replace(start_s=a, end_s=b))
        for i, a, b in pieces
    ]


def inside(items: Sequence[Item], kept: Spans) -> list[Item]:
    return outside(items, spans.complement(kept))


def by_tier(items: Iterable[Item]) -> dict[str, list[Item]]:
    grouped: dict[str, list[Item]] = {}
    for item in items:
        grouped.setdefault(item.tier, []).append(item)
    return grouped


def rows_by_tier(items: Iterable[Item]) -> dict[str, Rows[Item]]:
    return Rows.of(items).grouped(attrgetter("tier"))


def tracks_of(items: Iterable[Item]) -> dict[str, Track[Item]]:
    return {tier: Track(group) for tier, group in rows_by_tier(items).items()}


def uses_of(items: Sequence[Label] | Sequence[Suggestion]) -> list[tuple[str, str, bool]]:
    """Each (tier, label, is a point) that occurs, in order of appearance."""
    rows: Rows[Any] = Rows.of(items)
    names, places = rows.classes(attrgetter("tier", "label"))
    uses = 2 * places + (rows.starts == rows.ends)
    first = np.full(2 * len(names), len(uses))
    np.minimum.at(first, uses, np.arange(len(uses)))
    order = first.argsort()[: np.count_nonzero(first < len(uses))]
    return [(names[use // 2][0], names[use // 2][1], bool(use % 2)) for use in order.tolist()]


def reach(items: Sequence[tuple[Any, ...]]) -> Spans:
    """The time that the items take up, counting a little around each point."""
    rows = times_of(items)
    rows[rows[:, 0] == rows[:, 1]] += (-POINT_REACH_S, POINT_REACH_S)
    return spans.merged(rows)
