"""A label edit in the making: the few moves from which every correction is built."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from workbench.model import gait, groups, spans
from workbench.model.edits import LabelChange
from workbench.model.labels import BY_HAND, COPIED, OVERLAID, Label, Review, Suggestion, label_ids
from workbench.model.rows import Item, Rows
from workbench.model.sheet import Sheet
from workbench.model.spans import Spans
from workbench.model.track import (
    Track,
    by_time,
    hull,
    inside,
    outside,
    reach,
    rows_by_tier,
    times_of,
)

Sight = Callable[[str], Spans]  # the time of each tier that has been looked at


def nothing_seen(tier: str) -> Spans:
    return spans.merged()


class Draft:
    """Applies moves to a private copy of a sheet, and keeps their net effect.

    Whatever a move touches is confirmed first and marked as reviewed, so correcting a
    suggestion and correcting a label are the same act.

    The window knows what has been in `sight`. Without it, as in a script, the suggestions that a
    move confirms count as seen, and of older labels only the place that the move is aimed at.
    """

    def __init__(self, sheet: Sheet, annotator: str, sight: Sight | None = None) -> None:
        self.sheet = sheet
        self._annotator = annotator
        self._sight = sight
        self._aimed_at = spans.merged()
        self._ids = label_ids()
        self._original = sheet
        self._touched: dict[str, tuple[float, float]] = {}  # by tier

    def change(self, recording: str, by_hand: bool = True) -> LabelChange | None:
        """The net effect. What is done `by_hand` leaves a trace even where it leaves no label."""
        old, gone, come = self._original, [], []
        for tier, window in list(self._touched.items()):
            lost, gained = old.labels[tier].changes_to(self.sheet.labels[tier], *window)
            gone.append(lost)
            come.append(gained)
            if by_hand:
                self._note_by_hand(tier, lost, gained)
        reviews = [
            old.decided[strand].changes_to(self.sheet.decided[strand], *self._touched[strand[0]])
            for strand in sorted(old.decided.keys() | self.sheet.decided.keys())
            if old.decided[strand] is not self.sheet.decided[strand]
        ]
        rows = Rows.joined(gone), Rows.joined(come)
        spoken = Rows.joined(r for r, _ in reviews), Rows.joined(r for _, r in reviews)
        return LabelChange(recording, *rows, *spoken) if any((*rows, *spoken)) else None

    @property
    def outcome(self) -> tuple[Sheet, Sheet]:
        """The sheet that it began with, and what `change` makes of that."""
        return self._original, self.sheet

    def aim_at(self, start_s: float, end_s: float) -> None:
        self._aimed_at = spans.merged(self._aimed_at, (start_s, end_s))

    def confirm(self, tier: str, within: Spans) -> None:
        """Turn the pending suggestions within these spans into labels."""
        if not len(within):
            return
        pieces = self.sheet.pending[tier].part(within[0, 0], within[-1, 1]).inside(within)
        if not pieces:
            self.review(tier, within, take_over=False)
            return
        reviews = self._reviewing(tier, within, take_over=False)
        labels = self._accepted(tier, pieces)
        if tier in gait.PHASE_OF:
            self.swap(*self._added_to_bouts(tier, list(labels)), *reviews)
            return
        seams = self.sheet.labels[tier].covered(*hull(labels)).ravel()
        self.swap([], labels, *reviews)
        offered = self.sheet.offered[tier]
        cutting = offered.ends.searchsorted(seams, "right") < offered.starts.searchsorted(seams)
        for seam_s in seams[cutting].tolist():  # the rest of a suggestion that a label cut in two
            self.join_at(tier, seam_s, correcting=self._sight is not nothing_seen)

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

    def mark(self, tier: str, kind: str, within: Spans, annotator: str | None = None) -> None:
        """Record a decision that is no effort. What is on offer there now stops waiting.

        If it is only passed, its doubts do.
        """
        if not len(within):
            return
        offered = self.sheet.offered_by[tier].part(within[0, 0], within[-1, 1]).inside(within)
        bare = Rows.of([Review(tier, -np.inf, np.inf, "")]).inside(
            spans.subtract(within, Track(offered).covered())
        )
        who = self._annotator if annotator is None else annotator
        marks = Rows.joined([offered, bare]).reworded(
            lambda row: row._replace(annotator=who, kind=kind)
        )
        self.swap([], [], *self.sheet.decided.overlaid(marks))

    def _reviewing(
        self, tier: str, within: Spans, take_over: bool
    ) -> tuple[Sequence[Review], Sequence[Review]]:
        """The reviews that go, and those that come. Looking again makes an older one ours."""
        window = within[0, 0], within[-1, 1]
        known = self.sheet.review_over(tier, *window)
        if known and (not take_over or (known.annotator == self._annotator and known.seen)):
            return [], []
        fresh = spans.subtract(within, self.sheet.dealt_with(tier, *window))
        offered = inside(self.sheet.offered_by[tier].touching(*window), fresh)
        in_sight = self.seen(tier)
        seen, unseen = inside(offered, in_sight), outside(offered, in_sight)
        if take_over:
            again = spans.intersect(spans.subtract(within, fresh), self._seen_again(tier))
            seen += inside(self.sheet.reviews[tier].touching(*window), again)
        return self.sheet.decided.overlaid(
            review._replace(annotator=self._annotator, seen=was_seen)
            for reviews, was_seen in ((seen, True), (unseen, False))
            for review in reviews
        )

    def seen(self, tier: str) -> Spans:
        """Where what this draft confirms counts as looked at."""
        return self._sight(tier) if self._sight else spans.ALL_TIME

    def _seen_again(self, tier: str) -> Spans:
        """Where what was confirmed earlier, perhaps unseen, has now been looked at."""
        return self._sight(tier) if self._sight else self._aimed_at

    def _note_by_hand(self, tier: str, lost: Rows[Label], gained: Rows[Label]) -> None:
        changed = spans.merged()
        if len(copied := self.sheet.decided.time(tier, COPIED)):
            changed = spans.intersect(copied, reach(Rows.joined([lost, gained])))
        if lost:
            emptied = spans.subtract(reach(lost), reach(self.sheet.labels[tier].part(*lost.hull())))
            changed = spans.merged(changed, emptied)
        self.mark(tier, BY_HAND, changed)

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
        changed = label._replace(**changes)  # type: ignore[arg-type]
        self.review(label.tier, reach([label, changed]))
        corrected = self._corrected(changed)
        self.swap([label], [corrected])
        return corrected

    def correct_all(
        self,
        tier: str,
        labels: Rows[Label],
        waiting: Rows[Suggestion],
        change: Callable[[Rows[Label]], Rows[Label]],
    ) -> None:
        """Like `correct`, for many at once, so that none is in another's way."""
        old = Rows.joined(
            [labels, self._accepted(tier, waiting)] if waiting else [labels]
        ).in_order()
        new = change(old)
        within = spans.merged(reach(old), reach(new))
        self._aimed_at = spans.merged(self._aimed_at, within)
        if tier in gait.ACTIVITY_OF:
            self.confirm(gait.ACTIVITY_OF[tier], reach(waiting))
        self.review(tier, within)
        is_same = old.find(new) >= 0
        self.swap(labels, Rows.joined([new[is_same], self._all_corrected(tier, new[~is_same])]))

    def remove_all(self, tier: str, labels: Rows[Label], within: Spans) -> None:
        """These labels go, and so do the suggestions that wait within the spans."""
        self._aimed_at = spans.merged(self._aimed_at, within)
        self.review(tier, within)
        self.swap(labels, [])

    def put_all(self, tier: str, pieces: Rows[Suggestion]) -> None:
        """Like `put`, for many in time order. It joins none of them."""
        within, times = reach(pieces), times_of(pieces)
        self._aimed_at = spans.merged(self._aimed_at, within)
        waiting = self.sheet.pending[tier].part(*pieces.hull())
        self.adopt(tier, waiting[groups.overlapping(times, waiting)])
        self.review(tier, within)
        near = self.sheet.labels[tier].part(*pieces.hull())
        is_same = groups.holds(pieces, near)
        before = near[groups.overlapping(times, near) & ~is_same]
        new = groups.without(pieces, groups.plain(near[is_same]))
        self.swap(
            before,
            [self._corrected(piece) for piece in self._cut(before, times)]
            + [Label(*piece[:4], next(self._ids), self._annotator) for piece in new],
        )

    def put(self, tier: str, start_s: float, end_s: float, text: str | None) -> None:
        """Make a span carry one label, or none, and cut back whatever was there."""
        span = reach([Suggestion(tier, start_s, end_s, "")])
        self.aim_at(*span[0])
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
        if start_s == end_s:  # a point fits between two intervals
            before = [i for i in before if i.start_s == i.end_s or start_s not in by_time(i)]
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
                self.join_at(tier, edge_s, correcting=False)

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

    def join_at(self, tier: str, time_s: float, correcting: bool = True) -> None:
        """Outside a foot's tiers, labels stay apart if one would lose what is known of it."""
        if len(self.sheet.labels[tier].points(time_s, time_s)):  # no interval may hold one
            return
        left, right = self.sheet.around(tier, time_s)
        if not (isinstance(left, Label) and isinstance(right, Label) and left.label == right.label):
            return
        seen = [self._is_seen(label) if correcting else label.seen for label in (left, right)]
        alike = all(seen) or (
            not any(seen) and (left.origin == "drawn") == (right.origin == "drawn")
        )
        if alike or gait.is_foot_tier(tier):
            survivor = right if left.origin == "drawn" else left  # keep the link to a suggestion
            joined = survivor._replace(start_s=left.start_s, end_s=right.end_s, seen=all(seen))
            self.swap([left, right], [self._corrected(joined) if correcting else joined])

    def _touch(self, rows: Rows[Item]) -> None:
        for tier, own in rows_by_tier(rows).items():
            start_s, end_s = own.hull()
            known = self._touched.get(tier, (start_s, end_s))
            self._touched[tier] = min(start_s, known[0]), max(end_s, known[1])

    def _accepted(self, tier: str, pieces: Rows[Suggestion]) -> Rows[Label]:
        offered_by = self.sheet.offered_by[tier]
        runs, run = offered_by.items[offered_by.index_at(pieces.starts)].classes(lambda c: c.run)
        seen = spans.holds(self.seen(tier), pieces.starts, pieces.ends)
        return Rows.joined(
            self._as_labels(pieces[(run == place) & (seen == was_seen)], name, was_seen)
            for place, name in enumerate(runs)
            for was_seen in (True, False)
            if was_seen in seen
        )

    def _as_labels(self, pieces: Rows[Suggestion], run: str, seen: bool) -> Rows[Label]:
        first = next(self._ids)
        self._ids = count(first + len(pieces))
        return pieces.recast(
            lambda s: Label(*s[:4], 0, self._annotator, "accepted", None, run, seen),
            id=first + np.arange(len(pieces)),
            confidence=self.sheet.confidences(pieces),
        )

    def _corrected(self, label: Label) -> Label:
        origin = "drawn" if label.origin == "drawn" else "corrected"
        return label._replace(origin=origin, annotator=self._annotator, seen=self._is_seen(label))

    def _all_corrected(self, tier: str, labels: Rows[Label]) -> Rows[Label]:
        """`_corrected` for many, without making an object of each."""
        looked_at, times = self._seen_again(tier), (labels.starts, labels.ends)
        reviewed = spans.merged(
            looked_at, self.sheet.reviews[tier].only(lambda r: r.seen).covered()
        )
        is_drawn = labels.where(lambda label: label.origin == "drawn")
        seen = np.where(is_drawn, spans.holds(looked_at, *times), spans.holds(reviewed, *times))
        now_seen = labels[seen].reworded(lambda label: self._corrected(label._replace(seen=True)))
        others = labels[~seen].reworded(
            lambda label: self._corrected(label._replace(seen=True))._replace(seen=label.seen)
        )
        return Rows.joined([now_seen, others])

    def _is_seen(self, label: Label) -> bool:
        """Whether all of its time has been looked at, now or before."""
        if label.seen:
            return True
        looked_at = self._seen_again(label.tier)
        if label.origin != "drawn":  # a stroke is no suggestion, so no review speaks for it
            reviews = Track(self.sheet.reviews[label.tier].part(label.start_s, label.end_s))
            looked_at = spans.merged(looked_at, reviews.only(lambda r: r.seen).covered())
        return bool(spans.holds(looked_at, *np.array([label[1:3]]).T)[0])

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
                if older.origin == OVERLAID and not (label if older is last else last).seen:
                    older = older._replace(origin="accepted")
                after[-1] = older._replace(start_s=last.start_s, end_s=label.end_s, seen=seen)
            else:
                after.append(label)
            ends_in_new = label.id in new
        return before, after
