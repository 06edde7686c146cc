"""From windows' features to what a classifier is given."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from workbench.plugin import Job, WorkbenchError
from workbench_plugins.classifier.settings import ClassifierSettings
from workbench_plugins.classifier.windows.relative import usual_movement, with_relative
from workbench_plugins.classifier.windows.selection import selected
from workbench_plugins.shared.windows import WindowTable

_FARTHEST = 5.0  # deviations; one wild feature must not decide


@dataclass(frozen=True, eq=False)
class Inputs:
    names: np.ndarray  # of the windows' features that it reads
    usual: np.ndarray
    columns: np.ndarray  # kept of those and the relative ones
    titles: np.ndarray  # of the kept ones
    mean: np.ndarray
    scale: np.ndarray

    @classmethod
    def learned(
        cls,
        windows: WindowTable,
        rows: np.ndarray,
        classes: np.ndarray,
        settings: ClassifierSettings,
        job: Job,
    ) -> Inputs:
        """From the labelled windows at `rows`, which have these classes."""
        names = list(windows.names)
        usual = usual_movement(windows.features, names)
        features, titles = _described(windows, names, usual, settings)
        examples = features[rows].astype(float)
        mean, scale = examples.mean(axis=0), examples.std(axis=0)
        varying = np.flatnonzero(scale > 1e-6 * np.abs(mean) + 1e-12)
        if not len(varying):
            raise WorkbenchError(
                "The channels are constant in the labelled time, so nothing tells the classes "
                "apart. Choose other channels, or check the streams' clocks."
            )
        scores = _standardised(examples[:, varying], mean[varying], scale[varying])
        kept = varying[selected(settings.selection, scores, classes, settings.features, job)]
        return cls(np.array(names), usual, kept, np.array(titles)[kept], mean[kept], scale[kept])

    def lacking(self, windows: WindowTable) -> list[str]:
        """The sensors that it reads and the windows do not have."""
        missing = set(self.names.tolist()) - set(windows.names)
        return sorted({name.rpartition(":")[0] or name for name in missing})

    def of_windows(self, windows: WindowTable, settings: ClassifierSettings) -> np.ndarray:
        features, _ = _described(windows, self.names.tolist(), self.usual, settings)
        return _standardised(features[:, self.columns], self.mean, self.scale)

    def arrays(self) -> dict[str, np.ndarray]:
        return {f"input_{field.name}": getattr(self, field.name) for field in fields(self)}

    @classmethod
    def of(cls, arrays: Mapping[str, np.ndarray]) -> Inputs:
        return cls(*(arrays[f"input_{field.name}"] for field in fields(cls)))


def _described(
    windows: WindowTable, names: list[str], usual: np.ndarray, settings: ClassifierSettings
) -> tuple[np.ndarray, list[str]]:
    if settings.relative and settings.preset == "activities":
        return with_relative(windows, names, usual)
    return windows.columns(names), names


def _standardised(features: np.ndarray, mean: np.ndarray, scale: np.ndarray) -> np.ndarray:
    scores = (features - mean.astype(np.float32)) / scale.astype(np.float32)
    return np.clip(scores, -_FARTHEST, _FARTHEST).astype(np.float32, copy=False)
