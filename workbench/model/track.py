"""The items of one tier, in time order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any, Generic, TypeVar, cast

import numpy as np

from workbench.model import spans
from workbench.model.labels import Label, Review, Suggestion
from workbench.model.spans import Spans

Item = TypeVar("Item", bound=Label | Suggestion | Review)
by_time = itemgetter(1, 2)


class Track(Generic[Item]):
    """An unchangeable, sorted run of items that do not overlap.

    Changes return a new track, so a worker thread can keep reading an old one.
    """

    __slots__ = ("ends", "items", "starts")

    def __init__(self, items: Iterable[Item] = ()) -> None:
        self.items: list[Item] = sorted(items, key=by_time)
        self.starts = np.fromiter(map(itemgetter(1), self.items), float, len(self.items))
        self.ends = np.fromiter(map(itemgetter(2), self.items), float, len(self.items))

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Item]:
        return iter(self.items)

    def touching_slice(self, start_s: float, end_s: float) -> slice:
        first = int(self.ends.searchsorted(start_s))
        return slice(first, max(first, int(self.starts.searchsorted(end_s, "right"))))

    def touching(self, start_s: float, end_s: float) -> list[Item]:
        """Items that overlap the span or meet it at an end."""
        return self.items[self.touching_slice(start_s, end_s)]

    def overlapping(self, start_s: float, end_s: float) -> list[Item]:
        """Items that share more than an end with the span."""
        first = self.ends.searchsorted(start_s, "right")
        return self.items[first : self.starts.searchsorted(end_s)]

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
        return spans.merged(np.column_stack([self.starts[rows], self.ends[rows]]))

    def first_overlap(self) -> Item | None:
        """The first item that starts before the one ahead of it has ended."""
        clashes = np.flatnonzero(self.starts[1:] < self.ends[:-1])
        return self.items[clashes[0] + 1] if len(clashes) else None

    def spliced(self, rows: slice, items: Iterable[Item]) -> Track[Item]:
        middle = Track(items)
        before, after = slice(rows.start), slice(rows.stop, None)
        middle.items = self.items[before] + middle.items + self.items[after]
        middle.starts = np.concatenate([self.starts[before], middle.starts, self.starts[after]])
        middle.ends = np.concatenate([self.ends[before], middle.ends, self.ends[after]])
        return middle

    def replaced(self, removed: Sequence[Item], added: Sequence[Item]) -> Track[Item]:
        """Raises `KeyError` if an item to remove is not here."""
        if not removed and not added:
            return self
        rows = self.touching_slice(*hull([*removed, *added]))
        gone = set(removed)
        kept = [item for item in self.items[rows] if item not in gone]
        if len(kept) + len(gone) != rows.stop - rows.start:
            raise KeyError("an item to remove is not on the track")
        return self.spliced(rows, [*kept, *added])


def hull(items: Sequence[tuple[Any, ...]]) -> tuple[float, float]:
    return min(map(itemgetter(1), items)), max(map(itemgetter(2), items))


def outside(items: Sequence[Item], taken: Spans) -> list[Item]:
    """What is left of the items once the taken time is cut out of them."""
    if not items or not len(taken):
        return list(items)
    starts, ends = (np.fromiter(map(itemgetter(i), items), float, len(items)) for i in (1, 2))
    first = taken[:, 1].searchsorted(starts, "right")
    last = taken[:, 0].searchsorted(ends)
    nearest = taken[np.minimum(first, len(taken) - 1)]
    swallowed = (last > first) & (nearest[:, 0] <= starts) & (nearest[:, 1] >= ends)
    cut = (last > first).tolist()
    left: list[Item] = []
    for index in np.flatnonzero(~swallowed).tolist():
        item = items[index]
        if not cut[index]:
            left.append(item)
            continue
        edges = [item.start_s, *taken[first[index] : last[index]].ravel().tolist(), item.end_s]
        pieces = zip(edges[::2], edges[1::2], strict=True)
        left.extend(cast(Item, item._replace(start_s=a, end_s=b)) for a, b in pieces if b > a)
    return left


def inside(items: Sequence[Item], kept: Spans) -> list[Item]:
    return outside(items, spans.complement(kept))


def by_tier(items: Iterable[Item]) -> dict[str, list[Item]]:
    grouped: dict[str, list[Item]] = {}
    for item in items:
        grouped.setdefault(item.tier, []).append(item)
    return grouped


def tracks_of(items: Iterable[Item]) -> dict[str, Track[Item]]:
    return {tier: Track(group) for tier, group in by_tier(items).items()}
