"""How an event was recorded, as opposed to what it is, and whether training saw the like."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from workbench.plugin import Job, Model
from workbench_plugins.sounds.events import Event

FAINT = "It hardly stands out from the background, unlike the examples."
HUSHED = "It is steady and far quieter than the examples, so it may be the room."
MUFFLED = "It lacks the high frequencies of the examples, as with a lower sampling rate."

_FAINT_DB, _STEADY_DB = 20.0, 12.0  # contrasts
_FAINTER_DB, _OTHER_GAIN_DB = 10.0, 15.0  # beyond all the examples
_FRAME, _MOST_FRAMES, _BANDS, _BAND_HZ = 240, 100, 24, 500.0
_CLIFF_DB, _LOWEST_CLIFF = 25.0, 5  # no natural sound falls so far within two bands
_NARROWER = 0.8


class Conditions(NamedTuple):
    level_db: float
    contrast_db: float
    top_hz: float  # where a filter cut the spectrum off


def conditions_of(event: Event, samples: np.ndarray) -> Conditions:
    return Conditions(*event.gate.loudness(event.start_s, event.end_s), _top_hz(samples))


class Comparison:
    """Of one recording's events with the examples. A model without conditions finds no fault."""

    def __init__(self, model: Model) -> None:
        self._known = model.arrays.get("conditions")
        counts = model.arrays["counts"]
        self._classes = np.repeat(np.arange(len(counts)), counts)
        self._causes = Counter[str]()
        self._levels_db: list[float] = []

    def cause_for_doubt(self, event: Event, samples: np.ndarray, guess: int) -> str:
        """Why the guess is unsafe however well it scores, if it is."""
        if self._known is None:
            return ""
        seen, own = conditions_of(event, samples), self._known[self._classes == guess]
        least = Conditions(*np.quantile(own, 0.05, axis=0))
        cause = ""
        faint_db = min(_FAINT_DB, least.contrast_db - _FAINTER_DB)
        if seen.contrast_db < faint_db and not event.gate.is_filled:
            cause = FAINT
        elif seen.contrast_db < _STEADY_DB and seen.level_db < least.level_db - _OTHER_GAIN_DB:
            cause = HUSHED
        elif seen.top_hz < _NARROWER * least.top_hz:
            cause = MUFFLED
        self._causes[cause] += 1
        self._levels_db.append(seen.level_db)
        return cause

    def report(self, job: Job) -> None:
        if self._known is None or not self._levels_db:
            return
        for cause, count in self._causes.items():
            if cause and 3 * count >= self._causes.total():
                job.note(
                    f"Much of the sound is unlike that in training, and is asked about. {cause}"
                )
        level_db, known_db = np.median(self._levels_db), self._known[:, 0]
        if not known_db.min() - _OTHER_GAIN_DB <= level_db <= known_db.max() + _OTHER_GAIN_DB:
            apart_db = level_db - np.median(known_db)
            job.note(
                f"The sounds are about {abs(apart_db):.0f} dB "
                f"{'louder' if apart_db > 0 else 'quieter'} than those in training. Their names do "
                "not depend on that, but if the microphone is another, check a few."
            )


def _top_hz(samples: np.ndarray) -> float:
    frames = samples[: len(samples) // _FRAME * _FRAME].reshape(-1, _FRAME)
    frames = frames[:: len(frames) // _MOST_FRAMES + 1]
    power = (np.abs(np.fft.rfft(frames * np.blackman(_FRAME))[:, 1:]) ** 2).sum(axis=0)
    bands = 10 * np.log10(power.reshape(_BANDS, -1).sum(axis=1) + 1e-20)
    beyond = np.maximum.accumulate(bands[::-1])[::-1]
    cliffs = np.flatnonzero(bands[_LOWEST_CLIFF:-2] - beyond[_LOWEST_CLIFF + 2 :] > _CLIFF_DB)
    return _BAND_HZ * (cliffs[-1] + _LOWEST_CLIFF + 1 if len(cliffs) else _BANDS)
