"""A calibration that is not applied yet, with the error before and after it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from workbench.model.calibration import Calibration, Correction
from workbench.model.errors import WorkbenchError
from workbench.signals.axes import AXES

POSITIONS, ELLIPSOID = "positions", "ellipsoid"
TURNS, STILLNESS = "turns", "stillness"  # how a gyroscope's correction came about
MOST_BIAS_G, MOST_BIAS_DEG_S, MOST_GAIN, MOST_MISALIGNMENT_DEG = 0.3, 30.0, 0.25, 6.0


class Comparison(NamedTuple):
    """Signed errors, one for each orientation or turn."""

    title: str
    unit: str
    before: np.ndarray
    after: np.ndarray
    is_left_out: bool  # of the fit, which therefore cannot flatter itself here

    @property
    def typical(self) -> tuple[float, float]:
        """Root mean squares, before and after."""
        return rms(self.before), rms(self.after)

    def __str__(self) -> str:
        digits = 4 if self.unit == " g" else 2
        before, after = (f"{error:.{digits}f}{self.unit}" for error in self.typical)
        return f"{self.title}: {before} before, {after} after"


@dataclass(frozen=True, eq=False)
class Result:
    corrections: Calibration  # the accelerometer's first
    comparisons: list[Comparison]
    directions: np.ndarray  # of gravity, where it was compared
    notes: list[str] = field(default_factory=list)
    margins: tuple[float, float] | None = None  # how far a bias and a sensitivity may be off

    def summary(self) -> list[str]:
        lines = list(map(described, self.corrections))
        if self.margins:
            bias_g, gain = self.margins
            lines.insert(1, f"That is sure to within {bias_g:.3f} g and {gain:.1%}.")
        return lines + [f"Error {comparison}." for comparison in self.comparisons]

    def as_dict(self) -> dict[str, Any]:
        errors = [
            {"on": c.title, "unit": c.unit.strip(), "left_out": c.is_left_out}
            | dict(zip(("before", "after"), c.typical, strict=True))
            for c in self.comparisons
        ]
        found: dict[str, Any] = {c.kind: _parameters(c) for c in self.corrections}
        return found | {"errors": errors, "notes": self.notes}


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def described(correction: Correction) -> str:
    is_acc = correction.kind == "acceleration"
    bias, unit = np.array(correction.bias), "in its own unit"
    if correction.per_unit:
        bias, unit = bias / correction.per_unit, "g" if is_acc else "deg/s"
    parts = [f"bias {_by_axis(bias, '+.3f' if correction.per_unit else '+.3g')} {unit}"]
    if correction.method != STILLNESS:
        parts.append(f"sensitivity {_by_axis(correction.sensitivity, '.1%')}")
    if correction.method in (POSITIONS, TURNS) and correction.misalignment_deg.max() > 1e-3:
        parts.append(f"misalignment up to {correction.misalignment_deg.max():.1f}°")
    return f"{'Accelerometer' if is_acc else 'Gyroscope'}: {'; '.join(parts)}."


def check_plausible(correction: Correction, zero: np.ndarray | None = None) -> None:
    """`zero` is where unsigned counts have theirs."""
    is_acc = correction.kind == "acceleration"
    bias = np.abs(np.array(correction.bias) - (0 if zero is None else zero)).max()
    most_bias = (MOST_BIAS_G if is_acc else MOST_BIAS_DEG_S) * (correction.per_unit or np.inf)
    if not (
        bias <= most_bias
        and np.abs(correction.sensitivity - 1).max() <= MOST_GAIN
        and correction.misalignment_deg.max() <= MOST_MISALIGNMENT_DEG
    ):
        raise WorkbenchError(
            f"No working sensor is so far off. {described(correction)} Check that the channels "
            "are one sensor's raw x, y and z, their unit, and the angle of any turns."
        )


def _by_axis(values: np.ndarray, style: str) -> str:
    return ", ".join(f"{axis} {value:{style}}" for axis, value in zip(AXES, values, strict=True))


def _parameters(correction: Correction) -> dict[str, Any]:
    return {
        "method": correction.method,
        "bias": list(correction.bias),
        "sensitivity": correction.sensitivity.tolist(),
        "misalignment_deg": correction.misalignment_deg.tolist(),
        "matrix": [list(row) for row in correction.matrix],
    }
