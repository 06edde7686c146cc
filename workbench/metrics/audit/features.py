"""Labels cut into windows of about two seconds, and a few statistics of each."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from workbench.model.signal import SIDES, Side, Signal, find_channels, insole_cells

WINDOW_S = 2.0
_MOST_WINDOWS = 30  # of one label: an hour of sleep is no better evidence than a minute
_POINTS = 100
_LONGEST_GAP_S = 0.15
_FLOOR = 1e-3
_BANDS = (1, 3, 5, 9, 16, 28, 51)  # cycles per window
_GRAVITY = 9.80665


@dataclass(frozen=True, eq=False)
class Sensor:
    name: str  # the same for a like sensor in another recording
    signal: Signal
    columns: list[int]
    kind: str

    def sampled(self, windows: np.ndarray) -> np.ndarray:
        """The nearest samples, by (channel, window, point). NaN in gaps."""
        times, shares = self.signal.times, (np.arange(_POINTS) + 0.5) / _POINTS
        wanted = windows[:, :1] + np.diff(windows) * shares
        step_s = 1 / self.signal.rate_hz
        rows = times.searchsorted(wanted - step_s / 2).clip(max=len(times) - 1)
        values = self.signal.values[rows.ravel()][:, self.columns].astype(float)
        values[np.abs(times[rows] - wanted).ravel() > _LONGEST_GAP_S + step_s] = np.nan
        series = values.T.reshape(len(self.columns), *wanted.shape)
        return _bridged(series.sum(axis=0, keepdims=True) if self.kind == "pressure" else series)


def sensors_of(signals: Sequence[Signal], side: Side = "none") -> list[Sensor]:
    """Motion and load, without the other foot's. Other channels serve where those are absent."""
    found: dict[str, list[tuple[Signal, list[int], str]]] = defaultdict(list)
    usable = sorted((s for s in signals if len(s.times) > 1), key=lambda s: s.name.lower())
    for signal in usable:
        for at in SIDES if side == "none" else (side, "none"):
            for kind in ("acceleration", "angular_rate"):
                columns = find_channels(signal.channels, kind, at)
                size = 1 if len(columns) % 3 else 3
                for first in range(0, len(columns), size):
                    part = signal, columns[first : first + size], kind
                    found[f"{at} {kind} of {size}"].append(part)
            if cells := insole_cells(signal.channels, at):
                found[f"{at} load"].append((signal, cells, "pressure"))
    if not found:
        for signal in usable:
            for column, channel in enumerate(signal.channels):
                found[channel.name.lower()].append((signal, [column], "other"))
    return [
        Sensor(f"{name} {number}", *part)
        for name in sorted(found)
        for number, part in enumerate(found[name])
    ]


def _cut(spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Windows that tile each span, and the span of each. A short span is one window."""
    windows, owners = [np.empty((0, 2))], [np.empty(0, int)]
    for index, (start_s, end_s) in enumerate(spans):
        count = max(1, round((end_s - start_s) / WINDOW_S))
        kept = np.linspace(0, count - 1, min(count, _MOST_WINDOWS)).round()
        windows.append(start_s + np.c_[kept, kept + 1] * (end_s - start_s) / count)
        owners.append(np.full(len(kept), index))
    return np.concatenate(windows), np.concatenate(owners)


def describe(sensors: Sequence[Sensor], spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A row of features for each window outside the data's gaps, and the span of each."""
    windows, owners = _cut(spans)
    columns = [c for sensor in sensors for c in _features(sensor, windows, spans, owners)]
    features = np.column_stack(columns)
    known = np.isfinite(features).all(axis=1)
    return features[known], owners[known]


def _features(
    sensor: Sensor, windows: np.ndarray, spans: np.ndarray, owners: np.ndarray
) -> Iterator[np.ndarray]:
    series = sensor.sampled(windows)
    unit = sensor.signal.channels[sensor.columns[0]].unit.lower()
    if sensor.kind == "angular_rate" and re.search("deg|dps|°", unit):
        series = np.radians(series)
    elif sensor.kind == "pressure":  # people differ in weight
        series = series / (_typical_size(_survey(sensor)) + _FLOOR)
    elif sensor.kind == "acceleration" and len(series) == 3:
        survey = _survey(sensor)
        size = _typical_size(survey)
        factor = next((g for g in (_GRAVITY, 1000.0) if 0.7 < size / g < 2), 1.0)
        series, upright = series / factor, _upright(survey / factor)
        yield from _tilt(series, upright)
        yield from _statistics(np.tensordot(upright, series, 1))
        # A transition shows in where it starts and ends, which no one window of it sees.
        whole = sensor.sampled(spans)[:, owners] / factor
        whole = np.where(np.isfinite(whole), whole, series)
        yield from _tilt(whole[..., : _POINTS // 10], upright)
        yield from _tilt(whole[..., -_POINTS // 10 :], upright)
    for axis in series:
        yield from _statistics(axis)
    if len(series) == 3:
        yield from _statistics(np.linalg.norm(series, axis=0))
        scores = _centred(series) / (series.std(axis=2, keepdims=True) + _FLOOR)
        yield from (scores * np.roll(scores, 1, axis=0)).mean(axis=2)


def _statistics(series: np.ndarray) -> Iterator[np.ndarray]:
    swing, deviation = _centred(series), series.std(axis=1) + _FLOOR
    quarters = series.reshape(len(series), 4, -1).mean(axis=2)
    scores = swing / deviation[:, None]
    yield series.mean(axis=1)
    yield quarters[:, 3] - quarters[:, 0]
    yield quarters[:, 2] - quarters[:, 1]
    yield quarters[:, 1] + quarters[:, 2] - quarters[:, 0] - quarters[:, 3]
    yield deviation
    yield np.log(deviation)
    yield np.log(np.abs(np.diff(series)).mean(axis=1) + _FLOOR)
    yield swing.max(axis=1)
    yield swing.min(axis=1)
    yield np.tanh((scores * scores * scores).mean(axis=1))
    power = np.abs(np.fft.rfft(scores)) ** 2 / _POINTS**2
    for low, high in pairwise(_BANDS):
        yield np.sqrt(power[:, low:high].sum(axis=1))


def _upright(survey: np.ndarray) -> np.ndarray:
    """How the sensor sits while its wearer moves, since everyone wears it differently.

    No label is read for this, so wrong ones cannot bend it.
    """
    weights = np.linalg.norm(survey, axis=0).var(axis=1) + _FLOOR**2
    return (survey.mean(axis=2) * weights).sum(axis=1) / max(weights.sum(), _FLOOR**2)


def _tilt(series: np.ndarray, upright: np.ndarray) -> Iterator[np.ndarray]:
    offset = series.mean(axis=2) - upright[:, None]
    distance = np.linalg.norm(offset, axis=0)
    yield from offset
    yield from np.tanh(5 * offset)
    yield distance
    yield np.log(distance + 0.05)


def _survey(sensor: Sensor) -> np.ndarray:
    """Windows from all over the recording, labelled or not."""
    starts = np.linspace(sensor.signal.times[0], sensor.signal.times[-1] - WINDOW_S, 200)
    series = sensor.sampled(np.c_[starts, starts + WINDOW_S])
    return series[:, np.isfinite(series).all(axis=(0, 2))]


def _typical_size(series: np.ndarray) -> float:
    return float(np.median(np.linalg.norm(series, axis=0).mean(axis=1))) if series.size else 1.0


def _centred(series: np.ndarray) -> np.ndarray:
    return series - series.mean(axis=-1, keepdims=True)


def _bridged(series: np.ndarray) -> np.ndarray:
    """A few empty cells take the window's mean. A window with many stays unknown."""
    known = np.isfinite(series)
    counts = known.sum(axis=2, keepdims=True)
    means = np.where(known, series, 0).sum(axis=2, keepdims=True) / counts.clip(min=1)
    return np.where(known, series, np.where(counts >= 0.8 * _POINTS, means, np.nan))
