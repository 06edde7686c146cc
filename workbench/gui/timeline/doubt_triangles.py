"""The triangles that mark doubts on a lane."""

from __future__ import annotations

import weakref
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPolygonF

from workbench.gui.timeline.axis import Axis
from workbench.gui.widgets.theme import theme
from workbench.model import gait
from workbench.model.doubts import DOUBTFUL_BELOW, open_doubts
from workbench.model.sheet import Sheet


class _Nearby(NamedTuple):
    start_s: float
    end_s: float
    times: np.ndarray
    sizes: np.ndarray


# Finding them takes a quarter of a frame, so a pan uses those found a page to either side.
_found: dict[int, dict[str, _Nearby]] = {}  # by sheet, for as long as it lives, and by tier


def paint_doubts(painter: QPainter, axis: Axis, top: int, sheet: Sheet, tier: str) -> None:
    """A triangle at each. It is smaller where an error is only a little likely."""
    near = _nearby(axis, sheet, tier)
    in_view = (near.times >= axis.start_s) & (near.times <= axis.end_s)
    if not in_view.any():
        return
    columns = (axis.x(near.times[in_view]).round() + 0.5).tolist()
    sizes = near.sizes[in_view].tolist()
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(theme().canvas))
    painter.setBrush(QColor(theme().doubt))
    for x, size in sorted(set(zip(columns, sizes, strict=True))):
        corners = (x - size, top), (x + size, top), (x, top + 1.5 * size)
        painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))
    painter.restore()


def _nearby(axis: Axis, sheet: Sheet, tier: str) -> _Nearby:
    if id(sheet) not in _found:
        weakref.finalize(sheet, _found.pop, id(sheet), None)
    by_tier = _found.setdefault(id(sheet), {})
    near = by_tier.get(tier)
    if near is None or not near.start_s <= axis.start_s <= axis.end_s <= near.end_s:
        start_s, end_s = 2 * axis.start_s - axis.end_s, 2 * axis.end_s - axis.start_s
        points = open_doubts(sheet, gait.tiers_with(tier), start_s, end_s)
        points = points[points.where(lambda point: point.tier == tier)]
        sizes = np.where(points.confidences < DOUBTFUL_BELOW, 6, 4) if points else np.empty(0)
        near = by_tier[tier] = _Nearby(start_s, end_s, points.starts, sizes)
    return near
