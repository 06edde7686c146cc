"""Whether a later edit has come to depend on the one that is to be undone or redone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import fields

from workbench.model import gait, spans
from workbench.model.comments import only_follows
from workbench.model.edits import FINAL, Edit, LabelChange, RecordChange
from workbench.model.realignment import Realignment, follows, side_of
from workbench.model.recording import Recording, Run, Stream
from workbench.model.rows import Rows
from workbench.model.scheme import Scheme
from workbench.model.spans import Spans
from workbench.model.track import reach, rows_by_tier


class Footprint:
    """What some edits touch."""

    def __init__(self, edits: Iterable[Edit]) -> None:
        self.worked_on: set[tuple[str, str]] = set()  # recordings and tiers, in any layer
        self.labelled: dict[tuple[str, str, str], Spans] = defaultdict(spans.merged)
        self.unsettled: set[tuple[str, str]] = (
            set()
        )  # recordings and sides whose samples move or go
        self.carried: set[tuple[str, str]] = set()  # those whose labels were taken along
        self.redefined: set[str] = set()  # tiers on which a name changes its meaning
        self.runs_used, self.runs_removed = set[str](), set[str]()
        self.fields: set[tuple[str, str]] = set()  # by record
        for edit in edits:
            for change in edit.labels:
                self._add_rows(change)
            for record in edit.records:
                if not only_follows(*record):  # comments find their labels again
                    self._add_record(record, edit)

    def clashes_with(self, later: Footprint, scheme: Scheme) -> bool:
        def moved(sides: set[tuple[str, str]], work: set[tuple[str, str]]) -> bool:
            pairs = ((tier, side) for key, side in sides for where, tier in work if where == key)
            return any(follows(tier, side, scheme) for tier, side in pairs)

        shared = self.labelled.keys() & later.labelled.keys()
        return bool(
            moved(self.unsettled, later.worked_on)
            or moved(later.carried, self.worked_on)
            or any(len(spans.intersect(self.labelled[k], later.labelled[k])) for k in shared)
            or self.redefined & {tier for _, tier in later.worked_on}
            or later.redefined & {tier for _, tier in self.worked_on}
            or self.runs_removed & later.runs_used
            or self.runs_used & later.runs_removed
            or self.fields & later.fields
        )

    def _add_rows(self, change: LabelChange) -> None:
        labels = Rows.joined(map(Rows.of, change.rows[:2]))
        reviews = Rows.joined(map(Rows.of, change.rows[2:]))
        self.runs_used.update(Rows.of(change.reviews_after).grouped(lambda review: review.run))
        self.worked_on.update((change.recording, tier) for tier in rows_by_tier(reviews))
        for tier, rows in rows_by_tier(labels).items():
            self.worked_on.add((change.recording, tier))
            layer = FINAL if tier in gait.CONTEXT_TIERS else change.layer or FINAL
            place = change.recording, layer, gait.group_of(tier)
            self.labelled[place] = spans.merged(self.labelled[place], reach(rows))

    def _add_record(self, change: RecordChange, edit: Edit) -> None:
        before, after = change
        record = after or before
        if isinstance(before, Scheme) and isinstance(after, Scheme):
            self._add_scheme(before, after, edit)
            return
        assert record is not None and not isinstance(record, Scheme)
        self.fields.update((record.id, name) for name in changed_fields(change))
        if isinstance(record, Run):
            self.worked_on.update((record.recording, tier) for tier in record.tiers)
            self.runs_removed.update([] if after else [record.id])
            if isinstance(before, Run) and after:
                self.redefined.update(tier for tier, _, _ in {*before.renamed} ^ {*record.renamed})
        elif isinstance(record, Realignment):
            self.carried.add((record.recording, record.side))
        elif isinstance(before, Stream) and getattr(after, "clock", None) != before.clock:
            self.unsettled.add((before.recording, side_of(before)))
        elif isinstance(record, Recording) and not after:
            self.unsettled.add((record.id, "none"))

    def _add_scheme(self, before: Scheme, after: Scheme, edit: Edit) -> None:
        """Names that were only added to it come back by themselves, if they are in use."""
        if not after.extends(before):
            self.fields.add(("scheme", ""))
        self.redefined.update(t for c in edit.labels for t in rows_by_tier(c.labels_before))
        for tier in before.redefined_by(after):
            self.redefined.update(gait.tiers_with(tier))


def changed_fields(change: RecordChange) -> Iterator[str]:
    """All of them, if the record comes or goes."""
    before, after = change
    for field in fields(after or before):  # type: ignore[arg-type]
        if not before or not after or getattr(before, field.name) != getattr(after, field.name):
            yield field.name
