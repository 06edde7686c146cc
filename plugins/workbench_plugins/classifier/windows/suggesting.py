"""A window classifier's suggestions for one recording."""

from __future__ import annotations

import numpy as np

from workbench.plugin import Job, Model, RecordingData, Suggestion, WorkbenchError
from workbench_plugins.classifier.settings import LSTM, ONLINE, ClassifierSettings
from workbench_plugins.classifier.windows import lstm
from workbench_plugins.classifier.windows.estimators import fitted
from workbench_plugins.classifier.windows.inputs import Inputs
from workbench_plugins.classifier.windows.online import Online
from workbench_plugins.shared.familiarity import doubted, strangeness
from workbench_plugins.shared.windows import to_suggestions, windows_of

# Overlapping windows repeat each other's evidence, so transitions count for more.
_TRANSITION_WEIGHT = 1.5
_CHUNK = 5000  # windows


def suggested(
    data: RecordingData, model: Model, settings: ClassifierSettings, job: Job
) -> list[Suggestion]:
    windows = windows_of(data, settings, job.part(0, 3))
    if not len(windows):
        job.note(f"It has no stretch of data as long as a window of {settings.length_s:g} s.")
        return []
    inputs = Inputs.of(model.arrays)
    if lacking := inputs.lacking(windows):
        raise WorkbenchError(
            f"'{data.name}' lacks channels that the model learned from: "
            f"{', '.join(lacking[:6])}. Train again on channels that all recordings have."
        )
    suggestions = to_suggestions(
        data,
        windows,
        _probabilities(
            inputs.of_windows(windows, settings), windows.follows, model, job.part(1, 3)
        ),
        model.info["classes"],
        settings.tier,
        settings=settings,
        transitions=model.arrays["transitions"] ** _TRANSITION_WEIGHT,
        priors=model.arrays["counts"] / model.arrays["counts"].sum(),
        smooth=settings.smoothing,
        job=job.part(2, 3),
    )
    return doubted(suggestions, strangeness(data, model.arrays), job)


def _probabilities(features: np.ndarray, follows: np.ndarray, model: Model, job: Job) -> np.ndarray:
    if (method := model.info["parameters"]["method"]) == LSTM:
        return lstm.probabilities(model.arrays, features, follows, job)
    if method in ONLINE:
        estimator = Online.of(method, model.arrays)
    else:
        estimator = fitted(method, model.arrays["examples"], model.arrays["classes"])
    chunks = []
    for first in range(0, len(features), _CHUNK):
        job.progress(first / len(features))
        chunks.append(estimator.predict_proba(features[first : first + _CHUNK]))
    return np.concatenate(chunks)
