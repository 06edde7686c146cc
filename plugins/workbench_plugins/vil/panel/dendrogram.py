"""The map's clusters as a tree, with a line to cut it."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from workbench_plugins.vil.clusters import ClusterTree
from workbench_plugins.vil.panel.colouring import distinct
from workbench_plugins.vil.panel.raster import polygon
from workbench_plugins.vil.panel.view import CENTRE, View, how_of
from workbench_plugins.vil.study import Study

_KNOB_PX = 7


class Dendrogram(View):
    _cutting = False

    def knobs(self, tree: ClusterTree) -> np.ndarray:
        """Where each cluster's branch crosses the cut, in pixels."""
        height = self.state.layout.cut_height
        branches = tree.branches(height)
        return self._pixels(tree, np.c_[branches, np.full(len(branches), height)])

    def draw(self, painter: QPainter, study: Study) -> None:
        layout, tree = self.state.layout, self.state.layout.tree
        if tree is None:
            self.explain(painter, "Clusters are found once the map has settled.")
            return
        knobs = self.knobs(tree)
        words = f"{len(knobs)} clusters. Drag the line; click a dot to select."
        self.write(painter, QRectF(4, 2, self.width() - 8, self.line), words, CENTRE)
        painter.setPen(QPen(self.colour("faint"), 1.2))
        for link in tree.links:
            painter.drawPolyline(polygon(self._pixels(tree, link)))
        painter.setPen(QPen(self.colour("accent"), 1.5, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(0, knobs[0, 1], self.width(), knobs[0, 1]))
        chosen = set() if layout.clusters is None else set(layout.clusters[self.state.selection])
        for index, (x, y) in enumerate(knobs.tolist()):
            painter.setPen(QPen(self.colour("text" if index in chosen else "canvas"), 1.5))
            painter.setBrush(QColor(distinct(index)))
            painter.drawEllipse(QPointF(x, y), _KNOB_PX, _KNOB_PX)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        layout, at = self.state.layout, event.position()
        if layout.tree is None:
            return
        away = np.hypot(*(self.knobs(layout.tree) - (at.x(), at.y())).T)
        self._cutting = bool(away.min() > _KNOB_PX + 1)
        if self._cutting:
            self.mouseMoveEvent(event)
        else:
            self.state.pick(np.flatnonzero(layout.clusters == away.argmin()), how_of(event))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._cutting and (tree := self.state.layout.tree):
            box = self._box()
            self.state.layout.cut((box.bottom() - event.position().y()) / box.height() * tree.top)

    def _box(self) -> QRectF:
        return QRectF(self.rect()).adjusted(10, self.line + 14, -10, -8)

    def _pixels(self, tree: ClusterTree, rows: np.ndarray) -> np.ndarray:
        box = self._box()
        return rows * (box.width(), -box.height() / (tree.top or 1)) + (box.left(), box.bottom())
