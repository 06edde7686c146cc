"""What a stream shows of a movement, whatever its axes, mounting and units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from workbench.model.signal import Kind, Side, Signal, find_channels, insole_cells
from workbench.signals.alignment.curves import Curves
from workbench.signals.filters import blurred, lengths
from workbench.signals.grid import on_grid

Cue = Literal[
    "turning",  # the size of the angular rate
    "turning change",
    "force",  # the size of the acceleration, with gravity
    "jerk",
    "shaking",  # the acceleration without gravity
    "shock",  # a sudden rise of the jerk
    "landing shock",  # one that ends a movement
    "leaving shock",  # one that starts a movement
    "load",
    "lift",  # how little a foot bears
    "contact change",  # a foot lands or leaves
    "touching",  # the first of a landing's load
    "leaving",  # the last of it
    "liveliness",  # the shaking, without single steps
    "restlessness",  # the same of the turning
    "stepping",  # the same of the contact change
    "bustle",  # the same of the motion in a video
    "other",
    "motion",
    "vertical motion",
    "change of motion",
]
KIND_OF: dict[Cue, Kind] = {
    "turning": "angular_rate",
    "turning change": "angular_rate",
    "force": "acceleration",
    "jerk": "acceleration",
    "shaking": "acceleration",
    "shock": "acceleration",
    "landing shock": "acceleration",
    "leaving shock": "acceleration",
    "touching": "pressure",
    "leaving": "pressure",
    "load": "pressure",
    "lift": "pressure",
    "contact change": "pressure",
    "stepping": "pressure",
    "liveliness": "acceleration",
    "restlessness": "angular_rate",
}
_TREND_S = 1.5  # slower changes are alike in all walks, and time nothing
_GRAVITY_S = 2.5
_STEP_S, _BOUT_S = 0.6, 4.0  # the slow cues keep what lies between these
_AIRBORNE = 0.3  # of the load in stance; most of what lies below is a foot in the air
_FIRST_LOAD, _LIGHT_LOAD = 0.01, 0.07  # where contact begins, and how much of its rise counts
_SHOCKS: tuple[Cue, ...] = ("shock", "landing shock", "leaving shock")
_SLOW: tuple[Cue, ...] = ("liveliness", "restlessness", "stepping", "bustle")


class Cues:
    """Works out each cue of a signal once, at the rate and the smoothness of the comparison."""

    def __init__(self, signal: Signal, rate_hz: float, blur_s: float) -> None:
        self._signal, self._rate_hz, self._blur = signal, rate_hz, blur_s * rate_hz
        self._known: dict[tuple[Cue, tuple[Side, ...]], np.ndarray] = {}
        self._gridded: dict[tuple[int, ...], tuple[np.ndarray, np.ndarray]] = {}

    def curves(self, wanted: Sequence[tuple[Cue, tuple[Side, ...]]]) -> Curves:
        """A column for each cue, summed over the sides given with it."""
        for cue, sides in wanted:
            if (cue, sides) not in self._known:
                sizes = np.sum([self._size(cue, side) for side in sides], axis=0)
                self._known[cue, sides] = self._swings(sizes, cue in _SLOW)
        values = np.column_stack([self._known[key] for key in wanted])
        return Curves(float(self._signal.times[0]), self._rate_hz, values)

    def _size(self, cue: Cue, side: Side) -> np.ndarray:
        values, missing = self._smooth(tuple(columns_for(self._signal, cue, side)))
        if cue in _SHOCKS:
            return np.where(missing, np.nan, _shocks(values, cue, self._rate_hz))
        if cue in ("jerk", "turning change"):
            values = np.gradient(values, axis=0)
        elif cue in ("shaking", "liveliness", "other"):
            values = values - _trend(values, _GRAVITY_S * self._rate_hz)
        if KIND_OF.get(cue) == "pressure":
            size = values.sum(axis=1)
            low, high = np.percentile(size[~missing], [5, 90]) if not missing.all() else (0, 0)
            size = (size - low) / (high - low) if high > low else np.zeros_like(size)
            size = _of_load(size, cue)
        else:
            size = np.linalg.norm(values, axis=1)
        return np.where(missing, np.nan, size)

    def _smooth(self, columns: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """The channels with their gaps bridged, and where the gaps were."""
        if columns not in self._gridded:
            values = on_grid(self._signal.columns(columns), self._rate_hz).values
            known = np.isfinite(values)
            live = known.mean(axis=0) >= 0.5 * known.mean(axis=0).max()  # a dead cell is no gap
            missing = ~known[:, live].all(axis=1)
            for column, present in zip(values.T, known.T, strict=True):
                rows = np.flatnonzero(present)
                gaps = np.flatnonzero(~present)
                column[gaps] = np.interp(gaps, rows, column[rows]) if len(rows) else 0
            missing = maximum_filter1d(missing, 2 * round(2 * self._blur) + 1)
            self._gridded[columns] = gaussian_filter1d(values, self._blur, axis=0), missing
        return self._gridded[columns]

    def _swings(self, size: np.ndarray, slow: bool) -> np.ndarray:
        """About zero, with a power of one. Knocks are tamed, so that no single one decides."""
        known = np.isfinite(size)
        if not known.any() or np.ptp(size[known]) <= 1e-5 * np.abs(size[known]).max():
            return np.zeros(len(size), np.float32)
        level = np.sqrt(np.mean(size[known] ** 2))
        tamed = np.where(known, np.arcsinh(size / level), 0)

        def averaged(width_s: float) -> np.ndarray:
            share = _trend(known.astype(np.float32), width_s * self._rate_hz)
            return _trend(tamed, width_s * self._rate_hz) / np.maximum(share, 1e-6)

        swings = averaged(_STEP_S) - averaged(_BOUT_S) if slow else tamed - averaged(_TREND_S)
        # Exactly zero would read as a gap.
        swings = np.where(known, swings + 1e-9, 0)
        return (swings / np.sqrt(np.mean(swings[known] ** 2))).astype(np.float32)


def _of_load(load: np.ndarray, cue: Cue) -> np.ndarray:
    """From a load that is 0 in the air and 1 in stance."""
    if cue in ("touching", "leaving"):
        lowest, air = np.percentile(load[load <= max(_AIRBORNE, load.min())], [16, 50])
        noise = 2 * (air - lowest)
        first = air + max(_FIRST_LOAD, noise)
        change = np.gradient(np.clip(load, first, first + max(_LIGHT_LOAD, noise)))
        return np.maximum(change if cue == "touching" else -change, 0)
    lift = np.clip(1 - load / 0.4, 0, 1)
    return load if cue == "load" else lift if cue == "lift" else np.abs(np.gradient(lift))


def _shocks(acceleration: np.ndarray, cue: Cue, rate_hz: float) -> np.ndarray:
    def mean(values: np.ndarray, start_s: float, end_s: float) -> np.ndarray:
        """Over that span around each sample."""
        half, shift = (round(t * rate_hz / 2) for t in (end_s - start_s, start_s + end_s))
        rows = np.clip(np.arange(len(values)) + shift, 0, len(values) - 1)
        return blurred(values, 2 * half + 1)[rows]

    jerk = lengths(np.gradient(acceleration, axis=0))
    if cue == "shock":
        return np.maximum(mean(jerk, 0, 0.04) - mean(jerk, -0.08, 0), 0)
    shaking = lengths(acceleration - _trend(acceleration, _GRAVITY_S * rate_hz))
    before, after = mean(shaking, -0.3, -0.05), mean(shaking, 0.15, 0.4)
    share = (before if cue == "landing shock" else after) / np.maximum(before + after, 1e-12)
    return np.maximum(jerk - mean(jerk, -0.08, 0.08), 0) * share**2


def columns_for(signal: Signal, cue: Cue, side: Side) -> list[int]:
    channels = signal.channels
    if cue == "other":
        return find_channels(channels, "other", side)
    if cue not in KIND_OF:
        name = "motion" if cue == "bustle" else cue
        return [i for i in find_channels(channels, "other", side) if channels[i].name == name]
    if KIND_OF[cue] == "pressure":
        return insole_cells(channels, side)
    return find_channels(channels, KIND_OF[cue], side)


def _trend(values: np.ndarray, width: float) -> np.ndarray:
    return blurred(values, int(width) | 1, passes=2)
