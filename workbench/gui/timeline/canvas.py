"""The timeline's picture, put together from layers that are painted only where they change."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from PySide6.QtCore import QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPixmap, QRegion, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from workbench.gui.arrangement import Opinion
from workbench.gui.plot import Plot
from workbench.gui.session import Session
from workbench.gui.timeline import captions, lanes, marks, rows
from workbench.gui.timeline.axis import GUTTER, Axis, paint_ruler
from workbench.gui.timeline.curve_layer import CurveLayer
from workbench.gui.timeline.deriving import Deriver
from workbench.gui.timeline.label_layer import LabelLayer
from workbench.gui.timeline.mouse import Gesture
from workbench.gui.timeline.plots import paint_remark
from workbench.gui.timeline.rows import RULER_HEIGHT, Row
from workbench.gui.timeline.scale import Scale
from workbench.gui.timeline.strip import Frame, Strip
from workbench.gui.timeline.texts import TextPictures, small_font
from workbench.gui.widgets.theme import theme, tinted
from workbench.model import gait
from workbench.model.recording import Stream, utc_offset_of
from workbench.model.scheme import Tier
from workbench.model.sheet import Sheet

_REST_MS = 150  # after which a view that has moved is painted in full detail


class Canvas(QAbstractScrollArea):
    """A frame copies each row's pictures to the screen, and paints the marks over them."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.gesture: Gesture | None = None
        # What other parts paint over the labels, under the playhead. They ask for the repaint.
        self.overlays: list[Callable[[QPainter], None]] = []
        self._placed: list[Row] = []
        self._scrolled: list[Row] = []
        self._visible: list[Row] = []
        self._around_rows = QRegion()
        self._playhead_x = 0
        self._curves, self._labels = CurveLayer(session, self), LabelLayer(self)
        self._texts = TextPictures(self)
        self.deriver = Deriver(session, self)
        self.deriver.finished.connect(self._place_rows)
        self._axis, self._axis_of = Axis(0.0, 1.0, GUTTER, 0), tuple[object, ...]()
        self._look: tuple[object, ...] = ()  # the theme and the screen that the layers are for
        self._followed: tuple[object, ...] = ()  # the view that the curves have been brought to
        self.is_moving = False
        self._resting = QTimer(self, singleShot=True, interval=_REST_MS)
        self._resting.timeout.connect(self._refine)
        self._next_frame = QTimer(self, singleShot=True, interval=16)
        self._next_frame.timeout.connect(self.viewport().update)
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
        self.verticalScrollBar().valueChanged.connect(self._scroll_rows)
        for changed in (
            session.sheet_changed,
            session.view_changed,
            session.selection_changed,
            session.highlights_changed,
        ):
            changed.connect(self.viewport().update)

    @property
    def axis(self) -> Axis:
        """A pan moves it by whole pixels, so it may be half a pixel off the session's view."""
        view, width = self.session.view, max(1, self.viewport().width() - GUTTER)
        if (view, width) != self._axis_of:
            exact, self._axis_of = Axis(*view, GUTTER, width), (view, width)
            self._axis = exact.in_step_with(self._axis, self.devicePixelRatioF())
        return self._axis

    @property
    def rows(self) -> list[Row]:
        return self._scrolled

    @property
    def settled(self) -> bool:
        """Whether all curves are there, in full detail. Out of sight, nothing is painted."""
        in_sight = [] if self.viewport().visibleRegion().isEmpty() else self._plot_rows()
        rough = self._curves.rough_rows(self.axis, in_sight)
        return not rough and not self._next_frame.isActive() and not self.deriver.worker.busy

    def scales_of(self, row: Row) -> dict[Plot, Scale]:
        """As they are now, although a change may not have reached the screen yet."""
        self._follow_view()
        return self._curves.scales_of(row)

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
        frame = self._follow_view()
        with QPainter(self.viewport()) as painter:
            self._paint_rows(painter, frame, event.region(), sheet)
            if not frame.is_complete:
                self._next_frame.start()
            if self.session.recording is None:
                return
            painter.setClipRect(self.viewport().rect().adjusted(GUTTER, 0, 0, 0))
            if len(highlighted := self.session.highlighted):
                area = QRect(GUTTER, RULER_HEIGHT - 4, self.axis.width, self.viewport().height())
                lanes.paint_highlights(painter, self.axis, area, highlighted, 0.14)
                area.setHeight(4)
                lanes.paint_highlights(painter, self.axis, area, highlighted, 1.0)
            self._paint_selection(painter)
            for paint in self.overlays:
                painter.save()
                paint(painter)
                painter.restore()
            self._paint_playhead(painter)

    def _follow_view(self) -> Frame:
        if (look := (theme(), self.devicePixelRatioF())) != self._look:
            self._look = look
            self._forget_pictures()
        view = self.axis, self.verticalScrollBar().value(), self.session.dragged
        if view != self._followed:
            # The first step is painted in full detail, and only those that follow it in haste.
            self.is_moving = bool(self._followed) and self._resting.isActive()
            self._followed = view
            self._resting.start(_REST_MS)
            self.session.note_look()
        self._curves.follow(frame := Frame(self.axis, self.is_moving), self._plot_rows())
        return frame

    def _refine(self) -> None:
        """A row at a time, so that the next key or drag does not wait for all of them."""
        was_moving, self.is_moving = self.is_moving, False
        if rough := self._curves.rough_rows(self.axis, self._plot_rows()):
            self._curves.refine(self.axis, rough[0])
            self.viewport().update(rough[0].rect.adjusted(-GUTTER, 0, 0, 1))
            self._resting.start(1)
        if was_moving:  # some overlays keep out of the way meanwhile
            self.viewport().update()

    def _forget_pictures(self) -> None:
        self._followed = ()
        for pictures in (self._curves, self._labels, self._texts):
            pictures.clear()

    def _move_playhead(self) -> None:
        """While cameras play, the rest of the picture need not go to the screen again."""
        if self.gesture or self.session.dragged not in self._followed[-1:]:
            self.viewport().update()
        for x in (self._playhead_x, round(self.axis.clipped_x(self.session.playhead_s))):
            self.viewport().update(x - 6, 0, 13, self.viewport().height())

    def _follow_growth(self, from_s: float) -> None:
        self._curves.follow_growth()
        if from_s <= self.session.view[1]:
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
        self._forget_pictures()
        self._scroll_rows()
        self.viewport().update()

    def _scroll_rows(self) -> None:
        offset, whole = self.verticalScrollBar().value(), self.viewport().rect()
        self._scrolled = [Row(row.content, row.rect.translated(0, -offset)) for row in self._placed]
        self._visible = [row for row in self._scrolled if row.rect.intersects(whole)]
        around, below_ruler = QRegion(whole), whole.adjusted(0, RULER_HEIGHT, 0, 0)
        for row in self._visible:
            around -= QRegion(row.rect.adjusted(-GUTTER, 0, 0, 0) & below_ruler)
        self._around_rows = around
        self._report_on_screen()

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
        return self._visible

    def _plot_rows(self) -> list[Row]:
        return [row for row in self.visible_rows() if isinstance(row.content, Plot)]

    def _paint_rows(self, painter: QPainter, frame: Frame, wanted: QRegion, sheet: Sheet) -> None:
        axis, whole, shown = self.axis, self.viewport().rect(), self.visible_rows()
        below_ruler = whole.adjusted(0, RULER_HEIGHT, 0, 0)
        painter.setClipRegion(self._around_rows)
        painter.fillRect(whole, QColor(theme().window))
        if self.session.recording is None:
            return
        painter.setFont(small_font(self))
        if wanted.intersects(ruler := QRect(0, 0, whole.width(), RULER_HEIGHT)):
            epoch_s, zone_s = self.session.recording.epoch_s, utc_offset_of(self.session.streams)
            paint_ruler(painter, axis, ruler, None if epoch_s is None else epoch_s + zone_s)
        if wanted.boundingRect().left() < GUTTER:
            painter.setClipRect(below_ruler)
            for row in shown:
                painter.drawPixmap(0, row.rect.top(), self._caption(row))

        @cache
        def shading(name: str | None) -> Strip | None:
            tier = sheet.scheme.find(name or "")
            return self._labels.shading(frame, sheet, tier) if tier else None

        for row in shown:
            if wanted.intersects(row.rect):
                painter.setClipRect(row.rect & below_ruler)
                if isinstance(row.content, Plot):
                    self._paint_plots(painter, row, shading(self.tier_of(row)))
                else:
                    self._paint_lane(painter, frame, row, sheet)
        painter.setFont(self.font())

    def _paint_plots(self, painter: QPainter, row: Row, shading: Strip | None) -> None:
        if shading:
            shading.draw(painter, self.axis, row.rect.top(), row.rect.height())
        else:
            painter.fillRect(row.rect, QColor(theme().canvas))
        if waiting := [plot for plot in row.plots if not plot.is_ready]:
            paint_remark(painter, row.rect, self.deriver.remark(waiting[0]))
        self._curves.draw(painter, self.axis, row)
        self._paint_further_scales(painter, row)

    def _caption(self, row: Row) -> QPixmap:
        content, size = row.content, QSize(GUTTER, row.rect.height() + 1)
        if isinstance(content, Plot):
            scales = self._curves.scales_of(row)
            says: object = tuple(scales.values())
            paint = partial(captions.paint_caption, row=row, scales=scales)
        else:
            active = self.session.aligning or self.session.tier
            says = is_active = active == getattr(content, "id", content.name)
            paint = partial(captions.paint_name, row=row, active=is_active)
        return self._texts.get((id(content), says), size, paint, QColor(theme().window))

    def _paint_further_scales(self, painter: QPainter, row: Row) -> None:
        if scales := tuple(captions.further_scales(self._curves.scales_of(row))):
            width = sum(captions.further_width(painter.fontMetrics(), scale) for scale in scales)
            size = QSize(width, row.rect.height())
            paint = partial(captions.paint_further_scales, scales=scales, height=size.height())
            picture = self._texts.get((scales, size.height()), size, paint, QColor(0, 0, 0, 0))
            painter.drawPixmap(row.rect.right() + 1 - width, row.rect.top(), picture)

    def _paint_lane(self, painter: QPainter, frame: Frame, row: Row, sheet: Sheet) -> None:
        axis, tier = self.axis, row.content if isinstance(row.content, Tier) else None
        if isinstance(opinion := row.content, Opinion):
            sheet, tier = opinion.sheet, opinion.tier
        if tier:
            self._labels.draw_lane(painter, frame, row.rect, id(row.content), sheet, tier)
            return
        painter.fillRect(row.rect, QColor(theme().canvas))
        if isinstance(video := row.content, Stream):
            left, right = (axis.clipped_x(t + self.session.drag_s(video)) for t in video.span)
            bar = QRectF(left, row.rect.top(), right - left, row.rect.height())
            painter.fillRect(bar, tinted(theme().accent, 0.3))
            painter.setPen(QColor(theme().text))
            painter.drawText(bar, Qt.AlignmentFlag.AlignCenter, "◂ drag to shift the video ▸")

    def _paint_selection(self, painter: QPainter) -> None:
        selection, gesture = self.session.selection, self.gesture
        if gesture and gesture.span:
            tier, span = gesture.tier, gesture.span
        elif selection:
            tier, span = selection.tier, selection[2:]
        else:
            return
        left, right = (round(self.axis.clipped_x(time_s)) for time_s in span)
        if right < GUTTER - 3 or left > self.viewport().width() + 3:
            return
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
        if caption or GUTTER - 1 <= self._playhead_x <= self.viewport().width() + 1:
            marks.paint_playhead(painter, self._playhead_x, self.viewport().rect(), caption)
