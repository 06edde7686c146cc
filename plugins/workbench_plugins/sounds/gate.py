"""The energy gate: an event opens above one level, and lasts while it stays above a lower one."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from workbench.plugin import Job, Sound, runs_of
from workbench_plugins.sounds.settings import SoundSettings

Span = tuple[float, float]
SILENT_DB = -80.0  # of full scale; 16 bits hold little below it
_STEP_S = 0.02
_SHORTEST_S = 0.04
_BLOCK_STEPS = 3000
_FLOOR_PERCENTILE = 10
_FLOOR_STEP_S, _FLOOR_REACH_S = 10.0, 150.0
# A clip may hold no quiet at all, so its own floor says little and a low one is assumed.
_CLIP_S, _CLIP_FLOOR_DB = 8.0, -60.0
_STEADY_S = 60.0  # up to this length, a sound in which nothing stands out is taken as a clip


def events_of(sound: Sound, settings: SoundSettings, job: Job) -> list[Span]:
    levels, step_s = _levels(sound, job)
    if not len(levels):
        return []
    length_s = len(levels) * step_s
    floor = np.clip(_noise_floor(levels, step_s), SILENT_DB, settings.highest_floor_db)
    runs = _gated(levels - floor, step_s, settings)
    if length_s <= _CLIP_S or (length_s <= _STEADY_S and not runs):
        runs = _gated(levels - np.minimum(floor, _CLIP_FLOOR_DB), step_s, settings)
    spans = ((sound.start_s + a * step_s, sound.start_s + b * step_s) for a, b in runs)
    return [
        piece
        for start_s, end_s in spans
        for piece in pieces_of(start_s, min(end_s, sound.end_s), settings.longest_s)
    ]


def pieces_of(start_s: float, end_s: float, longest_s: float) -> list[Span]:
    """Equal parts, because a short remainder would be hard to recognise."""
    count = max(1, int(np.ceil((end_s - start_s) / longest_s - 1e-9)))
    edges = np.linspace(start_s, end_s, count + 1).tolist()
    return list(pairwise(edges))


def _levels(sound: Sound, job: Job) -> tuple[np.ndarray, float]:
    """Decibels of full scale per step, read a block at a time."""
    width = round(_STEP_S * sound.rate_hz)
    step_s, count = width / sound.rate_hz, len(sound.samples) // width
    power = np.zeros(count, np.float32)
    for first in range(0, count, _BLOCK_STEPS):
        job.progress(first / count)
        stop = min(count, first + _BLOCK_STEPS)
        block = sound.read(sound.start_s + first * step_s, sound.start_s + stop * step_s)
        power[first:stop] = block.reshape(-1, width).var(axis=1)  # an offset is no sound
    return 10 * np.log10(power + 1e-12), step_s


def _noise_floor(levels: np.ndarray, step_s: float) -> np.ndarray:
    """The level of the quiet moments in the minutes around. Dropouts are not the room's quiet."""
    stride, reach = round(_FLOOR_STEP_S / step_s), round(_FLOOR_REACH_S / step_s)
    centres = np.arange(0, len(levels), stride)
    floors = []
    for centre in centres:
        near = levels[max(0, centre - reach) : centre + reach]
        live = near[near > -110]
        # A noise gate in the recorder leaves only the events, and then its zeros are the floor.
        is_room = len(live) and np.ptp(np.percentile(live, [5, 40])) < 3
        floors.append(
            np.percentile(
                live if is_room and 2 * len(live) > len(near) else near, _FLOOR_PERCENTILE
            )
        )
    return np.interp(np.arange(len(levels)), centres, floors)


def _gated(above: np.ndarray, step_s: float, settings: SoundSettings) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for first, stop in runs_of(above > min(settings.close_db, settings.open_db)):
        if above[first:stop].max() <= settings.open_db:
            continue
        if runs and (first - runs[-1][1]) * step_s <= settings.pause_s:
            first = runs.pop()[0]
        runs.append((int(first), int(stop)))
    return [(first, stop) for first, stop in runs if stop - first >= round(_SHORTEST_S / step_s)]
