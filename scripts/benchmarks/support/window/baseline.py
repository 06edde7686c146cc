"""The least that a frame can cost: copying a picture of the window's size to the screen."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from benchmarks.support.timing import milliseconds
from benchmarks.support.window.driving import SIZE, application


class _Bare(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.resize(*SIZE)
        self._picture = QPixmap(self.size() * self.devicePixelRatioF())
        self._picture.setDevicePixelRatio(self.devicePixelRatioF())
        self._picture.fill(Qt.GlobalColor.darkCyan)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)


def bare_copy_ms(times: int = 40) -> float:
    """The median."""
    app, widget = application(), _Bare()
    widget.show()
    while not widget.windowHandle().isExposed():
        app.processEvents()

    def copy(_: int) -> None:
        widget.repaint()
        app.processEvents()

    took = milliseconds(copy, times)
    widget.hide()
    return float(np.median(took))
