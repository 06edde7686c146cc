"""The load on a foot, free of drift.

Only a foot in the air shows the sensor's zero. So the baseline is drawn through the floors of
the clearest swings, and carried across stances and standing.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from workbench.plugin import LONGEST_STANCE_S
from workbench.signals.filters import blurred, moving_variance
from workbench_plugins.edges.cells import Cells, blocks_of, typical_span
from workbench_plugins.edges.footfalls import around_footfalls
from workbench_plugins.edges.settings import LONGEST_SWING_S, Settings
from workbench_plugins.shared.gait_labels import FootMasks

SMOOTHING_S = 0.01
ENERGY_WINDOW_S = 1.0
_TREND_S = 2.0
_ABOVE_NOISE = 12.0  # deviations; valleys in noise alone reach about eight
# A valley's width at a fifth of its depth over that at half: 0.59 for a sine, 1 for a box.
_FLAT, _ROUND = 0.72, 0.61
_SEATED = 0.25  # of body weight; a standing foot bears about 0.5, a seated one about 0.1


@dataclass(frozen=True, eq=False)
class Load:
    times: np.ndarray
    rate_hz: float
    values: np.ndarray  # 0 in the air, about 1 under the whole body's weight
    baseline: np.ndarray  # what was taken off, in the same unit
    noise: float  # the deviation of the noise in `values`
    moving: np.ndarray  # where the energy is above the rest threshold
    known: np.ndarray  # false in gaps too long to bridge
    has_steps: bool  # false if no swing shows the sensor's zero
    footfalls_only: bool  # then only the time around each counts as known

    def samples(self, seconds: float) -> int:
        return max(1, round(seconds * self.rate_hz))

    def masks(self) -> FootMasks:
        seated = self.values < _SEATED
        return FootMasks(
            self.times, self.rate_hz, self.known, self.moving, seated, ENERGY_WINDOW_S / 2
        )


def foot_load(cells: Cells, settings: Settings) -> Load:
    rate_hz = cells.rate_hz
    raw = (cells.values @ cells.weights).astype(float)
    total = ndimage.median_filter(raw, 3) if rate_hz >= 50 else raw
    total = ndimage.gaussian_filter1d(total, SMOOTHING_S * rate_hz)
    noise = _noise(raw[cells.known], rate_hz)
    level = total - _trend(total, rate_hz)
    span = typical_span(np.ptp(blocks_of(level, rate_hz), axis=1))
    # Load is never negative, so the baseline cannot lie above this.
    envelope = _lower_envelope(total, rate_hz)
    at, floors, depth = _swing_floors(total, level, span, noise, cells, settings)
    unexplained = not len(at) and not _flickers(cells)[total.argmax()]
    footfalls = around_footfalls(total, noise, rate_hz) if unexplained else None
    if footfalls is not None:
        baseline = np.full(len(total), np.quantile(total, 0.1))
        scale = total.max() - baseline[0]
    elif len(at):
        baseline = np.interp(np.arange(len(total)), at, floors)
        baseline = np.minimum(baseline, envelope + _slack(len(total), at, rate_hz) * depth)
        scale = _body_weight(total - baseline, at[::2], rate_hz) or depth
    else:
        baseline = np.full(len(total), envelope.min())
        scale = max(span, abs(envelope.min()), 4 * _ABOVE_NOISE * noise) or 1.0
    values = (total - baseline) / scale
    threshold = max(settings.rest_percent / 100, 1.5 * noise / scale)
    moving = _deviation(values, round(ENERGY_WINDOW_S * rate_hz)) > threshold
    return Load(
        cells.times,
        rate_hz,
        values,
        baseline / scale,
        noise / scale,
        moving,
        cells.known if footfalls is None else cells.known & footfalls,
        len(at) > 0 or footfalls is not None,
        footfalls is not None,
    )


def _noise(raw: np.ndarray, rate_hz: float) -> float:
    """The deviation that smoothing leaves of the noise, from second differences."""
    if len(raw) < 3:
        return 0.0
    # The lower quartile, because at low rates the steps themselves fill half the differences.
    # For white noise it is 0.319 of their deviation, which is root six times the noise's.
    deviation = np.quantile(abs(np.diff(raw, 2)), 0.25) / 0.319 / 6**0.5
    return float(deviation / max(1.0, 3.5 * SMOOTHING_S * rate_hz) ** 0.5)


def _trend(total: np.ndarray, rate_hz: float) -> np.ndarray:
    """Roughly the drift: over a stride, a foot bears half the body's weight at any pace."""
    width = round(_TREND_S * rate_hz) | 1
    trend = blurred(total, width, passes=3)
    return trend + blurred(total - trend, width, passes=3)  # restores the crests that blurring cut


def _lower_envelope(total: np.ndarray, rate_hz: float) -> np.ndarray:
    """Follows whatever outlasts a stance, which is drift and standing."""
    window = round((LONGEST_STANCE_S + 0.5) * rate_hz) | 1
    padded = np.pad(total, window // 2, "edge")
    opened = ndimage.maximum_filter1d(ndimage.minimum_filter1d(padded, window), window)
    return opened[window // 2 : window // 2 + len(total)]


def _slack(count: int, at: np.ndarray, rate_hz: float) -> np.ndarray:
    """Near a swing, its measured floor beats the envelope, which sags with noise and drift."""
    far = np.ones(count, bool)
    far[at.astype(int)] = False
    near = ndimage.minimum_filter1d(far, max(1, round(LONGEST_STANCE_S * rate_hz))) == 0
    return blurred(near.astype(float), max(1, round(rate_hz)))


def _body_weight(load: np.ndarray, swings: np.ndarray, rate_hz: float) -> float:
    """Twice the mean load over a stride, which holds for walking and running alike. Or 0."""
    lengths = np.diff(swings.astype(int))
    strides = (lengths > 0) & (lengths < (LONGEST_STANCE_S + LONGEST_SWING_S) * rate_hz)
    if not strides.any():
        return 0.0
    means = np.diff(np.cumsum(load)[swings.astype(int)])[strides] / lengths[strides]
    return max(2 * float(np.quantile(means, 0.8)), 0.0)  # pedal strokes and shuffles are lighter


def _swing_floors(
    total: np.ndarray,
    level: np.ndarray,
    span: float,
    noise: float,
    cells: Cells,
    settings: Settings,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Two points on the floor of each clear swing, as sample and value, and the usual depth.

    Swings are sought in `level`, the total without its trend, and their floors read in `total`.
    """
    nothing = np.empty(0), np.empty(0), 0.0
    least_depth = max(0.2 * span, _ABOVE_NOISE * noise)
    if least_depth <= 1e-5 * abs(total).max():  # rounding error
        return nothing
    with warnings.catch_warnings():
        # SciPy warns of floors that outlast the window. Those are no swings, and drop out.
        warnings.filterwarnings("ignore", "some peaks have a prominence of 0")
        valleys, found = signal.find_peaks(
            -level, prominence=least_depth, wlen=max(3, round(2 * LONGEST_SWING_S * cells.rate_hz))
        )
    depth = found["prominences"]
    bases = depth, found["left_bases"], found["right_bases"]
    half_width = signal.peak_widths(-level, valleys, 0.5, bases)[0]
    width, _, first, last = signal.peak_widths(-level, valleys, 0.2, bases)
    flatness = width / half_width
    height = (level - _lower_envelope(level, cells.rate_hz))[valleys]
    clear = (
        (height < 0.3 * np.maximum(depth, span))  # not a mid-stance dip
        & ((flatness > _FLAT) | (depth > 0.7 * span))
        & (half_width >= settings.shortest_swing_s * cells.rate_hz)
        & (half_width <= LONGEST_SWING_S * cells.rate_hz)  # not standing between two steps
        & cells.known[valleys]
        & ~_flickers(cells)[valleys]
    )
    # Equal minima, as on a floor of zeros, find the same valley more than once.
    clear[clear] = np.diff(first[clear], prepend=-np.inf) > 1
    if not clear.any():
        return nothing
    usual_depth = float(np.median(depth[clear]))
    shares = np.linspace([0.2, 0.5], [0.5, 0.8], 5).T
    probes = first[clear, None, None] + (last - first)[clear, None, None] * shares
    floors = np.median(total[probes.round().astype(int)], axis=2)
    # Sway in standing is shallow for its level. So are steps on a large offset.
    shallow = usual_depth < abs(np.median(floors))
    if shallow and not _are_swings(floors.mean(axis=1), flatness[clear], usual_depth):
        return nothing
    in_air = ~_is_standing(floors.mean(axis=1), depth[clear], usual_depth)
    at, floors = probes[in_air].mean(axis=2).ravel(), floors[in_air].ravel()
    order = np.argsort(at)
    return at[order], floors[order], usual_depth


def _are_swings(floors: np.ndarray, flatness: np.ndarray, depth: float) -> bool:
    """Swings have flat floors, or at least all end on the same one. Sway has neither."""
    if len(floors) < 3:
        return False
    level = np.median(abs(np.diff(floors))) < 0.03 * depth
    return bool(np.median(flatness) > (_ROUND if level else _FLAT))


def _is_standing(floors: np.ndarray, depths: np.ndarray, usual_depth: float) -> np.ndarray:
    """Valleys between weight shifts: shallow, and far above the swings on both sides.

    Drift would have raised those swings too.
    """
    padded = np.pad(floors, 3, "edge")
    lowest = np.lib.stride_tricks.sliding_window_view(padded, 3).min(axis=1)
    around = np.maximum(lowest[: len(floors)], lowest[4:])
    return (depths < 0.7 * usual_depth) & (floors - around > 0.3 * usual_depth)


def _flickers(cells: Cells) -> np.ndarray:
    """Where samples owe nothing to the one before, as with the stray counts of an idle insole."""
    raw = (cells.values @ cells.weights).astype(float)
    window = round(2 * LONGEST_SWING_S * cells.rate_hz)
    # The ratio is root two for white noise, and below one even for a sprint at 25 Hz.
    return _deviation(np.diff(raw, prepend=raw[0]), window) > 1.1 * _deviation(raw, window)


def _deviation(values: np.ndarray, window: int) -> np.ndarray:
    return np.sqrt(np.maximum(moving_variance(values, max(window, 3)), 0))
