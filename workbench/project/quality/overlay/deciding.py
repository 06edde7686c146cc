"""Accepting and rejecting labels of an overlay. Each is one step, however many recordings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from workbench.model.draft import Draft, nothing_seen
from workbench.model.edits import OVERLAY, Edit
from workbench.model.overlaid import accept_overlaid
from workbench.model.track import reach
from workbench.model.wording import counted
from workbench.project.editing.labeler import Labeler
from workbench.project.quality.overlay.bundle import Place
from workbench.project.quality.overlay.cutting import Lane
from workbench.project.workspace import Workspace


def accept_lanes(workspace: Workspace, lanes: Iterable[Lane], label: str) -> int:
    """Returns how many. One that has changed since it was drawn is left as it is."""
    by_recording: dict[str, list[Lane]] = defaultdict(list)
    for lane in lanes:
        by_recording[lane.recording.id].append(lane)
    total = 0
    with workspace.transaction():
        for recording, own in by_recording.items():
            if recording not in workspace.recordings:
                continue
            draft = Draft(workspace.sheet(recording), workspace.annotator, nothing_seen)
            times = [np.c_[lane.starts, lane.ends] for lane in own]
            count = sum(
                accept_overlaid(draft, lane.tier, label, rows)
                for lane, rows in zip(own, times, strict=True)
            )
            if change := draft.change(recording, by_hand=False):
                summary = f"Accept {counted(count, 'label')} in the overlay of {label}"
                hull = float(min(map(np.min, times))), float(max(map(np.max, times)))
                workspace.commit(
                    Edit(OVERLAY, summary, recording, (change,), (), own[0].tier, *hull)
                )
            total += count
    return total


def reject_places(workspace: Workspace, places: Iterable[Place]) -> int:
    """Remove these as Delete does, so the stances around a false step join. Returns how many."""
    count = 0
    with workspace.transaction():
        for recording, wanted in places:
            looked_at = reach([wanted])
            labeler = Labeler(workspace, recording.id, lambda _, time=looked_at: time)  # type: ignore[misc]
            for item in labeler.sheet.shown(*wanted[:3]):
                if item[:4] == wanted[:4]:
                    labeler.delete(item)
                    count += 1
    return count
