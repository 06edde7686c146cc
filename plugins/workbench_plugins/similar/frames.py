"""A sensor's readings at the pace of an example: their slow course, and the unrest around it.

So a stride is compared by its waveform, and a minute of walking by how lively it is.
"""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter1d

from workbench.plugin import on_grid
from workbench.signals.filters import blurred
from workbench_plugins.shared.windows.sensors import Sensor

_FRAMES_PER_EXAMPLE = 24
_SMOOTHING_FRAMES = 1.5  # a Gaussian's deviation
_UNREST_WEIGHT = 1.4
_BRIDGED_S = 0.15


def rate_for(length_s: float) -> float:
    """In steps of half an octave, so that examples of about one length share their frames."""
    return float(2 ** (round(2 * np.log2(_FRAMES_PER_EXAMPLE / length_s)) / 2))


def frames_of(sensor: Sensor, times: np.ndarray) -> np.ndarray:
    """At evenly spaced times: each axis' course, then each axis' unrest. NaN in gaps."""
    step_s, width = times[1] - times[0], len(sensor.columns)
    frames = np.full((len(times), 2 * width), np.nan, np.float32)
    bridged_s = max(_BRIDGED_S, step_s)
    margin_s = 8 * _SMOOTHING_FRAMES * step_s + bridged_s + 2 / sensor.signal.rate_hz
    grid = on_grid(sensor.between(times[0] - margin_s, times[-1] + margin_s), bridge_s=bridged_s)
    present = np.isfinite(grid.values)
    known = present[:, present.any(axis=0)].all(axis=1)  # an empty axis reads as a flat one
    if not present.any() or known.sum() < 2:
        return frames
    values = np.nan_to_num(grid.values).astype(float)
    if not known.all():  # the nearest readings stand in, so that a gap's edges do not ring
        values = np.column_stack(
            [np.interp(grid.times, grid.times[known], v[known]) for v in values.T]
        )
    sigma = _SMOOTHING_FRAMES * step_s * grid.rate_hz
    course = _smoothed(values, sigma)
    unrest = _UNREST_WEIGHT * np.sqrt(np.maximum(_smoothed((values - course) ** 2, sigma), 0))
    there = np.interp(times, grid.times, known, 0, 0) > 0.5
    for column, readings in enumerate((*course.T, *unrest.T)):
        frames[there, column] = np.interp(times[there], grid.times, readings)
    return frames


def _smoothed(values: np.ndarray, sigma: float) -> np.ndarray:
    if sigma < 6:
        return gaussian_filter1d(values, sigma, axis=0)
    return blurred(values, 2 * round(sigma - 0.5) + 1, passes=3)  # the same, in linear time
