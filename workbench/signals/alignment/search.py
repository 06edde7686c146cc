"""Where a piece of one stream lies in the other: cross-correlation at every plausible drift."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d

from workbench.signals.alignment.curves import CurveLikeness, Curves, TimeMap, agreement, closeness
from workbench.signals.alignment.lags import refined
from workbench.signals.alignment.rhythm import shared_rhythm
from workbench.signals.alignment.stream_similarity import Kinship

_RATE_HZ = 20.0
_SLIP_S = 0.04  # how far the piece's ends move from one drift to the next
_APART_S = 0.2  # nearer than this, two matches are the same one
_CANDIDATES, _RHYTHM_CANDIDATES = 6, 10
_LEAST_OVERLAP_S = 2.0


class Found(NamedTuple):
    line: TimeMap
    agreement: CurveLikeness
    rivalry: float = 0.0  # the evidence for the next best place, as a share of this one's
    rival_s: float = 0.0  # how far away that is
    rhythm: float | None = None  # its strength, where the kinship goes by it

    @property
    def evidence(self) -> float:
        likeness = self.agreement.evidence
        if self.rhythm is None or not likeness:
            return likeness
        return self.rhythm + 1e-3 * likeness  # a trace of it ranks those that share no rhythm


class Haystack:
    """A stream made ready to have pieces of up to `longest_s` looked for in it."""

    def __init__(
        self, curves: Curves, longest_s: float, kinship: Kinship, most_drift: float
    ) -> None:
        self._fine, self._kinship, self._most_drift = curves, kinship, most_drift
        self._coarse = coarse = curves.thinned(_RATE_HZ)
        self._half = int(longest_s * (1 + most_drift) * coarse.rate_hz / 2) + 1
        self._places = len(coarse.values) + 2 * self._half
        self._length = fft.next_fast_len(self._places, real=True)
        self._spectrum = fft.rfft(coarse.values.T, self._length)
        self._power = np.mean(coarse.values**2, axis=1)

    def find(self, piece: Curves) -> Found | None:
        found = []
        for rough in self._rough_lines(piece.thinned(_RATE_HZ)):
            line = refined(piece, self._fine, rough, self._kinship)
            line = line if abs(line.scale - 1) < 1.2 * self._most_drift else rough
            rhythm = None
            if self._kinship.by_rhythm:
                line, rhythm = shared_rhythm(piece, self._fine, line, self._favour(1))
            likeness = agreement(piece, self._fine, line.over(piece.times))
            found.append(Found(line, likeness, rhythm=rhythm))
        found.sort(key=self._merit, reverse=True)
        if not found or not found[0].evidence:
            return None
        best, *others = found
        times = best.line.over(piece.times)
        shared = piece.times[(times >= self._fine.start_s) & (times <= self._fine.end_s)]
        middle_s = float(shared.mean())
        for other in others:
            if abs(apart_s := other.line.at(middle_s) - best.line.at(middle_s)) > _APART_S:
                rivalry = self._merit(other) / self._merit(best)
                return best._replace(rivalry=rivalry, rival_s=apart_s)
        return best

    def _merit(self, found: Found) -> float:
        # A drift that pairs other steps with each other is twice suspect.
        return found.evidence * self._favour(found.line.scale) ** 2

    def _favour(self, scale: float) -> float:
        return (self._kinship.drift_handicap or 1.0) if scale == 1 else 1.0

    def _rough_lines(self, piece: Curves) -> list[TimeMap]:
        rate_hz, middle_s = self._coarse.rate_hz, (piece.start_s + piece.end_s) / 2
        steps_s = np.arange(self._half, -self._half - 1, -1) / rate_hz  # reversed, to correlate
        count = int(self._most_drift * piece.duration_s / 2 / _SLIP_S) + 1
        best, scales = np.zeros(self._places, np.float32), np.ones(self._places)
        # Drift hardly changes how much movement overlaps at each place.
        gain, weight = self._normalisers(piece.at(middle_s + steps_s))
        for scale in 1 + self._most_drift * np.arange(-count, count + 1) / count:
            template = fft.rfft(piece.at(middle_s + steps_s / scale).T, self._length)
            products = fft.irfft((template * self._spectrum).mean(axis=0), self._length)
            correlation = products[: self._places] * gain * self._favour(scale)
            scales[correlation > best] = scale
            best = np.maximum(best, correlation)
        evidence = closeness(best) * weight
        is_peak = evidence == maximum_filter1d(evidence, 2 * round(_APART_S * rate_hz) + 1)
        peaks = np.flatnonzero(is_peak & (evidence > 0))
        most = _RHYTHM_CANDIDATES if self._kinship.by_rhythm else _CANDIDATES
        peaks = peaks[np.argsort(-evidence[peaks])[:most]]
        places_s = self._coarse.start_s + (peaks - self._half) / rate_hz
        pairs = zip(places_s.tolist(), scales[peaks].tolist(), strict=True)
        return [TimeMap(place_s - scale * middle_s, scale) for place_s, scale in pairs]

    def _normalisers(self, template: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each place: what turns a product into a correlation, and what that one counts."""

        def summed(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            spectra = [fft.rfft(part.astype(float), self._length) for part in (ours, theirs)]
            return np.maximum(fft.irfft(spectra[0] * spectra[1], self._length)[: self._places], 0)

        own, other = np.mean(template**2, axis=1), self._power
        energy = np.sqrt(summed(own, other > 0) * summed(own > 0, other))
        active = np.minimum(
            summed(np.minimum(own, 1), other > 0), summed(own > 0, np.minimum(other, 1))
        )
        enough = summed(own > 0, other > 0) >= _LEAST_OVERLAP_S * self._coarse.rate_hz
        return (enough / np.maximum(energy, 1e-3)).astype(np.float32), np.sqrt(active)
