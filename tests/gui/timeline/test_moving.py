"""A moving view reuses its pixels, and must still show what a fresh picture would."""

from pathlib import Path

import numpy as np
import pytest
from PySide6.QtGui import QImage

from builders import ACTIVITY, PHASE, add_run, bout
from driver import pixels
from live_clock import SteppedRecorder
from workbench.gui.timeline import curve_layer, strip
from workbench.plugin import Channel, SensorFile, Signal
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest
from workbench.project.live.replay import Replay
from workbench.project.lookup import find_recording


@pytest.fixture
def user(open_window, workspace):
    """A minute of a wave, which leaps to ten times its height at 50 s."""
    times = np.arange(6000) / 100
    values = (np.sin(2 * np.pi * times) * np.where(times < 50, 1, 10))[:, None]
    channels = (Channel("gyr", "deg/s", "angular_rate", "left"),)
    content = SensorFile((Signal("", times, values, channels, 100.0),), len(times))
    import_files(workspace, [ImportRequest(Path("imu"), "walk", content=content)])
    add_run(workspace, find_recording(workspace, "walk"), bout())
    user = open_window(workspace.path)
    user.settle()
    return user


def picture(user, ratio=1.0):
    image = QImage(user.viewport.size() * ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    user.viewport.render(image)
    return pixels(image).astype(int)


def wrong_share(user, ratio=1.0):
    """Of the pixels, against those of a picture that is painted from nothing."""
    moved = picture(user, ratio)
    user.session.scales_changed.emit()
    return (np.abs(moved - picture(user, ratio)).max(axis=2) > 64).mean()


def scale(user):
    timeline = user.window.timeline
    (found,) = timeline.scales_of(next(row for row in timeline.rows if row.plots)).values()
    return found


@pytest.mark.parametrize("ratio", [1.0, 1.25, 2.0])
def test_pans_both_ways_show_what_a_fresh_picture_shows(user, monkeypatch, ratio):
    monkeypatch.setattr(user.window.timeline, "devicePixelRatioF", lambda: ratio)
    for by_s in [0.0, *[0.437] * 25, *[-0.913] * 11]:
        user.session.pan(by_s)
        picture(user, ratio)
    # At a scale in between, upright lines round to one pixel of the screen or to the next.
    assert wrong_share(user, ratio) < (0.002 if ratio.is_integer() else 0.006)


def test_a_pan_paints_only_what_comes_into_view(user, monkeypatch):
    widths, paint = [], curve_layer.paint_plots

    def counting(painter, axis, *more):
        widths.append(axis.width)
        return paint(painter, axis, *more)

    monkeypatch.setattr(curve_layer, "paint_plots", counting)
    for _ in range(20):
        user.session.pan(0.25)
        picture(user)
    assert 0.5 <= sum(widths) / user.window.timeline.axis.width < 0.9
    assert len(widths) < 8


def test_a_scale_widens_at_once_and_narrows_at_rest(user):
    user.session.set_view(36, 46)
    assert scale(user).high < 5
    user.session.pan(5)
    assert scale(user).high >= 10
    user.session.pan(-5)
    assert scale(user).high >= 10
    user.settle()
    assert scale(user).high < 5


def test_an_edit_shows_in_a_view_that_is_moving(user):
    user.session.pan(1.0)
    before = picture(user)
    user.session.labeler.delete(user.session.sheet.shown_at(PHASE, 3.1))
    assert (picture(user) != before).any()
    assert wrong_share(user) < 0.002


def test_a_zoom_with_no_time_to_paint_is_stretched_and_then_painted(user, monkeypatch):
    monkeypatch.setattr(strip, "_BUDGET_S", -1.0)
    for _ in range(4):
        user.session.zoom(0.8, 4.0)
        picture(user)
    assert not user.window.settled
    user.settle()
    assert wrong_share(user) == 0


def test_a_long_label_keeps_its_name_in_view(user):
    def name_shows():
        lane = user.window.timeline.lane(ACTIVITY)
        corner = picture(user)[lane.top() + 3 : lane.bottom() - 2, lane.left() + 3 :][:, :30]
        return np.ptp(corner.sum(axis=2)) > 200

    user.session.labeler.draw(ACTIVITY, 20, 35, "rest")
    user.session.set_view(19.99, 29.99)
    for _ in range(12):
        assert name_shows()
        user.session.pan(0.13)


def test_a_growing_stream_is_shown_to_its_end(open_window, workspace, recording):
    user = open_window(workspace.path)
    recorder = SteppedRecorder(user.session.workspace, Replay(workspace, recording))
    user.window.live.begin(recorder, ())
    for time_s in np.arange(0.3, 9, 0.3):
        recorder.time = recorder.ZERO + time_s
        user.window.live.tick()
        picture(user)
    assert wrong_share(user) < 0.002
    user.push(user.window.live.bar.stop_button)
    user.wait(lambda: user.window.live.take is None)
