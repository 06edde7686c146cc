"""The plugin's parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from workbench.plugin import RecordingData, parameter
from workbench_plugins.shared.windows import WindowSettings
from workbench_plugins.vil.window_length import (
    ACTIVITIES_S,
    ROUTINES_S,
    fitting_length_s,
    short_label_s,
    usual_length_s,
)

PRESETS = ("auto", "movements", "activities", "routines", "published", "cycles")
_MOVEMENTS_BELOW_S, _ROUTINES_FROM_S = 2.0, 20.0
_NEEDLESSLY_SHORT = 2.4  # times


class Misfit(NamedTuple):
    sentence: str
    better_s: float  # the length of window that fits


@dataclass(frozen=True)
class VilSettings(WindowSettings):
    preset: str = parameter(
        "auto",
        "Windows",
        "auto: what suits the labels and the recordings. movements: 0.6 s. activities: 2.5 s. "
        "routines: a minute. published: a minute's mean, variance and mean-crossing rate. "
        "cycles: labelled strides.",
        choices=PRESETS,
    )
    tier: str = parameter("activity", "Tier", "The tier that is learned from and filled.")
    learner: str = parameter(
        "features",
        "Learner",
        "features: learns from all features, and from the unlabelled time around each stroke. "
        "published: a support vector machine on the map.",
        choices=("features", "published"),
    )
    map: str = parameter(
        "tsne",
        "Map",
        "How windows are laid out. Only the published learner depends on it.",
        choices=("tsne", "pca", "isomap", "lle", "sammon", "umap"),
    )
    seed: int = parameter(
        0, "Seed", "The same seed gives the same map.", minimum=0, maximum=1_000_000
    )

    @property
    def length_s(self) -> float:
        return self.fitted_to(()).length_s if self.preset == "auto" else super().length_s

    @property
    def lasting(self) -> bool:
        """Whether a window's neighbours in time are used. An odd stride stands alone."""
        return self.preset in ("activities", "routines")

    @property
    def smooths(self) -> bool:
        """Whether the learner's own answers are smoothed over time."""
        return self.learner == "features" and (self.lasting or self.preset == "movements")

    @property
    def is_open(self) -> bool:
        """Whether the windows are left to the study."""
        return self.preset == "auto" and not self.window_s

    def fitted_to(self, datas: Sequence[RecordingData]) -> Self:
        """These settings, with the preset and the length chosen if they were left open."""
        if self.preset != "auto":
            return self
        return self.with_length(self.window_s or fitting_length_s(datas, self.tier), datas)

    def with_length(self, length_s: float, datas: Sequence[RecordingData]) -> Self:
        """With windows of this length, and the preset that goes with it."""
        preset, own_s = "activities", ACTIVITIES_S
        if length_s < _MOVEMENTS_BELOW_S:
            return replace(self, preset="movements", window_s=length_s)
        if length_s >= _ROUTINES_FROM_S and usual_length_s(datas) == ROUTINES_S:
            preset, own_s = "routines", ROUTINES_S
        return replace(self, preset=preset, window_s=0.0 if length_s == own_s else length_s)

    def misfit(self, datas: Sequence[RecordingData]) -> Misfit | None:
        """Whether these windows blur the labels, or cut long ones into needless pieces."""
        if self.preset == "cycles":
            return None
        label_s, better_s = short_label_s(datas, self.tier), fitting_length_s(datas, self.tier)
        if label_s is None:
            return None
        lasts = f"Labels last about {float(f'{label_s:.2g}'):g} s"
        if label_s < self.length_s:
            sentence = f"{lasts}, shorter than the windows."
            return Misfit(sentence, better_s) if better_s < self.length_s else None
        is_far_off = better_s > _NEEDLESSLY_SHORT * self.length_s
        return Misfit(f"{lasts}, so longer windows fit.", better_s) if is_far_off else None
