"""Boundaries, and how two sets of them are matched."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.model import gait, spans
from workbench.model.labels import TICK_S
from workbench.model.spans import Spans
from workbench.model.track import Track

TOLERANCE_S = 0.05
# Streams start and stop a few samples apart, so a recording's ends are not sharp.
END_MARGIN_S = 0.05 + TICK_S / 10


@dataclass(frozen=True)
class Score:
    """Counts of boundaries. A rate is None where there is nothing to divide by."""

    matched: int = 0
    added: int = 0
    deleted: int = 0

    def __add__(self, other: Score) -> Score:
        return Score(
            self.matched + other.matched, self.added + other.added, self.deleted + other.deleted
        )

    @property
    def effort(self) -> float | None:
        return _ratio(self.added + self.deleted, self.matched + self.added)

    @property
    def f1(self) -> float | None:
        return _ratio(2 * self.matched, 2 * self.matched + self.added + self.deleted)

    @property
    def miss_rate(self) -> float | None:
        return _ratio(self.added, self.matched + self.added)

    @property
    def false_discovery_rate(self) -> float | None:
        return _ratio(self.deleted, self.matched + self.deleted)

    def as_dict(self) -> dict[str, Any]:
        names = ("effort", "f1", "miss_rate", "false_discovery_rate", "added", "deleted", "matched")
        return {name: getattr(self, name) for name in names}


def _ratio(part: int, whole: int) -> float | None:
    return part / whole if whole else None


def edges_of(track: Track[Any]) -> np.ndarray:
    """The instants at which something on one tier begins or ends."""
    times = np.sort(np.concatenate([track.starts, track.ends]), kind="stable")
    return without(times[np.diff(times, prepend=-np.inf) > 0], seams_of(track))


def seams_of(track: Track[Any]) -> np.ndarray:
    """Where a label ends and the same state goes on."""
    _, texts = track.items.classes(lambda item: item.label)
    states = track.items.where(lambda item: gait.is_state(item.tier, item.label))
    ends = track.ends[:-1]
    return ends[(ends == track.starts[1:]) & (texts[:-1] == texts[1:]) & states[:-1]]


def among(times: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Like `np.isin`, but quick where the times are nearly sorted."""
    others = np.append(np.sort(others, kind="stable"), np.inf)
    return others[others.searchsorted(times)] == times


def without(times: np.ndarray, others: np.ndarray) -> np.ndarray:
    return times[~among(times, others)] if len(others) else times


def pooled(edges: Iterable[np.ndarray]) -> np.ndarray:
    """The edges of a group's tiers, with those that coincide counted once."""
    times = np.sort(np.concatenate([np.empty(0), *edges]), kind="stable")
    return times[np.diff(times, prepend=-np.inf) > 1.5 * TICK_S]


def scored(edges: Iterable[np.ndarray], extent: tuple[float, float], unknown: Spans) -> np.ndarray:
    """The pooled edges, without the recording's own ends and without unusable time."""
    times = pooled(edges)
    first = int(len(times) > 0 and abs(times[0] - extent[0]) <= END_MARGIN_S)
    last = int(len(times) > 0 and abs(times[-1] - extent[1]) <= END_MARGIN_S)
    times = times[first : len(times) - last]
    return times[~spans.contains(unknown, times)]


def unknown_time(tracks: Iterable[Track[Any]]) -> Spans:
    return spans.merged(
        *(k.only(lambda item: item.label == gait.UNKNOWN).covered() for k in tracks)
    )


def match(
    suggested: np.ndarray, final: np.ndarray, tolerance_s: float = TOLERANCE_S
) -> tuple[np.ndarray, np.ndarray]:
    """Which suggested and which final boundaries have a partner. Both inputs are sorted.

    On a line, pairing the earliest two that are close enough gives as many pairs as possible.
    """
    reach = tolerance_s + TICK_S / 10  # inclusive, despite binary fractions
    times = np.concatenate([suggested, final])
    order = times.argsort(kind="stable")
    is_final, hit = order >= len(suggested), np.zeros(len(times), bool)
    # Most boundaries have at most one other within reach, and need no search.
    near = np.concatenate([[False], np.diff(times[order]) <= reach, [False]])
    lone_pair = near[1:-1] & ~near[:-2] & ~near[2:]
    paired = np.flatnonzero(lone_pair & (is_final[:-1] != is_final[1:]))
    hit[order[paired]] = hit[order[paired + 1]] = True
    crowded = (near[:-1] | near[1:]) & ~hit[order]
    ours, theirs = order[crowded & ~is_final], order[crowded & is_final]
    for i, j in _earliest_pairs(times[ours].tolist(), times[theirs].tolist(), reach):
        hit[ours[i]] = hit[theirs[j]] = True
    return hit[: len(suggested)], hit[len(suggested) :]


def _earliest_pairs(
    ours: list[float], theirs: list[float], reach: float
) -> Iterator[tuple[int, int]]:
    i = j = 0
    while i < len(ours) and j < len(theirs):
        if abs(ours[i] - theirs[j]) <= reach:
            yield i, j
            i, j = i + 1, j + 1
        elif ours[i] < theirs[j]:
            i += 1
        else:
            j += 1
