"""How large the video is, and where: in its column, maximised, or in a window of its own."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QSizeF, Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from builders import ACTIVITY, PHASE, add_recording, write_clip
from driver import LEFT
from workbench.gui.widgets.preferences import preference, set_preference
from workbench.gui.widgets.tiling import tiled
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest


@pytest.fixture
def user(open_window, workspace, recording, tmp_path):
    clip = write_clip(tmp_path / "side.mp4", np.arange(50) / 25)
    import_files(workspace, [ImportRequest(clip, "walk", offset_s=0.004)])
    user = open_window(workspace.path)
    user.wait(lambda: fills_its_panel(user, 480))
    return user


def fills_its_panel(user, least_width):
    panel = user.window.cameras
    spare = panel.size() - panel.cameras[0].size()
    is_fitted = max(spare.width(), spare.height()) <= 4 and panel.aspects == [160 / 96]
    return is_fitted and panel.width() >= least_width and user.window.settled


def own_window(user):
    return user.dialog(type(user.window.video.own_window))


@pytest.mark.parametrize(
    ("aspects", "size"),
    [([0.5], (200, 400)), ([2, 2], (400, 400)), ([0.5, 0.5], (400, 400)), ([2] * 4, (500, 250))],
)
def test_pictures_leave_no_gaps(aspects, size):
    places, taken = tiled(aspects, QSizeF(500, 400))
    assert taken.toTuple() == pytest.approx(size)
    assert [place.width() / place.height() for place in places] == pytest.approx(aspects)
    assert sum(place.width() * place.height() for place in places) == pytest.approx(np.prod(size))


def test_the_video_fills_its_column_beside_both_feet(user):
    window = user.window
    assert window.timeline.verticalScrollBar().maximum() == 0
    user.press("Home")
    user.wait(lambda: window.cameras.cameras[0].frame == 0)  # although it starts 4 ms later
    user.press("Ctrl+U")
    user.wait(lambda: window.cameras.width() < 300)
    window.docks["Overlay"].close()
    user.wait(lambda: fills_its_panel(user, 480))
    line = window.docks["Cameras"].geometry().topLeft() + QPoint(-3, 100)
    QTest.mousePress(window, LEFT, pos=line)
    QTest.mouseMove(window, line - QPoint(40, 0))
    user.wait(lambda: window.cameras.width() > 520)
    QTest.mouseRelease(window, LEFT, pos=line - QPoint(40, 0))
    user.wait(lambda: fills_its_panel(user, 520))
    window.resize(1920, 1040)
    user.wait(lambda: fills_its_panel(user, 730))


def test_a_double_click_maximises_and_the_keys_go_on_working(user):
    user.click(ACTIVITY, 8.0)
    QTest.mouseDClick(user.window.cameras.cameras[0], LEFT)
    assert own_window(user).isFullScreen()
    user.press("7", "Home", "Right")
    user.wait(lambda: user.window.cameras.cameras[0].frame == 1)
    assert user.labels(ACTIVITY)[-1][2] == "sit"
    for way_back in ("Esc", "F11", "Ctrl+F"):
        user.press(way_back)
        user.wait(lambda: user.window.isActiveWindow() and fills_its_panel(user, 480))
        QTest.mouseDClick(user.window.cameras.cameras[0], LEFT)
        own_window(user)
    user.press("Right")
    assert user.window.video.is_out and preference("video window") is None


def test_a_window_of_its_own_is_remembered_until_it_is_closed(user, open_window):
    user.window.commands["detach_video"].trigger()
    user.wait(lambda: user.window.review.width() < 300)
    path = user.session.workspace.path
    user.window.close()
    user = open_window(path)
    video = user.window.video
    user.wait(video.own_window.isVisible)
    user.session.open_recording(add_recording(user.session.workspace, "blind").id)
    assert not video.own_window.isVisible()
    user.session.open_recording(next(iter(user.session.workspace.recordings)))
    assert video.own_window.isVisible()
    QApplication.sendEvent(video.own_window.windowHandle(), QCloseEvent())  # its close button
    user.wait(lambda: not video.is_out and user.window.cameras.isVisible())
    assert preference("video window") is None


def test_the_video_waits_in_the_dock_while_its_screen_is_unplugged(user, open_window):
    application, screen = QApplication.instance(), user.window.screen()
    user.window.video.send_to(screen)
    application.screenRemoved.emit(screen)
    user.wait(lambda: not user.window.video.is_out and fills_its_panel(user, 480))
    application.screenAdded.emit(screen)
    assert user.window.video.is_out and user.window.video.own_window.isFullScreen()
    path = user.session.workspace.path
    user.window.close()
    set_preference("video window", ["projector", preference("video window")[1]])
    user = open_window(path)
    user.wait(lambda: not user.window.video.is_out and user.window.cameras.isVisible())
    assert preference("video window")[0] == "projector"


def test_a_accepts_nothing_while_the_video_covers_the_timeline(user):
    session = user.session
    session.set_view(0, 1)
    session.looked_at.note(None, session.sheet, session.view, session.extent)  # forgets the past
    user.press("F11")
    window = own_window(user)
    session.set_view(2, 6)
    user.viewport.repaint()
    user.press("A")
    assert "covers the timeline" in window.message.text() and not user.labels(PHASE)
    assert not (session.looked_at.time(PHASE) > 2).any()
    user.press("Esc")
    user.wait(user.window.isActiveWindow)
    user.press("A")
    assert {label.seen for label in session.sheet.labels[PHASE]} == {True}


def test_its_own_window_opens_where_the_video_was_and_stays_above(user):
    corner = user.window.cameras.mapToGlobal(QPoint())
    user.window.commands["detach_video"].trigger()
    window = own_window(user)
    place = window.geometry()
    assert (place.topLeft() - corner).manhattanLength() < 10
    assert window.windowType() == Qt.WindowType.Dialog and not window.covers_timeline
    user.come_back()
    user.press("F11")
    assert own_window(user).covers_timeline
    user.press("Esc")
    assert window.windowType() == Qt.WindowType.Dialog and window.size() == place.size()


def test_under_the_video_only_the_label_at_the_playhead_counts_as_seen(user):
    session = user.session
    session.set_view(0, 1)
    session.looked_at.note(None, session.sheet, session.view, session.extent)
    user.press("F11")
    own_window(user)
    session.set_view(1.5, 6)
    session.select_item(session.sheet.shown_at(PHASE, 2.2))
    session.seek(2.2)
    user.press("Return")
    assert session.sheet.labels[PHASE].at(2.2).seen
    session.labeler.accept(5.1, 5.2)
    assert not session.sheet.labels[PHASE].at(5.2).seen
    assert not (session.looked_at.time(PHASE) > 1.5).any()
