"""Rest, by a threshold on the energy of the rotation."""

from __future__ import annotations

import numpy as np

from workbench_plugins.foot_motion.filters import lengths, moving_rms
from workbench_plugins.foot_motion.motion import FootMotion

WINDOW_S = 1.0
REST_DEG_S = 15.0


def moving(motion: FootMotion, rest_deg_s: float = REST_DEG_S) -> np.ndarray:
    speed = lengths(np.nan_to_num(motion.gyro))
    return moving_rms(speed, WINDOW_S, motion.rate_hz) > np.radians(rest_deg_s)
