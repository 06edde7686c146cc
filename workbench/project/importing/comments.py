"""The comments that come with imported labels."""

from __future__ import annotations

import time

from workbench.formats.labels.comment_columns import BETWEEN
from workbench.model.commented_rows import remarks_of
from workbench.model.comments import Comment, Pin
from workbench.model.edits import RecordChange
from workbench.model.files import LabelRow
from workbench.model.labels import Label
from workbench.model.recording import Recording, new_id
from workbench.project.comment_search import comments_in
from workbench.project.workspace import Workspace


class CommentImport:
    """What the recording has already is skipped, so that a file can be imported twice."""

    def __init__(self, workspace: Workspace, recording: Recording) -> None:
        self.records: list[RecordChange] = []
        self._workspace, self._recording = workspace, recording
        self._added: set[tuple[Pin | None, str, str]] = set()
        self._known: dict[int, set[str]] = {}  # texts by label, with 0 for the recording
        for found in comments_in(workspace, [recording]):
            self._known.setdefault(0, set()).update(found.text_with_place.split(BETWEEN))
            if found.pin and not found.pin.loose:
                own = self._known.setdefault(found.pin.label_id, set())
                own.update(found.comment.text.split(BETWEEN))

    def add(self, row: LabelRow, label: Label, layer: str, annotator: str) -> None:
        for text, author, on_recording in remarks_of(row):
            known = self._known.get(0 if on_recording else label.id, set())
            if known.issuperset(text.split(BETWEEN)):
                continue
            pin = None if on_recording else Pin.on(label)
            who = layer, author or annotator or row.annotator or self._workspace.annotator
            comment = Comment(new_id(), self._recording.id, *who, text, time.time(), pin)
            if (key := (pin, comment.author, text)) not in self._added:
                self._added.add(key)
                self.records.append(RecordChange(None, comment))
