"""What is to be done to a sensor's raw samples to take its errors out."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np

from workbench.model.signal import Kind


@dataclass(frozen=True)
class Correction:
    """For the three axes of one sensor: calibrated = matrix @ (raw - bias), in the raw unit."""

    kind: Kind
    columns: tuple[int, ...]
    bias: tuple[float, ...]
    matrix: tuple[tuple[float, ...], ...]
    method: str
    per_unit: float | None = None  # the reading for 1 g or for 1 deg/s, if that is known

    def __post_init__(self) -> None:
        numbers = np.array([self.bias, *self.matrix], float)
        is_whole = numbers.shape == (4, 3) and len(set(self.columns)) == 3
        if not (is_whole and np.isfinite(numbers).all() and np.linalg.det(numbers[1:])):
            raise ValueError("a correction needs three channels, a bias and an invertible matrix")

    @property
    def sensitivity(self) -> np.ndarray:
        """What each axis reads, as a share of what it should."""
        return np.linalg.norm(np.linalg.inv(self.matrix), axis=1)

    @property
    def misalignment_deg(self) -> np.ndarray:
        """How far each axis points from where it should."""
        along = np.diag(np.linalg.inv(self.matrix)) / self.sensitivity
        return np.degrees(np.arccos(np.clip(along, -1, 1)))

    def applied(self, raw: np.ndarray) -> np.ndarray:
        """To rows of x, y and z."""
        return (raw - np.array(self.bias)) @ np.array(self.matrix).T


Calibration = tuple[Correction, ...]


def corrected_column(calibration: Calibration, raw: np.ndarray, column: int) -> np.ndarray:
    """One channel of some rows of a stream. An empty cell does not spread to the other axes."""
    own = next((c for c in calibration if column in c.columns), None)
    if own is None:
        return raw[:, column]
    total = np.zeros(len(raw))
    weights = own.matrix[own.columns.index(column)]
    for source, bias, weight in zip(own.columns, own.bias, weights, strict=True):
        if weight:
            part = weight * (raw[:, source].astype(float) - bias)
            total += part if source == column else np.where(np.isfinite(part), part, 0)
    return total.astype(raw.dtype)


def cache_name(name: str, calibration: Calibration) -> str:
    """For whatever is computed from a stream's values, so that it follows an edit and its undo."""
    if not calibration:
        return name
    return f"{name}-{hashlib.sha256(repr(calibration).encode()).hexdigest()[:12]}"
