"""A foot's IMU in a frame of the foot's own, and what it shows untrained."""

from workbench_plugins.shared.foot_motion.motion import MeasuredMotion, foot_motions
from workbench_plugins.shared.foot_motion.placement import is_on_foot
from workbench_plugins.shared.foot_motion.untrained import untrained_suggestions

__all__ = ["MeasuredMotion", "foot_motions", "is_on_foot", "untrained_suggestions"]
