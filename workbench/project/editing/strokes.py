"""Naming many stretches of time, in many recordings, with one edit."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from workbench.model import gait, spans
from workbench.model.draft import Draft
from workbench.model.edits import STROKE, Edit
from workbench.model.errors import WorkbenchError
from workbench.model.labels import TIME_DIGITS
from workbench.model.losses import Aim, losses
from workbench.model.wording import counted
from workbench.project.workspace import Workspace


def name_spans(workspace: Workspace, tier: str, label: str, rows: Mapping[str, ArrayLike]) -> None:
    """`rows` holds (start, end) pairs by recording id. What was there gives way."""
    if not tier.strip() or not label.strip():
        raise WorkbenchError("The tier and the label both need a name. Type one.")
    if gait.is_foot_tier(tier):
        raise WorkbenchError(f"'{tier}' is corrected on the timeline. Name these on another tier.")
    with workspace.transaction():
        changes, count = [], 0
        for recording, pairs in rows.items():
            times = np.round(np.asarray(pairs, float), TIME_DIGITS)
            if not np.isfinite(times).all():
                raise WorkbenchError("Some of these times are not numbers. Give seconds.")
            draft, within = (
                Draft(workspace.sheet(recording), workspace.annotator),
                spans.merged(times),
            )
            draft.paint(tier, within, label)
            count += len(within)
            changes += [change] if (change := draft.change(recording)) else []
        if changes:
            cost = losses(changes, Aim())
            summary = f"Name {counted(count, 'span')} {label}" + f", {cost}" * bool(cost)
            workspace.commit(
                Edit(STROKE, summary, labels=tuple(changes), tier=tier, costs_labels=bool(cost))
            )
