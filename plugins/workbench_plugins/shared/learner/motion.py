"""What an IMU shows wherever it is worn: its axes, and sizes that do not depend on them."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from workbench.signals.filters import blurred, lengths

RATE_HZ = 50.0  # the least; human movement has little above half of it
_POSTURE_S, _TURN_S = 0.6, 0.4
_MOVING_G = 0.08  # the spread that walking exceeds and fidgeting does not

Part = Literal["acceleration", "rotation", "axes"]


class Column(NamedTuple):
    needs: tuple[Part, ...]
    odd: bool = False  # its sign changes in a mirror, if the axes are the body's


_AXES = (False, False, True)  # up, forward, sideways
COLUMNS = (
    *(Column(("acceleration", "axes"), odd) for odd in _AXES),
    Column(("acceleration",)),  # upward
    Column(("acceleration",)),  # level
    Column(("acceleration",)),  # jolts
    Column(("acceleration",)),  # lean
    *(Column(("rotation", "axes"), not odd) for odd in _AXES),
    Column(("acceleration", "rotation"), odd=True),  # turning left
    Column(("acceleration", "rotation")),  # turning either way
    Column(("acceleration", "rotation")),  # tilting
)
WITHOUT_GYROSCOPE = 7
TRIPLES = (0, WITHOUT_GYROSCOPE)  # where the axes start


def derived(
    acc: np.ndarray, gyro: np.ndarray | None, upright: np.ndarray, rate_hz: float
) -> np.ndarray:
    """The `COLUMNS`, from values without gaps. `upright` is zero if gravity was taken out."""

    def smooth(values: np.ndarray, seconds: float) -> np.ndarray:
        return blurred(values, 2 * round(seconds * rate_hz / 2) + 1, passes=2)

    up = smooth(acc, _POSTURE_S) if upright.any() else np.zeros_like(acc)
    up /= lengths(up)[:, None] + 1e-9
    upward = np.einsum("ij,ij->i", acc, up)
    columns = [
        acc - upright,
        upward,
        lengths(acc - upward[:, None] * up),
        lengths(acc - smooth(acc, 0.08)),
        lengths(up - upright),
    ]
    if gyro is not None:
        turning = np.einsum("ij,ij->i", gyro, up)
        tilting = lengths(gyro - turning[:, None] * up)
        columns += [gyro, turning, np.abs(smooth(turning, _TURN_S)), tilting]
    return np.column_stack(columns)


def in_motion(glimpses: np.ndarray) -> np.ndarray:
    """Those of the accelerations, by (glimpse, sample, axis), in which someone moves about."""
    spread = np.linalg.norm(glimpses, axis=2).std(axis=1)
    return glimpses[spread > _MOVING_G * np.linalg.norm(glimpses.mean(axis=1), axis=1)]


def upright_of(moving: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Where gravity points while this person moves about, or the `usual` if they never do."""
    if not len(moving) or not usual.any():
        return usual
    return unit_length(np.median(moving.mean(axis=1), axis=0))


def body_axes(moving: np.ndarray, upright: np.ndarray) -> np.ndarray:
    """Columns for up, forward and sideways, from walking.

    The body vaults over the standing leg: it speeds up forward while its upward acceleration
    rises. Sideways sway has half that rhythm, and averages out.
    """
    centred = moving - moving.mean(axis=1, keepdims=True)
    rising = blurred(np.gradient(centred @ upright, axis=1).T, 7, passes=2).T
    forward = np.einsum("gs,gsa->a", rising, centred)
    forward = forward - (forward @ upright) * upright
    if not forward.any():  # with no steps, any direction will do
        forward = np.cross(upright, np.eye(3)[np.abs(upright).argmin()])
    forward = unit_length(forward)
    return np.column_stack([upright, forward, np.cross(upright, forward)])


def unit_length(vector: np.ndarray) -> np.ndarray:
    return vector / (np.linalg.norm(vector) + 1e-12)
