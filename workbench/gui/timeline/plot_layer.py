"""Painting one row of the canvas's layer of signals, whatever kind of plot it holds."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtGui import QPainter

from workbench.gui.plot import DerivedPlot, Plot
from workbench.gui.session import Session
from workbench.gui.timeline.axis import Axis
from workbench.gui.timeline.plots import PlotInView, paint_plots, paint_remark
from workbench.gui.timeline.rows import Row
from workbench.gui.timeline.scale import Scale
from workbench.gui.timeline.sound import paint_sound
from workbench.gui.timeline.spectrogram import paint_spectrogram
from workbench.model.clock import Clock


def clock_on_screen(session: Session, plot: Plot) -> Clock:
    """While its stream is being dragged, it is ahead of the stored one."""
    return plot.stream.clock.shifted(session.drag_s(plot.stream))


def paint_plot_row(
    painter: QPainter,
    session: Session,
    axis: Axis,
    row: Row,
    moving: bool,
    remark: Callable[[Plot], str],
) -> dict[Plot, Scale]:
    """Returns the scale of each plot that was ready to be painted."""
    zoomed, rect = session.study_layout.limits, row.rect
    if remarks := [remark(plot) for plot in row.plots if not plot.is_ready]:
        paint_remark(painter, rect, remarks[0])
    if not (plots := [plot for plot in row.plots if plot.is_ready]):
        return {}
    if (first := plots[0]).is_picture:
        clock, limits = clock_on_screen(session, first), zoomed.get(first.key)
        if isinstance(first, DerivedPlot):
            return {first: paint_spectrogram(painter, axis, rect, first, clock, limits, moving)}
        return {first: paint_sound(painter, rect, first, clock.to_stream(axis.edges()), limits)}
    ratio = painter.device().devicePixelRatioF()
    views = [PlotInView(p, axis, clock_on_screen(session, p), moving, ratio) for p in plots]
    return paint_plots(painter, axis, rect, views, zoomed, session.present_s)
