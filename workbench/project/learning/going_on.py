"""Where suggestions are wanted next."""

from __future__ import annotations

import numpy as np

from workbench.model import spans
from workbench.model.recording import Recording
from workbench.project.learning.plugin_setup import Setup
from workbench.project.learning.suggesting import suggestion_targets
from workbench.project.workspace import Workspace

_LEAST_REST = 0.05  # of a recording; less is what labels leave at its ends


def next_recordings(
    workspace: Workspace, setup: Setup, start: Recording | None = None
) -> list[Recording]:
    """Those with no labels on the plugin's tiers, or else those with a rest, from `start` on."""
    order = list(workspace.recordings.values())
    here = order.index(start) if start in order else 0
    order = order[here:] + order[:here]
    tiers, strokes = setup.tiers, not setup.plugin.completes
    bare = {
        recording
        for recording in suggestion_targets(workspace, setup)
        if not workspace.tables.has_labels(recording.id, tiers, strokes)
    }
    if bare and not setup.plugin.from_examples:  # whose likes lie first of all beside them
        return [recording for recording in order if recording in bare]
    fit = (recording for recording in order if not setup.lacks(workspace.streams(recording.id)))
    return [recording for recording in fit if _has_rest(workspace, recording, tiers)]


def _has_rest(workspace: Workspace, recording: Recording, tiers: tuple[str, ...]) -> bool:
    """Time with no label is done too, once a plugin's suggestions for it have been reviewed."""
    sheet, (start_s, end_s) = workspace.sheet(recording.id), workspace.extent(recording.id)
    if any(len(sheet.pending[tier]) for tier in tiers):
        return True
    done = [sheet.labels[tier].covered() for tier in tiers]
    done += [sheet.offered_by[tier].covered() for tier in tiers if len(sheet.offered[tier])]
    rest = spans.subtract(spans.merged((start_s, end_s)), spans.merged(*done))
    return float(np.diff(rest).sum()) > _LEAST_REST * (end_s - start_s)
