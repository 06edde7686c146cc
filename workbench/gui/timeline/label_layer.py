"""The pictures of labels: lanes, and the shading behind plots."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial

from PySide6.QtCore import QRect, QSize
from PySide6.QtGui import QColor, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from workbench.gui.timeline import lanes
from workbench.gui.timeline.axis import Axis
from workbench.gui.timeline.strip import Paint, Strip
from workbench.gui.timeline.texts import small_font
from workbench.gui.widgets.theme import theme
from workbench.model import gait
from workbench.model.scheme import Tier
from workbench.model.sheet import Sheet

_BAND_HEIGHT = 12  # whole dashes, so that tiles join up


@dataclass
class _Kept:
    strip: Strip
    picture: QPixmap = field(default_factory=QPixmap)  # of the view
    axis: Axis | None = None
    source: object = None  # what both were painted from
    detail: object = None


class LabelLayer:
    """An edit repaints only the tiers that it changes, and a pan only their new strip."""

    def __init__(self, widget: QWidget) -> None:
        self._widget = widget
        self._kept: dict[Hashable, _Kept] = {}

    def clear(self) -> None:
        self._kept.clear()

    def lane(self, owner: int, axis: Axis, height: int, sheet: Sheet, tier: Tier) -> QPixmap:
        def under(view: Axis) -> tuple[object, Paint]:
            is_sparse = lanes.is_sparse(view, sheet, tier.name)
            return is_sparse, partial(lanes.paint_bars, sheet=sheet, tier=tier, sparse=is_sparse)

        # Names keep within the view, so they cannot be part of the strip.
        over = partial(lanes.paint_writing, sheet=sheet, tier=tier)
        return self._picture(owner, axis, height, _source(sheet, tier), under, over)

    def shading(self, axis: Axis, sheet: Sheet, tier: Tier) -> QPixmap:
        """A band to tile all the plots that one tier shades."""

        def under(view: Axis) -> tuple[object, Paint]:
            shown, is_sparse = detail = lanes.shading_of(view, sheet, tier)
            return detail, partial(lanes.paint_shading, sheet=sheet, tier=shown, sparse=is_sparse)

        return self._picture(tier.name, axis, _BAND_HEIGHT, _source(sheet, tier), under, None)

    def _picture(
        self,
        owner: Hashable,
        axis: Axis,
        height: int,
        source: object,
        under: Callable[[Axis], tuple[object, Paint]],
        over: Paint | None,
    ) -> QPixmap:
        kept = self._kept.get(owner) or self._kept.setdefault(owner, _Kept(Strip(len(self._kept))))
        if kept.axis == axis and kept.source == source:
            return kept.picture
        (detail, paint), strip, ratio = under(axis), kept.strip, self._widget.devicePixelRatioF()
        is_same = kept.source == source and kept.detail == detail
        if is_same and strip.shares_zoom_with(axis) and strip.overlaps(axis):
            strip.extend(axis, paint)
        else:
            strip.paint_anew(axis, height, ratio, paint)
        kept.axis, kept.source, kept.detail = axis, source, detail
        if kept.picture.size() != (size := QSize(axis.width, height) * ratio):
            kept.picture = QPixmap(size)
            kept.picture.setDevicePixelRatio(ratio)
        kept.picture.fill(QColor(theme().canvas))
        with QPainter(kept.picture) as painter:
            strip.draw(painter, own := replace(axis, left=0), 0)
            if over:
                painter.setFont(small_font(self._widget))
                over(painter, own, QRect(0, 0, axis.width, height))
        return kept.picture


def _source(sheet: Sheet, tier: Tier) -> object:
    tiers = gait.tiers_with(tier.name)
    return sheet.scheme, [(sheet.labels[t], sheet.pending[t], sheet.decided.on(t)) for t in tiers]
