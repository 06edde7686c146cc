"""Fitting a change that was made to another copy's labels onto ours."""

from __future__ import annotations

from workbench.model import spans
from workbench.model.edits import LabelChange
from workbench.model.errors import WorkbenchError
from workbench.model.gait import CONTEXT_TIERS
from workbench.model.labels import Review
from workbench.model.sheet import Sheet
from workbench.model.track import Track, by_tier, outside


def part(change: LabelChange, shared: bool) -> LabelChange:
    """The change to the tiers that all layers share, or to the others."""
    return LabelChange._make(
        (
            change.recording,
            *(
                tuple(i for i in rows if (i.tier in CONTEXT_TIERS) == shared)
                for rows in change.rows
            ),
            change.layer,
        )
    )


def fit(sheet: Sheet, theirs: LabelChange) -> LabelChange | None:
    """Their change as it applies to our sheet, or None if it would overwrite work of ours."""
    own = {label for track in sheet.labels.values() for label in track}
    added = tuple(label for label in theirs.labels_after if label not in own)
    contested = {label.id for label in (*own, *added)} - {
        i.id for i in own & set(theirs.labels_after)
    }
    if any(label not in own and label.id in contested for label in theirs.labels_before):
        return None
    before, after = list[Review](), list[Review]()
    lost, gained = by_tier(theirs.reviews_before), by_tier(theirs.reviews_after)
    for tier in lost.keys() | gained.keys():
        # Reviews only say what has been dealt with, so they combine without a conflict.
        touched = spans.merged(*(Track(rows.get(tier, ())).covered() for rows in (lost, gained)))
        before += sheet.reviews[tier]
        after += outside(sheet.reviews[tier].items, touched) + gained.get(tier, [])
    removed = tuple(label for label in theirs.labels_before if label in own)
    change = theirs._replace(
        labels_before=removed,
        labels_after=added,
        reviews_before=tuple(before),
        reviews_after=tuple(after),
    )
    try:
        sheet.changed(*change.rows)
    except WorkbenchError:
        return None
    return change
