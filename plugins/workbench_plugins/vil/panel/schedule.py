"""The map's colours in time: a row for each day or short recording, with its diary beneath."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPen, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QScrollBar

from workbench.plugin import Label
from workbench_plugins.vil.days import Day, moment, schedule_rows
from workbench_plugins.vil.panel.colouring import Colouring
from workbench_plugins.vil.panel.raster import image_of
from workbench_plugins.vil.panel.state import State
from workbench_plugins.vil.panel.time_axis import TimeAxis
from workbench_plugins.vil.panel.view import CLICK_PX, RIGHT, View, how_of
from workbench_plugins.vil.study import Study

_TOP, _TALLEST_PX, _WIDEST_TITLE_PX = 6, 96, 110
_ELIDE = Qt.TextElideMode.ElideMiddle  # trials often differ only in how their names end


class Schedule(View):
    def __init__(self, state: State, colouring: Colouring) -> None:
        super().__init__(state, colouring)
        self.days: list[Day] = []
        self._axis: TimeAxis | None = None
        self._drag: tuple[QPointF, QPointF] | None = None
        self.scroll_bar = QScrollBar(self)  # in rows, for when they would be too thin to name
        self.scroll_bar.hide()
        self.scroll_bar.valueChanged.connect(self.refresh)
        state.loaded.connect(self._follow_study)
        state.selected.connect(self._reveal_selection)
        state.host.on("playhead", self.update)
        state.host.on("edit", self.refresh)  # the diary may have changed

    @property
    def axis(self) -> TimeAxis:
        assert self.state.study
        if self._axis is None:
            widest = max(self.fontMetrics().horizontalAdvance(day.title) for day in self.days)
            left = min(widest, _WIDEST_TITLE_PX) + 12
            right = self.width() - 8 - self.scroll_bar.width() * bool(self.scroll_bar.maximum())
            self._axis = TimeAxis.over(self.state.study, self.days, left, right)
        return self._axis

    def bands(self, index: int) -> tuple[QRectF, QRectF]:
        """Where a day's windows are drawn, and where its diary."""
        pitch = min(self._room_px / len(self._in_sight), _TALLEST_PX)
        top = _TOP + (index - self._in_sight.start) * pitch
        height = pitch - min(8, 0.2 * pitch)
        has_diary = self.state.diary(self.days[index].recording)
        diary = min(0.4 * height, self.line + 4) if has_diary else 0
        band = QRectF(self.axis.left, top, self.axis.width, height - diary)
        return band, QRectF(band.left(), band.bottom(), band.width(), diary)

    def draw(self, painter: QPainter, study: Study) -> None:
        self._axis = None  # the width may have changed
        colours, chosen = self.colouring.colours, self.state.selection
        faded = colours.pixels(self.state.host.colours["canvas"], 0.35 if chosen.any() else 1.0)
        shades = np.append(np.where(chosen, colours.pixels(), faded), np.uint32(0))
        for index in self._in_sight:
            day, band = self.days[index], self.bands(index)[0]
            rows = day.windows_at(study, self.axis.columns_s())
            painter.drawImage(band, image_of(shades[rows][None]))
            box = QRectF(2, band.center().y() - self.line / 2, band.left() - 8, self.line)
            title = self.fontMetrics().elidedText(day.title, _ELIDE, int(box.width()))
            is_faded = chosen.any() and not chosen[day.rows].any()
            self.write(painter, box, title, RIGHT, "faint" if is_faded else "text")
            self._mark_selection(painter, study, day, band)
            for entry, box in self._entries(index):
                painter.fillRect(box.adjusted(0.5, 1.5, -0.5, 0), self.colour("grid"))
                if box.height() >= self.line and box.width() > 24:
                    self.write(painter, box.adjusted(3, 1, -1, 0), entry.label, colour="text")
        self.axis.draw(self, painter)

    def draw_over(self, painter: QPainter, study: Study) -> None:
        host = self.state.host
        row = study.row_at(host.recording or "", host.playhead_s)
        for index in self._in_sight:
            day = self.days[index]
            if row is not None and day.rows.start <= row < day.rows.stop:
                band, x = self.bands(index)[0], self.axis.x(host.playhead_s - day.zero_s)
                painter.setPen(QPen(self.colour("playhead"), 2))
                painter.drawLine(QLineF(x, band.top() - 2, x, band.bottom() + 2))
        if self._drag:
            painter.setPen(self.colour("accent"))
            painter.setBrush(self.colour("accent", 0.2))
            painter.drawRect(QRectF(*self._drag).normalized())

    def tip(self, at: QPointF, study: Study) -> str:
        if found := self._entry_at(at):
            return f"Diary: {found[1].label}\nClick to select it, or double-click for all like it"
        for day in self._days_between(at.y(), at.y()):
            time_s = day.zero_s + self.axis.seconds(at.x())
            data = study.datas[study.names.index(day.recording)]
            return f"{data.name}, {moment(data, time_s)}\nDrag to select, or click to go there"
        return ""

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bar()

    def wheelEvent(self, event: QWheelEvent) -> None:
        QApplication.sendEvent(self.scroll_bar, event)
        event.accept()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._drag = event.position(), event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag = self._drag[0], event.position()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag, study, state = self._drag, None, self.state.study, self.state
        self.update()
        if drag is None or study is None:
            return
        box = QRectF(drag[0], event.position()).normalized()
        days = self._days_between(box.top(), box.bottom())
        span_s = np.array([self.axis.seconds(x) for x in (box.left(), box.right())])
        if box.width() > CLICK_PX and days:
            rows = [study.between(day.recording, *(day.zero_s + span_s)) for day in days]
            state.pick(np.concatenate(rows), how_of(event))
        elif found := self._entry_at(event.position()):
            recording, entry = found
            rows = [study.between(recording, entry.start_s, entry.end_s)]
            state.pick(rows[0], how_of(event), entry.label)
        elif days:
            with state.host.guarded():
                state.host.go_to(days[0].recording, days[0].zero_s + span_s[0])

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (study := self.state.study) and (found := self._entry_at(event.position())):
            rows = [
                study.between(name, entry.start_s, entry.end_s)
                for name in study.names
                for entry in self.state.diary(name)
                if entry.label == found[1].label
            ]
            self.state.pick(np.concatenate(rows), how_of(event), found[1].label)

    @property
    def _room_px(self) -> int:
        return self.height() - _TOP - self.line - 2

    @property
    def _in_sight(self) -> range:
        first = self.scroll_bar.value()
        return range(first, min(first + self.scroll_bar.pageStep(), len(self.days)))

    def _fit_scroll_bar(self) -> None:
        bar, fitting = self.scroll_bar, max(1, self._room_px // self.line)
        bar.setPageStep(fitting)
        bar.setRange(0, max(0, len(self.days) - fitting))
        bar.setVisible(bool(bar.maximum()))
        width = bar.sizeHint().width()
        bar.setGeometry(self.width() - width, 0, width, self.height())
        self._axis = None

    def _reveal_selection(self) -> None:
        chosen = self.state.selection
        rows = [index for index, day in enumerate(self.days) if chosen[day.rows].any()]
        if rows and not any(index in self._in_sight for index in rows):
            self.scroll_bar.setValue(rows[0])

    def _mark_selection(self, painter: QPainter, study: Study, day: Day, band: QRectF) -> None:
        """By window rather than by pixel, so that a lone window is not missed."""
        seconds = study.windows.own_starts_s[day.rows][self.state.selection[day.rows]] - day.zero_s
        edges_s = np.linspace(self.axis.first_s, self.axis.last_s, self.axis.width + 1)
        rows = day.windows_at(study, self.axis.columns_s())
        begins_here = np.histogram(seconds, edges_s)[0] > 0
        marked = begins_here | (self.state.selection[rows] & (rows >= 0))
        strip = QRectF(band.left(), band.top(), band.width(), min(4, band.height() / 2))
        painter.drawImage(strip, image_of(marked[None] * np.uint32(self.colour("text").rgb())))

    def _entries(self, index: int) -> list[tuple[Label, QRectF]]:
        day, band, found = self.days[index], self.bands(index)[1], []
        for entry in self.state.diary(day.recording):
            left, right = (self.axis.x(t - day.zero_s) for t in (entry.start_s, entry.end_s))
            box = QRectF(left, band.top(), max(right - left, 3), band.height()).intersected(band)
            if not box.isEmpty():
                found.append((entry, box))
        return found

    def _entry_at(self, at: QPointF) -> tuple[str, Label] | None:
        for index in self._in_sight:
            if self.bands(index)[1].contains(at):
                hits = (entry for entry, box in self._entries(index) if box.contains(at))
                return next(((self.days[index].recording, entry) for entry in hits), None)
        return None

    def _days_between(self, top: float, bottom: float) -> list[Day]:
        bands = ((self.days[index], *self.bands(index)) for index in self._in_sight)
        return [day for day, a, b in bands if a.top() - 1 <= bottom and top <= b.bottom() + 1]

    def _follow_study(self) -> None:
        self.days = schedule_rows(self.state.study) if self.state.study else []
        self._fit_scroll_bar()
