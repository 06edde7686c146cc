"""A bundle as a raster of how many curves pass each cell, and which curves pass a box."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench.project.quality.overlay.bundle import Bundle

_ROWS = 360
_CELLS_AT_ONCE = 500_000
_MANY = 20_000  # from here on, curves fill the gaps between their points by themselves


@dataclass(frozen=True, eq=False)
class Picture:
    low: float
    high: float
    density: np.ndarray  # from 0 to 1, the top row first


def picture_of(bundle: Bundle) -> Picture:
    curves = bundle.curves
    some = curves[:: 1 + len(curves) // 2000]
    some = some[np.isfinite(some)]
    low, high = np.quantile(some, [0.001, 0.999]).tolist() if len(some) else (0.0, 0.0)
    margin = 0.1 * (high - low) or 1.0
    low, high, finer = low - margin, high + margin, 1 if len(curves) > _MANY else 4
    columns = finer * (curves.shape[1] - 1)
    changes = np.zeros((_ROWS + 1) * columns)
    for part in np.array_split(curves, 1 + len(curves) * columns // _CELLS_AT_ONCE):
        heights = _between((high - part) / (high - low) * _ROWS, finer)
        # Within a column, a curve covers the rows between where it enters and where it leaves.
        tops = np.minimum(heights[:, :-1], heights[:, 1:])
        known = np.isfinite(tops)
        bottoms, column = np.maximum(heights[:, :-1], heights[:, 1:])[known], known.nonzero()[1]
        tops, bottoms = (rows.clip(0, _ROWS - 1).astype(np.intp) for rows in (tops[known], bottoms))
        changes += np.bincount(tops * columns + column, minlength=len(changes))
        changes -= np.bincount((bottoms + 1) * columns + column, minlength=len(changes))
    counts = changes.reshape(-1, columns).cumsum(axis=0)[:-1]
    # By the logarithm, so that a lone curve shows beside a thousand.
    return Picture(low, high, np.log1p(counts) / np.log1p(max(counts.max(), 2)))


def passing(
    bundle: Bundle, times_s: tuple[float, float], values: tuple[float, float]
) -> np.ndarray:
    """Which curves pass through a box."""
    grid_s, curves = bundle.frame.times_s, bundle.curves
    if times_s[1] < grid_s[0] or times_s[0] > grid_s[-1]:
        return np.zeros(len(curves), bool)
    first, last = np.interp(times_s, grid_s, np.arange(len(grid_s)))
    places = np.r_[first, np.arange(np.ceil(first), last), last]
    before = np.minimum(places.astype(int), len(grid_s) - 2)
    heights = curves[:, before] + (places - before) * (curves[:, before + 1] - curves[:, before])
    lowest, highest = np.fmin.reduce(heights, axis=1), np.fmax.reduce(heights, axis=1)
    return (lowest <= values[1]) & (highest >= values[0])


def _between(curves: np.ndarray, finer: int) -> np.ndarray:
    shares = np.arange(finer, dtype=np.float32) / finer
    filled = curves[:, :-1, None] + shares * np.diff(curves, axis=1)[:, :, None]
    return np.hstack([filled.reshape(len(curves), -1), curves[:, -1:]])
