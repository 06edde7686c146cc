"""A row's picture that outlasts a pan, so that only what comes into view is painted."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from PySide6.QtCore import QPointF, QRect, QRectF, QSize
from PySide6.QtGui import QColor, QPainter, QPixmap

from workbench.gui.timeline.axis import Axis

Paint = Callable[[QPainter, Axis, QRect], object]
_BUDGET_S = 0.005
_ZOOM_STEP, _ZOOM_STEPS = 2.1, 4.0  # the most that a strip is stretched by
_STEP = 120  # pixels; at every usual scale of a screen, that is a whole number of its own
_ROOM = 3 * _STEP  # on either side of the view
_OVERLAP = 3  # pixels that are painted beyond a piece and cut off, so that lines join up


class Frame:
    """One picture of a view. After a step of a zoom, it has time to paint only so many rows."""

    def __init__(self, axis: Axis, is_moving: bool) -> None:
        self.axis, self.is_moving = axis, is_moving
        self.is_complete = True
        self._due = time.perf_counter() + _BUDGET_S

    def puts_off(self, strip: Strip) -> bool:
        """Whether a strip has to do as it is, stretched, until a later frame."""
        is_late = time.perf_counter() > self._due and strip.can_stand_in(self.axis, self.is_moving)
        self.is_complete &= not is_late
        return is_late


class Strip:
    """It is wider than the view. The columns from `_first` up to `_stop` have been painted."""

    def __init__(self, number: int, ground: QColor | None = None) -> None:
        self._ground = ground or QColor(0, 0, 0, 0)
        # Rows paint ahead by different amounts, so that they do not all fall due in one frame.
        self._ahead = _STEP + number * 37 % _STEP
        self._picture = QPixmap()
        self._axis = Axis(0.0, 1.0, 0, 1)  # of the whole picture
        self._height = self._first = self._stop = 0

    def continues_into(self, axis: Axis) -> bool:
        return axis.has_zoom_of(self._axis) and self._overlaps(axis)

    def can_stand_in(self, axis: Axis, is_moving: bool) -> bool:
        most, stretch = _ZOOM_STEPS if is_moving else _ZOOM_STEP, self._axis.pixel_s / axis.pixel_s
        is_near = 1 / most < stretch < most and self._overlaps(axis)
        return is_near and not axis.has_zoom_of(self._axis)

    def paint_anew(self, axis: Axis, height: int, ratio: float, paint: Paint) -> None:
        """Exactly the view."""
        room_s, width = _ROOM * axis.pixel_s, axis.width + 2 * _ROOM
        if self._picture.size() != (size := QSize(width, height) * ratio):
            self._picture = QPixmap(size)  # kept otherwise, since fresh memory is slow to touch
            self._picture.fill(self._ground)
        self._picture.setDevicePixelRatio(ratio)
        self._axis, self._height = (
            Axis(axis.start_s - room_s, axis.end_s + room_s, 0, width),
            height,
        )
        self._first, self._stop = _ROOM, _ROOM + axis.width
        own = Axis(axis.start_s, axis.end_s, _ROOM, axis.width)
        self._paint(own, self._first, self._stop, paint)

    def extend(self, axis: Axis, paint: Paint, ahead: bool = True) -> None:
        """Paint what the view lacks. The strip must continue into it."""
        left = self._axis.x(axis.start_s)
        first, stop = math.floor(left + 1e-3), math.ceil(left + axis.width - 1e-3)
        if self._first <= first and stop <= self._stop:
            return
        more = self._ahead * ahead
        first = first - more if first < self._first else first
        stop = stop + more if stop > self._stop else stop
        if first < 0 or stop > self._axis.width:
            by = self._shift(round((left - _ROOM) / _STEP) * _STEP)
            first, stop = first - by, stop - by
        for piece in ((first, self._first), (self._stop, stop)):
            if piece[0] < piece[1]:
                left, right = piece[0] - _OVERLAP, piece[1] + _OVERLAP
                own = Axis(self._axis.time(left), self._axis.time(right), left, right - left)
                self._paint(own, *piece, paint)
        self._first, self._stop = min(first, self._first), max(stop, self._stop)

    def forget_from(self, time_s: float) -> bool:
        """Says whether any of that had been painted."""
        if (x := self._axis.x(time_s) - _OVERLAP) >= self._stop:
            return False
        self._stop = math.floor(x)
        return True

    def draw(self, painter: QPainter, axis: Axis, top: int, height: int = 0) -> None:
        """Repeated down to a height. After a zoom it is stretched, until it is painted anew."""
        ratio, tops = (
            self._picture.devicePixelRatio(),
            range(top, top + (height or 1), self._height),
        )
        if axis.has_zoom_of(self._axis):
            left = round(axis.x(self._axis.start_s) * ratio) / ratio
            for y in tops:  # Qt's own tiling takes thrice as long
                painter.drawPixmap(QPointF(left, y), self._picture)
            return
        first = max(self._first, self._axis.x(axis.start_s))
        stop = min(self._stop, self._axis.x(axis.end_s))
        left, right = (axis.x(self._axis.time(x)) for x in (first, stop))
        source = QRectF(first * ratio, 0, (stop - first) * ratio, self._picture.height())
        if self._ground.alpha() and right - left < axis.width - 1:
            painter.fillRect(axis.left, top, axis.width, height or self._height, self._ground)
        for y in tops:
            painter.drawPixmap(QRectF(left, y, right - left, self._height), self._picture, source)

    def _overlaps(self, axis: Axis) -> bool:
        left, right = self._axis.x(axis.start_s), self._axis.x(axis.end_s)
        return max(left, self._first) < min(right, self._stop)

    def _paint(self, axis: Axis, first: int, stop: int, paint: Paint) -> None:
        with QPainter(self._picture) as painter:
            painter.setClipRect(piece := QRect(first, 0, stop - first, self._height))
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Source)
            painter.fillRect(piece, self._ground)
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
            paint(painter, axis, QRect(axis.left, 0, axis.width, self._height))

    def _shift(self, by: int) -> int:
        old, picture = self._axis, self._picture
        picture.scroll(-round(by * picture.devicePixelRatio()), 0, picture.rect())
        self._axis = Axis(old.time(by), old.time(by + old.width), 0, old.width)
        self._first, self._stop = max(0, self._first - by), min(old.width, self._stop - by)
        return by
