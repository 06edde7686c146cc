"""A foot's IMU in a frame of the foot's own, and what it shows untrained. See docs/cycles.md."""

from workbench_plugins.foot_motion.motion import FootMotion, foot_motions

__all__ = ["FootMotion", "foot_motions"]
