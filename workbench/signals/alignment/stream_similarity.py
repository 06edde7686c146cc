"""How alike two streams can be. That settles how they are searched, and how a match is judged."""

from __future__ import annotations

from typing import NamedTuple


class Kinship(NamedTuple):
    probes_s: tuple[float, ...]  # the lengths of the pieces to look for, in turn
    section_s: float  # the shortest stretch that is found again after a jump
    window_s: float  # gives one matching moment
    least_windows: int  # in a straight piece of the clock
    tolerance_s: float  # a smaller bend may be the cues' own, not the clock's
    # Unlike cues lead or lag each other by activity, which looks like drift. So a drift has to
    # raise the correlation by this factor. None: the cues are alike, and each window is exact.
    drift_handicap: float | None
    least_score: float
    most_rivalry: float
    most_uncertainty_s: float  # the standard error at the ends that a drift may cause
    # Whether matches are told apart by the rhythm that they share, and timed by footfalls.
    by_rhythm: bool = False


SAME_QUANTITY = Kinship(
    probes_s=(40.0, 12.0),
    section_s=12.0,
    window_s=1.5,
    least_windows=3,
    tolerance_s=0.002,
    drift_handicap=None,
    least_score=0.6,
    most_rivalry=0.8,
    most_uncertainty_s=0.0075,
)
RELATED = Kinship(
    probes_s=(90.0,),
    section_s=30.0,
    window_s=2.0,
    least_windows=15,
    tolerance_s=0.06,
    drift_handicap=1.04,
    least_score=0.35,
    most_rivalry=0.85,
    most_uncertainty_s=0.03,
)
SAME_STEPS = RELATED._replace(least_score=0.05, most_rivalry=0.8, by_rhythm=True)
FILMED = Kinship(
    probes_s=(150.0,),
    section_s=90.0,
    window_s=4.0,
    least_windows=15,
    tolerance_s=0.08,
    drift_handicap=1.15,
    least_score=0.28,
    most_rivalry=0.8,
    most_uncertainty_s=0.018,
)
