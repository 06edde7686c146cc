"""Keyframe curves, and the little filtering that the simulation needs.

Written in NumPy because importing SciPy's versions takes longer than simulating a subject.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

RATE_HZ = 200.0  # of the motion, and of everything sampled from it


class Curve:
    """A smooth path through keyframes, which may be added in any order.

    It never overshoots, so it is exactly level between equal keys: a planted foot stays put.
    """

    def __init__(self, first: float | None = 0.0) -> None:
        """`first` is the value at time zero. With None, the earliest key holds until its time."""
        self._times: list[np.ndarray] = []
        self._values: list[np.ndarray] = []
        if first is not None:
            self.add(0.0, first)

    def add(self, times_s: ArrayLike, values: ArrayLike) -> None:
        times = np.atleast_1d(np.asarray(times_s, float))
        self._times.append(times)
        self._values.append(np.full(times.shape, values, float))

    def sample(self, times_s: np.ndarray) -> np.ndarray:
        knots, first = np.unique(np.concatenate(self._times).round(6), return_index=True)
        values = np.concatenate(self._values)[first]
        knots = np.append(knots, max(knots[-1], times_s[-1]) + 1.0)
        values = np.append(values, values[-1])

        widths, rises = np.diff(knots), np.diff(values)
        before, after = (rises / widths)[:-1], (rises / widths)[1:]
        slopes = np.zeros(len(knots))
        np.divide(2 * before * after, before + after, out=slopes[1:-1], where=before * after > 0)

        times_s = np.maximum(times_s, knots[0])
        i = np.searchsorted(knots, times_s, "right") - 1
        u = (times_s - knots[i]) / widths[i]
        bend = widths[i] * u * (1 - u) * (slopes[i] * (1 - u) - slopes[i + 1] * u)
        return values[i] + rises[i] * ease(u) + bend


def ease(u: np.ndarray) -> np.ndarray:
    """From 0 to 1 with a gentle start and stop."""
    u = np.clip(u, 0.0, 1.0)
    return u * u * (3 - 2 * u)


def smooth(values: np.ndarray, sigma_s: float) -> np.ndarray:
    half = int(4 * sigma_s * RATE_HZ) + 1
    kernel = np.exp(-0.5 * (np.arange(-half, half + 1) / (sigma_s * RATE_HZ)) ** 2)
    return np.convolve(np.pad(values, half, "edge"), kernel / kernel.sum(), "valid")


def rate_of(values: np.ndarray) -> np.ndarray:
    return np.gradient(values, 1 / RATE_HZ)


def wander(rng: np.random.Generator, times_s: np.ndarray, period_s: float) -> np.ndarray:
    """Smooth noise of about unit size that takes a new direction every `period_s`."""
    position = times_s / period_s
    keys = rng.standard_normal(int(position[-1]) + 2)
    i = position.astype(int)
    return keys[i] + (keys[i + 1] - keys[i]) * ease(position - i)
