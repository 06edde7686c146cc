"""Boundaries, and how two sets of them are matched."""

from __future__ import annotations

from collections.abc import Iterable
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
    return np.setdiff1d(np.r_[track.starts, track.ends], seams_of(track))


def seams_of(track: Track[Any]) -> list[float]:
    """Where a label ends and the same state goes on."""
    items = track.items
    return [
        items[i].end_s
        for i in np.flatnonzero(track.ends[:-1] == track.starts[1:]).tolist()
        if items[i].label == items[i + 1].label and gait.is_state(items[i].tier, items[i].label)
    ]


def pooled(edges: Iterable[np.ndarray]) -> np.ndarray:
    """The edges of a group's tiers, with those that coincide counted once."""
    times = np.sort(np.concatenate([np.empty(0), *edges]))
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
        [(i.start_s, i.end_s) for track in tracks for i in track if i.label == gait.UNKNOWN]
    )


def match(
    suggested: np.ndarray, final: np.ndarray, tolerance_s: float = TOLERANCE_S
) -> tuple[np.ndarray, np.ndarray]:
    """Which suggested and which final boundaries have a partner. Both inputs are sorted.

    On a line, pairing the earliest two that are close enough gives as many pairs as possible.
    """
    hit_suggested, hit_final = np.zeros(len(suggested), bool), np.zeros(len(final), bool)
    reach = tolerance_s + TICK_S / 10  # inclusive, despite binary fractions
    ours, theirs = suggested.tolist(), final.tolist()
    i = j = 0
    while i < len(ours) and j < len(theirs):
        if abs(ours[i] - theirs[j]) <= reach:
            hit_suggested[i] = hit_final[j] = True
            i, j = i + 1, j + 1
        elif ours[i] < theirs[j]:
            i += 1
        else:
            j += 1
    return hit_suggested, hit_final
