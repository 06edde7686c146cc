"""A trained model's suggestions for one recording, each foot from the best sensors that it has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.plugin import (
    FEET,
    Job,
    Model,
    RecordingData,
    Side,
    Suggestion,
    WorkbenchError,
    activity_tier,
    phase_tier,
)
from workbench.signals.filters import moving_mean
from workbench_plugins.hhmm import body, inference, labeling, tasks
from workbench_plugins.hhmm.feet import Foot, FootSignals, foot_signals
from workbench_plugins.hhmm.states import RATE_HZ
from workbench_plugins.hhmm.training import EMISSIONS, halves_of, states_of
from workbench_plugins.shared.familiarity import Oddity, doubted, strangeness
from workbench_plugins.shared.familiarity.comparing import TURNED
from workbench_plugins.shared.foot_motion import untrained_suggestions
from workbench_plugins.shared.gait_labels import Fault, with_faults
from workbench_plugins.shared.gait_labels.cross_checks import one_foot_walks
from workbench_plugins.shared.gait_labels.faults import wherever
from workbench_plugins.shared.learner.channels import Layout
from workbench_plugins.shared.learner.decoding import Scorer
from workbench_plugins.shared.learner.frames import Reader
from workbench_plugins.shared.learner.scoring import OUTLANDISH, FrameScorer, lacking_sensors

_VAGUE, _FEWEST_STEPS = 0.8, 8  # a median confidence this low is no longer about single steps


def suggested(
    data: RecordingData, model: Model, longest_gap_s: float, job: Job
) -> list[Suggestion]:
    for_feet, for_body = halves_of(model)
    suggestions: list[Suggestion] = []
    unread, oddities = [], None
    for index, side in enumerate(FEET):
        part = job.part(index, len(FEET), f"Finding the {side} foot's steps")
        knows_body = for_body is not None and side in for_body.info["sides"]
        signals = foot_signals(data, side) if for_feet else []
        if for_feet and signals and (signals[0].on_foot or not knows_body):
            suggestions += _from_foot(data, signals, for_feet, longest_gap_s, part)
        elif for_body and knows_body:
            oddities = _oddities(data, for_body) if oddities is None else oddities
            suggestions += _from_body(data, side, for_body, oddities, longest_gap_s, part)
        else:
            unread.append(side)
    if len(unread) == len(FEET):
        raise WorkbenchError(
            f"'{data.name}' has no angular-rate data from a left or right foot, which this model "
            "learned from. Set its channels' side, or label a few strides in it and retrain."
        )
    if for_body and unread:
        job.note(f"The model has not learned the {unread[0]} foot. Label a few of its strides.")
    job.progress(1.0)
    return with_faults(suggestions, one_foot_walks(suggestions, data), job)


def _from_foot(
    data: RecordingData, parts: list[FootSignals], half: Model, longest_gap_s: float, job: Job
) -> list[Suggestion]:
    emissions, side = EMISSIONS[half.info["emissions"]], parts[0].side
    scorers = [emissions.scorer(half.arrays, foot) for foot in parts]
    found = _labelled(data, parts, scorers, half, emissions.SCORE_WEIGHT, longest_gap_s, job)
    faults = [fault for foot in parts for fault in foot.faults]
    if not parts[0].on_foot:
        note = f"The {side} IMU seems not to be on the foot. Label a few strides, and retrain."
        faults.append(Fault(side, "the sensor may not be on a foot", note))
    if half.info["emissions"] == "network":  # the mixture's confidences are always low
        faults += _vagueness(found, side)
    found = with_faults(found, faults, job)
    if spans := tasks.unlearned_spans(data, states_of(half), side):
        apart, tiers = job.silent(), (activity_tier(side), phase_tier(side))
        untrained = [item for item in untrained_suggestions(data, apart) if item.tier in tiers]
        job.doubts[:] = labeling.spliced_doubts(job.doubts, apart.doubts, {side: spans})
        return labeling.spliced(found, untrained, spans)
    return found


def _oddities(data: RecordingData, half: Model) -> list[Oddity]:
    layout = Layout.of(half.info["layout"])
    # The body's own axes are found anew in each recording, so another mounting does no harm.
    found = [o for o in strangeness(data, half.arrays, layout.sensors) if o.cause != TURNED]
    return found + lacking_sensors(Reader(data, layout, RATE_HZ), layout, data.name)


def _from_body(
    data: RecordingData,
    side: Side,
    half: Model,
    oddities: list[Oddity],
    longest_gap_s: float,
    job: Job,
) -> list[Suggestion]:
    layout = Layout.of(half.info["layout"])
    parts = body.seen_from(data, side, layout, oddities)
    scorers = [FrameScorer(foot.reader, layout, half.arrays, foot.times) for foot in parts]
    parts = [replace(f, missing=s.missing) for f, s in zip(parts, scorers, strict=True)]
    found = _labelled(data, parts, scorers, half, body.SCORE_WEIGHT, longest_gap_s, job)
    note = "The movement is unlike any in training {when}. Label a little of it, and retrain."
    unlike = Fault(side, "unlike anything in training", note)
    faults = [
        fault
        for foot, scorer in zip(parts, scorers, strict=True)
        for fault in wherever(
            moving_mean(scorer.outlandish, 2.0, RATE_HZ) > OUTLANDISH, foot.times, unlike
        )
    ]
    for start_s, end_s in tasks.unlearned_spans(data, states_of(half), side):
        note = "The model has not learned every task here. Label a little of each, and retrain."
        faults.append(Fault(side, "a task not learned yet", note, start_s, end_s))
    return doubted(with_faults(found, faults + _vagueness(found, side), job), oddities, job)


def _labelled(
    data: RecordingData,
    parts: Sequence[Foot],
    scorers: Sequence[Scorer],
    half: Model,
    weight: float,
    longest_gap_s: float,
    job: Job,
) -> list[Suggestion]:
    states, suggestions = states_of(half), []
    graph = inference.graph_of(states, half.arrays["transitions"])
    for index, (foot, scorer) in enumerate(zip(parts, scorers, strict=True)):
        allowed, part = (
            tasks.allowed_activities(data, states, foot.times),
            job.part(index, len(parts)),
        )
        reading = inference.read_foot(foot, scorer, graph, weight, allowed, part)
        suggestions += labeling.label_foot(reading, states, foot, longest_gap_s, job)
    return suggestions


def _vagueness(found: Sequence[Suggestion], side: Side) -> list[Fault]:
    """A model that is unsure of most steps has met a sensor or a gait that it does not know."""
    ends = [level for item in found if item.tier == phase_tier(side) for level in item[4:6]]
    if len(ends) < 4 * _FEWEST_STEPS or np.median(ends) >= _VAGUE:
        return []
    note = "The steps are unlike those that the model learned from. Correct a few, and retrain."
    return [Fault(side, "unlike the steps in training", note, confidence=0.6)]
