"""Spoken notes in a sound or video track, as suggestions."""

from workbench_plugins.voice.plugin import Voice

__all__ = ["Voice"]
