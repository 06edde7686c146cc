"""Making an insole's cells comparable: even rate, no dropouts, one sign, one scale."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from workbench.plugin import Signal, on_grid, runs_of
from workbench_plugins.edges.polarity import cell_signs
from workbench_plugins.edges.settings import Settings
from workbench_plugins.shared.gait_labels.faults import frozen

_RATE_HZ = 100.0  # edges are interpolated between samples, so more would only cost time
_BLOCK_S = 2.0  # holds a stride, yet little drift
_COARSE = 32  # cells
_MOST_BLOCKS = 200  # plenty to tell a cell's sign and noise


@dataclass(frozen=True, eq=False)
class Cells:
    times: np.ndarray
    rate_hz: float
    values: np.ndarray  # a column per cell: finite, rising under load, about 1 for a full step
    weights: np.ndarray  # from 0 for a dead or noisy cell to 1
    known: np.ndarray  # false in gaps too long to bridge
    stuck: np.ndarray  # true where no cell changes at all
    sample_times: np.ndarray  # where there really is data
    spans: np.ndarray  # of each cell in a step: 1, less for one that bears little, 0 if it is dead
    turned: int  # cells that were found to fall under load
    sign_known: bool

    @property
    def dead_share(self) -> float:
        """Of the cells, dead or mostly noise. On a fine grid, many never touch the foot."""
        lost = (self.spans == 0) | (self.weights < 0.25)
        return float(lost.mean()) if len(lost) <= _COARSE else 0.0


def prepare_cells(insole: Signal, settings: Settings) -> Cells | None:
    """None if the insole holds too little to say anything."""
    measured = _measured_rows(insole, settings.shortest_swing_s)
    insole = replace(insole, times=insole.times[measured], values=insole.values[measured])
    if len(insole.times) < 2:
        return None
    grid = on_grid(insole, min(insole.rate_hz, _RATE_HZ), settings.longest_gap_s)
    if len(grid.times) < 5:
        return None
    values = grid.values
    known = np.isfinite(values).any(axis=1)
    stuck = frozen(np.nan_to_num(values), grid.rate_hz) & known
    for cell in values.T:
        _fill(cell)
    if stuck.any() and not stuck.all():  # a reading at the converter's limit would dwarf the steps
        values[stuck] = values[stuck].clip(values[~stuck].min(axis=0), values[~stuck].max(axis=0))
    if settings.inverted:
        values *= -1
    blocks = _step_blocks(values, grid.rate_hz)
    spans = np.quantile(np.ptp(blocks, axis=1), 0.75, axis=0)
    weights = _weights(blocks, spans)
    # A cell that hardly bears load is not blown up to the size of the others.
    usual_span = np.median(spans[weights >= weights.max() / 2])
    gains = 1 / np.maximum(spans, usual_span or 1.0)
    signs, sign_known = cell_signs(blocks * gains, weights, grid.rate_hz)
    values *= gains * signs
    return Cells(
        grid.times,
        grid.rate_hz,
        values,
        weights,
        known,
        stuck,
        insole.times,
        spans * gains,
        int(np.count_nonzero((signs < 0) & (spans > 0))),
        sign_known or settings.inverted,
    )


def typical_span(spans: np.ndarray) -> float:
    """The size of a step, from the spans of blocks of which most may be standing."""
    return float(np.median(spans[_lively(spans)]))


def blocks_of(values: np.ndarray, rate_hz: float) -> np.ndarray:
    """The samples cut into blocks of about a stride, along a new first axis."""
    size = min(len(values), max(3, round(_BLOCK_S * rate_hz)))
    count = len(values) // size
    return values[: count * size].reshape(count, size, *values.shape[1:])


def _lively(spans: np.ndarray) -> np.ndarray:
    # The very largest may be spikes.
    large = np.sort(spans)[-min(3, 1 + len(spans) // 10)]
    return spans >= 0.2 * large


def _measured_rows(insole: Signal, shortest_swing_s: float) -> np.ndarray:
    """False for mostly empty rows, and for dropouts that the device filled with 0 or -1."""
    values = insole.values
    filled = np.isfinite(values).sum(axis=1)
    measured = (filled > 0) & (4 * filled > filled.max())
    rows = np.flatnonzero(measured)
    if not len(rows):
        return measured
    highest, lowest = np.fmax.reduce(values, axis=1)[rows], np.fmin.reduce(values, axis=1)[rows]
    blank = (highest == lowest) & np.isin(highest, (0, -1))
    first, stop = runs_of(blank).T
    inner = (first > 1) & (stop < len(rows) - 1)
    first, stop = first[inner], stop[inner]
    total = np.nansum(values, axis=1)[rows]
    # Two samples a side, or the zeros between two stray counts would pass for a dropout.
    jump = abs(total[[first - 2, first - 1, stop, stop + 1]] - total[first]).min(axis=0)
    length_s = insole.times[rows[stop - 1]] - insole.times[rows[first]] + 1 / insole.rate_hz
    changes = abs(np.diff(total[~blank]))
    jitter = np.median(changes) if len(changes) else 0.0
    sudden = jump > max(5 * jitter, 0.03 * np.ptp(np.quantile(total, [0.01, 0.99])))
    for start, end in np.c_[first, stop][sudden & (length_s < shortest_swing_s)]:
        measured[rows[start:end]] = False
    return measured


def _fill(cell: np.ndarray) -> None:
    """Draw straight lines across gaps, which later steps take for drift."""
    empty = np.isnan(cell)
    if empty.all():
        cell[:] = 0
    elif empty.any():
        cell[empty] = np.interp(np.flatnonzero(empty), np.flatnonzero(~empty), cell[~empty])


def _step_blocks(values: np.ndarray, rate_hz: float) -> np.ndarray:
    """A sample of the blocks in which the foot moves, as (block, time, cell)."""
    blocks = blocks_of(values, rate_hz)
    spans = np.ptp(blocks, axis=1)
    # The upper quartile of the cells, so that one wild cell does not decide.
    lively = np.flatnonzero(_lively(np.quantile(spans, 0.75, axis=1, method="nearest")))
    return blocks[lively[:: 1 + len(lively) // _MOST_BLOCKS]]


def _weights(blocks: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Fade out the cells that are much rougher than the rest."""
    alive = spans > 0
    weights = np.zeros(len(spans), np.float32)
    if not alive.any():
        return weights + 1
    # White noise of unit deviation has second differences of deviation root six.
    roughness = np.diff(blocks, 2, axis=1).std(axis=(0, 1))[alive] / 6**0.5 / spans[alive]
    limit = max(0.03, 2 * np.quantile(roughness, 0.25, method="lower"))
    weights[alive] = (limit / np.maximum(roughness, limit)) ** 2
    return weights
