"""A person's labelled time as days, each cut out so that it holds nothing of another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.model import spans
from workbench.plugin.data import RecordingData
from workbench.project.learning.evaluation import cached_in_memory
from workbench.project.learning.evaluation_folds import clipped, people_or_days

FEWEST_DAYS = 2  # one to learn from, and one to test on
Day = list[RecordingData]


class Days(NamedTuple):
    days: list[Day]
    kind: str  # "calendar days", "recordings" or "equal stretches"


def days_of(datas: Sequence[RecordingData], tiers: Sequence[str], fewest: int) -> Days:
    """Of one person. With too few days, their labelled time is cut into that many stretches."""
    datas = sorted(datas, key=lambda data: data.epoch_s or 0.0)
    found: dict[str, Day] = defaultdict(list)
    for data in datas:
        for name, span in people_or_days(data, tiers, "day"):
            found[name].append(_piece(data, *span))
    if len(found) < fewest:
        return Days(_stretches(datas, tiers, fewest), "equal stretches")
    has_dates = all(data.epoch_s is not None for data in datas)
    return Days(list(found.values()), "calendar days" if has_dates else "recordings")


def _stretches(datas: Sequence[RecordingData], tiers: Sequence[str], count: int) -> list[Day]:
    covered = [
        spans.merged([(i.start_s, i.end_s) for tier in tiers for i in data.labels.get(tier, ())])
        for data in datas
    ]
    totals_s = np.cumsum([0.0, *(np.diff(rows).sum() for rows in covered)])
    if not totals_s[-1]:
        return []
    cuts_s = np.linspace(0, totals_s[-1], count + 1)
    days: list[Day] = [[] for _ in range(count)]
    for data, rows, before_s in zip(datas, covered, totals_s, strict=False):
        if not len(rows):
            continue
        # The labelled time so far, at each span's start and end.
        ends_s = before_s + np.cumsum(np.diff(rows))
        so_far_s = np.c_[np.r_[before_s, ends_s[:-1]], ends_s].ravel()
        times_s = np.interp(cuts_s, so_far_s, rows.ravel())
        times_s[cuts_s <= before_s + 1e-6], times_s[cuts_s >= ends_s[-1] - 1e-6] = -np.inf, np.inf
        for day, start_s, end_s in zip(days, times_s, times_s[1:], strict=False):
            if start_s < end_s:
                day.append(_piece(data, float(start_s), float(end_s)))
    return days


def _piece(data: RecordingData, start_s: float, end_s: float) -> RecordingData:
    if (start_s, end_s) == (-np.inf, np.inf):
        return data
    kept = spans.merged((start_s, end_s))
    labels = {tier: cut for tier, own in data.labels.items() if (cut := clipped(own, kept))}
    own = data.between(start_s, float(np.nextafter(end_s, -np.inf)))
    return cached_in_memory(replace(own, labels=labels))
