"""What devices, disks and computers do to a live recording."""

import os
import time
from dataclasses import replace

import numpy as np
import pytest

from live_clock import Scripted, SteppedRecorder
from workbench.model.clock import Clock
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Block, Marker, Sender, SoundBlock
from workbench.model.scheme import Tier
from workbench.model.signal import Channel
from workbench.model.sound import SOUND_RATE_HZ
from workbench.project.editing.labeler import Labeler
from workbench.project.editing.scheme import change_scheme
from workbench.project.learning.plugin_setup import Source
from workbench.project.live import capture
from workbench.project.live.finishing import finish_interrupted
from workbench.project.live.recorder import Recorder
from workbench.project.live.replay import Replay
from workbench.project.live.watching import tiers_for_keys
from workbench.project.maintenance.checking import check_project

IMU = Sender("imu", (Channel("x"),), 100.0)
ZERO = SteppedRecorder.ZERO
SECOND, ONES = np.arange(100) / 100, np.ones((100, 1))


def recorded(workspace, *arrivals):
    recorder = SteppedRecorder(workspace, feed := Scripted())
    feed.waiting += arrivals
    return recorder, feed, recorder.run_to(1, 10)


def stored(workspace, recorder):
    recorder.stop()
    report = check_project(workspace.path)
    assert not report.findings and not report.without_checksums
    return Source.of(workspace, recorder.recording).data()


def test_sleep_leaves_a_gap_as_long_as_it_was(workspace, monkeypatch):
    monkeypatch.setattr(capture, "slept_s", lambda: 0.0)
    recorder = Recorder(workspace, "", [feed := Scripted()], in_background=False)
    began = time.perf_counter()
    feed.waiting.append(Block(IMU, began - 1 + SECOND, ONES))
    recorder.catch_up()
    monkeypatch.setattr(capture, "slept_s", lambda: 600.0)
    feed.waiting.append(Block(IMU, began + SECOND, ONES))
    assert "slept for 600 s" in recorder.catch_up()[0]
    assert np.diff(stored(workspace, recorder).signals[0].times).max() == pytest.approx(600.01)


@pytest.mark.parametrize(
    ("wrong", "rows"),
    [(np.nan, np.s_[50:51]), (np.inf, np.s_[:10]), (-np.inf, np.s_[90:]), (1.7e9, np.s_[:])],
)
def test_impossible_times_and_values_cost_no_sample(workspace, wrong, rows):
    times, values = ZERO + SECOND, ONES.copy()
    times[rows], values[3] = wrong, np.inf
    recorder, _, notices = recorded(workspace, Block(IMU, times, values))
    assert "cannot be right" in notices[0]
    (signal,) = stored(workspace, recorder).signals
    assert signal.times == pytest.approx(SECOND, abs=0.011)
    assert np.flatnonzero(np.isnan(signal.values)).tolist() == [3]


@pytest.mark.parametrize("wrong", [np.nan, 1.7e9, -1e9])
def test_a_marker_with_an_impossible_time_is_placed_as_it_arrives(workspace, wrong):
    recorder, _, _ = recorded(workspace, Marker("cues", wrong, "go"))
    recorder.stop()
    assert workspace.sheet(recorder.recording.id).labels["cues"].starts.tolist() == [1]


def test_overlapping_sound_does_not_make_the_rest_late(workspace):
    def tone(start_s, level):
        return SoundBlock("mic", ZERO + start_s, np.full(SOUND_RATE_HZ, level, np.int16))

    recorder, _, _ = recorded(workspace, tone(0, 1), tone(0.5, 2), tone(0.2, 3), tone(1.5, 4))
    (sound,) = stored(workspace, recorder).sounds
    assert sound.samples[:: SOUND_RATE_HZ // 2].tolist() == [1, 1, 2, 4, 4]


def test_sound_with_a_drifting_clock_is_replayed_by_the_timeline(workspace, monkeypatch):
    samples = np.zeros(2 * SOUND_RATE_HZ, np.int16)
    samples[SOUND_RATE_HZ:] = 1000
    first, _, _ = recorded(workspace, SoundBlock("mic", ZERO, samples))
    first.stop()
    slow = [
        replace(s, clock=Clock(((0, 0), (2, 2.2)))) for s in workspace.streams(first.recording.id)
    ]
    with monkeypatch.context() as patched:
        patched.setattr(workspace, "streams", lambda _: slow)
        second = SteppedRecorder(workspace, Replay(workspace, first.recording), name="again")
    second.run_to(3, 0.37)
    (sound,) = stored(workspace, second).sounds
    assert sound.end_s == pytest.approx(2.2, abs=0.001)
    assert np.argmax(sound.samples > 500) / SOUND_RATE_HZ == pytest.approx(1.1, abs=0.001)


def test_markers_are_entered_in_batches_and_each_once(workspace):
    recorder, feed, _ = recorded(workspace)
    for step in range(100):
        feed.waiting.append(Marker("cues", recorder.time, f"cue {step % 3}"))
        recorder.run_to(1.05 + step / 20, 10)
    recorder.stop()
    assert len(workspace.sheet(key := recorder.recording.id).labels["cues"]) == 100
    assert sum(e.summary == "Record markers" for e in workspace.log.entries(key)) <= 7


@pytest.mark.skipif(os.name != "posix", reason="an open file cannot be deleted")
def test_a_deleted_journal_ends_it_and_leaves_a_sound_project(workspace, monkeypatch):
    monkeypatch.setattr(capture, "_FLUSH_EVERY_S", 0)
    recorder, _, _ = recorded(workspace, Block(IMU, ZERO + SECOND, ONES))
    next(workspace.path.glob("signals/*/growing.rows")).unlink()
    deadline = time.monotonic() + 30
    while not recorder.has_ended and time.monotonic() < deadline:
        recorder.catch_up()
    assert "has been deleted" in recorder.failure
    recorder.stop()
    assert not workspace.recordings and check_project(workspace.path).ok


def test_what_was_cut_short_is_not_said_to_be_recording(workspace):
    recorder, _, _ = recorded(workspace, Block(IMU, ZERO + SECOND, ONES))
    recorder.abandon()
    with pytest.raises(WorkbenchError, match="cut short"):
        workspace.require_finished()
    finish_interrupted(workspace)
    workspace.require_finished()


def test_own_tiers_are_offered_unless_they_go_with_other_sensors(workspace):
    first, _, _ = recorded(workspace, Block(IMU, ZERO + SECOND, ONES))
    first.stop()
    Labeler(workspace, first.recording.id).draw("gesture", 0, 0.5, "flick")
    change_scheme(workspace, workspace.scheme.with_tier(Tier("floor").including(["grass"])))
    for sender, tiers in (
        (IMU, {"gesture", "floor"}),
        (Sender("o", (Channel("y"),), 100.0), {"floor"}),
    ):
        recorder = SteppedRecorder(workspace, feed := Scripted(), name=sender.name)
        feed.waiting.append(Block(sender, ZERO + SECOND, ONES))
        recorder.run_to(1, 10)
        assert tiers_for_keys(workspace, workspace.streams(recorder.recording.id)) == tiers
        recorder.stop()
