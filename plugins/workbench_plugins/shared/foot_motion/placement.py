"""Whether a sensor with a side is on that foot, or somewhere else on the body."""

from __future__ import annotations

from collections.abc import Sequence

from workbench.plugin import Side
from workbench_plugins.shared.foot_motion import energy
from workbench_plugins.shared.foot_motion.motion import MeasuredMotion
from workbench_plugins.shared.gait_labels import Fault


def is_on_foot(motions: Sequence[MeasuredMotion]) -> bool | None:
    """By the gyroscope's name, or else by how it moves. None if neither tells, or there is none."""
    if places := {motion.place for motion in motions if motion.place}:
        return places == {"foot"}
    return _stands_flat([motion for motion in motions if not motion.doubtful])


def placement_faults(motions: Sequence[MeasuredMotion], side: Side) -> list[Fault]:
    """For rules that hold on a foot only. There, a name alone is no proof."""
    if place := next((m.place for m in motions if m.place not in ("", "foot")), ""):
        cause = f"The {side} gyroscope is on the {place} by its name"
    elif _stands_flat(motions) is False:
        cause = f"The {side} gyroscope never stands still between steps, as a walking foot does"
    else:
        return []
    advice = "so its steps are guesses. Correct a few and retrain."
    return [Fault(side, "the sensor may not be on a foot", f"{cause}, {advice}")]


def _stands_flat(motions: Sequence[MeasuredMotion]) -> bool | None:
    return energy.stands_flat([m.gyro for m in motions], motions[0].rate_hz) if motions else None
