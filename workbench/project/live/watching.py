"""What a window needs to follow a recording, also one that another program is writing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from workbench.model import gait
from workbench.model.recording import Stream
from workbench.project.workspace import Workspace

LIVE = "live"  # the source of a stream that was recorded here
_COMPARED = 20  # recordings


def is_being_recorded(workspace: Workspace, streams: Iterable[Stream]) -> bool:
    """Streams that were cut short are growing too, but nobody writes them."""
    return any(map(workspace.folder.is_being_recorded, streams))


def newest_s(workspace: Workspace, recording: str) -> float:
    """A file that is imported meanwhile may reach beyond the present."""
    streams = workspace.streams(recording)
    return max((s.span[1] for s in streams if s.source == LIVE), default=0.0)


def tiers_for_keys(workspace: Workspace, streams: Sequence[Stream]) -> set[str]:
    """The user's own tiers that a growing recording shows while empty, so that their keys work.

    Those that have been used, but only with other sensors, are left out.
    """
    if not any(stream.growing for stream in streams):
        return set()
    keyed = {t.name for t in workspace.scheme.tiers if any(each.key for each in t.classes)}
    keyed -= {*gait.GAIT_TIERS, gait.DIARY}
    ours, tables = {stream.channels for stream in streams}, workspace.tables
    used: dict[bool, set[str]] = {True: set(), False: set()}  # by whether the sensors are alike
    for key in list(workspace.recordings)[-_COMPARED:] if keyed else ():
        is_alike = ours <= {stream.channels for stream in tables.records(Stream, key)}
        used[is_alike].update(tier for tier in keyed if tables.has_labels(key, [tier]))
    return keyed - (used[False] - used[True])
