"""All that lies on one recording's tiers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any

import numpy as np

from workbench.model import gait, spans
from workbench.model.errors import Outdated
from workbench.model.labels import PASSED, Label, Review, Suggestion
from workbench.model.recording import Run
from workbench.model.reviews import Reviews, strand_of
from workbench.model.rows import Item, Rows
from workbench.model.scheme import Scheme
from workbench.model.spans import Spans
from workbench.model.track import Track, by_time, hull_of_all, rows_by_tier, tracks_of

Shown = Label | Suggestion
_EMPTY: Track[Any] = Track()
_RUN = attrgetter("run")


class Tracks(dict[str, Track[Item]]):
    """Tracks by tier name. A tier with nothing on it reads as an empty track."""

    def __missing__(self, tier: str) -> Track[Item]:
        return _EMPTY


@dataclass(frozen=True)
class Sheet:
    """An unchangeable snapshot of a recording's labels and suggestions.

    Only labels, reviews and runs are stored. A suggestion is *pending* where no label and no
    review covers it, so undoing an edit brings its suggestions back with no bookkeeping.
    """

    scheme: Scheme
    labels: Tracks[Label] = field(default_factory=Tracks)
    decided: Reviews = field(default_factory=Reviews)
    runs: tuple[str, ...] = ()  # newest first
    reviews: Tracks[Review] = field(default_factory=Tracks)  # of suggestions, the standing ones
    offered: Tracks[Suggestion] = field(default_factory=Tracks)  # the newest run at each time
    offered_by: Tracks[Review] = field(default_factory=Tracks)  # which run that is
    pending: Tracks[Suggestion] = field(default_factory=Tracks)
    # Points at which the run on offer thinks that a boundary may be missing.
    doubted: Tracks[Suggestion] = field(default_factory=Tracks)

    @classmethod
    def build(
        cls,
        scheme: Scheme,
        labels: Iterable[Label] = (),
        reviews: Iterable[Review] = (),
        runs: Sequence[tuple[Run, Sequence[Suggestion]]] = (),
        doubts: Mapping[str, Sequence[Suggestion]] | None = None,
    ) -> Sheet:
        """`runs` come newest first, and `doubts` are by run."""
        order = tuple(run.id for run, _ in runs)
        sheet = cls(scheme, Tracks(tracks_of(labels)), Reviews.of(reviews), order)
        for tier in {tier for tier, _, _ in sheet.decided}:
            sheet.reviews[tier] = sheet.decided.standing(tier, order)
        for run, suggestions in runs:
            proposed = rows_by_tier(suggestions)
            doubted = rows_by_tier((doubts or {}).get(run.id, ()))
            for tier in run.tiers:
                free = spans.subtract(spans.merged(run.spans), sheet.offered_by[tier].covered())
                claims = [Review(tier, start, end, run.id) for start, end in free.tolist()]
                showing = proposed.get(tier, _EMPTY.items).inside(free)
                sheet.offered_by[tier] = sheet.offered_by[tier].replaced([], claims)
                sheet.offered[tier] = sheet.offered[tier].replaced([], showing)
                if tier in doubted:
                    points = doubted[tier].inside(free)
                    sheet.doubted[tier] = sheet.doubted[tier].replaced([], points)
        for tier in sheet.offered:
            sheet._update_pending(tier, -np.inf, np.inf)
        return sheet

    def own_labels(self) -> Rows[Label]:
        """Without the tasks and the diary, which all annotators share."""
        tracks = (track for tier, track in self.labels.items() if tier not in gait.CONTEXT_TIERS)
        return Rows.joined(track.items for track in tracks)

    def changed(
        self,
        labels_before: Sequence[Label] = (),
        labels_after: Sequence[Label] = (),
        reviews_before: Sequence[Review] = (),
        reviews_after: Sequence[Review] = (),
    ) -> Sheet:
        """The sheet after a change. Refuses one that would make labels overlap."""
        labels = rows_by_tier(labels_before), rows_by_tier(labels_after)
        reviews = rows_by_tier(reviews_before), rows_by_tier(reviews_after)
        sheet = replace(
            self,
            labels=_replaced(self.labels, *labels),
            decided=_with_reviews(self.decided, reviews_before, reviews_after),
            reviews=Tracks(self.reviews),
            pending=Tracks(self.pending),
        )
        for tier in reviews[0].keys() | reviews[1].keys():
            sheet.reviews[tier] = sheet.decided.standing(tier, self.runs)
        touched: dict[str, list[Rows[Any]]] = {}
        for name, rows in (*labels[0].items(), *labels[1].items()):
            for tier in gait.tiers_with(name):  # a foot's labels bear on both its tiers
                touched.setdefault(tier, []).append(rows)
        for tier, spoken in (*reviews[0].items(), *reviews[1].items()):
            touched.setdefault(tier, []).append(spoken)
        for tier, parts in touched.items():
            span = hull_of_all(parts)
            if tier in reviews[0] or tier in reviews[1] or not sheet.review_over(tier, *span):
                sheet._update_pending(tier, *span)
        return sheet

    def shown(self, tier: str, start_s: float, end_s: float) -> list[Shown]:
        """The labels and pending suggestions that touch a span, in time order."""
        labels = self.labels[tier].touching(start_s, end_s)
        return sorted([*labels, *self.pending[tier].touching(start_s, end_s)], key=by_time)

    def shown_within(self, tier: str, start_s: float, end_s: float) -> list[Shown]:
        """Like `shown`, without those that only meet the span at an end."""
        labels = self.labels[tier].overlapping(start_s, end_s)
        return sorted([*labels, *self.pending[tier].overlapping(start_s, end_s)], key=by_time)

    def shown_at(self, tier: str, time_s: float) -> Shown | None:
        return self.labels[tier].at(time_s) or self.pending[tier].at(time_s)

    def around(self, tier: str, time_s: float) -> tuple[Shown | None, Shown | None]:
        """The intervals that end and that start at a boundary."""
        near = [item for item in self.shown(tier, time_s, time_s) if item.end_s > item.start_s]
        return (
            next((item for item in near if item.end_s == time_s), None),
            next((item for item in near if item.start_s == time_s), None),
        )

    def next_boundary(self, tier: str, time_s: float, direction: int) -> float | None:
        """The nearest edge of anything shown, strictly after (1) or before (-1) a time."""
        found = []
        for track in (self.labels[tier], self.pending[tier]):
            for edges in (track.starts, track.ends):
                index = edges.searchsorted(time_s, "right" if direction > 0 else "left")
                index -= direction < 0
                if 0 <= index < len(edges):
                    found.append(float(edges[index]))
        return min(found, key=lambda edge: abs(edge - time_s), default=None)

    def is_still(self, activity: Shown) -> bool:
        """Whether this activity has neither phases nor cycles."""
        return self.scheme.content(activity.tier, activity.label) == "none"

    def dealt_with(self, tier: str, start_s: float, end_s: float) -> Spans:
        """The time around a span that has a label, or a review of the run now on offer.

        So a newer run may speak again where an older one was rejected.
        """
        parts = [self.labels[tier].covered(start_s, end_s)]
        for run, claims in self.offered_by[tier].part(start_s, end_s).grouped(_RUN).items():
            if reviewed := self.decided.of_run(tier, run, start_s, end_s):
                parts.append(spans.intersect(spans.merged(*reviewed), Track(claims).covered()))
        return spans.merged(*parts)

    def passed(self, tiers: Sequence[str]) -> Spans:
        """Where someone has dismissed the doubts of the run now on offer."""
        parts = []
        for (tier, kind, run), marks in self.decided.items():
            if kind == PASSED and tier in tiers:
                claims = self.offered_by[tier].items.grouped(_RUN).get(run, _EMPTY.items)
                parts.append(spans.intersect(marks.covered(), Track(claims).covered()))
        return spans.merged(*parts)

    def confidences(self, items: Rows[Suggestion]) -> np.ndarray:
        """Of suggestions in time order: that of the weaker end, or of a doubt that they hide.

        A bout does not answer for a step that is missing in one of its stances.
        """
        levels = items.confidences
        if not self.doubted or not items:
            return levels
        names, places = items.classes(attrgetter("tier"))
        for place, name in enumerate(names):
            rows = np.flatnonzero(places == place)
            own = Track(items[rows])
            for tier in gait.tiers_with(name):
                points = self.doubted[tier].part(own.starts[0], own.ends[-1])
                if tier == gait.PHASE_OF.get(name):
                    points = points[self.offered[tier].index_at(points.starts) < 0]
                holder = own.index_at(points.starts)
                np.minimum.at(levels, rows[holder[holder >= 0]], points.confidences[holder >= 0])
        return levels

    def review_over(self, tier: str, start_s: float, end_s: float) -> Review | None:
        """One review of the run on offer that covers a whole span. Nothing can wait there."""
        review, claim = self.reviews[tier].at(start_s), self.offered_by[tier].at(start_s)
        if review and claim and review.run == claim.run:
            return review if end_s <= min(review.end_s, claim.end_s) else None
        return None

    def _update_pending(self, tier: str, start_s: float, end_s: float) -> None:
        if not (offered := self.offered[tier].part(start_s, end_s)):
            return
        start_s, end_s = offered.hull()
        offered = self.offered[tier].part(start_s, end_s)
        # Whole suggestions are redone, so that pieces cut from one of them join up again.
        left = Track(offered).outside(self.dealt_with(tier, *offered.hull()))
        points = self.labels[tier].points(*offered.hull())
        redone = self._consistent(tier, _clear_of(left, points))
        rows = self.pending[tier].touching_slice(start_s, end_s)
        self.pending[tier] = self.pending[tier].spliced(rows, Track(redone).part(start_s, end_s))

    def _consistent(self, tier: str, items: Rows[Suggestion]) -> Rows[Suggestion]:
        """Without what would contradict the labels on the foot's other tier."""
        if items and tier in gait.PHASE_OF:
            if (still := items.where(self.is_still)).any():
                stepping = self.labels[gait.PHASE_OF[tier]].covered(*items[still].hull())
                return _cut_some(items, still, stepping)
        elif items and tier in gait.ACTIVITY_OF:
            above = Track(self.labels[gait.ACTIVITY_OF[tier]].part(*items.hull()))
            items = items.outside(above.only(self.is_still).covered())
            cycling = above.only(lambda a: self.scheme.content(a.tier, a.label) == "cycles")
            return _cut_some(items, items.where(lambda i: i.label != gait.CYCLE), cycling.covered())
        return items


def as_one(labels: Track[Label], pending: Track[Suggestion]) -> Track[Any]:
    if not labels or not pending:
        return labels or pending
    plain = labels.items.recast(lambda label: Suggestion(*label[:4]))
    return Track(Rows.joined([plain, pending.items]))


def _clear_of(items: Rows[Suggestion], points: np.ndarray) -> Rows[Suggestion]:
    """A confirmed point takes the place of a suggested one, and cuts an interval in two."""
    if not len(points):
        return items
    items = items[(items.starts < items.ends) | ~np.isin(items.starts, points)]
    return items.outside(np.unique(points).repeat(2).reshape(-1, 2))


def _cut_some(items: Rows[Suggestion], which: np.ndarray, taken: Spans) -> Rows[Suggestion]:
    return Rows.joined([items[~which], items[which].outside(taken)]) if len(taken) else items


def _replaced(
    tracks: Tracks[Label], removed: Mapping[str, Rows[Label]], added: Mapping[str, Rows[Label]]
) -> Tracks[Label]:
    changed = Tracks(tracks)
    for tier in removed.keys() | added.keys():
        changed[tier] = _checked(tier, tracks[tier], removed.get(tier, ()), added.get(tier, ()))
    return changed


def _with_reviews(decided: Reviews, before: Sequence[Review], after: Sequence[Review]) -> Reviews:
    removed, added = (Rows.of(rows).grouped(strand_of) for rows in (before, after))
    changed = Reviews(decided)
    for key in removed.keys() | added.keys():
        changed[key] = _checked(key[0], decided[key], removed.get(key, ()), added.get(key, ()))
        if not changed[key]:
            del changed[key]
    return changed


def _checked(
    tier: str, track: Track[Item], removed: Sequence[Item], added: Sequence[Item]
) -> Track[Item]:
    try:
        track = track.replaced(removed, added)
    except KeyError:
        raise Outdated(f"Labels on '{tier}' have changed since. Nothing was changed.") from None
    if clash := track.first_overlap():
        raise Outdated(
            f"Labels on '{tier}' would overlap at {clash.start_s:.3f} s. Nothing was changed."
        )
    return track
