"""The pictures of labels: lanes, and the shading behind plots."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QWidget

from workbench.gui.timeline import lanes
from workbench.gui.timeline.axis import Axis
from workbench.gui.timeline.doubt_triangles import paint_doubts
from workbench.gui.timeline.strip import Frame, Paint, Strip
from workbench.gui.timeline.texts import small_font
from workbench.gui.widgets.theme import theme
from workbench.model import gait
from workbench.model.scheme import Tier
from workbench.model.sheet import Sheet

_BAND_HEIGHT = 24  # whole dashes, so that bands join up


@dataclass
class _Kept:
    strip: Strip
    source: object = None  # the labels that it was painted from
    detail: object = None  # and how, which depends on how many are in view


class LabelLayer:
    """An edit repaints only the tiers that it changes, and a pan only their new strip."""

    def __init__(self, widget: QWidget) -> None:
        self._widget = widget
        self._kept: dict[Hashable, _Kept] = {}

    def clear(self) -> None:
        self._kept.clear()

    def draw_lane(
        self, painter: QPainter, frame: Frame, rect: QRect, owner: int, sheet: Sheet, tier: Tier
    ) -> None:
        axis, source = frame.axis, _source(sheet, tier)
        sparse = lanes.is_sparse(axis, sheet, tier.name)

        def paint(painter: QPainter, axis: Axis, rect: QRect) -> None:
            lanes.paint_bars(painter, axis, rect, sheet, tier, sparse)
            if sparse:
                painter.setFont(small_font(self._widget))
                lanes.paint_writing(painter, axis, rect, sheet, tier)

        strip = self._strip(owner, frame, rect.height(), source, sparse, paint)
        strip.draw(painter, axis, rect.top())
        if sparse:
            if cut := lanes.name_at_the_edge(axis, sheet, tier, painter.font().family()):
                self._bring_into_view(painter, axis, rect, sheet, tier, cut)
            paint_doubts(painter, axis, rect.top(), sheet, tier.name)

    def shading(self, frame: Frame, sheet: Sheet, tier: Tier) -> Strip:
        """A band for all the plots that one tier shades."""
        shown, sparse = detail = lanes.shading_of(frame.axis, sheet, tier)
        paint = partial(lanes.paint_shading, sheet=sheet, tier=shown, sparse=sparse)
        return self._strip(tier.name, frame, _BAND_HEIGHT, _source(sheet, tier), detail, paint)

    def _bring_into_view(
        self,
        painter: QPainter,
        axis: Axis,
        rect: QRect,
        sheet: Sheet,
        tier: Tier,
        cut: lanes.CutName,
    ) -> None:
        """A name stays with its label's visible part, so it cannot be part of the strip."""
        if cut.rest_px > 0:
            rest = QRect(rect.left(), rect.top(), cut.rest_px, rect.height())
            own = Axis(axis.start_s, axis.time(axis.left + cut.rest_px), axis.left, cut.rest_px)
            painter.save()
            painter.setClipRect(rest, Qt.ClipOperation.IntersectClip)
            painter.fillRect(rest, QColor(theme().canvas))
            lanes.paint_fills(painter, own, rest, sheet, tier)
            painter.restore()
        lanes.paint_names(painter, axis, rect, [cut.item], tier, axis.left)

    def _strip(
        self,
        owner: Hashable,
        frame: Frame,
        height: int,
        source: object,
        detail: object,
        paint: Paint,
    ) -> Strip:
        if owner not in self._kept:
            self._kept[owner] = _Kept(Strip(len(self._kept), QColor(theme().canvas)))
        kept, axis = self._kept[owner], frame.axis
        strip, is_same = kept.strip, kept.source == source
        if is_same and kept.detail == detail and strip.continues_into(axis):
            strip.extend(axis, paint)
        elif not (is_same and frame.puts_off(strip)):
            strip.paint_anew(axis, height, self._widget.devicePixelRatioF(), paint)
            kept.source, kept.detail = source, detail
        return strip


def _source(sheet: Sheet, tier: Tier) -> object:
    tiers = gait.tiers_with(tier.name)
    return sheet.scheme, [(sheet.labels[t], sheet.pending[t]) for t in tiers]
