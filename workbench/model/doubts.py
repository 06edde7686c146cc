"""The places that a run is unsure of, for as long as nobody has decided on them.

A doubt is a point: at a suggested boundary, or where a plugin thinks that one may be missing.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from operator import attrgetter
from typing import Any

import numpy as np

from workbench.model import gait, spans
from workbench.model.labels import Suggestion
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet
from workbench.model.track import Track, times_of

DOUBTFUL_BELOW = 0.7
# Up to here, a place is still worth a look if the plugin gives a reason. Errors come in groups,
# so a look at a boundary that is wrong one time in twenty finds one far more often than that.
WORTH_A_LOOK_BELOW = 0.95
_ANSWER_S = 0.5  # a label that is added this near to a doubt is what was missing
_NAME, _RUN = attrgetter("label"), attrgetter("run")
Points = Rows[Suggestion]


@dataclass(frozen=True)
class _Group:
    """Equal for as long as no edit touches its tiers."""

    tiers: tuple[str, ...]
    tracks: tuple[Track[Any], ...]
    sheet: Sheet = field(compare=False)


def open_doubts(
    sheet: Sheet, tiers: Sequence[str], start_s: float = -np.inf, end_s: float = np.inf
) -> Points:
    """Those that are worth a look on one group's tiers, in time order."""
    kinds = sheet.labels, sheet.pending, sheet.offered, sheet.offered_by, sheet.doubted
    every = dict.fromkeys(member for tier in tiers for member in gait.tiers_with(tier))
    tracks = (k for t in every for k in (*(kind[t] for kind in kinds), *sheet.decided.on(t)))
    return _open_doubts(_Group(tuple(tiers), tuple(tracks), sheet), start_s, end_s)


@lru_cache(4)  # both lanes of a foot ask, and an edit leaves the other foot as it is
def _open_doubts(group: _Group, start_s: float, end_s: float) -> Points:
    sheet, tiers, parts = group.sheet, group.tiers, []
    offered = tuple(sheet.offered[tier] for tier in tiers)
    for tier, points in _at_boundaries(tiers, offered, start_s, end_s).items():
        parts.append(points[_boundary_waits(sheet, tier, points.starts)])
    for tier in tiers:
        if not (points := sheet.doubted[tier].part(start_s, end_s)):
            continue
        points = points[_worth_a_look(_levels(points), points.where(lambda point: point.reason))]
        if points:
            parts.append(points[_place_waits(sheet, tier, points.starts)])
    if not (points := Rows.joined(parts)):
        return points
    points = points[~spans.contains(sheet.passed(tiers), points.starts)].in_order()
    return points.reworded(lambda p: p._replace(label="", reason=p.reason or "low confidence"))


def waiting_chances(sheet: Sheet, tiers: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each undecided place on one group's tiers, however sure: its time and its chance of error."""
    times, levels = _unsure_boundaries(*(sheet.offered[tier] for tier in tiers))
    waits, settled = np.zeros((2, len(times)), bool)
    for tier in tiers:
        waits |= _covers(sheet.pending[tier], times)
        settled |= _covers(sheet.labels[tier], times)
    found = [(times[waits & ~settled], levels[waits & ~settled])]
    for tier in tiers:
        if points := sheet.doubted[tier].items:
            points = points[_place_waits(sheet, tier, points.starts)]
            found.append((points.starts, _levels(points)))
    times, levels = map(np.concatenate, zip(*found, strict=True))
    return times, 1 - levels


def states_confidence(sheet: Sheet, tiers: Sequence[str]) -> bool:
    """A plugin that is certain of everything has not said how sure it is."""
    times, _ = _unsure_boundaries(*(sheet.offered[tier] for tier in tiers))
    return bool(len(times)) or any(sheet.doubted[tier] for tier in tiers)


def _levels(points: Points) -> np.ndarray:
    return points.numbers("start_confidence")


def _end_levels(items: Rows[Suggestion]) -> np.ndarray:
    return np.stack([items.numbers("start_confidence"), items.numbers("end_confidence")], axis=1)


def _worth_a_look(levels: np.ndarray, has_reason: np.ndarray) -> np.ndarray:
    return levels < np.where(has_reason, WORTH_A_LOOK_BELOW, DOUBTFUL_BELOW)


@lru_cache(16)  # no edit changes what is on offer
def _unsure_boundaries(*offered: Track[Suggestion]) -> tuple[np.ndarray, np.ndarray]:
    """Each boundary once, in order, with the lowest confidence that any label gives it."""
    times = np.concatenate([times_of(track.items).ravel() for track in offered])
    levels = np.concatenate([_end_levels(track.items).ravel() for track in offered])
    unsure = np.flatnonzero(levels < 1)
    order = unsure[times[unsure].argsort(kind="stable")]
    firsts = np.flatnonzero(np.diff(times[order], prepend=-np.inf))
    return times[order[firsts]], np.minimum.reduceat(levels[order], firsts)


@lru_cache(16)
def _at_boundaries(
    tiers: tuple[str, ...], offered: tuple[Track[Suggestion], ...], start_s: float, end_s: float
) -> dict[str, Points]:
    """Each doubted boundary once. Phases speak for one that they share with an activity."""
    near = (track.part(start_s, end_s) for track in offered)
    items = Rows.joined(rows[rows.confidences < WORTH_A_LOOK_BELOW] for rows in near)
    if not items:
        return {}
    times, levels = times_of(items).ravel(), _end_levels(items).ravel()
    has_reason = items.where(lambda item: item.reason).repeat(2)
    explained = has_reason & (levels == items.confidences.repeat(2))  # it is the weaker end's
    in_span = (times >= start_s) & (times <= end_s)
    ends = np.flatnonzero(_worth_a_look(levels, explained) & in_span)
    ends = ends[np.lexsort((~has_reason[ends], ~explained[ends], levels[ends], times[ends]))]
    ends = ends[np.diff(times[ends], prepend=-np.inf) > 0]
    points = items[ends // 2]
    points.starts[:] = points.ends[:] = times[ends]
    _levels(points)[:] = points.numbers("end_confidence")[:] = levels[ends]
    found, left = {}, np.ones(len(points), bool)
    for tier, track in zip(tiers[::-1], offered[::-1], strict=True):
        own = points.where(lambda point, tier=tier: point.tier == tier)  # type: ignore[misc]
        own = left & (own | _ends_at(track, points.starts, _levels(points)))
        found[tier] = points[own].reworded(lambda p, tier=tier: p._replace(tier=tier))  # type: ignore[misc]
        left &= ~own
    return {tier: own for tier, own in found.items() if own}


def _ends_at(offered: Track[Suggestion], times: np.ndarray, most: np.ndarray) -> np.ndarray:
    """Where a suggestion starts or ends with no more than this confidence."""
    found = np.zeros(len(times), bool)
    for name, index in zip(
        ("start_confidence", "end_confidence"), _meeting(offered, times), strict=True
    ):
        found[index >= 0] |= offered.items.numbers(name)[index[index >= 0]] <= most[index >= 0]
    return found


def _meeting(track: Track[Any], times: np.ndarray) -> list[np.ndarray]:
    """The index of the item that starts at each time, and of the one that ends there; or -1."""
    if not track:
        return [np.full(len(times), -1)] * 2
    found = []
    for edges in (track.starts, track.ends):
        index = np.minimum(edges.searchsorted(times), len(edges) - 1)
        found.append(np.where(edges[index] == times, index, -1))
    return found


def _covers(track: Track[Any], times: np.ndarray) -> np.ndarray:
    if len(track.points()):
        return track.index_at(times) >= 0
    return spans.contains(track.covered(), times)  # quicker, since labels in a row are one span


def _boundary_waits(sheet: Sheet, tier: str, times: np.ndarray) -> np.ndarray:
    """It is still there, and no label has been accepted, drawn or renamed up to it."""
    there, decided = np.zeros((2, len(times)), bool)
    tracks = sheet.pending[tier], sheet.labels[tier], sheet.offered[tier]
    for pending, label, offered in zip(*(_meeting(track, times) for track in tracks), strict=True):
        there |= (pending >= 0) | (label >= 0)
        decided |= (label >= 0) & ~_taken_along(sheet, tier, times, label, offered)
    return there & ~decided


def _place_waits(sheet: Sheet, tier: str, times: np.ndarray) -> np.ndarray:
    """What may hide a boundary there is undecided, and no label has been added near it."""
    waits, bare = np.zeros(len(times), bool), np.ones(len(times), bool)
    # A step that is missing between bouts is hidden by the rest on the tier above.
    for holder in dict.fromkeys((tier, *gait.tiers_with(tier))):
        offered = sheet.offered[holder].index_at(times)
        label = sheet.labels[holder].index_at(times)
        undecided = sheet.pending[holder].index_at(times) >= 0
        undecided |= _taken_along(sheet, holder, times, label, offered)
        waits |= bare & undecided
        bare &= (offered < 0) & (label < 0)
    if bare.any():
        waits |= bare & ~spans.contains(sheet.dealt_with(tier, times[0], times[-1]), times)

    def starting_near(track: Track[Any]) -> np.ndarray:
        first, stop = track.starts.searchsorted([times - _ANSWER_S, times + _ANSWER_S])
        return stop - first

    shown = starting_near(sheet.labels[tier]) + starting_near(sheet.pending[tier])
    return waits & (shown <= starting_near(sheet.offered[tier]))


def _taken_along(
    sheet: Sheet, tier: str, times: np.ndarray, label: np.ndarray, offered: np.ndarray
) -> np.ndarray:
    """Which of these labels are still those suggestions, but for a correction elsewhere.

    Moving a boundary confirms the whole label on each side. That decides nothing else in them.
    """
    result = (label >= 0) & (offered >= 0)
    if result.any():
        labels, claims = sheet.labels[tier].items[label[result]], sheet.offered_by[tier]
        result[result] = (
            labels.where(lambda item: item.origin == "corrected")
            & _alike(labels, sheet.offered[tier].items[offered[result]], _NAME)
            & _alike(labels, claims.items[claims.index_at(times[result])], _RUN)
        )
    return result


def _alike(ours: Rows[Any], theirs: Rows[Any], key: attrgetter[Any]) -> np.ndarray:
    (our_keys, our_places), (their_keys, their_places) = ours.classes(key), theirs.classes(key)
    among_theirs = [their_keys.index(k) if k in their_keys else -1 for k in our_keys]
    return np.array(among_theirs)[our_places] == their_places
