"""Taking over a copy's comments. Where both sides have changed one, both texts are kept."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from workbench.model.comments import Comment
from workbench.model.edits import Edit, RecordChange
from workbench.model.pinning import found_on, realigned
from workbench.model.realignment import Transfer
from workbench.project.workspace import Workspace


def comments_before(edits: Iterable[Edit]) -> dict[str, dict[str, Comment | None]]:
    """By recording and id, those that these edits touch, as they were at first."""
    first: dict[str, dict[str, Comment | None]] = {}
    for before, after in (change for edit in edits for change in edit.records):
        if isinstance(comment := after or before, Comment):
            earlier = before if isinstance(before, Comment) else None
            first.setdefault(comment.recording, {}).setdefault(comment.id, earlier)
    return first


@dataclass
class CommentMerge:
    """Of one recording, whose labels have been merged already."""

    ours: Workspace
    theirs: Workspace
    recording: str
    transfer: Transfer
    layer_for: Callable[[str], str]  # where the labels of each of their layers have gone
    contested: int = 0

    def changes(self, first: dict[str, Comment | None]) -> Iterator[RecordChange]:
        theirs = {comment.id: comment for comment in self.theirs.comments.of(self.recording)}
        # A second text that they have kept from a merge of their own is in no edit of theirs.
        kept = {key: None for key in theirs if key.partition(".")[0] in first}
        seen = set[str]()
        for key, earlier in (kept | first).items():
            for change in self._take(key, earlier, theirs.get(key)):
                comment = change.after or change.before
                if isinstance(comment, Comment) and comment.id not in seen:
                    seen.add(comment.id)
                    yield change

    def _take(self, key: str, earlier: Comment | None, now: Comment | None) -> list[RecordChange]:
        second = self._own(_second_id(key, earlier.text)) if earlier else None
        own = second or self._own(key)
        is_untouched = own is not None and earlier is not None and own.text == earlier.text
        if now is None:
            return [RecordChange(own, None)] * is_untouched
        is_new_text = earlier is None or earlier.text != now.text
        arrived = self._arrived(now)
        if own is None:
            return [RecordChange(None, arrived)] * is_new_text
        if is_new_text and own.text != now.text and (second or not is_untouched):
            arrived = replace(arrived, id=_second_id(key, now.text))
            if self._own(arrived.id):
                return []
            self.contested += not second
            return [RecordChange(None, arrived), *[RecordChange(own, None)] * is_untouched]
        taken = replace(own, text=now.text, written=now.written) if is_new_text else own
        if earlier and earlier.pin != now.pin and arrived.pin and arrived.layer == own.layer:
            # They saw each step of their label's way, and a merge only sees where it ended.
            pin = found_on(self.ours.sheet(self.recording, own.layer), arrived.pin)
            taken = replace(taken, pin=pin) if pin[4:] == arrived.pin[4:] else taken
        return [RecordChange(own, taken)] * (taken != own)

    def _own(self, key: str) -> Comment | None:
        return self.ours.comments.find(self.recording, key)

    def _arrived(self, comment: Comment) -> Comment:
        pin = comment.pin and realigned(comment.pin, self.transfer.steps, self.ours.scheme)
        layer = comment.layer if comment.is_shared else self.layer_for(comment.layer)
        return replace(comment, layer=layer, pin=pin, adopted=None)


def _second_id(key: str, text: str) -> str:
    """The same in every merge, so that their later changes find it."""
    return f"{key.partition('.')[0]}.{hashlib.sha256(text.encode()).hexdigest()[:8]}"
