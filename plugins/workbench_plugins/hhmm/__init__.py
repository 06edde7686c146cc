"""Activities and phases from IMUs anywhere on the body. See docs/hhmm.md."""

from workbench_plugins.hhmm.plugin import Hhmm

__all__ = ["Hhmm"]
