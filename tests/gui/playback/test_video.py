import os
import shutil
import threading

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog, QPushButton

from builders import number_in, uneven_times, write_clip
from damaged_clips import cut_off, overwrite_frames
from driver import pixels
from workbench.gui.playback import decoder
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest

TIMES = {"phone": uneven_times(150), "room": np.arange(250) / 25}
OFFSETS_S = {"phone": 0.0, "room": 0.5}
posix_only = pytest.mark.skipif(os.name != "posix", reason="an open video stays where it is")


@pytest.fixture
def user(open_window, workspace, recording, tmp_path, monkeypatch):
    monkeypatch.setattr(decoder, "LOOK_AT_FILE_S", 0.02)
    clips = {
        "phone": write_clip(tmp_path / "phone.mp4", TIMES["phone"], b_frames=2, rotation=-90),
        "room": write_clip(tmp_path / "room.mp4", TIMES["room"], b_frames=3),
    }
    import_files(
        workspace, [ImportRequest(c, "walk", offset_s=OFFSETS_S[n]) for n, c in clips.items()]
    )
    return open_window(workspace.path)


def on_show(user):
    cameras = user.window.cameras.cameras
    user.wait(lambda: all(camera.settled for camera in cameras))
    return [None if c.frame is None else number_in(pixels(c.image)) for c in cameras]


def due(time_s):
    counts = [int((TIMES[name] + OFFSETS_S[name] <= time_s + 1e-9).sum()) for name in TIMES]
    imminent = [OFFSETS_S[name] - time_s < 0.04 - 1e-5 for name in TIMES]  # within a frame
    return [max(n - 1, 0) if near else None for n, near in zip(counts, imminent, strict=True)]


def frames_late(user):
    """Playing may leave out the frames between two that others rest on."""
    pairs = zip(user.window.cameras.cameras, due(user.session.playhead_s), strict=True)
    return [0 if c.frame == n else np.inf if c.frame is None else n - c.frame for c, n in pairs]


def test_every_click_and_step_shows_the_right_frame_on_both_cameras(user):
    for time_s in (6.3, 0.2, 3.9, 1.1):
        user.click(None, time_s)
        assert on_show(user) == due(user.session.playhead_s)
    frame = on_show(user)[0]
    for key, steps in (("Right", 14), ("Left", 28)):
        for _ in range(steps):
            user.press(key)
            frame += 1 if key == "Right" else -1
            assert on_show(user) == [frame, due(user.session.playhead_s)[1]]


@pytest.mark.parametrize(("keys", "speed"), [("[[[[", 0.1), ("", 1), ("]]]]", 4)])
def test_playing_keeps_video_and_playhead_in_step(user, keys, speed):
    now = [0.0]
    user.window.player.clock = lambda: now[0]
    user.press(*keys, "Space")
    for now[0] in (0.7, 1.5):
        user.wait(lambda: user.session.playhead_s == pytest.approx(speed * now[0]))
        user.wait(lambda: all(0 <= late <= 3 for late in frames_late(user)))
    user.press("Space")
    assert not user.window.player.playing
    assert on_show(user) == due(speed * now[0])


def test_a_loop_returns_to_the_start_of_the_selection(user):
    now = [0.0]
    user.window.player.clock = lambda: now[0]
    user.click("phase_left", 3.2)
    user.press("L")
    for now[0], expected_s in ((0.3, 3.3), (0.5, 3.0)):
        user.wait(
            lambda expected_s=expected_s: user.session.playhead_s == pytest.approx(expected_s)
        )
    assert user.window.player.playing


def clock_of(user, name):
    return next(stream.clock for stream in user.session.streams if stream.name == name)


def test_any_stream_can_be_dragged_into_place(user):
    user.press("Ctrl+K")
    user.drag("phone", 2.0, 3.0)
    user.drag("Left angular rate", 5.0, 4.5)
    offsets_s = clock_of(user, "phone").offset_s, clock_of(user, "imu").offset_s
    assert offsets_s == pytest.approx((1, -0.5), abs=0.03)
    user.press("Ctrl+Z", "Ctrl+Z", "Esc")
    assert clock_of(user, "phone").offset_s == 0 and not user.window.align_bar.isVisible()


def test_one_mark_sets_the_offset_and_a_second_the_drift(user):
    user.press("Ctrl+K")
    user.click("room", 1.0)
    user.drag("room", 1.0, 1.1)  # chooses the stream
    marks = []
    for seen_s, true_s in ((2.0, 2.5), (8.0, 8.2)):
        user.click(None, seen_s)
        frame = on_show(user)[1]
        user.press("K")
        user.click(None, true_s)
        user.press("K")
        marks.append((frame, user.session.playhead_s))
    assert clock_of(user, "room").scale == pytest.approx(1.036, abs=0.012)
    for frame, time_s in marks:
        user.session.seek(time_s)
        assert on_show(user)[1] == frame


def test_a_missing_video_says_so_and_the_rest_works(user, open_window, workspace, tmp_path):
    user.window.close()
    user.wait(lambda: all(thread.name != "workbench-video" for thread in threading.enumerate()))
    (tmp_path / "phone.mp4").rename(tmp_path / "away")  # Windows would refuse, were it still open
    user = open_window(workspace.path)
    user.click(None, 2.0)
    assert on_show(user) == [None, due(user.session.playhead_s)[1]]
    phone = user.window.cameras.cameras[0]
    assert "phone.mp4" in phone.problem
    (tmp_path / "away").rename(tmp_path / "phone.mp4")
    user.wait(lambda: not phone.problem)
    assert on_show(user) == due(user.session.playhead_s)


def relink(user, camera, path):
    user.push(camera.findChild(QPushButton))
    user.dialog(QFileDialog)
    user.type(str(path))
    user.press("Return")
    user.come_back()


@pytest.mark.parametrize(
    ("accident", "message"),
    [
        pytest.param(lambda path: path.unlink(), "no longer at", marks=posix_only),
        (lambda path: path.write_bytes(b""), "it is empty"),
        (cut_off, "cannot be read as a video"),
        (lambda path: write_clip(path, TIMES["room"][:99]), "cut off or replaced"),
        (lambda path: overwrite_frames(path, 60, 130), "is damaged"),
    ],
    ids=["deleted", "emptied", "cut off", "replaced", "garbage"],
)
def test_after_an_accident_labeling_goes_on_and_a_copy_can_be_linked(
    accident, message, user, tmp_path
):
    copy = shutil.copy(tmp_path / "room.mp4", tmp_path / "copy.mp4")
    user.click(None, 4.2)
    on_show(user)
    accident(tmp_path / "room.mp4")
    room = user.window.cameras.cameras[1]
    user.wait(lambda: message in room.problem)
    assert "room.mp4" in room.problem
    user.press("Right", "A")
    assert on_show(user) == [due(user.session.playhead_s)[0], None] and user.labels("phase_left")
    relink(user, room, copy)
    assert on_show(user) == due(user.session.playhead_s)


@posix_only
def test_a_video_that_comes_back_shows_again(user, tmp_path):
    user.click(None, 2.0)
    phone = user.window.cameras.cameras[0]
    (tmp_path / "phone.mp4").rename(tmp_path / "away")
    user.wait(lambda: phone.problem)
    (tmp_path / "away").rename(tmp_path / "phone.mp4")
    user.wait(lambda: not phone.problem)
    assert on_show(user) == due(user.session.playhead_s)


def test_a_project_that_has_moved_without_its_videos_finds_them(
    user, open_window, workspace, tmp_path
):
    user.window.close()
    user = open_window(shutil.copytree(workspace.path, tmp_path / "far" / "away"))
    user.click(None, 2.0)
    assert on_show(user) == due(user.session.playhead_s)


def test_a_larger_panel_gets_a_sharper_picture(user):
    camera = user.window.cameras.cameras[0]
    camera.setFixedWidth(120)
    user.wait(lambda: camera.image.width() == 120)
    camera.setFixedWidth(160)
    user.wait(lambda: camera.image.width() == 160)


def test_closed_cameras_rest_and_catch_up_when_opened(user):
    dock = user.window.docks["Cameras"]
    dock.close()
    user.click(None, 5.0)
    assert on_show(user) == [None, None]
    dock.show()
    assert on_show(user) == due(user.session.playhead_s)


def test_a_camera_without_a_picture_says_when_it_has_one(user):
    user.click(None, 0.2)
    assert on_show(user)[1] is None
    assert "runs from 0:00.5 to" in user.window.cameras.cameras[1].whereabouts
