from contextlib import closing
from functools import partial

import numpy as np
import pytest

from live_clock import Scripted, SteppedRecorder
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Block, Marker, Sender, SoundBlock
from workbench.model.job import Job
from workbench.model.signal import Channel
from workbench.model.sound import SOUND_RATE_HZ
from workbench.project.editing.open_labels import OpenLabels, recover
from workbench.project.editing.recordings import remove_recording
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting import propose
from workbench.project.live.finishing import finish_interrupted
from workbench.project.live.labelling import Labelling
from workbench.project.live.replay import Replay
from workbench.project.maintenance.checking import check_project
from workbench.project.maintenance.copying import copy_project
from workbench.project.team.handouts import Handout
from workbench.project.team.merging import merge_copy
from workbench.project.workspace import Workspace
from workbench.signals.growing_pyramid import GrowingPyramid

SENDER = Sender("imu", (Channel("x"), Channel("y")), 100.0, "serial-7")
ZERO = SteppedRecorder.ZERO


def block(start_s, end_s, sender=SENDER):
    rows = np.arange(round(start_s * 100), round(end_s * 100))
    return Block(sender, ZERO + rows / 100, np.column_stack([rows, -rows]).astype(float))


@pytest.fixture
def feed():
    return Scripted()


@pytest.fixture
def recorder(workspace, feed):
    recorder = SteppedRecorder(workspace, feed)
    yield recorder
    recorder.abandon()


def send(feed, recorder, until_s, *arrivals):
    feed.waiting += arrivals
    return recorder.run_to(until_s, step_s=10)


def test_a_replay_is_stored_as_it_was(workspace, recording):
    recorder = SteppedRecorder(workspace, Replay(workspace, recording))
    recorder.run_to(4)
    assert not recorder.has_ended
    (partly,) = Source.of(workspace, recorder.recording).data().signals
    assert partly.times[-1] == pytest.approx(4, abs=0.011)
    proposal = propose(
        Setup.of(workspace, "peaks", {}), Source.of(workspace, recorder.recording), Job()
    )
    assert "still being recorded" in proposal.notes[-1]
    assert recorder.run_to(12) == []
    assert recorder.has_ended
    recorder.stop()
    (old,), (new,) = (
        Source.of(workspace, r).data().signals for r in (recording, recorder.recording)
    )
    assert np.array_equal(old.values, new.values)
    assert new.times == pytest.approx(old.times, abs=1e-9)
    assert new.channels == old.channels
    assert not list(workspace.path.glob("signals/*/growing.*"))
    assert check_project(workspace.path).findings == []


def test_a_dropout_leaves_a_gap_in_one_stream(workspace, feed, recorder):
    send(feed, recorder, 1, block(0, 1))
    assert "'imu' has gone silent" in send(feed, recorder, 4)[0]
    assert send(feed, recorder, 6, block(5, 6)) == ["'imu' is back, after 5 s."]
    recorder.stop()
    (stream,) = workspace.streams(recorder.recording.id)
    assert (stream.device, stream.growing) == ("serial-7", False)
    assert np.diff(workspace.samples.times(stream)).max() == pytest.approx(4.01)


def test_a_device_that_comes_back_changed_gets_a_stream_of_its_own(workspace, feed, recorder):
    send(feed, recorder, 1, block(0, 1))
    send(feed, recorder, 2, block(1, 2, SENDER._replace(rate_hz=50.0)))
    assert [state.name for state in recorder.streams] == ["imu", "imu (2)"]


def test_a_clock_that_runs_back_loses_no_sample_and_is_reported(workspace, feed, recorder):
    assert "ran back by 0.5 s" in send(feed, recorder, 2, block(0, 1), block(0.5, 2))[0]
    recorder.stop()
    times = workspace.samples.times(workspace.streams(recorder.recording.id)[0])
    assert len(times) == 250
    assert (np.diff(times) > 0).all()


def test_sound_keeps_its_place_across_a_dropout(workspace, feed, recorder):
    tone = np.full(SOUND_RATE_HZ, 900, np.int16)
    send(
        feed, recorder, 5, SoundBlock("mic", ZERO + 0.5, tone), SoundBlock("mic", ZERO + 3.51, tone)
    )
    recorder.stop()
    (sound,) = Source.of(workspace, recorder.recording).data().sounds
    assert (sound.start_s, sound.end_s) == pytest.approx((0.5, 4.51))
    assert not sound.read(1.5, 3.51).any()
    assert sound.read(3.51, 4.51).all()
    assert check_project(workspace.path).findings == []


def test_markers_become_points_even_at_one_instant_or_under_a_tier_s_name(
    workspace, feed, recorder
):
    markers = [Marker("cues", ZERO + 1, "go"), Marker("cues", ZERO + 1, "left")]
    send(feed, recorder, 2, *markers, Marker("task", ZERO + 1.5, "3"))
    labels = workspace.sheet(recorder.recording.id).labels
    assert [(label.start_s, label.label) for label in labels["cues"]] == [
        (1, "go"),
        (1.000001, "left"),
    ]
    assert [label.label for label in labels["task (2)"]] == ["3"]


@pytest.mark.parametrize("torn_end", [b"", b"half a row", bytes(24 * 5)])
def test_what_a_kill_leaves_is_finished_with_its_open_label(workspace, feed, recorder, torn_end):
    send(feed, recorder, 3, block(0, 3))
    key = recorder.recording.id
    OpenLabels(workspace, key).press(workspace.scheme.find("task"), "walk", 1.0)
    assert finish_interrupted(workspace) == []  # it is still being recorded
    assert recover(workspace) == []
    recorder.abandon()
    with next(workspace.path.glob("signals/*/growing.rows")).open("ab") as journal:
        journal.write(torn_end)
    assert "Its first 3.0 s are kept" in finish_interrupted(workspace)[0]
    (stream,) = workspace.streams(key)
    assert np.array_equal(workspace.samples.values(stream), block(0, 3).values)
    assert [label[1:4] for label in workspace.sheet(key).labels["task"]] == [(1, 2.99, "walk")]
    assert check_project(workspace.path).findings == []


def test_a_growing_recording_cannot_be_removed(workspace, feed, recorder):
    send(feed, recorder, 1, block(0, 1))
    with pytest.raises(WorkbenchError, match="still being recorded"):
        remove_recording(workspace, recorder.recording)
    assert check_project(workspace.path).ok


def test_nothing_is_left_of_a_recording_to_which_nothing_came(workspace, recorder):
    recorder.stop()
    assert not workspace.recordings


def test_a_failing_feed_does_not_stop_the_others(workspace, feed):
    broken = Scripted()
    broken.read = lambda now: 1 / 0
    recorder = SteppedRecorder(workspace, broken, feed)
    assert "is no longer recorded" in send(feed, recorder, 1, block(0, 1))[0]
    assert recorder.streams[0].samples == 100
    recorder.stop()


def test_a_pyramid_that_grew_in_pieces_holds_the_true_extremes():
    values = np.random.default_rng(0).normal(size=(70_000, 3))
    times = np.arange(len(values)) / 100
    pyramid = GrowingPyramid(times[:1], values[:1], 100)
    total = pyramid.total_of([0, 2])
    for count in (5, 127, 129, 9_001, 70_000):
        pyramid.grow(times[:count], values[:count])
    edges_s = np.arange(0, 65_537, 8_192) / 100 - 0.001
    columns = values[:65_536].reshape(8, -1, 3)
    assert pyramid.envelope(edges_s, [1])[1, 0] == pytest.approx(columns[..., 1].max(axis=1))
    sums = columns[..., 0] + columns[..., 2]
    assert total.envelope(edges_s, [0])[0, 0] == pytest.approx(sums.min(axis=1))


def test_a_kill_while_the_project_is_busy_loses_no_stream_and_no_marker(workspace, feed, recorder):
    key = recorder.recording.id
    OpenLabels(workspace, key).press(workspace.scheme.find("task"), "walk", 1.0)
    with closing(Workspace(workspace.path, annotator="second")) as other:
        with other.transaction():
            markers = Marker("cues", ZERO + 1, "go"), Marker("cues", ZERO + 2, "halt")
            assert "Recording goes on" in send(feed, recorder, 3, block(0, 3), *markers)[0]
        assert not check_project(workspace.path).leftovers
        recorder.abandon()
        other.work_as("second")
        assert "Its first 3.0 s are kept" in finish_interrupted(other)[0]
    workspace.refresh()
    labels = workspace.sheet(key).labels
    assert len({label.id for label in labels["cues"]}) == 2
    assert [(label.end_s, label.annotator) for label in labels["task"]] == [(2.99, "first")]
    assert not any(each.key for each in workspace.scheme.find("cues").classes)


def test_a_key_keeps_its_time_while_the_project_is_busy(workspace, recorder):
    labelling = Labelling(workspace, recorder.recording.id)
    labelling.waiting.append((partial(labelling.key, "1"), 1.0))
    with closing(Workspace(workspace.path)) as other, other.transaction():
        assert "labels wait" in labelling.catch_up(2.0)[0]
    labelling.end(3.0)
    (label,) = workspace.sheet(recorder.recording.id).labels["activity_left"]
    assert label[1:4] == (1, 3, "rest")


def test_it_is_handed_out_copied_and_merged_only_once_finished(
    workspace, recording, feed, tmp_path
):
    copy_project(workspace.path, tmp_path / "copy", Job())
    recorder = SteppedRecorder(workspace, feed)
    send(feed, recorder, 1, block(0, 1), Marker("cues", ZERO + 0.5, "go"))
    with closing(Workspace(tmp_path / "copy")) as copy:
        for work in (
            partial(Handout.of, workspace, "b", [recorder.recording]),
            partial(copy_project, workspace.path, tmp_path / "again", Job()),
            partial(merge_copy, copy, workspace.path),
        ):
            with pytest.raises(WorkbenchError, match="being recorded"):
                work()
        recorder.stop()
        assert not merge_copy(copy, workspace.path).conflicts
        assert len(copy.sheet(recorder.recording.id).labels["cues"]) == 1
    assert check_project(tmp_path / "copy").findings == []
