"""The parameters that every plugin built on windows inherits."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

from workbench.plugin import FEET, parameter

_LENGTHS_S = {"activities": 2.5, "routines": 60.0, "published": 60.0, "cycles": 1.0}
_MOVEMENTS_S = 0.6  # a preset that a plugin may add
_SHORTEST_S = 0.2


@dataclass(frozen=True)
class WindowSettings:
    preset: str = parameter(
        "activities",
        "Windows",
        "activities: 2.5 s, with shape and spectrum. routines: a minute of one-second statistics. "
        "published: a minute's mean, variance and mean-crossing rate. cycles: labelled strides.",
        choices=tuple(_LENGTHS_S),
    )
    window_s: float = parameter(
        0.0, "Window length", "0 takes the preset's.", unit="s", minimum=0, maximum=3600
    )
    channels: str = parameter(
        "",
        "Channels",
        "Parts of stream names, channel names or kinds, between commas. Empty takes all.",
    )
    tilt: bool = parameter(
        True,
        "Tilt features",
        "Angles between acceleration axes, and the dot product of successive accelerations. "
        "The published preset never has them.",
    )
    time_of_day: bool = parameter(False, "Time of day", "Needs recordings with dates.")
    foot: str = parameter(
        "left", "Cycles of", "The foot whose strides the cycles preset takes.", choices=FEET
    )

    @property
    def length_s(self) -> float:
        """For cycles, a typical length."""
        if self.window_s and self.preset != "cycles":
            return max(self.window_s, _SHORTEST_S)
        return _MOVEMENTS_S if self.preset == "movements" else _LENGTHS_S[self.preset]

    @property
    def step_s(self) -> float:
        return self.length_s / 2

    @property
    def tolerance_s(self) -> float | None:
        return None if self.preset == "cycles" else self.step_s

    def window_parameters(self) -> dict[str, Any]:
        """These parameters alone, without those that a plugin adds."""
        return {field.name: getattr(self, field.name) for field in fields(WindowSettings)}
