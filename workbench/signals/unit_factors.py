"""Factors from a motion sensor's units to rad/s and g.

A unit's text is often missing, and sometimes wrong. Gravity then tells an accelerometer's unit.
A gyroscope's readings tell its unit only if it is known how fast the limb can turn, so
`stated_factor` holds for any sensor, and a hand and a foot each add what is known of them.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from workbench.model.signal import Signal
from workbench.signals.filters import lengths, moving_mean, smoothed

_DEGREE = np.pi / 180
_STANDARD_GRAVITY = 9.80665
_SATURATED = 40.0  # rad/s; gyroscopes saturate at about 35
_FASTEST_FOOT = 30.0  # rad/s, beyond a sprinter's; the slowest shuffle exceeds it in deg/s
_WALKING_PEAK = 7.0  # rad/s
_PROBES, _BLOCK = 20_000, 500_000  # rows


def stated_factor(unit: str) -> float | None:
    """To rad/s, if the text names a unit of angular rate."""
    unit = unit.lower()
    if re.search("deg|dps|°|º", unit):
        return _DEGREE / (1000 if unit.startswith("m") else 1)
    return 1.0 if "rad" in unit else {"rpm": 6 * _DEGREE}.get(unit)


def one_g(gravity: float) -> float | None:
    """1 g in the unit in which gravity reads about this much: g, m/s² or mg."""
    # A runner's quietest moments are well above 1 g.
    return next((g for g in (1.0, _STANDARD_GRAVITY, 1000.0) if 0.7 < gravity / g < 2), None)


def sensor_factor(signal: Signal, columns: Sequence[int]) -> float:
    """For a sensor worn anywhere. It is 1 where nothing tells the unit, and for other kinds."""
    channel = signal.channels[columns[0]]
    unit = channel.unit.lower()
    if channel.kind == "angular_rate":
        return stated_factor(unit) or 1.0
    if channel.kind != "acceleration":
        return 1.0
    if length := re.search("([mc]?)m/s", unit):
        return {"m": 1e-3, "c": 1e-2, "": 1.0}[length[1]] / _STANDARD_GRAVITY
    if len(columns) != 3 or unit == "g":
        return 1.0
    probes = signal.values[:: len(signal.times) // _PROBES + 1][:, list(columns)]
    sizes = np.linalg.norm(probes[np.isfinite(probes).all(axis=1)], axis=1)
    return 1 / (one_g(float(np.median(sizes))) or 1.0) if len(sizes) else 1.0


def hand_gyro_factor(signal: Signal, columns: Sequence[int]) -> float:
    """Without a unit, readings that are too high for rad/s are taken for deg/s."""
    if stated := stated_factor(signal.channels[columns[0]].unit):
        return stated
    high = 0
    for first in range(0, len(signal.times), _BLOCK):
        rates = signal.values[first : first + _BLOCK, list(columns)]
        offset = np.median(np.nan_to_num(rates[:: len(rates) // _PROBES + 1]), axis=0)
        high += int(np.count_nonzero(np.abs(rates - offset) > _SATURATED))
    more_than_a_glitch = high > 0.2 * signal.rate_hz
    return _DEGREE if more_than_a_glitch else 1.0


def foot_gyro_factor(
    gyro: np.ndarray, unit: str, acc_g: np.ndarray | None, rate_hz: float
) -> float:
    """The text counts unless it would make the foot faster than any foot is."""
    smooth = smoothed(gyro, 0.05, rate_hz)
    speed = lengths(smooth)
    # Among the fast samples only, so that hours of rest around a few steps do not count.
    fast = speed >= 0.25 * np.quantile(speed, 1 - min(0.01, 0.5 * rate_hz / len(speed)))
    peak = float(np.quantile(speed[fast], 0.95))
    stated = stated_factor(unit)
    if stated and peak * max(stated, _DEGREE) < _FASTEST_FOOT:  # large mdps pass for raw counts
        return stated
    if peak * _DEGREE >= _FASTEST_FOOT:  # a converter's raw counts
        return _WALKING_PEAK / peak
    if peak >= _FASTEST_FOOT:
        return _DEGREE
    # What is left is movement in rad/s, or standing in deg/s.
    if acc_g is not None:
        shaking_g = lengths(acc_g - moving_mean(acc_g, 1.0, rate_hz))[fast].mean()
        return _DEGREE if shaking_g < 0.03 * speed[fast].mean() else 1.0
    # Taking steps for standing would cost far more than the reverse, so noise must prevail.
    return _DEGREE if (gyro - smooth).var(axis=0).sum() > smooth.var(axis=0).sum() else 1.0


def foot_acc_factor(acc: np.ndarray, rate_hz: float) -> float | None:
    """Gravity is the yardstick, whatever the text says. None if the device has removed it."""
    unrest = moving_mean(lengths(acc - moving_mean(acc, 0.2, rate_hz)), 0.1, rate_hz)
    size = lengths(acc)
    gravity = float(np.median(size[unrest <= np.quantile(unrest, 0.2)]))
    if gravity <= 0.25 * size.mean():
        return None
    return 1 / (one_g(gravity) or gravity)
