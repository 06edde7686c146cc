"""An event as one vector: its spectrum, how that moves, its rhythm and its pitch.

Nothing depends on the gain, since the same sound may be near or far.
"""

from __future__ import annotations

import numpy as np
from scipy import fft

from workbench_plugins.sounds.settings import RATE_HZ
from workbench_plugins.sounds.spectra import STEP_S, mel_filters, power_frames

USUAL_SPREAD = 0.7
_CEPSTRUM_SCALE = np.arange(1, 14) ** 0.7 / 50  # the higher ones vary less
_SIZE, _BANDS, _TOP_HZ = 1024, 48, 11_000
_STEP = round(STEP_S * RATE_HZ)
_RANGE_DB, _ACTIVE_DB = 70, 30  # below the loudest moment
_RHYTHM_EDGES_HZ = (0.3, 1.5, 3, 6, 12, 24, 50)
_RIPPLE_EDGES = (0, 1, 3, 6, 12, 24)  # cycles across the mel bands
_OCTAVE_EDGES = (2, 12, 24, 48, 96, 192, 400)  # spectrum bins
_PITCH_LAGS = slice(RATE_HZ // 1500, RATE_HZ // 70)
_SPREAD = (10, 50, 90)


def texture_of(samples: np.ndarray) -> np.ndarray:
    """Scaled so that each value spreads by roughly `USUAL_SPREAD` over everyday sounds."""
    samples = samples - samples.mean()
    samples = samples / (np.abs(samples).max() + 1e-9)
    power = power_frames(np.pad(samples, _SIZE // 4), np.hanning(_SIZE), _STEP, _SIZE) + 1e-10
    bands = power @ mel_filters(_BANDS, _SIZE, RATE_HZ, _TOP_HZ)
    bands /= bands.max()
    mel = _decibels(bands)
    level = _decibels(bands.sum(axis=1))
    active = level >= level.max() - _ACTIVE_DB
    loud = level >= np.percentile(level, 85)
    cepstra = fft.dct(mel, norm="ortho")[:, 1:14]
    coarse = _decibels(bands.reshape(len(bands), 6, -1).sum(axis=2))
    parts = (
        cepstra[active].mean(axis=0) * _CEPSTRUM_SCALE,
        cepstra[loud].mean(axis=0) * _CEPSTRUM_SCALE,
        1.5 * np.log(cepstra[active].std(axis=0) + 0.5),
        3 * np.log(np.abs(cepstra[2:] - cepstra[:-2]).mean(axis=0) + 0.5),
        _dynamics(np.column_stack([coarse, level])),
        _onsets(coarse),
        _rhythm(coarse),
        _ripples(mel),
        _tonality(power[active][::2], power[loud]),
        _pitch(power[active][::2], power[loud]),
        1.5 * _grain(samples),
        _shape(level, active),
    )
    return np.concatenate(parts).astype(np.float32)


def _decibels(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(power + 10 ** (-_RANGE_DB / 10))


def _dynamics(levels: np.ndarray) -> np.ndarray:
    low, middle, high, top = np.percentile(levels, (*_SPREAD, 100), axis=0)
    return np.log(np.r_[middle - low, high - middle, top - high] + 0.5)


def _onsets(levels: np.ndarray) -> np.ndarray:
    """Clicks rise faster than they fall."""
    steps = levels[2:] - levels[:-2]
    fall, rise = np.log(np.abs(np.percentile(steps, (2, 98), axis=0)) + 0.3)
    return np.r_[rise, 2 * (rise - fall), np.log(np.median(np.abs(steps), axis=0) + 0.1)]


def _modulation(levels: np.ndarray) -> np.ndarray:
    """The amplitudes of each column's swings, per range of rates."""
    size = fft.next_fast_len(max(len(levels), 256))
    power = np.abs(fft.fft(levels - levels.mean(axis=0), size, axis=0)) ** 2
    ranges = np.digitize(np.abs(fft.fftfreq(size, STEP_S)), _RHYTHM_EDGES_HZ)
    sums = [power[ranges == index].sum(axis=0) for index in range(1, len(_RHYTHM_EDGES_HZ))]
    return np.sqrt(np.array(sums) / (size * len(levels)))


def _rhythm(levels: np.ndarray) -> np.ndarray:
    return np.log(_modulation(levels) + 0.05).ravel()


def _ripples(mel: np.ndarray) -> np.ndarray:
    """Movement by rate and by fineness across frequency: glides differ from bursts."""
    swings = _modulation(fft.rfft(mel, axis=1)[:, :-1] / _BANDS) ** 2
    return np.log(np.add.reduceat(swings, _RIPPLE_EDGES[:-1], axis=1) + 1e-3).ravel() / 2


def _tonality(active: np.ndarray, loud: np.ndarray) -> np.ndarray:
    """How far each octave is from flat: in most frames, in the loud ones, and on average."""
    values = []
    for power in (active, loud, active.mean(axis=0, keepdims=True)):
        power = power[:, : _OCTAVE_EDGES[-1]]
        sums = (np.add.reduceat(p, _OCTAVE_EDGES[:-1], axis=1) for p in (power, np.log(power)))
        mean, mean_log = (total / np.diff(_OCTAVE_EDGES) for total in sums)
        values.append(np.log((np.log(mean) - mean_log).mean(axis=0) + 0.05))
    return np.concatenate(values)


def _pitch(active: np.ndarray, loud: np.ndarray) -> np.ndarray:
    values = []
    for power in (active, loud):
        # The root flattens the spectrum, so that a rumble does not pass for a pitch.
        echo = fft.irfft(np.sqrt(power))
        echo = echo[:, _PITCH_LAGS] / echo[:, :1]
        echo -= np.minimum.accumulate(echo, axis=1).clip(0)
        pitch = np.log(echo.argmax(axis=1) + _PITCH_LAGS.start)
        jumps = np.abs(np.diff(pitch, prepend=pitch[0]))
        values += [*4 * np.percentile(echo.max(axis=1), _SPREAD), *np.percentile(pitch, (25, 75))]
        values += [3 * np.mean(jumps < 0.05), 3 * np.mean(jumps == 0)]
    return np.array(values)


def _grain(samples: np.ndarray) -> np.ndarray:
    """Crackle and engine beats, which are too quick for the spectra's frames."""
    values = []
    width = RATE_HZ // 500
    samples = np.pad(samples, (0, max(0, 64 * width - len(samples))))
    for part in (samples, np.diff(samples, 2)):
        level = _decibels((part[: len(part) // width * width] ** 2).reshape(-1, width).mean(axis=1))
        quick = level[4:-4] - np.convolve(level, np.ones(9) / 9, "valid")
        values += list(np.log(np.abs(np.percentile(quick, (5, 75, 95, 99.5))) + 0.1))
        values += [_repetition(quick, 4, 100), _repetition(level, 100, 750)]
    return np.array(values)


def _repetition(curve: np.ndarray, shortest: int, longest: int) -> float:
    size = fft.next_fast_len(2 * len(curve) + longest)
    echo = fft.irfft(np.abs(fft.rfft(curve - curve.mean(), size)) ** 2, size)
    echo = echo[:longest] / (echo[0] + 1e-9)
    return 3 * float((echo - np.minimum.accumulate(echo).clip(0))[shortest:].max())


def _shape(level: np.ndarray, active: np.ndarray) -> np.ndarray:
    energy = 10 ** ((level - level.max()) / 10)
    strong = energy > 0.1
    bursts = int(np.count_nonzero(np.diff(strong, prepend=False) & strong))
    return np.log(
        [len(level), energy.sum(), energy.mean(), active.mean(), strong.sum() / bursts, bursts]
    )
