"""From confirmed labels to a model."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.plugin import Job, Model, RecordingData, WorkbenchError
from workbench_plugins.classifier.settings import LSTM, ONLINE, ClassifierSettings
from workbench_plugins.classifier.windows import lstm
from workbench_plugins.classifier.windows.estimators import FEWEST_WINDOWS, fitted
from workbench_plugins.classifier.windows.inputs import Inputs
from workbench_plugins.classifier.windows.online import Online
from workbench_plugins.shared.familiarity import impression
from workbench_plugins.shared.windows import (
    WindowTable,
    learn_transitions,
    study_windows,
    window_labels,
)

_MOST_WINDOWS = 2000  # of a class, which bounds a model's size and the time to fit it
_PREDICTED = "predicted"  # the origin of labels that stand for the model's own suggestions


class Update(NamedTuple):
    arrays: dict[str, np.ndarray]  # those that it changes
    classes: list[str]
    labelled: int  # new windows
    predicted: int


class _Lesson(NamedTuple):
    """Windows, and what is known of each."""

    windows: WindowTable
    names: list[str]  # of the classes
    too_rare: list[str]
    classes: np.ndarray  # an index, or -1
    is_predicted: np.ndarray
    marks: np.ndarray


def trained(
    datas: Sequence[RecordingData], previous: Model | None, settings: ClassifierSettings, job: Job
) -> Model:
    method = settings.chosen_method
    windows = study_windows(datas, settings, job.part(0, 3))
    earlier = previous if previous and _continues(previous, windows, settings) else None
    lesson = _lesson(datas, windows, earlier, settings)
    if earlier:
        arrays = Inputs.of(earlier.arrays).arrays() | _update(lesson, earlier, settings).arrays
    else:
        arrays = _first(lesson, settings, job)
    title = method.replace("_", " ")
    if "tree_sizes" in arrays:
        title += f" of {len(arrays['tree_sizes'])} trees"
    summary = (
        f"{len(lesson.names)} classes from {np.sum(lesson.classes >= 0):,} windows, "
        f"by {title} on {len(Inputs.of(arrays).columns)} features."
    )
    if lesson.too_rare:
        summary += f" Too short to learn: {', '.join(lesson.too_rare)}."
    info = {
        "summary": summary,
        "classes": lesson.names,
        "parameters": settings.trained_parameters(),
    }
    return Model(
        arrays | impression(datas, settings.channels), info | {"updatable": method in ONLINE}
    )


def updated(
    datas: Sequence[RecordingData], earlier: Model, settings: ClassifierSettings, job: Job
) -> Update:
    """An online model's update. Unlike `trained`, it never starts afresh."""
    windows = study_windows(datas, settings, job.part(0, 2))
    if lacking := Inputs.of(earlier.arrays).lacking(windows):
        raise WorkbenchError(
            f"The recordings of {datas[0].subject} lack channels that the model learned from: "
            f"{', '.join(lacking[:6])}. Train again on channels that all recordings have."
        )
    return _update(_lesson(datas, windows, earlier, settings), earlier, settings)


def _first(lesson: _Lesson, settings: ClassifierSettings, job: Job) -> dict[str, np.ndarray]:
    windows, classes, method = lesson.windows, lesson.classes, settings.chosen_method
    rows = _thinned(classes)
    inputs = Inputs.learned(windows, rows, classes[rows], settings, job.part(1, 3))
    features, fitting = inputs.of_windows(windows, settings), job.part(2, 3)
    counts, transitions = _habits(lesson)
    if method == LSTM:
        arrays = lstm.trained_weights(features, classes, windows.follows, fitting)
        counts = np.bincount(classes[classes >= 0])  # it is not thinned
    elif method in ONLINE:
        arrays = Online.first(method, features[rows], classes[rows]).arrays()
        arrays["seen"] = lesson.marks[classes >= 0]
    else:
        arrays = {"examples": features[rows].astype(np.float16), "classes": classes[rows]}
        fitted(method, arrays["examples"], arrays["classes"])  # so that a failure shows now
    return arrays | inputs.arrays() | {"counts": counts, "transitions": transitions}


def _update(lesson: _Lesson, earlier: Model, settings: ClassifierSettings) -> Update:
    classes, seen = lesson.classes, earlier.arrays["seen"]
    features = Inputs.of(earlier.arrays).of_windows(lesson.windows, settings)
    fresh = _thinned(np.where(np.isin(lesson.marks, seen), -1, classes))
    online = Online.of(settings.chosen_method, earlier.arrays)
    if len(lesson.names) > len(earlier.info["classes"]):
        rows = _thinned(classes)
        online = online.refitted(features[rows], classes[rows])
    else:
        online = online.updated(features[fresh], classes[fresh])
    counts, transitions = _carried_over(earlier, *_habits(lesson))
    arrays = online.arrays() | {"counts": counts, "transitions": transitions}
    arrays["seen"] = np.union1d(seen, lesson.marks[classes >= 0])
    predicted = int(lesson.is_predicted[fresh].sum())
    return Update(arrays, lesson.names, len(fresh) - predicted, predicted)


def _habits(lesson: _Lesson) -> tuple[np.ndarray, np.ndarray]:
    """How often each class occurs, and which follows which."""
    classes, count = lesson.classes, len(lesson.names)
    counts = np.bincount(classes[_thinned(classes)], minlength=count)
    return counts, learn_transitions(lesson.windows, classes, count)


def _lesson(
    datas: Sequence[RecordingData],
    windows: WindowTable,
    earlier: Model | None,
    settings: ClassifierSettings,
) -> _Lesson:
    confirmed, predicted = list[str](), list[str]()
    for index, data in enumerate(datas):
        own, labels = windows.take(windows.rows_of(index)), data.labels.get(settings.tier, ())
        confirmed += window_labels(own, (i for i in labels if i.origin != _PREDICTED))
        predicted += window_labels(own, (i for i in labels if i.origin == _PREDICTED))
    names, too_rare = _class_names(confirmed, earlier, settings)
    numbers = {name: number for number, name in enumerate(names)}
    classes = np.array([numbers.get(a or b, -1) for a, b in zip(confirmed, predicted, strict=True)])
    is_predicted = (np.array(confirmed) == "") & (classes >= 0)
    # Marked by its confirmed label, a window is learned only once from predictions.
    return _Lesson(
        windows, names, too_rare, classes, is_predicted, _marks(datas, windows, confirmed)
    )


def _continues(previous: Model, windows: WindowTable, settings: ClassifierSettings) -> bool:
    same = previous.info.get("parameters") == settings.trained_parameters()
    return same and settings.method in ONLINE and not Inputs.of(previous.arrays).lacking(windows)


def _class_names(
    labels: list[str], earlier: Model | None, settings: ClassifierSettings
) -> tuple[list[str], list[str]]:
    """Those to learn, and those with too few windows."""
    counts = Counter(filter(None, labels))
    known = list(earlier.info["classes"]) if earlier else []
    new = sorted(counts.keys() - set(known))
    names = known + [name for name in new if counts[name] >= FEWEST_WINDOWS]
    if len(names) >= 2:
        return names, [name for name in new if name not in names]
    if len(counts) == 1:
        raise WorkbenchError(
            f"Only '{new[0]}' is labelled on {settings.tier}. Add examples of another label."
        )
    raise WorkbenchError(
        f"Too little is labelled on {settings.tier}: two labels need {FEWEST_WINDOWS} windows "
        f"each, or about {FEWEST_WINDOWS * settings.step_s:.0f} s. Label more, or choose shorter "
        "windows."
    )


def _thinned(classes: np.ndarray) -> np.ndarray:
    """The rows of labelled windows, evenly thinned in the classes that have many."""
    kept = [np.empty(0, int)]
    for index in np.unique(classes[classes >= 0]):
        rows = np.flatnonzero(classes == index)
        count = min(len(rows), _MOST_WINDOWS)
        kept.append(rows[np.arange(count) * len(rows) // count])
    return np.sort(np.concatenate(kept))


def _marks(datas: Sequence[RecordingData], windows: WindowTable, labels: list[str]) -> np.ndarray:
    """A number for each window and its label, by which an update knows what is new."""
    owners = [f"{data.name} {data.fingerprint}" for data in datas]
    pairs = zip(windows.recording.tolist(), labels, strict=True)
    codes = np.array([zlib.crc32(f"{owners[i]} {label}".encode()) for i, label in pairs], np.uint64)
    return (codes << np.uint64(32)) ^ np.round(windows.starts_s * 100).astype(int).astype(np.uint64)


def _carried_over(
    earlier: Model, counts: np.ndarray, transitions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Counts and transitions that keep what an imported model knew of classes now rare."""
    extra = len(counts) - len(earlier.arrays["counts"])
    old_counts = np.pad(earlier.arrays["counts"], (0, extra))
    old = np.pad(earlier.arrays["transitions"], (0, extra))
    mixed = old_counts[:, None] * old + (counts[:, None] + 1) * transitions
    return np.maximum(counts, old_counts), mixed / mixed.sum(axis=1, keepdims=True)
