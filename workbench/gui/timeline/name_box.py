"""Typing a label's name in place."""

from __future__ import annotations

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QCompleter, QLineEdit

from workbench.gui.commands.naming import name_selection
from workbench.gui.timeline.axis import GUTTER
from workbench.gui.timeline.canvas import Canvas

_WIDTH = 180


class NameBox(QLineEdit):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas.viewport())
        self._canvas = canvas
        self._names = QStringListModel(self)
        completer = QCompleter(self._names, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setCompleter(completer)
        self.setPlaceholderText("Type a label, then Enter")
        self.hide()

    def open(self) -> None:
        session = self._canvas.session
        lane, tier = self._canvas.lane(session.tier), session.active_tier
        if lane is None or tier is None or session.selection is None:
            return
        self._names.setStringList([choice.name for choice in tier.classes])
        left = min(
            round(self._canvas.axis.clipped_x(session.selection.start_s)), lane.right() - _WIDTH
        )
        self.setGeometry(max(left, GUTTER), lane.top() - 2, _WIDTH, lane.height() + 4)
        item = session.selected_item
        self.setText(item.label if item else "")
        self.selectAll()
        self.show()
        self.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            super().keyPressEvent(event)
            event.accept()  # no key may fall through to the timeline's label keys
            return
        self._canvas.setFocus()
        self.hide()
        if event.key() != Qt.Key.Key_Escape and (name := self.text().strip()):
            with self._canvas.session.guarded():
                name_selection(self._canvas.session, name)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (
            Qt.FocusReason.PopupFocusReason,
            Qt.FocusReason.ActiveWindowFocusReason,
        ):
            self.hide()
