"""Hears the label keys, wherever in the window the focus is."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QTextEdit,
    QWidget,
)

from workbench.gui.commands.keying import Keying
from workbench.gui.session import Session
from workbench.gui.widgets.keyboards import digit_on, is_typing
from workbench.model.label_keys import key_of


class LabelKeys(QObject):
    """A key reaches the window only if the widget with the focus has no use for it.

    So a panel's own keys come first. Lists, which would take any key to search by, do not.
    """

    def __init__(self, window: QWidget, session: Session, keying: Keying) -> None:
        super().__init__(window)
        self._window, self._session, self._keying = window, session, keying
        window.installEventFilter(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A dialog may export labels, rename them or change who is labelling.
        is_blocked = event.type() == QEvent.Type.WindowBlocked and watched is self._window
        if is_blocked and self._keying.timekeeper.waits:
            self._session.safely(self._keying.end_all)()
        if not isinstance(event, QKeyEvent) or not (key := self._label_key(event)):
            return False
        # On a French keyboard, the key of label 6 is also the one that zooms out.
        if event.type() == QEvent.Type.ShortcutOverride and digit_on(event):
            event.accept()
            return True
        if event.type() != QEvent.Type.KeyPress:
            return False
        if not event.isAutoRepeat():
            self._session.safely(self._keying.press, key)()
        return True

    def _label_key(self, event: QKeyEvent) -> str | None:
        if not is_typing(event) or _takes_text(QApplication.focusWidget()):
            return None
        keys = (key_of(event.text()), digit_on(event))
        return next((key for key in keys if key and self._keying.tiers_for(key)), None)

    def _watch(self, old: QWidget | None, new: QWidget | None) -> None:
        if new is None or not self._is_ours(new):
            return
        if new.window() is not self._window:  # a floating panel, or a camera on another screen
            new.window().installEventFilter(self)
        if isinstance(new, QAbstractItemView | QComboBox):
            new.installEventFilter(self)

    def _is_ours(self, widget: QWidget) -> bool:
        top = widget.window()
        if isinstance(top, QDialog | QMenu) or top is QApplication.activePopupWidget():
            return False
        parent = top.parentWidget()
        return top is self._window or (parent is not None and self._is_ours(parent))


def _takes_text(widget: QWidget | None) -> bool:
    if isinstance(widget, QComboBox):
        return widget.isEditable()
    return isinstance(widget, QLineEdit | QAbstractSpinBox | QTextEdit | QPlainTextEdit)
