"""How a comment shows wherever it is marked: as a bubble, with its text in a tooltip."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPixmap, QPixmapCache, QPolygonF

from workbench.gui.widgets.theme import theme
from workbench.model.wording import counted
from workbench.project.comment_search import Found

KEPT = "Your comment is stored. Ctrl+F finds it again."
REMOVED = "The comment is removed. Ctrl+Z brings it back."
BUBBLE = 14  # pixels wide and high
_MOST_COMMENTS, _MOST_LINES, _LINE_LENGTH = 5, 8, 70


def bubble(solid: bool = True, ratio: float = 2.0) -> QPixmap:
    """Its rim sets it off from a label of any colour."""
    key, picture = f"bubble {solid} {ratio} {theme().text}", QPixmap()
    if QPixmapCache.find(key, picture):
        return picture
    picture = QPixmap(round(BUBBLE * ratio), round(BUBBLE * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    shape, tail = QPainterPath(), QPainterPath()
    shape.addRoundedRect(QRectF(1.5, 1.5, 11, 8), 2, 2)
    tail.addPolygon(QPolygonF([QPointF(3.5, 9), QPointF(3.5, 12.5), QPointF(7.5, 9)]))
    shape = shape.united(tail)
    ink, paper = QColor(theme().text), QColor(theme().canvas)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(shape, QPen(paper, 3))
        painter.fillPath(shape, ink if solid else paper)
        painter.strokePath(shape, QPen(ink, 1))
        for top in (4, 6) if solid else ():
            painter.fillRect(QRectF(4, top, 6, 1), paper)
    QPixmapCache.insert(key, picture)
    return picture


def comments_text(found: Sequence[Found]) -> str:
    """Cut to what a tooltip can show."""
    parts = []
    for each in found[:_MOST_COMMENTS]:
        about = f", on {each.what}" * (each.pin is not None and not each.is_held)
        text = f"{each.comment.author}{about}: {each.comment.text[:2000]}"
        lines = [line for own in text.split("\n") for line in textwrap.wrap(own, _LINE_LENGTH)]
        parts.append("\n".join(lines[:_MOST_LINES]) + " …" * (len(lines) > _MOST_LINES))
    if more := len(found[_MOST_COMMENTS:]):
        parts.append(f"and {counted(more, 'more comment')}")
    return "\n".join(parts)
