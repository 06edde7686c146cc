"""Scoring one set of labels against another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from workbench.metrics import boundaries
from workbench.metrics.boundaries import END_MARGIN_S, TOLERANCE_S, Score
from workbench.model import gait, spans
from workbench.model.files import LabelRow
from workbench.model.labels import Label, Suggestion, tick
from workbench.model.spans import Spans
from workbench.model.track import Track, tracks_of

Labels = Iterable[Label | Suggestion | LabelRow]


def compare_labels(
    predicted: Labels,
    reference: Labels,
    tolerance_s: float = TOLERANCE_S,
    within_reference: bool = False,
) -> Score:
    """The effort of turning one recording's predicted labels into its reference."""
    groups = matched_boundaries(predicted, reference, tolerance_s, within_reference)
    return sum((Score(*map(len, matching)) for _, matching in groups), Score())


class Matching(NamedTuple):
    """The times of the boundaries that a `Score` counts."""

    matched: np.ndarray
    added: np.ndarray
    deleted: np.ndarray


def matched_boundaries(
    predicted: Labels, reference: Labels, tolerance_s: float, within_reference: bool = False
) -> Iterator[tuple[str, Matching]]:
    """For each foot, and each other tier."""
    ours, theirs = _groups(predicted), _groups(reference)
    for group in ours.keys() | theirs.keys():
        tracks = ours.get(group, []), theirs.get(group, [])
        yield group, _compare_group(*tracks, tolerance_s, within_reference)


def _groups(rows: Labels) -> dict[str, list[Track[Label]]]:
    labels = (Label(row.tier, tick(row.start_s), tick(row.end_s), row.label) for row in rows)
    groups: dict[str, list[Track[Label]]] = {}
    for tier, track in tracks_of(labels).items():
        groups.setdefault(gait.group_of(tier), []).append(track)
    return groups


def _compare_group(
    ours: list[Track[Any]], theirs: list[Track[Any]], tolerance_s: float, within_reference: bool
) -> Matching:
    labelled = _labelled(theirs)
    end_s = _recording_end(_labelled(ours), labelled)
    unknown = boundaries.unknown_time(theirs)
    suggested, final = (
        boundaries.scored(map(boundaries.edges_of, tracks), (0.0, end_s), unknown)
        for tracks in (ours, theirs)
    )
    hit_suggested, hit_final = boundaries.match(suggested, final, tolerance_s)
    deleted = suggested[~hit_suggested]
    if within_reference:
        if len(final) and not len(labelled):  # points only
            labelled = spans.merged([final[0], final[-1]])
        deleted = deleted[spans.contains(labelled, deleted)]
    return Matching(final[hit_final], final[~hit_final], deleted)


def _labelled(tracks: list[Track[Any]]) -> Spans:
    return spans.merged(*(track.covered() for track in tracks))


def _recording_end(*tables: Spans) -> float:
    """A table does not say where its recording ends, unless its labels fill all time from zero."""
    last_s = max((table[-1, 1] for table in tables if len(table)), default=np.inf)
    filled = any(
        len(table) == 1 and table[0, 0] <= END_MARGIN_S and table[0, 1] >= last_s - END_MARGIN_S
        for table in tables
    )
    return float(last_s) if filled else np.inf
