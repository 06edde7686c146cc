"""Which way round the sagittal axis is a swing, and which way is forward."""

from __future__ import annotations

import numpy as np

from workbench.plugin import runs_of
from workbench_plugins.foot_motion.filters import moving_mean

_TINY = 1e-12


def since_flat(rate: np.ndarray, flat: np.ndarray, rate_hz: float) -> np.ndarray:
    """The integral of a rate, held to zero whenever the foot stands flat."""
    total = np.cumsum(rate, dtype=float) / rate_hz
    anchors = np.flatnonzero(flat)
    free = total - moving_mean(total, 2.0, rate_hz)
    if not len(anchors):
        return free
    held = total - np.interp(np.arange(len(total)), anchors, total[anchors])
    return np.where(moving_mean(flat, 3.0, rate_hz) > 0, held, free)


def forward_sign(pitch: np.ndarray, along: np.ndarray, up: np.ndarray, rate_hz: float) -> float:
    """The sign of `along` that points to the end of the foot which a positive pitch raises.

    Only with that sign does the acceleration, turned level, average out to gravity.
    """

    def imbalance(sign: float) -> float:
        ahead, upward = _levelled(pitch, sign * along, up)
        means = moving_mean(moving_mean(np.c_[ahead, upward - 1], 1.5, rate_hz), 1.5, rate_hz)
        return float(np.square(means).sum())

    return min((1.0, -1.0), key=imbalance)


def swing_votes(
    rate: np.ndarray,
    flat: np.ndarray,
    acc: tuple[np.ndarray, np.ndarray] | None,
    rate_hz: float,
) -> dict[str, float]:
    """From -1 to 1 for each cue: whether `rate` is positive in swing.

    `acc` is the acceleration along the foot, with `forward_sign` applied, and upward.
    """
    pitch = since_flat(rate, flat, rate_hz)
    # No single movement, such as crossing the legs, may outvote the steps.
    bounded = np.clip(pitch, -1.2, 1.2)
    moves = np.array([run for run in runs_of(~flat) if 0.2 < (run[1] - run[0]) / rate_hz < 2.5])
    votes = {
        "the heel rises further than the toes": _balance(-bounded * abs(bounded)),
        "the swing is the largest turn in one go": _balance(_lobes(rate, rate_hz) ** 3),
    }
    if len(moves):
        early = moves[:, 0] + (moves[:, 1] - moves[:, 0]) // 4
        votes["the heel leaves the ground first"] = _balance(-bounded[early])
    if len(moves) and acc is not None:
        speed = since_flat(_levelled(pitch, *acc)[0], flat, rate_hz)
        travelled = np.r_[0, np.cumsum(speed)][moves]
        votes["the foot travels towards its toes"] = _balance(np.diff(travelled))
    return votes


def _levelled(
    pitch: np.ndarray, along: np.ndarray, up: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    cos, sin = np.cos(pitch), np.sin(pitch)
    return along * cos - up * sin, along * sin + up * cos


def _lobes(rate: np.ndarray, rate_hz: float) -> np.ndarray:
    """The signed angle of each spell of turning one way."""
    way = np.sign(rate) * (abs(rate) > 0.15 * np.quantile(abs(rate), 0.99))
    starts = np.r_[0, np.flatnonzero(np.diff(way)) + 1]
    return np.clip(np.add.reduceat(rate * abs(way), starts) / rate_hz, -2.5, 2.5)


def _balance(values: np.ndarray) -> float:
    return float(values.sum() / (abs(values).sum() + _TINY))
