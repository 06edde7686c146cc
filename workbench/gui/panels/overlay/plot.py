"""The bundle as a density image, with single curves on top, and the brush."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
    QPolygonF,
)
from PySide6.QtWidgets import QWidget

from workbench.gui.widgets.theme import theme, tinted
from workbench.model.spans import runs_of
from workbench.project.quality.overlay.bundle import Bundle
from workbench.project.quality.overlay.picture import Picture, passing

_MOST_UNUSUAL, _MOST_BRUSHED = 25, 100  # drawn singly; more would hide the bundle
_CLICK_PX, _LEFT_PX = 4, 44
_Align = Qt.AlignmentFlag
_NONE = np.empty(0, int)


class CurvePlot(QWidget):
    brushed = Signal(object, bool)  # which curves, and whether they add to those before
    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.bundle: Bundle | None = None
        self.message = ""
        self._picture = Picture(0.0, 1.0, np.zeros((1, 1)))
        self._brushed = self._current = _NONE
        self._drag: tuple[QPointF, QPointF] | None = None
        self._cache: QPixmap | None = None
        self.setMinimumSize(240, 120)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def show_bundle(self, bundle: Bundle, picture: Picture) -> None:
        self.bundle, self._picture, self.message = bundle, picture, ""
        self._brushed = self._current = _NONE
        self.redraw()

    def show_message(self, text: str) -> None:
        self.bundle, self.message, self._drag = None, text, None
        self.redraw()

    def set_brushed(self, rows: np.ndarray) -> None:
        self._brushed = rows[:_MOST_BRUSHED]
        self.redraw()

    def set_current(self, rows: np.ndarray) -> None:
        self._current = rows[:_MOST_UNUSUAL]
        self.update()

    def redraw(self) -> None:
        self._cache = None
        self.update()

    @property
    def area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(_LEFT_PX, 2, -6, -self.fontMetrics().height() - 4)

    def places(self, times_s: np.ndarray, values: np.ndarray) -> np.ndarray:
        """An (x, y) row for each."""
        assert self.bundle
        area, picture, (first_s, last_s) = (
            self.area,
            self._picture,
            self.bundle.frame.times_s[[0, -1]],
        )
        x = area.left() + (times_s - first_s) / (last_s - first_s) * area.width()
        share = np.clip((values - picture.low) / (picture.high - picture.low), 0, 1)
        return np.c_[x, area.bottom() - share * area.height()]

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self.size() * self.devicePixelRatioF()
        if self._cache is None or self._cache.size() != size:
            self._cache = QPixmap(size)
            self._cache.setDevicePixelRatio(self.devicePixelRatioF())
            self._cache.fill(QColor(theme().canvas))
            with QPainter(self._cache) as painter:
                painter.setFont(self.font())
                self._draw(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._cache)
            self._draw_curves(painter, self._current, QColor(theme().playhead), 2.0)
            if self._drag:
                painter.setPen(QColor(theme().accent))
                painter.setBrush(tinted(theme().accent, 0.15))
                painter.drawRect(QRectF(*self._drag).normalized())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.bundle and event.button() == Qt.MouseButton.LeftButton:
            self._drag = event.position(), event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag = self._drag[0], event.position()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        self.update()
        if drag is None or self.bundle is None:
            return
        box = QRectF(drag[0], event.position()).normalized()
        adds = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if max(box.width(), box.height()) > _CLICK_PX:
            self.brushed.emit(self._passing(box), adds)
            return
        near = self._passing(box.adjusted(-_CLICK_PX, -_CLICK_PX, _CLICK_PX, _CLICK_PX))
        if near.any():
            self.picked.emit(int(self.bundle.ranked(near)[0]))
        else:
            self.brushed.emit(near, adds)

    def _passing(self, box: QRectF) -> np.ndarray:
        assert self.bundle
        area, picture, (first_s, last_s) = (
            self.area,
            self._picture,
            self.bundle.frame.times_s[[0, -1]],
        )
        across = (np.array([box.left(), box.right()]) - area.left()) / area.width()
        up = (area.bottom() - np.array([box.bottom(), box.top()])) / area.height()
        times_s = first_s + across * (last_s - first_s)
        low, high = picture.low + up * (picture.high - picture.low)
        # What lies beyond the picture is drawn along its edge.
        values = low if up[0] > 0.01 else -np.inf, high if up[1] < 0.99 else np.inf
        return passing(self.bundle, (times_s[0], times_s[1]), values)

    def _draw(self, painter: QPainter) -> None:
        colours, bundle = theme(), self.bundle
        if bundle is None:
            painter.setPen(QColor(colours.faint))
            flags = _Align.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.rect().adjusted(20, 4, -20, -4), flags, self.message)
            return
        self._draw_axes(painter, bundle)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self.area, _image(self._picture.density, QColor(colours.neutral)))
        unusual = bundle.ranked(bundle.unusual)[:_MOST_UNUSUAL]
        self._draw_curves(
            painter, unusual, tinted(colours.doubt, 0.25 if len(self._brushed) else 0.8)
        )
        self._draw_curves(painter, self._brushed, tinted(colours.accent, 0.8))
        self._draw_zero(painter, bundle)

    def _draw_axes(self, painter: QPainter, bundle: Bundle) -> None:
        area, line, times_s = self.area, self.fontMetrics().height(), bundle.frame.times_s
        for time_s in _ticks(times_s[0], times_s[-1], area.width() / 80):
            x = self.places(np.array([time_s]), np.zeros(1))[0, 0]
            painter.setPen(QColor(theme().grid))
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
            text = f"{time_s:g} s" if np.ptp(times_s) > 2 else f"{1000 * time_s:g} ms"
            box = QRectF(x - 40, area.bottom() + 2, 80, line)
            if x + self.fontMetrics().horizontalAdvance(text) / 2 < self.width():
                painter.setPen(QColor(theme().faint))
                painter.drawText(box, _Align.AlignCenter, text.replace("-", "−"))
        painter.setPen(QColor(theme().faint))
        for value in _ticks(self._picture.low, self._picture.high, area.height() / 45):
            y = self.places(times_s[:1], np.array([value]))[0, 1]
            box = QRectF(0, max(y - line / 2, 0), _LEFT_PX - 4, line)
            painter.drawText(box, _Align.AlignRight, f"{value:.4g}".replace("-", "−"))
        painter.drawText(area.adjusted(4, 0, 0, 0), _Align.AlignTop, bundle.unit)

    def _draw_zero(self, painter: QPainter, bundle: Bundle) -> None:
        area, frame = self.area, bundle.frame
        x = self.places(np.zeros(1), np.zeros(1))[0, 0]
        painter.setPen(QPen(QColor(theme().text), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
        text = bundle.label + ("" if not frame.long_s else " ends" if frame.at_end else " starts")
        painter.drawText(QRectF(x + 5, area.top(), area.right() - x, area.height()), 0, text)

    def _draw_curves(
        self, painter: QPainter, rows: np.ndarray, colour: QColor, width: float = 1.0
    ) -> None:
        """Each has a dot at its label's other end."""
        if (bundle := self.bundle) is None:
            return
        times_s, frame = bundle.frame.times_s, bundle.frame
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(colour, width))
        painter.setBrush(colour)
        for row in rows[::-1].tolist():
            curve = bundle.curves[row]
            points = self.places(times_s, curve)
            for first, stop in runs_of(np.isfinite(curve)):
                painter.drawPolyline(QPolygonF([QPointF(*p) for p in points[first:stop].tolist()]))
            other_s = np.diff(bundle.times[row]) * (-1 if frame.at_end else 1)
            value = np.interp(other_s, times_s, curve, np.nan, np.nan)
            if frame.long_s and np.isfinite(value).all():
                painter.drawEllipse(QPointF(*self.places(other_s, value)[0]), 2.0, 2.0)


def _image(density: np.ndarray, colour: QColor) -> QImage:
    opacity = np.where(density > 0, 20 + 235 * density**1.5, 0).astype(np.uint32)
    pixels = np.ascontiguousarray(opacity << 24 | colour.rgb() & 0xFFFFFF)
    height, width = pixels.shape
    return QImage(pixels.data, width, height, QImage.Format.Format_ARGB32).copy()


def _ticks(low: float, high: float, most: float) -> list[float]:
    least = (high - low) / max(most, 1)
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    step = steps[steps >= least][0]
    return [float(n * step) for n in range(int(np.ceil(low / step)), int(high // step) + 1)]
