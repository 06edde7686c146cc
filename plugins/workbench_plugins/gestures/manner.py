"""How a gesture is made, which its shape leaves out: how hard, how long, from rest, which way up.

Everyday movement often has a gesture's shape, but seldom its manner too.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from workbench.signals.window_statistics import RATE_HZ
from workbench_plugins.gestures.motion import HandMotion, Rows

RESTLESS = "the hand is not at rest before and after it"
TURNED = "the sensor is held or worn another way than in the examples"
GENTLE = "the movement is far gentler than the examples, or the sensor's gain is lower"
VIOLENT = "the movement is far stronger than the examples, or the sensor's gain or unit is another"
BRIEF = "the movement is much shorter than the examples"
DRAWN_OUT = "the movement is much longer than the examples"

_AROUND = round(RATE_HZ)  # rows on either side
_CLEAR_PULL = 0.2
_USUAL_UNREST = 0.1  # where a model does not say
_MOST_ODDNESS = 1.5  # one trait alone raises a doubt, but refuses nothing
# How far beyond the examples a trait may go freely, and how far until it raises a doubt by itself.
_VIGOUR_OCTAVES, _LENGTH_OCTAVES, _UNREST, _TILT_DEGREES = (
    (0.5, 1.7),
    (0.25, 1),
    (0.1, 0.4),
    (30, 55),
)


class Manner(NamedTuple):
    vigour: float  # log2 of the angular speed
    length: float  # log2 of the rows
    unrest: float  # the speed around it, as a share of its own
    # Two directions that show how the sensor lies. Both are zero without an accelerometer.
    gravity: np.ndarray
    pull: np.ndarray


def manner_of(motion: HandMotion, rows: Rows) -> Manner:
    first, stop = rows
    speed = float(np.sqrt(np.mean(motion.speed[first:stop] ** 2))) + 1e-9
    around = np.r_[motion.speed[max(first - _AROUND, 0) : first], motion.speed[stop:][:_AROUND]]
    around = around[np.isfinite(around)]
    unrest = float(np.median(around)) / speed if len(around) else 0.0
    gravity = motion.gravity[first:stop].mean(axis=0)
    return Manner(np.log2(speed), np.log2(stop - first), unrest, gravity, _pull(motion, rows))


def _pull(motion: HandMotion, rows: Rows) -> np.ndarray:
    """Turning pulls the sensor towards the joint. The length, up to 1, says how clearly."""
    acceleration, turning = motion.samples[slice(*rows), 3:], motion.speed[slice(*rows)] ** 2
    if not acceleration.size:
        return np.zeros(3)
    acceleration = acceleration - acceleration.mean(axis=0)
    return (
        turning @ acceleration / (turning.sum() * np.linalg.norm(acceleration.std(axis=0)) + 1e-12)
    )


def manner_arrays(manners: Sequence[Manner]) -> dict[str, np.ndarray]:
    """For a model, with a row per example."""
    arrays = {"manners": np.array([manner[:3] for manner in manners])}
    arrays["pulls"] = np.array([manner.pull for manner in manners])
    gravity = np.array([manner.gravity for manner in manners])
    low, high = np.quantile(np.linalg.norm(gravity, axis=1), (0.1, 0.9))
    if low > 0.6 * high:  # some devices take gravity out, and what is left has no steady size
        arrays["gravity"] = gravity
    return arrays


class UsualManner:
    """That of a model's examples. The first release's models hold none."""

    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self._classes, self._gravity = arrays["classes"], arrays.get("gravity")
        self._pulls = arrays.get("pulls")
        self._unrest, self._ranges = _USUAL_UNREST, {}
        if (manners := arrays.get("manners")) is not None:
            self._unrest = float(np.quantile(manners[:, 2], 0.9))
            self._ranges = {
                index: np.quantile(manners[self._classes == index, :2], (0.05, 0.95), axis=0).T
                for index in np.unique(self._classes).tolist()
            }

    def oddities(self, manner: Manner, index: int) -> dict[str, float]:
        """By reason, how unusual this is for a class. 1 is enough for a doubt."""
        found = {RESTLESS: _oddness(manner.unrest - self._unrest, _UNREST)}
        if self._ranges:
            (gentlest, strongest), (shortest, longest) = self._ranges[index]
            found[GENTLE] = _oddness(gentlest - manner.vigour, _VIGOUR_OCTAVES)
            found[VIOLENT] = _oddness(manner.vigour - strongest, _VIGOUR_OCTAVES)
            found[BRIEF] = _oddness(shortest - manner.length, _LENGTH_OCTAVES)
            found[DRAWN_OUT] = _oddness(manner.length - longest, _LENGTH_OCTAVES)
        own, tilts = self._classes == index, [0.0]
        if self._gravity is not None:
            tilts.append(_tilt(manner.gravity, self._gravity[own]))
        if self._pulls is not None:
            clarity = np.median(np.linalg.norm(self._pulls[own], axis=1)) / _CLEAR_PULL
            tilts.append(min(1.0, float(clarity)) * _tilt(manner.pull, self._pulls[own]))
        return found | {TURNED: max(tilts)}


def _tilt(direction: np.ndarray, known: np.ndarray) -> float:
    """The oddness of the angle to the nearest known direction."""
    sizes = np.linalg.norm(known, axis=1) * np.linalg.norm(direction)
    nearest = np.clip(known @ direction / (sizes + 1e-18), -1, 1).max()
    return _oddness(np.degrees(np.arccos(nearest)), _TILT_DEGREES)


def _oddness(excess: float, limits: tuple[float, float]) -> float:
    free, doubtful = limits
    return float(np.clip((excess - free) / (doubtful - free), 0, _MOST_ODDNESS))
