"""The cameras in a window of their own, where the main window's keys go on working."""

from __future__ import annotations

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QWidget

from workbench.gui.session import Session
from workbench.gui.widgets.controls import text_label
from workbench.gui.widgets.layouts import NO_MARGINS, Stretch, hbox, vbox
from workbench.gui.widgets.timecode import timecode

_BUTTONS = Qt.WindowType.WindowMaximizeButtonHint | Qt.WindowType.WindowCloseButtonHint


class VideoWindow(QWidget):
    """A line under the picture says what the keys did, since the timeline may be out of sight."""

    dismissed = Signal(bool)  # whether by the user, and not because the program ends
    escaped = Signal()  # from the full screen

    def __init__(self, window: QMainWindow, session: Session, timeline: QWidget) -> None:
        super().__init__(window, Qt.WindowType.Window)
        self._timeline = timeline
        self._main, self._session = window, session
        self.place, self.message = text_label(wrap=False), text_label(faint=True, wrap=False)
        self.message.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.place.setMinimumWidth(1)  # it has the first claim on the line, but widens no window
        self.place.setContentsMargins(0, 0, 12, 0)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        line = hbox(self.place, Stretch(self.message), margins=(8, 3, 8, 3))
        self._column = vbox(line, on=self, margins=NO_MARGINS)
        self._column.setSpacing(0)
        self.setWindowTitle("Video")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.resize(800, 475)
        session.looked_at.is_covered = lambda: self.covers_timeline
        session.playhead_changed.connect(self._show_place)
        session.sheet_changed.connect(self._show_place)
        session.said.connect(self.message.setText)
        session.warned.connect(lambda text: self.message.setText(f"⚠ {text}"))

    def hold(self, cameras: QWidget) -> None:
        self._column.insertWidget(0, cameras, 1)
        cameras.show()
        self.addActions([action for action in self._main.actions() if action not in self.actions()])

    def stay_above(self, stays: bool) -> None:
        """X11 keeps only a dialog above its parent, and may not let a dialog fill the screen."""
        kind = Qt.WindowType.Dialog if stays else Qt.WindowType.Window
        if kind != self.windowType():
            self.setWindowFlags(kind | _BUTTONS)  # which hides it

    @property
    def covers_timeline(self) -> bool:
        is_large = self.isFullScreen() or self.isMaximized()
        is_up = self.isVisible() and not self.isMinimized()
        is_in_front = self.windowType() == Qt.WindowType.Dialog or not self._main.isActiveWindow()
        return is_large and is_up and is_in_front and self.screen() is self._timeline.screen()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowActivate:
            self._timeline.setFocus()  # for when the keyboard returns there
        is_escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if is_escape and self.isFullScreen():
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                self.escaped.emit()
            return True
        return super().event(event)

    def showEvent(self, event: QShowEvent) -> None:
        self.setFocus()
        self._show_place()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.dismissed.emit(event.spontaneous())

    def _show_place(self) -> None:
        if self.isVisible():
            session, time_s = self._session, self._session.playhead_s
            items = filter(None, (session.sheet.shown_at(t, time_s) for t in session.layout.tiers))
            active = (f"{item.tier}: {item.label}" for item in items if item.tier == session.tier)
            self.place.setText("    ".join([timecode(time_s, 3), *active]))
