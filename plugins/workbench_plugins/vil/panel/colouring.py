"""Each window's colour, and the legend that explains it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QColor

from workbench_plugins.vil.days import DAY_S, elapsed
from workbench_plugins.vil.panel.state import State

MODES = ("prediction", "label", "confidence", "cluster", "subject", "time")
# Paul Tol's muted and light sets, and viridis without its ends, which vanish on one theme each.
_DISTINCT = (
    *("#44AA99", "#CC6677", "#DDCC77", "#AA4499", "#88CCEE", "#999933"),
    *("#EE8866", "#117733", "#77AADD", "#882255", "#FFAABB", "#6655BB"),
)
RAMP = ("#54459B", "#38639C", "#26858E", "#25A585", "#5EC962", "#E0D020")


def rgb(colour: str) -> np.ndarray:
    return np.array([QColor(colour).red(), QColor(colour).green(), QColor(colour).blue()], float)


def packed(colours: np.ndarray) -> np.ndarray:
    """Rows of red, green and blue as opaque pixels."""
    red, green, blue = colours.astype(np.uint32).T
    return 0xFF000000 | red << 16 | green << 8 | blue


def distinct(index: int) -> str:
    return _DISTINCT[index % len(_DISTINCT)]


@dataclass(frozen=True, eq=False)
class Colours:
    palette: np.ndarray  # rows of red, green and blue. The last is for windows without a value
    index: np.ndarray  # into the palette, by window
    names: Sequence[str] = ()  # of the palette's rows, if they are categories
    ends: tuple[str, str] | None = None  # of the scale, if they are one

    def pixels(self, mixed_with: str = "#FFFFFF", strength: float = 1.0) -> np.ndarray:
        return packed(strength * self.palette + (1 - strength) * rgb(mixed_with))[self.index]


class Colouring(QObject):
    changed = Signal()

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._state = state
        self.mode = MODES[0]  # or a feature's name
        self._colours: Colours | None = None
        self.theme = state.host.colours  # too slow to ask for at each stroke of a pen
        for signal in (state.loaded, state.judged, state.layout.recut):
            signal.connect(self.refresh)
        state.host.on("theme", self.refresh)

    @property
    def colours(self) -> Colours:
        if self._colours is None:
            self._colours = self._compute()
        return self._colours

    def set_mode(self, mode: str) -> None:
        self.mode = mode
        self.refresh()

    def refresh(self) -> None:
        self._colours, self.theme = None, self._state.host.colours
        self.changed.emit()

    def _compute(self) -> Colours:
        state, study, verdict = self._state, self._state.study, self._state.verdict
        if study and self.mode in study.windows.names:
            values = study.windows.columns([self.mode])[:, 0]
            low, high = np.percentile(values, [2, 98])
            return self._scale(values, low, high, "{:.3g}".format)
        if study and self.mode == "subject":
            subjects = [data.subject or data.name for data in study.datas]
            names, index = np.unique(subjects, return_inverse=True)
            return self._categories(index[study.windows.recording], names.tolist())
        if study and self.mode == "time":
            times_s, epochs = study.windows.centres_s, [data.local_epoch_s for data in study.datas]
            if None not in epochs:
                times_s = (times_s + np.array(epochs)[study.windows.recording]) % DAY_S
            return self._scale(times_s, times_s.min(), times_s.max(), elapsed)
        if self.mode == "confidence":
            return self._scale(verdict.confidence, 0.5, 1.0, "{:.0%}".format)
        if self.mode == "cluster":
            if (clusters := state.layout.clusters) is None:
                return self._categories(np.full(len(verdict.named), -1), [])
            return self._categories(clusters, [str(n + 1) for n in range(clusters.max() + 1)])
        known = state.host.project.colours(state.settings.tier)
        index = verdict.named if self.mode == "label" else verdict.predicted
        return self._categories(index, verdict.classes, [known.get(n) for n in verdict.classes])

    def _categories(
        self, index: np.ndarray, names: Sequence[str], given: Sequence[str | None] = ()
    ) -> Colours:
        colours = [(given[n] if given else None) or distinct(n) for n in range(len(names))]
        palette = np.array([*map(rgb, colours), self._neutral()])
        return Colours(palette, np.maximum(index, -1), names)

    def _scale(
        self, values: np.ndarray, low: float, high: float, spelled: Callable[[float], str]
    ) -> Colours:
        stops = np.array([rgb(colour) for colour in RAMP])
        steps = np.linspace(0, len(stops) - 1, 64)
        ramp = np.column_stack([np.interp(steps, range(len(stops)), part) for part in stops.T])
        index = np.clip((values - low) / (high - low or 1), 0, 1) * (len(ramp) - 1)
        return Colours(
            np.vstack([ramp, self._neutral()]),
            np.nan_to_num(index, nan=-1).astype(int),
            ends=(spelled(low), spelled(high)),
        )

    def _neutral(self) -> np.ndarray:
        return 0.65 * rgb(self.theme["faint"]) + 0.35 * rgb(self.theme["canvas"])
