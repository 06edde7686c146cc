"""Following a recording that another window or a command is writing."""

from __future__ import annotations

from collections.abc import Iterable

from workbench.model.recording import Stream
from workbench.project.workspace import Workspace


def is_being_recorded(workspace: Workspace, streams: Iterable[Stream]) -> bool:
    """Streams that were cut short are growing too, but nobody writes them."""
    return any(map(workspace.folder.is_being_recorded, streams))
