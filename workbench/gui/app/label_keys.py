"""Hears the label keys."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from workbench.gui.commands.naming import name_selection
from workbench.gui.session import Session
from workbench.gui.widgets.keyboards import digit_on, is_typing


class LabelKeys(QObject):
    def __init__(self, session: Session, timeline: QWidget) -> None:
        super().__init__(timeline)
        self._session = session
        timeline.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or not (name := self._label_for(event)):
            return False
        # On a French keyboard, the key of label 6 is also the one that zooms out.
        if event.type() == QEvent.Type.ShortcutOverride and digit_on(event):
            event.accept()
            return True
        if event.type() == QEvent.Type.KeyPress:
            self._session.safely(name_selection, self._session, name)()
            return True
        return False

    def _label_for(self, event: QKeyEvent) -> str | None:
        tier = self._session.active_tier
        if tier is None or not is_typing(event):
            return None
        by_key = {choice.key: choice.name for choice in reversed(tier.classes) if choice.key}
        return by_key.get(event.text().upper()) or by_key.get(digit_on(event) or "")
