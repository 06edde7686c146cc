"""What the network sees of a frame: the signals around it, and how lively the foot is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.spatial.transform import Rotation

from workbench_plugins.hhmm.feet import Foot


def _both_ways(*lags: int) -> np.ndarray:
    return np.array(sorted({*lags, *(-lag for lag in lags)}), np.float32)


# In frames. The further away, the more a signal is smoothed before it is sampled.
_NEAR = _both_ways(0, 2, 4, 7, 10)
_FAR = _both_ways(15, 22, 30, 40, 52, 66)
_LIVELY = _both_ways(0, 40, 80, 120, 160, 200, 240)
_NEAR_SIGMA, _FAR_SIGMA, _LIVELY_WIDTH = 1.0, 3.5, 45
WIDTH = 6 * (len(_NEAR) + len(_FAR)) + 2 * len(_LIVELY)

# How far other people and sensors may differ from the labelled ones.
_TEMPO, _AMPLITUDE, _TILT_RAD, _WITHOUT_ACC, _ONE_AXIS = 1.3, 1.4, 0.15, 0.25, 0.2
_MARGIN = int(_LIVELY.max() * _TEMPO) + 1


class Context:
    """The smoothed signals of several feet, end to end, from which rows of features are cut."""

    def __init__(self, feet: Sequence[Foot]) -> None:
        padded = [np.pad(foot.imu, ((_MARGIN, _MARGIN), (0, 0)), "edge") for foot in feet]
        lengths = np.array([len(imu) for imu in padded])
        self.offsets = lengths.cumsum() - lengths + _MARGIN  # where each foot's first frame is
        imu = np.concatenate(padded)
        self._near = gaussian_filter1d(imu, _NEAR_SIGMA, axis=0)
        self._far = gaussian_filter1d(imu, _FAR_SIGMA, axis=0)
        turning = np.c_[np.abs(imu[:, 0]), np.hypot(imu[:, 1], imu[:, 2])]
        self._lively = uniform_filter1d(turning, _LIVELY_WIDTH, axis=0)

    def features(self, frames: np.ndarray) -> np.ndarray:
        return _row(*self._around(frames, np.ones((1, 1), np.float32)))

    def varied_features(self, frames: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """As if each frame came from another tempo, vigour and mounting."""
        count = len(frames)

        def factors(most: float, *shape: int) -> np.ndarray:
            return (most ** random.uniform(-1, 1, (count, *shape))).astype(np.float32)

        vectors, lively = self._around(frames, factors(_TEMPO, 1))
        turn = Rotation.from_rotvec(random.normal(0, _TILT_RAD, (count, 3))).as_matrix()
        vigour = factors(_AMPLITUDE, 1, 1)
        change = np.zeros((count, 6, 6), np.float32)
        change[:, :3, :3] = turn * vigour * factors(1.2, 1, 3)
        change[:, 3:, 3:] = turn * factors(1.1, 1, 3)
        # With a gyroscope alone, the other two axes have no known sign, and may be absent.
        bare = np.flatnonzero(random.random(count) < _WITHOUT_ACC)
        present = random.random((len(bare), 1, 1)) > _ONE_AXIS
        change[bare, 3:] = 0
        change[bare, :, 1:3] *= random.choice([-1, 1], (len(bare), 1, 2)) * present
        lively[bare, :, 1:] *= present
        return _row(vectors @ change, lively * vigour)

    def _around(self, frames: np.ndarray, tempo: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        def at(signal: np.ndarray, lags: np.ndarray) -> np.ndarray:
            return signal.take(frames[:, None] + np.rint(lags * tempo).astype(int), axis=0)

        vectors = np.concatenate([at(self._near, _NEAR), at(self._far, _FAR)], axis=1)
        return vectors, at(self._lively, _LIVELY)


def _row(vectors: np.ndarray, lively: np.ndarray) -> np.ndarray:
    row = np.hstack([vectors.reshape(len(vectors), -1), lively.reshape(len(lively), -1)])
    # Fixed scaling keeps old weights valid for a warm start. It tames impacts, not shuffles.
    return np.arcsinh(2 * row) / 2
