"""Works the timeline's gutter, and makes recordings whose values are known."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from driver import LEFT, PLAIN
from workbench.model.files import SensorFile
from workbench.plugin import Channel, Signal
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest
from workbench.project.lookup import find_recording

ACC, GYR = "Acceleration", "Angular rate"


def add_imu(workspace, name, rate_hz=100, liveliest=0):
    """Ten seconds without 6 to 7 s. Acceleration is 3, 4 and 12 g; one angular rate swings."""
    times = np.arange(10 * rate_hz + 1) / rate_hz
    times = times[(times < 6) | (times > 7)]
    channels = [Channel(f"acc_{axis}", "g", "acceleration") for axis in "xyz"]
    channels += [Channel(f"gyr_{axis}", "deg/s", "angular_rate") for axis in "xyz"]
    values = np.tile([3.0, 4, 12, -50, 0, 50], (len(times), 1))
    values[:, 3 + liveliest] += 200 * np.sin(2 * np.pi * times)
    content = SensorFile((Signal("", times, values, tuple(channels), rate_hz),), len(times))
    import_files(workspace, [ImportRequest(Path(f"{name}_wrist"), name, name, content=content)])
    return find_recording(workspace, name)


def title_of(row):
    return " + ".join(plot.title for plot in row.plots) or row.content.name


def titles(user):
    return [title_of(row) for row in user.window.timeline.rows]


def row_of(user, title):
    QApplication.processEvents()
    return user.window.timeline.rows[titles(user).index(title)]


def scales(user, title):
    return list(user.window.timeline.scales_of(row_of(user, title)).values())


def name_of(user, title, down=8):
    return QPoint(40, row_of(user, title).rect.top() + down)


def drag(user, start, to_y, before_release=lambda: None):
    end = QPoint(start.x(), to_y)
    QTest.mousePress(user.viewport, LEFT, PLAIN, start)
    for position in ((start + end) / 2, end):
        QTest.mouseMove(user.viewport, position)
        QApplication.processEvents()
    before_release()
    QTest.mouseRelease(user.viewport, LEFT, PLAIN, end)


def choose(user, title, *entries, down=8):
    """From the menu of a row's name, by the start of each entry."""
    at = name_of(user, title, down)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, user.viewport.mapToGlobal(at))
    QApplication.sendEvent(user.viewport, event)
    for entry in entries:
        menu = QApplication.activePopupWidget()
        action = next(action for action in menu.actions() if action.text().startswith(entry))
        assert action.isEnabled()
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
        user.wait(lambda: QApplication.activePopupWidget() is not menu)  # noqa: B023
    if QApplication.activeModalWidget() is None:
        user.window.activateWindow()  # a window manager would
        user.wait(user.window.isActiveWindow)


def read(user, title, time_s):
    """What the readout says with the pointer on a plot."""
    user.settle()
    row = row_of(user, title)
    at = QPoint(round(user.window.timeline.axis.x(time_s)), row.rect.center().y())
    for position in (at + QPoint(0, 1), at):
        QTest.mouseMove(user.viewport, position)
    return [" ".join(each.text for each in line) for line in user.window.readout.readings(row)]
