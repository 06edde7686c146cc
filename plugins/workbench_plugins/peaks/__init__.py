"""Cycles from the peaks of the sagittal rate. See docs/reference/plugins.md."""

from workbench_plugins.peaks.plugin import Peaks

__all__ = ["Peaks"]
