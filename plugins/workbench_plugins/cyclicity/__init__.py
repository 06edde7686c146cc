"""Cycles from how well the sagittal rate repeats itself. See docs/reference/plugins.md."""

from workbench_plugins.cyclicity.plugin import Cyclicity

__all__ = ["Cyclicity"]
