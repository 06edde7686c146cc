"""Posture against the way a sensor lies while its wearer moves about, which is upright.

People wear a sensor at angles that differ by more than sitting does from standing.
"""

from __future__ import annotations

import numpy as np

from workbench_plugins.shared.windows import WindowTable

_VIGOUR = ": size log deviation"
_MOVING_G = 0.1
_ENOUGH_MOVING = 10  # windows
_WEIGHT = 1.2  # against all other features, whose variances add up to one
_SMALL_TILT_G = 0.05


def upright(windows: WindowTable) -> np.ndarray:
    """By (accelerometer, axis): gravity during movement, or at all times if there is none."""
    found = [np.median(g[moving] if moving.any() else g, axis=0) for g, moving in _sensors(windows)]
    return np.reshape(found, (-1, 3))


def tilts(windows: WindowTable, usual: np.ndarray) -> np.ndarray:
    """Four features an accelerometer. `usual` serves recordings with too little movement."""
    columns = [np.empty((len(windows), 0))]
    for (gravity, moving), fallback in zip(_sensors(windows), usual, strict=True):
        tilt = gravity - fallback
        for rows in np.split(np.arange(len(tilt)), np.flatnonzero(np.diff(windows.recording)) + 1):
            if moving[rows].sum() >= _ENOUGH_MOVING:
                tilt[rows] = gravity[rows] - np.median(gravity[rows[moving[rows]]], axis=0)
        tilt = tilt.clip(-2, 2)  # gravity cannot change by more
        size = np.log(np.linalg.norm(tilt, axis=1) + _SMALL_TILT_G) / 2
        columns.append(np.c_[tilt, size] * _WEIGHT / np.sqrt(len(usual)))
    return np.hstack(columns).astype(np.float32)


def _sensors(windows: WindowTable) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each accelerometer's gravity and whether it moves. Only the activities preset has these."""
    found = []
    for name in (name for name in windows.names if name.endswith(_VIGOUR)):
        wanted = [*(f"{name.removesuffix(_VIGOUR)}: {axis} mean" for axis in "xyz"), name]
        if "acceleration" in name and set(wanted) <= set(windows.names):
            values = windows.columns(wanted)
            found.append((values[:, :3], values[:, 3] > np.log(_MOVING_G)))
    return found
