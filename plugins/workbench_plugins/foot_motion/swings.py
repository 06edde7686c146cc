"""Swings in the sagittal rate.

A step turns the foot three times: toes down as the heel rises, toes up through the swing, and toes
down again as the sole meets the ground. The swing's ends lie on the flanks between these lobes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from workbench.plugin import runs_of
from workbench_plugins.foot_motion.filters import lengths, moving_rms, smoothed

_SMOOTH_S = 0.03
_LEAST_TURN = np.radians(5)
_LEAST_SHARE = 0.1  # of the largest swing nearby
_NEARBY_S = 2.0
_LOBE_FLOOR = 0.05  # of the rate's RMS nearby, so that a lobe does not run on through a stance
_SHORTEST_SWING_S, _LONGEST_SWING_S = 0.12, 2.0
_SHORTEST_STANCE_S = 0.15
_FLANK_S = 0.15  # how far from a swing's lobe the troughs beside it can be
# How far down each flank, from the swing's lobe to the trough, the edge lies.
_LIFT_DEPTH = 0.6
_LANDING_DEPTH = 0.6
_STANCE_QUIET = 0.35


class Swing(NamedTuple):
    lift: float  # in samples, between them if need be
    landing: float
    turn: float  # radians, toes up
    share: float  # of the largest turn nearby
    push: float  # the trough before, over the swing's peak
    slap: float  # the trough after, likewise
    sideways: float  # the net turn about the other axes, in radians


def find_swings(gyro: np.ndarray, rate_hz: float) -> list[Swing]:
    """From finite readings in the foot frame."""
    rate = smoothed(gyro[:, 0], _SMOOTH_S, rate_hz)
    sharp = smoothed(gyro[:, 0], 0.02, rate_hz)
    angles = np.cumsum(np.r_[np.zeros((1, 3)), gyro], axis=0) / rate_hz
    lobes = runs_of(rate > _LOBE_FLOOR * moving_rms(rate, _NEARBY_S, rate_hz) + 0.02)
    lobes = _joined(lobes, angles[:, 0], rate_hz)
    turns = angles[lobes[:, 1]] - angles[lobes[:, 0]]
    lasting_s = np.diff(lobes)[:, 0] / rate_hz
    possible = (
        (turns[:, 0] >= _LEAST_TURN)
        & (lasting_s >= _SHORTEST_SWING_S)
        & (lasting_s <= _LONGEST_SWING_S)
    )
    lobes, turns = lobes[possible], turns[possible]
    shares = turns[:, 0] / _largest_nearby(turns[:, 0], lobes[:, 0] / rate_hz)
    speed = moving_rms(lengths(smoothed(gyro, _SMOOTH_S, rate_hz)), 0.06, rate_hz)
    reach = round(_FLANK_S * rate_hz)
    swings: list[Swing] = []
    last = (0, 0)
    for (first, stop), turn, share in zip(lobes.tolist(), turns, shares.tolist(), strict=True):
        if share < _LEAST_SHARE:
            continue
        peak = float(rate[first:stop].max())
        before, push = _down_flank(sharp[max(0, first - reach) : first + 2][::-1], _LIFT_DEPTH)
        after, slap = _down_flank(sharp[stop - 2 : stop + reach], _LANDING_DEPTH)
        swing = Swing(
            first + 1 - before,
            stop - 2 + after,
            float(turn[0]),
            share,
            push / peak,
            slap / peak,
            float(np.hypot(*turn[1:])),
        )
        if swings and not _stands_between(swings[-1], swing, speed, last, (first, stop), rate_hz):
            # The lesser lobe is a rebound, or the heel sinking after a landing on the toes.
            if swing.turn < 2 * swings[-1].turn:
                continue
            swings.pop()
        swings.append(swing)
        last = (first, stop)
    return swings


def _joined(lobes: np.ndarray, pitch: np.ndarray, rate_hz: float) -> np.ndarray:
    """Lobes with only a brief hesitation between them are one swing."""
    if not len(lobes):
        return lobes
    ends, starts = lobes[:-1, 1], lobes[1:, 0]
    solid = np.diff(pitch[lobes])[:, 0] > _LEAST_TURN / 2
    hesitation = (
        (starts - ends < 0.1 * rate_hz)
        & (pitch[ends] - pitch[starts] < _LEAST_TURN / 5)
        & solid[:-1]
        & solid[1:]
    )
    return np.c_[lobes[np.r_[True, ~hesitation], 0], lobes[np.r_[~hesitation, True], 1]]


def _largest_nearby(values: np.ndarray, times_s: np.ndarray) -> np.ndarray:
    firsts, stops = (np.searchsorted(times_s, times_s + s) for s in (-_NEARBY_S, _NEARBY_S))
    return np.array([values[first:stop].max() for first, stop in zip(firsts, stops, strict=True)])


def _down_flank(outward: np.ndarray, depth: float) -> tuple[float, float]:
    """How many samples out the rate has fallen by `depth` of the trough, and the trough's size."""
    level = depth * min(float(outward.min()), 0.0)
    if level == 0:
        return 1.5 if len(outward) > 2 else len(outward) - 1.0, 0.0
    index = int(np.argmax(outward <= level))
    back = (level - outward[index]) / (outward[index - 1] - outward[index]) if index else 0.0
    return index - float(back), -level / depth


def _stands_between(
    one: Swing,
    other: Swing,
    speed: np.ndarray,
    first: tuple[int, int],
    second: tuple[int, int],
    rate_hz: float,
) -> bool:
    if other.lift - one.landing < _SHORTEST_STANCE_S * rate_hz:
        return False
    slower_peak = min(speed[slice(*first)].max(), speed[slice(*second)].max())
    between = speed[int(one.landing) : int(other.lift) + 1]
    return bool(between.min() < _STANCE_QUIET * slower_peak)
