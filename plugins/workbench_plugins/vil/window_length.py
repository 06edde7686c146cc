"""The length of window that suits a study: by its labels, or without any, by its recordings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from workbench.plugin import UNKNOWN, Label, RecordingData

ACTIVITIES_S, ROUTINES_S = 2.5, 60.0
# Few steps, so that a label more or less seldom leads to another.
_STEPS_S = np.array([0.3, 0.6, 1.0, 1.5, ACTIVITIES_S, 5.0, 10.0, 20.0, 30.0, ROUTINES_S])
_ROUTINES_FROM_S = 6 * 3600
_BRIEF_S = 20.0  # a shorter recording has too few usual windows to show what changes in it
_PER_LABEL, _PER_RECORDING = 1.7, 16  # window lengths
_MOST_WINDOWS = 300_000
_TOUCHING_S = 1e-3


def usual_length_s(datas: Sequence[RecordingData]) -> float:
    """For activities, or in recordings of days, for routines."""
    return ROUTINES_S if _typical_duration_s(datas) > _ROUTINES_FROM_S else ACTIVITIES_S


def fitting_length_s(datas: Sequence[RecordingData], tier: str) -> float:
    """The usual length, unless the labels or the recordings are too short for it."""
    usual_s, label_s = usual_length_s(datas), short_label_s(datas, tier)
    if label_s is not None:
        wanted_s = usual_s if label_s >= usual_s else label_s / _PER_LABEL
    else:
        typical_s = _typical_duration_s(datas)
        wanted_s = typical_s / _PER_RECORDING if 0 < typical_s < _BRIEF_S else usual_s
    wanted_s = max(wanted_s, 2 * sum(map(_duration_s, datas)) / _MOST_WINDOWS)
    return min(usual_s, float(_STEPS_S[np.abs(np.log(_STEPS_S / wanted_s)).argmin()]))


def short_label_s(datas: Sequence[RecordingData], tier: str) -> float | None:
    """How long the briefer classes typically last, if any label shows it."""
    lengths_s = defaultdict(list)
    for data in datas:
        for name, length_s in _whole_bouts(data.labels.get(tier, ())):
            lengths_s[name].append(length_s)
    typical_s = [_median_by_time(np.sort(found)) for found in lengths_s.values()]
    return float(np.quantile(typical_s, 0.25, method="nearest")) if typical_s else None


def is_stroke(label: Label) -> bool:
    return label.origin == "drawn" and not label.seen


def _whole_bouts(labels: Sequence[Label]) -> Iterator[tuple[str, float]]:
    """A stroke ends where its windows do, so one in a bout hides how long that really is."""
    bouts: list[list[Label]] = []
    for label in labels:
        last = bouts[-1][-1] if bouts else None
        if last and last.label == label.label and abs(label.start_s - last.end_s) < _TOUCHING_S:
            bouts[-1].append(label)
        elif label.end_s > label.start_s and label.label not in (UNKNOWN, ""):
            bouts.append([label])
    for bout in bouts:
        if not any(map(is_stroke, bout)):
            yield bout[0].label, bout[-1].end_s - bout[0].start_s


def _median_by_time(ordered_s: np.ndarray) -> float:
    """Half the time lies in longer ones, so slivers do not count."""
    return float(ordered_s[np.searchsorted(ordered_s.cumsum(), ordered_s.sum() / 2)])


def _typical_duration_s(datas: Sequence[RecordingData]) -> float:
    return median([_duration_s(data) for data in datas] or [0.0])


def _duration_s(data: RecordingData) -> float:
    return float(max((s.times[-1] - s.times[0] for s in data.signals if len(s.times)), default=0))
