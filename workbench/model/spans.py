"""Sets of time, as sorted arrays of disjoint (start, end) rows."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

Spans = np.ndarray


def merged(*pairs: ArrayLike) -> Spans:
    """The union of any (start, end) pairs. Those that touch are joined, empty ones dropped."""
    rows = np.concatenate([np.empty((0, 2)), *(np.reshape(p, (-1, 2)) for p in pairs)])
    rows = rows[rows[:, 1] > rows[:, 0]]
    if not len(rows):
        return rows
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    reach = np.maximum.accumulate(rows[:, 1])
    opens = np.r_[True, rows[1:, 0] > reach[:-1]]
    return np.column_stack([rows[opens, 0], reach[np.r_[opens[1:], True]]])


def complement(spans: Spans) -> Spans:
    return merged(np.r_[-np.inf, spans.ravel(), np.inf])


def subtract(spans: Spans, other: Spans) -> Spans:
    return complement(merged(complement(spans), other))


def intersect(spans: Spans, other: Spans) -> Spans:
    return subtract(spans, complement(other))


def contains(spans: Spans, times: np.ndarray, margin_s: float = 0.0) -> np.ndarray:
    """Which times lie in a span, ends included, once each span is widened by the margin."""
    if not len(spans):
        return np.zeros(len(times), bool)
    index = np.searchsorted(spans[:, 0] - margin_s, times, "right") - 1
    return (index >= 0) & (times <= spans[index, 1] + margin_s)


def runs_of(mask: np.ndarray) -> np.ndarray:
    """The (first, one past last) indices of each stretch of true values."""
    return np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2)
