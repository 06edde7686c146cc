"""Between values and pixels, and how values are written."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

_TICK_SPACING, _CLOSEST_TICKS = 22, 12  # pixels
_FINEST = 1e-9  # of the values themselves, below which a zoom shows only rounding
_WIDEST = 1e30


class Scale(NamedTuple):
    low: float
    high: float
    top: int  # pixels below the top of its row
    height: int
    unit: str = ""
    is_zoomed: bool = False  # set by the user, rather than fitted to the view
    is_log: bool = False
    loudest: float = 0.0  # of a sound: the sample at the top of its waveform

    def y(self, values: Any) -> Any:
        if self.is_log:
            return self.top + np.log(self.high / values) * (
                self.height / math.log(self.high / self.low)
            )
        return self.top + (self.high - values) * (self.height / (self.high - self.low))

    def value(self, y: float) -> float:
        share = (y - self.top) / self.height
        if self.is_log:
            return float(self.high * (self.low / self.high) ** share)
        return self.high - share * (self.high - self.low)

    def zoomed(self, factor: float, about_y: float) -> tuple[float, float]:
        """The limits after a zoom, in which the value at that height stays where it is."""
        about_y = min(max(about_y, self.top), self.top + self.height)
        low, high = (self.value(about_y + (self.y(end) - about_y) * factor) for end in self[:2])
        is_usable = max(_FINEST * abs(high), 1 / _WIDEST) < high - low < _WIDEST
        return (float(low), float(high)) if is_usable else self[:2]

    def shifted(self, pixels: float) -> tuple[float, float]:
        return self.value(self.top + self.height - pixels), self.value(self.top - pixels)

    def ticks(self) -> list[float]:
        """Round values with room for their figures; at least two wherever those fit."""
        if self.is_log and self.high > 4 * self.low:
            found: list[float] = []
            for value in (m * 10.0**e for e in range(6) for m in (1, 3)):
                has_room = not found or self.y(found[-1]) - self.y(value) >= _CLOSEST_TICKS
                if self.low <= value <= self.high and has_room:
                    found.append(value)
            return found
        pixel = (self.high - self.low) / self.height
        decade = 10.0 ** math.floor(math.log10(pixel * _CLOSEST_TICKS))
        steps = [m * decade for m in (1, 2, 5, 10, 20, 50) if m * decade >= pixel * _CLOSEST_TICKS]
        numbers, step = range(0), steps[0]
        for coarser in steps:
            first = math.ceil(self.low / coarser - 1e-6)
            within = range(first, math.floor(self.high / coarser + 1e-6) + 1)
            if len(within) > 1 or not numbers:
                numbers, step = within, coarser
            if coarser >= pixel * _TICK_SPACING:
                break
        is_crowded = len(numbers) > 3 and step < pixel * _TICK_SPACING
        return [number * step for number in numbers if not (is_crowded and number % 2)]

    def reading(self, value: float) -> str:
        """To about a thousandth of the scale, so that the number of digits holds still."""
        decimals = max(0, 3 - math.floor(math.log10(self.high - self.low)))
        text = f"{value:z.{decimals}f}" if decimals <= 9 and abs(value) < 1e12 else f"{value:.6g}"
        return text.replace("-", "−")


def tick_texts(ticks: list[float]) -> list[str]:
    """Thousands are shortened, if all of the ticks allow it."""
    for size, letter in ((1e6, "M"), (1e3, "k")):
        if all(tick % size == 0 for tick in ticks):
            texts = [f"{tick / size:.10g}{letter}" if tick else "0" for tick in ticks]
            break
    else:
        texts = [f"{tick:z.10g}" for tick in ticks]
    return [text.replace("-", "−") for text in texts]


def fitting_limits(values: np.ndarray, typical: tuple[float, float]) -> tuple[float, float]:
    """Round limits around what is visible, but never so close that noise fills the plot."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else typical
    shortfall = max(0.0, (typical[1] - typical[0]) / 3 - (high - low))
    below = min(shortfall / 2, max(0.0, low - typical[0]))
    low, high = low - below, high + shortfall - below
    if high - low <= _FINEST * abs(high):
        margin = max(1.0, abs(high) / 1000)
        return low - margin, high + margin
    step = 10.0 ** math.floor(math.log10((high - low) / 8))
    step *= next(
        figure for figure in (1, 2, 5, 10) if figure * step >= (high - low) / 12 or figure == 10
    )
    return math.floor(low / step + 0.05) * step, math.ceil(high / step) * step
