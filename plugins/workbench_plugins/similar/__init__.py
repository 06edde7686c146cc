"""Finds more of what one labelled example shows, at any tempo from half to twice its own."""

from workbench_plugins.similar.plugin import Similar

__all__ = ["Similar"]
