"""The markers that a device or a program sends, as points on a tier."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from workbench.model import gait
from workbench.model.edits import RECORD, Edit, LabelChange, RecordChange
from workbench.model.feed import Marker
from workbench.model.labels import Label, label_ids, tick
from workbench.model.rows import Rows
from workbench.model.scheme import Scheme, Tier
from workbench.model.wording import numbered
from workbench.project.workspace import Workspace


def marker_edit(workspace: Workspace, recording: str, markers: Sequence[Marker]) -> Edit:
    """Markers of one instant are set a microsecond apart, since a tier holds one point there."""
    by_tier, scheme = defaultdict[str, list[Marker]](list), workspace.scheme
    for marker in sorted(markers, key=lambda marker: marker.time):
        by_tier[_tier_for(scheme, storable(marker.tier))].append(marker)
    labels, ids = list[Label](), label_ids()
    for tier, own in by_tier.items():
        track, free_s = workspace.sheet(recording).labels[tier], tick(own[0].time)
        taken = set(track.starts[track.starts.searchsorted(free_s) :].tolist())
        for marker in own:
            time_s, text = max(tick(marker.time), free_s), storable(marker.text) or "marker"
            while time_s in taken:
                time_s = tick(time_s + 1e-6)
            free_s = tick(time_s + 1e-6)
            labels.append(
                Label(tier, time_s, time_s, text, next(ids), workspace.annotator, "imported")
            )
        scheme = _with_keyless(scheme, tier, [label.label for label in labels[-len(own) :]])
    records = (RecordChange(workspace.scheme, scheme),) * (scheme != workspace.scheme)
    change = LabelChange(recording, labels_after=Rows.of(labels))
    return Edit(RECORD, "Record markers", recording, (change,), records, undoable=False)


def storable(text: str) -> str:
    """A device's text may be no valid Unicode, which the database would refuse for good."""
    return text.encode(errors="replace").decode().replace("\0", "").strip()


def _with_keyless(scheme: Scheme, name: str, labels: Sequence[str]) -> Scheme:
    """Or a marker could take a key away from whoever is labelling."""
    tier = scheme.find(name) or Tier(name, points=True)
    added = (replace(c, key="") for c in tier.including(labels).classes[len(tier.classes) :])
    return scheme.with_tier(replace(tier, classes=(*tier.classes, *added)))


def _tier_for(scheme: Scheme, name: str) -> str:
    """Not one that holds intervals, where a point would be in a label's way."""

    def is_free(candidate: str) -> bool:
        tier = scheme.find(candidate)
        return tier.points if tier else candidate not in (*gait.GAIT_TIERS, gait.DIARY)

    return next(filter(is_free, numbered(name or "markers")))
