"""Pictures of text, kept from frame to frame since text is slow to draw."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QFont, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from workbench.gui.widgets.theme import theme

_MOST = 160  # a pan meets the same few scales again and again


def small_font(widget: QWidget) -> QFont:
    font = QFont(widget.font())
    font.setPixelSize(11)
    return font


class TextPictures:
    def __init__(self, widget: QWidget) -> None:
        self._widget = widget
        self._kept: dict[Hashable, QPixmap] = {}

    def clear(self) -> None:
        self._kept.clear()

    def get(
        self, says: Hashable, size: QSize, paint: Callable[[QPainter], None], ground: QColor
    ) -> QPixmap:
        ratio = self._widget.devicePixelRatioF()
        key = says, theme().window, ratio
        if (picture := self._kept.pop(key, None)) is None:
            picture = QPixmap(size * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(ground)
            with QPainter(picture) as painter:
                painter.setFont(small_font(self._widget))
                paint(painter)
        self._kept[key] = picture
        if len(self._kept) > _MOST:
            del self._kept[next(iter(self._kept))]
        return picture
