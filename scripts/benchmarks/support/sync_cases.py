"""Real signals, given known clock errors, for the benchmark of automatic alignment."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from benchmarks.support.studies import (
    data_set,
    read_study,
)
from workbench.formats.labels.label_table import is_label_table
from workbench.model.clock import Clock
from workbench.model.files import SensorFile
from workbench.model.signal import SIDES, Kind, Signal, find_channels
from workbench.project.importing.inspecting import read_file
from workbench.project.importing.staging import study_requests

INERTIAL: tuple[Kind, ...] = ("acceleration", "angular_rate")
_RATES_HZ = (30.0, 50.0, 60.0, 102.4, 128.0, 200.0)


class Sample(NamedTuple):
    subject: str
    recording: str
    signal: Signal

    @property
    def held_out(self) -> bool:
        """The method was tuned on the people with odd numbers."""
        return int(self.subject[1:]) % 2 == 0


def samples_of(study: str) -> list[Sample]:
    samples = []
    for request in study_requests(data_set(study) / "study.csv"):
        if not is_label_table(request.path):
            content = read_file(request.path, request.options)
            assert isinstance(content, SensorFile)
            samples.append(Sample(request.subject, request.recording, content.signals[0]))
    return samples


def backs_and_feet() -> list[tuple[Sample, Signal]]:
    """Each trial's lower back and, in turn, its left or its right foot, on one clock."""
    backs = {data.name: data for data in read_study(data_set("back-imu-walks"))}
    return [
        (Sample(data.subject, data.name, backs[data.name].signals[0]), data.signals[index % 2])
        for index, data in enumerate(read_study(data_set("foot-imu-walks")))
    ]


def phones_and_watches() -> list[tuple[Signal, Signal]]:
    """Each person's first test, by the two devices' own dates, which may differ somewhat."""
    pairs = []
    for path in sorted(data_set("up-and-go").glob("*/*_01_sp.csv")):
        phone, watch = (read_file(p) for p in (path, path.with_name(path.name.replace("sp", "sw"))))
        assert isinstance(phone, SensorFile) and isinstance(watch, SensorFile)
        later_s, wrist = (watch.epoch_s or 0) - (phone.epoch_s or 0), watch.signals[0]
        pairs.append((phone.signals[0], replace(wrist, times=wrist.times + later_s)))
    return pairs


def simulated_shank(foot: Signal, back: Signal) -> Signal:
    """The foot's swing and a trace of its shocks, mixed with the trunk's movement."""
    times = np.arange(max(foot.times[0], back.times[0]), min(foot.times[-1], back.times[-1]), 0.01)
    foot, back = only(foot, *INERTIAL), only(back, *INERTIAL)
    low, high = (
        np.column_stack([np.interp(times, s.times, np.nan_to_num(c)) for c in s.values.T])
        for s in (foot, back)
    )
    swing, high = gaussian_filter1d(low, 6, axis=0), high - high.mean(axis=0)
    sizes = [part.std(axis=0).reshape(2, 3).sum(axis=1).repeat(3) for part in (swing, high)]
    values = swing + 0.2 * (low - swing) + high * sizes[0] / sizes[1]
    return replace(foot, times=times, values=values, rate_hz=100.0)


def only(signal: Signal, *kinds: Kind, side: str | None = None) -> Signal:
    channels = enumerate(signal.channels)
    return signal.columns([i for i, c in channels if c.kind in kinds and side in (None, c.side)])


def wrong_clock(rng: np.random.Generator, first_s: float, last_s: float) -> Clock:
    """From a faulty device's time to the true one: up to 60 s of offset, and 3% of drift."""
    offset_s, scale = rng.uniform(-60, 60), 1 + rng.uniform(-0.03, 0.03)
    return Clock(tuple(((t - offset_s) / scale, t) for t in (first_s, last_s)))


def as_recorded(signal: Signal, clock: Clock, rng: np.random.Generator, noise: float) -> Signal:
    """What a device with that clock, another rate, turned axes and other units would record.

    The noise is a share of each sensor's deviation.
    """
    rate_hz = float(rng.choice([rate for rate in _RATES_HZ if rate != round(signal.rate_hz, 1)]))
    times = np.arange(clock.anchors[0][0], clock.anchors[-1][0], 1 / rate_hz)
    true_times, columns = clock.to_timeline(times), []
    for column in signal.values.T:
        known = np.isfinite(column)
        columns.append(np.interp(true_times, signal.times[known], column[known], np.nan, np.nan))
    values = np.column_stack(columns)
    for side in SIDES:
        turn = Rotation.random(random_state=rng).as_matrix()
        for kind in (*INERTIAL, "pressure"):
            if chosen := find_channels(signal.channels, kind, side):
                part = values[:, chosen] @ turn if kind in INERTIAL else values[:, chosen]
                spread = np.nanstd(
                    part, axis=0
                )  # an insole's total has another unit than its cells
                part += rng.normal(
                    0, noise * (spread.mean() if kind in INERTIAL else spread), part.shape
                )
                values[:, chosen] = part * rng.choice([1, 1 / 9.81, 57.3])
    return replace(signal, times=times, values=values, rate_hz=rate_hz)


def error_at_ends_s(found: Clock | None, true: Clock) -> float:
    if found is None:
        return np.inf
    return max(abs(found.to_timeline(own) - t) for own, t in (true.anchors[0], true.anchors[-1]))
