"""Many labels, suggestions or reviews, held as arrays rather than as objects."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import pairwise
from operator import itemgetter
from typing import Any, TypeVar, overload

import numpy as np

from workbench.model import spans
from workbench.model.labels import Label, Review, Suggestion
from workbench.model.spans import Spans

Item = TypeVar("Item", bound=Label | Suggestion | Review)
Other = TypeVar("Other", bound=Label | Suggestion | Review)

# The lines of a table. Each cell has 64 bits, which most lines read as a float.
LINES = 5
_CODE = 2
_LINE_OF = {"start_s": 0, "end_s": 1, "id": 3, "confidence": 4}
_LINE_OF |= {"start_confidence": 3, "end_confidence": 4}


@cache
def _text_fields(kind: Any) -> list[int]:
    return [place for place, name in enumerate(kind._fields) if name not in _LINE_OF]


class Wordings:
    """The distinct combinations of all that is not a number: tier, text, annotator and so on."""

    def __init__(self, kind: Any, listed: Iterable[tuple[Any, ...]] = ()) -> None:
        self.kind, self.listed = kind, list(listed)
        self._examples: dict[int, Any] = {}

    @cached_property
    def codes(self) -> dict[tuple[Any, ...], int]:
        return {wording: code for code, wording in enumerate(self.listed)}

    def example(self, code: int) -> Any:
        """An item with this wording, and all its numbers at zero."""
        if code not in self._examples:
            texts = iter(self.listed[code])
            values = [0 if name in _LINE_OF else next(texts) for name in self.kind._fields]
            self._examples[code] = self.kind._make(values)
        return self._examples[code]

    def including(self, *others: Wordings) -> Wordings:
        for other in others:
            if other.kind is not self.kind:
                raise TypeError(f"{self.kind.__name__} and {other.kind.__name__} rows do not mix")
        if all(other is self for other in others):
            return self
        theirs = (row for other in others if other is not self for row in other.listed)
        new = dict.fromkeys(row for row in theirs if row not in self.codes)
        return Wordings(self.kind, [*self.listed, *new]) if new else self


class Rows(Sequence[Item]):
    """An unchangeable sequence of one kind of item. An item is only made when it is asked for,
    so that a day of gait phases can be loaded, cut and stored in milliseconds.
    """

    __slots__ = ("table", "wordings")

    def __init__(self, table: np.ndarray, wordings: Wordings) -> None:
        self.table, self.wordings = table, wordings

    @staticmethod
    def of(items: Iterable[Other] = ()) -> Rows[Other]:
        if isinstance(items, Rows):
            return items
        if not (listed := list(items)):
            return _NONE
        kind: Any
        (kind,) = set(map(type, listed))
        codes: dict[tuple[Any, ...], int] = {}
        table = np.zeros((LINES, len(listed)), np.int64)
        wordings = map(itemgetter(*_text_fields(kind)), listed)
        table[_CODE] = [codes.setdefault(wording, len(codes)) for wording in wordings]
        for place, name in enumerate(kind._fields):
            if name in _LINE_OF:
                _line(table, name)[:] = list(map(itemgetter(place), listed))
        return Rows(table, Wordings(kind, codes))

    @staticmethod
    def checked(table: np.ndarray, wordings: Wordings) -> Rows[Any]:
        """From parts that were stored. Raises `ValueError` if they do not fit together."""
        if table[_CODE].view(np.uint64).max(initial=0) >= len(wordings.listed) and table.size:
            raise ValueError("a row has no wording")
        if set(map(len, wordings.listed)) - {len(_text_fields(wordings.kind))}:
            raise ValueError("a wording has the wrong fields")
        return Rows(table, wordings)

    @staticmethod
    def joined(parts: Iterable[Rows[Other]]) -> Rows[Other]:
        filled = [part for part in parts if len(part)]
        if len(filled) < 2:
            return filled[0] if filled else _NONE
        longest = max(filled, key=len)  # it keeps its codes
        wordings = longest.wordings.including(*(part.wordings for part in filled))
        table, first = np.concatenate([part.table for part in filled], axis=1), 0
        for part in filled:
            if (codes := part._codes_in(wordings)) is not None:
                table[_CODE, first : first + len(part)] = codes
            first += len(part)
        return Rows(table, wordings)

    def __len__(self) -> int:
        return self.table.shape[1]

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice | np.ndarray) -> Rows[Item]: ...
    def __getitem__(self, index: int | slice | np.ndarray) -> Item | Rows[Item]:
        if isinstance(index, slice):
            return Rows(self.table[:, index], self.wordings)
        if isinstance(index, np.ndarray):
            places = index.nonzero()[0] if index.dtype == bool else index
            return Rows(self.table.take(places, axis=1), self.wordings)
        return next(iter(Rows[Item](self.table[:, index, None], self.wordings)))

    def __iter__(self) -> Iterator[Item]:
        if not len(self):
            return iter(())
        kind = self.wordings.kind
        texts = zip(*map(self.wordings.listed.__getitem__, self.codes.tolist()), strict=True)
        columns = [self._values(name) if name in _LINE_OF else next(texts) for name in kind._fields]
        return map(partial(tuple.__new__, kind), zip(*columns, strict=True))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"Rows({list(self[:20])}{' …' * (len(self) > 20)})"

    @property
    def starts(self) -> np.ndarray:
        return self.table[0].view(float)

    @property
    def ends(self) -> np.ndarray:
        return self.table[1].view(float)

    @property
    def confidences(self) -> np.ndarray:
        """Of suggestions, the lower of each one's two."""
        return np.minimum(self.numbers("start_confidence"), self.numbers("end_confidence"))

    @property
    def codes(self) -> np.ndarray:
        return self.table[_CODE]

    def numbers(self, field: str) -> np.ndarray:
        """A numeric field of every item. A confidence of None reads as NaN."""
        return _line(self.table, field)

    def where(self, test: Callable[[Item], object]) -> np.ndarray:
        """Which items pass a test. The test may look at any field but the numbers."""
        passed = np.zeros(len(self.wordings.listed), bool)
        for code in self._codes_used():
            passed[code] = bool(test(self.wordings.example(code)))
        return passed[self.codes]

    def classes(self, key: Callable[[Item], Any]) -> tuple[list[Any], np.ndarray]:
        """The keys that occur, and each item's place among them. A key sees no numbers."""
        keys, places = dict[Any, int](), np.zeros(len(self.wordings.listed), int)
        for code in self._codes_used():
            places[code] = keys.setdefault(key(self.wordings.example(code)), len(keys))
        return list(keys), places[self.codes]

    def grouped(self, key: Callable[[Item], Any]) -> dict[Any, Rows[Item]]:
        if not len(self):
            return {}
        if len(self.wordings.listed) == 1:
            return {key(self.wordings.example(0)): self}
        keys, places = self.classes(key)
        if len(keys) == 1:
            return {keys[0]: self}
        cuts = np.flatnonzero(places[1:] != places[:-1]) + 1
        if len(cuts) + 1 == len(keys):  # each lies in one piece, as when stored, and needs no copy
            pieces = {places[a]: self[a:b] for a, b in pairwise([0, *cuts.tolist(), len(self)])}
            return {name: pieces[place] for place, name in enumerate(keys)}
        return {name: self[places == place] for place, name in enumerate(keys)}

    def recast(self, convert: Callable[[Item], Other], **numbers: Any) -> Rows[Other]:
        """Other items at the same times. `convert` settles all but the numbers given."""
        converted, places = self.classes(convert)
        other = Rows.of(converted)[places]
        other.table[:2] = self.table[:2]
        for name, values in numbers.items():
            other.numbers(name)[:] = values
        return other

    def reworded(self, convert: Callable[[Item], Item]) -> Rows[Item]:
        """A copy with the same numbers. `convert` sees and settles the other fields."""
        other = self.recast(convert)
        other.table[_CODE + 1 :] = self.table[_CODE + 1 :]
        return other

    def compact(self) -> Rows[Item]:
        """Without the wordings that no item has."""
        used = np.bincount(self.codes) > 0
        table = self.table.copy()
        table[_CODE] = (np.cumsum(used) - 1)[self.codes]
        listed = (self.wordings.listed[code] for code in np.flatnonzero(used).tolist())
        return Rows(table, Wordings(self.wordings.kind, listed))

    def same_as(self, other: Rows[Item]) -> bool:
        """A quick test, which may miss that two are equal."""
        if not len(self) or len(self) != len(other):
            return len(self) == len(other)
        return self.wordings is other.wordings and bool((self.table == other.table).all())

    def in_order(self) -> Rows[Item]:
        """Sorted by start, then by end."""
        starts, ends = self.starts, self.ends
        if len(starts) < 2 or (starts[1:] > starts[:-1]).all():
            return self
        order = starts.argsort(kind="stable")
        ties = (np.diff(starts[order]) == 0).any()
        return self[np.lexsort((ends, starts)) if ties else order]

    def hull(self) -> tuple[float, float]:
        starts, ends = self.starts, self.ends
        return float(starts[starts.argmin()]), float(ends[ends.argmax()])  # quicker than min()

    def outside(self, taken: Spans) -> Rows[Item]:
        """What is left of the items once the taken time is cut out of them."""
        if not len(self) or not len(taken):
            return self
        whole = self.starts
        index, starts, ends = spans.cut(whole, self.ends, taken)
        if starts is whole:  # nothing was cut
            return self
        left = self[index]
        left.starts[:], left.ends[:] = starts, ends
        return left

    def inside(self, kept: Spans) -> Rows[Item]:
        return self.outside(spans.complement(kept))

    def snapped(self, marks: np.ndarray, reach_s: float) -> Rows[Item]:
        """With edges moved to the sorted marks near them. An interval that collapses goes."""
        moved = Rows[Item](self.table.copy(), self.wordings)
        for edges in (moved.starts, moved.ends):
            edges[:] = spans.snapped(edges, marks, reach_s)
        return moved[(moved.starts < moved.ends) | (self.starts == self.ends)]

    def find(self, wanted: Rows[Item]) -> np.ndarray:
        """The place of each wanted item among these, which are in order; or -1."""
        places = np.full(len(wanted), -1)
        if not len(self) or not len(wanted):
            return places
        codes = wanted._codes_in(self.wordings.including(wanted.wordings))
        theirs = wanted.ends, wanted.codes if codes is None else codes, *wanted.table[_CODE + 1 :]
        ours = self.ends, *self.table[_CODE:]
        open_, tried = np.arange(len(wanted)), self.starts.searchsorted(wanted.starts)
        while len(open_):  # more than once only where points share a start with something
            possible = tried < len(self)
            possible[possible] = self.starts[tried[possible]] == wanted.starts[open_[possible]]
            open_, tried = open_[possible], tried[possible]
            same = np.all([a[tried] == b[open_] for a, b in zip(ours, theirs, strict=True)], axis=0)
            places[open_[same]] = tried[same]
            open_, tried = open_[~same], tried[~same] + 1
        return places

    def _codes_used(self) -> list[int]:
        return np.bincount(self.codes).nonzero()[0].tolist()

    def _values(self, field: str) -> list[Any]:
        values: list[Any] = self.numbers(field).tolist()
        return [v if v == v else None for v in values] if field == "confidence" else values

    def _codes_in(self, wordings: Wordings) -> np.ndarray | None:
        """The items' codes among more wordings, unless they stay the same."""
        own = self.wordings.listed
        if wordings is self.wordings or wordings.listed[: len(own)] == own:
            return None
        return np.array([wordings.codes[row] for row in own])[self.codes]


def _line(table: np.ndarray, field: str) -> np.ndarray:
    return table[_LINE_OF[field]] if field == "id" else table[_LINE_OF[field]].view(float)


_NONE: Rows[Any] = Rows(np.zeros((LINES, 0), np.int64), Wordings(Label))
