"""Labels that follow a stream to its new place on the timeline."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from workbench.model import gait
from workbench.model.edits import FINAL, LabelChange, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.realignment import Realignment, Transfer, follows, side_of
from workbench.model.recording import Stream, new_id
from workbench.model.rows import Rows
from workbench.model.scheme import Scheme
from workbench.model.sheet import Sheet
from workbench.project.workspace import Workspace

LABEL_CHOICES = ("follow", "stay")


def wants_following(choice: str) -> bool:
    if choice not in LABEL_CHOICES:
        raise WorkbenchError(f"Labels cannot '{choice}'. Choose 'follow' or 'stay'.")
    return choice == "follow"


def tiers_of(stream: Stream, scheme: Scheme) -> list[str]:
    return [tier.name for tier in scheme.tiers if follows(tier.name, side_of(stream), scheme)]


def count_labels(sheet: Sheet, stream: Stream) -> int:
    """The labels and waiting suggestions that would follow."""
    tiers = tiers_of(stream, sheet.scheme)
    return sum(len(sheet.labels[tier]) + len(sheet.pending[tier]) for tier in tiers)


def taking_along(
    workspace: Workspace, step: Realignment
) -> tuple[tuple[LabelChange, ...], tuple[RecordChange, ...]]:
    """Moves all that lies on a stream's tiers alike, in every layer: labels, reviews and runs.

    A run never changes, so a moved copy takes its place. What waited still waits, on the same
    samples, and the effort compares the same boundaries as before. The copies' suggestions are
    stored here, so call it in the transaction that commits the result.
    """
    key, scheme = step.recording, workspace.scheme
    runs = [r for r in workspace.runs(key) if any(follows(t, step.side, scheme) for t in r.tiers)]
    step = replace(step, runs=tuple((run.id, new_id()) for run in runs))
    transfer, records = Transfer(scheme, [], [step]), [RecordChange(None, step)]
    for run in runs:
        suggestions = workspace.tables.suggestions(run.id)
        copy = transfer.run(run, suggestions)
        doubts = transfer.rows(workspace.tables.doubts(run.id))
        workspace.add_suggestions(copy.id, transfer.rows(suggestions), doubts)
        records += [RecordChange(run, None), RecordChange(None, copy)]

    def concerned(rows: Rows[Any]) -> tuple[Rows[Any], Rows[Any]]:
        """What moves, and what stays but refers to a run that is replaced."""
        rows = rows[rows.where(lambda i: follows(i.tier, step.side, scheme) or i.run in replaced)]
        return rows, transfer.rows(rows)

    replaced, changes = dict(step.runs), []
    for layer in dict.fromkeys([workspace.layer, FINAL, *workspace.annotators(key)]):
        sheet = workspace.sheet(key, layer)
        # The tasks that a layer shows move with the final labels.
        tracks = (
            k for t, k in sheet.labels.items() if layer == FINAL or t not in gait.CONTEXT_TIERS
        )
        labels = Rows.joined(track.items for track in tracks)
        changes.append(
            LabelChange(key, *concerned(labels), *concerned(sheet.decided.rows()), layer)
        )
    return tuple(change for change in changes if any(change.rows)), tuple(records)
