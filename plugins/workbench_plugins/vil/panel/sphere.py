"""Acceleration on a sphere of radius g: a posture is a spot on it, and movement a cloud."""

from __future__ import annotations

from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPen

from workbench.plugin import import_lock, runs_of
from workbench.signals.axes import AXES
from workbench_plugins.vil.loudness import accelerometers
from workbench_plugins.vil.neighbours import sample
from workbench_plugins.vil.panel.colouring import Colouring
from workbench_plugins.vil.panel.raster import Dots, polygon
from workbench_plugins.vil.panel.state import State
from workbench_plugins.vil.panel.view import CENTRE, View
from workbench_plugins.vil.study import Study

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

_WINDOWS, _SAMPLES_EACH, _MOST_SPHERES = 300, 25, 3
Cloud = tuple[np.ndarray, np.ndarray]  # accelerations in g, and the window of each


def clouds(study: Study, rows: np.ndarray) -> dict[str, Cloud]:
    """Samples from some of these windows, by accelerometer."""
    rows, windows = rows[sample(len(rows), _WINDOWS)], study.windows
    found: dict[str, list[Cloud]] = {}
    titles: dict[str, str] = {}
    for index in np.unique(windows.recording[rows]):
        for sensor in accelerometers(study.datas[index])[:_MOST_SPHERES]:
            title = titles.setdefault(sensor.name, sensor.signal.name or sensor.name)
            for row in rows[windows.recording[rows] == index]:
                values = sensor.between(windows.own_starts_s[row], windows.own_ends_s[row]).values
                values = values[:: len(values) // _SAMPLES_EACH + 1] * sensor.factor
                values = values[np.isfinite(values).all(axis=1)]
                key = title if list(titles.values()).count(title) == 1 else sensor.name
                found.setdefault(key, []).append((values, np.full(len(values), row)))
    return {
        title: (np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts]))
        for title, parts in found.items()
    }


@cache
def _rotations() -> type[Rotation]:
    with import_lock:  # the map's first picture must not wait for SciPy
        from scipy.spatial.transform import Rotation

    return Rotation


def _facing(values: np.ndarray) -> Rotation:
    """Brings the usual direction of gravity to the front, a little aslant to show depth."""
    usual = values.sum(axis=0)
    if not usual.any():
        return _rotations().identity()
    return _rotations().align_vectors([[0.2, -0.2, 1]], [usual.astype(float)])[0]


class Sphere(View):
    def __init__(self, state: State, colouring: Colouring) -> None:
        super().__init__(state, colouring)
        # Kept from one selection to the next, so that they can be compared.
        self._facing: dict[str, Rotation] = {}
        self._grip = QPointF()
        self._clouds: dict[str, Cloud] | None = None
        state.selected.connect(self._forget)
        state.loaded.connect(self._forget)

    @cached_property
    def _turn(self) -> Rotation:
        """By the user."""
        return _rotations().identity()

    def draw(self, painter: QPainter, study: Study) -> None:
        chosen = self.state.selection
        if self._clouds is None:
            self._clouds = clouds(study, np.flatnonzero(chosen | ~chosen.any()))
        if not self._clouds:
            self.explain(painter, "The gravity sphere needs three axes of acceleration.")
            return
        colours, dots = self.colouring.colours, Dots(self.size())
        near, far = colours.pixels(), colours.pixels(self.state.host.colours["canvas"], 0.45)
        width = self.width() / len(self._clouds)
        radius = 0.33 * min(width, self.height() - self.line)
        for index, (title, (values, rows)) in enumerate(self._clouds.items()):
            centre = np.array([(index + 0.5) * width, (self.height() + self.line) / 2])
            self.write(painter, QRectF(index * width, 2, width, self.line), title, CENTRE, "text")
            turn = self._turn * self._facing.setdefault(title, _facing(values))
            self._draw_globe(painter, turn, centre, radius)
            seen = values @ turn.as_matrix().T
            places, front = centre + radius * seen[:, :2] * (1, -1), seen[:, 2] > 0
            dots.add(places[~front], far[rows[~front]], 1.1)
            dots.add(places[front], near[rows[front]], 1.3)
        dots.paint(painter)

    def tip(self, at: QPointF, study: Study) -> str:
        return "Acceleration, on a sphere of 1 g. Pale points lie behind.\nDrag to turn it"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moved, self._grip = event.position() - self._grip, event.position()
        self._turn = _rotations().from_rotvec([moved.y() / 100, moved.x() / 100, 0]) * self._turn
        self.refresh()

    def _draw_globe(
        self, painter: QPainter, turn: Rotation, centre: np.ndarray, radius: float
    ) -> None:
        painter.setPen(self.colour("faint", 0.7))
        painter.drawEllipse(QPointF(*centre), radius, radius)
        angles = np.linspace(0, 2 * np.pi, 73)
        circle = np.c_[np.zeros(len(angles)), np.cos(angles), np.sin(angles)]
        for axis, name in enumerate(AXES):
            seen = turn.apply(np.roll(circle, axis, axis=1))
            painter.setPen(self.colour("faint", 0.35))
            for first, stop in runs_of(seen[:, 2] >= 0):
                painter.drawPolyline(polygon(centre + radius * seen[first:stop, :2] * (1, -1)))
            tip = radius * turn.apply(np.eye(3)[axis])[:2] * (1, -1)
            painter.setPen(QPen(self.colour(name), 1.2))
            painter.drawLine(QLineF(*centre, *(centre + 1.15 * tip)))
            x, y = centre + 1.27 * tip
            painter.drawText(QRectF(x - 10, y - 10, 20, 20), CENTRE, name)

    def _forget(self) -> None:
        self._clouds = None
