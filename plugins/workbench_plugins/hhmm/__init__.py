"""Activities and phases from a foot's IMU, learned from confirmed labels. See docs/hhmm.md."""

from workbench_plugins.hhmm.plugin import Hhmm

__all__ = ["Hhmm"]
