"""The figure's proportions and the geometry of its joints.

The body moves in one plane. A point is a complex number in metres, forward + 1j * up, so that
multiplying by `exp(1j * angle)` turns it: toes up, or a hanging limb forward.
"""

from __future__ import annotations

import numpy as np

THIGH_M = SHANK_M = 0.43
TRUNK_M = 0.50
UPPER_ARM_M, FOREARM_M = 0.28, 0.27
ANKLE_HEIGHT_M = 0.08
STANDING_HIP_M = ANKLE_HEIGHT_M + 0.993 * (THIGH_M + SHANK_M)

# Along the sole, from the point under the ankle.
HEEL_M, BALL_M, TOE_M = -0.06, 0.12, 0.17


def ankle_over(footprint: np.ndarray, pitch: np.ndarray, airborne: np.ndarray) -> np.ndarray:
    """Where the ankle is when the foot rocks on its heel (toes up) or on its toes.

    In the air the pivot passes gradually from one to the other, or the ankle would jerk.
    """
    on_heel = 0.5 + 0.5 * pitch / np.hypot(pitch, 0.45 * airborne + 1e-9)
    pivot = TOE_M + (HEEL_M - TOE_M) * on_heel
    return footprint + pivot + (1j * ANKLE_HEIGHT_M - pivot) * np.exp(1j * pitch)


def knee_between(hip: np.ndarray, ankle: np.ndarray) -> np.ndarray:
    leg = ankle - hip
    bulge = np.sqrt(np.maximum(THIGH_M**2 - np.abs(leg / 2) ** 2, 0.0))
    return hip + leg / 2 + 1j * bulge * leg / np.abs(leg)


def hanging(length_m: float, angle: np.ndarray) -> np.ndarray:
    """A limb segment swung forward from straight down."""
    return -1j * length_m * np.exp(1j * angle)
