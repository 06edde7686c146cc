"""Which of the examples' sensors a recording can be searched with, and what is wrong with them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from workbench.plugin import Job, RecordingData, WorkbenchError, runs_of
from workbench_plugins.shared.windows.sensors import Sensor, sensors_of
from workbench_plugins.similar.examples import Example

_MOST_PROBES = 200_000
_LONG_SHARE, _LONG_S = 0.1, 5.0  # a silence must be both, to be worth a note
_MOTION = ("acceleration", "angular_rate")  # these never read the same twice for long


def usable_sensors(
    data: RecordingData, examples: Sequence[Example], channels: str, job: Job
) -> tuple[dict[str, Sensor], str]:
    """Those that work, by name, and a reason to doubt every match if something is lacking."""
    here = {sensor.name: sensor for sensor in sensors_of(data, channels)}
    widths = {part.name: part.width for example in examples for part in example.parts}
    shared = {n: here[n] for n in widths if n in here and len(here[n].columns) == widths[n]}
    if not shared:
        raise WorkbenchError(
            f"'{data.name}' has none of the example's sensors: {_few(list(widths))}. Label an "
            "example in it, or correct the kinds and sides of its channels."
        )
    usable, dead, flat, silences_s = {}, [], [], {}
    for name, sensor in shared.items():
        silent_s, *varies = data.cached(
            f"similar health {name} {channels}", partial(_health, sensor)
        )
        if not any(varies):
            dead.append(name)
            continue
        usable[name] = sensor
        axes = zip(sensor.columns, varies, strict=True)
        flat += [sensor.signal.channels[column].name for column, moves in axes if not moves]
        if silent_s > max(_LONG_S, _LONG_SHARE * np.ptp(sensor.signal.times[[0, -1]])):
            silences_s[name] = silent_s
    if silences_s:
        job.note(
            f"Stuck or absent for {max(silences_s.values()):,.0f} s: {_few(list(silences_s))}. "
            "Matches may hide there."
        )
    faults = []
    if missing := [name for name in widths if name not in shared]:
        faults.append(f"no {_few(missing)} here")
    if dead or flat:
        faults.append(f"flat signal from {_few(dead + flat)}")
    if faults:
        job.note(f"The sensors are not as in the example: {'; '.join(faults)}.")
    return usable, faults[0] if faults else ""


def _health(sensor: Sensor) -> np.ndarray:
    """The longest time without a new reading, and then whether each axis varies."""
    every = len(sensor.signal.times) // _MOST_PROBES + 1
    times, values = (
        sensor.signal.times[::every],
        sensor.signal.values[::every, list(sensor.columns)],
    )
    silent = np.isnan(values[1:]).all(axis=1)
    if sensor.channel.kind in _MOTION:
        silent |= (values[1:] == values[:-1]).all(axis=1)
    runs = np.array(runs_of(silent), int).reshape(-1, 2)
    silent_s = max(np.diff(times[runs]).max(initial=0), np.diff(times).max(initial=0))
    return np.r_[silent_s, np.fmax.reduce(values) > np.fmin.reduce(values)]


def _few(names: list[str]) -> str:
    return ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
