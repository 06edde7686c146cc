"""The `classifier` plugin."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.plugin import (
    Job,
    Model,
    RecordingData,
    Suggester,
    Suggestion,
    WorkbenchError,
    import_lock,
)
from workbench_plugins.classifier.settings import AUTO, LEARNER, LSTM, ClassifierSettings
from workbench_plugins.shared.windows import windows_of


@dataclass(frozen=True)
class Classifier(ClassifierSettings, Suggester):
    title = "Classifier for any tier"
    completes = True
    context_s = 600.0  # features are relative to the recording's usual movement

    @property
    def tiers(self) -> tuple[str, ...]:
        return (self.tier,)

    def cache_features(self, data: RecordingData, job: Job) -> None:
        windows_of(data, self, job)

    # The methods import what they need, since Numba and SciPy would slow down opening the window.

    def train(self, data: Sequence[RecordingData], previous: Model | None, job: Job) -> Model:
        with import_lock:
            from workbench_plugins.classifier import personal
            from workbench_plugins.classifier.learner import training as learner
            from workbench_plugins.classifier.windows.lstm import require_torch

        if self.method == LSTM:
            require_torch()
        if previous and "for_subject" in previous.info:
            return personal.personalised(data, self._checked(previous), self, job)
        if self.chosen_method == LEARNER:
            return personal.without_copies(learner.trained(data, self, job), previous)
        return personal.retrained(data, previous, self, job)

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        with import_lock:
            from workbench_plugins.classifier import personal
            from workbench_plugins.classifier.learner import suggesting as learner
            from workbench_plugins.classifier.windows import suggesting as windows

        job.progress(0.0)
        model = self._checked(model)
        if model.info["parameters"]["method"] == LEARNER:
            return learner.suggested(data, model, self.tier, job)
        return windows.suggested(data, personal.model_for(data.subject, model, job), self, job)

    def _checked(self, model: Model | None) -> Model:
        if model is None:
            raise WorkbenchError(
                "The classifier has no model yet. Label a few examples on the tier "
                f"'{self.tier}', and train it (Ctrl+T)."
            )
        trained, wanted = model.info["parameters"], self
        if self.method == AUTO and LEARNER in (self.chosen_method, trained["method"]):
            wanted = replace(self, method=trained["method"])
        for name, value in wanted.trained_parameters().items():
            if (then := trained.get(name, value)) != value:
                raise WorkbenchError(
                    f"The model was trained with {name}={then}. Train again to use {name}={value}."
                )
        return model
