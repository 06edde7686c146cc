"""Typing the selection's start and end in place."""

from __future__ import annotations

from PySide6.QtWidgets import QApplication, QFrame

from workbench.gui.commands.editing import Editor
from workbench.gui.commands.typed_times import read_time
from workbench.gui.timeline.axis import GUTTER
from workbench.gui.timeline.canvas import Canvas
from workbench.gui.timeline.rows import RULER_HEIGHT
from workbench.gui.widgets.controls import text_label
from workbench.gui.widgets.entry import Entry
from workbench.gui.widgets.layouts import hbox
from workbench.gui.widgets.timecode import timecode

_TIP = "Such as 83.5 or 1:23.5, +0.2 or -0.2 from where it is, or f120 for a frame"


class _Field(Entry):
    def abandoned(self) -> None:
        """What was typed stays while the other field is filled in."""
        box = self.parentWidget()
        if box and not box.isAncestorOf(QApplication.focusWidget() or box.window()):
            box.hide()


class TimesBox(QFrame):
    def __init__(self, canvas: Canvas, editor: Editor) -> None:
        super().__init__(canvas.viewport())
        self._canvas, self._editor, session = canvas, editor, canvas.session
        self._times = 0.0, 0.0
        self.start, self.end = _Field(_TIP), _Field(_TIP)
        self._from, self._to = text_label(wrap=False), text_label("to", wrap=False)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setAutoFillBackground(True)
        keys = text_label("Enter applies", faint=True, wrap=False)
        hbox(self._from, self.start, self._to, self.end, keys, on=self, margins=(8, 3, 8, 3))
        for field in (self.start, self.end):
            field.setFixedWidth(field.fontMetrics().horizontalAdvance("00:00:00.000") + 14)
            field.entered.connect(session.safely(self._apply))
            field.left.connect(canvas.setFocus)
        session.selection_changed.connect(self._close)
        self.hide()

    def open(self) -> None:
        session = self._canvas.session
        self._close()
        self._times = start_s, end_s = self._editor.select_for_times()
        if end_s < session.view[0] or start_s > session.view[1]:
            session.reveal(start_s)
        for field, time_s in zip((self.start, self.end), self._times, strict=True):
            field.show_value(timecode(time_s))
        self._from.setText("At" if start_s == end_s else "From")
        for part in (self._to, self.end):
            part.setVisible(start_s != end_s)
        self.adjustSize()
        room, lane = self._canvas.viewport().rect(), self._canvas.lane(session.tier)
        left = min(round(self._canvas.axis.clipped_x(start_s)), room.right() - self.width())
        top = lane.bottom() + 3 if lane else RULER_HEIGHT
        if lane and top + self.height() > room.bottom():
            top = lane.top() - self.height() - 2
        self.move(max(left, GUTTER), top)
        self.show()
        self.start.setFocus()

    def focusNextPrevChild(self, forward: bool) -> bool:
        (self.end if self.start.hasFocus() and self.end.isVisible() else self.start).setFocus()
        return True

    def _apply(self) -> None:
        """A field that was left alone keeps its time to the microsecond."""
        start_s, end_s = (
            read_time(self._canvas.session, field.text(), was_s) if field.is_changed else was_s
            for field, was_s in zip((self.start, self.end), self._times, strict=True)
        )
        self._editor.set_times(start_s, end_s if self.end.isVisible() else start_s)
        self._close()

    def _close(self) -> None:
        if self.isVisible():
            self._canvas.setFocus()
            self.hide()
