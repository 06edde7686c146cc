"""Works a window the way a person does: with clicks, drags and keys."""

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.session = qtbot, window, window.session
        self.viewport = window.timeline.viewport()

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=30_000)

    def settle(self):
        self.wait(lambda: self.window.settled)

    def point(self, row, time_s):
        """`row` is a tier's name, a plot's title or a video's name."""
        QApplication.processEvents()
        timeline = self.window.timeline
        names = {getattr(r.content, "title", None) or r.content.name: r for r in timeline.rows}
        y = names[row].rect.center().y() if row else 10
        return QPoint(round(timeline.axis.x(time_s)), y)

    def click(self, row, time_s, modifier=PLAIN):
        QTest.mouseClick(self.viewport, LEFT, modifier, self.point(row, time_s))

    def drag(self, row, from_s, to_s, modifier=PLAIN, before_release=lambda: None):
        start, end = self.point(row, from_s), self.point(row, to_s)
        QTest.mousePress(self.viewport, LEFT, modifier, start)
        for position in ((start + end) / 2, end):
            QTest.mouseMove(self.viewport, position)
            QApplication.processEvents()
        before_release()
        QTest.mouseRelease(self.viewport, LEFT, modifier, end)

    def wheel(self, row, time_s, notches, modifier=PLAIN):
        at, phase = QPointF(self.point(row, time_s)), Qt.ScrollPhase.NoScrollPhase
        turn, buttons = QPoint(0, 120 * notches), Qt.MouseButton.NoButton
        event = QWheelEvent(at, at, QPoint(), turn, buttons, modifier, phase, False)
        QApplication.sendEvent(self.viewport, event)

    def press(self, *keys):
        for key in keys:
            pressed = QKeySequence(key)[0]
            target = QApplication.focusWidget() or self.window
            QTest.keyClick(target, pressed.key(), pressed.keyboardModifiers())

    def play_to(self, time_s):
        """Let the player's clock run until the playhead is there, and then stand still."""
        player = self.window.player
        if not player.playing:
            player.clock = lambda: 0.0
            self.press("Space")
        was_s, now = self.session.playhead_s, player.clock()
        player.clock = lambda: now + (time_s - was_s) / player.speed
        self.wait(lambda: self.session.playhead_s != was_s)

    def type(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)

    def push(self, widget):
        self.wait(lambda: widget.isVisible() and widget.isEnabled())
        QTest.mouseClick(widget, LEFT, PLAIN, QPoint(8, widget.height() // 2))

    def pick(self, view, rect, offset=None):
        """Click an entry of a list or a table."""
        position = (
            rect.center() if offset is None else QPoint(rect.left() + offset, rect.center().y())
        )
        QTest.mouseClick(view.viewport(), LEFT, PLAIN, position)

    def drop(self, *paths, on=None):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        for event in (QDragEnterEvent, QDropEvent):
            sent = event(QPoint(500, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
            QApplication.sendEvent(on or self.window, sent)

    def dialog(self, kind):
        self.wait(lambda: isinstance(QApplication.activeWindow(), kind))
        return QApplication.activeWindow()

    def confirm(self, dialog):
        self.push(dialog.confirm)
        self.come_back()

    def come_back(self):
        self.wait(lambda: QApplication.activeModalWidget() is None)
        self.window.activateWindow()  # a window manager would
        self.wait(self.window.isActiveWindow)
        self.settle()

    def labels(self, tier):
        return [(i.start_s, i.end_s, i.label) for i in self.session.sheet.labels[tier]]

    @property
    def warning(self):
        return self.window.hints.warning


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGB888)
    rows = np.array(image.constBits()).reshape(image.height(), -1)
    return rows[:, : 3 * image.width()].reshape(image.height(), image.width(), 3)
