"""When an accelerometer lay still, and what gravity read then."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.signals.filters import lengths

WINDOW_S = 1.0
_FEWEST_SAMPLES = 5  # in a window, however slow the sensor
_BLOCK_ROWS = 1 << 19
_STILL_G, _NOISIEST_G = 0.013, 0.03  # the spread within a window
_SHIFT_G = 0.02  # from one window to the next, within one moment
_UNITS = {"g": 1.0, "m/s²": 9.80665, "cm/s²": 980.665, "mm/s²": 9806.65, "mg": 1000.0}
_NEAR = 1.3  # gravity reads within this factor of 1 g, or something else is wrong


class Windows(NamedTuple):
    """Short stretches of three axes, without gaps, empty cells, clipping or filling."""

    starts: np.ndarray
    ends: np.ndarray
    means: np.ndarray
    spreads: np.ndarray  # of the most restless axis
    length_s: float

    def only(self, rows: np.ndarray) -> Windows:
        return Windows(*(column[rows] for column in self[:4]), self.length_s)  # type: ignore[call-arg]

    def within(self, spans: np.ndarray) -> np.ndarray:
        """Which of them lie in one of these rows of start and end."""
        if not len(spans):
            return np.zeros(len(self.starts), bool)
        spans = spans[spans[:, 0].argsort()]
        middles = (self.starts + self.ends) / 2
        before = spans[:, 0].searchsorted(middles, "right") - 1
        return (before >= 0) & (middles <= np.maximum.accumulate(spans[:, 1])[before])


@dataclass(frozen=True, eq=False)
class Scale:
    """How readings become g, before any calibration."""

    per_g: float
    zero: np.ndarray
    unit: str  # empty for a converter's counts, whose 1 g is only what gravity reads

    def in_g(self, readings: np.ndarray) -> np.ndarray:
        return (readings - self.zero) / self.per_g


def windows_of(
    times: np.ndarray, values: np.ndarray, columns: Sequence[int], rate_hz: float, job: Job
) -> Windows:
    """It reads a block at a time, so days of samples need little memory."""
    size = max(_FEWEST_SAMPLES, round(WINDOW_S * rate_hz))
    count, at_once = len(times) // size, max(1, _BLOCK_ROWS // size)
    means, spreads, lows, highs = np.empty((4, count, 3))
    starts, ends = np.empty((2, count))
    for first in range(0, count, at_once):
        job.progress(first / count)
        own = slice(first, min(count, first + at_once))
        rows = slice(own.start * size, own.stop * size)
        starts[own], ends[own] = times[rows][::size], times[rows][size - 1 :: size]
        for axis, column in enumerate(columns):
            block = values[rows, column].astype(float).reshape(-1, size)
            block[~np.isfinite(block)] = np.nan
            means[own, axis], spreads[own, axis] = block.mean(axis=1), block.std(axis=1)
            lows[own, axis], highs[own, axis] = block.min(axis=1), block.max(axis=1)
    is_flat = lows == highs
    # An idle logger repeats a sample or writes zeros. A clipped axis sticks to its extreme.
    is_filled = is_flat.all(axis=1)
    is_extreme = (lows == np.fmin.reduce(lows, initial=np.inf)) | (
        highs == np.fmax.reduce(highs, initial=-np.inf)
    )
    is_clipped = (is_extreme & (is_flat | (is_extreme.sum(axis=0) > 2))).any(axis=1)
    is_whole = np.isfinite(means).all(axis=1) & (ends - starts < 1.5 * size / rate_hz)
    found = Windows(starts, ends, means, spreads.max(axis=1), size / rate_hz)
    return found.only(is_whole & ~is_filled & ~is_clipped)


def scale_of(windows: Windows, unit: str) -> Scale:
    """Gravity tells the unit, whose text may be missing or wrong."""
    if not len(windows.starts):
        raise WorkbenchError(
            "It has no whole second of real samples: they are too few, empty, clipped, or all "
            "the same, as from an idle device. Choose another recording."
        )
    quiet = windows.only(windows.spreads <= 3 * np.quantile(windows.spreads, 0.05))
    sizes, noise = lengths(quiet.means), float(np.median(quiet.spreads))
    gravity, origin = float(np.median(sizes)), np.zeros(3)
    is_counts = bool(re.search(r"count|raw|lsb|adc|bit", unit, re.I))
    for name, per_g in sorted(_UNITS.items(), key=lambda each: not _names(unit, each[0])):
        is_likely = name in ("g", "m/s²", "mg") or _names(unit, name)
        if is_likely and not is_counts and 1 / _NEAR < gravity / per_g < _NEAR:
            return Scale(per_g, origin, name)
    if gravity < 20 * noise or gravity < 0.5:
        raise WorkbenchError(
            "It shows no gravity: the device has taken it out, or was never at rest. "
            "Calibrating needs the raw acceleration, with still moments."
        )
    if not is_counts and (stated := next((n for n in _UNITS if _names(unit, n)), None)):
        raise WorkbenchError(
            f"At rest it reads {gravity / _UNITS[stated]:.2f} g, which is too far from 1 g for an "
            "error of the sensor. Check the channels' unit, and the range that the device had."
        )
    if sphere := _sphere_off_the_origin(quiet.means):
        return Scale(*sphere, "")
    return Scale(gravity, origin, "")


def still_windows(windows: Windows, scale: Scale) -> tuple[Windows, np.ndarray]:
    """Those of two or more in a row, and the start and end of each such moment."""
    spreads = windows.spreads / scale.per_g
    noise = float(np.quantile(spreads, 0.02)) if len(spreads) else 0.0
    calm = windows.only(spreads < np.clip(1.5 * noise, _STILL_G, _NOISIEST_G))
    if len(calm.starts) < 2:
        return calm.only(np.zeros(len(calm.starts), bool)), np.empty((0, 2))
    goes_on = (calm.starts[1:] - calm.ends[:-1] < calm.length_s / 2) & (
        lengths(np.diff(calm.means, axis=0)) < _SHIFT_G * scale.per_g
    )
    follows, is_followed = np.append(False, goes_on), np.append(goes_on, False)
    moments = np.column_stack(
        [calm.starts[is_followed & ~follows], calm.ends[follows & ~is_followed]]
    )
    return calm.only(follows | is_followed), moments


def _names(text: str, unit: str) -> bool:
    return bool(re.match(re.escape(unit.rstrip("²")) + r"(?![a-z])", text.strip().lower()))


def _sphere_off_the_origin(points: np.ndarray) -> tuple[float, np.ndarray] | None:
    """Unsigned counts have their zero in the middle of the range. Its radius and centre."""
    middle = points.mean(axis=0)
    spread = points - middle
    terms = np.column_stack([2 * spread, np.ones(len(points))])
    centre = middle + np.linalg.lstsq(terms, (spread**2).sum(axis=1))[0][:3]
    radii = lengths(points - centre)
    radius = float(np.median(radii))
    is_round = radii.std() < 0.1 * radius and np.linalg.svd(spread, compute_uv=False)[-1] > 0
    return (radius, centre) if is_round and np.linalg.norm(centre) > radius else None
