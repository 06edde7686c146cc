"""Confirmed labels, whole or partial, as stretches of frames to learn from."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from workbench.plugin import (
    CYCLE,
    LONGEST_STANCE_S,
    REST,
    STANCE,
    SWING,
    TASK,
    UNKNOWN,
    Label,
    RecordingData,
    activity_tier,
    phase_tier,
    runs_of,
)
from workbench_plugins.hhmm.feet import Foot, FootSignals
from workbench_plugins.hhmm.states import NO_PHASE, RATE_HZ, TOLERANCE_FRAMES, States, Unit
from workbench_plugins.shared.label_weights import weight_of
from workbench_plugins.shared.learner.networks import Examples

_CONTENT_OF = {SWING: "phases", STANCE: "phases", CYCLE: "cycles"}
_DEFAULT_ACTIVITY = {"phases": "walk", "cycles": "cycle"}
_SETTLING_FRAMES = round(0.3 * RATE_HZ)
_PAUSE_FRAMES = round(LONGEST_STANCE_S * RATE_HZ)
_MADE_UP_RESTS = 6


class Segment(NamedTuple):
    first: int
    stop: int
    unit: Unit
    weight: float


@dataclass(frozen=True, eq=False)
class LabelledStretch:
    foot: Foot
    segments: list[Segment]
    usable: np.ndarray  # frames that hold data and are not marked unknown

    @property
    def signals(self) -> FootSignals:
        assert isinstance(self.foot, FootSignals)
        return self.foot

    def targets(self, states: States) -> np.ndarray:
        """Each frame's state before any realignment, or -1 where it is left out."""
        targets = np.full(len(self.usable), -1)
        for first, stop, unit, _ in self.segments:
            frames = stop - first
            steps = np.arange(frames) * unit.size // frames
            if unit.phase == NO_PHASE and frames > 3 * _SETTLING_FRAMES:
                # Thirds of a long rest look alike. Only its very ends differ.
                steps = np.digitize(
                    np.arange(frames), [_SETTLING_FRAMES, frames - _SETTLING_FRAMES]
                )
            targets[first:stop] = states.first[unit] + steps
        return np.where(self.usable, targets, -1)

    def on_time(self) -> np.ndarray:
        """The frames at which a suggested lift or landing would need no correction."""
        close = np.zeros(len(self.usable), bool)
        for first, stop, unit, _ in self.segments:
            if unit.phase in (SWING, STANCE):
                for edge in (first, stop):
                    close[max(0, edge - TOLERANCE_FRAMES) : edge + TOLERANCE_FRAMES + 1] = True
        return close

    def weights(self) -> np.ndarray:
        weights = np.zeros(len(self.usable))
        for first, stop, _, weight in self.segments:
            weights[first:stop] = weight
        return weights * self.usable


def network_examples(
    examples: Sequence[LabelledStretch], states: States, offsets: np.ndarray
) -> Examples:
    """Their labelled frames, each example's numbered from its offset."""
    parts = []
    for example, offset in zip(examples, offsets, strict=True):
        targets = example.targets(states)
        kept = np.flatnonzero(targets >= 0)
        parts.append(
            (kept + offset, targets[kept], example.on_time()[kept], example.weights()[kept])
        )
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def example_of(data: RecordingData, foot: Foot) -> LabelledStretch:
    def frames_of(label: Label) -> list[int]:
        return foot.times.searchsorted(np.array(label[1:3]) - 0.5 / RATE_HZ).tolist()

    usable = ~foot.missing
    for tier in (TASK, activity_tier(foot.side), phase_tier(foot.side)):
        for label in data.labels.get(tier, ()):
            if label.label == UNKNOWN:
                usable[slice(*frames_of(label))] = False
    segments = []
    for label, unit in _labelled_units(data, foot):
        first, stop = frames_of(label)
        if stop - first >= unit.size and usable[first:stop].mean() > 0.5:
            segments.append(Segment(first, stop, unit, weight_of(label)))
    return LabelledStretch(foot, sorted(segments), usable)


def _labelled_units(data: RecordingData, foot: Foot) -> Iterator[tuple[Label, Unit]]:
    tier = activity_tier(foot.side)
    activities, tasks = (sorted(data.labels.get(name, ())) for name in (tier, TASK))
    for label in activities:
        if label.label != UNKNOWN and data.scheme.content(tier, label.label) == "none":
            yield label, Unit(label.label, NO_PHASE)
    for label in data.labels.get(phase_tier(foot.side), ()):
        if label.label not in _CONTENT_OF:
            continue
        content, middle_s = _CONTENT_OF[label.label], (label.start_s + label.end_s) / 2
        if activity := _name_at(activities, middle_s):
            candidates: Sequence[str] = [activity]
        else:
            task = _name_at(tasks, middle_s)
            candidates = [*data.scheme.allowed_activities(task), _DEFAULT_ACTIVITY[content]]
        fitting = [name for name in candidates if data.scheme.content(tier, name) == content]
        if fitting:
            yield label, Unit(fitting[0], label.label)


def _name_at(labels: Sequence[Label], time_s: float) -> str:
    index = bisect_right(labels, time_s, key=lambda label: label.start_s) - 1
    return labels[index].label if index >= 0 and time_s < labels[index].end_s else ""


def learnable(examples: Sequence[LabelledStretch]) -> list[LabelledStretch]:
    """Without the activities that have swings but no stance, or stances but no swing."""
    units = units_of(examples)
    other = {SWING: STANCE, STANCE: SWING}
    whole = {u for u in units if Unit(u.activity, other.get(u.phase, u.phase)) in units}
    kept = (replace(e, segments=[s for s in e.segments if s.unit in whole]) for e in examples)
    return [example for example in kept if example.segments]


def units_of(examples: Sequence[LabelledStretch]) -> set[Unit]:
    return {segment.unit for example in examples for segment in example.segments}


def made_up_rests(examples: Sequence[LabelledStretch]) -> list[LabelledStretch]:
    """Rests for a model whose labels have none, such as a few strides from within a bout.

    Each is a stance whose quietest moment is held for long enough to end the bout. Without
    stances, it is the unlabelled stillness of the same recordings.
    """
    stances = [(e, s) for e in examples for s in e.segments if s.unit.phase == STANCE]
    if not stances:
        return [_stillness(example) for example in examples]
    chosen = stances[:: max(1, len(stances) // _MADE_UP_RESTS)]
    return [_held(example, stance, seed) for seed, (example, stance) in enumerate(chosen)]


def _held(example: LabelledStretch, stance: Segment, seed: int) -> LabelledStretch:
    foot, held = example.signals, 2 * _PAUSE_FRAMES
    turning = np.linalg.norm(foot.imu[stance.first : stance.stop, :3], axis=1)
    quietest = stance.first + int(turning.argmin())
    first, stop = max(0, stance.first - held), min(len(foot.times), stance.stop + held)
    frames = np.r_[first:quietest, np.full(held, quietest), quietest:stop]
    imu, hold = foot.imu[frames], slice(quietest - first, quietest - first + held)
    imu[hold, :3] = 0
    sway = np.random.default_rng(seed).normal(0, 0.02, (held, 6))
    imu[hold] += sway * np.repeat([1, foot.has_acc], 3)
    rest = Segment(stance.first - first, stance.stop - first + held, Unit(REST, NO_PHASE), 1.0)
    swings = [
        s._replace(first=s.first + shift, stop=s.stop + shift)
        for s in example.segments
        if (s.stop == stance.first or s.first == stance.stop) and first <= s.first < s.stop <= stop
        for shift in [held * (s.first > quietest) - first]
    ]
    paused = FootSignals(
        foot.side, foot.times[frames], foot.missing[frames], foot.gap_s[frames], imu, foot.has_acc
    )
    return LabelledStretch(paused, sorted([rest, *swings]), example.usable[frames])


def _stillness(example: LabelledStretch) -> LabelledStretch:
    return with_rests(example, np.linalg.norm(example.signals.imu[:, :3], axis=1) < 0.5)  # rad/s


def with_rests(example: LabelledStretch, still: np.ndarray) -> LabelledStretch:
    """Only its unlabelled stillness, as rests."""
    runs = runs_of(still & example.usable & (example.weights() == 0))
    rests = [Segment(a, b, Unit(REST, NO_PHASE), 1.0) for a, b in runs if b - a > RATE_HZ]
    return replace(example, segments=rests)
