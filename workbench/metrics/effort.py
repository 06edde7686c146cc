"""What it cost to turn one recording's suggestions into its labels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from workbench.metrics import boundaries
from workbench.metrics.boundaries import TOLERANCE_S, Score, among, without
from workbench.model import gait, spans
from workbench.model.edits import IDLE_S, Actions
from workbench.model.labels import COPIED, OVERLAID, TICK_S, Review, Suggestion
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet, Tracks, as_one
from workbench.model.spans import Spans
from workbench.model.track import Track, tracks_of

_TEXT, _ANNOTATOR = attrgetter("label"), attrgetter("annotator")
_REVIEW = attrgetter("run", "annotator", "seen")


@dataclass(frozen=True)
class Cost:
    """The effort formula's counts, and what the formula leaves out."""

    score: Score = field(default_factory=Score)
    relabels: int = 0
    actions: int = 0
    active_s: float = 0.0
    unaided: int = 0  # boundaries drawn where nothing had been suggested
    unseen: int = 0  # final boundaries that were accepted in bulk
    # By edit, with its active seconds. One stroke may reach many recordings, and counts once.
    strokes: frozenset[tuple[int, float]] = frozenset()

    def __add__(self, other: Cost) -> Cost:
        sums = {k: v + getattr(other, k) for k, v in vars(self).items() if k != "strokes"}
        return Cost(**sums, strokes=self.strokes | other.strokes)

    @property
    def all_actions(self) -> int:
        return self.actions + len(self.strokes)

    @property
    def minutes(self) -> float:
        return (self.active_s + sum(seconds for _, seconds in self.strokes)) / 60

    @property
    def effort_with_strokes(self) -> float | None:
        """Each stroke counts as one more correction."""
        final = self.score.matched + self.score.added
        return (
            (self.score.added + self.score.deleted + len(self.strokes)) / final if final else None
        )

    def as_dict(self) -> dict[str, Any]:
        return self.score.as_dict() | {
            "relabels": self.relabels,
            "actions": self.all_actions,
            "active_minutes": self.minutes,
            "unaided_boundaries": self.unaided,
            "unseen_boundaries": self.unseen,
            "strokes": len(self.strokes),
            "effort_with_strokes": self.effort_with_strokes,
        }


class Circumstances(NamedTuple):
    """The circumstances that effort is broken down by."""

    run: str | None
    annotator: str
    seen: bool
    task: str | None
    activity: str | None
    overlaid: bool = False  # not seen one by one, but in an overlay


def measure_effort(
    sheet: Sheet,
    suggestions: Mapping[str, Sequence[Suggestion]],
    extent: tuple[float, float],
    actions: Actions,
    tolerance_of: Callable[[str], float] = lambda tier: TOLERANCE_S,
) -> dict[Circumstances, Cost]:
    """`suggestions` holds, by id, every run that a review refers to."""
    runs = {run: Tracks(tracks_of(proposed)) for run, proposed in suggestions.items()}
    tiers = {*sheet.labels, *sheet.reviews, *(tier for tier, _, _ in actions.kinds)}
    costs: dict[Circumstances, Cost] = defaultdict(Cost)
    for name in sorted(set(map(gait.group_of, tiers))):
        group = _Group(sheet, name, runs)
        for context, cost in (
            *group.boundary_costs(runs, extent, tolerance_of(name)),
            *group.work(actions),
        ):
            costs[context] += cost
    return dict(costs)


class _Group:
    """One foot's two tiers, or any other tier by itself."""

    def __init__(self, sheet: Sheet, name: str, runs: Mapping[str, Tracks[Suggestion]]) -> None:
        self._sheet = sheet
        self._tiers = gait.tiers_with(name)
        # Pending neighbours take part, or the edge of the work so far would look like a boundary.
        # What a later run offers in reviewed time is not part of that review's outcome.
        self._final = {t: as_one(sheet.labels[t], _neighbours(sheet, t, runs)) for t in self._tiers}

    def boundary_costs(
        self,
        runs: Mapping[str, Tracks[Suggestion]],
        extent: tuple[float, float],
        tolerance_s: float,
    ) -> Iterator[tuple[Circumstances, Cost]]:
        suggested, final, unaided, relabelled = [], [], [], []
        given: list[np.ndarray] = []  # imported edges are nobody's correction
        for tier in self._tiers:
            reviews, labels = self._sheet.reviews[tier], self._sheet.labels[tier]
            edges = boundaries.edges_of(self._final[tier])
            final.append(edges[spans.contains(reviews.covered(), edges)])
            drawn = boundaries.edges_of(labels.only(lambda i: i.origin == "drawn" and i.seen))
            counted = spans.merged(reviews.covered(), self._sheet.decided.time(tier, COPIED))
            unaided.append(drawn[~spans.contains(counted, drawn)])
            own, shown = [], []
            for run, its_reviews in reviews.items.grouped(lambda review: review.run).items():
                reviewed = Track(its_reviews).covered()
                edges = boundaries.edges_of(runs[run][tier])
                own.append(edges[spans.contains(reviewed, edges)])
                shown.append(runs[run][tier].items.inside(reviewed))
                middles = _relabelled(labels, runs[run][tier], tolerance_s)
                relabelled.append(middles[spans.contains(reviewed, middles)])
            # Where one run's phase goes on as another run's, nobody saw a boundary.
            suggested.append(
                without(boundaries.pooled(own), boundaries.seams_of(Track(Rows.joined(shown))))
            )
            cut = self._claim_edges(tier)
            cut = cut[among(cut, boundaries.edges_of(self._sheet.offered[tier]))]
            suggested.append(cut[spans.contains(reviews.covered(), cut)])
            imported = labels.only(lambda label: label.origin == "imported")
            given += [imported.starts, imported.ends]

        unknown = boundaries.unknown_time(self._sheet.labels[tier] for tier in self._tiers)
        ours, theirs, by_hand = (
            boundaries.scored(edges, extent, unknown) for edges in (suggested, final, unaided)
        )
        hit_ours, hit_theirs = boundaries.match(ours, theirs, tolerance_s)
        for context, count in self._tally(theirs[hit_theirs]):
            yield context, Cost(Score(matched=count), unseen=0 if context.seen else count)
        for context, count in self._tally(without(theirs[~hit_theirs], np.concatenate(given))):
            yield context, Cost(Score(added=count))
        for context, count in self._tally(ours[~hit_ours]):
            yield context, Cost(Score(deleted=count))
        for context, count in self._tally(np.concatenate([np.empty(0), *relabelled])):
            yield context, Cost(relabels=count)
        yield from self._overruled(runs, extent, unknown)
        by_hand = without(by_hand, theirs)
        authors, places = _keys_at(self._sheet.labels[self._tiers[-1]], by_hand, _ANNOTATOR)
        for place, author in enumerate(authors):
            for context, count in self._tally(by_hand[places == place]):
                yield (
                    context if author is None else context._replace(annotator=author),
                    Cost(unaided=count),
                )

    def _overruled(
        self, runs: Mapping[str, Tracks[Suggestion]], extent: tuple[float, float], unknown: Spans
    ) -> Iterator[tuple[Circumstances, Cost]]:
        """A later run is reviewed only in empty time, so an older one was rejected there."""
        reviews = {tier: self._sheet.decided.by_run(tier) for tier in self._tiers}
        for run in sorted({run for by_run in reviews.values() for run in by_run}):
            own, edges, counted = Tracks[Review](), [], []
            for tier in (tier for tier in self._tiers if run in reviews[tier]):
                own[tier] = reviews[tier][run]
                standing = self._sheet.reviews[tier].only(lambda r, run=run: r.run == run).covered()  # type: ignore[misc]
                if len(overruled := spans.subtract(own[tier].covered(), standing)):
                    suggested = boundaries.edges_of(runs[run][tier])
                    edges.append(suggested[spans.contains(overruled, suggested)])
                counted.append(standing)
            times = boundaries.scored(edges, extent, unknown)
            times = times[~spans.contains(spans.merged(*counted), times)]
            for context, count in self._tally(times, own):
                yield context, Cost(Score(deleted=count))

    def _claim_edges(self, tier: str) -> np.ndarray:
        """Where a run over part of the recording cuts into an older one."""
        claims = self._sheet.offered_by[tier]
        return np.r_[claims.starts, claims.ends]

    def work(self, actions: Actions) -> Iterator[tuple[Circumstances, Cost]]:
        for kind, (tier, annotator, is_stroke) in enumerate(actions.kinds):
            if tier not in self._tiers:
                continue
            _, ids, middles, gaps_s = actions.table[actions.table[:, 0] == kind].T
            active_s = np.where((gaps_s >= 0) & (gaps_s <= IDLE_S), gaps_s, 0.0)
            if is_stroke:  # it has no one place
                strokes = frozenset(zip(map(int, ids), active_s.tolist(), strict=True))
                yield Circumstances(None, annotator, True, None, None), Cost(strokes=strokes)
                continue
            contexts, places = self._contexts(middles, self._sheet.reviews)
            sums = np.bincount(places).tolist(), np.bincount(places, active_s).tolist()
            for context, count, seconds in zip(contexts, *sums, strict=True):
                yield context._replace(annotator=annotator), Cost(actions=count, active_s=seconds)

    def _tally(
        self, times: np.ndarray, reviews: Tracks[Review] | None = None
    ) -> Iterator[tuple[Circumstances, int]]:
        if len(times):
            contexts, places = self._contexts(times, reviews or self._sheet.reviews)
            yield from zip(contexts, np.bincount(places).tolist(), strict=True)

    def _contexts(
        self, times: np.ndarray, tracks: Tracks[Review]
    ) -> tuple[list[Circumstances], np.ndarray]:
        """The contexts that occur, the first to do so first, and each time's place among them."""
        reviews, review = list[Any]([(None, "", True)]), np.zeros(len(times), int)
        for tier in self._tiers:  # a phase's review wins over its activity's
            keys, found = _keys_at(tracks[tier], times, _REVIEW)
            review = np.where(found > 0, found + len(reviews) - 1, review)
            reviews += keys[1:]
        tasks, task = _keys_at(self._sheet.labels[gait.TASK], times, _TEXT)
        activities, activity = self._activities(times)
        noted = spans.merged(*(self._sheet.decided.time(tier, OVERLAID) for tier in self._tiers))
        overlaid = spans.contains(noted, times) & ~np.array([key[2] for key in reviews])[review]
        combined = 2 * ((review * len(tasks) + task) * len(activities) + activity) + overlaid
        _, firsts, places = np.unique(combined, return_index=True, return_inverse=True)
        contexts = [
            Circumstances._make(
                (*reviews[review[i]], tasks[task[i]], activities[activity[i]], bool(overlaid[i]))
            )
            for i in np.sort(firsts).tolist()
        ]
        rank_by_first_use = np.sort(firsts).searchsorted(firsts)
        return contexts, rank_by_first_use[places]

    def _activities(self, times: np.ndarray) -> tuple[list[Any], np.ndarray]:
        """A bout's first and last boundary belong to the bout, not to the rest beside it."""
        tier, is_foot = self._tiers[0], len(self._tiers) > 1
        names, after = _keys_at(self._final[tier], times, _TEXT)
        _, before = _keys_at(self._final[tier], times - TICK_S, _TEXT)
        still = (is_foot and self._sheet.scheme.content(tier, name) == "none" for name in names[1:])
        return names, np.where((before > 0) & np.array([True, *still])[after], before, after)


def _neighbours(
    sheet: Sheet, tier: str, runs: Mapping[str, Tracks[Suggestion]]
) -> Track[Suggestion]:
    """What waits outside reviewed time. At its edge, what the reviewed run had waiting there."""
    reviews, claims = sheet.reviews[tier], sheet.offered_by[tier]
    waiting = sheet.pending[tier].outside(reviews.covered())
    for run, rows in reviews.items.grouped(lambda review: review.run).items():
        edges = Track(rows).covered().ravel()
        own = claims.only(lambda claim, run=run: claim.run == run).covered()  # type: ignore[misc]
        if len(edges := edges[~spans.contains(own, edges)]):
            near = spans.merged(edges[:, None] + np.array([-2, 2]) * TICK_S)
            taken = spans.merged(reviews.covered(), sheet.labels[tier].covered())
            then = runs[run][tier].items.inside(spans.subtract(near, taken))
            waiting = Rows.joined([waiting.outside(near), then]).in_order()
    return Track(waiting)


def _keys_at(
    track: Track[Any], times: np.ndarray, key: Callable[[Any], Any]
) -> tuple[list[Any], np.ndarray]:
    """None and then the track's keys, and the place among them of what lies at each time."""
    keys, places = track.items.classes(key)
    return [None, *keys], np.append(places + 1, 0)[track.index_at(times)]


def _relabelled(labels: Track[Any], suggested: Track[Suggestion], tolerance_s: float) -> np.ndarray:
    """The middles of labels that kept a suggestion's span, but not its name."""
    middles = (labels.starts + labels.ends) / 2
    if not len(suggested):
        return np.empty(0)
    index = suggested.index_at(middles)
    apart = np.maximum(
        np.abs(suggested.starts[index] - labels.starts), np.abs(suggested.ends[index] - labels.ends)
    )
    (names, name), (proposals, proposal) = (k.items.classes(_TEXT) for k in (labels, suggested))
    place_of = {text: place for place, text in enumerate(proposals)}
    renamed = np.array([place_of.get(text, -1) for text in names], int)[name] != proposal[index]
    return middles[(index >= 0) & (apart <= tolerance_s + TICK_S / 10) & renamed]
