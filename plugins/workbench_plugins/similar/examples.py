"""Labelled examples, cut out of their recordings, and stored as a model."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from workbench.plugin import UNKNOWN, Job, Label, Model, RecordingData, WorkbenchError
from workbench_plugins.shared.windows.sensors import Sensor, sensors_of
from workbench_plugins.similar.frames import frames_of, rate_for

_FORMAT = 1
_MOST_EXAMPLES, _FEWEST_OF_A_NAME = 16, 2  # each costs a pass over the recording
_CONTEXT = 0.5  # of its length, on each side. It tells a whole movement from part of a longer one
_MARGIN = 1.0  # beyond that, for the running level and size
_AROUND_A_POINT_S = 0.4
_FEWEST_SAMPLES = 4
_LEAST_KNOWN = 0.9
_SPREAD_OVER = 10  # lengths on each side


class Part(NamedTuple):
    """One of an example's sensors."""

    name: str
    width: int
    unit: str
    group: str  # the sensors of a group are on one scale, so that an idle one counts for little
    factor: float  # from the readings to that scale


@dataclass(frozen=True, eq=False)
class Example:
    label: str
    place: tuple[str, float, float]  # the recording, and the label's start and end
    rate_hz: float
    parts: tuple[Part, ...]
    frames: np.ndarray  # each part's `frames_of` side by side, times its factor
    compared: tuple[int, int]  # the frames of the label and its context
    marks: tuple[float, float]  # the label's ends, in frames from the first that is compared
    length_s: float  # for a point, of the time around it

    @property
    def is_point(self) -> bool:
        return self.place[1] == self.place[2]

    def described(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "frames"}


def examples_in(
    study: Sequence[RecordingData],
    tier: str,
    channels: str,
    job: Job,
    known: Sequence[Example] = (),
) -> list[Example]:
    """Some of each name, and none of the `known`. Unusable labels get a note."""
    taken = {(example.label, example.place) for example in known}
    by_name: dict[str, list[tuple[RecordingData, Label]]] = {}
    for data in study:
        for label in data.labels.get(tier, ()):
            place = data.name, label.start_s, label.end_s
            if label.label != UNKNOWN and (label.label, place) not in taken:
                by_name.setdefault(label.label, []).append((data, label))
    most = max(_FEWEST_OF_A_NAME, _MOST_EXAMPLES // max(1, len(by_name)))
    examples: list[Example] = []
    for index, labelled in enumerate(by_name.values()):
        job.progress(index / len(by_name))
        wanted = len(examples) + most
        for data, label in _best_first(labelled, most)[: 4 * most]:
            try:
                examples.append(_cut_out(data, label, _sensors_for(data, tier, channels)))
            except WorkbenchError as error:
                job.note(f"'{label.label}' at {label.start_s:.2f} s is no example: {error}")
            if len(examples) == wanted:
                break
    return examples


def _best_first(
    labelled: list[tuple[RecordingData, Label]], most: int
) -> list[tuple[RecordingData, Label]]:
    """Spread over the study. Accepted ones come last, or the search would drift from its start."""

    def spread(items: list[tuple[RecordingData, Label]]) -> list[tuple[RecordingData, Label]]:
        runs = np.array_split(np.arange(len(items)), most)
        return [items[i] for i in chain(*zip_longest(*runs)) if i is not None]

    as_suggested = ("accepted", "overlaid")
    accepted = [item for item in labelled if item[1].origin in as_suggested]
    own = [item for item in labelled if item[1].origin not in as_suggested]
    return spread(own) + spread(accepted)


def _sensors_for(data: RecordingData, tier: str, channels: str) -> list[Sensor]:
    """Unless told: not the other side's, and channels of no known kind only if there are no others.

    Those are as often a battery, a counter or a compass as a movement.
    """
    sensors = sensors_of(data, channels)
    if not sensors:
        raise WorkbenchError(
            f"'{data.name}' has no channel" + f" like '{channels}'" * bool(channels) + "."
        )
    if channels:
        return sensors
    other_side = {"left": "right", "right": "left"}.get(tier.rpartition("_")[2])
    sensors = [sensor for sensor in sensors if sensor.channel.side != other_side] or sensors
    return [sensor for sensor in sensors if sensor.channel.kind != "other"] or sensors


def _cut_out(data: RecordingData, label: Label, sensors: list[Sensor]) -> Example:
    reach_s = _AROUND_A_POINT_S * (label.start_s == label.end_s)
    start_s, end_s = label.start_s - reach_s, label.end_s + reach_s
    length_s = end_s - start_s
    rate_hz = rate_for(length_s)
    wide_s = (_CONTEXT + _MARGIN) * length_s
    times = (
        np.arange(round((start_s - wide_s) * rate_hz), round((end_s + wide_s) * rate_hz)) / rate_hz
    )
    own = slice(*times.searchsorted([start_s, end_s]))
    sampled = [s for s in sensors if len(s.between(start_s, end_s).times) >= _FEWEST_SAMPLES]
    framed = ((sensor, frames_of(sensor, times)) for sensor in sampled)
    present = [(s, f) for s, f in framed if np.isfinite(f[own, 0]).mean() >= _LEAST_KNOWN]
    if not present:
        raise WorkbenchError("it holds too few samples, or a gap in the data.")
    moving = [(s, f) for s, f in present if _varies(s.between(start_s, end_s).values)]
    if not moving:
        raise WorkbenchError("the signals are flat there.")
    parts = tuple(_part(sensor, start_s, end_s) for sensor, _ in moving)
    frames = np.hstack([f * np.float32(p.factor) for (_, f), p in zip(moving, parts, strict=True)])
    frames[np.isnan(frames).any(axis=1)] = np.nan
    context_s = _CONTEXT * length_s
    near = (times >= start_s - context_s) & (times < end_s + context_s)
    known = np.flatnonzero(near & np.isfinite(frames[:, 0]))
    if len(known) < _LEAST_KNOWN * (own.stop - own.start):
        raise WorkbenchError("it holds a gap in the data.")
    first, stop = int(known[0]), int(known[-1]) + 1
    for column in frames.T:  # a template has no holes
        column[first:stop] = np.interp(np.arange(first, stop), known, column[known])
    marks = (np.array([label.start_s, label.end_s]) - times[first]) * rate_hz
    place = data.name, float(label.start_s), float(label.end_s)
    return Example(
        label.label, place, rate_hz, parts, frames, (first, stop), tuple(marks.tolist()), length_s
    )


def _varies(values: np.ndarray) -> bool:
    return bool((np.fmax.reduce(values) > np.fmin.reduce(values)).any())


def _part(sensor: Sensor, start_s: float, end_s: float) -> Part:
    kind, unit, factor = sensor.channel.kind, sensor.channel.unit, sensor.factor
    if kind == "other":  # nothing says how their scales compare, so each goes by its own spread
        wide_s = _SPREAD_OVER * (end_s - start_s)
        factor = 1 / np.nanstd(sensor.between(start_s - wide_s, end_s + wide_s).values, dtype=float)
    group = f"pressure in {unit}" if kind == "pressure" else kind
    return Part(sensor.name, len(sensor.columns), unit, group, float(factor))


def as_model(examples: Sequence[Example], remarks: Sequence[str]) -> Model:
    names = [example.label for example in examples]
    counts = ", ".join(f"{name} ({names.count(name)})" for name in dict.fromkeys(names))
    info = {
        "format": _FORMAT,
        "examples": [example.described() for example in examples],
        "summary": " ".join([f"Examples of {counts}.", *remarks[:2]]),
    }
    return Model({f"frames_{index}": e.frames for index, e in enumerate(examples)}, info)


def examples_of(model: Model | None) -> list[Example]:
    if model is None:
        return []
    if model.info.get("format") != _FORMAT:
        raise WorkbenchError("This model is from another version of 'similar'. Train again.")
    return [
        Example(
            each["label"],
            tuple(each["place"]),
            each["rate_hz"],
            tuple(Part(*part) for part in each["parts"]),
            np.array(model.arrays[f"frames_{index}"], np.float32),
            tuple(each["compared"]),
            tuple(each["marks"]),
            each["length_s"],
        )
        for index, each in enumerate(model.info["examples"])
    ]


def digest(examples: Sequence[Example]) -> str:
    """Equal for examples that find the same, whatever their names."""
    text = repr([(e.rate_hz, e.parts, e.compared, e.marks) for e in examples]).encode()
    return hashlib.sha256(b"".join([text, *(e.frames.tobytes() for e in examples)])).hexdigest()
