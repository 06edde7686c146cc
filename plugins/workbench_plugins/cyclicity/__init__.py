"""Cycles from how well the sagittal rate repeats itself. See docs/cycles.md."""

from workbench_plugins.cyclicity.plugin import Cyclicity

__all__ = ["Cyclicity"]
