"""Every place in a recording that is at all like an example."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

import numpy as np
from scipy.ndimage import minimum_filter1d

from workbench.plugin import Job
from workbench.signals.filters import blurred
from workbench_plugins.shared.windows.sensors import Sensor
from workbench_plugins.similar import warping
from workbench_plugins.similar.examples import Example, Part
from workbench_plugins.similar.frames import frames_of

MATCH = np.dtype(
    [
        ("example", int),
        ("start_s", float),
        ("end_s", float),
        ("shape", float),  # the correlation after warping
        ("tempo", float),  # this and the sizes are logarithms of ratios to the example
        ("size", float),  # in the kind of sensor where it differs most
        ("size_squared", float),  # the mean over the kinds
        ("tilt_deg", float),  # how differently gravity lies
        ("cut_at_start", bool),  # by a gap, or by the recording's end
        ("cut_at_end", bool),
    ]
)
LEAST_SHAPE = 0.5
_WEIGHTS = {"angular_rate": 2.0}  # turning repeats more faithfully than acceleration does
_WORTH_A_LOOK = 1.2  # a rough match's cost, which is about 2 - 2 * shape
_BLOCK_FRAMES, _BLOCK_SAMPLES = 20_000, 500_000
_OVERHANG_FRAMES = 3  # how far a match may reach beyond the data
_LEAST_GRAVITY_G = 0.6  # with less, the device has removed it
_STEADYING = np.arange(-2, 3)  # a label's end moves as the frames around it do


def matches_in(sensors: Mapping[str, Sensor], examples: Sequence[Example], job: Job) -> np.ndarray:
    """Rows of `MATCH`. They may overlap."""
    found = [np.empty(0, MATCH)]
    first_s = min(sensor.signal.times[0] for sensor in sensors.values())
    last_s = max(sensor.signal.times[-1] for sensor in sensors.values())
    fastest_hz = max(sensor.signal.rate_hz for sensor in sensors.values())
    rates = sorted({example.rate_hz for example in examples})
    for number, rate_hz in enumerate(rates):
        step = job.part(number, len(rates), "Looking for more like it")
        paced = {index: e for index, e in enumerate(examples) if e.rate_hz == rate_hz}
        margin = 2 * max(e.compared[1] - e.compared[0] for e in paced.values())
        size = max(4 * margin, min(_BLOCK_FRAMES, int(_BLOCK_SAMPLES * rate_hz / fastest_hz)))
        first, stop = math.floor(first_s * rate_hz), math.ceil(last_s * rate_hz) + 1
        for start in range(first, stop, size):
            step.progress((start - first) / (stop - first))
            end = min(start + size, stop)
            times = np.arange(start - margin, end + margin) / rate_hz
            framed = cache(partial(_frames_by_name, sensors, times))
            for index, example in paced.items():
                rows = _matches_of(example, sensors, framed, times)
                middles = (rows["start_s"] + rows["end_s"]) / 2 * rate_hz
                rows["example"] = index
                found.append(rows[(middles >= start) & (middles < end)])
    return np.concatenate(found)


def _frames_by_name(sensors: Mapping[str, Sensor], times: np.ndarray, name: str) -> np.ndarray:
    return frames_of(sensors[name], times)


def _matches_of(
    example: Example,
    sensors: Mapping[str, Sensor],
    framed: Callable[[str], np.ndarray],
    times: np.ndarray,
) -> np.ndarray:
    parts = [part for part in example.parts if part.name in sensors]
    if not parts:
        return np.empty(0, MATCH)
    kept = np.concatenate([[part in parts] * 2 * part.width for part in example.parts])
    own = np.ascontiguousarray(example.frames[:, kept])
    series = np.hstack([framed(p.name) * _factor(p, sensors[p.name]) for p in parts])
    series[np.isnan(series).any(axis=1)] = np.nan
    kinds = list(dict.fromkeys(part.group for part in parts))
    groups = np.concatenate([[kinds.index(part.group)] * 2 * part.width for part in parts])
    centred = np.concatenate([np.repeat([True, False], part.width) for part in parts])
    weights = np.array([_WEIGHTS.get(kind, 1.0) for kind in kinds])
    weights /= weights.sum()

    template = own[slice(*example.compared)]
    rough = partial(_running_standard, len(template), groups, centred, weights)
    costs, steps = warping.warped(rough(own)[slice(*example.compared)], rough(series))
    dips = costs == minimum_filter1d(costs, len(template) // 3 | 1)
    near_data = blurred(np.isfinite(series[:, 0]).astype(float), len(template) | 1) > 1e-3
    ends = np.flatnonzero(dips & near_data & (costs < _WORTH_A_LOOK))
    paths, correlations, sizes = warping.matches(
        template, series, ends, steps, groups, centred, weights
    )

    rows, places = np.zeros(len(ends), MATCH), _places(paths, example.marks)
    rows["start_s"], rows["end_s"] = (times[0] + places / example.rate_hz).T
    rows["shape"] = correlations @ weights
    stretch = (paths[:, -1] - paths[:, 0]) / (len(template) - 1)
    rows["tempo"] = np.log(
        stretch if example.is_point else np.diff(places)[:, 0] / np.ptp(example.marks)
    )
    logs = np.log(sizes).clip(-20, 20)
    rows["size"] = logs[np.arange(len(logs)), np.abs(logs).argmax(axis=1)]
    rows["size_squared"] = logs**2 @ weights
    rows["tilt_deg"] = _tilts(parts, template, series, paths)
    unknown = partial(_unknown_between, np.r_[0, np.isnan(series[:, 0]).cumsum()])
    starts, stops = places.T
    rows["cut_at_start"] = unknown(starts - 1, starts + 1) > 0
    rows["cut_at_end"] = unknown(stops - 1, stops + 1) > 0
    whole = unknown(starts, stops) <= _OVERHANG_FRAMES
    whole &= unknown(paths[:, 0], paths[:, -1]) < 0.6 * (paths[:, -1] - paths[:, 0])
    return rows[whole & (rows["shape"] >= LEAST_SHAPE)]


def _factor(part: Part, sensor: Sensor) -> np.float32:
    """Without a unit, the sensor's own factor is a guess that may differ between recordings."""
    is_alike = sensor.channel.unit == part.unit or sensor.channel.kind == "other"
    return np.float32(part.factor if is_alike else sensor.factor)


def _running_standard(
    width: int, groups: np.ndarray, centred: np.ndarray, weights: np.ndarray, frames: np.ndarray
) -> np.ndarray:
    """Each frame without the level and size of the `width` frames around it."""
    known = np.isfinite(frames[:, :1])
    values, share = np.nan_to_num(frames).astype(float), blurred(known * 1.0, width).clip(1e-6)
    levels = blurred(values, width) / share * centred
    members = groups[:, None] == np.arange(len(weights))
    powers = ((blurred(values**2, width) / share - levels**2) @ members).clip(1e-30)
    standard = (frames - levels) * np.sqrt(weights / powers)[:, groups]
    return np.ascontiguousarray(standard.clip(-10, 10), np.float32)


def _places(paths: np.ndarray, marks: tuple[float, float]) -> np.ndarray:
    """Where the label's ends land in each match, in frames."""
    places = []
    for mark in marks:
        near = (round(mark) + _STEADYING).clip(0, paths.shape[1] - 1)
        places.append((paths[:, near] - near).mean(axis=1) + mark)
    return np.column_stack(places)


def _unknown_between(counts: np.ndarray, firsts: np.ndarray, lasts: np.ndarray) -> np.ndarray:
    first, stop = (np.rint(f).astype(int).clip(0, len(counts) - 1) for f in (firsts, lasts + 1))
    return counts[stop] - counts[first]


def _tilts(
    parts: Sequence[Part], template: np.ndarray, series: np.ndarray, paths: np.ndarray
) -> np.ndarray:
    """The widest angle between the example's mean acceleration and each match's."""
    tilts, column = np.zeros(len(paths)), 0
    for part in parts:
        axes, column = slice(column, column + part.width), column + 2 * part.width
        ours = template[:, axes].mean(axis=0)
        shaking_g = float(np.linalg.norm(template[:, axes].std(axis=0)))
        feels_gravity = np.linalg.norm(ours) > max(_LEAST_GRAVITY_G, shaking_g)
        if part.group == "acceleration" and part.width == 3 and feels_gravity:
            theirs = np.nansum(series[:, axes][paths.astype(int)], axis=1)
            sines = np.linalg.norm(np.cross(theirs, ours), axis=1)
            tilts = np.maximum(tilts, np.degrees(np.arctan2(sines, theirs @ ours)))
    return tilts
