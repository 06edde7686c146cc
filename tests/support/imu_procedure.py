"""A simulated sensor with known errors, laid on its faces and turned."""

import numpy as np

RATE_HZ = 50
BIAS, GAIN = np.array([0.05, -0.08, 0.03]), np.array([1.03, 0.96, 1.02])
GYRO_BIAS, GYRO_GAIN = np.array([1.5, -0.7, 0.4]), np.array([1.04, 0.97, 1.02])
FACES = np.kron(np.eye(3), [[1.0], [-1.0]])
NAMES = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]


def scattered(count=30, seed=0):
    directions = np.random.default_rng(seed).normal(size=(count, 3))
    return directions / np.linalg.norm(directions, axis=1)[:, None]


def procedure(directions=FACES, turns=False, bias=BIAS, skew=0.0, seed=0):
    """In g and deg/s. Each direction is held for 4 s. With `turns`, it is turned round on each."""
    random, parts = np.random.default_rng(seed), []
    for up in directions:
        still = np.tile([*up, 0, 0, 0], (4 * RATE_HZ, 1))
        turn = still.copy()
        turn[:, 3:] = np.outer(90 * (1 - np.cos(np.linspace(0, 2 * np.pi, 201)[:-1])), up)
        handling = random.normal(size=(RATE_HZ, 6)) * np.repeat([0.4, 40], 3)
        parts += [still, *([turn, still] if turns else []), handling]
    values = np.vstack(parts)
    values[:, 0] += skew * values[:, 1]
    noise = random.normal(size=values.shape) * np.repeat([0.004, 0.1], 3)
    return values * [*GAIN, *GYRO_GAIN] + [*bias, *GYRO_BIAS] + noise


def add(project, recording, values, names=NAMES):
    project.import_signal(values, recording, stream="imu", rate_hz=RATE_HZ, channels=names)
