"""The open labels, which grow with the playhead."""

from __future__ import annotations

from PySide6.QtCore import QObject, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from workbench.gui.commands.keying import Keying
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.rows import RULER_HEIGHT
from workbench.gui.widgets.theme import ink_on, theme, tinted
from workbench.project.editing.open_labels import OpenLabel

_STUB = 3  # pixels, so that a label shows as soon as it has begun


class GrowingLabels(QObject):
    """Painted over the timeline's picture, so that growing redraws only their lanes."""

    def __init__(self, canvas: Canvas, keying: Keying) -> None:
        super().__init__(canvas)
        self._canvas, self._keying = canvas, keying
        canvas.overlays.append(self._paint)
        keying.changed.connect(canvas.viewport().update)
        canvas.session.playhead_changed.connect(self._grow)

    def _grow(self) -> None:
        for tier in self._keying.open:
            if lane := self._canvas.lane(tier):
                self._canvas.viewport().update(lane)

    def _paint(self, painter: QPainter) -> None:
        below_ruler = self._canvas.viewport().rect().adjusted(0, RULER_HEIGHT, 0, 0)
        for label in self._keying.open.values():
            if lane := self._canvas.lane(label.tier):
                painter.setClipRect(lane & below_ruler)
                self._paint_label(painter, lane, label)

    def _paint_label(self, painter: QPainter, lane: QRect, label: OpenLabel) -> None:
        """Solid up to the playhead, where a key would end it, and pale where it has been."""
        session, axis = self._canvas.session, self._canvas.axis
        tier = session.workspace.scheme.find(label.tier)
        known = tier.find(label.label) if tier else None
        colour = QColor(known.colour if known else theme().faint)
        times = label.start_s, self._keying.timekeeper.now_s, label.watched_s
        left, now, watched = (round(axis.clipped_x(time_s)) for time_s in times)
        box = QRectF(left, lane.top(), max(now - left, _STUB), lane.height())
        if watched > now:
            painter.fillRect(now, lane.top(), watched - now, lane.height(), tinted(colour, 0.4))
        painter.fillRect(box, colour)
        painter.setPen(QColor(theme().playhead))
        painter.drawRect(box.adjusted(0, 0, 0, -1))
        font = painter.font()
        font.setPixelSize(11)
        painter.setFont(font)
        box.setLeft(max(left, axis.left) + 4)
        if painter.fontMetrics().horizontalAdvance(label.label) <= box.width():
            painter.setPen(ink_on(colour))
        else:  # beside it, until it has room
            box = QRectF(max(now, left + _STUB) + 4, lane.top(), lane.width(), lane.height())
            box.setWidth(painter.fontMetrics().horizontalAdvance(label.label) + 2)
            painter.fillRect(box, tinted(theme().canvas, 0.85))
            painter.setPen(QColor(theme().text))
        flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
        painter.drawText(box, flags, label.label)
