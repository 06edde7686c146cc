"""What the network sees of a frame: the signals around it, impacts, and how lively the foot is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from workbench.signals.filters import blurred
from workbench_plugins.hhmm.feet import FootSignals
from workbench_plugins.shared.learner.networks import noise


def _both_ways(*lags: int) -> np.ndarray:
    return np.array(sorted({*lags, *(-lag for lag in lags)}), np.float32)


# In frames. The further away, the more a signal is smoothed before it is sampled.
_NEAR = _both_ways(0, 2, 4, 7, 10)
_FAR = _both_ways(15, 22, 30, 40, 52, 66)
_IMPACT = _both_ways(0, 2, 4, 6, 9, 12, 16, 22, 30, 40)
_LIVELY = _both_ways(0, 40, 80, 120, 160, 200, 240)
_NEAR_SIGMA, _FAR_SIGMA, _IMPACT_SIGMA, _LIVELY_WIDTH = 1.0, 3.5, 1.5, 45

# How far other people and sensors may differ from the labelled ones: factors either way.
_TEMPO, _VIGOUR, _GYRO_AXIS, _ACC_AXIS, _RINGING = 1.6, 1.8, 1.2, 1.1, 2.0
_TILT_RAD, _NOISE = 0.15, 0.1  # standard deviations
_WITHOUT_ACC, _ONE_AXIS = 0.25, 0.2  # shares of all frames, and of those without acceleration
_MARGIN = int(_LIVELY.max() * _TEMPO) + 1


class NetworkInputs:
    """The smoothed signals of several feet, end to end, from which rows of features are cut."""

    def __init__(self, feet: Sequence[FootSignals]) -> None:
        padded = [np.pad(foot.imu, ((_MARGIN, _MARGIN), (0, 0)), "edge") for foot in feet]
        lengths = np.array([len(imu) for imu in padded])
        self.offsets = lengths.cumsum() - lengths + _MARGIN  # where each foot's first frame is
        imu = np.concatenate(padded)
        self._near = gaussian_filter1d(imu, _NEAR_SIGMA, axis=0)
        self._far = gaussian_filter1d(imu, _FAR_SIGMA, axis=0)
        ringing = (imu - gaussian_filter1d(imu, _IMPACT_SIGMA, axis=0)).reshape(-1, 2, 3)
        self._impact = 5 * gaussian_filter1d(np.linalg.norm(ringing, axis=2), _NEAR_SIGMA, axis=0)
        turning = np.c_[np.abs(imu[:, 0]), np.hypot(imu[:, 1], imu[:, 2])]
        self._lively = blurred(turning, _LIVELY_WIDTH)

    def features(self, frames: np.ndarray) -> np.ndarray:
        return _rows(*self._around(frames, np.ones((1, 1), np.float32)))

    def varied_features(self, frames: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """As if each frame came from another tempo, vigour, sensor and mounting."""
        count = len(frames)

        def factors(most: float, *shape: int) -> np.ndarray:
            return (most ** random.uniform(-1, 1, (count, *shape))).astype(np.float32)

        vectors, impact, lively = self._around(frames, factors(_TEMPO, 1))
        turn = Rotation.from_rotvec(random.normal(0, _TILT_RAD, (count, 3))).as_matrix()
        vigour = factors(_VIGOUR, 1, 1)
        change = np.zeros((count, 6, 6), np.float32)
        change[:, :3, :3] = turn * vigour * factors(_GYRO_AXIS, 1, 3)
        change[:, 3:, 3:] = turn * factors(_ACC_AXIS, 1, 3)
        change[:, :, 1:4] *= random.choice([-1, 1], (count, 1, 1))  # mirrored: turns go both ways
        # With a gyroscope alone, the other two axes have no known sign, and may be absent.
        bare = np.flatnonzero(random.random(count) < _WITHOUT_ACC)
        present = random.random((len(bare), 1, 1)) > _ONE_AXIS
        change[bare, 3:] = impact[bare, :, 1] = 0
        change[bare, :, 1:3] *= random.choice([-1, 1], (len(bare), 1, 2)) * present
        lively[bare, :, 1:] *= present
        rows = _rows(vectors @ change, impact * factors(_RINGING, 1, 1), lively * vigour)
        return rows + noise(rows.shape, _NOISE, random)

    def _around(self, frames: np.ndarray, tempo: np.ndarray) -> list[np.ndarray]:
        def at(signal: np.ndarray, lags: np.ndarray) -> np.ndarray:
            return signal.take(frames[:, None] + np.rint(lags * tempo).astype(int), axis=0)

        vectors = np.concatenate([at(self._near, _NEAR), at(self._far, _FAR)], axis=1)
        return [vectors, at(self._impact, _IMPACT), at(self._lively, _LIVELY)]


def _rows(vectors: np.ndarray, impact: np.ndarray, lively: np.ndarray) -> np.ndarray:
    # These two magnitudes show a step in a turn, which has little sagittal rotation.
    squares = vectors**2
    twisting = np.sqrt(squares[..., 1] + squares[..., 2])
    force = np.sqrt(squares[..., 3] + squares[..., 4] + squares[..., 5])
    beyond_gravity = 3 * np.abs(force - 1) * (force > 0)
    parts = (vectors, impact, lively, twisting, beyond_gravity)
    rows = np.hstack([part.reshape(len(part), -1) for part in parts])
    # Fixed scaling keeps old weights valid for a warm start. It tames impacts, not shuffles.
    return _arcsinh(2 * rows) / 2


def _arcsinh(values: np.ndarray) -> np.ndarray:
    """NumPy's own has no vector form on most processors, and takes five times as long."""
    sizes = values * values
    sizes += 1
    np.sqrt(sizes, out=sizes)
    sizes += np.abs(values)
    return np.copysign(np.log(sizes, out=sizes), values, out=sizes)
