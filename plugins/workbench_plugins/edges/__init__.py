"""Steps and activities from the edges of insole pressure. See docs/reference/plugins.md."""

from workbench_plugins.edges.plugin import Edges

__all__ = ["Edges"]
