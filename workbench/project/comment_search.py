"""The comments that a workspace shows, each with what it is on."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from workbench.model.comments import Comment, Pin
from workbench.model.labels import Label
from workbench.model.pinning import waiting
from workbench.model.recording import Recording
from workbench.model.sheet import Shown
from workbench.project.workspace import Workspace

Subject = Literal["recording", "label", "suggestion", "own label", "gone"]
COMMENT_COLUMNS = ("Recording", "On", "Author", "Comment")


class Found(NamedTuple):
    comment: Comment
    recording: Recording
    on: Subject  # an `own label` is an independent annotator's, and no final one stands for it
    pin: Pin | None

    @property
    def is_held(self) -> bool:
        """Whether the timeline shows what it is on."""
        return self.on in ("label", "suggestion")

    @property
    def what(self) -> str:
        if self.pin is None:
            return "the recording"
        states = {
            "suggestion": " (suggested)",
            "own label": f" ({self.comment.layer}'s own label)",
            "gone": " (the label is gone)",
        }
        return self.pin.label + states.get(self.on, "")

    @property
    def where(self) -> str:
        if self.pin is None:
            return self.what
        return f"{self.what}, {self.pin.tier}, {self.pin.start_s:.3f} s"

    @property
    def text_with_place(self) -> str:
        """For where it cannot stand beside its label."""
        return f"On {self.where}: {self.comment.text}" if self.pin else self.comment.text

    def is_on(self, item: Shown) -> bool:
        if self.pin is None or not self.is_held:
            return False
        return self.pin.label_id == item.id if isinstance(item, Label) else self.pin[:4] == item[:4]

    def was_at(self, tier: str, time_s: float) -> bool:
        pin = self.pin if self.on == "gone" else None
        return pin is not None and pin.tier == tier and pin.start_s <= time_s <= pin.end_s

    def cells(self) -> list[str]:
        return [self.recording.name, self.where, self.comment.author, self.comment.text]

    def as_dict(self) -> dict[str, Any]:
        comment, place = self.comment, self.pin[:4] if self.pin else (None,) * 4
        return {
            "recording": self.recording.name,
            "on": self.on,
            **dict(zip(Pin._fields[:4], place, strict=True)),
            "author": comment.author,
            "written": datetime.fromtimestamp(comment.written, UTC).isoformat(timespec="seconds"),
            "text": comment.text,
        }


def comments_in(
    workspace: Workspace, recordings: Iterable[Recording], search: str = ""
) -> list[Found]:
    """By recording, its own first and then by time. Only those on suggestions read labels."""
    words, found = _folded(search).split(), []
    for recording in recordings:
        own = [_placed(workspace, recording, c) for c in _matching(workspace, recording, words)]
        found += sorted(own, key=lambda f: (f.pin[1:3] if f.pin else (), f.comment.written))
    return found


def count_in_study(workspace: Workspace, search: str) -> int:
    words = _folded(search).split()
    return sum(len(_matching(workspace, r, words)) for r in workspace.recordings.values())


def recording_comments(workspace: Workspace, recording: Recording) -> list[Found]:
    """Without those on its labels."""
    own = (c for c in workspace.comments.of(recording.id) if c.pin is None)
    return [_placed(workspace, recording, c) for c in own if c.shows_in(workspace.layer)]


def _matching(workspace: Workspace, recording: Recording, words: list[str]) -> list[Comment]:
    shown = (c for c in workspace.comments.of(recording.id) if c.shows_in(workspace.layer))
    return [comment for comment in shown if not words or _has(comment, words)]


def _folded(text: str) -> str:
    """Keyboards and systems differ in how they compose accented letters."""
    return unicodedata.normalize("NFKC", text).casefold()


def _has(comment: Comment, words: list[str]) -> bool:
    text = _folded(f"{comment.text} {comment.author}")
    return all(word in text for word in words)


def _placed(workspace: Workspace, recording: Recording, comment: Comment) -> Found:
    if (pin := comment.pin) is None:
        return Found(comment, recording, "recording", None)
    is_foreign = comment.layer != workspace.layer and not comment.is_shared
    if is_foreign and comment.adopted:
        return Found(comment, recording, "label", comment.adopted)
    if not pin.loose:
        return Found(comment, recording, "own label" if is_foreign else "label", pin)
    if not pin.label_id and (item := waiting(pin, workspace.sheet(recording.id))):
        return Found(comment, recording, "suggestion", Pin.on(item))
    return Found(comment, recording, "gone", pin)
