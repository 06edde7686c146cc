"""Activities and phases from IMUs anywhere on the body. See docs/reference/plugins.md."""

from workbench_plugins.hhmm.plugin import Hhmm

__all__ = ["Hhmm"]
