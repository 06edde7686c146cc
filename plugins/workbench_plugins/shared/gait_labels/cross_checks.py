"""Holding one foot's suggestions against steps that were seen elsewhere."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from workbench.plugin import (
    DOUBTFUL_BELOW,
    FEET,
    SWING,
    RecordingData,
    Side,
    Suggestion,
    activity_tier,
    phase_tier,
)
from workbench_plugins.shared.gait_labels.faults import Fault

_A_WALK = 4  # steps; fewer may be a shift of the feet


def swings_of(found: Sequence[Suggestion], side: Side) -> np.ndarray:
    """Rows of lift and landing, in order."""
    tier = phase_tier(side)
    return np.array(sorted(s[1:3] for s in found if s.label == SWING and s.tier == tier)).reshape(
        -1, 2
    )


def overlapped(spans: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Which spans share time with one of the others, which are in order."""
    return others[:, 0].searchsorted(spans[:, 1]) > others[:, 1].searchsorted(spans[:, 0], "right")


def resting_through(
    found: Sequence[Suggestion], swings: np.ndarray, data: RecordingData, fault: Fault
) -> list[Fault]:
    """The fault over each rest of its foot that holds a walk's worth of these swings."""
    tier = activity_tier(fault.side)
    return [
        fault._replace(start_s=item.start_s, end_s=item.end_s)
        for item in found
        if item.tier == tier
        and data.scheme.content(tier, item.label) == "none"
        and np.ptp(swings[:, 0].searchsorted(item[1:3])) >= _A_WALK
    ]


def one_foot_walks(found: Sequence[Suggestion], data: RecordingData) -> list[Fault]:
    sure = [item for item in found if item.confidence >= DOUBTFUL_BELOW]
    faults = []
    for side, other in (FEET, FEET[::-1]):
        note = (
            f"The {side} foot rests while the {other} one walks. Its sensor may be dead, stuck or "
            "not worn, or the two are not aligned."
        )
        fault = Fault(side, "this foot rests while the other walks", note)
        faults += resting_through(found, swings_of(sure, other), data, fault)
    return faults
