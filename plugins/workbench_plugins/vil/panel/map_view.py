"""The map itself, with its lasso."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPen, QPolygonF, QWheelEvent

from workbench_plugins.vil.days import moment
from workbench_plugins.vil.neighbours import sample
from workbench_plugins.vil.panel.colouring import Colouring
from workbench_plugins.vil.panel.raster import Dots, lassoed
from workbench_plugins.vil.panel.state import How, State
from workbench_plugins.vil.panel.view import CENTRE, CLICK_PX, View, how_of
from workbench_plugins.vil.study import Study

_MARGIN_PX, _REACH_PX = 12, 8
_DEEPEST_ZOOM = 200.0
_MOST_CROSSES = 300


class MapView(View):
    def __init__(self, state: State, colouring: Colouring) -> None:
        super().__init__(state, colouring)
        self._unit = np.empty((0, 2))  # the points, from 0 to 1
        self._zoom, self._corner = 1.0, np.zeros(2)
        self._loop: list[QPointF] = []
        self._grip: QPointF | None = None
        self.setMinimumSize(200, 140)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setAccessibleName("Map of windows")
        state.loaded.connect(self._follow_points)
        state.layout.moved.connect(self._follow_points)
        state.pointed.connect(self.update)
        state.host.on("playhead", self.update)

    def places(self, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Where windows are drawn, in pixels."""
        axes = zip(self._unit[rows].T, self._corner, self._zoom * self._room(), strict=True)
        # An axis at a time, since NumPy is slow along rows of two.
        return np.array([_MARGIN_PX + (unit - low) * room for unit, low, room in axes]).T

    def draw_without_study(self, painter: QPainter) -> None:
        self.explain(painter, self.state.problem or "Describing the signals…")

    def draw(self, painter: QPainter, study: Study) -> None:
        if not len(self._unit):
            return
        state, colours, places = self.state, self.colouring.colours, self.places()
        theme, chosen = self.colouring.theme, np.flatnonzero(state.selection)
        room_each = np.sqrt(self._room().prod() / len(places))
        radius = float(np.clip(0.4 * self._zoom * room_each, 0.8, 4))
        dots, strength = Dots(self.size()), 0.45 if len(chosen) else 1.0
        shades = colours.pixels(theme["canvas"], strength)
        # Labelled windows stand out from predicted ones, unless there are too many to stand out.
        is_named = (state.verdict.named >= 0) & (self.colouring.mode in ("prediction", "label"))
        others, named = np.flatnonzero(~is_named), np.flatnonzero(is_named)
        dots.add(places.T.take(others, axis=1).T, shades[others], radius)
        if len(named) < 0.3 * len(places) and not len(chosen):
            dots.add(places[named], colours.pixels(theme["text"], 0.5)[named], radius + 1.1)
        dots.add(places[named], shades[named], radius)
        dots.add(places[chosen], self.colour("text").rgb(), radius + 1.3)
        dots.add(places[chosen], colours.pixels()[chosen], radius + 0.2)
        dots.paint(painter)
        doubted = state.verdict.suspects
        painter.setPen(QPen(self.colour("text"), 1.2))
        for x, y in places[doubted[sample(len(doubted), _MOST_CROSSES)]].tolist():
            painter.drawLines([QLineF(x - 3, y - d, x + 3, y + d) for d in (3, -3)])

    def draw_over(self, painter: QPainter, study: Study) -> None:
        state, host = self.state, self.state.host
        if len(state.pointer) and not state.selection.any():
            self._draw_pointer(painter)
        row = study.row_at(host.recording or "", host.playhead_s)
        if row is not None and len(self._unit):
            for colour, width in (("canvas", 4.5), ("playhead", 2.2)):
                painter.setPen(QPen(self.colour(colour), width))
                painter.drawEllipse(QPointF(*self.places(np.array([row]))[0]), 5.5, 5.5)
        if self._loop:
            painter.setPen(QPen(self.colour("accent"), 1.5))
            painter.setBrush(self.colour("accent", 0.12))
            painter.drawPolygon(QPolygonF(self._loop), Qt.FillRule.WindingFill)

    def tip(self, at: QPointF, study: Study) -> str:
        if (row := self._row_near(at)) is None:
            return ""
        verdict, data = self.state.verdict, study.datas[study.windows.recording[row]]
        text = f"{data.name}, {moment(data, study.place(row)[1])}"
        if verdict.predicted[row] >= 0:
            how = "labelled" if verdict.named[row] >= 0 else f"{verdict.confidence[row]:.0%} sure"
            text += f"\n{verdict.classes[verdict.predicted[row]]} ({how})"
        if verdict.chances is not None and row in verdict.suspects:
            text += f"\nIt looks more like {verdict.classes[verdict.chances[row].argmax()]}"
        return text

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._loop = [event.position()]
        else:
            self._grip = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._loop:
            self._loop.append(event.position())
            self.update()
        elif self._grip is not None:
            moved, self._grip = event.position() - self._grip, event.position()
            self._look(self._corner - (moved.x(), moved.y()) / (self._zoom * self._room()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        loop, self._loop, self._grip = QPolygonF(self._loop), [], None
        self.update()
        if loop.isEmpty() or self.state.study is None:
            return
        box = loop.boundingRect()
        if max(box.width(), box.height()) <= CLICK_PX:
            self._click(event.position(), how_of(event), self.state.study)
        elif len(rows := lassoed(self.places(), loop, self.size())):
            self.state.pick(rows, how_of(event))
        else:
            self.state.hinted.emit("That loop holds no points. Draw it around some.")

    def wheelEvent(self, event: QWheelEvent) -> None:
        at = (np.array([event.position().x(), event.position().y()]) - _MARGIN_PX) / self._room()
        under = self._corner + at / self._zoom
        zoom = self._zoom * 1.25 ** (event.angleDelta().y() / 120)
        self._zoom = min(max(zoom, 1.0), _DEEPEST_ZOOM)
        self._look(under - at / self._zoom)

    def _click(self, at: QPointF, how: How, study: Study) -> None:
        state, row = self.state, self._row_near(at)
        if self.colouring.mode == "cluster" and row is not None:
            if (clusters := state.layout.clusters) is not None:
                state.pick(np.flatnonzero(clusters == clusters[row]), how)
        elif how == "replace" and not state.selection.any() and self._ring().contains(at):
            state.pick_next()
        elif row is None:
            state.select(np.empty(0, int), how)
        else:
            if how == "replace":
                with state.host.guarded():
                    state.host.go_to(*study.place(row))
            state.pick(np.array([row]), how)

    def _ring(self) -> QRectF:
        if not len(self.state.pointer):
            return QRectF()
        places = self.places(self.state.pointer)
        low, high = places.min(axis=0), places.max(axis=0)
        half = 0.65 * (high - low) + 5
        return QRectF(*((low + high) / 2 - half), *(2 * half))

    def _draw_pointer(self, painter: QPainter) -> None:
        ring = self._ring()
        if not ring.intersects(QRectF(self.rect())):
            return
        painter.setPen(QPen(self.colour("canvas", 0.8), 4))
        painter.drawEllipse(ring)
        painter.setPen(QPen(self.colour("accent"), 2))
        painter.drawEllipse(ring)
        words = "Name these next"
        tag = QRectF(0, 0, self.fontMetrics().horizontalAdvance(words) + 10, self.line + 2)
        tag.moveLeft(min(max(ring.center().x() - tag.width() / 2, 0), self.width() - tag.width()))
        above = ring.top() - tag.height() - 2
        tag.moveTop(above if above > 0 else ring.bottom() + 2)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self.colour("accent", 0.9))
        painter.drawRoundedRect(tag, 3, 3)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        self.write(painter, tag, words, CENTRE, "canvas")

    def _row_near(self, at: QPointF) -> int | None:
        away = np.hypot(*(self.places() - (at.x(), at.y())).T)
        return int(away.argmin()) if len(away) and away.min() <= _REACH_PX else None

    def _room(self) -> np.ndarray:
        return np.maximum(np.array([self.width(), self.height()]) - 2 * _MARGIN_PX, 1)

    def _look(self, corner: np.ndarray) -> None:
        self._corner = np.clip(corner, 0, 1 - 1 / self._zoom)
        self.refresh()

    def _follow_points(self) -> None:
        points = self.state.layout.points
        if len(points):
            # Each axis fills the room: a map's directions and proportions mean little.
            points = (points - points.min(axis=0)) / (np.ptp(points, axis=0) + 1e-12)
        self._unit, self._zoom = points, 1.0
        self._look(np.zeros(2))
