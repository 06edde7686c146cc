"""Contacts that stand alone, as on a force plate, where no swing shows the sensor's zero."""

from __future__ import annotations

import numpy as np

from workbench.plugin import LONGEST_STANCE_S, runs_of

_SHORTEST_S = 0.08  # under most of the load; a stray count is briefer
_SWING_S = 0.4  # a usual one; the plate does not see where it starts or ends


def around_footfalls(total: np.ndarray, noise: float, rate_hz: float) -> np.ndarray | None:
    """A mask of the footfalls with a swing on each side. None unless the rest is flat."""
    load = total - np.quantile(total, 0.1)
    peak = load.max()
    contacts = runs_of(load > 0.1 * peak)
    lasting_s = np.diff(contacts)[:, 0] / rate_hz
    inside = (contacts[:, 0] > 0) & (contacts[:, 1] < len(load))
    heavy_s = np.diff(np.r_[0, np.cumsum(load > 0.6 * peak)][contacts])[:, 0] / rate_hz
    footfalls = contacts[inside & (heavy_s >= _SHORTEST_S)]
    if not len(footfalls) or peak <= 50 * noise or lasting_s.max() > LONGEST_STANCE_S:
        return None
    if np.quantile(abs(load[load <= 0.1 * peak]), 0.7) > 0.02 * peak:
        return None
    mask, reach = np.zeros(len(load), bool), round(_SWING_S * rate_hz)
    for first, stop in footfalls.tolist():
        mask[max(0, first - reach) : stop + reach] = True
    return mask
