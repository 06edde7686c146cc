"""A hairline at the pointer, and the value of each channel there."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QMouseEvent, QPainter

from workbench.gui.plot import Plot
from workbench.gui.timeline.axis import GUTTER
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.curve_layer import clock_on_screen
from workbench.gui.timeline.rows import RULER_HEIGHT, Row
from workbench.gui.timeline.scale import Scale
from workbench.gui.timeline.texts import TextPictures, small_font
from workbench.gui.timeline.traces import Ink, inks_of
from workbench.gui.widgets.theme import theme, tinted
from workbench.gui.widgets.timecode import timecode
from workbench.model.sound import LEVEL

_LINE, _PADDING, _SPACE = 15, 4, 7
_CLEARANCE = 30  # between the figures and the pointer


class Reading(NamedTuple):
    text: str
    colour: str
    y: float | None = None  # where its curve is, below the top of the row


class Readout(QObject):
    """The figures keep to a corner, clear of the place that is being aimed at."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas, self._viewport = canvas, canvas.viewport()
        self._pointer: QPoint | None = None
        self._pictures = TextPictures(canvas)
        self._viewport.installEventFilter(self)
        canvas.overlays.append(self._paint)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            at = event.position().toPoint()
            on_plot = any(
                r.plots and r.rect.adjusted(0, 0, 0, 1).contains(at) for r in self._canvas.rows
            )
            self._point_at(
                at if on_plot and at.y() >= RULER_HEIGHT and not event.buttons() else None
            )
        elif event.type() == QEvent.Type.Leave:
            self._point_at(None)
        return False

    def readings(self, row: Row) -> list[list[Reading]]:
        """A line for each plot of a row that has something to say."""
        if self._pointer is None:
            return []
        scales, lines = self._canvas.scales_of(row), []
        time_s = self._canvas.axis.time(self._pointer.x())
        for (plot, scale), inks in zip(scales.items(), inks_of(list(scales)), strict=True):
            sample = plot.curves[0].nearest(
                clock_on_screen(self._canvas.session, plot).to_stream(time_s)
            )
            if sample is None:
                lines.append([Reading("no data", theme().faint)])
            elif plot.is_picture:
                lines.append(
                    list(_of_picture(plot, scale, sample, self._pointer.y() - row.rect.top()))
                )
            else:
                lines.append(list(_of_curves(plot, scale, sample, inks)))
        return [line for line in lines if line]

    def _point_at(self, pointer: QPoint | None) -> None:
        if pointer != self._pointer:
            self._pointer = pointer
            self._viewport.update()

    def _paint(self, painter: QPainter) -> None:
        canvas = self._canvas
        will_rest = canvas.is_moving and canvas.session.present_s is None
        if self._pointer is None or will_rest or canvas.gesture:
            return
        x, height = self._pointer.x(), self._viewport.height()
        painter.fillRect(x, RULER_HEIGHT - 6, 1, height, tinted(theme().text, 0.3))
        digits = min(max(0, math.ceil(-math.log10(canvas.axis.pixel_s))), 3)
        time = [Reading(timecode(canvas.axis.time(x), digits), theme().text)]
        width = self._width(time)
        self._write(painter, min(x + 2, self._viewport.width() - width), 2, time, theme().grid)
        painter.setClipRect(self._viewport.rect().adjusted(GUTTER, RULER_HEIGHT, 0, 0))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(theme().canvas))
        for row in canvas.visible_rows():
            for number, line in enumerate(self.readings(row)):
                for reading in line:
                    if reading.y is not None and 0 <= reading.y <= row.rect.height():
                        painter.setBrush(QColor(reading.colour))
                        painter.drawEllipse(QPointF(x + 0.5, row.rect.top() + reading.y), 3, 3)
                width, left = self._width(line), GUTTER + 2
                if x < left + width + _CLEARANCE:
                    left = min(x + _CLEARANCE, max(left, row.rect.right() - width))
                top = max(row.rect.top(), RULER_HEIGHT) + 1 + number * _LINE
                if top + _LINE <= row.rect.bottom():
                    self._write(painter, left, top, line, theme().canvas)

    def _width(self, line: list[Reading]) -> int:
        metrics = QFontMetrics(small_font(self._canvas))
        return sum(metrics.horizontalAdvance(r.text) + _SPACE for r in line) - _SPACE + 2 * _PADDING

    def _write(self, painter: QPainter, x: int, y: int, line: list[Reading], ground: str) -> None:
        says, size = tuple(reading[:2] for reading in line), QSize(self._width(line), _LINE)
        paint = partial(_paint_line, line=line)
        painter.drawPixmap(x, y, self._pictures.get(says, size, paint, QColor(ground)))


def _of_curves(plot: Plot, scale: Scale, sample: int, inks: list[Ink]) -> Iterator[Reading]:
    samples, columns, _ = plot.curves
    curves = zip(plot.traces, inks, samples.values[sample, columns].tolist(), strict=True)
    for trace, ink, value in sorted(curves, key=lambda curve: curve[0].place or 0):
        figure, y = (scale.reading(value), scale.y(value)) if math.isfinite(value) else ("–", None)
        colon = ":" * trace.name[-1:].isdigit()  # or the name would read as part of the value
        yield Reading(f"{trace.name}{colon} {figure}".strip(), ink.colour.name(), y)
    if plot.unit:
        yield Reading(plot.unit, theme().faint)


def _of_picture(plot: Plot, scale: Scale, sample: int, y: int) -> Iterator[Reading]:
    if plot.is_sound:
        level = f"{plot.samples.values[sample, LEVEL]:.0f} dB"
        yield Reading(level.replace("-", "−"), theme().text)
    if scale.top <= y <= scale.top + scale.height:
        hertz = scale.value(y)
        yield Reading(f"{hertz:.0f} Hz" if hertz >= 100 else f"{hertz:.3g} Hz", theme().text)


def _paint_line(painter: QPainter, line: list[Reading]) -> None:
    box = QRectF(_PADDING, 0, 10_000, _LINE)
    for reading in line:
        painter.setPen(QColor(reading.colour))
        painter.drawText(
            box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, reading.text
        )
        box.translate(painter.fontMetrics().horizontalAdvance(reading.text) + _SPACE, 0)
