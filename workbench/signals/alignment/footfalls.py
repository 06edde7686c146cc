"""Timing unlike streams by the moments that they must share: a foot's landing and its leaving.

Each of the two is biased, but in opposite directions. An insole feels a landing late and lets go
early, and a shock reaches the trunk late, while it leads the foot's push-off. So the truth lies
between them, and their distance says how far off the middle can be.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from workbench.model.clock import Clock
from workbench.signals.alignment.curves import Curves

_LAGS_S = np.linspace(-0.18, 0.18, 73)
_SECTION_S, _MOST_SECTIONS = 30.0, 10
_LEAST_CORRELATION = 0.06


class Timing(NamedTuple):
    shift_s: float  # to add to the other stream's time
    doubt_s: float  # how far landings and leavings each lie from that


def timed(ours: Curves, theirs: Curves, clock: Clock) -> Timing | None:
    """From a column of landings and one of leavings. None if the streams share no such moments."""
    shared = ours.between(clock.to_stream(theirs.start_s), clock.to_stream(theirs.end_s))
    liveliest = sorted(shared.sections(_SECTION_S), key=lambda part: -part.power)[:_MOST_SECTIONS]
    own = np.concatenate([part.values for part in liveliest])
    times = clock.to_timeline(np.concatenate([part.times for part in liveliest]))
    products = np.array([(own * theirs.at(times + lag_s)).sum(axis=0) for lag_s in _LAGS_S])
    norms = np.linalg.norm(own, axis=0) * np.linalg.norm(theirs.at(times), axis=0)
    if (products.max(axis=0) <= _LEAST_CORRELATION * norms).any():
        return None
    landing_s, leaving_s = _LAGS_S[products.argmax(axis=0)].tolist()
    return Timing((landing_s + leaving_s) / 2, abs(landing_s - leaving_s) / 2)
