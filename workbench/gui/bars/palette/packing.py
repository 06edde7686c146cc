"""Which labels fit into the palette's rows, and where."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

GAP = 3
TIER_GAP = 10


class Group(NamedTuple):
    """The widths of a tier's caption and of its labels."""

    caption: int
    labels: Sequence[int]


class Place(NamedTuple):
    group: int
    label: int | None  # None is the caption
    row: int
    x: int


def pack(groups: Sequence[Group], widths: Sequence[int]) -> list[Place]:
    """As many as fit into rows of these widths, in order. No caption is left without a label.

    A tier starts a row of its own if no fewer tiers are then shown whole.
    """
    tidy, tight = (_flow(groups, widths, breaking) for breaking in (True, False))

    def whole(places: Sequence[Place]) -> int:
        return sum(place.label == len(groups[place.group].labels) - 1 for place in places)

    return tidy if whole(tidy) >= max(whole(tight), 1) else tight


def holds_all(places: Sequence[Place], groups: Sequence[Group]) -> bool:
    return len(places) == sum(1 + len(group.labels) for group in groups)


def _flow(groups: Sequence[Group], widths: Sequence[int], breaking: bool) -> list[Place]:
    places: list[Place] = []
    row = x = 0
    for number, group in enumerate(groups):
        x += TIER_GAP * bool(x)
        whole = group.caption + sum(GAP + width for width in group.labels)
        if breaking and x and x + whole > widths[row] and row + 1 < len(widths):
            row, x = row + 1, 0
        for index, width in enumerate(group.labels):
            lead = (group.caption + GAP) * (index == 0)
            while x + lead + width > widths[row]:
                row, x = row + 1, 0
                if row == len(widths):
                    return places
            if index == 0:
                places.append(Place(number, None, row, x))
            places.append(Place(number, index, row, x + lead))
            x += lead + width + GAP
    return places
