"""A label edit in the making: the few moves from which every correction is built."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

import numpy as np

from workbench.model import gait, spans
from workbench.model.edits import LabelChange
from workbench.model.labels import Label, Review, Suggestion, label_ids
from workbench.model.rows import Item, Rows
from workbench.model.sheet import Sheet, Tracks
from workbench.model.spans import Spans
from workbench.model.track import (
    Track,
    by_time,
    hull,
    inside,
    outside,
    rows_by_tier,
    times_of,
)

POINT_REACH_S = 0.0005  # a point has no length, so reviewing it takes this much on each side


class Draft:
    """Applies moves to a private copy of a sheet, and keeps their net effect.

    Whatever a move touches is confirmed first and marked as reviewed, so correcting a
    suggestion and correcting a label are the same act.
    """

    def __init__(self, sheet: Sheet, annotator: str, seen: bool = True) -> None:
        self.sheet = sheet
        self._annotator = annotator
        self._seen = seen
        self._ids = label_ids()
        self._original = sheet
        self._touched: dict[str, tuple[float, float]] = {}  # by tier

    def change(self, recording: str) -> LabelChange | None:
        old, new = self._original, self.sheet
        rows = (*self._net(old.labels, new.labels), *self._net(old.reviews, new.reviews))
        return LabelChange(recording, *rows) if any(rows) else None

    def confirm(self, tier: str, within: Spans) -> None:
        """Turn the pending suggestions within these spans into labels."""
        if not len(within):
            return
        pieces = self.sheet.pending[tier].part(within[0, 0], within[-1, 1]).inside(within)
        if not pieces:
            self.review(tier, within, take_over=False)
            return
        reviews = self._reviewing(tier, within, take_over=False)
        offered_by = self.sheet.offered_by[tier]
        runs, places = offered_by.items[offered_by.index_at(pieces.starts)].classes(lambda c: c.run)
        labels = Rows.joined(self._accepted(pieces[places == i], run) for i, run in enumerate(runs))
        if tier in gait.PHASE_OF:
            self.swap(*self._added_to_bouts(tier, list(labels)), *reviews)
            return
        seams = self.sheet.labels[tier].covered(*hull(labels)).ravel()
        self.swap([], labels, *reviews)
        offered = self.sheet.offered[tier]
        cutting = offered.ends.searchsorted(seams, "right") < offered.starts.searchsorted(seams)
        for seam_s in seams[cutting].tolist():  # the rest of a suggestion that a label cut in two
            self.join_at(tier, seam_s)

    def adopt(self, tier: str, pieces: Sequence[Suggestion]) -> None:
        """Confirm these suggestions, and with phases the stretch of activity above them."""
        within = reach(pieces)
        self.confirm(tier, within)
        if tier in gait.ACTIVITY_OF:
            self.confirm(gait.ACTIVITY_OF[tier], within)

    def adopt_at(self, tier: str, start_s: float, end_s: float) -> None:
        """Confirm the whole of every suggestion that touches a span."""
        self.adopt(tier, self.sheet.pending[tier].touching(start_s, end_s))

    def review(self, tier: str, within: Spans, take_over: bool = True) -> None:
        """Record that suggestions in these spans have been dealt with.

        Time that held labels before any review, imported ones say, was never on offer.
        """
        if len(within) and any(reviews := self._reviewing(tier, within, take_over)):
            self.swap([], [], *reviews)

    def _reviewing(
        self, tier: str, within: Spans, take_over: bool
    ) -> tuple[list[Review], list[Review]]:
        """The reviews that go, and those that come."""
        window = within[0, 0], within[-1, 1]
        known = self.sheet.review_over(tier, *window)
        if known and (
            not take_over or (known.annotator, known.seen) == (self._annotator, self._seen)
        ):
            return [], []
        before = self.sheet.reviews[tier].touching(*window)
        fresh = spans.subtract(within, self.sheet.dealt_with(tier, *window))
        ours = inside(self.sheet.offered_by[tier].touching(*window), fresh)
        kept = outside(before, Track(ours).covered())
        if take_over:
            ours, kept = ours + inside(kept, within), outside(kept, within)
        ours = [r._replace(annotator=self._annotator, seen=self._seen) for r in ours]
        after = _coalesced([*kept, *ours])
        return ([], []) if after == before else (before, after)

    def swap(
        self,
        before: Sequence[Label],
        after: Sequence[Label],
        reviews_before: Sequence[Review] = (),
        reviews_after: Sequence[Review] = (),
    ) -> None:
        labels, reviews = (
            (Rows.of(before), Rows.of(after)),
            (Rows.of(reviews_before), Rows.of(reviews_after)),
        )
        self.sheet = self.sheet.changed(*labels, *reviews)
        for rows in labels:
            self._touch(rows)
        for spoken in reviews:
            self._touch(spoken)

    def correct(self, label: Label, /, **changes: float | str) -> Label:
        """Replace a label by a changed one with the same id."""
        corrected = self._corrected(label._replace(**changes))  # type: ignore[arg-type]
        self.review(label.tier, reach([label, corrected]))
        self.swap([label], [corrected])
        return corrected

    def put(self, tier: str, start_s: float, end_s: float, text: str | None) -> None:
        """Make a span carry one label, or none, and cut back whatever was there."""
        span = reach([Suggestion(tier, start_s, end_s, "")])
        if tier in gait.PHASE_OF:
            # A bout is confirmed only as far as its phases are, but rest is one piece.
            pending = self.sheet.pending[tier]
            joining = [piece for piece in pending.touching(start_s, end_s) if piece.label == text]
            changing = [*pending.overlapping(start_s, end_s), *joining]
            self.adopt(tier, [piece for piece in changing if self.sheet.is_still(piece)])
            self.confirm(tier, span)
        else:
            self.adopt(tier, self.sheet.pending[tier].overlapping(*span[0]))
        self.review(tier, span)
        before = self.sheet.labels[tier].overlapping(*span[0])
        after = [self._corrected(piece) for piece in self._cut(before, span)]
        if text is not None:
            same = [old for old in before if by_time(old) == (start_s, end_s)]
            if not same:
                after.append(Label(tier, start_s, end_s, text, next(self._ids), self._annotator))
            else:
                old = same[0]
                after.append(
                    old if old.label == text else self._corrected(old._replace(label=text))
                )
        self.swap(before, after)
        if text is not None and gait.is_state(tier, text):
            self.join_at(tier, start_s)
            self.join_at(tier, end_s)

    def paint(self, tier: str, within: Spans, text: str) -> None:
        """Give many spans one label at once. Nobody has looked at each, nor at a suggestion."""
        if not len(within):
            return
        before = self.sheet.labels[tier].touching(within[0, 0], within[-1, 1])
        after = self._cut(before, within)
        # It runs together with what earlier strokes named alike.
        alike = [p for p in after if p.label == text and p.origin == "drawn" and not p.seen]
        painted = spans.merged(within, Track(alike).covered()).tolist()
        known = {by_time(piece): piece for piece in before if piece.label == text}
        after = list(set(after) - set(alike)) + [
            known.get((start_s, end_s))
            or Label(tier, start_s, end_s, text, next(self._ids), self._annotator, seen=False)
            for start_s, end_s in painted
        ]
        self.swap(before, after)

    def copy_in(self, tier: str, within: Spans, source: Track[Label]) -> None:
        """Make these spans read as on another track. A label that goes on beyond them joins up."""
        if not len(within):
            return
        window = within[0, 0], within[-1, 1]
        before = self.sheet.labels[tier].touching(*window)
        copies = [
            piece._replace(id=next(self._ids)) for piece in inside(source.touching(*window), within)
        ]
        self.swap(before, self._cut(before, within) + copies)
        for edge_s in within.ravel().tolist():
            if source.overlapping(edge_s, edge_s):
                self.join_at(tier, edge_s)

    def _cut(self, labels: Sequence[Label], within: Spans) -> list[Label]:
        """What is left outside the spans. Further pieces of one label get ids of their own."""
        pieces = outside(labels, within)
        return [
            piece._replace(id=next(self._ids))
            if index and pieces[index - 1].id == piece.id
            else piece
            for index, piece in enumerate(pieces)
        ]

    def split(self, label: Label, at_s: float) -> None:
        first = self.correct(label, end_s=at_s)
        self.swap([], [first._replace(start_s=at_s, end_s=label.end_s, id=next(self._ids))])

    def join_at(self, tier: str, time_s: float) -> None:
        if len(self.sheet.labels[tier].points(time_s, time_s)):  # no interval may hold one
            return
        left, right = self.sheet.around(tier, time_s)
        if isinstance(left, Label) and isinstance(right, Label) and left.label == right.label:
            survivor = right if left.origin == "drawn" else left  # keep the link to a suggestion
            joined = survivor._replace(start_s=left.start_s, end_s=right.end_s)
            self.swap([left, right], [self._corrected(joined)])

    def _touch(self, rows: Rows[Item]) -> None:
        for tier, own in rows_by_tier(rows).items():
            start_s, end_s = own.hull()
            known = self._touched.get(tier, (start_s, end_s))
            self._touched[tier] = min(start_s, known[0]), max(end_s, known[1])

    def _net(self, old: Tracks[Item], new: Tracks[Item]) -> tuple[Rows[Item], Rows[Item]]:
        changes = [old[tier].changes_to(new[tier], *span) for tier, span in self._touched.items()]
        return Rows.joined(gone for gone, _ in changes), Rows.joined(come for _, come in changes)

    def _accepted(self, pieces: Rows[Suggestion], run: str) -> Rows[Label]:
        first = next(self._ids)
        self._ids = count(first + len(pieces))
        return pieces.recast(
            lambda s: Label(*s[:4], 0, self._annotator, "accepted", None, run, self._seen),
            id=first + np.arange(len(pieces)),
            confidence=confidences(pieces),
        )

    def _corrected(self, label: Label) -> Label:
        origin = "drawn" if label.origin == "drawn" else "corrected"
        return label._replace(origin=origin, annotator=self._annotator, seen=True)

    def _added_to_bouts(self, tier: str, pieces: list[Label]) -> tuple[list[Label], list[Label]]:
        """Activities are confirmed piece by piece, and each piece joins the bout it continues."""
        before = self.sheet.labels[tier].touching(*hull(pieces))
        new = {piece.id for piece in pieces}
        after: list[Label] = []
        ends_in_new = False
        for label in sorted([*before, *pieces], key=by_time):
            last = after[-1] if after else None
            continues = last and last.end_s == label.start_s and last.label == label.label
            if last and continues and (ends_in_new or label.id in new):
                older = label if last.id in new and label.id not in new else last
                seen = last.seen and label.seen
                after[-1] = older._replace(start_s=last.start_s, end_s=label.end_s, seen=seen)
            else:
                after.append(label)
            ends_in_new = label.id in new
        return before, after


def reach(items: Sequence[Label | Suggestion]) -> Spans:
    """The time that the items take up, counting a little around each point."""
    rows = times_of(items)
    rows[rows[:, 0] == rows[:, 1]] += (-POINT_REACH_S, POINT_REACH_S)
    return spans.merged(rows)


def confidences(suggestions: Rows[Suggestion]) -> np.ndarray:
    return np.minimum(*map(suggestions.numbers, ("start_confidence", "end_confidence")))


def _coalesced(reviews: list[Review]) -> list[Review]:
    joined: list[Review] = []
    for review in sorted(reviews, key=by_time):
        if joined and joined[-1].end_s == review.start_s and joined[-1][3:] == review[3:]:
            joined[-1] = joined[-1]._replace(end_s=review.end_s)
        else:
            joined.append(review)
    return joined
