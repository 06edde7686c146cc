"""The things that lie on tiers."""

from __future__ import annotations

import secrets
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

OVERLAID = "overlaid"  # accepted in an overlay: a label's origin, and a kind of review
ORIGINS = ("drawn", "imported", "accepted", "corrected", OVERLAID)
TIME_DIGITS = 6  # times are kept to the microsecond, so shared boundaries compare equal
TICK_S = 10.0**-TIME_DIGITS

# The kinds of review.
ON_SUGGESTIONS = "suggestions"  # accepted, corrected or rejected. Only this kind is effort
BY_HAND = "hand"  # a label was removed, or a copied one changed
COPIED = "copied"  # taken over from `annotator`'s layer, where its effort counts
SETTLED = "settled"  # a disagreement between annotators was decided
PASSED = "passed"  # doubts were looked at and dismissed. That decides on no label
ONLY_NOTES = (PASSED, OVERLAID)  # they say how time was looked at, and end no suggestion's wait


class Label(NamedTuple):
    """A confirmed interval, or a point where start and end are equal."""

    tier: str
    start_s: float
    end_s: float
    label: str
    id: int = 0
    annotator: str = ""
    origin: str = "drawn"
    confidence: float | None = None  # of the suggestion it came from
    run: str | None = None
    seen: bool = True  # false unless all of its time has been looked at


class Suggestion(NamedTuple):
    """A proposed label. Confidences run from 0 to 1, and `reason` says why one is low."""

    tier: str
    start_s: float
    end_s: float
    label: str
    start_confidence: float = 1.0
    end_confidence: float = 1.0
    reason: str = ""

    @property
    def confidence(self) -> float:
        return min(self.start_confidence, self.end_confidence)


class Review(NamedTuple):
    """Time on a tier on which someone has decided. There, `run`'s suggestions no longer wait."""

    tier: str
    start_s: float
    end_s: float
    run: str  # the one on offer at the time, or ""
    annotator: str = ""
    seen: bool = True
    kind: str = ON_SUGGESTIONS


def tick(time_s: float) -> float:
    return round(float(time_s), TIME_DIGITS)


def label_ids() -> Iterator[int]:
    """Fresh ids from a random start, so that copies of a project do not collide."""
    return count(secrets.randbits(62))
