"""Painting signals: lines where samples can be told apart, filled envelopes where not."""

from __future__ import annotations

import math

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from workbench.gui.layout import Plot
from workbench.gui.theme import theme, tinted
from workbench.gui.timeline.axis import Axis
from workbench.gui.timeline.images import paint_indexed
from workbench.model.clock import Clock
from workbench.model.spans import runs_of
from workbench.signals.pyramid import Pyramid

_MOST_SAMPLES_FOR_LINES = 2.0  # a pixel
_SHORTEST_MARKED_GAP_S = 0.1


def trace_colours(plot: Plot) -> list[QColor]:
    """The liveliest channel has its side's colour, and the others stay in the background."""
    minor = theme().minor_traces
    others = (QColor(minor[index % len(minor)]) for index in range(len(plot.curves[1]) - 1))
    return [theme().side(plot.side), *others]


def paint_plot(
    painter: QPainter, axis: Axis, rect: QRect, plot: Plot, clock: Clock
) -> tuple[float, float]:
    """Returns the values at the bottom and the top of the plot."""
    edges_s = clock.to_stream(axis.edges())
    if plot.cells:
        strip = min(max(10, rect.height() // 4), 3 * len(plot.cells), 48)
        _paint_heat(painter, rect.adjusted(0, rect.height() - strip, 0, 0), plot, edges_s)
        rect = rect.adjusted(0, 0, 0, -strip - 1)
    samples, channels, _ = plot.curves
    envelope = samples.envelope(edges_s, channels)
    low, high = _value_range(envelope, plot.typical_range)
    top, height = rect.top() + 2, max(1, rect.height() - 4)
    scale = height / (high - low)

    _paint_gaps(painter, axis, rect, np.isnan(envelope[0]).all(axis=0))
    if low < 0 < high:
        painter.setPen(tinted(theme().text, 0.15))
        y = round(top + high * scale)
        painter.drawLine(QLineF(rect.left(), y, rect.right(), y))
    first, stop = samples.times.searchsorted(edges_s[[0, -1]])
    if stop - first > _MOST_SAMPLES_FOR_LINES * axis.width:
        paint_envelopes(painter, rect, 2 + (high - envelope) * scale, trace_colours(plot))
        return low, high
    rows = slice(max(first - 1, 0), stop + 1)
    x = np.clip(axis.x(clock.to_timeline(samples.times[rows])), -1e5, 1e5)
    ys = top + (high - samples.values[rows, channels].T) * scale
    painter.save()
    painter.setClipRect(rect)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    joins = _joins(samples, rows)
    for number, colour in reversed(list(enumerate(trace_colours(plot)))):
        _paint_line(painter, x, ys[number], joins, colour, bold=number == 0)
    painter.restore()
    return low, high


def _joins(samples: Pyramid, rows: slice) -> np.ndarray:
    return np.r_[np.diff(samples.times[rows]) <= samples.longest_step_s, False]


def _paint_line(
    painter: QPainter, x: np.ndarray, y: np.ndarray, joins: np.ndarray, colour: QColor, bold: bool
) -> None:
    known = np.isfinite(y)
    if not known.any():
        return
    joins = (joins & np.r_[known[1:], False])[known]
    x, y = x[known], np.clip(y[known], -1e4, 1e4).astype(float)
    painter.setPen(QPen(colour, 0))
    path = arrayToQPath(x, y, "all" if joins[:-1].all() else joins, finiteCheck=False)
    painter.drawPath(path)
    if bold:  # a second hairline, at a fraction of the cost of a wide pen
        painter.drawPath(path.translated(0.4, 0.4))
    # Dots show each sample when there is room, and those that a gap has left alone.
    alone = ~(joins | np.r_[False, joins[:-1]])
    dots = known[known] if len(x) < 2 or np.median(np.diff(x)) > 6 else alone
    if dots.any():
        painter.setPen(QPen(colour, 3, c=Qt.PenCapStyle.RoundCap))
        painter.drawPointsNp(x[dots], y[dots])


def paint_envelopes(painter: QPainter, rect: QRect, y: np.ndarray, colours: list[QColor]) -> None:
    bottom, top = y
    # Each column reaches to its neighbour, or a steep edge would fall apart into dots.
    top[:, 1:], bottom[:, 1:] = (
        np.where(top[:, 1:] > bottom[:, :-1], bottom[:, :-1], top[:, 1:]),
        np.where(bottom[:, 1:] < top[:, :-1], top[:, :-1], bottom[:, 1:]),
    )
    first, last = (
        np.clip(np.nan_to_num(a, nan=-1), -1, 30000).astype(np.int16) for a in (top, bottom)
    )
    rows = np.arange(rect.height(), dtype=np.int16)[:, None]
    index = np.zeros((rect.height(), y.shape[2]), np.uint8)
    # The tallest goes to the back, so that it hides none of the others.
    tall = np.median(last[0] - first[0]) > 4
    for number in range(len(colours)) if tall else reversed(range(len(colours))):
        np.copyto(index, number % 255 + 1, where=(rows >= first[number]) & (rows <= last[number]))
    paint_indexed(painter, rect, index, [0, *(colour.rgba() for colour in colours[:255])])


def _paint_heat(painter: QPainter, rect: QRect, plot: Plot, edges_s: np.ndarray) -> None:
    load = plot.samples.envelope(edges_s, plot.cells)[1]
    if len(load) > rect.height():  # more cells than pixel rows: the most loaded one shows
        load = np.fmax.reduceat(load, np.arange(rect.height()) * len(load) // rect.height())
    low, high = plot.samples.extremes(plot.cells)
    full = max(float(np.percentile(high - low, 80)), 1e-9)
    level = np.clip(np.nan_to_num((load - np.median(low)) / full), 0, 1) * 31
    colour = theme().side(plot.side)
    paint_indexed(painter, rect, level[::-1], [tinted(colour, i / 31).rgba() for i in range(32)])


def _paint_gaps(painter: QPainter, axis: Axis, rect: QRect, missing: np.ndarray) -> None:
    for first, stop in runs_of(missing).tolist():
        if (stop - first) * axis.pixel_s >= _SHORTEST_MARKED_GAP_S:
            box = QRect(rect.left() + first, rect.top(), stop - first, rect.height())
            painter.fillRect(box, tinted(theme().faint, 0.22))
            if box.width() > 55:
                painter.setPen(QColor(theme().faint))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "no data")


def _value_range(envelope: np.ndarray, typical: tuple[float, float]) -> tuple[float, float]:
    """Round limits around what is visible, but never so close that noise fills the plot."""
    known = envelope[np.isfinite(envelope)]
    low, high = (float(known.min()), float(known.max())) if len(known) else typical
    shortfall = max(0.0, (typical[1] - typical[0]) / 3 - (high - low))
    below = min(shortfall / 2, max(0.0, low - typical[0]))
    low, high = low - below, high + shortfall - below
    if high <= low:
        return low - 1, high + 1
    step = 10.0 ** math.floor(math.log10((high - low) / 8))
    step *= next(
        figure for figure in (1, 2, 5, 10) if figure * step >= (high - low) / 12 or figure == 10
    )
    return math.floor(low / step + 0.05) * step, math.ceil(high / step) * step
