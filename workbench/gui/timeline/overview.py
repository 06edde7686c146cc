"""The whole recording in one strip: its signal, labels and doubts, and where the view is."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap, QPolygonF
from PySide6.QtWidgets import QWidget

from workbench.gui.plot import DerivedPlot, Plot
from workbench.gui.session import FIRST_VIEW_S, Session
from workbench.gui.timeline.axis import GUTTER, Axis
from workbench.gui.timeline.lanes import paint_fills, paint_highlights
from workbench.gui.timeline.scale import Scale, fitting_limits
from workbench.gui.timeline.texts import small_font
from workbench.gui.timeline.traces import inks_of, paint_envelopes
from workbench.gui.widgets.theme import theme, tinted
from workbench.gui.widgets.timecode import duration
from workbench.model import gait
from workbench.model.stops import Queue

_MOST_STRIPS = 3
_TOP, _SIGNAL_HEIGHT, _STRIPS_HEIGHT = 7, 24, 15
_GROWS_BY = 1.5  # while recording, so that the picture holds still in between
_DOUBT = 4  # half a triangle's width


class Overview(QWidget):
    def __init__(self, session: Session, queue: Callable[[], Queue]) -> None:
        super().__init__()
        self._session, self._queue = session, queue
        self.doubts_s = np.empty(0)
        self._picture, self._signal = QPixmap(), QPixmap()
        self._signal_key: tuple[object, ...] = ()
        self._key: tuple[object, ...] = ()
        self._grab_s = 0.0
        self._doubts_are_due = False
        self._growth_soon = QTimer(self, singleShot=True, interval=500)
        self._growth_soon.timeout.connect(self._show_growth)
        self.setFixedHeight(_TOP + _SIGNAL_HEIGHT + _STRIPS_HEIGHT + 3)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(
            "The whole recording, with its first signal. Hatched time still waits for review,\n"
            "and triangles mark the doubts."
        )
        session.catch_up.after(self._redraw, session.sheet_changed)
        session.layout_changed.connect(self._redraw)
        session.recording_opening.connect(self._forget_doubts)
        session.grew.connect(self._follow_growth)
        session.view_changed.connect(self.update)
        session.highlights_changed.connect(self.update)
        session.playhead_changed.connect(self.update)

    @property
    def settled(self) -> bool:
        return not any(map(self._session.catch_up.is_due, (self._redraw, self._fetch_doubts)))

    @property
    def axis(self) -> Axis:
        start_s, end_s = self._session.extent
        if self._session.present_s is not None:
            steps = math.ceil(math.log((end_s - start_s) / FIRST_VIEW_S, _GROWS_BY))
            end_s = start_s + FIRST_VIEW_S * _GROWS_BY**steps
        return Axis(start_s, end_s, GUTTER, max(1, self.width() - GUTTER))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        time_s, (start_s, end_s) = self.axis.time(event.position().x()), self._session.view
        self._grab_s = time_s - start_s if start_s <= time_s <= end_s else (end_s - start_s) / 2
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        session, time_s = self._session, self.axis.time(event.position().x())
        session.pan(time_s - self._grab_s - session.view[0])
        if not session.view[0] <= session.playhead_s <= session.view[1]:
            session.seek(time_s)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._session.recording is None:
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), QColor(theme().window))
            return
        if self._doubts_are_due:
            self._doubts_are_due = False
            self._session.catch_up.soon(self._fetch_doubts)
        key = self.axis, theme(), self.devicePixelRatioF()
        if key != self._key:
            self._key, self._picture = key, self._paint_picture(key)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            top = QRect(GUTTER, 0, self.axis.width, 5)
            paint_highlights(painter, self.axis, top, self._session.highlighted, 1.0)
            left, right = map(self.axis.x, self._session.view)
            painter.setPen(QPen(QColor(theme().accent), 2))
            painter.setBrush(tinted(theme().accent, 0.12))
            painter.drawRect(
                QRectF(left, _TOP - 1, max(2, right - left - 1), self.height() - _TOP - 1)
            )
            x = round(self.axis.x(self._session.playhead_s))
            painter.fillRect(x, 2, 1, self.height() - 2, QColor(theme().playhead))

    def _redraw(self) -> None:
        self._key = ()
        self._doubts_are_due = True
        self.update()

    def _follow_growth(self) -> None:
        if not self._growth_soon.isActive():
            self._growth_soon.start()

    def _show_growth(self) -> None:
        self._key = self._signal_key = ()
        self.update()

    def _forget_doubts(self) -> None:
        self.doubts_s = np.empty(0)

    def _fetch_doubts(self) -> None:
        if not np.array_equal(times := self._queue().times, self.doubts_s):
            self.doubts_s, self._key = times, ()
            self.update()

    def _paint_picture(self, key: tuple[object, ...]) -> QPixmap:
        raw = (plot for plot in self._session.layout.plots if not isinstance(plot, DerivedPlot))
        plot = next(raw, None)
        if (*key, plot) != self._signal_key:  # an edit leaves the signal as it is
            self._signal_key, self._signal = (*key, plot), self._paint_signal(plot)
        picture, sheet, axis = self._signal.copy(), self._session.sheet, self.axis
        groups: dict[str, str] = {}
        for name in self._session.layout.tiers:
            if len(sheet.labels[name]) or len(sheet.pending[name]):
                groups.setdefault(gait.group_of(name), name)
        tiers = list(groups.values())[:_MOST_STRIPS]
        with QPainter(picture) as painter:
            for index, name in enumerate(tiers):
                height = _STRIPS_HEIGHT // len(tiers)
                top = _TOP + _SIGNAL_HEIGHT + 1 + index * height
                if tier := sheet.scheme.find(name):
                    paint_fills(
                        painter, axis, QRect(GUTTER, top, axis.width, height - 1), sheet, tier
                    )
            self._paint_doubts(painter)
        return picture

    def _paint_signal(self, plot: Plot | None) -> QPixmap:
        ratio, axis = self.devicePixelRatioF(), self.axis
        picture = QPixmap(self.size() * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(QColor(theme().window))
        area = QRect(GUTTER, _TOP, axis.width, _SIGNAL_HEIGHT + _STRIPS_HEIGHT)
        with QPainter(picture) as painter:
            painter.setFont(small_font(self))
            painter.setPen(QColor(theme().faint))
            caption = f"All {duration((self._session.present_s or axis.end_s) - axis.start_s)}"
            painter.drawText(area.translated(9 - GUTTER, 0), Qt.AlignmentFlag.AlignVCenter, caption)
            painter.fillRect(area, QColor(theme().canvas))
            if plot:
                samples, columns, _ = plot.curves
                edges = replace(axis, width=round(axis.width * ratio)).edges()
                values = samples.envelope(plot.stream.clock.to_stream(edges), columns)
                # Not the extremes, or one knock on the sensor would flatten all the rest.
                usual = fitting_limits(np.array(plot.typical_range), plot.typical_range)
                y = Scale(*usual, 1, _SIGNAL_HEIGHT - 2).y(values.clip(*usual))
                area.setHeight(_SIGNAL_HEIGHT)
                painter.setOpacity(0.75)
                paint_envelopes(painter, area, y, inks_of([plot])[0], ratio)
        return picture

    def _paint_doubts(self, painter: QPainter) -> None:
        """One stands for all that it would cover, so a day's cost no more than a minute's."""
        columns = np.sort(self.axis.x(self.doubts_s).round())
        firsts = np.flatnonzero(np.diff(columns // _DOUBT, prepend=np.nan))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme().doubt))
        triangle = QPolygonF([QPointF(-_DOUBT, 0), QPointF(_DOUBT, 0), QPointF(0, _TOP)])
        for x in columns[firsts].tolist():
            painter.drawPolygon(triangle.translated(x + 0.5, 0))
