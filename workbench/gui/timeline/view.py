"""The timeline widget: it turns the mouse into gestures and edits."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import (
    QAction,
    QContextMenuEvent,
    QHelpEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip

from workbench.gui.arrangement import Opinion, Plot
from workbench.gui.commands.editing import Editor, describe_item
from workbench.gui.commands.naming import name_selection
from workbench.gui.commands.snapping import snapped
from workbench.gui.session import Session
from workbench.gui.timeline import mouse
from workbench.gui.timeline.axis import GUTTER
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.name_box import NameBox
from workbench.gui.timeline.rows import RULER_HEIGHT, Row
from workbench.gui.widgets.controls import menu_text, passing_menu, tooltip
from workbench.model.labels import tick
from workbench.model.recording import Stream
from workbench.model.scheme import Tier
from workbench.model.sound import owner_id

_GRAB_PIXELS = 5
_DRAG_PIXELS = 3
_Modifier = Qt.KeyboardModifier


class Timeline(Canvas):
    def __init__(self, session: Session, editor: Editor) -> None:
        super().__init__(session)
        self.context_actions: Sequence[QAction] = ()
        self.name_box = NameBox(self)
        self._editor = editor
        self._pressed_x = 0.0
        self._grab_offset_s = 0.0
        self._dragging = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.viewport().setMouseTracking(True)
        session.name_wanted.connect(self.name_box.open)
        session.recording_changed.connect(self.cancel_gesture)
        session.sheet_changed.connect(self._drop_stale_gesture)
        session.selection_changed.connect(self._reveal_tier)

    def cancel_gesture(self) -> None:
        self.gesture = None
        self.session.set_dragged(None)
        self.viewport().update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        position, row = event.position(), self._row_at(event.position())
        if self.session.recording is None or self.gesture:
            return
        if position.x() < GUTTER:
            if row and (tier := self.tier_of(row)):
                self.session.tier = tier
                self.session.select(None)
            return
        self._pressed_x, self._dragging, self._grab_offset_s = position.x(), False, 0.0
        if event.button() == Qt.MouseButton.MiddleButton:
            self.gesture = mouse.Pan(self.session, self.axis.time(position.x()))
        elif event.button() == Qt.MouseButton.LeftButton:
            self.gesture = self._begin(event, row)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gesture is None:
            self.viewport().setCursor(self._cursor_at(event.position()))
            return
        self._dragging |= abs(event.position().x() - self._pressed_x) >= _DRAG_PIXELS
        if self._dragging:
            with self.session.guarded():
                self.gesture.drag(self._time_of(event, self.gesture))
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (gesture := self.gesture) is None or event.buttons():
            return
        self.cancel_gesture()
        with self.session.guarded():
            if self._dragging:
                gesture.drop(self._time_of(event, gesture))
            else:
                gesture.click()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        row = self._row_at(event.position())
        in_lane = row and isinstance(row.content, Tier)
        if (
            in_lane
            and event.button() == Qt.MouseButton.LeftButton
            and not self._edge_at(event.position())
        ):
            with self.session.guarded():
                self._editor.type_label()
        else:
            self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        delta = event.angleDelta()
        if event.position().x() < GUTTER:
            super().wheelEvent(event)
        elif abs(delta.x()) > abs(delta.y()) or event.modifiers() & _Modifier.ShiftModifier:
            notches = max(delta.x(), delta.y(), key=abs) / 120
            self.session.pan(-0.1 * notches * self.session.view_length_s)
        else:
            self.session.zoom(0.8 ** (delta.y() / 120), self.axis.time(event.position().x()))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        row, session = self._row_at(QPointF(event.pos())), self.session
        if row is None or (tier := self.tier_of(row)) is None:
            return
        time_s, selection = self.axis.time(event.pos().x()), session.selection
        in_span = (
            selection
            and selection.kind == "span"
            and selection.start_s <= time_s <= selection.end_s
        )
        if event.reason() == QContextMenuEvent.Reason.Mouse and not in_span:
            mouse.DrawLabel(session, time_s, tier, time_s).click()
        menu = passing_menu(self)
        for choice in session.active_tier.classes[:20] if session.active_tier else ():
            action = menu.addAction(f"{menu_text(choice.name)}\t{choice.key}")
            action.triggered.connect(session.safely(name_selection, session, choice.name))
        menu.addSeparator()
        menu.addActions(list(self.context_actions))
        menu.popup(event.globalPos())

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self._tip_at(event.pos()), self)
            return True
        if isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self.session.zoom(1 / (1 + event.value()), self.axis.time(event.position().x()))
            return True
        return super().viewportEvent(event)

    def _begin(self, event: QMouseEvent, row: Row | None) -> mouse.Gesture:
        session, time_s = self.session, self.axis.time(event.position().x())
        tier = self.tier_of(row) if row else None
        if session.aligning:
            content = row.content if row else None
            stream = (
                session.stream(owner_id(content.stream)) if isinstance(content, Plot) else content
            )
            if isinstance(stream, Stream):
                return mouse.ShiftStream(session, time_s, stream)
            return mouse.Gesture(session, time_s)
        if event.modifiers() & _Modifier.ShiftModifier:
            return mouse.SelectSpan(session, self._snapped(event, time_s, tier), tier)
        if tier is None or session.previewing:
            return mouse.Gesture(session, time_s)
        if edge := self._edge_at(event.position()):
            self._grab_offset_s = edge[1] - time_s
            return mouse.MoveBoundary(session, edge[1], tier)
        return mouse.DrawLabel(session, self._snapped(event, time_s, tier), tier, time_s)

    def _time_of(self, event: QMouseEvent, gesture: mouse.Gesture) -> float:
        time_s = self.axis.time(event.position().x()) + self._grab_offset_s
        if not gesture.snaps:
            return time_s
        time_s = min(max(time_s, self.session.extent[0]), self.session.extent[1])
        return self._snapped(event, time_s, gesture.tier, gesture.ignored_edges)

    def _snapped(
        self, event: QMouseEvent, time_s: float, tier: str | None, ignored: Sequence[float] = ()
    ) -> float:
        # Some Linux desktops move the window with Alt+drag.
        if event.modifiers() & (_Modifier.AltModifier | _Modifier.ControlModifier):
            return tick(time_s)
        row = self._row_at(event.position())
        plot = row.content if row and isinstance(row.content, Plot) else None
        return snapped(self.session, time_s, self.axis.pixel_s, tier, plot, ignored)

    def _row_at(self, position: QPointF) -> Row | None:
        if position.y() < RULER_HEIGHT:
            return None
        return next(
            (r for r in self.rows if r.rect.top() <= position.y() <= r.rect.bottom() + 1), None
        )

    def _edge_at(self, position: QPointF) -> tuple[str, float] | None:
        """The boundary within grabbing distance, unless labels are too narrow to aim at."""
        row = self._row_at(position)
        if row is None or (tier := self.tier_of(row)) is None:
            return None
        time_s, reach_s = self.axis.time(position.x()), _GRAB_PIXELS * self.axis.pixel_s
        near = self.session.sheet.shown(tier, time_s - reach_s, time_s + reach_s)
        edges = {t for item in near for t in item[1:3] if abs(t - time_s) <= reach_s}
        if not 0 < len(edges) <= 3:
            return None
        return tier, min(edges, key=lambda edge_s: abs(edge_s - time_s))

    def _cursor_at(self, position: QPointF) -> Qt.CursorShape:
        row = self._row_at(position)
        if position.x() < GUTTER or row is None:
            return Qt.CursorShape.ArrowCursor
        if self.session.aligning:
            movable = isinstance(row.content, Plot | Stream)
            return Qt.CursorShape.OpenHandCursor if movable else Qt.CursorShape.ArrowCursor
        return (
            Qt.CursorShape.SplitHCursor if self._edge_at(position) else Qt.CursorShape.CrossCursor
        )

    def _tip_at(self, position: QPoint) -> str:
        if (row := self._row_at(QPointF(position))) is None:
            return ""
        if isinstance(plot := row.content, Plot):
            names = ", ".join(plot.stream.channels[index].name for index in plot.channels[:20])
            return tooltip(f"{plot.stream.name}: {names}") if position.x() < GUTTER else ""
        sheet, tier = self.session.shown_sheet, plot.name
        if isinstance(plot, Opinion):
            sheet, tier = plot.sheet, plot.tier.name
        item = sheet.shown_at(tier, self.axis.time(position.x()))
        if position.x() < GUTTER:
            return tooltip(plot.name)
        return tooltip(describe_item(item)) if item else ""

    def _drop_stale_gesture(self) -> None:
        if self.gesture and self.gesture.tier:
            self.cancel_gesture()

    def _reveal_tier(self) -> None:
        lane, bar = self.lane(self.session.tier), self.verticalScrollBar()
        if (
            lane
            and not self.gesture
            and not RULER_HEIGHT <= lane.top() < self.height() - lane.height()
        ):
            bar.setValue(bar.value() + lane.top() - 3 * RULER_HEIGHT)
