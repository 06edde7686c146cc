"""From recordings with confirmed labels to a stored model, and back from that to its parts.

A model has one or two halves: for IMUs on the feet, and for sensors elsewhere on the body.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

from workbench.plugin import (
    FEET,
    REST,
    STANCE,
    Job,
    Model,
    RecordingData,
    Side,
    WorkbenchError,
    activity_tier,
    phase_tier,
)
from workbench_plugins.hhmm import body, mixture, network
from workbench_plugins.hhmm.examples import (
    LabelledStretch,
    example_of,
    learnable,
    made_up_rests,
    units_of,
)
from workbench_plugins.hhmm.feet import foot_signals
from workbench_plugins.hhmm.states import NO_PHASE, RATE_HZ, States, Unit
from workbench_plugins.shared.familiarity import impression
from workbench_plugins.shared.learner.channels import Layout

EMISSIONS = {"network": network, "mixture": mixture}
_FORMAT = 3  # raise it when the features, the states or the arrays change
_BODY = "body_"  # starts the names of that half's arrays
_RESTING = Unit(REST, NO_PHASE)


def train(data: Sequence[RecordingData], emissions: str, previous: Model | None, job: Job) -> Model:
    on_feet: list[LabelledStretch] = []
    elsewhere: list[tuple[RecordingData, Side]] = []
    for index, recording in enumerate(data):
        job.progress(0.1 * index / len(data), "Reading the labels")
        for side in FEET:
            if not any(recording.labels.get(tier(side)) for tier in (activity_tier, phase_tier)):
                continue
            # The published model knows no other place, and takes any sensor with a side.
            parts = foot_signals(recording, side)
            if emissions == "mixture" or any(foot.on_foot for foot in parts):
                on_feet += [example_of(recording, foot) for foot in parts]
            elif recording.find("acceleration") or recording.find("angular_rate"):
                elsewhere.append((recording, side))
    recordings = list({id(recording): recording for recording, _ in elsewhere}.values())
    layout = Layout.learned(recordings) if recordings else Layout([], "")
    on_body = [
        example_of(recording, foot)
        for recording, side in elsewhere
        for foot in body.seen_from(recording, side, layout)
    ]
    teach_feet, teach_body = _teaches(on_feet), _teaches(on_body)
    if not teach_feet and not teach_body:
        raise WorkbenchError(_what_is_missing([*on_feet, *on_body], data, emissions))
    fitting = Job(lambda done, _: job.progress(0.1 + 0.9 * done, "Training"))
    arrays, info, summaries = {}, {"format": _FORMAT, "emissions": emissions}, []
    if teach_feet:
        part = fitting.part(0, 1 + teach_body)
        half = _for_feet(learnable(on_feet), emissions, previous, part)
        arrays, info, summaries = dict(half.arrays), info | dict(half.info), [half.info["summary"]]
    if teach_body:
        half = _for_body(learnable(on_body), layout, fitting.part(teach_feet, 1 + teach_feet))
        arrays |= {_BODY + k: v for k, v in {**half.arrays, **impression(recordings)}.items()}
        info["body"] = half.info
        summaries.append(half.info["summary"])
    job.progress(1.0)
    return Model(arrays, info | {"summary": ". ".join(summaries)})


def halves_of(model: Model) -> tuple[Model | None, Model | None]:
    """For IMUs on the feet, and for sensors elsewhere."""
    if model.info.get("format") != _FORMAT:
        raise WorkbenchError("This model is from another version of the hHMM plugin. Train again.")
    arrays = {k.removeprefix(_BODY): v for k, v in model.arrays.items() if k.startswith(_BODY)}
    for_body = Model(arrays, model.info["body"]) if arrays else None
    return model if "units" in model.info else None, for_body


def states_of(half: Model) -> States:
    return States(half.info["units"])


def _teaches(found: Sequence[LabelledStretch]) -> bool:
    units = units_of(learnable(found))
    return len(units) > 1 or any(unit.phase for unit in units)


def _for_feet(
    examples: list[LabelledStretch], emissions: str, previous: Model | None, job: Job
) -> Model:
    summary = f"{emissions.capitalize()} model of {_learned(examples)}"
    if _RESTING not in units_of(examples):
        examples += made_up_rests(examples)
    states, start = States(units_of(examples)), None
    if (
        previous
        and previous.info.get("format") == _FORMAT
        and previous.info["emissions"] == emissions
        and "units" in previous.info
    ):
        start = states_of(previous), previous.arrays
    with threadpool_limits(1):  # the matrices are so small that more threads only wait
        arrays, aligned = EMISSIONS[emissions].fit(examples, states, start, job)
    info = {"units": list(map(list, states.units)), "warm_start": bool(start), "summary": summary}
    return Model({**arrays, "transitions": _transitions(aligned, states)}, info)


def _for_body(examples: list[LabelledStretch], layout: Layout, job: Job) -> Model:
    sides = sorted({example.foot.side for example in examples})
    summary = f"Model of {_learned(examples)}, from sensors that are not on the foot"
    if _RESTING not in units_of(examples):
        examples += body.stillness(examples)
    states = States(units_of(examples))
    arrays = body.fit(examples, states, layout, job)
    arrays["transitions"] = _transitions([example.targets(states) for example in examples], states)
    units = list(map(list, states.units))
    return Model(
        arrays, {"units": units, "sides": sides, "layout": layout.stored(), "summary": summary}
    )


def _transitions(aligned: Sequence[np.ndarray], states: States) -> np.ndarray:
    targets = np.concatenate(aligned)
    visits = targets[np.diff(targets, prepend=-1) != 0]
    frames, stays = (np.bincount(t[t >= 0], minlength=len(states)) for t in (targets, visits))
    return states.transitions(frames / np.maximum(stays, 1))


def _learned(examples: Sequence[LabelledStretch]) -> str:
    segments = [segment for example in examples for segment in example.segments]
    parts = []
    for unit in sorted(units_of(examples)):
        lengths = [s.stop - s.first for s in segments if s.unit == unit]
        if unit.phase == NO_PHASE:
            parts.append(f"{unit.activity} ({sum(lengths) / RATE_HZ:,.0f} s)")
        elif unit.phase != STANCE:
            plural = "s" if len(lengths) > 1 else ""
            parts.append(f"{unit.activity} ({len(lengths):,} {unit.phase}{plural})")
    return ", ".join(parts)


def _what_is_missing(
    examples: Sequence[LabelledStretch], data: Sequence[RecordingData], emissions: str
) -> str:
    if emissions == "mixture" and not any(d.find("angular_rate", s) for d in data for s in FEET):
        return (
            "The published model learns from angular-rate data of a left or right foot, and the "
            "labelled recordings have none. Set the channels' side, or use emissions=network."
        )
    if not any(d.find("acceleration") or d.find("angular_rate") for d in data):
        return (
            "None of the labelled recordings has acceleration or angular-rate data, which the "
            "hHMM learns from. Import an IMU, or set its channels' kind."
        )
    for unit in sorted(units_of(examples)):
        if unit.phase:
            lacking = "swing" if unit.phase == STANCE else "stance"
            return (
                f"'{unit.activity}' has a confirmed {unit.phase} but no {lacking}, and the hHMM "
                "needs both. Label a few whole strides."
            )
    return (
        "The hHMM found no confirmed swings, stances or cycles where there is IMU data. "
        "Label or accept a few strides on a foot's phase tier, then train again."
    )
