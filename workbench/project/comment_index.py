"""A workspace's comments, and the changes that keep each on its label through an edit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from workbench.model.comments import Comment, Pin, only_follows
from workbench.model.edits import FINAL, Edit, RecordChange
from workbench.model.gait import CONTEXT_TIERS
from workbench.model.pinning import Succession, found_on, realigned
from workbench.model.realignment import Realignment
from workbench.model.sheet import Sheet
from workbench.store.tables import Tables


class CommentIndex:
    """In every layer. They are read once, since each edit and each repaint asks for them."""

    def __init__(self, tables: Tables, sheet: Callable[[str, str], Sheet]) -> None:
        self.version = 0  # counts up whenever any may have changed
        self._tables, self._sheet = tables, sheet
        self._read: dict[str, dict[str, Comment]] | None = None

    def of(self, recording: str) -> list[Comment]:
        return list(self._by_recording().get(recording, {}).values())

    def find(self, recording: str, key: str) -> Comment | None:
        return self._by_recording().get(recording, {}).get(key)

    def note(self, change: RecordChange) -> None:
        if isinstance(comment := change.after or change.before, Comment):
            self.version += 1
            own = self._by_recording().setdefault(comment.recording, {})
            if change.after:
                own[comment.id] = comment
            else:
                own.pop(comment.id, None)

    def forget(self) -> None:
        self.version += 1
        self._read = None

    def still_applies(self, change: RecordChange) -> bool:
        """A comment that has moved on or gone since is no reason to refuse an undo."""
        if not (only_follows(*change) and isinstance(then := change.before, Comment)):
            return True
        now = self.find(then.recording, then.id)
        return now is not None and (now.pin, now.adopted) == (then.pin, then.adopted)

    def following(self, edit: Edit) -> Iterator[RecordChange]:
        """Call it once the edit is applied. What the edit itself has pinned is left alone."""
        added, pinned = set[str](), set[str]()
        recordings = dict.fromkeys([edit.recording, *(c.recording for c in edit.labels)])
        for before, after in edit.records:
            if isinstance(after, Comment) and before is None:
                added.add(after.id)
            elif isinstance(after, Comment) and only_follows(before, after):
                pinned.add(after.id)
        for recording in recordings:
            comments = [c for c in self.of(recording) if c.pin and c.id not in pinned]
            moved = self._moved([c for c in comments if c.id not in added], edit)
            moved |= {c.id: self._arrived(c) for c in comments if c.id in added}
            pairs = ((c, moved[c.id]) for c in comments if moved[c.id] is not c)
            yield from (RecordChange(old, new) for old, new in pairs if old != new)

    def _arrived(self, comment: Comment) -> Comment:
        assert comment.pin
        pin = found_on(self._sheet(comment.recording, comment.layer), comment.pin)
        if comment.layer == FINAL or comment.is_shared:
            return replace(comment, pin=pin)
        final = found_on(self._sheet(comment.recording, FINAL), comment.adopted or pin)
        return replace(comment, pin=pin, adopted=_held(final))

    def _moved(self, comments: list[Comment], edit: Edit) -> dict[str, Comment]:
        if not comments:
            return {}
        recording, steps = comments[0].recording, _realignments(edit)
        if steps:
            scheme = self._sheet(recording, FINAL).scheme
            comments = [
                replace(c, pin=realigned(c.pin, steps, scheme)) if c.pin and c.pin.loose else c
                for c in comments
            ]
        ids = {pin.label_id for c in comments for pin in (c.pin, c.adopted) if pin}
        for change in (c for c in edit.labels if c.recording == recording):
            succession, layer = Succession(change, edit.action, ids), change.layer or FINAL
            comments = [_followed(comment, succession, layer) for comment in comments]
        return {comment.id: comment for comment in comments}

    def _by_recording(self) -> dict[str, dict[str, Comment]]:
        if self._read is None:
            read: dict[str, dict[str, Comment]] = {}
            for comment in self._tables.all_records(Comment):
                read.setdefault(comment.recording, {})[comment.id] = comment
            self._read = read
        return self._read


def _followed(comment: Comment, succession: Succession, layer: str) -> Comment:
    assert comment.pin
    if layer == comment.layer or comment.pin.tier in CONTEXT_TIERS:
        pin = succession.follow(comment.pin)
        return comment if pin == comment.pin else replace(comment, pin=pin)
    if layer == FINAL:
        adopted = _held(succession.follow(comment.adopted or comment.pin._replace(loose=True)))
        return comment if adopted == comment.adopted else replace(comment, adopted=adopted)
    return comment


def _held(pin: Pin) -> Pin | None:
    return None if pin.loose else pin


def _realignments(edit: Edit) -> list[Realignment]:
    return [
        step if after else step.backwards()
        for before, after in edit.records
        if isinstance(step := after or before, Realignment)
    ]
