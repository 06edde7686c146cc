"""How well the review queue leads to a run's errors, for any plugin and any tiers.

A confidence below 0.7 is always a stop. One below 0.95 is a stop too if it comes with a reason, so
give a reason only where a look pays. A `job.doubt` with an empty reason still counts in the errors
that the user is told of. Doubts within a second of a likelier one on their foot are one stop.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from benchmarks.support.figures import show
from workbench.metrics.boundaries import TOLERANCE_S
from workbench.metrics.comparison import Labels, matched_boundaries
from workbench.model import gait, spans
from workbench.model.conventions import apply_gait_conventions
from workbench.model.labels import Suggestion
from workbench.model.recording import Run
from workbench.model.scheme import Scheme, gait_scheme
from workbench.model.sheet import Sheet
from workbench.project.learning.suggesting import checked
from workbench.project.quality.review_queue import review_queue

NEAR_S = 1.0


@dataclass(frozen=True)
class QueueScore:
    """Counts, so that recordings add up: `sum(scores, QueueScore())`."""

    boundaries: int = 0  # of the reference
    errors: int = 0  # boundaries to add or to delete, so a misplaced one counts twice
    found: int = 0  # errors near a stop on their foot or tier
    told: float = 0.0  # the errors outside the queue, as the user is told
    reasons: Counter[str] = field(default_factory=Counter)  # stops
    paying: Counter[str] = field(default_factory=Counter)  # stops with an error near them

    def __add__(self, other: QueueScore) -> QueueScore:
        sums: dict[str, Any] = {k: v + getattr(other, k) for k, v in vars(self).items()}
        return QueueScore(**sums)

    @property
    def stops(self) -> int:
        return self.reasons.total()

    @property
    def stops_per_100(self) -> float:
        return 100 * self.stops / max(self.boundaries, 1)

    @property
    def found_share(self) -> float:
        return self.found / self.errors if self.errors else 1.0

    @property
    def outside(self) -> int:
        return self.errors - self.found

    def __str__(self) -> str:
        return (
            f"{self.stops_per_100:.1f} stops per 100 boundaries, {self.found_share:.1%} of "
            f"{self.errors} errors near one, {self.outside} outside, told {self.told:.0f}"
        )


def score_queue(
    suggestions: Iterable[Suggestion],
    doubts: Iterable[Suggestion],
    reference: Labels,
    tolerance_s: float = TOLERANCE_S,
    *,
    scheme: Scheme | None = None,
    within_reference: bool = False,
    near_s: float = NEAR_S,
) -> QueueScore:
    """One recording: a plugin's output and `job.doubts`, against the labels of the same tiers.

    An error is measured from the one instant that N goes to, however wide the stop is.
    """
    scheme, suggestions, doubts = scheme or gait_scheme(), list(suggestions), list(doubts)
    tiers = tuple(sorted({item.tier for item in (*suggestions, *doubts)}))
    suggestions = apply_gait_conventions(checked(suggestions, tiers), scheme)
    run = Run("run", "", 1, 1, "", "", {}, None, tiers, ((-1e12, 1e12),), (0.0, 0.0))
    sheet = Sheet.build(scheme, runs=[(run, suggestions)], doubts={run.id: checked(doubts, tiers)})
    queue, score = review_queue(sheet, tiers), QueueScore()
    errors: dict[str, np.ndarray] = {}
    for group, found in matched_boundaries(suggestions, reference, tolerance_s, within_reference):
        errors[group] = np.concatenate([found.added, found.deleted])
        places = [stop.time_s for stop in queue if gait.group_of(stop.tier) == group]
        near = int(_near(errors[group], places, near_s).sum())
        score += QueueScore(len(found.matched) + len(found.added), len(errors[group]), near)
    reasons, paying = Counter[str](), Counter[str]()
    for stop in queue:
        reason = stop.reason.partition(":")[0]  # without its figures
        own = errors.get(gait.group_of(stop.tier), np.empty(0))
        reasons[reason] += 1
        paying[reason] += bool(_near(own, [stop.time_s], near_s).any())
    return score + QueueScore(told=queue.errors_outside or 0.0, reasons=reasons, paying=paying)


def _near(times: np.ndarray, places: Sequence[float], near_s: float) -> np.ndarray:
    return spans.contains(spans.merged([(t - near_s, t + near_s) for t in places]), times)


def show_queue(title: str, score: QueueScore) -> None:
    show(f"{title}: stops per 100 boundaries", score.stops_per_100, "", most=8)
    show(f"  of {score.errors} errors, near a stop", 100 * score.found_share, "%", least=85)
    name = f"  errors outside the queue: {score.outside}, over the {score.told:.0f} told"
    show(name, score.outside / max(score.told, 0.5), "times", most=2, least=0.5)
    for reason, count in score.reasons.most_common():
        print(f"    {reason}: {count} stops, {score.paying[reason]} with an error")
