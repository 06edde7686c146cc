"""Learns hand gestures from examples, and turns those that follow a prompt into answers."""

from workbench_plugins.gestures.plugin import Gestures

__all__ = ["Gestures"]
