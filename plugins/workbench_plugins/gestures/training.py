"""From labelled examples to a model."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from workbench.plugin import UNKNOWN, Job, Model, RecordingData, WorkbenchError
from workbench.signals.window_statistics import RATE_HZ
from workbench_plugins.gestures.features import published_features, shape_features
from workbench_plugins.gestures.manner import manner_arrays, manner_of
from workbench_plugins.gestures.motion import HandMotion, Rows, hands_of
from workbench_plugins.gestures.presence import presence_limit, profile
from workbench_plugins.gestures.segmentation import Segmenter, fit_segmenter
from workbench_plugins.gestures.settings import PUBLISHED, GestureSettings
from workbench_plugins.gestures.svm import Machine

FEWEST_EXAMPLES = 3  # of a class
_MOST_EXAMPLES = 100  # of a class, which bounds the time that fitting takes
_DURATION_SLACK = 0.5, 1.75  # on the shortest and the longest example
_MOSTLY = 0.9  # an axis that varies in this share of the examples is expected to
_STILL = 0.02  # rad/s


class _Example(NamedTuple):
    name: str
    motion: HandMotion
    rows: Rows

    @property
    def speed(self) -> np.ndarray:
        return self.motion.speed[slice(*self.rows)]


def trained(data: Sequence[RecordingData], settings: GestureSettings, job: Job) -> Model:
    sensor, usable = _examples(data, settings, job.part(0, 2))
    examples, names = _enough(usable, settings.tier)
    published = settings.recipe == PUBLISHED
    segmenter = fit_segmenter(
        [(e.motion.speed, e.rows) for e in examples], published, job.part(1, 2)
    )
    describe = published_features if published else shape_features
    width = min(e.motion.samples.shape[1] for e in examples)
    # The published features depend on the exact cut, so they learn from the segmenter's as well.
    lessons = [*examples, *(_recut(examples, segmenter) if published else ())]
    features = np.array([describe(e.motion.samples[slice(*e.rows), :width]) for e in lessons])
    classes = np.array([names.index(e.name) for e in lessons])
    templates = np.array([profile(e.speed) for e in examples])
    durations = np.array([len(e.speed) for e in examples]) / RATE_HZ
    shortest_s, longest_s = np.quantile(durations, (0.01, 0.99)) * _DURATION_SLACK

    summary = (
        f"{len(names)} gestures ({', '.join(names)}) of {shortest_s:.1f} to {longest_s:.1f} s, "
        f"from {len(examples)} examples and {features.shape[1]} features"
    )
    if width == 3:
        summary += ", by the gyroscope alone"
    labels = [label for each in data for label in each.labels.get(settings.tier, ())]
    if rare := sorted({label.label for label in labels} - {*names, UNKNOWN}):
        summary += f". Too few usable examples of {', '.join(rare)}"
    info = {
        "summary": summary,
        "classes": names,
        "recipe": settings.recipe,
        "channels": settings.channels,
        "sensor": sensor,
        "accelerometer": width > 3,
        "segmenter": asdict(segmenter),
        "duration_s": [float(shortest_s), float(longest_s)],
        "presence_limit": presence_limit(templates),
        "usual_distance": Machine(features, classes, published).usual_distance(),
    }
    live = np.mean([e.motion.live_axes(e.rows)[:width] for e in examples], axis=0) > _MOSTLY
    arrays = {"examples": features, "classes": classes, "templates": templates, "live_axes": live}
    return Model(arrays | manner_arrays([manner_of(e.motion, e.rows) for e in lessons]), info)


def _examples(
    data: Sequence[RecordingData], settings: GestureSettings, job: Job
) -> tuple[str, list[_Example]]:
    """The sensor that turns most during the labels, and the labels that it recorded."""
    by_sensor: dict[str, list[_Example]] = {}
    for index, recording in enumerate(data):
        labels = [i for i in recording.labels.get(settings.tier, ()) if i.label != UNKNOWN]
        for sensor, hand in hands_of(recording, settings.channels).items():
            examples = by_sensor.setdefault(sensor, [])
            for label in labels:
                job.progress(index / len(data))
                motion = hand.read(label.start_s, label.end_s)
                rows = motion.recorded(motion.rows(label.start_s, label.end_s))
                if rows and motion.speed[slice(*rows)].max() > _STILL:
                    examples.append(_Example(label.label, motion, rows))
    if not by_sensor:
        among = f" among the channels '{settings.channels}'" if settings.channels else ""
        raise WorkbenchError(
            f"Gestures need a gyroscope with three axes, and there is none{among}. Import one, or "
            "correct the channel kinds of a stream."
        )
    return max(by_sensor.items(), key=lambda item: sum(e.speed.mean() for e in item[1]))


def _recut(examples: list[_Example], segmenter: Segmenter) -> list[_Example]:
    matches = ((e, *segmenter.match(e.motion.speed, e.rows)) for e in examples)
    return [example._replace(rows=rows) for example, fit, rows in matches if fit >= 0.5]


def _enough(examples: list[_Example], tier: str) -> tuple[list[_Example], list[str]]:
    by_name = defaultdict(list)
    for example in examples:
        by_name[example.name].append(example)
    names = sorted(name for name, own in by_name.items() if len(own) >= FEWEST_EXAMPLES)
    if len(names) < 2:
        counts = Counter(example.name for example in examples)
        have = ", ".join(f"{count} of {name}" for name, count in counts.most_common(6)) or "none"
        raise WorkbenchError(
            f"Label at least {FEWEST_EXAMPLES} examples each of two gestures on {tier}, as spans "
            f"in which the sensor moves and has no gap. So far there are {have}."
        )
    kept = []
    for own in map(by_name.__getitem__, names):
        evenly = np.linspace(0, len(own) - 1, min(len(own), _MOST_EXAMPLES)).round().astype(int)
        kept += [own[index] for index in evenly]
    return kept, names
