from dataclasses import replace

import av
import numpy as np
import pytest

from workbench.demo import film
from workbench.demo.figure import LEG
from workbench.demo.scenery import GROUND_ROW
from workbench.demo.simulation import simulate_subject
from workbench.model.errors import Cancelled
from workbench.model.job import Job
from workbench.model.signal import FEET

CLIP_S = 9.0  # standing, then steady walking


@pytest.fixture(scope="module")
def subject():
    return simulate_subject(1)


@pytest.fixture(scope="module")
def frames(subject, tmp_path_factory):
    path = tmp_path_factory.mktemp("film") / "side.mp4"
    film.render_video(replace(subject, duration_s=CLIP_S), path)
    with av.open(str(path)) as container:
        return list(container.decode(video=0))


@pytest.fixture(scope="module")
def pictures(frames):
    return np.array([frame.to_ndarray(format="rgb24") for frame in frames])


def rises(flags):
    return np.flatnonzero(flags[1:] & ~flags[:-1]) + 1


def pressure_rises_s(subject, side):
    insole = next(s for s in subject.signals if s.name == f"insole_{side}").between(0, CLIP_S - 0.1)
    return insole.times[rises(insole.values[:, :16].sum(axis=1) > 6)]


def test_frames_start_at_zero_and_have_frequent_keyframes(frames):
    assert [frame.time for frame in frames] == pytest.approx(np.arange(0, CLIP_S, 0.04))
    assert np.diff([frame.time for frame in frames if frame.key_frame]).max() <= 0.5


@pytest.mark.parametrize("side", FEET)
def test_the_contact_mark_appears_when_the_pressure_rises(subject, pictures, side):
    floor = pictures[:, GROUND_ROW + 2 : GROUND_ROW + 8].astype(int)
    marked = (np.abs(floor - LEG[side]).max(axis=-1) < 45).sum(axis=(1, 2)) > 10
    expected_s = pressure_rises_s(subject, side)
    assert len(expected_s) >= 5
    seen_s = rises(marked) / film.FRAME_RATE_HZ
    walking = (seen_s > 2.2) & (seen_s < CLIP_S - 0.1)  # standing, one mark may hide the other
    assert seen_s[walking] == pytest.approx(expected_s, abs=0.045)


@pytest.mark.parametrize("side", FEET)
def test_the_shoe_comes_down_when_the_pressure_rises(subject, pictures, side):
    just_above = pictures[:, GROUND_ROW - 2].astype(int)
    warmth = just_above[..., 0] - just_above[..., 2]
    touching = (warmth > 70 if side == "right" else warmth < -60).any(axis=1)
    for time_s in pressure_rises_s(subject, side)[1:]:
        frame = int(np.ceil(time_s * film.FRAME_RATE_HZ))
        assert touching[frame] and not touching[frame - 4]


def test_the_picture_moves_only_when_the_body_does(pictures):
    energy = np.abs(np.diff(pictures[:, 30:, :, 0].astype(np.int16), axis=0)).mean(axis=(1, 2))
    assert energy[100:].min() > 5 * np.median(energy[:35])


def test_mpeg4_stands_in_for_a_missing_x264(subject, tmp_path, monkeypatch):
    monkeypatch.setattr(av, "codecs_available", av.codecs_available - {"libx264"})
    film.render_video(replace(subject, duration_s=1.0), tmp_path / "side.mp4")
    with av.open(str(tmp_path / "side.mp4")) as container:
        assert container.streams.video[0].codec_context.name == "mpeg4"
        assert len(list(container.decode(video=0))) == film.FRAME_RATE_HZ


def test_cancelling_leaves_no_file(subject, tmp_path):
    job = Job(lambda done, _: job.cancel() if done > 0.01 else None)
    with pytest.raises(Cancelled):
        film.render_video(subject, tmp_path / "side.mp4", job)
    assert not list(tmp_path.iterdir())
