"""Visual interactive labeling: name a few groups on a map, and have the rest predicted."""

from workbench_plugins.vil.plugin import Vil

__all__ = ["Vil"]
