"""Finds sound events, names those it knows, and asks about the others."""

from workbench_plugins.sounds.plugin import Sounds

__all__ = ["Sounds"]
