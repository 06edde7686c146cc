"""A video's clock from the times that it shows."""

from __future__ import annotations

import numpy as np

from workbench.model.clock import Clock
from workbench.signals.alignment.correlating import MOST_DRIFT
from workbench.signals.alignment.match import Match

BASIS = "the time code in the video"
_APART_S = 1.5  # between the ticks of two sightings
_SHORTEST_DRIFT_S = 10.0
_LEAST_SCORE = 0.8


def date_video(codes: np.ndarray) -> Match | None:
    """The clock from video time to Unix time, by rows of (frame, frame time, Unix time shown).

    None if no code was seen to change. The score is the share of ticks within a frame of it.
    """
    steps = np.diff(codes, axis=0)
    ticking = (steps[:, 0] == 1) & (steps[:, 2] != 0)
    if not ticking.any():
        return None
    (_, times, unix), (_, frames_s, periods_s) = codes[1:][ticking].T, steps[ticking].T
    frame_s = float(np.median(frames_s))
    # A slow code changed between two frames. One that is new in every frame is simply read.
    times = times - (np.median(periods_s) > 1.5 * frame_s) * frames_s / 2
    groups = np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) > _APART_S) + 1)
    middles = np.array([np.median(times[group]) for group in groups])
    offsets = np.array([np.median((unix - times)[group]) for group in groups])

    doubt = ""
    if np.ptp(offsets) <= frame_s or np.ptp(middles) < _SHORTEST_DRIFT_S:
        clock = Clock.offset(float(np.median(offsets)))
    elif np.any(np.abs(np.diff(offsets)) > MOST_DRIFT * np.diff(middles) + frame_s):
        clock = Clock.offset(float(offsets[0]))
        doubt = "The time shown jumps, so the video may have been cut or paused."
    else:
        line = np.polyval(np.polyfit(middles, offsets - offsets[0], 1), middles) + offsets[0]
        straight = np.abs(line - offsets).max() <= frame_s
        anchors = np.c_[middles, middles + (line if straight else offsets)]
        clock = Clock(tuple(map(tuple, (anchors[[0, -1]] if straight else anchors).tolist())))
    score = float(np.mean(np.abs(clock.to_timeline(times) - unix) <= frame_s))
    if not doubt and score < _LEAST_SCORE:
        doubt = "The times shown do not keep pace with the video."
    return Match(clock, score, BASIS, doubt)
