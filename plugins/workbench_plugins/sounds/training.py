"""From labelled recordings to a model with its thresholds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress

import numpy as np

from workbench.plugin import UNKNOWN, Job, Model, RecordingData, WorkbenchError
from workbench_plugins.sounds.conditions import conditions_of
from workbench_plugins.sounds.decision import calibrated
from workbench_plugins.sounds.direction import direction_of, source_of
from workbench_plugins.sounds.events import Event, examples_in
from workbench_plugins.sounds.methods import recogniser_for
from workbench_plugins.sounds.recogniser import Arrays, SoundRecogniser
from workbench_plugins.sounds.settings import SoundSettings

FEWEST_EXAMPLES = 3  # of a class, before it is suggested without a question
_MOST_EXAMPLES = 100  # of a class, which keeps retraining quick
_FEATURES_VERSION = 2  # raise it when `describe_example` changes
_FOLDS, _CLASS_FOLDS = 4, 10


def trained(data: Sequence[RecordingData], settings: SoundSettings, job: Job) -> Model:
    by_class = _examples(data, settings, job.part(0, 4))
    names, recogniser = sorted(by_class), recogniser_for(settings.method)
    examples = [example for name in names for example in by_class[name]]
    counts = np.array([len(by_class[name]) for name in names])
    classes = np.repeat(np.arange(len(names)), counts)
    describing, described = job.part(1, 4), []
    for index, example in enumerate(examples):
        describing.progress(index / len(examples))
        described.append(_described(example, recogniser))
    arrays = recogniser.fit(described, classes, job.part(2, 4))

    known = _held_out(recogniser, described, classes, _blocks(counts), job.part(6, 8))
    strange = _as_strangers(recogniser, arrays, described, classes, job.part(7, 8))
    checked = counts[classes] > 1
    best, is_right = known.max(axis=1), checked & (known.argmax(axis=1) == classes)
    wrong = np.r_[best[checked & ~is_right], strange]
    prior = recogniser.prior(arrays, described)
    thresholds = calibrated(best[is_right], wrong[np.isfinite(wrong)], prior, settings.caution)

    directions = np.array([direction_of(example) for example in examples])
    sources = np.array(
        [source_of(directions[classes == index], settings.radius) for index in range(len(names))]
    )
    labelled = {label.label for each in data for label in each.labels.get(settings.tier, ())}
    notes = {
        "Fixed sources": [n for n, at in zip(names, sources, strict=True) if np.isfinite(at).all()],
        f"Always asked about, with under {FEWEST_EXAMPLES} examples": [
            name for name in names if len(by_class[name]) < FEWEST_EXAMPLES
        ],
        "Left out, as silent": sorted(labelled - {*names, UNKNOWN}),
    }
    summary = ", ".join(f"{name} ({len(by_class[name])})" for name in names) + "."
    if checked.any() and len(names) > 1:
        summary += f" Right on {is_right.sum()} of {checked.sum()} examples kept for testing."
    summary += "".join(f" {title}: {', '.join(of)}." for title, of in notes.items() if of)
    conditions = np.array([conditions_of(example, example.samples()) for example in examples])
    arrays = {**arrays, "counts": counts, "sources": sources, "conditions": conditions}
    return Model(
        {**arrays, "thresholds": np.array(thresholds)},
        {"method": settings.method, "classes": names, "summary": summary, "levelled": True},
    )


def _examples(
    data: Sequence[RecordingData], settings: SoundSettings, job: Job
) -> dict[str, list[Event]]:
    by_class = defaultdict(list)
    for index, recording in enumerate(data):
        for example in examples_in(recording, settings, job.part(index, len(data))):
            by_class[example.label].append(example)
    if not by_class:
        raise WorkbenchError(
            f"No label on {settings.tier} names a sound that can be heard: they lie in silence, "
            f"outside the sound, or read '{UNKNOWN}'. Name a sound, and train again."
        )
    return {
        name: [every[i] for i in _evenly(len(every), _MOST_EXAMPLES)]
        for name, every in by_class.items()
    }


def _described(example: Event, recogniser: SoundRecogniser) -> np.ndarray:
    """Kept on disk, because every answer trains anew."""
    key = (
        _FEATURES_VERSION,
        type(recogniser).__name__,
        example.sound.name,
        example.start_s,
        example.end_s,
    )
    return example.data.cached(
        f"sounds {key}", lambda: recogniser.describe_example(example.samples())
    )


def _evenly(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _blocks(counts: np.ndarray) -> np.ndarray:
    """A fold per example. Neighbours are alike, so they are held out together."""
    return np.concatenate([np.arange(count) * _FOLDS // count for count in counts])


def _held_out(
    recogniser: SoundRecogniser,
    described: Sequence[np.ndarray],
    classes: np.ndarray,
    folds: np.ndarray,
    job: Job,
) -> np.ndarray:
    """Each example's scores from a model that has not seen its fold."""
    scores = np.full((len(classes), classes.max() + 1), -np.inf)
    for fold in np.unique(folds):
        kept, held = folds != fold, folds == fold
        if kept.any():
            present, renumbered = np.unique(classes[kept], return_inverse=True)
            part = job.part(fold, folds.max() + 1)
            arrays = recogniser.fit(list(compress(described, kept)), renumbered, part)
            scores[np.ix_(held, present)] = recogniser.scores(
                arrays, list(compress(described, held))
            )
    return scores


def _as_strangers(
    recogniser: SoundRecogniser,
    arrays: Arrays,
    described: Sequence[np.ndarray],
    classes: np.ndarray,
    job: Job,
) -> np.ndarray:
    """Each example's best score if its class were unknown, as some sounds will be."""
    if not recogniser.classes_are_independent:
        return _held_out(recogniser, described, classes, classes % _CLASS_FOLDS, job).max(axis=1)
    scores = recogniser.scores(arrays, described)
    scores[np.arange(len(classes)), classes] = -np.inf
    return scores.max(axis=1)
