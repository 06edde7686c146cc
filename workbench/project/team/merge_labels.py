"""Fitting the work done on a copy's labels onto ours, or finding that both sides have decided."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from workbench.model import gait, spans
from workbench.model.edits import LabelChange
from workbench.model.errors import Outdated
from workbench.model.labels import COPIED, ON_SUGGESTIONS, ONLY_NOTES, Label, Review, Suggestion
from workbench.model.realignment import ROUNDING_S
from workbench.model.reviews import Reviews, Strand, as_copied, coalesced
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet, Tracks
from workbench.model.spans import Spans
from workbench.model.tier_rules import breached_time
from workbench.model.track import by_tier, inside, outside, reach, rows_by_tier, tracks_of

Suggestions = Callable[[str], Rows[Suggestion]]  # by run
_WHO = attrgetter("annotator", "seen")


@dataclass(frozen=True)
class TheirWork:
    """One layer of a copy's recording as it is now, and what is new in it. In our alignment."""

    labels: list[Label]
    decided: Reviews
    removed: list[Label]
    added: list[Label]
    reviews_gone: Reviews
    reviews_come: Reviews

    @classmethod
    def of(
        cls, labels: Iterable[Label], reviews: Iterable[Review], changes: Sequence[LabelChange]
    ) -> TheirWork:
        """A label is followed by its id, since its times may be rounded in an alignment."""
        first: dict[int, Label | None] = {}
        net: dict[Review, int] = {}
        for change in changes:
            for label in change.labels_before:
                first.setdefault(label.id, label)
            for label in change.labels_after:
                first.setdefault(label.id, None)
            for sign, rows in ((-1, change.reviews_before), (1, change.reviews_after)):
                for review in rows:
                    net[review] = net.get(review, 0) + sign
        now = {label.id: label for label in labels}
        changed = [(old, now.get(key)) for key, old in first.items() if old != now.get(key)]
        return cls(
            list(now.values()),
            Reviews.of(reviews),
            [old for old, _ in changed if old],
            [new for _, new in changed if new],
            Reviews.of(review for review, count in net.items() if count < 0),
            Reviews.of(review for review, count in net.items() if count > 0),
        )

    def part(self, shared: bool) -> TheirWork:
        """On the tiers that all layers share, or on the others."""

        def labels(rows: list[Label]) -> list[Label]:
            return [label for label in rows if (label.tier in gait.CONTEXT_TIERS) == shared]

        def reviews(strands: Reviews) -> Reviews:
            return Reviews(
                {s: k for s, k in strands.items() if (s[0] in gait.CONTEXT_TIERS) == shared}
            )

        return TheirWork(
            labels(self.labels),
            reviews(self.decided),
            labels(self.removed),
            labels(self.added),
            reviews(self.reviews_gone),
            reviews(self.reviews_come),
        )

    @property
    def is_empty(self) -> bool:
        return not (self.removed or self.added or self.reviews_gone or self.reviews_come)

    def gained(self, strand: Strand) -> Spans:
        return _more(self.reviews_come[strand].items, self.reviews_gone[strand].items)

    def lost(self, strand: Strand) -> Spans:
        return _more(self.reviews_gone[strand].items, self.decided[strand].items)

    def known(self, strand: Strand) -> Spans:
        """What had been decided when their new work began."""
        now = spans.merged(self.decided[strand].covered(), self.lost(strand))
        return spans.subtract(now, self.gained(strand))

    def set_aside(self, recording: str, layer: str) -> LabelChange:
        """All of it as a layer of its own. What was there before has been counted as effort."""
        own, older = list[Review](), list[Review]()
        for strand, track in self.decided.items():
            new_time = spans.merged() if strand[1] == COPIED else self.gained(strand)
            own += inside(list(track), new_time)
            older += outside(list(track), new_time)
        new = {label.id for label in self.added}
        marks = as_copied(older, [label for label in self.labels if label.id not in new], layer)
        return LabelChange(recording, (), self.labels, (), [*own, *marks], layer)


def fit(
    sheet: Sheet, work: TheirWork, suggestions: Suggestions, recording: str, layer: str
) -> LabelChange | None:
    """Their work as a change to our sheet, or None if it would overrule a decision of ours."""
    own = {label for track in sheet.labels.values() for label in track}
    added = [label for label in work.added if label not in own]
    removed = [label for label in work.removed if label in own]
    changed_alike = {label.id for label in own.intersection(work.added)}
    contested = {label.id for label in (*own, *added)} - changed_alike
    if any(label not in own and label.id in contested for label in work.removed):
        return None
    if _one_says_none(sheet, replace(work, removed=removed, added=added), suggestions):
        return None
    change = LabelChange(recording, removed, added, *_combined(sheet.decided, work), layer)
    try:
        merged = sheet.changed(*change.rows)
    except Outdated:
        return None
    theirs = Sheet(sheet.scheme, Tracks(tracks_of(work.labels)))
    for tier in gait.ACTIVITY_OF:
        before = spans.merged(breached_time(sheet, tier), breached_time(theirs, tier))
        if _is_some(spans.subtract(breached_time(merged, tier), before)):
            return None
    return change


def _one_says_none(sheet: Sheet, work: TheirWork, suggestions: Suggestions) -> bool:
    """Whether one side has labelled time that the other, unaware, has rejected or emptied."""
    now, removed, added = by_tier(work.labels), by_tier(work.removed), by_tier(work.added)

    def spoken_on(strand: Strand, time: Spans) -> Spans:
        """A review also covers the empty time between suggestions, on which nobody decided."""
        tier, kind, run = strand
        if kind in ONLY_NOTES:
            return spans.merged()
        if kind != ON_SUGGESTIONS or not len(time):
            return time
        return spans.intersect(time, reach(rows_by_tier(suggestions(run)).get(tier, ())))

    for strand, track in sheet.decided.items():
        tier = strand[0]
        ours = spoken_on(strand, spans.subtract(track.covered(), work.known(strand)))
        newly_labelled = _more(added.get(tier, ()), removed.get(tier, ()))
        if _is_some(
            spans.subtract(spans.intersect(ours, newly_labelled), reach(sheet.labels[tier].items))
        ):
            return True
    for strand in work.reviews_come:
        tier = strand[0]
        only_ours = _more(sheet.labels[tier].items, [*now.get(tier, ()), *removed.get(tier, ())])
        if _is_some(spans.intersect(spoken_on(strand, work.gained(strand)), only_ours)):
            return True
    return False


def _combined(ours: Reviews, work: TheirWork) -> tuple[list[Review], list[Review]]:
    """The reviews that go and come. Time that one side has seen stays seen."""
    gone, come = list[Review](), list[Review]()
    for strand in sorted(work.reviews_gone.keys() | work.reviews_come.keys()):
        before, new = list(ours[strand]), list[Review]()
        earlier = work.reviews_gone[strand].items.grouped(_WHO)
        for who, rows in work.reviews_come[strand].items.grouped(_WHO).items():
            present = (review for review in work.decided[strand] if _WHO(review) == who)
            new += inside(list(present), _more(rows, earlier.get(who, ())))
        seen_by_us = _more([r for r in before if r.seen], work.reviews_gone[strand].items)
        new = [r for r in new if r.seen] + outside([r for r in new if not r.seen], seen_by_us)
        after = coalesced([*outside(before, spans.merged(work.lost(strand), reach(new))), *new])
        gone += [review for review in before if review not in after]
        come += [review for review in after if review not in before]
    return gone, come


def _more(
    items: Sequence[Label] | Sequence[Review], than: Sequence[Label] | Sequence[Review]
) -> Spans:
    return spans.subtract(reach(items), reach(than))


def _is_some(time: Spans) -> bool:
    return bool((np.diff(time) > ROUNDING_S).any())
