"""What a user can set."""

from __future__ import annotations

from dataclasses import dataclass

from workbench.plugin import parameter

LONGEST_SWING_S = 2.0  # a foot that stays unloaded for longer is not taking a step


@dataclass(frozen=True)
class Settings:
    activity: str = parameter(
        "walk", "Default activity", "What steps are called where no task says."
    )
    rule: str = parameter(
        "load",
        "Edge rule",
        "'load' times each edge on the sum of the cells. 'cells' is the published rule: the "
        "steepest rise of the first cell to load, and the steepest fall of the last to unload.",
        choices=("load", "cells"),
    )
    threshold_percent: float = parameter(
        5.0,
        "Contact threshold",
        "The share of a step's peak load at which the 'load' rule sees contact. "
        "Raise it for shorter stances.",
        unit="%",
        minimum=1.0,
        maximum=20.0,
    )
    shortest_swing_s: float = parameter(
        0.12,
        "Shortest swing",
        "Anything briefer is a dropout or a dip in the stance.",
        unit="s",
        minimum=0.04,
        maximum=1.0,
    )
    longest_gap_s: float = parameter(
        0.3,
        "Longest bridged gap",
        "Longer gaps in the data stay unlabelled.",
        unit="s",
        minimum=0.0,
        maximum=2.0,
    )
    rest_percent: float = parameter(
        3.0,
        "Rest threshold",
        "A foot is at rest while its load varies by less than this share of body weight.",
        unit="%",
        minimum=0.1,
        maximum=30.0,
    )
    inverted: bool = parameter(
        False,
        "Readings fall under load",
        "Inverted cells and insoles are found anyway. Set this if a run says that it cannot tell.",
    )
