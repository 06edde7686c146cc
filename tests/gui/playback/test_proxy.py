import threading

import numpy as np
import pytest

from builders import number_in, write_clip
from driver import pixels
from workbench.formats.media import video_buffer, video_proxy
from workbench.gui.playback import decoder, lull
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest
from workbench.store import proxy_shelf


@pytest.fixture
def user(open_window, workspace, recording, tmp_path, monkeypatch):
    monkeypatch.setattr(video_proxy, "EASY_PIXELS", 0)
    monkeypatch.setattr(proxy_shelf, "LEFT_FREE_BYTES", 1)
    monkeypatch.setattr(decoder, "LOOK_AT_FILE_S", 0.02)
    monkeypatch.setattr(lull, "QUIET_S", 3600)
    clip = write_clip(tmp_path / "room.mp4", np.arange(120) / 25, b_frames=2, gop=250)
    import_files(workspace, [ImportRequest(clip, "walk")])
    return open_window(workspace.path)


def test_a_lull_makes_the_proxy_whose_frames_show_until_the_full_ones_are_decoded(
    user, workspace, monkeypatch
):
    camera, work = user.window.cameras.cameras[0], video_buffer.FrameBuffer.work
    may_decode, idle_turns = threading.Event(), []

    def gated(buffer, wish):
        may_decode.wait()
        idle_turns.extend([wish] * ((number := work(buffer, wish)) is None))
        return number

    may_decode.set()
    monkeypatch.setattr(video_buffer.FrameBuffer, "work", gated)
    monkeypatch.setattr(decoder, "rest_s", lambda *_: 0.0)
    user.wait(lambda: len(idle_turns) > 3)
    assert camera._decoder.proxy._making is None, "it did not wait for a lull"
    monkeypatch.setattr(lull, "QUIET_S", 0)
    user.wait(lambda: any(workspace.path.glob("cache/*/proxy-*")))
    may_decode.clear()
    try:
        user.session.seek(4.0)
        for frame in range(99, 89, -1):
            user.press("Left")
            assert number_in(pixels(camera.image)) == camera.frame == frame
            assert not camera.settled
    finally:
        may_decode.set()
    user.wait(lambda: camera.settled)
    assert number_in(pixels(camera.image)) == 90
