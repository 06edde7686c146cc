"""Channels and their samples."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

Kind = Literal["pressure", "acceleration", "angular_rate", "other"]
Side = Literal["left", "right", "none"]
KINDS: tuple[Kind, ...] = get_args(Kind)
SIDES: tuple[Side, ...] = get_args(Side)
FEET: tuple[Side, ...] = ("left", "right")


@dataclass(frozen=True)
class Channel:
    name: str
    unit: str = ""
    kind: Kind = "other"
    side: Side = "none"


@dataclass(frozen=True, eq=False)
class Signal:
    """Samples at their true times.

    `times` rises strictly, and jumps where packets were lost. `values` has a row per time and a
    column per channel, with NaN for an empty cell. `rate_hz` is the nominal rate.
    """

    name: str
    times: np.ndarray
    values: np.ndarray
    channels: tuple[Channel, ...]
    rate_hz: float

    def columns(self, indices: Sequence[int]) -> Signal:
        channels = tuple(self.channels[i] for i in indices)
        return replace(self, values=self.values[:, list(indices)], channels=channels)

    def between(self, start_s: float, end_s: float) -> Signal:
        rows = slice(
            np.searchsorted(self.times, start_s), np.searchsorted(self.times, end_s, "right")
        )
        return replace(self, times=self.times[rows], values=self.values[rows])


def find_channels(
    channels: Sequence[Channel], kind: Kind | None = None, side: Side | None = None
) -> list[int]:
    return [i for i, c in enumerate(channels) if kind in (None, c.kind) and side in (None, c.side)]


def insole_cells(channels: Sequence[Channel], side: Side) -> list[int]:
    """The pressure channels that add up to one foot's load.

    A device's own total is left out where there are cells, since it would count them twice.
    """
    pressure = find_channels(channels, "pressure", side)
    cells = [i for i in pressure if not re.search(r"total|(?<![a-z])sum\b", channels[i].name, re.I)]
    if not cells:
        return pressure[:1]
    unit = Counter(channels[i].unit for i in cells).most_common(1)[0][0]
    return [i for i in cells if channels[i].unit == unit]
