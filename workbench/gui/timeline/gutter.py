"""The mouse in the gutter: dragging rows and their edges, zooming scales, and plots' menus."""

from __future__ import annotations

from dataclasses import dataclass

from PySide6.QtCore import QEvent, QObject, QPointF, QRect, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip

from workbench.gui.commands.arranging import Arranger, can_overlay
from workbench.gui.plot import Plot
from workbench.gui.timeline.axis import GUTTER
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.captions import further_scales, plot_named_at
from workbench.gui.timeline.row_menu import RowMenus
from workbench.gui.timeline.rows import RULER_HEIGHT, Row, as_chosen
from workbench.gui.widgets.controls import tooltip
from workbench.gui.widgets.keyboards import with_native_keys
from workbench.gui.widgets.theme import theme, tinted

_EDGE_PIXELS = 3
_DRAG_PIXELS = 6
_SCROLL_PIXELS = 12
_RIGHT_SCALE_PIXELS = 70
_HOW = (
    "Drag to move it, or onto a plot to overlay them. Ctrl+wheel zooms the values. "
    "Right-click for filters and more."
)
_Type, _Modifier = QEvent.Type, Qt.KeyboardModifier


@dataclass
class _Resizing:
    row: Row
    from_y: float
    before: dict[str, float | None]  # the heights that it changes, as they were
    held: dict[str, float]  # the plots above, which would otherwise give way under the pointer


@dataclass
class _Moving:
    keys: list[str]
    plots: list[Plot]
    from_y: float
    has_begun: bool = False
    onto: Row | None = None  # to overlay
    above: Row | None = None  # or else to go above; none is the bottom


class Gutter(QObject):
    """It sees the timeline's events first, and passes on those that are not its own."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas, self._session, self._viewport = canvas, canvas.session, canvas.viewport()
        self.arranger = Arranger(canvas.session)
        self.menus = RowMenus(canvas, self.arranger)
        self._drag: _Resizing | _Moving | None = None
        self._viewport.installEventFilter(self)
        canvas.installEventFilter(self)
        canvas.overlays.append(self._paint_target)
        canvas.session.layout_changed.connect(self._let_go)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            if self._drag and event.key() == Qt.Key.Key_Escape:
                self._abandon()
            return False
        if not isinstance(event, QMouseEvent | QWheelEvent | QContextMenuEvent | QHelpEvent):
            return False
        if watched is not self._viewport or self._canvas.gesture:
            return False
        if isinstance(event, QMouseEvent):
            return self._on_mouse(event)
        if isinstance(event, QWheelEvent):
            return self._on_wheel(event)
        row = self._row_at(event.pos().y())
        if event.pos().x() >= GUTTER or not row or not row.plots:
            return False
        plot = plot_named_at(row, event.pos().y())
        if isinstance(event, QContextMenuEvent):
            self.menus.for_plot(row, plot).popup(event.globalPos())
        else:
            names = ", ".join(plot.stream.channels[index].name for index in plot.channels[:20])
            text = f"{plot.title}\n{plot.stream.name}: {names}\n\n{with_native_keys(_HOW)}"
            QToolTip.showText(event.globalPos(), tooltip(text), self._canvas)
        return True

    def _on_mouse(self, event: QMouseEvent) -> bool:
        y, is_left = event.position().y(), event.button() == Qt.MouseButton.LeftButton
        if self._drag and event.type() == _Type.MouseMove and event.buttons():
            self._follow(self._drag, y)
            return True
        if self._drag and event.type() == _Type.MouseButtonRelease and is_left:
            return self._drop(self._drag)
        if event.position().x() >= GUTTER:
            return False
        edge, row = self._edge_at(y), self._row_at(y)
        if event.type() == _Type.MouseMove and edge:
            self._viewport.setCursor(Qt.CursorShape.SplitVCursor)
        elif event.type() == _Type.MouseButtonDblClick and is_left:
            if edge and edge.key:
                self.arranger.resize({edge.key: None})
            elif row and row.plots:
                self.arranger.zoom(row.plots, None)
                return True
        elif event.type() == _Type.MouseButtonPress and is_left:
            self._drag = self._resizing(edge, y) if edge else self._moving(row, y)
        else:
            return False
        return edge is not None

    def _on_wheel(self, event: QWheelEvent) -> bool:
        at, delta = event.position(), event.angleDelta()
        row = self._row_at(at.y())
        if not event.modifiers() & _Modifier.ControlModifier or not row or not row.plots:
            return False
        scales, notches = self._canvas.scales_of(row), max(delta.x(), delta.y(), key=abs) / 120
        if scale := scales.get(self._plot_to_zoom(row, at)):
            if event.modifiers() & _Modifier.ShiftModifier:
                limits = scale.shifted(0.1 * notches * scale.height)
            else:
                limits = scale.zoomed(0.8**notches, at.y() - row.rect.top())
            self.arranger.zoom([plot for plot in scales if scales[plot] is scale], limits)
            self._session.said.emit(
                "Double-click the plot's name to go back to its automatic scale."
            )
        return True

    def _plot_to_zoom(self, row: Row, at: QPointF) -> Plot:
        """In a row with several scales: the one whose caption or ticks the pointer is on."""
        if at.x() < GUTTER:
            return plot_named_at(row, at.y())
        scales = self._canvas.scales_of(row)
        further = further_scales(scales)
        place = int(row.rect.right() - at.x()) // _RIGHT_SCALE_PIXELS
        if 0 <= place < len(further):
            return next(plot for plot in scales if scales[plot] is further[-1 - place])
        return row.plots[0]

    def _resizing(self, row: Row, y: float) -> _Resizing:
        above = (r for r in self._canvas.rows if r.plots and r.rect.top() < row.rect.top())
        whole, heights = self._viewport.height(), self._session.study_layout.heights
        held = {r.plots[0].key: as_chosen(r, r.rect.height() + 1, whole) for r in above}
        return _Resizing(row, y, {key: heights.get(key) for key in (*held, row.key or "")}, held)

    def _moving(self, row: Row | None, y: float) -> _Moving | None:
        """An overlaid plot leaves its row by its own name; the first name takes the whole row."""
        if row is None or row.key is None or self._session.opinions:
            return None
        plots = row.plots
        if plots and (named := plot_named_at(row, y)) is not plots[0]:
            plots = [named]
        return _Moving([plot.key for plot in plots] or [row.key], plots, y)

    def _follow(self, drag: _Resizing | _Moving, y: float) -> None:
        if isinstance(drag, _Resizing):
            pixels = drag.row.rect.height() + 1 + y - drag.from_y
            chosen = as_chosen(drag.row, pixels, self._viewport.height())
            self.arranger.resize(drag.held | {drag.row.key or "": chosen})
            return
        drag.has_begun |= abs(y - drag.from_y) >= _DRAG_PIXELS
        if not drag.has_begun:
            return
        bar, past = (
            self._canvas.verticalScrollBar(),
            (y > self._viewport.height()) - (y < RULER_HEIGHT),
        )
        bar.setValue(bar.value() + _SCROLL_PIXELS * past)
        row = self._row_at(y)
        in_middle = row and row.plots and abs(y - row.rect.center().y()) < 0.3 * row.rect.height()
        drag.onto = row if row and in_middle and can_overlay(drag.plots, row.plots[0]) else None
        drag.above = next((r for r in self._canvas.rows if r.key and r.rect.center().y() > y), None)
        self._viewport.setCursor(Qt.CursorShape.ClosedHandCursor)
        self._viewport.update()

    def _drop(self, drag: _Resizing | _Moving) -> bool:
        self._let_go()
        if isinstance(drag, _Resizing) or not drag.has_begun:
            return isinstance(drag, _Resizing)
        before = drag.above.key if drag.above else None
        with self._session.guarded():
            if drag.onto:
                self.arranger.overlay(drag.plots, drag.onto.plots[0])
            elif before not in drag.keys:
                self.arranger.move(drag.keys, before)
        return True

    def _abandon(self) -> None:
        if isinstance(self._drag, _Resizing):
            self.arranger.resize(self._drag.before)
        self._let_go()

    def _let_go(self) -> None:
        if self._drag:
            self._drag = None
            self._viewport.unsetCursor()
            self._viewport.update()

    def _row_at(self, y: float) -> Row | None:
        rows = self._canvas.rows if y >= RULER_HEIGHT else ()
        return next((row for row in rows if row.rect.top() <= y <= row.rect.bottom() + 1), None)

    def _edge_at(self, y: float) -> Row | None:
        """The row whose lower edge is within reach."""
        rows = self._canvas.rows if y >= RULER_HEIGHT else ()
        return next(
            (r for r in rows if r.key and abs(r.rect.bottom() + 1 - y) <= _EDGE_PIXELS), None
        )

    def _paint_target(self, painter: QPainter) -> None:
        if not isinstance(drag := self._drag, _Moving) or not drag.has_begun:
            return
        width, accent = self._viewport.width(), QColor(theme().accent)
        painter.setClipRect(self._viewport.rect())
        if drag.onto:
            box = QRect(1, drag.onto.rect.top() + 1, width - 2, drag.onto.rect.height() - 2)
            painter.fillRect(box, tinted(theme().canvas, 0.6))
            painter.setPen(QPen(accent, 2))
            painter.drawRect(box)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "Drop to overlay")
        else:
            y = drag.above.rect.top() if drag.above else self._canvas.rows[-1].rect.bottom()
            painter.fillRect(0, y - 2, width, 3, accent)
