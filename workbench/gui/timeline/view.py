"""The timeline widget: it turns the mouse into gestures and edits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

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

from workbench.gui.arrangement import Opinion
from workbench.gui.commands.editing import Editor, describe_item
from workbench.gui.commands.naming import name_selection
from workbench.gui.commands.snapping import snapped
from workbench.gui.plot import Plot
from workbench.gui.session import Session
from workbench.gui.timeline import mouse
from workbench.gui.timeline.axis import GUTTER
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.grabbing import Grab, grab_on_lane, grab_on_signal, pick_at
from workbench.gui.timeline.loss_notice import LossNotice
from workbench.gui.timeline.name_box import NameBox
from workbench.gui.timeline.rows import RULER_HEIGHT, Row
from workbench.gui.timeline.several_marks import paint_several
from workbench.gui.timeline.times_box import TimesBox
from workbench.gui.widgets.controls import menu_text, passing_menu, tooltip
from workbench.model import gait, groups
from workbench.model.labels import Suggestion, tick
from workbench.model.recording import Stream
from workbench.model.scheme import Tier
from workbench.model.sound import owner_id

_DRAG_PIXELS = 3
_Modifier = Qt.KeyboardModifier


class Timeline(Canvas):
    def __init__(self, session: Session, editor: Editor) -> None:
        super().__init__(session)
        self.context_actions: Sequence[QAction] = ()
        self.suggestion_actions: Sequence[QAction] = ()  # offered only where some wait
        self.name_box, self.times_box = NameBox(self), TimesBox(self, editor)
        self.loss_notice = LossNotice(self, editor)
        self.overlays.append(partial(paint_several, self))
        self._editor = editor
        self._pressed_x = 0.0
        self._grab_offset_s = 0.0
        self._dragging = False
        self._pressed_on = session.sheet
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
        self._pressed_on = self.session.sheet
        if event.button() == Qt.MouseButton.MiddleButton:
            self.gesture = mouse.Pan(self.session, self.axis.time(position.x()))
        elif event.button() == Qt.MouseButton.LeftButton:
            self.gesture = self._begin(event, row)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gesture is None:
            self.viewport().setCursor(self._cursor_at(event))
            return
        self._dragging |= abs(event.position().x() - self._pressed_x) >= _DRAG_PIXELS
        if self._dragging:
            if self.gesture.cursor:
                self.viewport().setCursor(self.gesture.cursor)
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
        self.viewport().setCursor(self._cursor_at(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        row = self._row_at(event.position())
        pick = self._pick_at(event.position()) if row and isinstance(row.content, Tier) else None
        is_plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        if pick and pick.edge_s is None and is_plain:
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
        session = self.session
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            if (pick := self._pick_at(QPointF(event.pos()))) is None:
                return
            if not self._is_on_selection(pick):
                is_point = pick.item and pick.item.start_s == pick.item.end_s
                (pick if is_point else pick._replace(edge_s=None)).select()
        menu = passing_menu(self)
        for choice in session.active_tier.classes[:20] if session.active_tier else ():
            action = menu.addAction(f"{menu_text(choice.name)}\t{choice.key}")
            action.triggered.connect(session.safely(name_selection, session, choice.name))
        menu.addSeparator()
        if self._selects_suggestions():
            menu.addActions(list(self.suggestion_actions))
        menu.addActions(list(self.context_actions))
        menu.popup(event.globalPos())

    def _selects_suggestions(self) -> bool:
        session, selection = self.session, self.session.selection
        if session.several:
            return bool(session.several.where(lambda item: isinstance(item, Suggestion)).any())
        if selection is None or selection.kind == "label":
            return isinstance(session.selected_item, Suggestion)
        tiers = [selection.tier] if selection.tier else session.layout.tiers
        return any(session.sheet.pending[tier].touching(*selection[2:]) for tier in tiers)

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
        pick, grab = self._pick_at(event.position()), self._grab_at(event)
        if grab is None:
            return mouse.Gesture(session, time_s)
        if pick and event.modifiers() & _Modifier.ShiftModifier:
            pick = pick._replace(how="up to")
        elif pick and event.modifiers() & _Modifier.ControlModifier:
            pick = pick._replace(how="too")
        if pick is None or grab is Grab.SPAN:
            return mouse.SelectSpan(session, self._snapped(event, time_s, tier), pick)
        if grab is Grab.LABEL and (item := pick.item):
            self._grab_offset_s = item.start_s - time_s
            return mouse.MoveLabels(pick, item)
        if grab is Grab.BOUNDARY and pick.edge_s is not None:
            self._grab_offset_s = pick.edge_s - time_s
            return mouse.MoveBoundary(pick, pick.edge_s)
        return mouse.DrawLabel(pick, self._snapped(event, time_s, tier))

    def _time_of(self, event: QMouseEvent, gesture: mouse.Gesture) -> float:
        time_s = self.axis.time(event.position().x()) + self._grab_offset_s
        if not gesture.snaps:
            return time_s
        time_s = min(max(time_s, self.session.extent[0]), self.session.extent[1])
        return self._snapped(event, time_s, gesture.tier, gesture.ignores)

    def _snapped(
        self,
        event: QMouseEvent,
        time_s: float,
        tier: str | None,
        ignores: Callable[[float], bool] | None = None,
    ) -> float:
        # Some Linux desktops move the window with Alt+drag.
        if event.modifiers() & (_Modifier.AltModifier | _Modifier.ControlModifier):
            return tick(time_s)
        row = self._row_at(event.position())
        plot = row.content if row and isinstance(row.content, Plot) else None
        return snapped(self.session, time_s, self.axis.pixel_s, tier, plot, ignores)

    def _row_at(self, position: QPointF) -> Row | None:
        if position.y() < RULER_HEIGHT:
            return None
        return next(
            (r for r in self.rows if r.rect.top() <= position.y() <= r.rect.bottom() + 1), None
        )

    def _pick_at(self, position: QPointF) -> mouse.Pick | None:
        row = self._row_at(position)
        if row is None or (tier := self.tier_of(row)) is None or self.session.previewing:
            return None
        return pick_at(self.session, tier, self.axis.time(position.x()), self.axis.pixel_s)

    def _grab_at(self, event: QMouseEvent) -> Grab | None:
        """Nothing, where a drag only moves the playhead."""
        row, pick = self._row_at(event.position()), self._pick_at(event.position())
        if event.modifiers() & _Modifier.ShiftModifier:
            return Grab.SPAN
        if row and isinstance(row.content, Plot):
            return grab_on_signal(pick) if pick else Grab.SPAN
        return grab_on_lane(pick) if pick else None

    def _is_on_selection(self, pick: mouse.Pick) -> bool:
        """On a selected span, or on one of several selected labels."""
        selection, item = self.session.selection, pick.item
        if selection and selection.kind == "span":
            return selection.start_s <= pick.time_s <= selection.end_s
        return bool(item and groups.holds(self.session.several, groups.of([item]))[0])

    def _cursor_at(self, event: QMouseEvent) -> Qt.CursorShape:
        row = self._row_at(event.position())
        if event.position().x() < GUTTER or row is None:
            return Qt.CursorShape.ArrowCursor
        if self.session.aligning:
            movable = isinstance(row.content, Plot | Stream)
            return Qt.CursorShape.OpenHandCursor if movable else Qt.CursorShape.ArrowCursor
        grab = self._grab_at(event)
        return grab.value if grab else Qt.CursorShape.ArrowCursor

    def _tip_at(self, position: QPoint) -> str:
        if (row := self._row_at(QPointF(position))) is None:
            return ""
        if isinstance(plot := row.content, Plot):
            return ""
        sheet, tier = self.session.shown_sheet, plot.name
        if isinstance(plot, Opinion):
            sheet, tier = plot.sheet, plot.tier.name
        item = sheet.shown_at(tier, self.axis.time(position.x()))
        if position.x() < GUTTER:
            return tooltip(plot.name)
        return tooltip(describe_item(item)) if item else ""

    def _drop_stale_gesture(self) -> None:
        """While recording, markers keep coming. They must not cost a drag on another tier."""
        if not (self.gesture and self.gesture.tier):
            return
        session, before = self.session, self._pressed_on
        is_untouched = all(
            before.labels[tier] is session.sheet.labels[tier]
            and not len(session.sheet.pending[tier])
            for tier in gait.tiers_with(self.gesture.tier)
        )
        if session.present_s is None or session.several or not is_untouched:
            self.cancel_gesture()

    def _reveal_tier(self) -> None:
        lane, bar = self.lane(self.session.tier), self.verticalScrollBar()
        if (
            lane
            and not self.gesture
            and not RULER_HEIGHT <= lane.top() < self.height() - lane.height()
        ):
            bar.setValue(bar.value() + lane.top() - 3 * RULER_HEIGHT)
