"""The record of people's decisions on a sheet. It only grows, except by an undo."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import attrgetter

import numpy as np

from workbench.model import spans
from workbench.model.labels import COPIED, ON_SUGGESTIONS, ONLY_NOTES, Label, Review
from workbench.model.rows import Rows
from workbench.model.spans import Spans
from workbench.model.track import Track, outside, reach, rows_by_tier

Strand = tuple[str, str, str]  # a tier, a kind and a run. Within one, reviews do not overlap
strand_of = attrgetter("tier", "kind", "run")
_EMPTY: Track[Review] = Track()


class Reviews(dict[Strand, Track[Review]]):
    @classmethod
    def of(cls, rows: Iterable[Review]) -> Reviews:
        return cls({key: Track(own) for key, own in Rows.of(rows).grouped(strand_of).items()})

    def __missing__(self, strand: Strand) -> Track[Review]:
        return _EMPTY

    def rows(self) -> Rows[Review]:
        return Rows.joined(track.items for track in self.values())

    def on(self, tier: str) -> list[Track[Review]]:
        return [track for strand, track in self.items() if strand[0] == tier]

    def time(self, tier: str, *kinds: str) -> Spans:
        """What has been decided on a tier in these ways, or in any that bears on its labels."""
        own = ((kind, k) for (name, kind, _), k in self.items() if name == tier)
        found = (k for kind, k in own if (kind in kinds if kinds else kind not in ONLY_NOTES))
        return spans.merged(*(track.covered() for track in found))

    def of_run(self, tier: str, run: str, start_s: float, end_s: float) -> list[Spans]:
        """Around a span, the time in which a run's suggestions no longer wait."""
        own = (k for key, k in self.items() if key[::2] == (tier, run) and key[1] not in ONLY_NOTES)
        return [track.covered(start_s, end_s) for track in own]

    def by_run(self, tier: str) -> dict[str, Track[Review]]:
        """What people decided on each run's suggestions here, which is what effort counts."""
        return {key[2]: k for key, k in self.items() if key[:2] == (tier, ON_SUGGESTIONS) and k}

    def standing(self, tier: str, runs: Sequence[str]) -> Track[Review]:
        """At each time, the review of the newest run. `runs` come newest first."""
        tracks = self.by_run(tier)
        order = [run for run in runs if run in tracks] + sorted(tracks.keys() - runs)
        standing = tracks[order[0]] if order else _EMPTY
        for run in order[1:]:
            standing = standing.replaced([], tracks[run].outside(standing.covered()))
        return standing

    def overlaid(self, rows: Iterable[Review]) -> tuple[Rows[Review], Rows[Review]]:
        """The reviews that go and those that come, when these are laid over their strands."""
        gone, come = list[Rows[Review]](), list[Rows[Review]]()
        for strand, new in Reviews.of(rows).items():
            before = self[strand].part(new.starts[0], new.ends[-1])
            after = _coalesced(Rows.joined([before.outside(new.covered()), new.items]))
            if len(after) != len(before) or after != before:
                gone.append(before)
                come.append(after)
        return Rows.joined(gone), Rows.joined(come)

    def cut_out(self, strand: Strand, taken: Spans) -> tuple[list[Review], list[Review]]:
        """The reviews that go and those that come, when a strand loses this time."""
        before = self[strand].touching(*np.ravel(taken)[[0, -1]]) if len(taken) else []
        return before, outside(before, taken)


def as_copied(reviews: Iterable[Review], labels: Iterable[Label], annotator: str) -> list[Review]:
    """What marks these, in a second layer, as work whose effort is counted elsewhere."""
    decisions = Rows.of(review for review in reviews if review.kind not in ONLY_NOTES)
    time = {key: reach(rows) for key, rows in decisions.grouped(attrgetter("tier", "run")).items()}
    for tier, rows in rows_by_tier(labels).items():
        time[tier, ""] = spans.merged(time.get((tier, ""), []), reach(rows))
    return [
        Review(tier, start_s, end_s, run, annotator, True, COPIED)
        for (tier, run), own in time.items()
        for start_s, end_s in own.tolist()
    ]


def coalesced(reviews: Iterable[Review]) -> list[Review]:
    """Those that meet and are alike become one."""
    return list(_coalesced(Rows.of(reviews)))


def _coalesced(rows: Rows[Review]) -> Rows[Review]:
    rows = rows.in_order()
    if len(rows) < 2:
        return rows
    apart = (rows.ends[:-1] != rows.starts[1:]) | (rows.codes[:-1] != rows.codes[1:])
    joined = rows[np.append(True, apart)]
    joined.ends[:] = rows.ends[np.append(apart, True)]
    return joined
