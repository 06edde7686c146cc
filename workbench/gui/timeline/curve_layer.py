"""The pictures of the rows of plots, and when each is painted again."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from workbench.gui.plot import DerivedPlot, Plot
from workbench.gui.session import Session
from workbench.gui.timeline.axis import Axis
from workbench.gui.timeline.plots import PlotInView, paint_plots
from workbench.gui.timeline.rows import Row
from workbench.gui.timeline.scale import Scale
from workbench.gui.timeline.sound import paint_sound
from workbench.gui.timeline.spectrogram import paint_spectrogram
from workbench.gui.timeline.strip import Frame, Strip
from workbench.gui.timeline.texts import small_font
from workbench.model.clock import Clock

Scales = dict[Plot, Scale]
_UNFINISHED_S = 0.02  # before a growing stream's end, a spectrum still lacks samples


def clock_on_screen(session: Session, plot: Plot) -> Clock:
    """While its stream is being dragged, it is ahead of the stored one."""
    return plot.stream.clock.shifted(session.drag_s(plot.stream))


@dataclass
class _Kept:
    strip: Strip
    scales: Scales = field(default_factory=dict)  # of each plot that was ready
    shifts_s: list[float] | None = None  # of its streams, by a drag
    exact_for: Axis | None = None  # the view for which it was fitted and painted in full detail
    fitted_at_s: float = 0.0
    final_until_s: float = math.inf  # a growing stream has more to show from there on
    is_coarse: bool = False
    turn: float = 0.0  # when it was last painted anew


class CurveLayer:
    """While the view moves, a row keeps its pixels and its scale. At rest it is fitted again."""

    def __init__(self, session: Session, widget: QWidget) -> None:
        self._session, self._widget = session, widget
        self._kept: dict[int, _Kept] = {}

    def clear(self) -> None:
        self._kept.clear()

    def scales_of(self, row: Row) -> Scales:
        kept = self._kept.get(id(row.content))
        return kept.scales if kept else {}

    def draw(self, painter: QPainter, axis: Axis, row: Row) -> None:
        self._kept[id(row.content)].strip.draw(painter, axis, row.rect.top())

    def follow(self, frame: Frame, rows: Sequence[Row]) -> None:
        """Bring the rows up to a view, those first that have waited longest."""
        self._kept = {
            id(row.content): self._kept.get(id(row.content)) or _Kept(Strip(number))
            for number, row in enumerate(rows)
        }
        axis, moving, may_refit = frame.axis, frame.is_moving, True
        for row in sorted(rows, key=lambda row: self._kept[id(row.content)].turn):
            kept = self._kept[id(row.content)]
            if kept.shifts_s != self._shifts_s(row):
                self._paint_anew(kept, axis, row, coarse=moving)
            elif not kept.strip.continues_into(axis):
                is_zooming = moving and kept.strip.can_stand_in(axis, moving)
                if not frame.puts_off(kept.strip):
                    self._paint_anew(kept, axis, row, moving, kept.scales if is_zooming else None)
            elif may_refit and abs(axis.start_s - kept.fitted_at_s) > 2 * axis.length_s:
                self._paint_anew(kept, axis, row)  # a view that never rests
                may_refit = False
            elif kept.exact_for != axis:
                self._extend(kept, axis, row)

    def follow_growth(self) -> None:
        for kept in self._kept.values():
            if kept.strip.forget_from(kept.final_until_s):
                kept.exact_for = None

    def rough_rows(self, axis: Axis, rows: Sequence[Row]) -> list[Row]:
        kept = (self._kept.get(id(row.content)) for row in rows)
        return [row for row, k in zip(rows, kept, strict=True) if k and k.exact_for != axis]

    def refine(self, axis: Axis, row: Row) -> None:
        self._paint_anew(self._kept[id(row.content)], axis, row)

    def _paint_anew(
        self, kept: _Kept, axis: Axis, row: Row, coarse: bool = False, held: Scales | None = None
    ) -> None:
        def paint(painter: QPainter, own: Axis, rect: QRect) -> None:
            kept.scales = self._paint(painter, own, rect, row, coarse, held or {})

        kept.final_until_s = self._final_until_s(row)
        kept.strip.paint_anew(axis, row.rect.height(), self._widget.devicePixelRatioF(), paint)
        kept.shifts_s, kept.turn, kept.is_coarse = self._shifts_s(row), time.perf_counter(), coarse
        kept.exact_for = None if coarse or held else axis
        kept.fitted_at_s = axis.start_s

    def _extend(self, kept: _Kept, axis: Axis, row: Row) -> None:
        held = kept.scales

        def paint(painter: QPainter, own: Axis, rect: QRect) -> None:
            kept.scales = self._paint(painter, own, rect, row, kept.is_coarse, kept.scales)

        kept.final_until_s, kept.exact_for = self._final_until_s(row), None
        kept.strip.extend(axis, paint, ahead=kept.final_until_s > axis.end_s + axis.length_s)
        if kept.scales != held:  # the new strip has outgrown it
            self._paint_anew(kept, axis, row, kept.is_coarse, kept.scales)

    def _shifts_s(self, row: Row) -> list[float]:
        return [self._session.drag_s(plot.stream) for plot in row.plots]

    def _final_until_s(self, row: Row) -> float:
        growing = (plot for plot in row.plots if plot.stream.growing)
        ends = (plot.stream.clock.to_timeline(float(plot.samples.times[-1])) for plot in growing)
        return min(ends, default=math.inf) - _UNFINISHED_S

    def _paint(
        self, painter: QPainter, axis: Axis, rect: QRect, row: Row, coarse: bool, held: Scales
    ) -> Scales:
        """With the scales that are `held`, or wider ones where those would cut a curve off."""
        session, zoomed = self._session, self._session.study_layout.limits
        if not (plots := [plot for plot in row.plots if plot.is_ready]):
            return {}
        painter.setFont(small_font(self._widget))
        if (first := plots[0]).is_picture:
            clock, limits = clock_on_screen(session, first), zoomed.get(first.key)
            if isinstance(first, DerivedPlot):
                return {first: paint_spectrogram(painter, axis, rect, first, clock, limits, coarse)}
            edges_s = clock.to_stream(axis.edges())
            return {first: paint_sound(painter, rect, first, edges_s, limits, held.get(first))}
        ratio = painter.device().devicePixelRatioF()
        views = [PlotInView(p, axis, clock_on_screen(session, p), coarse, ratio) for p in plots]
        return paint_plots(painter, axis, rect, views, zoomed, held, session.present_s)
