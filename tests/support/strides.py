"""Made-up walks for the overlay: a swing of 0.4 s at each whole second from 2 s on."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from builders import add_run, bout
from workbench.model.files import SensorFile
from workbench.plugin import Channel, Signal
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest
from workbench.project.lookup import find_recording

STEPS, SECONDS = 12, 16.0


def add_walk(workspace, name, subject="s1", seed=0, gain=1.0, gap=None):
    """Each foot's gyroscope is mounted at random."""
    random, times = np.random.default_rng(seed), np.arange(round(SECONDS * 100) + 1) / 100
    bumps = ((0.0, 0.05, -1.0), (0.22, 0.08, 1.0), (0.43, 0.03, -0.8))
    pitch = sum(
        height * np.exp(-(((times - 2 - step - at_s) / width_s) ** 2))
        for step in range(STEPS)
        for at_s, width_s, height in bumps
    )
    feet = [
        np.outer(pitch, Rotation.from_quat(random.normal(size=4)).apply([1, 0, 0])) for _ in "lr"
    ]
    values = gain * (np.hstack(feet) + random.normal(0, 0.02, (len(times), 6)))
    channels = tuple(
        Channel(f"{side} {axis}", "rad/s", "angular_rate", side)
        for side in ("left", "right")
        for axis in "xyz"
    )
    kept = (times < gap[0]) | (times > gap[1]) if gap else times >= 0
    content = SensorFile((Signal("", times[kept], values[kept], channels, 100.0),), len(times))
    import_files(workspace, [ImportRequest(Path("imu"), name, subject, content=content)])
    return find_recording(workspace, name)


def suggest_walk(workspace, recording, moved=None, missed=None, **more):
    """On the left foot, boundaries are `moved` from one time to another, and one swing `missed`."""
    moved, items = moved or {}, bout("left", steps=STEPS, end_s=SECONDS)
    if missed:
        at = next(i for i, item in enumerate(items) if item[1::2][:2] == (missed, "swing"))
        items[at - 1 : at + 2] = [items[at - 1]._replace(end_s=items[at + 1].end_s)]
    items = [
        i._replace(start_s=moved.get(i.start_s, i.start_s), end_s=moved.get(i.end_s, i.end_s))
        for i in items
    ]
    add_run(workspace, recording, items + bout("right", steps=STEPS, end_s=SECONDS), **more)


def two_walks(workspace):
    """48 swings, of which the left one at 5 s in 'second' lands 100 ms late."""
    first, second = add_walk(workspace, "first"), add_walk(workspace, "second", "s2", 1, gain=57)
    suggest_walk(workspace, first)
    suggest_walk(workspace, second, {5.4: 5.5})
    return first, second
