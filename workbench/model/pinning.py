"""Which label a comment belongs to after an edit."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TypeVar

import numpy as np

from workbench.model.comments import Pin
from workbench.model.edits import LabelChange
from workbench.model.labels import Label, Suggestion
from workbench.model.realignment import Realignment, follows
from workbench.model.rows import Rows
from workbench.model.scheme import Scheme
from workbench.model.sheet import Sheet
from workbench.model.track import tracks_of

_Shown = TypeVar("_Shown", Label, Suggestion)
_SAME_POINT_S = 0.05  # two people's points are never at just the same time
_REMOVING = (
    "delete",
    "reject",
    "undo",
)  # what grows into the gap that these leave is another label


class Succession:
    """What has become of the labels that one change took away."""

    def __init__(self, change: LabelChange, action: str, pinned: Collection[int]) -> None:
        before, after = Rows.of(change.labels_before), Rows.of(change.labels_after)
        self._action = action
        self._gone = {label.id for label in _with_ids(before, pinned)}
        self._kept = {label.id: label for label in _with_ids(after, pinned)}
        self._come = tracks_of(after)
        self._reviews = change.reviews_before, change.reviews_after

    def follow(self, pin: Pin) -> Pin:
        """A label is known by its id. Failing that, by its name and its time."""
        if pin.label_id in self._kept:
            return Pin.on(self._kept[pin.label_id])
        if not pin.loose and pin.label_id not in self._gone:
            return pin
        if not (come := self._come.get(pin.tier)):
            return pin._replace(loose=True)
        near = come.touching(*_around(pin))
        heir = namesake(pin, near) or self._moved_from(pin)
        # Relabelling or merging may change the name. A label deleted earlier has no such heir.
        if not heir and self._action not in _REMOVING and not (pin.loose and pin.label_id):
            heir = next((i for i in near if _takes_the_place(i, pin)), None)
        return Pin.on(heir) if heir else pin._replace(loose=True)

    def _moved_from(self, pin: Pin) -> Label | None:
        """A suggestion that is moved becomes a label elsewhere, and leaves a review behind."""
        if pin.label_id or self._action != "move":
            return None
        gone, come = (
            any(r.tier == pin.tier and r.start_s <= pin.start_s <= r.end_s for r in reviews)
            for reviews in self._reviews
        )
        moved = [i for i in self._come[pin.tier] if i.label == pin.label]
        return moved[0] if come and not gone and len(moved) == 1 else None


def found_on(sheet: Sheet, pin: Pin) -> Pin:
    """For a comment that comes from elsewhere or from earlier, and has missed some edits."""
    track = sheet.labels[pin.tier]
    near = track.touching(*_around(pin))
    same = [label for label in near if label.id == pin.label_id]
    if pin.label_id and not same:
        same = [i for k in sheet.labels.values() for i in _with_ids(k.items, [pin.label_id])]
    label = same[0] if same else namesake(pin, near)
    return Pin.on(label) if label else pin._replace(loose=True)


def waiting(pin: Pin, sheet: Sheet) -> Suggestion | None:
    """The suggestion that a loose pin is on, also after a new run or a change of its name."""
    near = sheet.pending[pin.tier].touching(*_around(pin))
    exact = next((item for item in near if item[1:3] == pin[1:3]), None)
    return exact or namesake(pin, near)


def namesake(pin: Pin, items: Iterable[_Shown]) -> _Shown | None:
    """Of those with its name, the one that shares the most time with it."""
    least_s = -_SAME_POINT_S if pin.start_s == pin.end_s else 0.0
    fitting = (i for i in items if i.label == pin.label and _overlap_s(i, pin) > least_s)
    return max(fitting, key=lambda item: _overlap_s(item, pin), default=None)


def realigned(pin: Pin, steps: Iterable[Realignment], scheme: Scheme) -> Pin:
    times = np.array(pin[1:3], float)
    for step in steps:
        times = step.times(times) if follows(pin.tier, step.side, scheme) else times
    return pin._replace(start_s=float(times[0]), end_s=float(times[1]))


def _takes_the_place(label: Label, pin: Pin) -> bool:
    if pin.start_s == pin.end_s:
        return label[1:3] == pin[1:3]
    return _overlap_s(label, pin) > (pin.end_s - pin.start_s) / 2


def _overlap_s(item: Label | Suggestion, pin: Pin) -> float:
    return min(item.end_s, pin.end_s) - max(item.start_s, pin.start_s)


def _around(pin: Pin) -> tuple[float, float]:
    return pin.start_s - _SAME_POINT_S, pin.end_s + _SAME_POINT_S


def _with_ids(labels: Rows[Label], ids: Collection[int]) -> Rows[Label]:
    return labels[np.isin(labels.numbers("id"), np.fromiter(ids, np.int64))]
