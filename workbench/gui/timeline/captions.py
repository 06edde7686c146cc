"""The gutter's picture: each row's name, and a plot's key and value ticks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate

from PySide6.QtCore import QLineF, QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

from workbench.gui.plot import DerivedPlot, Plot
from workbench.gui.timeline.axis import GUTTER
from workbench.gui.timeline.rows import Row
from workbench.gui.timeline.scale import Scale, tick_texts
from workbench.gui.timeline.traces import Ink, inks_of
from workbench.gui.widgets.theme import theme, tinted

_LINE = 13
_INDENT, _TICK = 9, 3
_ONE_LINE = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_ROOM_FOR_TICKS = 34  # so that titles are cut alike, whatever the figures
_SAMPLE = 14  # the length of a piece of line, for a curve that has no name


def paint_name(painter: QPainter, row: Row, active: bool) -> None:
    """A lane's or a video's caption. The painter starts at the top of the row."""
    assert not isinstance(row.content, Plot)
    font = QFont(painter.font())
    font.setBold(active)
    painter.setFont(font)
    painter.setPen(QColor(theme().accent if active else theme().text))
    _write(painter, QRect(_INDENT, 0, GUTTER - _INDENT - 2, row.rect.height()), row.content.name)
    _paint_side_bar(painter, row)


def paint_caption(painter: QPainter, row: Row, scales: Mapping[Plot, Scale]) -> None:
    """Each plot's title, stream, key and unit, and the ticks of the first scale."""
    _paint_side_bar(painter, row)
    painter.fillRect(_INDENT, row.rect.height(), GUTTER - _INDENT, 1, QColor(theme().grid))
    room = _ROOM_FOR_TICKS
    if first := next(iter(scales.values()), None):
        room = max(room, _paint_ticks(painter, first, GUTTER, row.rect.height()) + 3)
    others = further_scales(scales)
    for plot, inks, top in zip(row.plots, inks_of(row.plots), _tops(row), strict=False):
        box = QRect(_INDENT, top, GUTTER - _INDENT - room, _LINE)
        for number, text in enumerate(_lines(plot, row)):
            painter.setPen(QColor(theme().faint) if number else theme().side(plot.side))
            _write(painter, box, text)
            box.translate(0, _LINE)
        if box.bottom() <= row.rect.height():
            box = _paint_key(painter, box, plot, inks, with_lines=len(row.plots) > 1)
            scale = scales.get(plot)
            is_zoomed = scale is not None and scale.is_zoomed
            painter.setPen(QColor(theme().accent if is_zoomed else theme().faint))
            words = plot.unit, "▸" * any(scale is other for other in others), "zoomed" * is_zoomed
            _write(painter, box, " ".join(filter(None, words)))


def plot_named_at(row: Row, y: float) -> Plot:
    """Whose part of a row's caption a height lies in."""
    above = [p for p, top in zip(row.plots, _tops(row), strict=False) if row.rect.top() + top <= y]
    return above[-1] if above else row.plots[0]


def further_scales(scales: Mapping[Plot, Scale]) -> list[Scale]:
    """Those of overlaid plots in other units, whose ticks stand at the right."""
    return list({id(scale): scale for scale in scales.values()}.values())[1:]


def further_width(metrics: QFontMetrics, scale: Scale) -> int:
    figures = max(map(metrics.horizontalAdvance, tick_texts(scale.ticks())), default=0)
    return figures + metrics.horizontalAdvance(f" {scale.unit}") + 3 * _TICK


def paint_further_scales(painter: QPainter, scales: Sequence[Scale], height: int) -> None:
    """Side by side, each with its unit."""
    right = 0
    for scale in scales:
        width = further_width(painter.fontMetrics(), scale)
        painter.fillRect(right, 0, width, height, tinted(theme().window, 0.8))
        right += width
        _paint_ticks(painter, scale, right, height, scale.unit)


def _lines(plot: Plot, row: Row) -> list[str]:
    """As many as leave a line for the key. The last are the first to go."""
    lines = [plot.title, plot.stream.name]
    if isinstance(plot, DerivedPlot):
        *earlier, last = (step.title for step in plot.recipe.steps)
        sources = (f"of {title}" for title in reversed(earlier))
        lines = [last[0].upper() + last[1:], *sources, plot.base.title, plot.stream.name]
    elif sum(other.title == plot.title for other in row.plots) > 1:
        lines.reverse()
    return lines[: max(1, row.rect.height() // len(row.plots) // _LINE - 1)]


def _tops(row: Row) -> list[int]:
    most = row.rect.height() // len(row.plots)
    heights = (min(most, _LINE * (len(_lines(plot, row)) + 1) + 5) for plot in row.plots)
    return list(accumulate(heights, initial=1))


def _paint_key(
    painter: QPainter, box: QRect, plot: Plot, inks: list[Ink], with_lines: bool
) -> QRect:
    """The curves' names in their colours. Returns the room that is left for the unit."""
    metrics, box = painter.fontMetrics(), QRect(box)
    unit_width = metrics.horizontalAdvance(plot.unit)
    for trace, ink in sorted(zip(plot.traces, inks, strict=True), key=lambda p: p[0].place or 0):
        width = metrics.horizontalAdvance(trace.name) or _SAMPLE * with_lines
        if not width or box.width() - width < unit_width:
            break
        painter.setPen(ink.colour)
        _write(painter, box, trace.name)
        box.setLeft(box.left() + width + (3 if with_lines else 6))
    if with_lines and inks:  # whether this plot's curves are the solid or the dashed ones
        colour = inks[0].colour if len(inks) == 1 else QColor(theme().faint)
        painter.setPen(Ink(colour, max(ink.repeat for ink in inks), inks[0].is_pale).pen)
        left, y = box.left() if plot.traces[0].name else _INDENT, box.center().y() + 1
        painter.drawLine(QLineF(left, y, left + _SAMPLE, y))
        box.setLeft(left + _SAMPLE + 4)
    return box


def _paint_ticks(painter: QPainter, scale: Scale, right: int, height: int, unit: str = "") -> int:
    """Returns how wide they are."""
    ticks = scale.ticks()
    texts = tick_texts(ticks)
    if texts and unit:
        texts[-1] += f" {unit}"
    painter.setPen(QColor(theme().accent if scale.is_zoomed else theme().faint))
    free_above = height + 2
    for tick, text in zip(ticks, texts, strict=True):
        y = round(scale.y(tick))
        painter.drawLine(right - _TICK, y, right - 1, y)
        top = min(max(y - _LINE // 2, -1), height - _LINE + 1)
        if top + _LINE - 3 <= free_above:  # those at the ends are pushed towards the others
            box = QRect(0, top, right - _TICK - 2, _LINE)
            painter.drawText(box, Qt.AlignmentFlag.AlignRight | _ONE_LINE, text)
            free_above = top
    return max(map(painter.fontMetrics().horizontalAdvance, texts), default=0) + _TICK + 2


def _paint_side_bar(painter: QPainter, row: Row) -> None:
    if (side := getattr(row.content, "side", "none")) != "none":
        painter.fillRect(0, 0, 4, row.rect.height() + 1, theme().side(side))


def _write(painter: QPainter, box: QRect, text: str) -> None:
    short = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
    painter.drawText(box, _ONE_LINE, short)
