"""NumPy arrays as pictures."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QImage, QPainter


def paint_indexed(
    painter: QPainter, rect: QRect, index: np.ndarray, colours: Sequence[int]
) -> None:
    """Stretch rows of colour numbers over a rectangle. Colours are Qt's ARGB values."""
    pixels = np.ascontiguousarray(index, np.uint8)
    height, width = pixels.shape
    image = QImage(pixels.data, width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable(list(colours))
    painter.drawImage(rect, image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied))
