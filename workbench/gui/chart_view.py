"""A chart as a widget."""

from __future__ import annotations

from PySide6.QtCore import QTimer
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from workbench.gui.theme import theme
from workbench.project.charts import Chart, drawn

_DPI = 96


class ChartView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.image = QImage()
        self.setMinimumSize(420, 200)
        self._draw_soon = QTimer(self, singleShot=True, interval=60)
        self._draw_soon.timeout.connect(self._draw)

    def set_chart(self, chart: Chart) -> None:
        self.chart = chart
        self._draw_soon.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw_soon.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), self.image)

    def _draw(self) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        if self.chart is None:
            return
        figure = drawn(self.chart, (self.width() / _DPI, self.height() / _DPI), theme().text)
        figure.set(dpi=_DPI * self.devicePixelRatioF(), facecolor=theme().canvas)
        pixels, (width, height) = FigureCanvasAgg(figure).print_to_buffer()
        self.image = QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()
        self.update()
