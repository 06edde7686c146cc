"""Dividing labelled time for cross-validation: by person, by day or at random."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.model import spans
from workbench.model.clock import calendar_time
from workbench.model.errors import WorkbenchError
from workbench.model.labels import Label
from workbench.plugin.data import RecordingData

SPLITS = ("person", "day", "fold")
RANDOM_FOLDS = 5
_DAY_S = 86_400


@dataclass(frozen=True, eq=False)
class FoldPart:
    """Time that is held out together, and scored by itself."""

    name: str
    spans: dict[str, spans.Spans]  # by recording


def folds_of(
    datas: Sequence[RecordingData], tiers: Sequence[str], by: str, count: int | None, block_s: float
) -> list[list[FoldPart]]:
    """Without a count, each person or day is a fold. Random folds are dealt blocks of time."""
    found: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    if by == "fold":
        blocks = [(d.name, block) for d in datas for block in _blocks(d, tiers, block_s, 0.0)]
        for place, index in enumerate(np.random.default_rng(0).permutation(len(blocks))):
            recording, block = blocks[index]
            found[f"fold {place % (count or RANDOM_FOLDS) + 1}"][recording].append(block)
    else:
        for data in datas:
            for name, span in people_or_days(data, tiers, by):
                found[name][data.name].append(span)
    parts = [
        FoldPart(name, {recording: spans.merged(rows) for recording, rows in held.items()})
        for name, held in found.items()
    ]
    if len(parts) < 2:
        other = {"person": "by day or by fold", "day": "by fold"}.get(by, "again")
        raise WorkbenchError(
            f"The labels on {', '.join(tiers)} fill at most one {by}, which leaves nothing to "
            f"test on. Label more, or evaluate {other}."
        )
    count = min(count or len(parts), len(parts))
    return [parts[first::count] for first in range(count)]


def clipped(labels: Sequence[Label], kept: spans.Spans) -> list[Label]:
    """The pieces of the labels that lie in the spans."""
    pieces = []
    for label in labels:
        first = kept[:, 1].searchsorted(label.start_s, "right")
        is_point = label.start_s == label.end_s
        stop = kept[:, 0].searchsorted(label.end_s, "right" if is_point else "left")
        pieces += [
            label._replace(start_s=max(label.start_s, start_s), end_s=min(label.end_s, end_s))
            for start_s, end_s in kept[first:stop].tolist()
        ]
    return pieces


def people_or_days(
    data: RecordingData, tiers: Sequence[str], by: str
) -> list[tuple[str, tuple[float, float]]]:
    if by == "person" or data.local_epoch_s is None:
        return [((by == "person" and data.subject) or data.name, (-np.inf, np.inf))]
    days = []
    for day in _blocks(data, tiers, _DAY_S, data.local_epoch_s):
        noon = calendar_time(data.local_epoch_s + sum(day) / 2)
        days.append((f"{data.subject} {noon:%Y-%m-%d}".strip(), day))
    return days


def _blocks(
    data: RecordingData, tiers: Sequence[str], length_s: float, zero_s: float
) -> list[tuple[float, float]]:
    """The blocks of an even grid that hold any labelled time."""
    rows = [(item.start_s, item.end_s) for tier in tiers for item in data.labels.get(tier, ())]
    numbers = {
        number
        for start, end in (spans.merged(rows) + zero_s) / length_s
        for number in range(int(np.floor(start)), int(np.ceil(end)))
    }
    return [(n * length_s - zero_s, (n + 1) * length_s - zero_s) for n in sorted(numbers)]
