"""Made-up recordings in which two movements recur at several tempos."""

import numpy as np

from workbench.plugin import Channel, Signal

# The name, the start and the length, in units of the first one's length.
PLAN = (
    ("curl", 2, 1.0),
    ("press", 5, 1.0),
    ("curl", 8, 0.7),
    ("press", 11, 1.3),
    ("curl", 14.5, 1.5),
    ("curl", 18, 1.0),
)
GYRO = tuple(Channel(f"gyr_{axis}", "deg/s", "angular_rate") for axis in "xyz")


def repetitions(unit_s=1.0, rate_hz=50.0, channels=GYRO, plan=PLAN, seed=0):
    times = np.arange(round(21 * unit_s * rate_hz)) / rate_hz
    values = np.random.default_rng(seed).normal(0, 2, (len(times), 3))
    for name, start, length in plan:
        done = ((times / unit_s - start) / length).clip(0, 1)[:, None]
        cycles, peaks = (
            ([1, 2, 0.5], [200, 60, 40]) if name == "curl" else ([2, 0.5, 1], [-50, 90, 180])
        )
        values += np.sin(2 * np.pi * done * cycles) * np.sin(np.pi * done) ** 0.5 * peaks
    return Signal("wrist", times, values[:, : len(channels)].astype(np.float32), channels, rate_hz)


def planned(name=None, unit_s=1.0):
    return [(a * unit_s, (a + b) * unit_s, n) for n, a, b in PLAN if name in (None, n)]


def are_at(found, wanted, within_s=0.12):
    """Whether suggestions have these rows' names, and about their starts and ends."""
    return [item.label for item in found] == [row[2] for row in wanted] and np.allclose(
        [item[1:3] for item in found], [row[:2] for row in wanted], atol=within_s, rtol=0
    )
