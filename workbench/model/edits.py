"""An edit: the one way in which anything in a project changes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from workbench.model.comments import Comment
from workbench.model.labels import Label, Review
from workbench.model.realignment import Realignment
from workbench.model.recording import ModelRecord, Recording, Run, Stream
from workbench.model.scheme import Scheme

Record = Recording | Stream | Run | ModelRecord | Scheme | Realignment | Comment
WHOLE_PROJECT = ""
FINAL = ""  # the layer of the final labels; each independent annotator has one by name
HANDOUT, MERGE, RESTORE = "handout", "merge", "restore"
SUGGEST = "suggest"
RECORD = "record"  # the action of all that a live recording enters by itself
IDLE_S = 60.0  # a longer pause between two actions is a break, not work
STROKE = "stroke"  # the action of naming many spans at once
OVERLAY = "overlay"  # the action of accepting the curves of an overlay


class LabelChange(NamedTuple):
    """Rows that leave one recording, and rows that enter it."""

    recording: str
    labels_before: Sequence[Label] = ()
    labels_after: Sequence[Label] = ()
    reviews_before: Sequence[Review] = ()
    reviews_after: Sequence[Review] = ()
    layer: str | None = None  # by default, the one that is being worked on

    @property
    def rows(
        self,
    ) -> tuple[Sequence[Label], Sequence[Label], Sequence[Review], Sequence[Review]]:
        return self[1:5]

    def inverse(self) -> LabelChange:
        return LabelChange(
            self.recording,
            self.labels_after,
            self.labels_before,
            self.reviews_after,
            self.reviews_before,
            self.layer,
        )


class RecordChange(NamedTuple):
    """A record that is added (no `before`), changed, or removed (no `after`)."""

    before: Record | None
    after: Record | None


@dataclass(frozen=True)
class Edit:
    action: str
    summary: str
    recording: str = WHOLE_PROJECT  # whose undo history it joins
    labels: tuple[LabelChange, ...] = ()
    records: tuple[RecordChange, ...] = ()
    tier: str = ""
    start_s: float | None = None
    end_s: float | None = None
    undoable: bool = True
    # Its summary tells of other labels that it removes or shortens. The log keeps only that.
    costs_labels: bool = field(default=False, compare=False)

    @property
    def realigns(self) -> bool:
        """Whether its labels only follow a stream, and stay on their samples."""
        return any(isinstance(before or after, Realignment) for before, after in self.records)

    @property
    def reshapes(self) -> bool:
        """Whether it changes more than labels and comments: streams, runs or the scheme."""
        return any(not isinstance(before or after, Comment) for before, after in self.records)

    def inverse(self) -> Edit:
        return replace(
            self,
            labels=tuple(change.inverse() for change in reversed(self.labels)),
            records=tuple(RecordChange(after, before) for before, after in reversed(self.records)),
        )


class LogEntry(NamedTuple):
    """An edit as the log lists it, without its rows."""

    id: int
    time: float  # Unix seconds
    annotator: str
    action: str
    summary: str
    recording: str
    tier: str
    start_s: float | None
    end_s: float | None
    reverts: int | None  # the edit that an undo or redo refers to
    layer: str
    uid: str  # the same in every copy of the project
    merged: bool  # it was made in a copy, and its effect came in with a merge edit
    active_s: float | None = None  # since its author's edit before, if the program stayed open
    carrier: int | None = None  # of a merged one: the entry of the merge that brought it

    @property
    def only_carries(self) -> bool:
        """Whether it moves work between projects. Merging two labels, on a tier, does not."""
        return self.action in (HANDOUT, MERGE, RESTORE) and not self.tier


@dataclass
class Step:
    """One action of a user's, which one undo takes back however many edits it makes."""

    id: int | None = None  # that of its first edit


class Actions(NamedTuple):
    """What the effort needs to know of a recording's edits on tiers, as arrays."""

    kinds: tuple[tuple[str, str, bool], ...] = ()  # a tier, an annotator, and whether a stroke
    # A row an action: its kind, its id, its middle, and the seconds since its author's last one.
    table: np.ndarray = np.empty((0, 4))

    def including(self, rows: Iterable[tuple[Any, ...]]) -> Actions:
        """Each row is a kind's three fields, followed by the table's last three."""
        kinds = {kind: place for place, kind in enumerate(self.kinds)}
        more = [(kinds.setdefault(row[:3], len(kinds)), *row[3:]) for row in rows]
        return Actions(tuple(kinds), np.vstack([self.table, np.array(more, float).reshape(-1, 4)]))
