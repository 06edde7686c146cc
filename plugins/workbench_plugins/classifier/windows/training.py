"""From confirmed labels to a model."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Sequence

import numpy as np

from workbench.plugin import Job, Model, RecordingData, WorkbenchError
from workbench_plugins.classifier.settings import ONLINE, ClassifierSettings
from workbench_plugins.classifier.windows.estimators import FEWEST_WINDOWS, fitted
from workbench_plugins.classifier.windows.inputs import Inputs
from workbench_plugins.classifier.windows.online_forest import OnlineForest
from workbench_plugins.shared.familiarity import impression
from workbench_plugins.shared.windows import (
    WindowTable,
    learn_transitions,
    study_windows,
    window_labels,
)

_MOST_WINDOWS = 2000  # of a class, which bounds a model's size and the time to fit it


def trained(
    datas: Sequence[RecordingData], previous: Model | None, settings: ClassifierSettings, job: Job
) -> Model:
    windows = study_windows(datas, settings, job.part(0, 3))
    labels = _labels(datas, windows, settings.tier)
    earlier = previous if previous and _continues(previous, windows, settings) else None
    names, too_rare = _class_names(labels, earlier, settings)
    index = {name: number for number, name in enumerate(names)}
    classes = np.array([index.get(label, -1) for label in labels])
    rows = _thinned(classes)
    if earlier:
        inputs = Inputs.of(earlier.arrays)
    else:
        inputs = Inputs.learned(windows, rows, classes[rows], settings, job.part(1, 3))
    features = inputs.of_windows(windows, settings)
    counts = np.bincount(classes[rows], minlength=len(names))
    transitions = learn_transitions(windows, classes, len(names))
    job.progress(2 / 3)
    method = settings.chosen_method
    if method != ONLINE:
        arrays = {"examples": features[rows].astype(np.float16), "classes": classes[rows]}
        fitted(method, arrays["examples"], arrays["classes"])  # so that a failure shows now
    else:
        marks = _marks(datas, windows, labels)
        seen = marks[classes >= 0]
        if earlier:
            fresh = _thinned(np.where(np.isin(marks, earlier.arrays["seen"]), -1, classes))
            forest = OnlineForest.of(earlier.arrays).updated(features[fresh], classes[fresh])
            seen = np.union1d(seen, earlier.arrays["seen"])
            counts, transitions = _carried_over(earlier, counts, transitions)
        else:
            forest = OnlineForest.first(features[rows], classes[rows])
        arrays = forest.arrays() | {"seen": seen}
        method = f"online forest of {len(forest.trees)} trees"
    summary = (
        f"{len(names)} classes from {np.sum(classes >= 0):,} windows, "
        f"by {method} on {len(inputs.columns)} features."
    )
    if too_rare:
        summary += f" Too short to learn: {', '.join(too_rare)}."
    arrays |= impression(datas, settings.channels)
    return Model(
        arrays | inputs.arrays() | {"counts": counts, "transitions": transitions},
        {"summary": summary, "classes": names, "parameters": settings.trained_parameters()},
    )


def _labels(datas: Sequence[RecordingData], windows: WindowTable, tier: str) -> list[str]:
    labels: list[str] = []
    for index, data in enumerate(datas):
        labels += window_labels(windows.take(windows.rows_of(index)), data.labels.get(tier, ()))
    return labels


def _continues(previous: Model, windows: WindowTable, settings: ClassifierSettings) -> bool:
    same = previous.info.get("parameters") == settings.trained_parameters()
    return same and settings.method == ONLINE and not Inputs.of(previous.arrays).lacking(windows)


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
