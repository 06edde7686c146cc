"""From one tier's labels to a model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from workbench.plugin import Job, Model, RecordingData, WorkbenchError
from workbench_plugins.classifier.learner.chains import Chains
from workbench_plugins.classifier.learner.syllabus import NOTHING, Span, Syllabus
from workbench_plugins.classifier.settings import LEARNER, ClassifierSettings
from workbench_plugins.shared.familiarity import impression
from workbench_plugins.shared.learner import networks
from workbench_plugins.shared.learner.channels import Layout
from workbench_plugins.shared.learner.frames import Frames, Reader
from workbench_plugins.shared.learner.scales import Boxes, Scales, Variety

_RECIPE = networks.Recipe(most_rounds=20, weight_decay=0.3, round_frames=8192)
# Samples from the middles of long bouts never show how one ends, so that is made up.
_FOR_SAMPLES = Variety(other_past=0.5, own_scales=1)
_FRAMES_PER_SCALE, _WIDEST_SCALES = 16, 4
_SLOWEST_HZ, _FASTEST_HZ = 2.0, 100.0
_MOST_FRAMES = 300_000  # of labels; beyond that, even excerpts do as well
_EXCERPT_FRAMES = 2000


def trained(recordings: Sequence[RecordingData], settings: ClassifierSettings, job: Job) -> Model:
    syllabus = Syllabus.of(recordings, settings.tier, settings.unlabelled)
    layout, chains = Layout.learned(recordings, settings.channels), Chains.of(syllabus)
    wanted_hz = max(_FRAMES_PER_SCALE / syllabus.scale_s, 3 / syllabus.tolerance_s)
    rate_hz = float(np.clip(wanted_hz, _SLOWEST_HZ, _FASTEST_HZ))
    boxes = Boxes.between(1, _WIDEST_SCALES * syllabus.scale_s * rate_hz)
    excerpts, reading = _excerpts(syllabus, rate_hz, boxes.reach), job.part(0, 5)
    stretches: list[Frames] = []
    parts: list[networks.Examples] = []
    offset = 0
    for index, (data, spans) in enumerate(zip(recordings, syllabus.spans, strict=True)):
        reading.progress(index / len(recordings))
        reader = Reader(data, layout, rate_hz)
        for start_s, count in excerpts[index] if reader.has_data else ():
            first_s = start_s - boxes.reach / rate_hz
            stretches.append(reader.frames(first_s, count + 2 * boxes.reach))
            times = start_s + np.arange(count) / rate_hz
            found = _examples(times, spans, syllabus, chains)
            frames = found.frames + boxes.reach
            kept = ~stretches[-1].missing[frames]
            parts.append(networks.Examples(*(c[kept] for c in (frames + offset, *found[1:]))))
            offset += count + 2 * boxes.reach
    examples = _joined(parts, chains, settings.tier)
    scales = Scales(
        stretches, layout, boxes, variety=Variety() if syllabus.shows_changes else _FOR_SAMPLES
    )
    stretches.clear()
    fitting = Job(lambda done, _: job.progress(0.2 + 0.8 * done))
    arrays = networks.fit(examples, len(chains), scales.varied_features, _RECIPE, fitting)
    arrays |= {**scales.arrays, **impression(recordings, settings.channels)}
    arrays["transitions"] = chains.transitions(syllabus, rate_hz)
    info: dict[str, Any] = {
        "summary": _summary(syllabus),
        "method": LEARNER,
        "classes": chains.classes,
        "sizes": chains.sizes,
        "points": syllabus.points,
        "scale_s": syllabus.scale_s,
        "tolerance_s": syllabus.tolerance_s,
        "rate_hz": rate_hz,
        "layout": layout.stored(),
        "parameters": settings.trained_parameters(),
    }
    return Model(arrays, info)


def _excerpts(syllabus: Syllabus, rate_hz: float, margin: int) -> list[list[tuple[float, int]]]:
    """By recording, the start and the number of frames of each stretch to read."""
    pieces = [
        (index, name, start_s, end_s)
        for index, own in enumerate(syllabus.spans)
        for name, start_s, end_s in _pieces(own, _EXCERPT_FRAMES / rate_hz)
    ]
    # Only the commonest classes are thinned, and in runs of neighbours, which share their margins.
    seconds = dict.fromkeys(syllabus.classes, 0.0)
    for _, name, start_s, end_s in pieces:
        seconds[name] += end_s - start_s
    totals = np.sort(list(seconds.values())) * rate_hz
    room = (_MOST_FRAMES - (totals.cumsum() - totals)) / np.arange(len(totals), 0, -1)
    most_s = next(iter(room[room < totals]), np.inf) / rate_hz
    joined: list[list[list[float]]] = [[] for _ in syllabus.spans]
    for index, name, start_s, end_s in pieces:
        turn = (index + start_s * rate_hz // _EXCERPT_FRAMES) * (5**0.5 - 1) / 2 % 1
        if turn * seconds[name] > most_s:
            continue
        if joined[index] and (start_s - joined[index][-1][1]) * rate_hz < 2 * margin:
            joined[index][-1][1] = end_s
        else:
            joined[index].append([start_s, end_s])
    return [[(a + 0.5 / rate_hz, max(1, int((b - a) * rate_hz))) for a, b in own] for own in joined]


def _pieces(spans: list[Span], longest_s: float) -> Iterator[tuple[str, float, float]]:
    for span in spans:
        for start_s in np.arange(span.start_s, span.end_s, longest_s).tolist():
            yield span.name, start_s, min(span.end_s, start_s + longest_s)


def _examples(
    times: np.ndarray, spans: list[Span], syllabus: Syllabus, chains: Chains
) -> networks.Examples:
    states, weights = np.full(len(times), -1), np.zeros(len(times))
    on_time, tolerance_s = np.zeros(len(times), bool), syllabus.tolerance_s
    for span in (s for s in spans if s.end_s > times[0] and s.start_s <= times[-1]):
        rows = slice(*times.searchsorted(span[:2]))
        states[rows], weights[rows] = (
            chains.states(span, times[rows], syllabus.scale_s),
            span.weight,
        )
        if span.name != NOTHING:
            for time_s in span[:2] if span.point_s is None else [span.point_s]:
                close = times.searchsorted([time_s - tolerance_s, time_s + tolerance_s])
                on_time[slice(*close)] = True
    frames = np.flatnonzero(states >= 0)
    return networks.Examples(frames, states[frames], on_time[frames], weights[frames])


def _joined(parts: list[networks.Examples], chains: Chains, tier: str) -> networks.Examples:
    if parts:
        examples = networks.Examples(*map(np.concatenate, zip(*parts, strict=True)))
        if len(np.unique(chains.class_of[examples.states])) >= min(2, len(chains.classes)):
            return examples
    raise WorkbenchError(
        f"Too little of what is labelled on {tier} has sensor data. Label where the signals are, "
        "or check the streams' clocks."
    )


def _summary(syllabus: Syllabus) -> str:
    classes = [name for name in syllabus.classes if name != NOTHING]
    count = sum(span.name != NOTHING for own in syllabus.spans for span in own)
    kind = "point" if syllabus.points else "label"
    summary = (
        f"{len(classes)} class{'es' * (len(classes) > 1)} from {count:,} {kind}"
        f"{'s' * (count > 1)}, at a time scale of {syllabus.scale_s:.3g} s."
    )
    return summary + " The time between them is learned as nothing." * (NOTHING in syllabus.classes)
