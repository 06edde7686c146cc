"""Putting a recording's comments on the rows that are exported."""

from __future__ import annotations

from collections.abc import Sequence

from workbench.model.commented_rows import Remark, with_remarks
from workbench.model.files import LabelRow
from workbench.model.recording import Recording
from workbench.model.wording import counted
from workbench.project.comment_search import comments_in
from workbench.project.workspace import Workspace


def with_comments(
    workspace: Workspace, recording: Recording, rows: Sequence[LabelRow], warnings: list[str]
) -> tuple[LabelRow, ...]:
    """One whose label is not among the rows goes as a comment on the recording, with its place."""
    if not (found := comments_in(workspace, [recording])):
        return tuple(rows)
    if not rows:
        warnings.append(
            f"'{recording.name}' has no row to hold its {counted(len(found), 'comment')}. "
            "'workbench comments' lists them."
        )
        return ()
    places = {row[:4]: index for index, row in enumerate(rows)}
    remarks: dict[int, list[Remark]] = {}
    for each in found:
        index = places.get(each.pin[:4]) if each.pin and each.is_held else None
        text = each.text_with_place if index is None else each.comment.text
        remarks.setdefault(index or 0, []).append(Remark(text, each.comment.author, index is None))
    return tuple(with_remarks(row, remarks.get(index, ())) for index, row in enumerate(rows))
