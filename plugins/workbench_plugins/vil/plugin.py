"""The suggester. It gives the timeline what the panel shows on the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from workbench.plugin import (
    Job,
    Model,
    PanelHost,
    RecordingData,
    Suggester,
    Suggestion,
    WorkbenchError,
    import_lock,
)
from workbench_plugins.shared.familiarity import doubted, impression
from workbench_plugins.shared.windows import to_suggestions, windows_of
from workbench_plugins.shared.windows.cutting import no_windows_hint
from workbench_plugins.vil.oddities import RATES, oddities_of, slowest_rates_hz
from workbench_plugins.vil.settings import VilSettings
from workbench_plugins.vil.window_classes import class_indices


@dataclass(frozen=True)
class Vil(VilSettings, Suggester):
    title = "Visual interactive labeling"
    completes = True
    panel_title = "Map"
    panel_key = "Ctrl+M"

    @property
    def tiers(self) -> tuple[str, ...]:
        return (self.tier,)

    @classmethod
    def panel(cls, host: PanelHost) -> Any:
        with import_lock:
            from workbench_plugins.vil.panel.widget import MapPanel

        return MapPanel(host)

    def cache_features(self, data: RecordingData, job: Job) -> None:
        windows_of(data, self.fitted_to([data]), job)

    def train(self, data: Sequence[RecordingData], previous: Model | None, job: Job) -> Model:
        with import_lock:
            from workbench_plugins.vil.prediction import train

        model = train(self, data, job)
        arrays, info = {**model.arrays, **impression(data, self.channels)}, dict(model.info)
        info[RATES] = slowest_rates_hz(data, self.channels)
        if misfit := self.fitted_to(data).misfit(data):
            info["summary"] += f". {misfit.sentence} Try window_s={misfit.better_s:g}."
        return Model(arrays, info)

    def suggest(self, data: RecordingData, model: Model | None, job: Job) -> list[Suggestion]:
        with import_lock:
            from workbench_plugins.vil.prediction import predict, settings_of

        if model is None:
            raise WorkbenchError(
                "'vil' has no model yet. Name two groups on the map (Ctrl+M), then train it."
            )
        settings, classes = settings_of(model), model.info["classes"]
        windows = windows_of(data, settings, job.part(0, 3))
        named = class_indices(windows, data.labels.get(self.tier, ()), classes)
        prediction = predict(model, windows, named, job.part(1, 3))
        if prediction is None:
            other = "It lacks most of the channels that the model learned from."
            job.note(other if len(windows) else no_windows_hint(settings))
            return []
        suggestions = to_suggestions(
            data,
            windows,
            prediction.probabilities,
            classes,
            self.tier,
            settings=settings,
            smooth=not settings.smooths and settings.preset not in ("cycles", "movements"),
            job=job.part(2, 3),
        )
        return doubted(suggestions, oddities_of(data, windows, model, settings), job)
