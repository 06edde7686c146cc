"""The signals that labels can be overlaid on, named so that they match across recordings."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from workbench.model.recording import Stream
from workbench.model.signal import Side, find_channels, insole_cells
from workbench.model.sound import with_sound_tracks

_VECTORS = {"angular_rate": "angular rate", "acceleration": "acceleration"}
_SIDE_WORD = re.compile(r"(?i)(?<![a-z])(left|right|l|r)(?![a-z])")
_BRIDGED_S = 0.15  # a longer gap in the samples is left open
Recorded = tuple[np.ndarray, np.ndarray]  # a stream's times and values
LOAD, TURNING = "load", "angular rate, main axis"


class Trace(NamedTuple):
    """One curve made from channels of a stream."""

    stream: Stream
    columns: tuple[int, ...]
    how: Literal["channel", "sum", "magnitude", "main axis"]

    @property
    def is_relative(self) -> bool:
        """Whether each sensor's curves are brought to one height, whatever its gain or unit."""
        return self.how in ("sum", "main axis")

    @property
    def unit(self) -> str:
        return "" if self.is_relative else self.stream.channels[self.columns[0]].unit


def traces_of(streams: Sequence[Stream], side: Side) -> dict[str, Trace]:
    """By title. For a foot's tier, that foot's sensors come first and do not name their side."""
    found = []
    for stream in with_sound_tracks(list(streams)):
        for what, trace in _traces_in(stream):
            own = stream.channels[trace.columns[0]].side
            if own != "none":
                what = _without_side(what)
                what = f"{own} {what}" if side == "none" else "other foot: " * (own != side) + what
            found.append((side not in ("none", own), own, what, trace))
    uses = Counter(what for _, _, what, _ in found)
    traces = dict[str, Trace]()
    for is_foreign, own, what, trace in sorted(found, key=lambda row: row[0]):
        if "none" not in (own, side):  # named alike for either foot
            name, is_plain = _without_side(trace.stream.name), what not in traces
        else:
            name, is_plain = trace.stream.name, uses[what] == 1 and not is_foreign
        traces[what if is_plain else f"{name}: {what}"] = trace
    return traces


def _without_side(name: str) -> str:
    return _SIDE_WORD.sub("", name).strip(" _-.") or name


def _traces_in(stream: Stream) -> Iterator[tuple[str, Trace]]:
    channels = stream.channels
    for kind, side in dict.fromkeys((channel.kind, channel.side) for channel in channels):
        columns = find_channels(channels, kind, side)
        if kind == "pressure":
            yield LOAD, Trace(stream, tuple(insole_cells(channels, side)), "sum")
            continue
        if kind in _VECTORS:
            axes = tuple(i for i in columns if channels[i].unit == channels[columns[0]].unit)[:3]
            yield f"{_VECTORS[kind]}, main axis", Trace(stream, axes, "main axis")
            yield f"{_VECTORS[kind]}, magnitude", Trace(stream, axes, "magnitude")
        yield from ((channels[i].name, Trace(stream, (i,), "channel")) for i in columns)


def read_at(recorded: Recorded, trace: Trace, times_s: np.ndarray) -> np.ndarray:
    """Its values at timeline times, NaN where there are none. A main axis keeps all its axes."""
    stream = trace.stream
    times, values = recorded
    wanted = stream.clock.to_stream(times_s.ravel())
    after = times.searchsorted(wanted).clip(0, len(times) - 1)
    before = np.maximum(after - 1, 0)
    step_s = times[after] - times[before]
    share = ((wanted - times[before]) / np.maximum(step_s, 1e-12)).astype(np.float32)
    is_bridged = step_s <= _BRIDGED_S + 1.5 / stream.rate_hz
    share[(wanted < times[0]) | (wanted > times[-1]) | ~is_bridged] = np.nan
    read = np.empty((len(wanted), len(trace.columns)), np.float32, order="F")
    for place, column in enumerate(trace.columns):
        first = values[:, column][before]
        read[:, place] = first + share * (values[:, column][after] - first)
    if trace.how == "sum":  # a dead cell does not take the whole insole along
        read = np.where(np.isnan(read).all(axis=1), np.nan, np.nansum(read, axis=1))
    elif trace.how == "magnitude":
        read = np.linalg.norm(read, axis=1)
    return read.reshape(*times_s.shape, -1)
