"""A recording's sound events, and the examples that its labels make of them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from workbench.plugin import UNKNOWN, Job, Label, RecordingData, Sound, import_lock
from workbench_plugins.sounds.gate import ROUNDING_DB, Gate, pieces_of
from workbench_plugins.sounds.settings import RATE_HZ, SoundSettings

_MOST_DRIFT = 0.05  # of a clock, which is too little to be heard
_SHORTEST_S = 0.03
_AUDIBLE_DB = ROUNDING_DB + 6
_POINT_REACH_S = 0.5  # a point label names the event that is this near


class Event(NamedTuple):
    data: RecordingData
    gate: Gate
    start_s: float
    end_s: float
    label: str = ""

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def sound(self) -> Sound:
        return self.gate.sound

    def samples(self) -> np.ndarray:
        """At `RATE_HZ`, and without any offset."""
        samples = self.sound.read(self.start_s, self.end_s)
        samples -= samples.sum() / max(len(samples), 1)
        if abs(self.sound.rate_hz / RATE_HZ - 1) <= _MOST_DRIFT:
            return samples
        with import_lock:
            from scipy.signal import resample_poly

        ratio = Fraction(RATE_HZ / self.sound.rate_hz).limit_denominator(200)
        return resample_poly(samples, ratio.numerator, ratio.denominator)

    def cut_to(self, start_s: float, end_s: float) -> Event:
        return self._replace(start_s=max(self.start_s, start_s), end_s=min(self.end_s, end_s))


def gates_of(data: RecordingData, settings: SoundSettings, job: Job) -> list[Gate]:
    count = len(data.sounds)
    return [Gate(s, settings, job.part(i, count), data.so_far) for i, s in enumerate(data.sounds)]


def events_in(data: RecordingData, gates: Sequence[Gate]) -> list[Event]:
    """In time order. What several microphones heard is taken from the first."""
    events: list[Event] = []
    for gate in gates:
        taken = _spans(events)
        events += [
            Event(data, gate, *span) for span in gate.events() if not _shared_s(taken, *span).any()
        ]
    return sorted(events, key=lambda event: event.start_s)


def fitted_to_labels(events: Sequence[Event], labels: Sequence[Label]) -> list[Event]:
    """An event that is mostly labelled ends with its labels, or its rims would be asked about."""
    spans, fitted = _spans(labels), []
    for event in events:
        shared = _shared_s(spans, event.start_s, event.end_s)
        covering, is_labelled = spans[shared > 0], 2 * shared.sum() > event.length_s
        fitted.append(event.cut_to(covering.min(), covering.max()) if is_labelled else event)
    return fitted


def examples_in(data: RecordingData, settings: SoundSettings, job: Job) -> list[Event]:
    """Cut as the gate would cut them, so that a loose label teaches the sound and not the room."""
    gates = gates_of(data, settings, job)
    events, examples = events_in(data, gates), []
    spans = _spans(events)
    for label in data.labels.get(settings.tier, ()):
        if label.label == UNKNOWN:
            continue
        if label.start_s == label.end_s:
            near = _shared_s(spans, label.start_s - _POINT_REACH_S, label.end_s + _POINT_REACH_S)
            found = [events[near.argmax()]] if near.any() else []
        else:
            shared = _shared_s(spans, label.start_s, label.end_s)
            # The rim of a neighbour is no example.
            enough = np.minimum(np.diff(spans)[:, 0], label.end_s - label.start_s) / 4
            found = [events[i].cut_to(*label[1:3]) for i in np.flatnonzero(shared > enough)]
            found = found or _too_quiet_for_the_gate(data, gates, label, settings.longest_s)
        examples += [event._replace(label=label.label) for event in found]
    return examples


def _too_quiet_for_the_gate(
    data: RecordingData, gates: Sequence[Gate], label: Label, longest_s: float
) -> list[Event]:
    for gate in gates:
        sound = gate.sound
        start_s, end_s = max(label.start_s, sound.start_s), min(label.end_s, sound.end_s)
        if end_s - start_s >= _SHORTEST_S:
            pieces = (Event(data, gate, *span) for span in pieces_of(start_s, end_s, longest_s))
            if audible := [p for p in pieces if p.samples().var() > 10 ** (_AUDIBLE_DB / 10)]:
                return audible
    return []


def _spans(items: Sequence[Event] | Sequence[Label]) -> np.ndarray:
    return np.array([(item.start_s, item.end_s) for item in items]).reshape(-1, 2)


def _shared_s(spans: np.ndarray, start_s: float, end_s: float) -> np.ndarray:
    return (np.minimum(spans[:, 1], end_s) - np.maximum(spans[:, 0], start_s)).clip(0)
