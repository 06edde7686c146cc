"""What an edit costs the confirmed labels that it is not aimed at."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from workbench.model import groups, spans
from workbench.model.edits import LabelChange
from workbench.model.groups import Group
from workbench.model.labels import TICK_S, Label
from workbench.model.rows import Rows
from workbench.model.track import reach, times_of
from workbench.model.wording import counted

_NAME = attrgetter("tier", "label")


class Aim(NamedTuple):
    """What an edit is meant to change."""

    labels: Group = groups.NONE  # whatever becomes of these is no loss
    written: Group = groups.NONE  # new ones. An old one under them is lost, even if named alike
    boundaries: Sequence[float] = ()  # the labels that meet here may get shorter


def losses(changes: Sequence[LabelChange], aim: Aim) -> str:
    """Such as 'removing 2 confirmed labels and shortening 1', or nothing."""
    counts = [_removed_and_shortened(change, aim) for change in changes]
    removed, shortened = (sum(pair[side] for pair in counts) for side in (0, 1))
    if removed:
        also = f" and shortening {shortened:,}" * bool(shortened)
        return f"removing {counted(removed, 'confirmed label')}{also}"
    return f"shortening {counted(shortened, 'confirmed label')}" * bool(shortened)


def _removed_and_shortened(change: LabelChange, aim: Aim) -> tuple[int, int]:
    """A label that has only grown, moved or joined its neighbour is neither."""
    gone: Rows[Label] = Rows.of(change.labels_before)
    if not gone:
        return 0, 0
    heirs = Rows.of(change.labels_after).grouped(_NAME)
    written = aim.written.grouped(_NAME)
    removed = shortened = 0
    for name, rows in gone[~groups.holds(aim.labels, gone)].grouped(_NAME).items():
        kept = Rows.of(heirs.get(name, ())).in_order()
        lives_on = groups.overlapping(
            spans.subtract(reach(kept), reach(written.get(name, ()))), rows
        )
        has_only_moved = _has_only_moved(rows, kept)
        lives_on |= has_only_moved
        is_whole = spans.holds(times_of(kept), rows.starts, rows.ends) | has_only_moved
        is_meant = np.isin(times_of(rows), aim.boundaries).any(axis=1)
        removed += int((~lives_on).sum())
        shortened += int((lives_on & ~is_whole & ~is_meant).sum())
    return removed, shortened


def _has_only_moved(old: Rows[Label], new: Rows[Label]) -> np.ndarray:
    """Which of the old labels have a new one of their id and length."""
    return np.array(list(map(set(_ids_and_lengths(new)).__contains__, _ids_and_lengths(old))))


def _ids_and_lengths(labels: Rows[Label]) -> Iterator[tuple[int, float]]:
    ticks = ((labels.ends - labels.starts) / TICK_S).round()
    return zip(labels.numbers("id").tolist(), ticks.tolist(), strict=True)
