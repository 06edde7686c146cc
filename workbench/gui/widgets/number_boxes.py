"""A number box whose lowest value is a word, such as 'automatic'."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractSpinBox, QDoubleSpinBox


def name_lowest(box: QAbstractSpinBox, word: str) -> None:
    """A typed number replaces the word. Left to itself, Qt ignores it until that is deleted."""
    box.setSpecialValueText(word)
    box.installEventFilter(_Overtyping(box))


def rate_box() -> QDoubleSpinBox:
    box = QDoubleSpinBox(decimals=2, maximum=1e6, suffix=" Hz")
    name_lowest(box, "not known")
    return box


class _Overtyping(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and isinstance(watched, QAbstractSpinBox):
            is_number = event.text().isdigit() or event.text() in (".", ",")
            if is_number and watched.text() == watched.specialValueText():
                watched.selectAll()
        return False
