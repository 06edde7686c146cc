"""A field that is typed in for a moment, and then hands the keyboard back."""

from __future__ import annotations

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QLineEdit


class Entry(QLineEdit):
    """It shows a value until it is clicked. Nothing but Enter applies what was typed."""

    entered = Signal()
    left = Signal()  # by Esc, or by `leave`: the keyboard should go back

    def __init__(self, tip: str) -> None:
        super().__init__()
        self._shown = self._next_offer = self._offered = ""
        self._selects_on_click = False
        self.setToolTip(tip)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    @property
    def is_changed(self) -> bool:
        return self.text().strip() not in (self._offered, self._shown)

    def show_value(self, text: str, offered: str | None = None) -> None:
        """`offered` is the part to type over, if that is less than what is shown."""
        if not self.hasFocus():
            self.setText(text)
            self.setCursorPosition(0)
        self._shown, self._next_offer = text, text if offered is None else offered

    def leave(self) -> None:
        self.clearFocus()
        self.left.emit()

    def event(self, event: QEvent) -> bool:
        asks = event.type() == QEvent.Type.ShortcutOverride
        if asks and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            event.accept()  # it ends the typing, and not the selection too
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.leave()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.selectAll()  # for another try, if it is refused
            self.entered.emit()
        else:
            super().keyPressEvent(event)
        event.accept()  # no key may fall through to the label keys

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self._selects_on_click:
            super().mousePressEvent(event)
        self._selects_on_click = False

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if not is_passing(event):
            if self.text() == self._shown:
                self._offered = self._next_offer
                self.setText(self._offered)
            self.selectAll()
            self._selects_on_click = event.reason() == Qt.FocusReason.MouseFocusReason

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if not is_passing(event):
            self.abandoned()

    def abandoned(self) -> None:
        self.setText(self._shown)
        self.setCursorPosition(0)


def is_passing(event: QFocusEvent) -> bool:
    """Whether a menu or another window has the keyboard for a while."""
    return event.reason() in (
        Qt.FocusReason.PopupFocusReason,
        Qt.FocusReason.ActiveWindowFocusReason,
    )
