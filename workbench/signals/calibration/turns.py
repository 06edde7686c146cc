"""A gyroscope's sensitivity and misalignment, from turns about one axis by a known angle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from workbench.signals.filters import lengths

_ONE_AXIS = 0.9  # of the whole path, what goes one way about one axis
_LONGEST_STEP = 0.05  # of the turn, what may pass between two samples unseen
_CLIPPED_S = 0.05


class Sweep(NamedTuple):
    """What a gyroscope added up over some time, in its unit times seconds."""

    total: np.ndarray
    problem: str

    @property
    def axis(self) -> int:
        return int(np.abs(self.total).argmax())

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.total))


def sweep(times: np.ndarray, rates: np.ndarray) -> Sweep:
    """`rates` have their bias taken out."""
    is_known = np.isfinite(rates).all(axis=1)
    times, rates = times[is_known], rates[is_known]
    if len(times) < 3:
        return Sweep(np.zeros(3), "has no samples")
    steps_s = np.diff(times)
    steps = (rates[1:] + rates[:-1]) / 2 * steps_s[:, None]
    total = steps.sum(axis=0)
    size, speeds = np.abs(total).max(), lengths(rates)
    is_gap = steps_s > 2.5 * np.median(steps_s)
    along = np.abs(rates[:, np.abs(total).argmax()])
    # A motor holds its speed too, but the noise goes on.
    is_top = along == along.max()
    if size <= _ONE_AXIS * lengths(steps).sum():
        return Sweep(total, "is not one turn about one axis")
    if steps_s[is_gap].sum() * speeds.max() > _LONGEST_STEP * size:
        return Sweep(total, "has a gap")
    if steps_s[is_top[1:] & is_top[:-1]].sum() >= _CLIPPED_S:
        return Sweep(total, "was too fast for the gyroscope")
    return Sweep(total, "")


def fit_turns(totals_deg: np.ndarray, angles_deg: np.ndarray, is_square: bool) -> np.ndarray:
    """The matrix that corrects the rates. An axis without a turn is left as it is.

    Misalignment is told only by turns about all three axes of a housing that lay square.
    """
    axes = np.abs(totals_deg).argmax(axis=1)
    signs = np.sign(totals_deg[np.arange(len(axes)), axes])
    per_degree, response = totals_deg / (signs * angles_deg)[:, None], np.eye(3)
    is_whole = is_square and len(set(axes)) == 3
    for axis in set(axes):
        own = per_degree[axes == axis]
        response[:, axis] = (
            own.mean(axis=0) if is_whole else response[:, axis] * lengths(own).mean()
        )
    return np.linalg.inv(response)
