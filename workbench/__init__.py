"""Annotation Workbench. The names here and in `workbench.plugin` are the public API."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workbench.api import Label, Project, Suggestion, WorkbenchError, compare, inspect

__all__ = ["Label", "Project", "Suggestion", "WorkbenchError", "compare", "inspect"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `workbench --help` does not wait for NumPy.
    if name not in __all__:
        raise AttributeError(f"module 'workbench' has no attribute '{name}'")
    from workbench import api

    return getattr(api, name)
