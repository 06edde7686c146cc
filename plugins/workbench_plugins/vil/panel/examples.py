"""The raw signals and video frames behind the selected windows, a few at a time."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPen, QResizeEvent, QWheelEvent

from workbench.plugin import Signal, runs_of
from workbench.signals.axes import AXES, axes_of
from workbench_plugins.shared.windows.sensors import Sensor, sensors_of
from workbench_plugins.vil.days import moment
from workbench_plugins.vil.panel.colouring import Colouring
from workbench_plugins.vil.panel.pager import Pager
from workbench_plugins.vil.panel.raster import polygon
from workbench_plugins.vil.panel.state import State
from workbench_plugins.vil.panel.view import CENTRE, LEFT, RIGHT, View
from workbench_plugins.vil.study import Study

_GAP_PX, _LEAST_ROW_PX, _MOST_SAMPLES, _NOTCH = 6, 52, 600, 120
_FIRST_STEPS = (
    "Each point is a short stretch of signal. Similar ones lie close together.\n\n"
    "1.  Draw a loop around a group. Its signals appear here.\n\n"
    "2.  Type its name and press Enter. From two names on, the rest is predicted.\n\n"
    "3.  When the colours look right, send them to the timeline."
)


class Examples(View):
    def __init__(self, state: State, colouring: Colouring) -> None:
        super().__init__(state, colouring)
        self.rows: list[int] = []
        self.frames: list[QImage | None] = []
        self.pager = Pager(self)
        self.pager.turned.connect(self._show_page)
        self._wheeled = 0
        state.selected.connect(self._choose)
        state.loaded.connect(self._choose)

    def draw(self, painter: QPainter, study: Study) -> None:
        if not self.rows:
            self.explain(painter, _FIRST_STEPS, LEFT)
            return
        datas = [study.datas[study.windows.recording[row]] for row in self.rows]
        top = self.pager.height() + 2.0
        title_lines = 2 if len(study.datas) > 1 else 1
        for column, (row, data) in enumerate(zip(self.rows, datas, strict=True)):
            when = moment(data, study.windows.starts_s[row])
            name = self.fontMetrics().elidedText(
                data.name, Qt.TextElideMode.ElideMiddle, int(self._cell(column, 0, 0).width())
            )
            for line, text in enumerate([name, when][-title_lines:]):
                box = self._cell(column, top + line * self.line, self.line)
                self.write(painter, box, text, CENTRE, "text")
        top += title_lines * self.line + 2
        if any(self.frames):
            top += self._draw_frames(painter, top) + 2
        each = [{s.name: s for s in sensors_of(data, study.settings.channels)} for data in datas]
        names = sorted(each[0], key=lambda name: -len(each[0][name].columns))
        names = names[: max(1, int(self.height() - top) // _LEAST_ROW_PX)]
        height = (self.height() - top - 2) / max(len(names), 1)
        for index, name in enumerate(names):
            sensors = [own[name] for own in each]
            self._draw_sensor(painter, study, sensors, top + index * height, height)

    def tip(self, at: QPointF, study: Study) -> str:
        return "Click to go there, or double-click to play it" if self.rows else ""

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.pager.resize(self.width(), self.pager.sizeHint().height())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheeled -= event.angleDelta().y()  # a touchpad sends parts of a notch
        if notches := int(self._wheeled / _NOTCH):
            self._wheeled -= notches * _NOTCH
            self.pager.turn(notches)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if place := self._place(event):
            with self.state.host.guarded():
                self.state.host.go_to(*place)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if place := self._place(event):
            with self.state.host.guarded():
                self.state.host.play(*place)

    def _place(self, event: QMouseEvent) -> tuple[str, float, float] | None:
        if not (self.rows and (study := self.state.study)):
            return None
        if event.position().y() < self.pager.height():
            return None
        row = self.rows[int(event.position().x() * len(self.rows) / (self.width() + 1))]
        start_s, end_s = study.windows.starts_s[row], study.windows.ends_s[row]
        return study.place(row)[0], float(start_s), float(end_s)

    def _cell(self, column: int, top: float, height: float) -> QRectF:
        width = (self.width() - _GAP_PX) / len(self.rows)
        return QRectF(_GAP_PX + column * width, top, width - _GAP_PX, height)

    def _draw_frames(self, painter: QPainter, top: float) -> float:
        height = 0.3 * self.height()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for column, frame in enumerate(self.frames):
            if frame:
                cell = self._cell(column, top, height)
                fitting = Qt.AspectRatioMode.KeepAspectRatio
                box = QRectF(QPointF(), frame.size().toSizeF().scaled(cell.size(), fitting))
                box.moveCenter(cell.center())
                painter.drawImage(box, frame)
        return height

    def _draw_sensor(
        self, painter: QPainter, study: Study, sensors: list[Sensor], top: float, height: float
    ) -> None:
        """On one scale, so that the examples can be compared."""
        spans = np.c_[study.windows.starts_s[self.rows], study.windows.ends_s[self.rows]]
        signals = [sensor.between(*span) for sensor, span in zip(sensors, spans, strict=True)]
        values = np.concatenate([signal.values.ravel() for signal in signals])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        channel, stream = sensors[0].channel, sensors[0].signal.name
        is_shared = all(sensor.signal.name == stream for sensor in sensors)
        name = stream if stream and is_shared and len(sensors[0].columns) > 1 else sensors[0].name
        title = f"{name}, {low:.3g} to {high:.3g} {channel.unit}"
        box = QRectF(_GAP_PX, top, self.width() - 2 * _GAP_PX, self.line)
        if len(sensors[0].columns) == len(AXES):
            for axis in reversed(AXES):
                painter.setPen(self.colour(axis))
                painter.drawText(box, RIGHT, axis)
                box.setRight(box.right() - self.line)
        self.write(painter, box, title)
        for column, (signal, span) in enumerate(zip(signals, spans, strict=True)):
            cell = self._cell(column, top + self.line, height - self.line - 2)
            painter.setPen(self.colour("grid"))
            painter.drawRect(cell)
            axes = axes_of([channel.name for channel in signal.channels])
            colours = [self.colour(axis or "text") for axis in axes]
            _draw_traces(painter, cell.adjusted(0, 2, 0, -2), signal, span, (low, high), colours)

    def _choose(self) -> None:
        self.pager.show_selection(self.state.study, np.flatnonzero(self.state.selection))

    def _show_page(self) -> None:
        self.rows, self.frames = self.pager.rows, []
        self.refresh()
        if study := self.state.study:
            moments = [
                (study.place(row)[0], float(study.windows.centres_s[row])) for row in self.rows
            ]
            self.state.host.frames(moments, self._show_frames)

    def _show_frames(self, pictures: list[np.ndarray | None]) -> None:
        self.frames = [None if picture is None else _image(picture) for picture in pictures]
        if any(self.frames):
            self.refresh()


def _draw_traces(
    painter: QPainter,
    box: QRectF,
    signal: Signal,
    span: np.ndarray,
    limits: tuple[float, float],
    colours: list[QColor],
) -> None:
    times, values, (low, high) = signal.times, signal.values, limits
    if len(times) > _MOST_SAMPLES:  # keep the extremes, which thinning would miss
        firsts = np.linspace(0, len(times), _MOST_SAMPLES // 2, endpoint=False).astype(int)
        extremes = np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)
        times, values = times[firsts].repeat(2), np.stack(extremes, 1).reshape(-1, values.shape[1])
    x = box.left() + (times - span[0]) / (span[1] - span[0]) * box.width()
    for trace, colour in zip(values.T, colours, strict=True):
        y = box.bottom() - (trace - low) / (high - low or 1) * box.height()
        painter.setPen(QPen(colour, 1))
        for first, stop in runs_of(np.isfinite(y)):
            painter.drawPolyline(polygon(np.c_[x, y][first:stop]))


def _image(picture: np.ndarray) -> QImage:
    (height, width, _), raw = picture.shape, np.ascontiguousarray(picture)
    return QImage(raw.data, width, height, 3 * width, QImage.Format.Format_RGB888).copy()
