"""The instant of each lift and landing.

A lift is a landing run backwards, so both are read along a profile that leads outward from the
swing into the contact. All edges of one kind are handled at once, a row each.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from scipy import ndimage

from workbench_plugins.edges.cells import Cells
from workbench_plugins.edges.load import Load
from workbench_plugins.edges.settings import Settings

_INWARD_S, _OUTWARD_S = 0.4, 0.6  # how far a profile reaches into the swing and the contact
_FIRM = 0.3  # share of the peak that is beyond doubt contact
_CREEP = 1.2  # an unloaded sensor returns to zero slowly, so a lift's threshold is higher
_LINGER_S = 0.1  # a lower threshold that reached this far would mean another edge
_CELL_SMOOTHING_S = 0.02
_CELL_SLOPE_PER_S = 2.0  # a cell that would take over half a second to load fully has no edge
_CELL_REACH_S = 0.25


@dataclass(frozen=True, eq=False)
class TimedEdges:
    times: np.ndarray
    peak: np.ndarray  # of the contact beside the edge
    lingering: np.ndarray  # the share of the peak that is left a little way into the swing
    gap_s: np.ndarray  # the length of the bridged gap that the edge falls in, or 0
    cut: np.ndarray  # true where the data ends here, so the real edge was not seen

    def only(self, keep: np.ndarray) -> TimedEdges:
        return TimedEdges(*(getattr(self, field.name)[keep] for field in fields(self)))


def time_edges(
    load: Load,
    cells: Cells,
    settings: Settings,
    rough: np.ndarray,
    middle: np.ndarray,
    floor: np.ndarray,
    outward: int,
) -> TimedEdges:
    """Refine the `rough` end samples of swings. `outward` is 1 for landings and -1 for lifts."""
    origin = load.samples(_INWARD_S)
    steps = np.arange(-origin, load.samples(_OUTWARD_S) + 1)
    steps = np.maximum(steps, -abs(rough - middle)[:, None])  # never past the swing's middle
    samples = np.clip(rough[:, None] + outward * steps, 0, len(load.times) - 1)
    profiles = load.values[samples] - floor[:, None]
    peak = np.maximum(profiles[:, origin:].max(axis=1), 1e-6)
    profiles /= peak[:, None]

    threshold = settings.threshold_percent / 100 * (_CREEP if outward < 0 else 1)
    level = np.minimum(np.maximum(threshold, 3 * load.noise / peak), _FIRM)
    firm = origin + (profiles[:, origin:] > _FIRM).argmax(axis=1)

    def crossing(share: np.ndarray | float) -> np.ndarray:
        return _last_crossing(profiles, np.minimum(share, _FIRM), firm)

    # Pressure can linger in the shoe. Follow it only about as far as the slope above leads.
    knee = crossing(_FIRM / 2)
    tail = 2 * (crossing(_FIRM) - knee) + 0.03 * load.rate_hz
    position = np.maximum(crossing(level), knee - tail)
    inward = np.maximum(position - _LINGER_S * load.rate_hz, 0).round().astype(int)
    lingering = profiles[np.arange(len(profiles)), inward] - 3 * load.noise / peak
    if settings.rule == "cells":
        position = _first_cell_edge(cells, samples, position, outward)

    seen = load.times[rough] + outward * (position - origin) / load.rate_hz
    times, gap_s = _across_gaps(seen, load, cells.sample_times, profiles, position, outward)
    cut = ~np.r_[False, load.known, False][rough + outward + 1]
    times = np.where(cut, load.times[rough], times)
    return TimedEdges(times, peak, lingering, gap_s, cut)


def _last_crossing(profiles: np.ndarray, level: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Where each profile last rises through its level, as a fractional column."""
    rows, columns = np.arange(len(profiles)), np.arange(profiles.shape[1])
    below = (profiles <= np.reshape(level, (-1, 1))) & (columns < before[:, None])
    last = np.where(below, columns, 0).max(axis=1)
    low, high = profiles[rows, last], profiles[rows, last + 1]
    return last + np.clip((level - low) / np.maximum(high - low, 1e-9), 0, 1)


def _first_cell_edge(
    cells: Cells, samples: np.ndarray, position: np.ndarray, outward: int
) -> np.ndarray:
    """The published rule: the peak of a cell's derivative that lies nearest the swing."""
    columns = np.arange(1, samples.shape[1] - 1)
    near = abs(columns - position[:, None]) <= _CELL_REACH_S * cells.rate_hz
    first = np.full(len(position), np.inf)
    sigma = max(_CELL_SMOOTHING_S * cells.rate_hz, 0.6)
    for cell in np.flatnonzero(cells.weights >= cells.weights.max() / 2):
        derivative = ndimage.gaussian_filter1d(cells.values[:, cell], sigma, order=1)
        slope = outward * cells.rate_hz * derivative[samples]
        inner = slope[:, 1:-1]
        peaks = (inner > slope[:, :-2]) & (inner >= slope[:, 2:]) & (inner > _CELL_SLOPE_PER_S)
        first = np.minimum(first, np.where(peaks & near, columns, np.inf).min(axis=1))
    return np.where(np.isfinite(first), first, position)


def _across_gaps(
    times: np.ndarray,
    load: Load,
    sample_times: np.ndarray,
    profiles: np.ndarray,
    position: np.ndarray,
    outward: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Move the edges that fall in a bridged gap, and give each gap's length.

    A straight bridge starts to rise as soon as the data stops. The foot's other edges show how
    long it really takes to reach the load at which the data resumes.
    """
    # Smoothing lets a bridge's slope start a sample early.
    probe = times + outward / load.rate_hz
    after = np.clip(np.searchsorted(sample_times, probe), 1, len(sample_times) - 1)
    start_s, end_s = sample_times[after - 1], sample_times[after]
    gap_s = np.where(end_s - start_s > 2.5 / load.rate_hz, end_s - start_s, 0.0)
    hidden = gap_s > 0
    if hidden.all() or not hidden.any():
        return times, gap_s

    def ahead(rows: np.ndarray, samples: np.ndarray) -> np.ndarray:
        columns = np.clip((position[rows, None] + samples).round(), 0, profiles.shape[1] - 1)
        return np.take_along_axis(profiles[rows], columns.astype(int), axis=1)

    lags = np.arange(load.samples(_OUTWARD_S / 2) + 1)
    usual = np.maximum.accumulate(np.median(ahead(~hidden, lags), axis=0))
    resumes_s = (end_s if outward > 0 else start_s)[hidden]
    room_s = abs(resumes_s - times[hidden])
    reached = ahead(hidden, room_s[:, None] * load.rate_hz).ravel()
    plateau = 0.75 * usual[-1]
    rise_s = np.interp(np.minimum(reached, plateau), usual, lags / load.rate_hz)
    # On the plateau, the load only says that the edge was at least that long ago.
    rise_s = np.where(reached > plateau, (rise_s + room_s) / 2, rise_s)
    times = times.copy()
    times[hidden] = resumes_s - outward * np.minimum(rise_s, room_s)
    return times, gap_s
