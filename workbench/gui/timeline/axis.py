"""Between time and pixels, and the ruler."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QColor, QPainter

from workbench.gui.widgets.theme import theme
from workbench.gui.widgets.timecode import timecode
from workbench.model.clock import Times, calendar_time

GUTTER = 148  # the width of the rows' captions and value ticks
_TICK_SPACING = 90
_LONG_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200)


@dataclass(frozen=True)
class Axis:
    start_s: float
    end_s: float
    left: int
    width: int

    @cached_property
    def pixel_s(self) -> float:
        return (self.end_s - self.start_s) / self.width

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    def has_zoom_of(self, other: Axis) -> bool:
        """But for the rounding that a pan brings."""
        return math.isclose(self.pixel_s, other.pixel_s, rel_tol=1e-6)

    def in_step_with(self, before: Axis, ratio: float) -> Axis:
        """If it is only a pan away, moved to lie whole pixels of the screen from there."""
        pixels = (self.start_s - before.start_s) / self.pixel_s
        if self.width != before.width or abs(pixels) > self.width or not self.has_zoom_of(before):
            return self
        by_s = round(pixels * ratio) / ratio * before.pixel_s
        return Axis(before.start_s + by_s, before.end_s + by_s, self.left, self.width)

    def x(self, time_s: Times) -> Times:
        return self.left + (time_s - self.start_s) / self.pixel_s

    def clipped_x(self, time_s: float) -> float:
        """Kept just outside the view, because Qt is slow to clip huge shapes."""
        return min(max(self.x(time_s), self.left - 4), self.left + self.width + 4)

    def time(self, x: float) -> float:
        return self.start_s + (x - self.left) * self.pixel_s

    def edges(self) -> np.ndarray:
        return self.start_s + self.pixel_s * np.arange(self.width + 1.0)

    def centres(self) -> np.ndarray:
        return np.arange(0.5, self.width) * self.pixel_s + self.start_s


def paint_ruler(painter: QPainter, axis: Axis, rect: QRect, epoch_s: float | None = None) -> None:
    """A dated recording shows the time of day, once the ticks are minutes apart."""
    wanted_s = _TICK_SPACING * axis.pixel_s
    short = (m * 10.0**e for e in (-3, -2, -1) for m in (1, 2, 5))
    days = 86400 * math.ceil(wanted_s / 86400)
    step_s = next(step for step in (*short, *_LONG_STEPS_S, days) if step >= wanted_s)
    digits = max(0, -math.floor(math.log10(step_s) + 1e-9))
    zero_s = epoch_s if epoch_s is not None and step_s >= 60 else 0.0
    first, last = ((zero_s + edge_s) / step_s for edge_s in (axis.start_s, axis.end_s))
    painter.setPen(QColor(theme().faint))
    metrics, bottom = painter.fontMetrics(), rect.bottom()
    for number in range(math.ceil(first), math.floor(last) + 1):
        tick_s = number * float(step_s)
        text = calendar_time(tick_s).strftime("%a %H:%M") if zero_s else timecode(tick_s, digits)
        x = round(axis.x(tick_s - zero_s))
        painter.drawLine(x, bottom - 5, x, bottom)
        room = axis.left + axis.width - x - 4
        if room >= _TICK_SPACING or room >= metrics.horizontalAdvance(text):
            painter.drawText(x + 4, bottom - 5, text)
