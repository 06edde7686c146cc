"""Where a sound came from, if a microphone array says so, and which classes that rules out."""

from __future__ import annotations

import re

import numpy as np

from workbench.plugin import Signal
from workbench_plugins.sounds.events import Event

_AXIS = re.compile(r"(?<![a-z])(?:direction|dir|doa)[\W_]*([xyz])$", re.I)
_FEWEST_EXAMPLES = 3
_STAYING_SHARE = 0.9  # of a fixed source's examples lie within the radius


def direction_of(event: Event) -> np.ndarray:
    """A unit vector, or NaN where none was measured."""
    for signal in event.data.signals:
        if columns := _axes(signal):
            vectors = signal.between(event.start_s, event.end_s).values[:, columns]
            vectors = vectors[np.linalg.norm(vectors, axis=1) > 0]  # arrays write zeros for none
            if len(vectors) and (length := np.linalg.norm(middle := np.median(vectors, axis=0))):
                return np.pad(middle / length, (0, 3 - len(columns)))
    return np.full(3, np.nan)


def source_of(directions: np.ndarray, radius: float) -> np.ndarray:
    """The centroid of a class's directions, or NaN if it moves or too few are known."""
    known = directions[np.isfinite(directions).all(axis=1)]
    if len(known) >= _FEWEST_EXAMPLES:
        near = np.linalg.norm(known - np.median(known, axis=0), axis=1) <= radius
        if near.mean() >= _STAYING_SHARE:
            return known[near].mean(axis=0)
    return np.full(3, np.nan)


def vetoed(sources: np.ndarray, direction: np.ndarray, radius: float) -> np.ndarray:
    """Per class. An unknown direction and a moving source rule nothing out."""
    return np.linalg.norm(sources - direction, axis=1) > radius


def _axes(signal: Signal) -> list[int]:
    matches = (_AXIS.search(channel.name) for channel in signal.channels)
    found = {match[1].lower(): index for index, match in enumerate(matches) if match}
    return [found[axis] for axis in "xyz" if axis in found] if {"x", "y"} <= set(found) else []
