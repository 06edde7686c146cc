"""Writing, changing and removing comments. The edits name no tier, so they count as no effort."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace

from workbench.model.comments import Comment, Pin, plain_text
from workbench.model.edits import FINAL, Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.recording import Recording, new_id
from workbench.model.sheet import Shown
from workbench.project.comment_search import Found, comments_in, recording_comments
from workbench.project.workspace import Workspace

COMMENT = "comment"


def comments_on(workspace: Workspace, recording: Recording, item: Shown | None) -> list[Found]:
    """On a label or a waiting suggestion; with none, on the recording itself."""
    if item is None:
        return recording_comments(workspace, recording)
    return [found for found in comments_in(workspace, [recording]) if found.is_on(item)]


def is_own(workspace: Workspace, comment: Comment) -> bool:
    return (comment.author, comment.layer) == (workspace.annotator, workspace.layer)


def may_remove(workspace: Workspace, comment: Comment) -> bool:
    return workspace.layer in (FINAL, comment.layer)


def write_comment(
    workspace: Workspace,
    recording: Recording,
    text: str,
    pin: Pin | None,
    replacing: Sequence[Comment] = (),
) -> bool:
    """No text removes those that it is `replacing`. Returns whether anything changed."""
    text, what = plain_text(text), pin.label if pin else recording.name
    with workspace.transaction():
        old = [now for then in replacing if (now := workspace.comments.find(recording.id, then.id))]
        if text == joined_text(old):
            return False
        changes = [RecordChange(comment, None) for comment in old]
        if not text:
            summary = f"Remove the comment on {what}"
        elif old:
            summary = f"Change the comment on {what}"
            changes[0] = RecordChange(old[0], replace(old[0], text=text, written=time.time()))
        else:
            summary, who = f"Comment on {what}", (workspace.layer, workspace.annotator)
            new = Comment(new_id(), recording.id, *who, text, time.time(), pin)
            changes = [RecordChange(None, new)]
        workspace.commit(Edit(COMMENT, summary, recording.id, records=tuple(changes)))
    return True


def comment_at(
    workspace: Workspace, recording: Recording, text: str, tier: str | None, at_s: float | None
) -> None:
    """Set the annotator's comment on what lies at a time, or on the recording."""
    if (tier is None) != (at_s is None):
        raise WorkbenchError("Give a label's tier and a time in it, or neither for the recording.")
    with workspace.transaction():
        item, found = None, comments_on(workspace, recording, None)
        if tier is not None and at_s is not None:
            item = workspace.sheet(recording.id).shown_at(tier, at_s)
            found = comments_on(workspace, recording, item) if item else []
            if not any(is_own(workspace, f.comment) for f in found) and not (item and text.strip()):
                found = [f for f in comments_in(workspace, [recording]) if f.was_at(tier, at_s)]
            if not item and not any(is_own(workspace, f.comment) for f in found):
                raise WorkbenchError(f"'{recording.name}' has no label on '{tier}' at {at_s} s.")
        own = [each.comment for each in found if is_own(workspace, each.comment)]
        pin = Pin.on(item) if item else next((comment.pin for comment in own), None)
        write_comment(workspace, recording, text, pin, own)


def remove_comment(workspace: Workspace, found: Found) -> None:
    """Whoever works on the final labels may remove anyone's."""
    if not may_remove(workspace, found.comment):
        raise WorkbenchError(
            f"This comment is {found.comment.author}'s, and is for all annotators. "
            "Write one of your own beside it."
        )
    write_comment(workspace, found.recording, "", found.pin, [found.comment])


def joined_text(comments: Sequence[Comment]) -> str:
    """One person has several on a label once commented labels have been merged."""
    return "\n".join(comment.text for comment in comments)
