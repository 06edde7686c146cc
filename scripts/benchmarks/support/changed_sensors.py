"""The same recording as another lab's sensors would give it, and what a plugin makes of that."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from workbench.model.sound import FULL_SCALE
from workbench.plugin import (
    DOUBTFUL_BELOW,
    Job,
    Model,
    RecordingData,
    Signal,
    Sound,
    Suggester,
    Suggestion,
    WorkbenchError,
    on_grid,
)
from workbench.signals.unit_factors import sensor_factor

_TURN = Rotation.from_euler("zyx", [100, 35, -60], degrees=True).as_matrix()
_MOTION = ("acceleration", "angular_rate")


def _changed(
    data: RecordingData,
    of_signal: Callable[[Signal], Signal],
    of_sound: Callable[[np.ndarray], np.ndarray] = lambda samples: samples,
) -> RecordingData:
    def heard(sound: Sound) -> Sound:
        samples = np.clip(of_sound(sound.samples.astype(float)), -FULL_SCALE, FULL_SCALE - 1)
        return replace(sound, samples=samples.round().astype(np.int16))

    signals, sounds = tuple(map(of_signal, data.signals)), tuple(map(heard, data.sounds))
    return replace(data, signals=signals, sounds=sounds, fingerprint="", _cache=None)


def _measured(change: Callable[[np.ndarray], np.ndarray]) -> Callable[[Signal], Signal]:
    """Applies a change to the channels of each known kind and side, which are one sensor's."""

    def changed(signal: Signal) -> Signal:
        values = np.array(signal.values)
        for sensor in {(c.kind, c.side) for c in signal.channels if c.kind != "other"}:
            columns = [i for i, c in enumerate(signal.channels) if (c.kind, c.side) == sensor]
            values[:, columns] = change(values[:, columns])
        return replace(signal, values=values)

    return changed


def gain(data: RecordingData) -> RecordingData:
    return _changed(data, _measured(lambda values: values / 4), lambda samples: samples / 30)


def offset(data: RecordingData) -> RecordingData:
    def raised(values: np.ndarray) -> np.ndarray:
        return values + 20 * np.nanmax(np.nanstd(values, axis=0))

    return _changed(data, _measured(raised), lambda samples: samples / 2 + FULL_SCALE / 8)


def unit(data: RecordingData) -> RecordingData:
    """Into mg, deg/s and a thousandth of the pressure's unit, with no unit stated."""

    def converted(signal: Signal) -> Signal:
        values = np.array(signal.values)
        for kind, factor in ("acceleration", 1e3), ("angular_rate", 57.2958), ("pressure", 1e3):
            if columns := [i for i, c in enumerate(signal.channels) if c.kind == kind]:
                values[:, columns] *= factor * sensor_factor(signal, columns[:3])
        channels = tuple(c if c.kind == "other" else replace(c, unit="") for c in signal.channels)
        return replace(signal, values=values, channels=channels)

    return _changed(data, converted)


def polarity(data: RecordingData) -> RecordingData:
    return _changed(data, _measured(np.negative), np.negative)


def rate(data: RecordingData) -> RecordingData:
    def slower(sound: Sound) -> Sound:
        samples = np.clip(resample_poly(sound.samples.astype(float), 2, 3), -32_768, 32_767)
        return replace(sound, samples=samples.astype(np.int16), rate_hz=sound.rate_hz * 2 / 3)

    changed = _changed(data, lambda signal: on_grid(signal, 0.64 * signal.rate_hz))
    return replace(changed, sounds=tuple(map(slower, data.sounds)))


def mounting(data: RecordingData) -> RecordingData:
    def turned(signal: Signal) -> Signal:
        values = np.array(signal.values)
        for sensor in {(c.kind, c.side) for c in signal.channels if c.kind in _MOTION}:
            columns = [i for i, c in enumerate(signal.channels) if (c.kind, c.side) == sensor]
            for first in range(0, len(columns) - 2, 3):
                axes = columns[first : first + 3]
                values[:, axes] = values[:, axes] @ _TURN
        return replace(signal, values=values)

    return _changed(data, turned)


def dead_channel(data: RecordingData) -> RecordingData:
    """Each sensor's liveliest channel reads zero."""

    def dead(values: np.ndarray) -> np.ndarray:
        values[:, np.nanargmax(np.nanstd(values, axis=0))] = 0
        return values

    return _changed(data, _measured(dead), np.zeros_like)


def dead_sensors(data: RecordingData) -> RecordingData:
    """Every channel is stuck at a reading of its own."""
    stuck = _measured(lambda values: np.broadcast_to(np.nanmedian(values, axis=0), values.shape))
    return _changed(data, stuck, lambda samples: np.full_like(samples, 3))


CHANGES = (gain, offset, unit, polarity, rate, mounting, dead_channel, dead_sensors)


def in_mid_label(before: Sequence[Suggestion]) -> tuple[float, float]:
    """From the middle of a short label early on to the middle of one late, such as two swings."""
    limit_s = np.quantile([s.end_s - s.start_s for s in before], 0.3)
    middles = sorted((s.start_s + s.end_s) / 2 for s in before if s.end_s - s.start_s <= limit_s)
    return middles[len(middles) // 8], middles[-1 - len(middles) // 8]


class Outcome(NamedTuple):
    suggestions: list[Suggestion]
    said: list[str]  # the run's notes, or why it was refused


def outcome(plugin: Suggester, data: RecordingData, model: Model | None) -> Outcome:
    job = Job()
    try:
        return Outcome(list(plugin.suggest(data, model, job)), job.notes)
    except WorkbenchError as error:
        return Outcome([], [str(error)])


def confidently_other(
    before: Sequence[Suggestion], after: Sequence[Suggestion], tolerance_s: float
) -> float:
    """The share of `after` that is confident although `before` has no such label.

    It is the larger of the shares by count and by time, so that one long rest counts too. An end
    where the data now stops is taken as right.
    """
    if not after:
        return 0.0
    first_s, last_s = min(s.start_s for s in after), max(s.end_s for s in after)
    spans: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for item in before:
        clipped = max(item.start_s, first_s), min(item.end_s, last_s)
        spans.setdefault((item.tier, item.label), []).append(clipped)
    known = {key: np.array(rows) for key, rows in spans.items()}
    wrong_count, wrong_s = 0, 0.0
    for item in (s for s in after if s.confidence >= DOUBTFUL_BELOW):
        rows = known.get((item.tier, item.label), np.empty((0, 2)))
        wrong_count += not (np.abs(rows - item[1:3]).max(axis=1) <= tolerance_s + 1e-6).any()
        shared_s = np.diff(np.clip(rows, item.start_s, item.end_s)).clip(0).sum()
        wrong_s += max(0.0, item.end_s - item.start_s - shared_s - 2 * tolerance_s)
    total_s = sum(s.end_s - s.start_s for s in after)
    return max(wrong_count / len(after), wrong_s / total_s if total_s else 0.0)
