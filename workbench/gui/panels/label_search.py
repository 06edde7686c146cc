"""Finding and ordering a recording's labels and waiting suggestions, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from workbench.model.comments import Pin
from workbench.model.labels import TIME_DIGITS
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet, Shown

COLUMNS = ("Start", "Duration", "Tier", "Label")
START, DURATION, TIER, LABEL = range(len(COLUMNS))


class Query(NamedTuple):
    text: str = ""
    tier: str | None = None
    confirmed: bool = True
    suggested: bool = True
    order: int = START
    descending: bool = False
    commented: Sequence[Pin] = ()  # what matches by a comment, whatever its name


class Matches:
    """What a query finds on a sheet. An item is only made when its row is asked for."""

    def __init__(self, sheet: Sheet, query: Query) -> None:
        self.query = query
        self._parts = _matching(sheet, query)
        self._firsts = np.cumsum([0, *map(len, self._parts)])
        self._order = self._sorted() if self._parts else np.zeros(0, int)

    def __len__(self) -> int:
        return len(self._order)

    def __getitem__(self, row: int) -> Shown:
        place = self._order[len(self) - 1 - row if self.query.descending else row]
        part = self._firsts.searchsorted(place, "right") - 1
        item: Shown = self._parts[part][int(place - self._firsts[part])]
        return item

    def locate(self, item: Shown) -> tuple[int, bool]:
        """The row that an item has, or would have if it were still there, and whether it is."""
        wanted, descending = self._rank(item), self.query.descending
        low, high = 0, len(self)
        while low < high:
            middle = (low + high) // 2
            rank = self._rank(self[middle])
            if rank > wanted if descending else rank < wanted:
                low = middle + 1
            else:
                high = middle
        return low, low < len(self) and self._rank(self[low]) == wanted

    def _rank(self, item: Shown) -> tuple[Any, ...]:
        """The order of `_sorted`, for one item."""
        keys = 0, _ticks(item.end_s - item.start_s), item.tier, item.label.casefold()
        return keys[self.query.order], item.start_s, item.tier, item.end_s

    def _sorted(self) -> np.ndarray:
        starts = np.concatenate([part.starts for part in self._parts])
        by_start = starts.argsort(kind="stable")  # quick, since each part is in order
        if self.query.order == START:
            return by_start
        if self.query.order == DURATION:
            keys = _ticks(np.concatenate([part.ends for part in self._parts]) - starts)
        elif self.query.order == TIER:
            keys = _alphabetical([part.classes(attrgetter("tier")) for part in self._parts])
        else:
            keys = _alphabetical([p.classes(lambda i: i.label.casefold()) for p in self._parts])
        return by_start[keys[by_start].argsort(kind="stable")]


def _matching(sheet: Sheet, query: Query) -> list[Rows[Any]]:
    text, parts = query.text.strip().casefold(), []
    for tier in sorted({*sheet.labels, *sheet.pending} if query.tier is None else {query.tier}):
        for tracks in [sheet.labels] * query.confirmed + [sheet.pending] * query.suggested:
            rows: Rows[Any] = tracks[tier].items
            if rows and text:
                named = rows.where(lambda item: text in item.label.casefold())
                rows = rows[named | _pinned(rows, [p for p in query.commented if p.tier == tier])]
            if rows:
                parts.append(rows)
    return parts


def _pinned(rows: Rows[Any], pins: Sequence[Pin]) -> np.ndarray:
    starts, ends = np.array([pin[1:3] for pin in pins]).reshape(-1, 2).T
    return np.isin(rows.starts, starts) & np.isin(rows.ends, ends)


def _ticks(lengths_s: Any) -> Any:
    """So that durations which differ only by rounding count as equal."""
    return np.rint(lengths_s * 10**TIME_DIGITS)


def _alphabetical(classified: list[tuple[list[str], np.ndarray]]) -> np.ndarray:
    names = sorted({name for own, _ in classified for name in own})
    ranks = {name: rank for rank, name in enumerate(names)}
    return np.concatenate([np.array([ranks[n] for n in own])[places] for own, places in classified])
