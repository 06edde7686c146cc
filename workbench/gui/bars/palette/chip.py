"""One label's button."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QAbstractButton, QWidget

from workbench.gui.widgets.controls import tooltip
from workbench.gui.widgets.theme import ink_on, theme, tinted
from workbench.model.scheme import LabelClass, Tier

HEIGHT = 20
_CAP = 18  # the coloured part, which bears the key
_PADDING = 5
_WIDEST_NAME = 150


def chip_width(metrics: QFontMetrics, label: LabelClass) -> int:
    return _CAP + 2 * _PADDING + min(metrics.horizontalAdvance(label.name) + 1, _WIDEST_NAME)


class Chip(QAbstractButton):
    """It is filled with its colour while its label is open."""

    def __init__(self, parent: QWidget, tier: Tier, label: LabelClass, key_works: bool) -> None:
        super().__init__(parent)
        self.tier, self.label, self.key_works = tier, label, key_works
        self.is_open = False
        self.setAccessibleName(label.name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.setToolTip(tooltip(self._tip()))

    def show_open(self, is_open: bool) -> None:
        if is_open != self.is_open:
            self.is_open = is_open
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour, box = QColor(self.label.colour), QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
        cap, rest = QRectF(0, 0, _CAP, HEIGHT), box.adjusted(_CAP + _PADDING, 0, 0, 0)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            idle = tinted(colour, 0.3) if self.underMouse() else QColor(theme().canvas)
            painter.setBrush(colour if self.is_open else idle)
            painter.drawRoundedRect(box, 3, 3)
            is_solid = self.key_works or self.is_open or not self.label.key
            painter.setBrush(colour if is_solid else tinted(colour, 0.3))
            if self.tier.points:  # a diamond, as on the lane
                corners = (0, 0.5), (0.55, 0), (1.1, 0.5), (0.55, 1)
                painter.drawPolygon(QPolygonF([QPointF(x * _CAP, y * HEIGHT) for x, y in corners]))
                cap.translate(1, 0)
            else:
                painter.drawRoundedRect(cap, 3, 3)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            if self.is_open:
                painter.setPen(QPen(QColor(theme().playhead), 2))
                painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)
            painter.setPen(ink_on(colour) if self.is_open else QColor(theme().text))
            elide = Qt.TextElideMode.ElideMiddle
            name = painter.fontMetrics().elidedText(self.label.name, elide, _WIDEST_NAME)
            painter.drawText(rest, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, name)
            font = painter.font()
            font.setBold(self.key_works)
            painter.setFont(font)
            painter.setPen(ink_on(colour) if is_solid else QColor(theme().text))
            painter.drawText(cap, Qt.AlignmentFlag.AlignCenter, self.label.key)

    def _tip(self) -> str:
        name, key = self.label.name, self.label.key
        does = "drops a point at the playhead" if self.tier.points else "starts or ends it"
        if not key:
            how = f"A click {does}."
        elif self.key_works:
            how = f"A click or {key} {does}."
        else:
            how = f"A click {does}. So does {key}, while '{self.tier.name}' is the active tier."
        return f"{name}\n{how}\nRight-click to change its name or its key."
