"""Painting labels. The cost depends on the pixels, not on how many labels there are."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QLine, QPointF, QRect, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPainter, QPen, QPolygonF

from workbench.gui.timeline.axis import Axis
from workbench.gui.timeline.images import paint_indexed
from workbench.gui.timeline.label_text import fitted, sized
from workbench.gui.widgets.theme import DARK, theme, tinted
from workbench.model import gait
from workbench.model.labels import Label
from workbench.model.scheme import Tier
from workbench.model.sheet import Sheet, Shown
from workbench.model.spans import Spans, runs_of
from workbench.model.track import Track, by_time

_ROOM_FOR_OUTLINES = 7  # mean pixels a label
_ROOM_FOR_TEXT = 9
_MOST_ROOM = 600  # all wider labels get the same text
_INDENT = 4


def colours_of(tier: Tier) -> Callable[[str], str]:
    known = {c.name: c.colour for c in tier.classes}
    return lambda label: known.get(label, theme().faint)


def paint_bars(
    painter: QPainter, axis: Axis, rect: QRect, sheet: Sheet, tier: Tier, sparse: bool
) -> None:
    """Confirmed labels are solid. Suggestions are pale and hatched."""
    paint_fills(painter, axis, rect, sheet, tier)
    if sparse:
        _paint_edges(painter, axis, rect, sheet, tier.name, 0.6)
    elif tier.points:
        for track in (sheet.labels[tier.name], sheet.pending[tier.name]):
            _paint_strip(painter, axis, rect, track, tier, 1.0)


def paint_writing(painter: QPainter, axis: Axis, rect: QRect, sheet: Sheet, tier: Tier) -> None:
    """Points and names, also of what lies beside the axis and reaches into it."""
    reach_s = _MOST_ROOM * axis.pixel_s
    items = _written(sheet, tier.name, axis.start_s - reach_s, axis.end_s + reach_s, axis.pixel_s)
    colour = colours_of(tier)
    for item in items:
        if item.start_s == item.end_s:
            _paint_point(painter, axis.x(item.start_s), rect, item, colour(item.label))
    paint_names(painter, axis, rect, items, tier)


class CutName(NamedTuple):
    item: Shown
    rest_px: int  # how far the name at its start still reaches into the view


def name_at_the_edge(axis: Axis, sheet: Sheet, tier: Tier, family: str) -> CutName | None:
    """The label whose start is out of view, if it is wide enough to have a name."""
    item = sheet.shown_at(tier.name, axis.start_s)
    if item is None or item.start_s >= axis.start_s:
        return None
    left = axis.x(item.start_s)
    text, _, width = fitted(item.label, _room(left, axis.x(item.end_s)), _names(tier), family)
    right = min(left + _INDENT + width + 1, axis.x(item.end_s) - 1)
    return CutName(item, int(right) - axis.left) if text else None


def _written(sheet: Sheet, tier: str, start_s: float, end_s: float, pixel_s: float) -> list[Shown]:
    """The points, and the intervals that are wide enough for a name. In time order."""
    items: list[Shown] = []
    for track in (sheet.labels[tier], sheet.pending[tier]):
        if near := track.part(start_s, end_s):
            lengths = near.ends - near.starts
            items += near[(lengths == 0) | (lengths >= _ROOM_FOR_TEXT * pixel_s)]
    return sorted(items, key=by_time)


def _room(left: float, right: float) -> int:
    return int(min(right - left + 1e-6, _MOST_ROOM)) - 2


def _names(tier: Tier) -> tuple[str, ...]:
    return tuple(choice.name for choice in tier.classes)


def paint_names(
    painter: QPainter,
    axis: Axis,
    rect: QRect,
    items: Sequence[Shown],
    tier: Tier,
    not_before: float = -math.inf,
) -> None:
    font, colour = QFont(painter.font()), colours_of(tier)
    family, names = font.family(), _names(tier)
    base = rect.top() + (rect.height() + painter.fontMetrics().capHeight() + 1) // 2
    # Neighbours mostly differ, and changing the font or the pen costs as much as writing.
    batches: dict[tuple[int, str | None], list[tuple[int, str]]] = {}
    for item, following in zip(items, [*items[1:], None], strict=False):
        left, right = max(axis.x(item.start_s), not_before), axis.x(item.end_s)
        if is_point := item.start_s == item.end_s:
            left, right = left + 5, axis.x(following.start_s) - 4 if following else math.inf
        if left > axis.left + axis.width or min(right, left + _MOST_ROOM) < axis.left:
            continue
        text, size, width = fitted(item.label, room := _room(left, right), names, family)
        if text:
            on = item.label if isinstance(item, Label) and not is_point else None
            x = round(left + min(_INDENT, 1.5 + (room - width) / 2))
            batches.setdefault((size, on), []).append((x, text))
    for (size, on), texts in batches.items():
        is_light = on is not None and QColor(colour(on)).lightnessF() > 0.42
        painter.setPen(QColor(theme().text if on is None else "#15181C" if is_light else "#FFFFFF"))
        painter.setFont(sized(family, size))
        for x, text in texts:
            painter.drawText(x, base, text)
    painter.setFont(font)


def paint_fills(painter: QPainter, axis: Axis, rect: QRect, sheet: Sheet, tier: Tier) -> None:
    labels, waiting = sheet.labels[tier.name], sheet.pending[tier.name]
    if (shown := _paint_strip(painter, axis, rect, labels, tier, 0.92)) is not None:
        unseen = shown >= 0
        unseen[unseen] = labels.items[shown[unseen]].where(lambda label: not label.seen)
        _paint_pattern(painter, axis, rect, unseen, Qt.BrushStyle.Dense7Pattern, 0.6)
    if (shown := _paint_strip(painter, axis, rect, waiting, tier, 0.42)) is not None:
        _paint_pattern(painter, axis, rect, shown >= 0, Qt.BrushStyle.BDiagPattern, 0.22)


def _paint_pattern(
    painter: QPainter, axis: Axis, rect: QRect, mask: np.ndarray, style: Qt.BrushStyle, alpha: float
) -> None:
    if mask.any():
        brush, top, height = QBrush(tinted(theme().text, alpha), style), rect.top(), rect.height()
        for first, stop in runs_of(mask).tolist():
            painter.fillRect(axis.left + first, top, stop - first, height, brush)


def paint_highlights(
    painter: QPainter, axis: Axis, rect: QRect, spans: Spans, opacity: float
) -> None:
    """Every column that a span touches, so that none is too short to see."""
    if len(spans):
        edges = axis.edges()
        lit = spans[:, 0].searchsorted(edges[1:]) > spans[:, 1].searchsorted(edges[:-1], "right")
        paint_indexed(painter, rect, lit[None], [0, tinted(theme().doubt, opacity).rgba()])


def shading_of(axis: Axis, sheet: Sheet, tier: Tier) -> tuple[Tier, bool]:
    """Where phases blur, their activity stands in. Also says whether that tier is sparse."""
    if is_sparse(axis, sheet, tier.name):
        return tier, True
    tier = sheet.scheme.find(gait.group_of(tier.name)) or tier
    return tier, is_sparse(axis, sheet, tier.name)


def paint_shading(
    painter: QPainter, axis: Axis, rect: QRect, sheet: Sheet, tier: Tier, sparse: bool
) -> None:
    """Labels behind the signal they describe."""
    rect = rect.adjusted(0, 0, 0, 1)  # a line leaves out its last pixel
    opacity = 0.16 if theme() is DARK else 0.24  # so that the axes' colours stand out on both
    _paint_strip(painter, axis, rect, sheet.labels[tier.name], tier, opacity)
    _paint_strip(painter, axis, rect, sheet.pending[tier.name], tier, 0.55 * opacity)
    if sparse:
        _paint_edges(painter, axis, rect, sheet, tier.name, 0.35)


def is_sparse(axis: Axis, sheet: Sheet, tier: str) -> bool:
    tracks = (track for track in (sheet.labels[tier], sheet.pending[tier]) if len(track))
    visible = (track.touching_slice(axis.start_s, axis.end_s) for track in tracks)
    return sum(rows.stop - rows.start for rows in visible) * _ROOM_FOR_OUTLINES <= axis.width


def _paint_strip(
    painter: QPainter, axis: Axis, rect: QRect, track: Track[Any], tier: Tier, opacity: float
) -> np.ndarray | None:
    """Fill each column with its label's colour. Returns that label's index or -1, if any shows."""
    rows = track.touching_slice(axis.start_s, axis.end_s)
    if rows.start == rows.stop:
        return None
    index = track.index_at(axis.centres())
    if tier.points and len(track):
        within = track.starts.searchsorted(axis.edges())
        index = np.where(np.diff(within) > 0, within[:-1], index)
    if index.max() < 0:
        return None
    texts, places = track.items[index[index >= 0]].classes(lambda item: item.label)
    colour, palette = colours_of(tier), {0: 0}
    argb = (tinted(colour(text), opacity).rgba() for text in texts)
    columns = np.zeros(len(index), np.uint8)
    columns[index >= 0] = np.array([palette.setdefault(v, len(palette) % 256) for v in argb])[
        places
    ]
    target = QRect(axis.left, rect.top(), axis.width, rect.height())
    paint_indexed(painter, target, columns[None], list(palette)[:256])
    return index


def _paint_edges(
    painter: QPainter, axis: Axis, rect: QRect, sheet: Sheet, tier: str, opacity: float
) -> None:
    top, bottom, drawn = rect.top(), rect.bottom(), set[int]()
    for tracks, style in (
        (sheet.labels, Qt.PenStyle.SolidLine),
        (sheet.pending, Qt.PenStyle.DashLine),
    ):
        if items := tracks[tier].part(axis.start_s, axis.end_s):
            times = np.concatenate([items.starts, items.ends])
            times = times[(times >= axis.start_s) & (times <= axis.end_s)]
            columns = set(axis.x(times).round().astype(int).tolist()) - drawn
            painter.setPen(QPen(tinted(theme().text, opacity), 0, style))
            painter.drawLines([QLine(x, top, x, bottom) for x in columns])
            drawn = columns


def _paint_point(painter: QPainter, x: float, rect: QRect, item: Shown, colour: str) -> None:
    y = rect.top() + rect.height() / 2
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(theme().text))
    painter.setBrush(QColor(colour if isinstance(item, Label) else theme().canvas))
    corners = ((-5, 0), (0, -6), (5, 0), (0, 6))
    painter.drawPolygon(QPolygonF([QPointF(x + dx, y + dy) for dx, dy in corners]))
    painter.restore()
