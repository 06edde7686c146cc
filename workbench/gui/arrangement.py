"""Which lanes and plots a recording shows, and in what order."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.recording import Stream
from workbench.model.scheme import Tier
from workbench.model.sheet import Sheet
from workbench.model.signal import FEET, Kind, Side, find_channels, insole_cells
from workbench.model.sound import PEAK, with_sound_tracks
from workbench.project.samples import Samples
from workbench.signals.pyramid import Pyramid

_MOST_PLOTS = 6
_FEWEST_PLOTS = 4
_MOST_EMPTY_LANES = 3
_TITLES = {"pressure": "load", "acceleration": "acceleration", "angular_rate": "angular rate"}


@dataclass(eq=False)
class Plot:
    """Channels of one stream that share an axis. An insole is its total and a heat strip."""

    stream: Stream
    kind: Kind
    side: Side
    channels: list[int]
    source: Samples

    @cached_property
    def samples(self) -> Pyramid:
        return self.source.pyramid(self.stream)

    @property
    def is_sound(self) -> bool:
        """Whether it is drawn as waveform and spectrogram, rather than as a feature's curve."""
        return self.stream.kind == "audio" and self.channels == [PEAK]

    @cached_property
    def sound(self) -> np.ndarray:
        return self.source.sound(self.stream).samples

    @cached_property
    def cells(self) -> list[int]:
        cells = insole_cells(self.stream.channels, self.side) if self.kind == "pressure" else []
        return cells if len(cells) > 1 else []

    @cached_property
    def curves(self) -> tuple[Pyramid, list[int], str]:
        """Where the curves' samples are, their columns with the liveliest first, and their unit."""
        channels = self.stream.channels
        if self.cells:
            if totals := [index for index in self.channels if index not in self.cells]:
                return self.samples, totals[:1], channels[totals[0]].unit
            unit = f"Σ {channels[self.cells[0]].unit}".strip()
            return self.source.total_pyramid(self.stream, self.cells), [0], unit
        swing = self.source.liveliness(self.stream)[self.channels]
        order = [self.channels[i] for i in np.argsort(-swing, kind="stable")]
        return self.samples, order, channels[order[0]].unit

    @cached_property
    def typical_range(self) -> tuple[float, float]:
        low, high = self.curves[0].extremes(self.curves[1])
        return float(low.min()), float(high.max())

    @property
    def title(self) -> str:
        if self.is_sound:
            return "Sound"
        if self.kind == "other" and len(self.channels) == 1:
            return self.stream.channels[self.channels[0]].name
        side = "" if self.side == "none" else self.side
        return f"{side} {_TITLES.get(self.kind, 'channels')}".strip().capitalize()

    def key(self, channel: int) -> str:
        """The name under which it is remembered whether a channel is shown."""
        if self.cells:
            return f"insole/{self.side}"
        return f"channel/{self.stream.name}/{self.stream.channels[channel].name}"


@dataclass(frozen=True, eq=False)
class Opinion:
    """A lane with one annotator's own labels, shown under the tier's final ones."""

    name: str
    tier: Tier
    sheet: Sheet

    @property
    def side(self) -> Side:
        return self.tier.side


@dataclass
class Arrangement:
    rows: list[Tier | Plot] = field(default_factory=list)
    available: list[Plot] = field(default_factory=list)  # with all channels, shown or not
    shown_keys: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)

    @property
    def tiers(self) -> list[str]:
        return [row.name for row in self.rows if isinstance(row, Tier)]

    @property
    def plots(self) -> list[Plot]:
        return [row for row in self.rows if isinstance(row, Plot)]

    def main_tier(self, sheet: Sheet, among: Sequence[str] | None = None) -> str | None:
        """The tier that most work is likely to be on."""

        def weight(tier: str) -> tuple[bool, bool, bool]:
            in_use = bool(len(sheet.labels[tier]) or len(sheet.pending[tier]))
            return tier != gait.TASK, in_use, tier in gait.ACTIVITY_OF

        return max(self.tiers if among is None else among, key=weight, default=None)

    def tier_behind(self, plot: Plot, sheet: Sheet, active: str | None) -> str | None:
        """The tier that shades a plot, and that is edited by dragging on it."""
        own = [r.name for r in self.rows if isinstance(r, Tier) and r.side == plot.side]
        if active in own and active not in gait.PHASE_OF:
            return active
        return self.main_tier(sheet, own)


def lay_out(
    streams: Sequence[Stream], sheet: Sheet, source: Samples, choices: Mapping[str, bool]
) -> Arrangement:
    """`choices` holds what the user has shown or hidden; the rest follows the defaults."""
    layout = Arrangement(
        available=[plot for s in with_sound_tracks(list(streams)) for plot in _plots_of(s, source)]
    )
    defaults = _telling(layout.available)
    plots = []
    for plot in layout.available:
        channels = [i for i in plot.channels if choices.get(plot.key(i), plot in defaults)]
        layout.shown_keys.update(map(plot.key, channels))
        if channels:
            shown = Plot(plot.stream, plot.kind, plot.side, channels, source)
            try:
                _ = shown.typical_range  # so that a missing file is found here, not while painting
                _ = shown.is_sound and shown.sound
            except WorkbenchError as error:
                layout.problems.append(str(error))
            else:
                plots.append(shown)
    is_useful = _useful_tiers(sheet, {plot.side for plot in layout.available})
    tiers = [t for t in sheet.scheme.tiers if choices.get(tier_key(t.name), is_useful(t))]
    layout.shown_keys.update(tier_key(tier.name) for tier in tiers)
    layout.rows += [tier for tier in tiers if tier.side == "none"]
    for side in FEET:
        layout.rows += [tier for tier in tiers if tier.side == side]
        layout.rows += sorted(
            (p for p in plots if p.side == side), key=lambda p: p.kind != "pressure"
        )
    layout.rows += [plot for plot in plots if plot.side == "none"]
    return layout


def tier_key(name: str) -> str:
    return f"tier/{name}"


def _plots_of(stream: Stream, source: Samples) -> Iterator[Plot]:
    channels = stream.channels
    if stream.kind == "audio":  # the sound itself first, then its features
        others = [index for index in range(len(channels)) if index != PEAK]
        yield from (Plot(stream, "other", "none", [index], source) for index in (PEAK, *others))
        return
    for kind, side in dict.fromkeys((channel.kind, channel.side) for channel in channels):
        indices = find_channels(channels, kind, side)
        if kind == "pressure":
            groups = [indices]
        elif kind == "other":  # nothing says that they share a scale
            groups = [[index] for index in indices]
        else:
            units = dict.fromkeys(channels[index].unit for index in indices)
            groups = [[i for i in indices if channels[i].unit == unit] for unit in units]
        yield from (Plot(stream, kind, side, group, source) for group in groups)


def _telling(plots: Sequence[Plot]) -> list[Plot]:
    """Two plots a foot if there are feet; otherwise the first few."""
    chosen: list[Plot] = []
    for side in FEET:
        kinds = ("pressure", "angular_rate", "acceleration")
        best = (next((p for p in plots if (p.kind, p.side) == (k, side)), None) for k in kinds)
        chosen += [plot for plot in best if plot][:2]
    known = [plot for plot in plots if plot.kind != "other"]
    others = [p for p in plots if p.kind == "other" and p.stream.kind == "sensor"]
    sounds = [plot for plot in plots if plot.is_sound][:2]
    return chosen or sounds + (known + others)[: max(min(len(known), _MOST_PLOTS), _FEWEST_PLOTS)]


def _useful_tiers(sheet: Sheet, sides: set[Side]) -> Callable[[Tier], bool]:
    own_tiers = sum(tier.name not in gait.GAIT_TIERS for tier in sheet.scheme.tiers)

    def is_useful(tier: Tier) -> bool:
        if any(len(sheet.labels[t]) or len(sheet.offered[t]) for t in gait.tiers_with(tier.name)):
            return True
        if not sheet.scheme.has_gait:  # then the user has chosen these tiers
            return True
        has_feet = bool(sides - {"none"})
        if tier.name == gait.TASK:
            return has_feet or not 0 < own_tiers <= _MOST_EMPTY_LANES
        if tier.name not in gait.GAIT_TIERS:  # another recording's, and of use only to start on
            is_bare = not any(map(len, sheet.labels.values()))
            return is_bare and not has_feet and own_tiers <= _MOST_EMPTY_LANES
        return tier.side in sides

    return is_useful
