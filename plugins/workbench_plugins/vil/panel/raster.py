"""Many points as one image, which is far quicker than drawing each."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPolygonF

_FINER = 2  # pixels to the widget's one, for smooth edges
_BORDER = 24  # so that a dot at the edge needs no clipping


def image_of(pixels: np.ndarray) -> QImage:
    height, width = pixels.shape
    raw = np.ascontiguousarray(pixels, np.uint32)
    return QImage(raw.data, width, height, QImage.Format.Format_ARGB32_Premultiplied).copy()


def polygon(rows: np.ndarray) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in rows.tolist()])


class Dots:
    def __init__(self, size: QSize) -> None:
        self._size = size
        shape = (_FINER * side + 2 * _BORDER for side in (size.height(), size.width()))
        self._pixels = np.zeros(tuple(shape), np.uint32)

    def add(self, places: np.ndarray, colours: ArrayLike, radius: float) -> None:
        """Over those added before. Places and the radius are in the widget's pixels."""
        seen = within(places, self._size)
        x, y = ((_FINER * axis[seen] + _BORDER).astype(np.intp) for axis in places.T)
        flat, width = self._pixels.ravel(), self._pixels.shape[1]
        centres, shades = y * width + x, np.broadcast_to(colours, len(places))[seen]
        reach = min(_FINER * radius, _BORDER - 1)
        down, right = np.mgrid[-int(reach) : int(reach) + 1, -int(reach) : int(reach) + 1]
        away = np.hypot(down, right).ravel()
        order = np.argsort(-away)  # rims first, so that every dot keeps its centre
        for offset in (down * width + right).ravel()[order[away[order] <= reach]]:
            flat[centres + offset] = shades

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        image = image_of(self._pixels[_BORDER:-_BORDER, _BORDER:-_BORDER])
        painter.drawImage(QRectF(0, 0, self._size.width(), self._size.height()), image)


def within(places: np.ndarray, size: QSize) -> np.ndarray:
    x, y = places.T
    return np.flatnonzero((x >= 0) & (y >= 0) & (x < size.width()) & (y < size.height()))


def lassoed(places: np.ndarray, loop: QPolygonF, size: QSize) -> np.ndarray:
    """The rows inside a loop. It is painted as a mask, so its length costs nothing per point."""
    mask = QImage(size, QImage.Format.Format_RGB32)
    mask.fill(Qt.GlobalColor.black)
    with QPainter(mask) as painter:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(Qt.GlobalColor.white)
        painter.drawPolygon(loop, Qt.FillRule.WindingFill)
    inside = np.frombuffer(mask.constBits(), np.uint32).reshape(size.height(), -1)
    rows = within(places, size)
    x, y = (axis[rows].astype(np.intp) for axis in places.T)
    return rows[inside[y, x] & 1 > 0]
