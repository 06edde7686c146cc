"""Painting the selection and the playhead."""

from __future__ import annotations

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from workbench.gui.timeline.rows import RULER_HEIGHT, Row
from workbench.gui.widgets.theme import theme, tinted


def paint_selected(painter: QPainter, row: Row, left: int, right: int, framed: bool) -> None:
    box = QRectF(left, row.rect.top(), right - left, row.rect.height())
    painter.fillRect(box, tinted(theme().accent, 0.13))
    if framed:
        frame = box.adjusted(-3, 1, 3, -1) if left == right else box.adjusted(0, 1, 0, -1)
        if frame.width() > 8:  # an inner line sets it off from a label of any colour
            painter.setPen(QColor(theme().canvas))
            painter.drawRect(frame.adjusted(1.5, 1.5, -1.5, -1.5))
        painter.setPen(QPen(QColor(theme().accent), 2))
        painter.drawRect(frame)


def paint_playhead(painter: QPainter, x: int, within: QRect, caption: str) -> None:
    colour = QColor(theme().playhead)
    painter.setPen(colour)
    painter.drawLine(QLineF(x, RULER_HEIGHT - 8, x, within.height()))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setBrush(colour)
    corners = ((-4, -9), (5, -9), (0.5, -2))
    painter.drawPolygon(QPolygonF([QPointF(x + dx, RULER_HEIGHT + dy) for dx, dy in corners]))
    if caption:
        box = QRectF(x + 8, 2, 76, RULER_HEIGHT - 4)
        box.moveRight(min(box.right(), within.width()))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(theme().canvas))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, caption)
