"""Shows which labels are selected, when there are several."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.rows import RULER_HEIGHT
from workbench.gui.widgets.theme import theme, tinted
from workbench.model import spans
from workbench.model.scheme import Tier
from workbench.model.track import rows_by_tier, times_of

_ROOM_FOR_A_FRAME = 6  # mean pixels a label. Denser ones share a frame


def paint_several(canvas: Canvas, painter: QPainter) -> None:
    """The canvas has marked the leading one already."""
    session, axis, gesture = canvas.session, canvas.axis, canvas.gesture
    if not (group := session.several):
        return
    by_s = gesture.moved_s if gesture else 0.0
    group = group[(group.ends >= axis.start_s - by_s) & (group.starts <= axis.end_s - by_s)]
    painter.setClipRect(canvas.viewport().rect().adjusted(axis.left, RULER_HEIGHT, 0, 0))
    for tier, own in rows_by_tier(group).items():
        sides = axis.x(times_of(own) + by_s).clip(axis.left - 4, axis.left + axis.width + 4).round()
        sides[own.starts == own.ends] += -3, 3
        if len(sides) * _ROOM_FOR_A_FRAME > axis.width:
            sides = spans.merged(sides + np.array([0, 1]))
        lead = session.selection
        is_lead = bool(lead and lead.tier == tier) & (own.starts == (lead.start_s if lead else 0))
        shaded = sides[~is_lead] if len(sides) == len(own) else sides
        for row in canvas.rows:
            if canvas.tier_of(row) != tier:
                continue
            top, height = row.rect.top(), row.rect.height()
            for left, right in shaded.tolist():
                box = QRectF(left, top, right - left, height)
                painter.fillRect(box, tinted(theme().accent, 0.13))
                if isinstance(row.content, Tier):
                    _paint_frame(painter, box.adjusted(0, 1, 0, -1))


def _paint_frame(painter: QPainter, frame: QRectF) -> None:
    if frame.width() > 8:
        painter.setPen(QColor(theme().canvas))
        painter.drawRect(frame.adjusted(1.5, 1.5, -1.5, -1.5))
    painter.setPen(QPen(QColor(theme().accent), 2))
    painter.drawRect(frame)
