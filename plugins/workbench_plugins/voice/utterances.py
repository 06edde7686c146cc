"""Where a sound rises above its background, which is all that Whisper has to hear."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from workbench.plugin import Job, Sound, import_lock, runs_of

SPEECH_RATE_HZ = 16_000
LONGEST_S = 10.0
_STEP_S = 0.02
_BLOCK, _FLOOR_STEP, _FLOOR_REACH = 3000, 25, 150  # steps
_BAND_EDGES_HZ = np.geomspace(150, 3800, 13)
_RANGE_DB = 45  # anything this far below a nearby peak is silence
_OPEN_DB, _CLOSE_DB = 9.0, 6.0
_PAUSE_S, _SHORTEST_S, _MARGIN_S, _ROOM_S = 0.6, 0.1, 0.25, 0.4
_BEFORE_WORD_S, _AFTER_WORD_S = 0.25, 0.6  # how far a word reaches from where Whisper looked


@dataclass(frozen=True, eq=False)
class Utterance:
    """A stretch that may hold speech."""

    sound: Sound
    start_s: float
    rise_db: np.ndarray  # above the background, for each step

    @property
    def end_s(self) -> float:
        return min(self.start_s + len(self.rise_db) * _STEP_S, self.sound.end_s)

    @property
    def heard_from_s(self) -> float:
        return max(self.start_s - _MARGIN_S, self.sound.start_s)

    def samples(self) -> np.ndarray:
        """With a margin, at Whisper's rate and at one level."""
        with import_lock:
            from scipy.signal import resample_poly

        samples = self.sound.read(self.heard_from_s, self.end_s + _MARGIN_S)
        ratio = Fraction(SPEECH_RATE_HZ / self.sound.rate_hz).limit_denominator(500)
        samples = resample_poly(samples - samples.mean(), ratio.numerator, ratio.denominator)
        return (0.5 * samples / max(np.abs(samples).max(), 1e-9)).astype(np.float32)

    def around(self, start_s: float, end_s: float) -> Utterance:
        """The part that holds these times, with room for a word that went unheard."""
        first = min(
            max(0, int((start_s - _ROOM_S - self.start_s) / _STEP_S)), len(self.rise_db) - 1
        )
        stop = max(first + 1, round((end_s + _ROOM_S - self.start_s) / _STEP_S))
        return Utterance(self.sound, self.start_s + first * _STEP_S, self.rise_db[first:stop])

    def span_of(self, first_s: float, last_s: float) -> tuple[float, float]:
        """When some words began and ended, from where in `samples` Whisper looked for them."""
        first_s, last_s = self.heard_from_s + first_s, self.heard_from_s + last_s
        first = self._loud(first_s - _BEFORE_WORD_S, first_s + 0.15)[0]
        stop = max(first, self._loud(last_s - 0.1, last_s + _AFTER_WORD_S)[-1]) + 1
        return self.start_s + first * _STEP_S, min(self.start_s + stop * _STEP_S, self.end_s)

    def _loud(self, start_s: float, end_s: float) -> list[int]:
        first, stop = (round((time_s - self.start_s) / _STEP_S) for time_s in (start_s, end_s))
        first = min(max(first, 0), len(self.rise_db) - 1)
        rise_db = self.rise_db[first : max(stop, first + 1)]
        least_db = min(rise_db.max(), max(_CLOSE_DB, 0.4 * rise_db.max()))
        return (first + np.flatnonzero(rise_db >= least_db)).tolist()


def utterances_in(sound: Sound, job: Job) -> list[Utterance]:
    count = int((sound.end_s - sound.start_s) / _STEP_S)
    rise_db = np.zeros(count, np.float32)
    for first in range(0, count, _BLOCK):
        job.progress(first / count)
        low, high = max(0, first - _FLOOR_REACH), min(count, first + _BLOCK + _FLOOR_REACH)
        rise_db[first : first + _BLOCK] = _rise(_bands(sound, low, high))[first - low :][:_BLOCK]
    joined: list[list[int]] = []
    for first, stop in runs_of(rise_db > _CLOSE_DB):
        if (stop - first) * _STEP_S < _SHORTEST_S:
            continue
        if joined and (first - joined[-1][1]) * _STEP_S < _PAUSE_S:
            joined[-1][1] = int(stop)
        else:
            joined.append([int(first), int(stop)])
    return [
        Utterance(sound, sound.start_s + first * _STEP_S, rise_db[first:stop])
        for whole in joined
        for first, stop in _pieces(rise_db, *whole)
        if (rise_db[first:stop] > _OPEN_DB).sum() * _STEP_S >= _SHORTEST_S
    ]


def _bands(sound: Sound, first: int, stop: int) -> np.ndarray:
    """The power in each of speech's bands, for each step."""
    with import_lock:
        from scipy.fft import next_fast_len, rfft
        from scipy.ndimage import median_filter

    width = next_fast_len(round(1.5 * _STEP_S * sound.rate_hz), real=True)
    if len(sound.samples) < width:
        return np.ones((stop - first, len(_BAND_EDGES_HZ) - 1))
    middles = (np.arange(first, stop) + 0.5) * _STEP_S * sound.rate_hz
    starts = np.clip(middles.astype(int) - width // 2, 0, len(sound.samples) - width)
    frames = np.lib.stride_tricks.sliding_window_view(sound.samples, width)[starts].astype("f4")
    frames -= frames.mean(axis=1, keepdims=True)
    frames *= np.hanning(width).astype("f4")
    edges = (_BAND_EDGES_HZ * width / sound.rate_hz).round().astype(int)
    power = np.abs(rfft(frames)[:, : edges[-1]]) ** 2
    rounding = np.diff(edges) * width / 32  # the noise of 16-bit samples
    bands = np.add.reduceat(power, edges[:-1], axis=1) + rounding
    return median_filter(bands, (5, 1), mode="nearest")  # without ticks and crackles


def _rise(bands: np.ndarray) -> np.ndarray:
    """How far the bands that stand out most lie above their floors."""
    level_db = 10 * np.log10(bands)
    rise_db = np.empty_like(level_db)
    last = max(0, len(bands) - _FLOOR_REACH)
    for first in range(0, len(bands), _FLOOR_STEP):
        stop = first + _FLOOR_STEP
        # The higher of the floors before and after, so that a tap turned on is no utterance.
        starts = np.clip([stop - _FLOOR_REACH, first], 0, last)
        sides = np.sort([level_db[start : start + _FLOOR_REACH] for start in starts], axis=1)
        floor_db = sides[:, sides.shape[1] // 5].max(axis=0)
        rise_db[first:stop] = level_db[first:stop] - np.maximum(floor_db, sides.max() - _RANGE_DB)
    return np.sort(rise_db, axis=1)[:, -4:].mean(axis=1)


def _pieces(rise_db: np.ndarray, first: int, stop: int) -> list[tuple[int, int]]:
    """A long stretch is cut at its quietest moments."""
    longest, pieces = round(LONGEST_S / _STEP_S), []
    while stop - first > longest:
        low, high = first + longest // 3, min(first + longest, stop - longest // 10)
        cut = low + 10 + int(np.convolve(rise_db[low:high], np.ones(20), "valid").argmin())
        pieces.append((first, cut))
        first = cut
    return [*pieces, (first, stop)]
