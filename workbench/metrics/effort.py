"""What it cost to turn one recording's suggestions into its labels."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from workbench.metrics import boundaries
from workbench.metrics.boundaries import TOLERANCE_S, Score
from workbench.model import gait, spans
from workbench.model.edits import STROKE, LogEntry
from workbench.model.labels import TICK_S, Review, Suggestion
from workbench.model.sheet import Sheet, Tracks
from workbench.model.track import Track, inside, tracks_of

IDLE_S = 60.0  # a longer pause between two actions is a break, not work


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


class Context(NamedTuple):
    """The circumstances that effort is broken down by."""

    run: str | None
    annotator: str
    seen: bool
    task: str | None
    activity: str | None


def measure_effort(
    sheet: Sheet,
    suggestions: Mapping[str, Sequence[Suggestion]],
    extent: tuple[float, float],
    actions: Sequence[tuple[LogEntry, float | None]] = (),
    tolerance_of: Callable[[str], float] = lambda tier: TOLERANCE_S,
) -> dict[Context, Cost]:
    """`suggestions` holds, by id, every run that a review refers to."""
    runs = {run: Tracks(tracks_of(proposed)) for run, proposed in suggestions.items()}
    tiers = {*sheet.labels, *sheet.reviews, *(entry.tier for entry, _ in actions)}
    costs: dict[Context, Cost] = defaultdict(Cost)
    for name in sorted(set(map(gait.group_of, tiers))):
        group = _Group(sheet, name)
        ours = [(entry, gap) for entry, gap in actions if gait.group_of(entry.tier) == name]
        for context, cost in (
            *group.boundary_costs(runs, extent, tolerance_of(name)),
            *group.work(ours),
        ):
            costs[context] += cost
    return dict(costs)


class _Group:
    """One foot's two tiers, or any other tier by itself."""

    def __init__(self, sheet: Sheet, name: str) -> None:
        self._sheet = sheet
        self._tiers = gait.tiers_with(name)
        # Pending neighbours take part, or the edge of the work so far would look like a boundary.
        self._final: dict[str, Track[Any]] = {
            tier: Track([*sheet.labels[tier], *sheet.pending[tier]]) for tier in self._tiers
        }

    def boundary_costs(
        self,
        runs: Mapping[str, Tracks[Suggestion]],
        extent: tuple[float, float],
        tolerance_s: float,
    ) -> Iterator[tuple[Context, Cost]]:
        suggested, final, unaided, relabelled = [], [], [], []
        given: list[float] = []  # imported edges are nobody's correction
        for tier in self._tiers:
            reviews, labels = self._sheet.reviews[tier], self._sheet.labels[tier]
            edges = boundaries.edges_of(self._final[tier])
            final.append(edges[spans.contains(reviews.covered(), edges)])
            drawn = boundaries.edges_of(Track(i for i in labels if i.origin == "drawn" and i.seen))
            unaided.append(drawn[~spans.contains(reviews.covered(), drawn)])
            own, shown = [], []
            for run in {review.run for review in reviews}:
                reviewed = Track(review for review in reviews if review.run == run).covered()
                edges = boundaries.edges_of(runs[run][tier])
                own.append(edges[spans.contains(reviewed, edges)])
                shown += inside(runs[run][tier].items, reviewed)
                middles = _relabelled(labels, runs[run][tier], tolerance_s)
                relabelled.append(middles[spans.contains(reviewed, middles)])
            # Where one run's phase goes on as another run's, nobody saw a boundary.
            suggested.append(
                np.setdiff1d(boundaries.pooled(own), boundaries.seams_of(Track(shown)))
            )
            cut = np.intersect1d(
                boundaries.edges_of(self._sheet.offered[tier]), self._claim_edges(tier)
            )
            suggested.append(cut[spans.contains(reviews.covered(), cut)])
            given += [t for label in labels if label.origin == "imported" for t in label[1:3]]

        unknown = boundaries.unknown_time(self._sheet.labels[tier] for tier in self._tiers)
        ours, theirs, by_hand = (
            boundaries.scored(edges, extent, unknown) for edges in (suggested, final, unaided)
        )
        hit_ours, hit_theirs = boundaries.match(ours, theirs, tolerance_s)
        for context, count in Counter(self._contexts(theirs[hit_theirs])).items():
            yield context, Cost(Score(matched=count), unseen=0 if context.seen else count)
        for context, count in Counter(
            self._contexts(np.setdiff1d(theirs[~hit_theirs], given))
        ).items():
            yield context, Cost(Score(added=count))
        for context, count in Counter(self._contexts(ours[~hit_ours])).items():
            yield context, Cost(Score(deleted=count))
        for context in self._contexts(np.concatenate([np.empty(0), *relabelled])):
            yield context, Cost(relabels=1)
        by_hand = np.setdiff1d(by_hand, theirs)
        authors = self._sheet.labels[self._tiers[-1]]
        for context, index in zip(self._contexts(by_hand), authors.index_at(by_hand), strict=True):
            author = authors.items[index].annotator if index >= 0 else context.annotator
            yield context._replace(annotator=author), Cost(unaided=1)

    def _claim_edges(self, tier: str) -> np.ndarray:
        """Where a run over part of the recording cuts into an older one."""
        claims = self._sheet.offered_by[tier]
        return np.r_[claims.starts, claims.ends]

    def work(
        self, actions: Sequence[tuple[LogEntry, float | None]]
    ) -> Iterator[tuple[Context, Cost]]:
        places = np.array([((e.start_s or 0) + (e.end_s or 0)) / 2 for e, _ in actions])
        for context, (entry, gap_s) in zip(self._contexts(places), actions, strict=True):
            active_s = gap_s if gap_s is not None and 0 <= gap_s <= IDLE_S else 0.0
            cost = Cost(actions=1, active_s=active_s)
            if entry.action == STROKE:  # it has no one place
                cost = Cost(strokes=frozenset({(entry.id, active_s)}))
                context = Context(None, "", True, None, None)
            yield context._replace(annotator=entry.annotator), cost

    def _contexts(self, times: np.ndarray) -> list[Context]:
        reviews: list[Review | None] = [None] * len(times)
        for tier in self._tiers:
            found = _items_at(self._sheet.reviews[tier], times)
            reviews = [new or old for new, old in zip(found, reviews, strict=True)]
        tasks = _items_at(self._sheet.labels[gait.TASK], times)
        return [
            Context(
                review.run if review else None,
                review.annotator if review else "",
                review.seen if review else True,
                task.label if task else None,
                activity,
            )
            for review, task, activity in zip(reviews, tasks, self._activities(times), strict=True)
        ]

    def _activities(self, times: np.ndarray) -> list[str | None]:
        """A bout's first and last boundary belong to the bout, not to the rest beside it."""
        track = self._final[self._tiers[0]]
        is_foot = len(self._tiers) > 1
        names = {item.label: item for item in track}
        still = {name for name, item in names.items() if is_foot and self._sheet.is_still(item)}
        activities: list[str | None] = []
        sides = _items_at(track, times), _items_at(track, times - TICK_S)
        for after, before in zip(*sides, strict=True):
            item = before if before and (after is None or after.label in still) else after
            activities.append(item.label if item else None)
        return activities


def _items_at(track: Track[Any], times: np.ndarray) -> list[Any]:
    items = [*track.items, None]
    return [items[index] for index in track.index_at(times).tolist()]


def _relabelled(labels: Track[Any], suggested: Track[Suggestion], tolerance_s: float) -> np.ndarray:
    """The middles of labels that kept a suggestion's span, but not its name."""
    middles = (labels.starts + labels.ends) / 2
    if not len(suggested):
        return np.empty(0)
    index = suggested.index_at(middles)
    apart = np.maximum(
        np.abs(suggested.starts[index] - labels.starts), np.abs(suggested.ends[index] - labels.ends)
    )
    rows = np.flatnonzero((index >= 0) & (apart <= tolerance_s + TICK_S / 10)).tolist()
    return middles[[r for r in rows if labels.items[r].label != suggested.items[index[r]].label]]
