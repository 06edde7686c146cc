"""Which lanes and plots a recording shows, and in what order."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from workbench.gui.plot import DerivedPlot, Plot
from workbench.gui.study_layout import Recipe, StudyLayout, study_names, woven
from workbench.model import gait
from workbench.model.errors import WorkbenchError
from workbench.model.recording import Stream
from workbench.model.scheme import Tier
from workbench.model.sheet import Sheet
from workbench.model.signal import FEET, Channel, Side, find_channels
from workbench.model.sound import PEAK, with_sound_tracks
from workbench.project.samples import Samples
from workbench.signals.axes import axis_names

_MOST_PLOTS = 6
_FEWEST_PLOTS = 4
_MOST_EMPTY_LANES = 3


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
    rows: list[Tier | Plot] = field(default_factory=list)  # a plot may have others overlaid
    tiers: list[str] = field(default_factory=list)  # on show; an activity comes before its phases
    available: list[Plot] = field(default_factory=list)  # with all channels, shown or not
    shown_keys: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)

    @property
    def lanes(self) -> list[str]:
        """The tiers as the user has ordered them, from the top down."""
        return [row.name for row in self.rows if isinstance(row, Tier)]

    @property
    def plots(self) -> list[Plot]:
        return [p for row in self.rows if isinstance(row, Plot) for p in (row, *row.overlaid)]

    @property
    def keys(self) -> list[str]:
        """Of each lane and plot, from the top down."""
        rows = ((row, *row.overlaid) if isinstance(row, Plot) else (row,) for row in self.rows)
        return [row_key(each) for row in rows for each in row]

    def main_tier(self, sheet: Sheet, among: Sequence[str] | None = None) -> str | None:
        """The tier that most work is likely to be on."""

        def weight(tier: str) -> tuple[bool, bool, bool]:
            in_use = bool(len(sheet.labels[tier]) or len(sheet.pending[tier]))
            return tier != gait.TASK, in_use, tier in gait.ACTIVITY_OF

        return max(self.tiers if among is None else among, key=weight, default=None)

    def tier_behind(self, plot: Plot, sheet: Sheet, active: str | None) -> str | None:
        """The tier that shades a plot, and on which a drag there selects."""
        sides = {row.name: row.side for row in self.rows if isinstance(row, Tier)}
        own = [tier for tier in self.tiers if sides[tier] == plot.side]
        if active in own and active not in gait.PHASE_OF:
            return active
        return self.main_tier(sheet, own)


def lay_out(
    streams: Sequence[Stream],
    recording: str,
    sheet: Sheet,
    source: Samples,
    choices: Mapping[str, bool],
    study: StudyLayout,
) -> Arrangement:
    """`choices` holds what the user has shown or hidden; the rest follows the defaults."""
    streams = with_sound_tracks(list(streams))
    names = study_names([stream.name for stream in streams], recording)
    raw = [p for named in zip(streams, names, strict=True) for p in _plots_of(*named, source)]
    layout, defaults, plots = Arrangement(), _telling(raw, sheet.scheme.has_gait), list[Plot]()
    for plot in raw:
        try:
            plots += _on_show(layout, plot, plot in defaults, choices, study.derived)
        except WorkbenchError as error:
            layout.problems.append(str(error))
    is_useful = _useful_tiers(sheet, {plot.side for plot in raw})
    tiers = [t for t in sheet.scheme.tiers if choices.get(tier_key(t.name), is_useful(t))]
    layout.shown_keys.update(tier_key(tier.name) for tier in tiers)
    rows: list[Tier | Plot] = [tier for tier in tiers if tier.side == "none"]
    for side in FEET:
        rows += [tier for tier in tiers if tier.side == side]
        rows += sorted((p for p in plots if p.side == side), key=lambda p: p.kind != "pressure")
    rows += [plot for plot in plots if plot.side == "none"]
    layout.tiers = [row.name for row in rows if isinstance(row, Tier)]
    layout.rows = _as_arranged(rows, study)
    return layout


def tier_key(name: str) -> str:
    return f"tier/{name}"


def row_key(row: Tier | Plot) -> str:
    return row.key if isinstance(row, Plot) else tier_key(row.name)


def _on_show(
    layout: Arrangement,
    plot: Plot,
    by_default: bool,
    choices: Mapping[str, bool],
    recipes: Sequence[Recipe],
) -> Iterator[Plot]:
    """A plot's chosen channels, and what is derived from it. All are noted as available."""

    def is_chosen(channel: int) -> bool:
        by_whole_name = choices.get(plot.shown_key(channel, plot.stream.name), by_default)
        return choices.get(plot.shown_key(channel), by_whole_name)

    layout.available.append(plot)
    if channels := list(filter(is_chosen, plot.channels)):
        layout.shown_keys.update(map(plot.shown_key, channels))
        yield _readable(replace(plot, channels=channels))
    for recipe in (recipe for recipe in recipes if recipe.source == plot.key):
        inputs = [i for i in plot.channels if plot.stream.channels[i].name in recipe.channels]
        if len(inputs) >= len(recipe.channels):
            base = replace(plot, channels=inputs or plot.channels)
            layout.available.append(derived := DerivedPlot(base, recipe))
            if choices.get(derived.key, True):
                layout.shown_keys.add(derived.key)
                _readable(base)
                yield derived


def _readable(plot: Plot) -> Plot:
    """So that a missing file is found here, not while painting."""
    _ = plot.typical_range, plot.is_sound and plot.sound
    return plot


def _as_arranged(rows: Sequence[Tier | Plot], study: StudyLayout) -> list[Tier | Plot]:
    """Overlaid plots take the place of the first of them that this recording shows."""
    places = {key: n for n, key in enumerate(woven(study.order, list(map(row_key, rows))))}
    groups = {key: group for group in study.overlays for key in group}
    hosts: dict[tuple[str, ...], Plot] = {}
    arranged = []
    for row in sorted(rows, key=lambda row: places[row_key(row)]):
        if isinstance(row, Plot) and row.key in groups and not row.is_picture:
            host = hosts.setdefault(groups[row.key], row)
            if host is not row:
                host.overlaid.append(row)
                continue
        arranged.append(row)
    return arranged


def _plots_of(stream: Stream, name: str, source: Samples) -> Iterator[Plot]:
    channels = stream.channels
    if stream.kind == "audio":  # the sound itself first, then its features
        others = [index for index in range(len(channels)) if index != PEAK]
        yield from (Plot(stream, "other", "none", [i], source, [i], name) for i in (PEAK, *others))
        return
    for kind, side in dict.fromkeys((channel.kind, channel.side) for channel in channels):
        indices = find_channels(channels, kind, side)
        groups = [indices] if kind == "pressure" else _by_scale(channels, indices)
        yield from (Plot(stream, kind, side, group, source, group, name) for group in groups)


def _by_scale(channels: Sequence[Channel], indices: list[int]) -> list[list[int]]:
    """Of one kind. If that is unknown, only a vector's axes can be taken to share a scale."""
    groups: dict[object, list[int]] = {}
    for index, name in zip(indices, axis_names([channels[i].name for i in indices]), strict=True):
        vector = name.stem if name.axis else index
        scale = channels[index].unit, vector if channels[index].kind == "other" else None
        groups.setdefault(scale, []).append(index)
    return list(groups.values())


def _telling(plots: Sequence[Plot], has_gait: bool) -> list[Plot]:
    """Two plots a foot if there are feet; otherwise the first few."""
    chosen: list[Plot] = []
    for side in FEET if has_gait else ():  # a left wrist is no reason to hide the chest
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
