"""Painting curves: lines where samples can be told apart, filled envelopes where not."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF
from shiboken6 import Shiboken

from workbench.gui.plot import DerivedPlot, Plot, Trace
from workbench.gui.timeline.images import paint_indexed
from workbench.gui.widgets.theme import theme, tinted
from workbench.model.spans import runs_of

_PALE = 0.3
_DASHES = ((), (5, 3), (1.5, 2.5), (8, 3, 1.5, 3))  # pixels drawn and left out


class Ink(NamedTuple):
    colour: QColor
    repeat: int = 0  # how many curves before it in its row have that colour
    is_pale: bool = False

    @property
    def pen(self) -> QPen:
        pen = QPen(tinted(self.colour, _PALE) if self.is_pale else self.colour, 0)
        if dashes := _DASHES[self.repeat % len(_DASHES)]:
            pen.setDashPattern(list(dashes))
        return pen

    @property
    def fill(self) -> QColor:
        """An envelope cannot be dashed, so it lets the others show through."""
        return tinted(self.colour, _PALE if self.is_pale else 0.55 if self.repeat else 1.0)


def inks_of(plots: Sequence[Plot]) -> list[list[Ink]]:
    """For each curve of a row's plots.

    An axis keeps its colour, so its second curve is dashed. Under its filtered self, it is pale.
    """
    filtered = {p.base.key for p in plots if isinstance(p, DerivedPlot) and p.is_only_filtered}
    uses: Counter[int] = Counter()

    def ink(plot: Plot, trace: Trace) -> Ink:
        colour = theme().trace(trace.axis, trace.place, plot.side)
        if plot.key in filtered:
            return Ink(colour, is_pale=True)
        uses[colour.rgb()] += 1
        return Ink(colour, uses[colour.rgb()] - 1)

    return [[ink(plot, trace) for trace in plot.traces] for plot in plots]


def paint_lines(
    painter: QPainter,
    rect: QRect,
    x: np.ndarray,
    ys: np.ndarray,
    joins: np.ndarray,
    inks: list[Ink],
) -> None:
    """The first is bold, and lies on top."""
    painter.save()
    painter.setClipRect(rect, Qt.ClipOperation.IntersectClip)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    known, ys = np.isfinite(ys), np.clip(ys, -1e4, 1e4).astype(float)
    for number, ink in reversed(list(enumerate(inks))):
        if (own := known[number]).all():
            _paint_line(painter, x, ys[number], joins, ink, bold=number == 0)
        elif own.any():
            own_joins = (joins & np.append(own[1:], False))[own]
            _paint_line(painter, x[own], ys[number, own], own_joins, ink, bold=number == 0)
    painter.restore()


def _paint_line(
    painter: QPainter, x: np.ndarray, y: np.ndarray, joins: np.ndarray, ink: Ink, bold: bool
) -> None:
    painter.setPen(ink.pen)
    path = _path_through(x, y, joins)
    painter.drawPath(path)
    if bold:  # a second hairline, at a fraction of the cost of a wide pen
        painter.drawPath(path.translated(0.4, 0.4))
    # Dots show each sample when there is room, and those that a gap has left alone.
    if len(x) < 2 or 2 * np.count_nonzero(x[1:] - x[:-1] > 6) >= len(x):
        dots: Any = np.ones(len(x), bool)
    else:
        dots = ~(joins | np.append(False, joins[:-1]))
    if dots.any():
        painter.setPen(QPen(ink.pen.color(), 3, c=Qt.PenCapStyle.RoundCap))
        painter.drawPointsNp(x[dots], y[dots])


def _path_through(x: np.ndarray, y: np.ndarray, joins: np.ndarray) -> QPainterPath:
    """A point that `joins` is linked to the next."""
    path, points = QPainterPath(), np.column_stack([x, y])
    for first, last in runs_of(joins[:-1]).tolist():
        run, polygon = points[first : last + 1], QPolygonF()
        polygon.resize(len(run))
        # Written straight into Qt's memory: a QPointF for each would take 100 times as long.
        memory = cast(Any, Shiboken.VoidPtr)(polygon.data(), run.nbytes, True)
        np.frombuffer(memory, float)[:] = run.ravel()
        path.addPolygon(polygon)
    return path


def paint_envelopes(
    painter: QPainter, rect: QRect, y: np.ndarray, inks: list[Ink], detail: float = 1.0
) -> None:
    bottom, top = y = y * detail
    bottom += detail - 1  # so that a level line keeps its weight
    # Each column reaches to its neighbour, or a steep edge would fall apart into dots.
    top[:, 1:], bottom[:, 1:] = (
        np.where(top[:, 1:] > bottom[:, :-1], bottom[:, :-1], top[:, 1:]),
        np.where(bottom[:, 1:] < top[:, :-1], top[:, :-1], bottom[:, 1:]),
    )
    last, first = np.minimum(np.fmax(y, -1), 30000).astype(np.int16)  # NaN goes out of sight
    # The tallest goes to the back, so that it hides none of the others.
    tall = 2 * np.count_nonzero(last[0] - first[0] > 4) > y.shape[2]
    order = list(range(min(len(inks), 255)))[:: 1 if tall else -1]
    rows = np.arange(round(rect.height() * detail), dtype=np.int16)[:, None]
    index = np.zeros((len(rows), y.shape[2]), np.uint8)
    for depth, number in enumerate(order, 1):
        inside = (rows >= first[number]) & (rows <= last[number])
        np.maximum(index, inside.view(np.uint8) * np.uint8(depth), out=index)
    paint_indexed(painter, rect, index, [0, *(inks[number].fill.rgba() for number in order)])
