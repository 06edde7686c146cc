"""Small parts of the panel."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCompleter,
    QDockWidget,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMainWindow,
    QPushButton,
    QSizePolicy,
    QWidget,
)


class NameField(QLineEdit):
    """Completes known names in place, since a pop-up would take the Enter and arrow keys."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setAccessibleName(title)
        self._names = QStringListModel(self)
        completer = QCompleter(self._names, self)
        completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setCompleter(completer)

    @property
    def entry(self) -> str:
        return self.text().strip()

    def offer(self, names: list[str]) -> None:
        if names != self._names.stringList():
            self._names.setStringList(names)


class _Button(QPushButton):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # Qt does so only in dialogs
            self.click()
        else:
            super().keyPressEvent(event)


def button(text: str, tip: str, action: Callable[[], object]) -> QPushButton:
    made = _Button(text)
    made.setToolTip(tip)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click leaves the cursor in its field
    made.clicked.connect(lambda: action())
    return made


def plain_label(scale: float = 1.0) -> QLabel:
    """It shows names as they were typed, and a long one never widens the window."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    font = label.font()
    font.setPointSizeF(scale * font.pointSizeF())
    font.setBold(scale > 1)
    label.setFont(font)
    return label


def row(*parts: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    for part in parts:
        layout.addWidget(part, stretch=int(isinstance(part, QLabel | QLineEdit)))
    return layout


def clock(time_s: float) -> str:
    minutes, seconds = divmod(int(abs(time_s)), 60)
    hours, minutes = divmod(minutes, 60)
    sign = "−" * (time_s < 0)
    return f"{sign}{hours}:{minutes:02}:{seconds:02}" if hours else f"{sign}{minutes}:{seconds:02}"


def shrink_dock(panel: QWidget, height: int) -> None:
    """The window gives a plugin's panel half its height, which the timeline needs more."""
    window, dock = panel.window(), panel.parentWidget()
    while dock and not isinstance(dock, QDockWidget):
        dock = dock.parentWidget()
    if isinstance(window, QMainWindow) and isinstance(dock, QDockWidget):
        window.resizeDocks([dock], [height], Qt.Orientation.Vertical)
