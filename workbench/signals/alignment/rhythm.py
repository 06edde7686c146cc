"""Whether two streams keep time with each other, however unlike their curves are.

A foot and a trunk draw different shapes, so even the right match correlates poorly, and one that
is a stride off hardly worse. But no two strides last equally long. Only at the right match does
each frequency of the one stream keep its phase to the other's, which is what coherence measures.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.signals.alignment.curves import Curves, TimeMap

_SEGMENT_S = 2.0
_BAND_HZ = (4.0, 16.0)  # slower swings are alike in any two walks at one pace
_FEWEST_SEGMENTS = 4
_SLIPS_S = np.linspace(-0.15, 0.15, 31)  # of the ends against the middle
_MOST_COHERENCE = 0.98


class Rhythm(NamedTuple):
    line: TimeMap  # with the drift at which they keep time best
    strength: float  # about 0 by chance; it grows with the time that they share


def shared_rhythm(ours: Curves, theirs: Curves, line: TimeMap, drift_handicap: float) -> Rhythm:
    """A steady lead of one stream changes nothing here, so the line's offset is left as it is."""
    width = round(_SEGMENT_S * ours.rate_hz)
    other = theirs.at(line.over(ours.times))
    own, other = ours.values * (other != 0), other * (ours.values != 0)
    if len(own) < _FEWEST_SEGMENTS * width // 2:
        return Rhythm(line, 0.0)
    hertz = np.fft.rfftfreq(width, 1 / ours.rate_hz)
    band = (hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1])
    # Both are indexed by segment, cue and frequency.
    own, other = (
        np.fft.rfft(sliding_window_view(v, width, axis=0)[:: width // 2] * np.hanning(width))[
            ..., band
        ]
        for v in (own, other)
    )
    powers = [np.abs(spectra) ** 2 for spectra in (own, other)]
    weights = np.sqrt(powers[0].sum(axis=(1, 2)) * powers[1].sum(axis=(1, 2)))
    count = weights.sum() ** 2 / ((weights**2).sum() + 1e-18)  # of segments that hold movement
    if count < _FEWEST_SEGMENTS:
        return Rhythm(line, 0.0)
    times = ours.start_s + (np.arange(len(own)) + 1) * (width // 2) / ours.rate_hz
    middle_s = float(np.average(times, weights=weights))
    reach_s = np.sqrt(3 * np.average((times - middle_s) ** 2, weights=weights))
    scales = line.scale + _SLIPS_S / reach_s
    can_be_steady = bool(scales[0] <= 1 <= scales[-1])
    scales = np.r_[scales, [1.0] * can_be_steady]
    slips_s = np.outer(scales - line.scale, times - middle_s)
    turns = np.exp(2j * np.pi * hertz[band, None, None] * slips_s)  # by frequency, scale, segment
    crossed = (own.conj() * other).transpose(2, 0, 1)
    whole = (powers[0].sum(axis=0) * powers[1].sum(axis=0)).T[:, None] + 1e-18
    coherence = np.minimum(np.abs(turns @ crossed) ** 2 / whole, _MOST_COHERENCE)
    strengths = (count - 1) * -np.log1p(-coherence).mean(axis=(0, 2)) - 1
    strengths[-1] *= drift_handicap if can_be_steady else 1
    best = int(strengths.argmax())
    scale = float(scales[best])
    found = TimeMap(line.at(middle_s) - scale * middle_s, scale)
    return Rhythm(found, max(0.0, float(strengths[best])))
