"""Keys and clicks that are kept for later, and then given to the window in their order."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from workbench.model.wording import counted

_Type = QEvent.Type
KEYS = (_Type.KeyPress, _Type.KeyRelease)
BUTTONS = (_Type.MouseButtonPress, _Type.MouseButtonDblClick, _Type.MouseButtonRelease)
_MODIFIERS = (Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_Meta)
_MOST_NAMED = 8


@dataclass
class HeldInput:
    receiver: QObject
    event: QEvent
    view: tuple[float, float]  # what was on the screen, and so what it is about
    shortcut: tuple[QObject, QEvent] | None = None  # that this key is, on this keyboard
    time: float = field(default_factory=time.monotonic)

    @property
    def is_key(self) -> bool:
        return self.event.type() in KEYS

    @property
    def is_about_view(self) -> bool:
        return not self.is_key or _is_keystroke(self.event)

    def deliver(self) -> None:
        """A key goes where the keys before it have put the focus."""
        focus = QApplication.focusWidget() if self.is_key else None
        receiver, event = focus or self.receiver, self.event
        if self.shortcut and not (focus and self._is_wanted_by(focus)):
            receiver, event = self.shortcut
        if isValid(receiver):
            QApplication.sendEvent(receiver, event)

    def _is_wanted_by(self, focus: QObject) -> bool:
        """As Qt asks before a shortcut, so that a field gets what is typed into it."""
        assert isinstance(self.event, QKeyEvent)
        asking = retyped(self.event, _Type.ShortcutOverride)
        asking.ignore()
        QApplication.sendEvent(focus, asking)
        covering = QApplication.activePopupWidget() or QApplication.activeModalWidget()
        return asking.isAccepted() or covering is not None


def retyped(key: QKeyEvent, kind: QEvent.Type) -> QKeyEvent:
    native = key.nativeScanCode(), key.nativeVirtualKey(), key.nativeModifiers()
    return QKeyEvent(kind, key.key(), key.modifiers(), *native, key.text(), key.isAutoRepeat())


def is_input(event: QEvent) -> bool:
    if isinstance(event, QMouseEvent) and event.type() == _Type.MouseMove:
        return bool(event.buttons())
    return event.type() in (*KEYS, *BUTTONS)


def spelled(inputs: Sequence[HeldInput]) -> str:
    """Such as 'Del · A · 2 uses of the mouse', or nothing."""
    events = [each.event for each in inputs]
    names = [
        QKeySequence(event.keyCombination()).toString(QKeySequence.SequenceFormat.NativeText)
        for event in events
        if isinstance(event, QKeyEvent) and _is_keystroke(event)
    ]
    if clicks := sum(event.type() in BUTTONS[:2] for event in events):
        names.append(f"{counted(clicks, 'use')} of the mouse")
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return " · ".join(names[:_MOST_NAMED]) + more


def _is_keystroke(event: QEvent) -> bool:
    is_modifier = isinstance(event, QKeyEvent) and event.key() in _MODIFIERS
    return event.type() == _Type.KeyPress and not is_modifier
