"""What the panel's pictures have in common."""

from __future__ import annotations

from html import escape

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from workbench_plugins.vil.panel.colouring import Colouring
from workbench_plugins.vil.panel.state import How, State
from workbench_plugins.vil.study import Study

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
CLICK_PX = 4  # a press that moves no further is a click


def how_of(event: QMouseEvent) -> How:
    keys, key = event.modifiers(), Qt.KeyboardModifier
    if keys & (key.ControlModifier | key.AltModifier):
        return "subtract"
    return "add" if keys & key.ShiftModifier else "replace"


class View(QWidget):
    """Draws only while it can be seen, and keeps its picture until something changes."""

    def __init__(self, state: State, colouring: Colouring) -> None:
        super().__init__()
        self.state, self.colouring = state, colouring
        self._picture: QPixmap | None = None
        font = self.font()
        font.setPointSizeF(0.9 * font.pointSizeF())
        self.setFont(font)
        for signal in (state.selected, colouring.changed):
            signal.connect(self.refresh)

    @property
    def line(self) -> int:
        return self.fontMetrics().height()

    def refresh(self) -> None:
        self._picture = None
        self.update()

    def draw(self, painter: QPainter, study: Study) -> None:
        raise NotImplementedError

    def draw_without_study(self, painter: QPainter) -> None:
        pass

    def draw_over(self, painter: QPainter, study: Study) -> None:
        """What changes often, such as the playhead."""

    def tip(self, at: QPointF, study: Study) -> str:
        return ""

    def colour(self, name: str, opacity: float = 1.0) -> QColor:
        colour = QColor(self.colouring.theme[name])
        colour.setAlphaF(opacity)
        return colour

    def write(
        self,
        painter: QPainter,
        box: QRectF,
        text: str,
        align: Qt.AlignmentFlag = LEFT,
        colour: str = "faint",
    ) -> None:
        painter.setPen(self.colour(colour))
        short = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(box, align, short)

    def explain(self, painter: QPainter, text: str, align: Qt.AlignmentFlag = CENTRE) -> None:
        """Words in place of a picture."""
        painter.setPen(self.colour("faint"))
        painter.setFont(self.window().font())
        box = self.rect().adjusted(20, 8, -20, -8)
        painter.drawText(box, align | Qt.TextFlag.TextWordWrap, text)

    def paintEvent(self, event: QPaintEvent) -> None:
        study, size = self.state.study, self.size() * self.devicePixelRatioF()
        if self._picture is None or self._picture.size() != size:
            self._picture = QPixmap(size)
            self._picture.setDevicePixelRatio(self.devicePixelRatioF())
            self._picture.fill(self.colour("canvas"))
            with QPainter(self._picture) as painter:
                painter.setFont(self.font())
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                if study:
                    self.draw(painter, study)
                else:
                    self.draw_without_study(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if study:
                self.draw_over(painter, study)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            text = self.tip(QPointF(event.pos()), self.state.study) if self.state.study else ""
            safe = f"<p style='white-space:pre'>{escape(text)}</p>" if text else ""
            QToolTip.showText(event.globalPos(), safe, self)
            return True
        return super().event(event)
