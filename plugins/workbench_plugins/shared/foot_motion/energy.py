"""Rest, sitting and stance, by thresholds on the energy of the rotation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from workbench.plugin import runs_of
from workbench.signals.filters import lengths, moving_rms, smoothed
from workbench_plugins.shared.gait_labels import Protocol

WINDOW_S = 1.0
REST_DEG_S = 15.0
_STRIDE_S = 2.0
_PAUSE_S = 1.5  # longer than a slow foot stands flat
# The slowest turning in a stride over the fastest. Walking feet give up to 0.06, and a wrist, a
# thigh or the back 0.1 and more.
_FLAT = 0.08


def turning(gyro: np.ndarray, rate_hz: float, rest_deg_s: float = REST_DEG_S) -> np.ndarray:
    return moving_rms(lengths(np.nan_to_num(gyro)), WINDOW_S, rate_hz) > np.radians(rest_deg_s)


def stands_flat(
    parts: Sequence[np.ndarray], rate_hz: float, least_deg_s: float = 1.5 * REST_DEG_S
) -> bool | None:
    """Whether a gyroscope stops in every stride, as only a foot's does. None if it hardly moves.

    A quarter of the movement is enough, since the rest may be running or pedalling.
    """
    size, blocks = round(_STRIDE_S * rate_hz), []
    for gyro in parts:
        speed = lengths(smoothed(np.nan_to_num(gyro), 0.03, rate_hz))
        both = np.c_[moving_rms(speed, 0.12, rate_hz), moving_rms(speed, _PAUSE_S, rate_hz)]
        blocks.append(both[: len(both) // size * size].reshape(-1, size, 2))
    brief, lasting = np.concatenate(blocks).transpose(2, 0, 1)
    if len(brief) < 3:
        return None
    tops = brief.max(axis=1)
    busy = (tops > np.radians(least_deg_s)) & (lasting.min(axis=1) > 0.15 * tops)
    # Away from pauses, in which anything stands still.
    inner = 1 + np.flatnonzero(busy[:-2] & busy[1:-1] & busy[2:])
    if not len(inner):
        return None
    slowest = np.maximum(*(brief[at].min(axis=1) / tops[at] for at in (inner, inner + 1)))
    return bool(np.quantile(slowest, 0.25) < _FLAT)


def seated(times: np.ndarray, still: np.ndarray, protocol: Protocol) -> np.ndarray:
    """A gyroscope cannot tell sitting from standing. A task's longest stillness is the guess."""
    mask = np.zeros(len(times), bool)
    for start_s, end_s, choice in protocol.between(times[0], times[-1]):
        start, end = np.searchsorted(times, [start_s, end_s])
        if choice.sitting and len(spells := runs_of(still[start:end])):
            first, stop = start + spells[np.diff(spells).argmax()]
            mask[first:stop] = True
    return mask


def stands(rate: np.ndarray) -> bool:
    """Whether the foot stands between two strokes, as it does in walking. A pedal rocks on."""
    speed = abs(rate)
    return bool(np.mean(speed <= 0.1 * speed.max()) > 0.2)
