"""What a plot shows: channels of one stream, or something derived from them."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from workbench.gui.study_layout import Recipe
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.model.signal import Kind, Side, insole_cells
from workbench.model.sound import PEAK
from workbench.project.derived_samples import Derivation
from workbench.project.samples import Samples
from workbench.signals.axes import axes_of, axis_names
from workbench.signals.derived import Step
from workbench.signals.pyramid import Pyramid
from workbench.signals.spectra import power_at

_TITLES = {"pressure": "load", "acceleration": "acceleration", "angular_rate": "angular rate"}


class Trace(NamedTuple):
    """One curve of a plot."""

    name: str  # short, and empty where the plot's title says it all
    axis: str = ""
    place: int | None = None  # among the sensor's channels, if it has several


@dataclass(eq=False)
class Plot:
    """Channels of one stream that share a scale. An insole is its total and a heat strip."""

    stream: Stream
    kind: Kind
    side: Side
    channels: list[int]  # those on show
    source: Samples
    sensor: list[int]  # the channels that belong together, shown or not
    study_name: str  # the stream's name, less the recording's
    overlaid: list[Plot] = field(default_factory=list, init=False)  # the others in its row

    @cached_property
    def key(self) -> str:
        """The name under which its place, height and zoom are remembered."""
        first = self.stream.channels[self.sensor[0]]
        which = {"other": first.name, "pressure": ""}.get(self.kind, first.unit)
        return f"plot/{self.study_name}/{self.kind}/{self.side}/{which}"

    def shown_key(self, channel: int, stream_name: str | None = None) -> str:
        """The name under which it is remembered whether a channel is shown."""
        if self.cells:
            return f"insole/{self.side}"
        return f"channel/{stream_name or self.study_name}/{self.stream.channels[channel].name}"

    @cached_property
    def samples(self) -> Pyramid:
        return self.source.pyramid_at_once(self.stream)

    @property
    def is_sound(self) -> bool:
        """Whether it is drawn as waveform and spectrogram, rather than as a feature's curve."""
        return self.stream.kind == "audio" and self.channels == [PEAK]

    @property
    def is_picture(self) -> bool:
        """Whether its scale is one of frequencies, and it fills its row."""
        return self.is_sound

    @property
    def is_ready(self) -> bool:
        """Whether `curves` answers at once."""
        return True

    @property
    def is_rough(self) -> bool:
        """Whether a wide view of it is only a sketch, until its stream has been prepared."""
        return self.samples.is_rough or self.curves[0].is_rough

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
            return self.source.pyramid_at_once(self.stream, self.cells), [0], unit
        swing = self.source.liveliness(self.stream, self.samples)[self.channels]
        order = [self.channels[i] for i in np.argsort(-swing, kind="stable")]
        return self.samples, order, channels[order[0]].unit

    @cached_property
    def unit(self) -> str:
        return "Hz" if self.is_sound else self.curves[2]

    @cached_property
    def traces(self) -> list[Trace]:
        """In the order of `curves`. Hiding a channel changes nothing for the others."""
        if self.cells:
            return [Trace("")]
        names = [self.stream.channels[index].name for index in self.sensor]
        axes = axes_of(names)
        if len(names) == 1:
            return [Trace("", axes[0])]
        if all(name.axis for name in axis_names(names)) and len(set(axes)) == len(axes):
            names = axes
        shared = len(os.path.commonprefix(names))  # noqa: RUF071
        places = map(self.sensor.index, self.curves[1])
        return [Trace(names[i][shared:] or names[i], axes[i], i) for i in places]

    @cached_property
    def typical_range(self) -> tuple[float, float]:
        low, high = self.curves[0].extremes(self.curves[1])
        return float(low.min()), float(high.max())

    @cached_property
    def title(self) -> str:
        if self.is_sound:
            return "Sound"
        if self.kind == "other":
            names = [self.stream.channels[index].name for index in self.sensor]
            return names[0] if len(names) == 1 else axis_names(names)[0].stem or "Axes"
        side = "" if self.side == "none" else self.side
        return f"{side} {_TITLES[self.kind]}".strip().capitalize()

    def follow_growth(self) -> None:
        """Its pyramids grow by themselves. What was read from them is read again."""
        for name in ("sound", "typical_range"):
            vars(self).pop(name, None)

    def recipe_for(self, step: Step) -> Recipe:
        names = () if self.cells else (self.stream.channels[i].name for i in self.channels)
        return Recipe(self.key, tuple(names), (step,))

    def shares_scale_with(self, other: Plot) -> bool:
        """Without a unit, only channels of a known kind can be compared."""
        alike = (self.unit, self.kind) == (other.unit, other.kind)
        is_known = self.kind != "other" or self.stream.channels[self.sensor[0]].unit
        return alike and bool(
            is_known or (self.stream, self.sensor) == (other.stream, other.sensor)
        )


class DerivedPlot(Plot):
    """It has the times and the clock of the plot that it comes from."""

    def __init__(self, base: Plot, recipe: Recipe) -> None:
        same = base.stream, base.kind, base.side, base.channels, base.source, base.sensor
        super().__init__(*same, base.study_name)
        self.base, self.recipe, self.key, self.cells = base, recipe, recipe.key, []
        self.steps_title = ", ".join(step.title for step in recipe.steps)
        self.title = f"{base.title}, {self.steps_title}"
        self.problem = ""  # why it cannot be computed in this recording
        self._steps = tuple(step for step in recipe.steps if step.operation != "spectrogram")
        try:
            for step in self._steps:
                step.check(self.stream.rate_hz)
        except WorkbenchError as error:
            self.problem = str(error)
        if self.stream.growing and not self.problem:
            self.problem = f"{self.title} is shown when recording has stopped."

    def shown_key(self, channel: int, stream_name: str | None = None) -> str:
        return self.key

    @property
    def is_sound(self) -> bool:
        return False

    @property
    def is_picture(self) -> bool:
        return self.recipe.steps[-1].operation == "spectrogram"

    @property
    def is_only_filtered(self) -> bool:
        return all(step.operation == "filter" for step in self.recipe.steps)

    @property
    def is_ready(self) -> bool:
        if self.is_rough:
            return False
        if not self._steps or "curves" in vars(self):
            return not self.problem
        return self.source.derived.at_hand(self.derivation) is not None

    @property
    def is_rough(self) -> bool:
        return self.base.is_rough

    @cached_property
    def derivation(self) -> Derivation:
        samples, columns, _ = self.base.curves
        inputs = tuple(self.base.cells or self.channels)
        return Derivation(self.key, self.stream, inputs, self._steps, samples, columns)

    @cached_property
    def curves(self) -> tuple[Pyramid, list[int], str]:
        """One that cannot be computed stands for its source, such as when a drag snaps to it."""
        if self.problem or self.is_rough or not self._steps:
            return self.base.curves
        samples = self.source.derived.compute(self.derivation, Job())
        return samples, list(range(samples.values.shape[1])), self.unit

    @cached_property
    def unit(self) -> str:
        derived = reduce(lambda unit, step: step.unit(unit), self._steps, self.base.unit)
        return "Hz" if self.is_picture else derived

    @cached_property
    def traces(self) -> list[Trace]:
        is_one = self.is_picture or Step("magnitude") in self._steps
        return [Trace("")] if is_one else self.base.traces

    @cached_property
    def typical_power(self) -> float:
        """What a spectrogram shows darkest: the strongest frequency at a lively moment."""
        samples, columns, _ = self.curves
        moments = samples.times[np.linspace(0, len(samples.times) - 1, 200).astype(int)]
        values = [samples.values[:, column] for column in columns]
        peaks = power_at(samples.times, values, self.stream.rate_hz, moments).max(axis=1)
        return float(np.percentile(peaks[peaks > 0], 95)) if (peaks > 0).any() else 1.0

    def recipe_for(self, step: Step) -> Recipe:
        return self.recipe._replace(steps=(*self.recipe.steps, step))
