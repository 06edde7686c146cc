"""The frame around what is doubted at the stop being looked at."""

from __future__ import annotations

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from workbench.gui.commands.reviewing import Reviewer
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.widgets.theme import theme, tinted

_AROUND = 9  # pixels, so that a single boundary has a frame too
_WIDEST_TAG = 360


class DoubtMark:
    def __init__(self, canvas: Canvas, reviewer: Reviewer) -> None:
        self._canvas, self._reviewer = canvas, reviewer
        canvas.overlays.append(self._paint)
        reviewer.marked_changed.connect(canvas.viewport().update)

    def _paint(self, painter: QPainter) -> None:
        canvas, stop = self._canvas, self._reviewer.marked
        if stop is None or (lane := canvas.lane(stop.tier)) is None:
            return
        axis = canvas.axis
        if stop.end_s < axis.start_s or stop.start_s > axis.end_s:
            return
        bottom = lane.bottom()
        for row in canvas.rows:  # down over the plots that the tier shades
            if row.rect.top() > lane.top():
                if canvas.tier_of(row) != stop.tier:
                    break
                bottom = row.rect.bottom()
        left, right = axis.clipped_x(stop.start_s) - _AROUND, axis.clipped_x(stop.end_s) + _AROUND
        frame, colour = QRectF(left, lane.top(), right - left, bottom - lane.top()), theme().doubt
        painter.setPen(QPen(QColor(colour), 2, Qt.PenStyle.DashLine))
        painter.setBrush(tinted(colour, 0.07))
        painter.drawRect(frame)
        self._paint_tag(painter, stop.reason, frame, lane.bottom() + 4)

    def _paint_tag(self, painter: QPainter, reason: str, frame: QRectF, top: float) -> None:
        """Beside the frame where there is room, so that it hides nothing that is to be judged."""
        axis, metrics = self._canvas.axis, painter.fontMetrics()
        text = metrics.elidedText(reason, Qt.TextElideMode.ElideRight, _WIDEST_TAG)
        tag = QRectF(frame.right() + 4, top, metrics.horizontalAdvance(text) + 12, metrics.height())
        if tag.right() > axis.left + axis.width:
            tag.moveRight(frame.left() - 4)
        tag.moveLeft(max(tag.left(), axis.left + 2))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme().doubt))
        painter.drawRoundedRect(tag, 3, 3)
        painter.setPen(QColor(theme().canvas))
        painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)
