"""The markers that a device or a program sends, as points on a tier."""

from __future__ import annotations

from collections.abc import Sequence

from workbench.model import gait
from workbench.model.draft import Draft
from workbench.model.edits import LabelChange
from workbench.model.feed import Marker
from workbench.model.labels import Label, tick
from workbench.model.scheme import Scheme
from workbench.model.wording import numbered
from workbench.project.workspace import Workspace


def marker_change(
    workspace: Workspace, recording: str, markers: Sequence[Marker]
) -> LabelChange | None:
    """Markers of one instant are set a microsecond apart, since a tier holds one point there."""
    draft = Draft(workspace.sheet(recording), workspace.annotator)
    for name, time_s, text in markers:
        tier, time_s = _tier_for(workspace.scheme, name), tick(time_s)
        while len(draft.sheet.labels[tier].touching(time_s, time_s)):
            time_s = tick(time_s + 1e-6)
        label = Label(tier, time_s, time_s, text.strip() or "marker", origin="imported")
        draft.swap([], [label._replace(annotator=workspace.annotator)])
    return draft.change(recording)


def _tier_for(scheme: Scheme, name: str) -> str:
    """Not one that holds intervals, where a point would be in a label's way."""

    def is_free(candidate: str) -> bool:
        tier = scheme.find(candidate)
        return tier.points if tier else candidate not in gait.GAIT_TIERS

    return next(filter(is_free, numbered(name.strip() or "markers")))
