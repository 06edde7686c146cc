"""All that follows from the labels as they stand: the panel works it out anew after every edit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.plugin import UNKNOWN, Job, RecordingData, WorkbenchError
from workbench_plugins.vil import advice, map_svm
from workbench_plugins.vil.prediction import (
    Prediction,
    learnable,
    over_time,
    predict,
    train,
    unsmoothed,
)
from workbench_plugins.vil.settings import VilSettings
from workbench_plugins.vil.study import Study
from workbench_plugins.vil.window_classes import UNNAMED, UNUSABLE, class_names, study_classes


@dataclass(frozen=True, eq=False)
class MapVerdict:
    classes: list[str]
    named: np.ndarray  # by window: an index into the classes, `UNNAMED` or `UNUSABLE`
    predicted: np.ndarray  # the same, filled in as far as there is a prediction
    confidence: np.ndarray  # NaN without a prediction
    chances: np.ndarray | None = None  # from each window's own features
    suspects: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    hint: str = ""  # why there is no prediction

    @classmethod
    def unpredicted(cls, classes: list[str], named: np.ndarray, hint: str = "") -> MapVerdict:
        return cls(classes, named, named, np.full(len(named), np.nan), hint=hint)

    def after(self, chosen: np.ndarray, name: str) -> np.ndarray:
        """`named`, were a mask of windows given this name. A new one comes after the classes."""
        index = [*self.classes, name.strip()].index(name.strip())
        return np.where(chosen, UNUSABLE if name.strip() == UNKNOWN else index, self.named)

    def doubts(self) -> np.ndarray | None:
        return None if self.chances is None else advice.doubts(self.named, self.chances)


def judge(
    study: Study,
    settings: VilSettings,
    labelled: Sequence[RecordingData],
    points: np.ndarray,
    job: Job,
) -> MapVerdict:
    """`labelled` holds every recording with labels on the tier, on the map or not."""
    by_name = {data.name: data for data in labelled}
    datas = [by_name.get(data.name) or replace(data, labels={}) for data in study.datas]
    classes = class_names(labelled, settings.tier)
    named = study_classes(study.windows, datas, settings.tier, classes)
    try:
        if settings.learner == "published":
            prediction = _on_the_map(points, named, classes)
        else:
            prediction = _from_features(study, settings, labelled, named, classes, job)
    except WorkbenchError as error:
        return MapVerdict.unpredicted(classes, named, str(error))
    probabilities, alone = prediction
    best = probabilities.argmax(axis=1)
    predicted, confidence = (
        np.where(named == UNNAMED, best, named),
        probabilities[np.arange(len(best)), best],
    )
    doubted = advice.suspects(named, alone)
    return MapVerdict(classes, named, predicted, confidence, alone, doubted)


def _on_the_map(points: np.ndarray, named: np.ndarray, classes: list[str]) -> Prediction:
    learnable(named, classes)  # it refuses too few
    return unsmoothed(map_svm.chances_on(points, named, len(classes)), named)


def _from_features(
    study: Study,
    settings: VilSettings,
    labelled: Sequence[RecordingData],
    named: np.ndarray,
    classes: list[str],
    job: Job,
) -> Prediction:
    """By the very steps of `workbench train` and `workbench suggest`."""
    settings = study.with_its_windows(settings)
    if (recordings := study.learned_from({data.name for data in labelled})) is None:
        return _from_scratch(study, settings, labelled, named, classes, job)
    used, named = learnable(named, classes)
    alone = study.groundwork.chances(recordings, named, len(used), job.silent())
    found = over_time(alone, named, study.windows, settings)
    if len(used) == len(classes):
        return found
    return Prediction(*(part @ np.eye(len(classes))[used] for part in found))


def _from_scratch(
    study: Study,
    settings: VilSettings,
    labelled: Sequence[RecordingData],
    named: np.ndarray,
    classes: list[str],
    job: Job,
) -> Prediction:
    model = train(settings, labelled, job.silent())
    known = [classes.index(name) for name in model.info["classes"]]
    in_model = np.full(len(classes), UNNAMED)
    in_model[known] = np.arange(len(known))
    named = np.where(named >= 0, in_model[named.clip(0)], named)
    whole = Prediction(*np.zeros((2, len(named), len(classes))))
    for index in np.unique(study.windows.recording):
        rows = study.windows.rows_of(index)
        part = predict(model, study.windows.take(rows), named[rows], job.silent())
        if part is None:
            raise WorkbenchError(
                f"The labels on '{settings.tier}' belong to recordings with other channels. "
                "Choose another tier for these."
            )
        whole.probabilities[rows, known], whole.alone[rows, known] = part
    return whole
