"""What one tier's labels ask for: their classes, their time scale, and the time between them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.plugin import UNKNOWN, Label, RecordingData, WorkbenchError
from workbench_plugins.shared.familiarity.glimpses import values_at
from workbench_plugins.shared.label_weights import weight_of
from workbench_plugins.shared.windows.sensors import sensors_of

NOTHING = ""  # the class of the time between events
_SHORTEST_S, _BRIEF_S, _LONGEST_POINT_S = 0.1, 4.0, 1.0
_TOUCHING = 0.1  # of the time scale
_FEW_TOUCH = 0.2  # of the labels
_LONG_PAUSE = 4.0  # times the usual one; the user may have skipped ahead there
_MOST_COMPARED = 40


class Span(NamedTuple):
    start_s: float
    end_s: float
    name: str
    weight: float = 1.0
    point_s: float | None = None  # if it stands for a point


@dataclass(frozen=True)
class Syllabus:
    spans: list[list[Span]]  # by recording, in order
    scale_s: float  # the length of a typical short label, or less if even those are long
    points: bool

    @classmethod
    def of(cls, recordings: Sequence[RecordingData], tier: str, unlabelled: str) -> Syllabus:
        labels = [sorted(data.labels.get(tier, ())) for data in recordings]
        usable = [[one for one in own if one.label != UNKNOWN] for own in labels]
        every = [one for own in usable for one in own]
        if not every:
            raise WorkbenchError(f"Nothing is labelled on {tier}. Label a few examples first.")
        points = sum(one.start_s == one.end_s for one in every) > len(every) / 2
        if points:
            scale_s = _point_scale(usable)
            spans = [_around_points(own, scale_s) for own in usable]
        else:
            spans = [[_span(one) for one in own if one.end_s > one.start_s] for own in usable]
            scale_s = _interval_scale(spans)
        if unlabelled == "auto":
            unlabelled = "nothing" if points or _are_events(recordings, spans, scale_s) else "skip"
        if unlabelled == "nothing":
            pause_s = _usual_pause_s(spans, scale_s)
            spans = [_with_pauses(*own, pause_s) for own in zip(spans, labels, strict=True)]
        found = cls(spans, scale_s, points)
        if len(found.classes) < 2 and not found.follows_itself:
            raise WorkbenchError(
                f"Only '{found.classes[0]}' is labelled on {tier}. Add examples of another label."
            )
        return found

    @property
    def classes(self) -> list[str]:
        return sorted({span.name for own in self.spans for span in own})

    @property
    def follows_itself(self) -> bool:
        """One class is enough if its labels are repetitions, end to end."""
        return self._touches() >= 2

    @property
    def shows_changes(self) -> bool:
        """Whether the labels show how one class gives way to another, and not only samples."""
        return self._touches() > _FEW_TOUCH * sum(map(len, self.spans))

    @property
    def tolerance_s(self) -> float:
        """How closely a boundary can be placed: long activities have vague ends."""
        share = 0.1 if self.points else 0.25 * min(self.scale_s, 1)
        return max(0.05, float(f"{share * self.scale_s:.1g}"))

    def touch(self, one: Span, following: Span) -> bool:
        return following.start_s - one.end_s <= _TOUCHING * self.scale_s

    def _touches(self) -> int:
        return sum(self.touch(*pair) for own in self.spans for pair in pairwise(own))


def _span(label: Label) -> Span:
    return Span(label.start_s, label.end_s, label.label, weight_of(label))


def _interval_scale(spans: list[list[Span]]) -> float:
    lengths = defaultdict(list)
    for span in (span for own in spans for span in own):
        lengths[span.name].append(span.end_s - span.start_s)
    typical = np.quantile([np.median(own) for own in lengths.values()], 0.25, method="lower")
    # Long labels are few, and a model that saw all around them would learn them by heart.
    return max(_SHORTEST_S, float(min(typical, _BRIEF_S * np.cbrt(typical / _BRIEF_S))))


def _point_scale(labels: list[list[Label]]) -> float:
    apart = [b.start_s - a.start_s for own in labels for a, b in pairwise(own)]
    usual_s = np.median(apart) if apart else _LONGEST_POINT_S
    return float(np.clip(usual_s, _SHORTEST_S, _LONGEST_POINT_S))


def _around_points(labels: list[Label], scale_s: float) -> list[Span]:
    """Each point as the middle of a span, which meets its neighbour's if that is close."""
    points = list({one.start_s: one for one in labels if one.start_s == one.end_s}.values())
    halves = np.diff([-np.inf, *(one.start_s for one in points), np.inf]) / 2
    halves = np.where(halves <= 0.8 * scale_s, halves, scale_s / 2).tolist()
    return [
        _span(one)._replace(
            start_s=one.start_s - before, end_s=one.start_s + after, point_s=one.start_s
        )
        for one, (before, after) in zip(points, pairwise(halves), strict=False)
    ]


def _are_events(
    recordings: Sequence[RecordingData], spans: list[list[Span]], scale_s: float
) -> bool:
    """Events stand apart, and differ from what is around them. Samples of a long state do not."""
    gaps = [b.start_s - a.end_s for own in spans for a, b in pairwise(own)]
    if gaps and np.mean(np.array(gaps) <= _TOUCHING * scale_s) > _FEW_TOUCH:
        return False
    every = [(data, span) for data, own in zip(recordings, spans, strict=True) for span in own]
    if len(every) < 2:
        return False
    chosen = every[:: len(every) // _MOST_COMPARED + 1]
    return float(np.median([_contrast(*pair) for pair in chosen])) > np.log(1.6)


def _contrast(data: RecordingData, span: Span) -> float:
    """How much a sensor's spread changes at both ends of a span, as a log ratio."""
    half_s = (span.end_s - span.start_s) / 2
    times = span.start_s + half_s * (np.arange(-1, 3)[:, None] + np.linspace(0, 1, 100))
    ratios = [0.0]
    for sensor in sensors_of(data):
        spreads = np.linalg.norm(values_at(sensor, times).std(axis=1), axis=1)
        if np.isfinite(spreads).all() and spreads.any():
            before, first, second, after = np.log(spreads + 0.01 * spreads.max())
            inside = (first + second) / 2
            ratios.append(min(abs(inside - before), abs(inside - after)))
    return float(np.quantile(ratios, 0.8, method="higher"))


def _usual_pause_s(spans: list[list[Span]], scale_s: float) -> float:
    gaps = np.array([b.start_s - a.end_s for own in spans for a, b in pairwise(own)])
    return max(scale_s, float(np.median(gaps))) if len(gaps) else scale_s


def _with_pauses(spans: list[Span], labels: list[Label], pause_s: float) -> list[Span]:
    """Unlabelled time counts as nothing only among the labels, where the user has looked."""
    unknown = [(one.start_s, one.end_s) for one in labels if one.label == UNKNOWN]
    ends = [-np.inf, *(time_s for span in spans for time_s in span[:2]), np.inf]
    pauses = []
    for start_s, end_s in zip(ends[::2], ends[1::2], strict=True):
        if end_s - start_s <= _LONG_PAUSE * pause_s:
            pauses.append((start_s, end_s))
        else:  # the next event may well be unlabelled
            pauses += [(start_s, start_s + pause_s / 2), (end_s - pause_s / 2, end_s)]
    clear = [
        Span(start_s, end_s, NOTHING)
        for start_s, end_s in pauses
        if np.isfinite(start_s)
        and end_s - start_s > 1e-3
        and not any(a < end_s and b > start_s for a, b in unknown)
    ]
    return sorted([*spans, *clear], key=lambda span: span.start_s)
