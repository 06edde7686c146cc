"""Pictures of several shapes, arranged as large as a box allows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, QSizeF


def tiled(aspects: Sequence[float], room: QSizeF) -> tuple[list[QRectF], QSizeF]:
    """Each picture's place, in rows of equal width, and the size that they take together.

    Of all numbers of rows, the one wins that leaves the smallest picture largest.
    """
    options = (_in_rows(aspects, rows, room) for rows in range(1, len(aspects) + 1))
    return max(
        options,
        key=lambda option: min(place.width() * place.height() for place in option[0]),
        default=([], QSizeF(0, 0)),
    )


def _in_rows(aspects: Sequence[float], count: int, room: QSizeF) -> tuple[list[QRectF], QSizeF]:
    rows = [row.tolist() for row in np.array_split(np.array(aspects), count)]
    width = min(room.width(), room.height() / sum(1 / sum(row) for row in rows))
    places, top = [], 0.0
    for row in rows:
        left, height = 0.0, width / sum(row)
        for aspect in row:
            places.append(QRectF(left, top, aspect * height, height))
            left += aspect * height
        top += height
    return places, QSizeF(width, top)
