"""Painting a row of plots: their scales, gaps and curves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter

from workbench.gui.plot import Plot
from workbench.gui.timeline.axis import Axis
from workbench.gui.timeline.images import paint_indexed
from workbench.gui.timeline.scale import Scale, fitting_limits
from workbench.gui.timeline.traces import Ink, inks_of, paint_envelopes, paint_lines
from workbench.gui.widgets.theme import theme, tinted
from workbench.model.clock import Clock
from workbench.model.spans import runs_of

_MOST_SAMPLES_FOR_LINES = 2.0  # a pixel; half as many in a coarse picture
_SHORTEST_MARKED_GAP_S = 0.1
_MARGIN = 2


class PlotInView:
    """The part of a plot's samples that the view holds.

    In a `coarse` picture, dense lines become envelopes, and those ignore a fine screen.
    """

    def __init__(self, plot: Plot, axis: Axis, clock: Clock, coarse: bool, ratio: float) -> None:
        self.plot, self._axis, self._clock = plot, axis, clock
        self.edges_s = clock.to_stream(axis.edges())
        self._detail = 1.0 if coarse else ratio
        samples, columns, _ = plot.curves
        first, stop = samples.index(self.edges_s[0]), samples.index(self.edges_s[-1])
        self._rows = slice(max(first - 1, 0), stop + 1)
        # By the rate rather than by the count, so that all pieces of a row are painted alike.
        density = max(plot.stream.rate_hz * axis.pixel_s, (stop - first) / axis.width / 2)
        self._as_lines = density <= _MOST_SAMPLES_FOR_LINES / (1 + coarse)
        if self._as_lines:
            self.values = samples.values.T[columns, self._rows]
        else:
            fine = replace(axis, width=round(axis.width * self._detail))
            self.values = samples.envelope(clock.to_stream(fine.edges()), columns)

    def missing(self) -> np.ndarray:
        samples, columns, _ = self.plot.curves
        if self._as_lines and np.isfinite(self.values[0]).all():
            return samples.gaps(self.edges_s)
        envelope = samples.envelope(self.edges_s, columns) if self._as_lines else self.values
        return np.asarray(np.isnan(envelope[0]).all(0))

    def paint(self, painter: QPainter, rect: QRect, scale: Scale, inks: list[Ink]) -> None:
        y = scale.y(self.values)
        if not self._as_lines:
            paint_envelopes(painter, rect, y, inks, self._detail)
            return
        samples = self.plot.curves[0]
        times = samples.times[self._rows]
        x = np.clip(self._axis.x(self._clock.to_timeline(times)), -1e5, 1e5)
        joins = np.append(np.diff(times) <= samples.longest_step_s, False)
        paint_lines(painter, rect, x, rect.top() + y, joins, inks)


def paint_plots(
    painter: QPainter,
    axis: Axis,
    rect: QRect,
    views: Sequence[PlotInView],
    zoomed: Mapping[str, tuple[float, float]],
    held: Mapping[Plot, Scale],
    present_s: float | None,
) -> dict[Plot, Scale]:
    """Plots in one row. Those in one unit share a scale, so that they can be compared."""
    for view in views:
        if view.plot.cells:
            strip = min(max(10, rect.height() // 4), 3 * len(view.plot.cells), 48) // len(views)
            _paint_heat(painter, rect.adjusted(0, rect.height() - strip, 0, 0), view)
            rect = rect.adjusted(0, 0, 0, -strip - 1)
    scales: dict[Plot, Scale] = {}
    for view in views:
        if view.plot not in scales:
            alike = [v for v in views if v is view or v.plot.shares_scale_with(view.plot)]
            if view.plot in held:
                scale = _widened(held[view.plot], alike)
            else:
                scale = _scale_for(alike, max(1, rect.height() - 2 * _MARGIN), zoomed)
            scales |= {each.plot: scale for each in alike}
    missing = np.logical_and.reduce([view.missing() for view in views])
    if present_s is not None:  # what is yet to come is no gap
        missing &= np.linspace(axis.start_s, axis.end_s, len(missing)) < present_s
    paint_gaps(painter, axis, rect, missing)
    if (scale := scales[views[0].plot]).low < 0 < scale.high:
        y = rect.top() + round(scale.y(0))
        painter.fillRect(rect.left(), y, rect.width(), 1, tinted(theme().text, 0.15))
    for view, inks in zip(views, inks_of([view.plot for view in views]), strict=True):
        view.paint(painter, rect, scales[view.plot], inks)
    return {view.plot: scales[view.plot] for view in views}


def paint_gaps(painter: QPainter, axis: Axis, rect: QRect, missing: np.ndarray) -> None:
    for first, stop in (runs_of(missing) * axis.width // len(missing)).tolist():
        if (stop - first) * axis.pixel_s >= min(_SHORTEST_MARKED_GAP_S, axis.length_s / 2):
            box = QRect(rect.left() + first, rect.top(), stop - first, rect.height())
            painter.fillRect(box, tinted(theme().faint, 0.22))
            if box.width() > 55:
                paint_remark(painter, box, "no data")


def paint_remark(painter: QPainter, rect: QRect, text: str) -> None:
    painter.setPen(QColor(theme().faint))
    painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, text)


def _scale_for(
    views: Sequence[PlotInView], height: int, zoomed: Mapping[str, tuple[float, float]]
) -> Scale:
    first = views[0].plot
    if limits := zoomed.get(first.key):
        return Scale(*limits, _MARGIN, height, first.unit, is_zoomed=True)
    lows, highs = zip(*(fitting_limits(v.values, v.plot.typical_range) for v in views), strict=True)
    return Scale(min(lows), max(highs), _MARGIN, height, first.unit)


def _widened(scale: Scale, views: Sequence[PlotInView]) -> Scale:
    """To round limits, if a curve would leave its row."""
    slack = _MARGIN * (scale.high - scale.low) / scale.height
    for view in () if scale.is_zoomed else views:
        if (view.values < scale.low - slack).any() or (view.values > scale.high + slack).any():
            values = np.append(view.values, scale[:2])
            low, high = fitting_limits(values, view.plot.typical_range)
            scale = scale._replace(low=min(low, scale.low), high=max(high, scale.high))
    return scale


def _paint_heat(painter: QPainter, rect: QRect, view: PlotInView) -> None:
    plot = view.plot
    load = plot.samples.envelope(view.edges_s, plot.cells)[1]
    if len(load) > rect.height():  # more cells than pixel rows: the most loaded one shows
        load = np.fmax.reduceat(load, np.arange(rect.height()) * len(load) // rect.height())
    low, high = plot.samples.extremes(plot.cells)
    full = max(float(np.percentile(high - low, 80)), 1e-9)
    level = np.clip(np.nan_to_num((load - np.median(low)) / full), 0, 1) * 31
    colour = theme().side(plot.side)
    paint_indexed(painter, rect, level[::-1], [tinted(colour, i / 31).rgba() for i in range(32)])
