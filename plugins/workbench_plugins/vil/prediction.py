"""From labels to a model, and from a model to each window's class."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.plugin import Job, Model, RecordingData, WorkbenchError
from workbench_plugins.shared.markov import sticky_posteriors
from workbench_plugins.shared.windows import WindowTable, study_windows
from workbench_plugins.vil import learner, map_svm
from workbench_plugins.vil.settings import VilSettings
from workbench_plugins.vil.window_classes import UNNAMED, class_names, study_classes

_SMOOTHED_SHARE = 0.6  # smoothing alone is sure of nearly everything
_STAY_IN_ACTIVITY, _STAY_IN_MOVEMENT = 0.95, 0.7  # from one window to the next
_LEAST_SHARED = 0.5  # of a model's features, for it to speak about a recording


class TooFewClasses(WorkbenchError):
    def __init__(self, classes: Sequence[str]) -> None:
        so_far = f"Only '{classes[0]}' is named so far" if classes else "No window is named yet"
        super().__init__(f"{so_far}. Use two names, and the rest will be predicted.")


class Prediction(NamedTuple):
    """Arrays by (window, class)."""

    probabilities: np.ndarray  # the answer, in which a labelled window keeps its label
    alone: np.ndarray  # from each window's own features


def train(settings: VilSettings, datas: Sequence[RecordingData], job: Job) -> Model:
    classes = class_names(datas, settings.tier)
    if len(classes) < 2:
        raise TooFewClasses(classes)
    settings = settings.fitted_to(datas)
    windows = study_windows(datas, settings, job.part(0, 2))
    named = study_classes(windows, datas, settings.tier, classes)
    return fit(settings, windows, named, classes, job.part(1, 2))


def fit(
    settings: VilSettings, windows: WindowTable, named: np.ndarray, classes: list[str], job: Job
) -> Model:
    used, named = learnable(named, classes)
    classes = [classes[index] for index in used]
    lesson = windows, named, len(classes), settings.lasting
    if settings.learner == "published":
        arrays = map_svm.fit(*lesson, settings.map, settings.seed, job)
    else:
        arrays = learner.fit(*lesson, job)
    what = "strides" if settings.preset == "cycles" else f"windows of {settings.length_s:g} s"
    info = {
        "classes": classes,
        "features": list(windows.names),
        "settings": {**settings.window_parameters(), "learner": settings.learner},
        "summary": f"{len(classes)} classes from {(named >= 0).sum():,} labelled {what}",
    }
    return Model(arrays, info)


def learnable(named: np.ndarray, classes: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """The classes that are not too brief for a window, and `named` as indices into those."""
    if len(used := np.unique(named[named >= 0])) < 2:
        raise TooFewClasses([classes[index] for index in used])
    return used, np.where(named >= 0, np.searchsorted(used, named), named)


def settings_of(model: Model) -> VilSettings:
    """Features mean something to a model only if they are made as in its training."""
    return VilSettings(**model.info["settings"])


def predict(model: Model, windows: WindowTable, named: np.ndarray, job: Job) -> Prediction | None:
    """For one recording's windows. None if the model was trained on other channels."""
    names, settings = tuple(model.info["features"]), settings_of(model)
    if windows.names != names:
        shared = np.isin(names, windows.names)
        if shared.mean() <= _LEAST_SHARED:
            return None
        features = np.tile(model.arrays["mean"], (len(windows), 1))
        features[:, shared] = windows.columns(np.array(names)[shared].tolist())
        windows = replace(windows, features=features, names=names)
    if not len(windows):
        return None
    if settings.learner == "published":
        return unsmoothed(map_svm.chances(model.arrays, windows, settings.lasting, job), named)
    return over_time(learner.chances(model.arrays, windows, job), named, windows, settings)


def over_time(
    alone: np.ndarray, named: np.ndarray, windows: WindowTable, settings: VilSettings
) -> Prediction:
    if not settings.smooths:
        return unsmoothed(alone, named)
    stay = _STAY_IN_ACTIVITY if settings.lasting else _STAY_IN_MOVEMENT
    smoothed = sticky_posteriors(learner.leaning_on(named, alone), windows.follows, stay)
    blend = _SMOOTHED_SHARE * smoothed + (1 - _SMOOTHED_SHARE) * alone
    return Prediction(_keeping(named, blend), alone)


def unsmoothed(alone: np.ndarray, named: np.ndarray) -> Prediction:
    return Prediction(_keeping(named, alone), alone)


def _keeping(named: np.ndarray, chances: np.ndarray) -> np.ndarray:
    rows, kept = np.flatnonzero(named > UNNAMED), chances.copy()
    kept[rows] = np.eye(chances.shape[1])[named[rows]]
    return kept
