"""The time of day along a view's width."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from workbench_plugins.vil.days import Day, elapsed
from workbench_plugins.vil.panel.view import CENTRE, View
from workbench_plugins.vil.study import Study

_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10_800, 21_600, 43_200)
_TICK_PX = 52


@dataclass(frozen=True)
class TimeAxis:
    left: int
    width: int
    first_s: float
    last_s: float
    dated: bool

    @classmethod
    def over(cls, study: Study, days: Sequence[Day], left: int, right: int) -> TimeAxis:
        firsts, lasts = zip(*(day.extent_s(study) for day in days), strict=True)
        return cls(left, max(right - left, 1), min(firsts), max(lasts), all(d.dated for d in days))

    def x(self, seconds: float) -> float:
        return self.left + (seconds - self.first_s) / (self.last_s - self.first_s) * self.width

    def seconds(self, x: float) -> float:
        return self.first_s + (x - self.left) / self.width * (self.last_s - self.first_s)

    def columns_s(self) -> np.ndarray:
        """The time in the middle of each pixel."""
        return np.linspace(self.first_s, self.last_s, 2 * self.width + 1)[1::2]

    def draw(self, view: View, painter: QPainter) -> None:
        """Along the view's lower edge."""
        wanted_s = (self.last_s - self.first_s) * _TICK_PX / self.width
        step_s = next((step for step in _STEPS_S if step >= wanted_s), _STEPS_S[-1])
        for tick_s in np.arange(np.ceil(self.first_s / step_s) * step_s, self.last_s, step_s):
            text = elapsed(tick_s)
            if self.dated and step_s >= 60:
                text = f"{tick_s // 3600:.0f}:{tick_s % 3600 // 60:02.0f}"
            top = view.height() - view.line - 1
            box = QRectF(self.x(tick_s) - _TICK_PX / 2, top, _TICK_PX, view.line)
            if box.center().x() < view.width() - 14:
                view.write(painter, box, text, CENTRE)
