"""The timeline's picture, in layers, so that each change redraws only what it must."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from PySide6.QtCore import QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea

from workbench.gui.arrangement import Opinion
from workbench.gui.plot import Plot
from workbench.gui.session import Session
from workbench.gui.timeline import captions, lanes, marks, rows
from workbench.gui.timeline.axis import GUTTER, Axis, paint_ruler
from workbench.gui.timeline.deriving import Deriver
from workbench.gui.timeline.mouse import Gesture
from workbench.gui.timeline.plot_layer import paint_plot_row
from workbench.gui.timeline.rows import RULER_HEIGHT, Row
from workbench.gui.timeline.scale import Scale
from workbench.gui.timeline.texts import TextPictures, small_font
from workbench.gui.widgets.theme import theme, tinted
from workbench.model import gait
from workbench.model.recording import Stream, utc_offset_of
from workbench.model.scheme import Tier
from workbench.model.sheet import Sheet

_BAND_HEIGHT = 12  # whole dashes, so that tiles join up


class Canvas(QAbstractScrollArea):
    """Curves are redrawn when the view moves, labels when they change, the playhead always."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.gesture: Gesture | None = None
        # What other parts paint over the labels, under the playhead. They ask for the repaint.
        self.overlays: list[Callable[[QPainter], None]] = []
        self._placed: list[Row] = []
        self._playhead_x = 0
        self._curves, self._scene = QPixmap(), QPixmap()
        self._texts = TextPictures(self)
        self._scales: dict[int, dict[Plot, Scale]] = {}  # by row, of the curves as painted
        self.deriver = Deriver(session, self)
        self.deriver.finished.connect(self._place_rows)
        self._curves_key: tuple[object, ...] = ()
        self._scene_key: tuple[object, ...] = ()
        self._drawn_from: dict[int, object] = {}  # by row, the tracks that the scene shows
        self._is_coarse = False
        self._moving = QTimer(self, singleShot=True, interval=150)
        self._moving.timeout.connect(self._sharpen)
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.setMinimumSize(360, 120)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.verticalScrollBar().setSingleStep(20)
        session.layout_changed.connect(self._place_rows)
        session.scales_changed.connect(self._place_rows)
        session.aligning_changed.connect(self._place_rows)
        session.opinions_changed.connect(self._place_rows)
        session.playhead_changed.connect(self._move_playhead)
        session.grew.connect(self._follow_growth)
        self.verticalScrollBar().valueChanged.connect(self._report_on_screen)
        for changed in (
            session.sheet_changed,
            session.view_changed,
            session.selection_changed,
            session.highlights_changed,
        ):
            changed.connect(self.viewport().update)

    @property
    def axis(self) -> Axis:
        return Axis(*self.session.view, GUTTER, max(1, self.viewport().width() - GUTTER))

    @property
    def rows(self) -> list[Row]:
        offset = self.verticalScrollBar().value()
        return [Row(row.content, row.rect.translated(0, -offset)) for row in self._placed]

    @property
    def is_moving(self) -> bool:
        return self._is_coarse

    def scales_of(self, row: Row) -> dict[Plot, Scale]:
        """As they are now, although a change may not have reached the screen yet."""
        self._update_curves()
        return self._scales.get(id(row.content), {})

    def lane(self, tier: str | None) -> QRect | None:
        found = (r for r in self.rows if isinstance(r.content, Tier) and r.content.name == tier)
        return next((row.rect for row in found), None)

    def scroll_to_signals(self) -> None:
        """Put the active lane at the top, so that a low timeline has room for what is under it."""
        if lane := self.lane(self.session.tier):
            bar = self.verticalScrollBar()
            bar.setValue(bar.value() + lane.top() - RULER_HEIGHT)

    def tier_of(self, row: Row) -> str | None:
        if isinstance(row.content, Plot):
            return self.session.layout.tier_behind(
                row.content, self.session.sheet, self.session.tier
            )
        return row.content.name if isinstance(row.content, Tier) else None

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_rows()

    def paintEvent(self, event: QPaintEvent) -> None:
        sheet = (self.gesture and self.gesture.preview) or self.session.shown_sheet
        self._update_curves()
        key = self._curves_key
        if (key, self.session.tier, sheet.scheme) != self._scene_key:
            self._scene_key, self._drawn_from = (key, self.session.tier, sheet.scheme), {}
            self._paint_background()
        self._paint_rows(sheet)
        with QPainter(self.viewport()) as painter:
            painter.drawPixmap(0, 0, self._scene)
            if self.session.recording:
                painter.setClipRect(self.viewport().rect().adjusted(GUTTER, 0, 0, 0))
                area = QRect(GUTTER, RULER_HEIGHT - 4, self.axis.width, self.viewport().height())
                for box, opacity in (
                    (area, 0.14),
                    (QRect(GUTTER, area.top(), area.width(), 4), 1.0),
                ):
                    lanes.paint_highlights(
                        painter, self.axis, box, self.session.highlighted, opacity
                    )
                self._paint_selection(painter)
                for paint in self.overlays:
                    painter.save()
                    paint(painter)
                    painter.restore()
                self._paint_playhead(painter)

    def _update_curves(self) -> None:
        view = self.axis, self.viewport().size(), self.verticalScrollBar().value()
        key = (*view, self.devicePixelRatioF(), theme(), self.session.dragged)
        if key != self._curves_key:
            self._curves_key = key
            self._paint_curves()
            self.session.note_look()

    def _move_playhead(self) -> None:
        """While cameras play, the rest of the picture need not go to the screen again."""
        if self.gesture or self.session.dragged not in self._curves_key[-1:]:
            self.viewport().update()
        for x in (self._playhead_x, round(self.axis.clipped_x(self.session.playhead_s))):
            self.viewport().update(x - 6, 0, 13, self.viewport().height())

    def _follow_growth(self, from_s: float) -> None:
        if from_s <= self.session.view[1]:
            self._curves_key = self._scene_key = ()
            self.viewport().update()

    def _place_rows(self) -> None:
        contents: list[rows.Content] = [*self.session.layout.rows]
        if opinions := self.session.opinions:  # the tiers being compared, and their signals
            tiers = {opinion.tier.name: opinion.tier for opinion in opinions}
            contents = []
            for name, tier in tiers.items():
                contents += [tier, *(o for o in opinions if o.tier.name == name)]
            plots = [row for row in self.session.layout.rows if isinstance(row, Plot)]
            contents += [plot for plot in plots if plot.side == opinions[0].side] or plots
        if self.session.aligning:
            contents[:0] = [stream for stream in self.session.streams if stream.kind == "video"]
        size, heights = self.viewport().size(), self.session.study_layout.heights
        self._placed = rows.place_rows(contents, size.width(), size.height(), heights)
        bottom = self._placed[-1].rect.bottom() if self._placed else 0
        self.verticalScrollBar().setRange(0, max(0, bottom - size.height()))
        self.verticalScrollBar().setPageStep(size.height())
        self._curves_key = self._scene_key = ()
        self._texts.clear()
        self._report_on_screen()
        self.viewport().update()

    def _report_on_screen(self) -> None:
        """A group is in sight by its finest lane, or by a plot that this shades."""
        finest = {gait.group_of(tier): tier for tier in self.session.layout.tiers}
        seen = (
            r for r in self.rows if RULER_HEIGHT <= r.rect.center().y() <= self.viewport().height()
        )
        tiers = set(map(self.tier_of, seen))
        self.session.looked_at.on_screen = [
            group for group, tier in finest.items() if tier in tiers
        ]

    def visible_rows(self) -> list[Row]:
        return [row for row in self.rows if row.rect.intersects(self.viewport().rect())]

    def _layer(self, size: QSize, background: QColor, old: QPixmap | None = None) -> QPixmap:
        """The old one is used again if it fits, since fresh memory is slow to touch."""
        ratio = self.devicePixelRatioF()
        layer = old if old is not None and old.size() == size * ratio else QPixmap(size * ratio)
        layer.setDevicePixelRatio(ratio)
        layer.fill(background)
        return layer

    def _paint_curves(self) -> None:
        axis, clear = self.axis, QColor(0, 0, 0, 0)
        # Full detail takes a third longer, so it waits until the view rests.
        moving = self._is_coarse = self._moving.isActive()
        self._curves, self._scales = self._layer(self.viewport().size(), clear, self._curves), {}
        with QPainter(self._curves) as painter:
            painter.setFont(small_font(self))
            for row in self.visible_rows():
                if row.plots:
                    self._scales[id(row.content)] = paint_plot_row(
                        painter, self.session, axis, row, moving, self.deriver.remark
                    )
        self._moving.start()

    def _sharpen(self) -> None:
        if self._is_coarse:
            self._curves_key = self._scene_key = ()
            self.viewport().update()

    def _paint_background(self) -> None:
        self._scene = self._layer(self.viewport().size(), QColor(theme().window), self._scene)
        if self.session.recording is None:
            return
        with QPainter(self._scene) as painter:
            painter.setFont(small_font(self))
            ruler = QRect(0, 0, self.viewport().width(), RULER_HEIGHT)
            epoch_s, zone_s = self.session.recording.epoch_s, utc_offset_of(self.session.streams)
            paint_ruler(painter, self.axis, ruler, None if epoch_s is None else epoch_s + zone_s)

    def _paint_rows(self, sheet: Sheet) -> None:
        """Only those whose labels have changed since the scene was begun."""
        axis, below_ruler = self.axis, self.viewport().rect().adjusted(0, RULER_HEIGHT, 0, 0)
        shading = cache(partial(self._shading, axis, sheet))
        with QPainter(self._scene) as painter:
            painter.setFont(small_font(self))
            for row in self.visible_rows():
                name = self.tier_of(row)
                tracks: list[object] = [
                    (sheet.labels[t], sheet.pending[t], sheet.decided.on(t))
                    for t in gait.tiers_with(name or "")
                ]
                if self._drawn_from.get(id(row.content)) == (name, tracks):
                    continue
                self._drawn_from[id(row.content)] = name, tracks
                painter.setClipRect(below_ruler)
                painter.drawPixmap(0, row.rect.top(), self._caption(row))
                painter.setClipRect(row.rect & below_ruler)
                if isinstance(row.content, Plot):
                    painter.drawTiledPixmap(row.rect, shading(name))
                    painter.drawPixmap(0, 0, self._curves)
                    self._paint_further_scales(painter, row)
                else:
                    painter.fillRect(row.rect, QColor(theme().canvas))
                    painter.save()
                    self._paint_lane(painter, axis, row, sheet)
                    painter.restore()

    def _caption(self, row: Row) -> QPixmap:
        content, size = row.content, QSize(GUTTER, row.rect.height() + 1)
        if isinstance(content, Plot):
            scales = self._scales[id(content)]
            says: object = tuple(scales.values())
            paint = partial(captions.paint_caption, row=row, scales=scales)
        else:
            active = self.session.aligning or self.session.tier
            says = is_active = active == getattr(content, "id", content.name)
            paint = partial(captions.paint_name, row=row, active=is_active)
        return self._texts.get((id(content), says), size, paint, QColor(theme().window))

    def _paint_further_scales(self, painter: QPainter, row: Row) -> None:
        if scales := tuple(captions.further_scales(self._scales[id(row.content)])):
            width = sum(captions.further_width(painter.fontMetrics(), scale) for scale in scales)
            size = QSize(width, row.rect.height())
            paint = partial(captions.paint_further_scales, scales=scales, height=size.height())
            picture = self._texts.get((scales, size.height()), size, paint, QColor(0, 0, 0, 0))
            painter.drawPixmap(row.rect.right() + 1 - width, row.rect.top(), picture)

    def _shading(self, axis: Axis, sheet: Sheet, tier_name: str | None) -> QPixmap:
        """A band to tile all the plots that one tier shades."""
        band = self._layer(QSize(axis.width, _BAND_HEIGHT), QColor(theme().canvas))
        if tier := sheet.scheme.find(tier_name or ""):
            with QPainter(band) as painter:
                painter.translate(-axis.left, 0)
                rect = QRect(axis.left, 0, axis.width, _BAND_HEIGHT + 1)
                lanes.paint_shading(painter, axis, rect, sheet, tier)
        return band

    def _paint_lane(self, painter: QPainter, axis: Axis, row: Row, sheet: Sheet) -> None:
        if isinstance(video := row.content, Stream):
            left, right = (axis.clipped_x(t + self.session.drag_s(video)) for t in video.span)
            bar = QRectF(left, row.rect.top(), right - left, row.rect.height())
            painter.fillRect(bar, tinted(theme().accent, 0.3))
            painter.setPen(QColor(theme().text))
            painter.drawText(bar, Qt.AlignmentFlag.AlignCenter, "◂ drag to shift the video ▸")
        elif isinstance(opinion := row.content, Opinion):
            lanes.paint_lane(painter, axis, row.rect, opinion.sheet, opinion.tier)
        elif tier := sheet.scheme.find(self.tier_of(row) or ""):
            lanes.paint_lane(painter, axis, row.rect, sheet, tier)

    def _paint_selection(self, painter: QPainter) -> None:
        selection, gesture = self.session.selection, self.gesture
        if gesture and gesture.span:
            tier, span = gesture.tier, gesture.span
        elif selection:
            tier, span = selection.tier, selection[2:]
        else:
            return
        left, right = (round(self.axis.clipped_x(time_s)) for time_s in span)
        painter.save()
        painter.setClipRect(self.viewport().rect().adjusted(GUTTER, RULER_HEIGHT, 0, 0))
        for row in self.visible_rows():
            if tier not in (None, self.tier_of(row)) and not isinstance(row.content, Opinion):
                continue
            framed = isinstance(row.content, Tier) and tier is not None
            marks.paint_selected(painter, row, left, right, framed)
        painter.restore()

    def _paint_playhead(self, painter: QPainter) -> None:
        self._playhead_x = round(self.axis.clipped_x(self.session.playhead_s))
        caption = self.gesture.caption if self.gesture else ""
        marks.paint_playhead(painter, self._playhead_x, self.viewport().rect(), caption)
