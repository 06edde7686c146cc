"""Small groups of windows that are like nothing else in the study.

They are looked for among the features, since a map pushes a small group against a large one.
"""

from __future__ import annotations

import numpy as np

from workbench.plugin import Job
from workbench_plugins.vil.neighbours import nearest, sample

_FEWEST, _MOST = 6, 300  # windows; fewer are one odd moment, seen by overlapping windows
_LARGEST_SHARE = 0.04
_STRAYS = 4  # windows at an island's start and end, which lie halfway to the rest
_KNOWN, _CENTRES = 12_000, 1200
_MOAT = 1.5  # an island's distance to the rest, against its own size
_REMOTE = 2.0  # and against the usual distance to as many neighbours


def islands_of(features: np.ndarray, job: Job) -> list[np.ndarray]:
    """Each island's rows, from its middle outwards. The most distinct comes first."""
    known = sample(len(features), _KNOWN)
    most = min(_MOST, max(int(_LARGEST_SHARE * len(known)), 2 * _FEWEST))
    if len(known) < 4 * most:
        return []
    centres = known[sample(len(known), _CENTRES)]
    distances, rows = nearest(features[known], features[centres], most + _STRAYS + 1, job)
    inner, outer = distances[:, _FEWEST - 1 : most], distances[:, _FEWEST + _STRAYS :]
    usual = np.median(outer, axis=0) + 1e-9
    # Where windows are nearly equal, any gap would look wide.
    distinctness = np.minimum(
        outer / (_MOAT * np.maximum(inner, usual / 2)), outer / _REMOTE / usual
    )
    sizes, best = _FEWEST + distinctness.argmax(axis=1), distinctness.max(axis=1)
    islands, taken = [], np.zeros(len(features), bool)
    for centre in np.argsort(-best)[: (best > 1).sum()]:
        reach = distances[centre, sizes[centre] + _STRAYS] / _MOAT
        members = known[rows[centre, distances[centre] <= reach]]
        if not taken[members].any():
            islands.append(members)
        taken[members] = True
    return islands
