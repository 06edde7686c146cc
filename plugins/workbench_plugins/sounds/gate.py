"""The energy gate: an event opens above one level, and lasts while it stays above a lower one.

Both are relative to the sound's own floor. The only fixed level is what 16 bits can hold.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.plugin import Job, SoFar, Sound, import_lock, runs_of
from workbench_plugins.sounds.settings import SoundSettings

Span = tuple[float, float]
ROUNDING_DB = -98.0  # of full scale; the noise of rounding to 16 bits
_DROPOUT_DB = ROUNDING_DB - 12
_FULL_SCALE = 2**15
_STEP_S = 0.02
_SHORTEST_S = 0.04
_BLOCK_STEPS = 3000
_FLOOR_PERCENTILE = 10
_FLOOR_STEP_S, _FLOOR_REACH_S = 10.0, 150.0
_FLOOR_RISE_DB = 20.0  # over the room at its quietest; more is a sound that goes on for minutes
_MASKING_S, _MASKING_DB = 2.0, 50.0  # beside a loud sound, the floor is at most this far below it
_CLIP_S = 8.0
_STEADY_S = 60.0  # up to this length, a sound in which nothing stands out is taken as a clip
_CLEAR_DB, _HELD_S = 30.0, 0.2  # how far, or how long, an event rises over a clip's quiet
_ENDED_S = 0.4  # live, so much quiet gives a sound its name, though it may yet go on
_LONGEST_WAIT_S = 20.0  # live, the parts of a longer sound do not wait for its end
_SPARSE = 8  # live, the past only gives the floor, so one step in so many is measured


class Loudness(NamedTuple):
    """Of a stretch's loudest moment."""

    level_db: float  # of full scale
    contrast_db: float  # above the floor


class Gate:
    """Goes by the whole sound and by its highs, so that a hum or a rumble hides no event."""

    def __init__(
        self, sound: Sound, settings: SoundSettings, job: Job, so_far: SoFar | None = None
    ) -> None:
        self.sound, self._settings, self._so_far = sound, settings, so_far
        past_s = so_far.from_s - _MASKING_S - sound.start_s if so_far else 0.0
        self._levels, self._step_s = _levels(sound, job, past_s)
        every_s = _FLOOR_STEP_S * (_SPARSE if so_far else 1)
        self._floors = np.array([_noise_floor(b, self._step_s, every_s) for b in self._levels])
        self._floors = np.minimum(self._floors, settings.highest_floor_db)
        # It is a clip, with sound from end to end.
        self.is_filled = not so_far and self._holds_no_quiet()

    def events(self) -> list[Span]:
        floors = np.full_like(self._floors, ROUNDING_DB) if self.is_filled else self._floors
        runs = self._runs(self._above(floors)) if self._levels.size else []
        zero_s, last_s = self.sound.start_s, self.sound.end_s
        spans = ((zero_s + a * self._step_s, zero_s + b * self._step_s) for a, b in runs)
        return [
            piece for start_s, end_s in spans for piece in self._pieces(start_s, min(end_s, last_s))
        ]

    def _pieces(self, start_s: float, end_s: float) -> list[Span]:
        so_far, longest_s = self._so_far, self._settings.longest_s
        if so_far is None:
            return pieces_of(start_s, end_s, longest_s)
        if start_s < so_far.from_s - self._step_s / 2:
            start_s = so_far.from_s
            # As the floor drifts, a sound that has been dealt with may gain a faint tail.
            if end_s - start_s < _ENDED_S or not self._stands_out(start_s, end_s):
                return []
        if so_far.has_ended or end_s <= self.sound.end_s - _ENDED_S:
            return pieces_of(start_s, end_s, longest_s)
        if end_s - start_s > _LONGEST_WAIT_S:
            return [(start_s, start_s + min(longest_s, _LONGEST_WAIT_S / 2))]
        return []

    def _stands_out(self, start_s: float, end_s: float) -> bool:
        return self.loudness(start_s, end_s).contrast_db > self._settings.open_db

    def loudness(self, start_s: float, end_s: float) -> Loudness:
        first, stop = (round((t - self.sound.start_s) / self._step_s) for t in (start_s, end_s))
        levels, floors = (of[:, max(first, 0) : stop + 1] for of in (self._levels, self._floors))
        if not levels.size:
            return Loudness(ROUNDING_DB, 0.0)
        return Loudness(float(levels[0].max()), float((levels - floors).max()))

    def why_no_events(self) -> str:
        name, opens_db = self.sound.name, self._settings.open_db
        if self._levels.shape[1] * self._step_s < _SHORTEST_S:
            return f"'{name}' is too short to hold a sound."
        level_db, contrast_db = self.loudness(self.sound.start_s, self.sound.end_s)
        if level_db < _DROPOUT_DB:
            return f"'{name}' is silent throughout. Check the microphone."
        if level_db <= ROUNDING_DB + opens_db:
            return (
                f"'{name}' is too faint for 16 bits, at {level_db:.0f} dBFS or less. Amplify the "
                "original file, and import it again."
            )
        if contrast_db > opens_db:
            return f"'{name}' holds only clicks, which are too short to name."
        return (
            f"Nothing in '{name}' rises more than {contrast_db:.0f} dB above its background, and "
            f"an event needs {opens_db:g}. Lower open_db for faint sounds. If the background is "
            f"itself the sound, set highest_floor_db to {level_db - 2 * opens_db:.0f}."
        )

    def _above(self, floors: np.ndarray) -> np.ndarray:
        with import_lock:
            from scipy.ndimage import maximum_filter1d

        loudest = maximum_filter1d(self._levels, 2 * round(_MASKING_S / self._step_s) + 1)
        return (self._levels - np.maximum(floors, loudest - _MASKING_DB)).max(axis=0)

    def _holds_no_quiet(self) -> bool:
        length_s = self._levels.shape[1] * self._step_s
        if not 0 < length_s <= _STEADY_S:
            return False
        above = self._above(self._floors)
        if not self._runs(above):
            return True
        if length_s > _CLIP_S:
            return False
        held = runs_of(above > self._settings.open_db)
        is_held = len(held) and np.diff(held).max() * self._step_s >= _HELD_S
        return above.max() < _CLEAR_DB and not (is_held and _is_room(self._levels[0]))

    def _runs(self, above: np.ndarray) -> list[tuple[int, int]]:
        settings, shortest = self._settings, round(_SHORTEST_S / self._step_s)
        runs: list[tuple[int, int]] = []
        for first, stop in runs_of(above > min(settings.close_db, settings.open_db)):
            if above[first:stop].max() <= settings.open_db:
                continue
            if runs and (first - runs[-1][1]) * self._step_s <= settings.pause_s:
                first = runs.pop()[0]
            runs.append((int(first), int(stop)))
        return [(first, stop) for first, stop in runs if stop - first >= shortest]


def pieces_of(start_s: float, end_s: float, longest_s: float) -> list[Span]:
    """Equal parts, because a short remainder would be hard to recognise."""
    count = max(1, int(np.ceil((end_s - start_s) / longest_s - 1e-9)))
    edges = np.linspace(start_s, end_s, count + 1).tolist()
    return list(pairwise(edges))


def _levels(sound: Sound, job: Job, past_s: float = 0.0) -> tuple[np.ndarray, float]:
    """Decibels of full scale per step, in a row for the whole sound and one for its highs."""
    width = round(_STEP_S * sound.rate_hz)
    step_s, count = width / sound.rate_hz, len(sound.samples) // width
    power = np.zeros((2, count), np.float32)
    past = min(max(int(past_s / step_s), 0), count) // _SPARSE * _SPARSE
    if past:
        some = sound.samples[: past * width].reshape(-1, width)[::_SPARSE]
        power[:, :past] = _power(some.astype(np.float32) / _FULL_SCALE).repeat(_SPARSE, axis=1)
    for first in range(past, count, _BLOCK_STEPS):
        job.progress(first / count)
        stop = min(count, first + _BLOCK_STEPS)
        block = sound.read(sound.start_s + first * step_s, sound.start_s + stop * step_s)
        power[:, first:stop] = _power(block.reshape(-1, width))
    return 10 * np.log10(power + 1e-12), step_s


def _power(steps: np.ndarray) -> np.ndarray:
    """Variances, since an offset is no sound. White noise is as loud in both rows."""
    return np.array([steps.var(axis=1), np.diff(steps).var(axis=1) / 2])


def _noise_floor(levels: np.ndarray, step_s: float, every_s: float) -> np.ndarray:
    """The level of the quiet moments in the minutes around. Dropouts are not the room's quiet."""
    if not len(levels):
        return levels
    stride, reach = round(every_s / step_s), round(_FLOOR_REACH_S / step_s)
    centres = np.arange(0, len(levels), stride)
    floors, quietest = [], np.inf
    for centre in centres:
        near = levels[max(0, centre - reach) : centre + reach]
        live = near[near > _DROPOUT_DB]
        # A noise gate in the recorder leaves only the events, and then its zeros are the floor.
        is_room = 2 * len(live) > len(near) and _is_room(live)
        floors.append(np.percentile(live if is_room else near, _FLOOR_PERCENTILE))
        quietest = min(quietest, floors[-1]) if is_room else quietest
    capped = np.minimum(floors, quietest + _FLOOR_RISE_DB).clip(ROUNDING_DB)
    return np.interp(np.arange(len(levels)), centres, capped)


def _is_room(levels: np.ndarray) -> bool:
    """A room's quiet is steady, and fills much of the time."""
    return bool(np.ptp(np.percentile(levels, [5, 40])) < 3)
