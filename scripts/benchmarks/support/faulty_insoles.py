"""Real insole recordings with the faults that other labs' insoles have."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from workbench.plugin import FEET, RecordingData, Side, insole_cells

Change = Callable[[np.ndarray], np.ndarray]  # of one foot's cells, which run from heel to toe


def with_cells(data: RecordingData, change: Change, sides: Sequence[Side]) -> RecordingData:
    """A change that returns fewer columns leaves only that many cells."""
    (signal,) = data.signals
    values = np.array(signal.values, float)
    kept = [i for i, channel in enumerate(signal.channels) if channel.kind != "pressure"]
    for side in FEET:
        cells = insole_cells(signal.channels, side)
        changed = change(values[:, cells]) if side in sides else values[:, cells]
        values[:, cells[: changed.shape[1]]] = changed
        kept += cells[: changed.shape[1]]
    signal = replace(signal, values=values).columns(kept)
    return replace(data, signals=(signal,), fingerprint="", _cache=None)


def without_imu(data: RecordingData) -> RecordingData:
    return replace(data, signals=tuple(data.find("pressure")), fingerprint="", _cache=None)


def _total(cells: np.ndarray) -> np.ndarray:
    return cells.sum(axis=1, keepdims=True)


def _scaled(gain: float, first: float, stop: float) -> Change:
    """The cells between two shares of the way from heel to toe."""

    def change(cells: np.ndarray) -> np.ndarray:
        place = np.arange(cells.shape[1]) / cells.shape[1]
        return cells * np.where((place >= first) & (place < stop), gain, 1)

    return change


def _heel_and_toes(heel_gain: float) -> Change:
    def change(cells: np.ndarray) -> np.ndarray:
        heel, _, ball, toes = map(_total, np.array_split(cells, 4, axis=1))
        return np.c_[heel_gain * heel, ball, toes]

    return change


def _from_half_way(reading: Callable[[np.ndarray], np.ndarray | float]) -> Change:
    def change(cells: np.ndarray) -> np.ndarray:
        cells[len(cells) // 2 :] = reading(cells[len(cells) // 2 :])
        return cells

    return change


def _noise(cells: np.ndarray) -> np.ndarray:
    return np.random.default_rng(0).normal(0, 0.003 * np.nanmax(cells), cells.shape)


FAULTS: dict[str, Change] = {
    "inverted": lambda cells: np.nanmax(cells) - cells,
    "half the cells inverted": lambda cells: cells * np.resize([1, -1], cells.shape[1]),
    "total force, inverted": lambda cells: np.nanmax(_total(cells)) - _total(cells),
    "large offset": lambda cells: 2.5 + 0.2 * cells / np.nanmax(cells),
    "total force on a large offset": lambda cells: _total(cells) + 30 * np.nanmax(_total(cells)),
    "saturated cells": lambda cells: np.minimum(cells, 0.3 * np.nanmax(cells, axis=0)),
    "saturated total force": lambda cells: np.minimum(
        _total(cells), 0.5 * np.nanmax(_total(cells))
    ),
    "weak heel": _scaled(0.05, 0, 0.375),
    "weak heel, of three cells": _heel_and_toes(0.05),
    "weak toes": _scaled(0.05, 0.6, 1),
    "dead heel": _scaled(0, 0, 0.375),
    "dead heel, of three cells": _heel_and_toes(0),
    "dead toes": _scaled(0, 0.6, 1),
    "dead": lambda cells: 0 * cells,
    "noise only": _noise,
    "stuck from half way": _from_half_way(lambda cells: cells[0]),
    "at its limit from half way": _from_half_way(lambda cells: 3 * np.nanmax(cells)),
    "noise from half way": _from_half_way(_noise),
}
