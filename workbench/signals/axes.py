"""Which channels are a sensor's x, y and z."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

AXES = "xyz"
_LETTER = re.compile(r"[xyz]", re.I)
_LONE_LETTER = re.compile(r"(?<![a-z])[xyz](?![a-z])", re.I)


class AxisName(NamedTuple):
    axis: str  # "x", "y" or "z", or empty
    stem: str  # the rest of the name, which a sensor's axes share


def axis_names(names: Sequence[str]) -> list[AxisName]:
    """A letter within a word counts only beside a sibling: `ax` with `ay`, but not `max` alone."""
    readings = [[_split(name, match) for match in _LETTER.finditer(name)] for name in names]
    siblings = Counter(r.stem for r in {reading for own in readings for reading in own})
    found = []
    for name, own in zip(names, readings, strict=True):
        likely = [reading for reading in own if siblings[reading.stem] > 1]
        likely = likely or [_split(name, match) for match in _LONE_LETTER.finditer(name)]
        found.append(likely[-1] if likely else AxisName("", name))
    return found


def axes_of(names: Sequence[str]) -> list[str]:
    """The axis of each channel of one sensor. Three that name none are taken in their order."""
    axes = [name.axis for name in axis_names(names)]
    return list(AXES) if axes == [""] * len(AXES) else axes


def _split(name: str, letter: re.Match[str]) -> AxisName:
    stem = name[: letter.start()] + name[letter.end() :]
    return AxisName(letter[0].lower(), stem.strip(" _-.()[]"))
