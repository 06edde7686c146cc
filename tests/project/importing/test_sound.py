import numpy as np
import pytest

import workbench
from sound_files import beep, write_sound
from workbench import Project, WorkbenchError


@pytest.fixture
def project(workspace):
    with Project(workspace.path) as opened:
        yield opened


def onset_s(sound):
    return sound.start_s + np.argmax(abs(sound.read(-99, 99)) > 0.2) / sound.rate_hz


@pytest.mark.parametrize(
    ("name", "rate_hz", "stereo"),
    [
        ("a.wav", 8000, False),
        ("a.flac", 44100, True),
        ("a.ogg", 48000, False),
        ("a.mp3", 44100, True),
        ("a.mp4", 48000, False),
    ],
)
def test_sound_keeps_its_time_level_and_pitch(project, tmp_path, name, rate_hz, stereo):
    path = write_sound(tmp_path / name, beep(rate_hz), rate_hz, stereo)
    assert workbench.inspect(path)["kind"] == ("video" if name == "a.mp4" else "audio")
    assert project.import_files(path, "r", offset_s=2) == []
    data = project.data("r")
    assert onset_s(data.sounds[0]) == pytest.approx(3, abs=0.003)
    assert data.sounds[0].end_s == pytest.approx(5, abs=0.05)
    level, _, centroid, *_ = data.signals[0].between(3.1, 3.4).values.mean(axis=0)
    assert (level, centroid) == (pytest.approx(-9, abs=1), pytest.approx(1000, abs=30))
    assert data.signals[0].between(2, 2.8).values[:, 0].max() < -80


def test_a_videos_sound_follows_its_clock_and_goes_into_a_handout(project, tmp_path):
    project.import_files(write_sound(tmp_path / "cam.mp4", beep(48000), 48000), "r")
    project.align("r", "cam", [(0, 10), (1, 11.1)])
    project.hand_out(tmp_path / "out", "a")
    with Project(tmp_path / "out") as copy:
        assert onset_s(copy.data("r").sounds[0]) == pytest.approx(11.1, abs=0.003)


@pytest.mark.parametrize(("gain", "word"), [(0, "silent"), (0.001, "16 bits"), (8, "clipped")])
def test_silence_faintness_and_clipping_are_reported(project, tmp_path, gain, word):
    path = write_sound(tmp_path / "a.wav", np.clip(gain * beep(24000), -1, 1), 24000)
    assert word in project.import_files(path, "r")[0]
    assert np.isfinite(project.data("r").signals[0].values).all()


def test_a_damaged_stretch_shifts_nothing_after_it(project, tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.01, 6 * 44100)
    path = write_sound(tmp_path / "a.flac", beep(44100, 6, at_s=5) + noise, 44100)
    data = bytearray(path.read_bytes())
    data[len(data) // 3 : len(data) // 3 + 30_000] = bytes(30_000)
    path.write_bytes(data)
    assert "damaged or missing" in project.import_files(path, "r")[0]
    assert onset_s(project.data("r").sounds[0]) == pytest.approx(5, abs=0.003)


@pytest.mark.parametrize("kept", [0, 20, 78])
def test_a_file_without_sound_is_refused_and_leaves_nothing(project, workspace, tmp_path, kept):
    path = write_sound(tmp_path / "cut.wav", beep(8000), 8000)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(WorkbenchError, match=r"cut\.wav"):
        project.import_files(path, "r")
    assert not list(workspace.path.glob("signals/*"))
