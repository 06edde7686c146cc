"""Recording in the window, by a clock that the test moves on."""

import errno
from contextlib import closing

import numpy as np
import pytest

from driver import pixels
from live_clock import Scripted, SteppedRecorder
from workbench.formats.live import lsl, microphone
from workbench.gui.app.application import OpenWindows
from workbench.gui.dialogs.new_project import NewProjectDialog
from workbench.gui.dialogs.record import RecordDialog
from workbench.gui.dialogs.record_sources import Devices
from workbench.gui.plot import DerivedPlot
from workbench.gui.widgets.preferences import set_preference
from workbench.model.feed import Block, Marker, Sender, SoundBlock
from workbench.model.signal import Channel
from workbench.model.sound import SOUND_RATE_HZ
from workbench.project.editing.scheme import change_scheme
from workbench.project.live.protocol import Task
from workbench.project.workspace import Workspace
from workbench.signals.derived import Step
from workbench.store.durable import unwritable
from workbench.store.journal import Journal

WRIST = Sender("wrist", (Channel("sway"),), 50.0)
ZERO = SteppedRecorder.ZERO


class Studio:
    """Sensors that swing ever wider, and the window that shows them."""

    def __init__(self, user, workspace=None, tasks=()):
        self.user, self.live, self.feed = user, user.window.live, Scripted()
        self.senders = [WRIST]
        self.recorder = SteppedRecorder(workspace or user.session.workspace, self.feed)
        if workspace is None:
            self.live.begin(self.recorder, tasks)

    def run_to(self, time_s):
        times = np.arange(round(50 * (self.recorder.time - ZERO)), round(50 * time_s)) / 50
        values = (times * np.sin(6 * times))[:, None]
        self.feed.waiting += [Block(sender, ZERO + times, values) for sender in self.senders]
        self.recorder.time = ZERO + time_s
        if not self.live.take:
            self.recorder.catch_up()
        self.live.tick()

    def stop(self):
        self.user.push(self.live.bar.stop_button)
        self.user.wait(lambda: self.live.take is None)


def test_signals_scroll_and_keys_label_the_moment_of_the_press(coder):
    studio, session = Studio(coder), coder.session
    studio.run_to(2)
    assert session.view == (0, 10)
    studio.recorder.time += 0.02  # between two frames
    coder.press("1")
    studio.run_to(30)
    assert session.view == pytest.approx((20.5, 30.5)) and session.playhead_s == 30
    assert session.layout.plots[0].typical_range[1] > 25
    coder.window.keying.set_reaction_ms(250)
    coder.press("3", "Ctrl+Z", "2")
    studio.run_to(32)
    studio.stop()
    assert coder.labels("posture") == [(2.02, 29.75, "sit"), (29.75, 32, "stand")]
    assert not session.streams[0].growing and session.extent == (0, 32)
    assert not studio.live.bar.isVisible()
    coder.press("Home")
    coder.play_to(1)  # an ordinary recording
    assert session.playhead_s == pytest.approx(1)


def test_earlier_labels_are_corrected_while_the_open_one_runs_on(coder):
    studio, session = Studio(coder), coder.session
    for time_s, key in ((12, "1"), (15, "2")):
        studio.run_to(time_s)
        coder.press(key)
    studio.run_to(18)
    coder.click("posture", 13)
    view = session.view
    studio.run_to(40)
    assert session.view == view and studio.live.bar.now_button.isVisible()
    coder.press("3")
    studio.feed.waiting.append(Marker("event", ZERO + 40, "cough"))
    coder.drag("posture", 12, 11, before_release=lambda: studio.run_to(41))
    assert coder.labels("event") == [(40, 40, "cough")]
    coder.press("Home", "Space", "+")
    studio.run_to(42)
    assert session.view == pytest.approx((37.25, 42.25)) and session.selection is None
    coder.press("Ctrl+.")
    assert coder.labels("posture") == [(11, 15, "lie"), (15, 42, "stand")]


def test_late_streams_get_plots_and_a_dropout_shows(coder):
    studio, session, bar = Studio(coder), coder.session, coder.window.live.bar
    studio.run_to(1)
    plot = session.layout.plots[0]
    derived = DerivedPlot(plot, plot.recipe_for(Step("magnitude")))
    assert not derived.is_ready and "when recording has stopped" in derived.problem
    studio.senders = [WRIST._replace(name="ankle")]
    noise = np.random.default_rng(0).integers(-9000, 9000, 2 * SOUND_RATE_HZ, np.int16)
    for time_s in (3, 5):
        studio.feed.waiting.append(SoundBlock("room", ZERO + time_s - 2, noise))
        studio.run_to(time_s)
        picture = pixels(coder.viewport.grab().toImage())
    assert {plot.stream.name for plot in session.layout.plots} == {"wrist", "ankle", "room"}
    assert bar.silent.isVisible() and bar.silent.text() == "⚠ wrist silent for 4 s"
    heard, to_come = (coder.point("Sound", time_s) for time_s in (4.5, 8))
    assert (picture[heard.y(), heard.x()] != picture[to_come.y(), to_come.x()]).any()
    assert len(next(plot for plot in session.layout.plots if plot.is_sound).sound) == 2 * len(noise)
    cache = session.workspace.path / "cache"
    assert not [path for s in session.streams for path in cache.rglob(f"*{s.id}*")]
    studio.stop()


def test_a_protocol_writes_the_task_tier(coder):
    workspace = coder.session.workspace
    change_scheme(workspace, workspace.scheme.including([("task", "walk", False)]))
    studio = Studio(coder, tasks=[Task("walk", 5), Task("hop"), Task("rest")])
    strip = studio.live.bar.protocol
    studio.run_to(1)
    assert strip.task.text() == "Next: walk"
    coder.press("F9", "Esc")
    studio.run_to(3)
    assert (strip.task.text(), strip.left.text()) == ("walk", "0:03")
    studio.run_to(7)
    coder.press("F8", "F9")
    studio.run_to(8)
    coder.press("F9", "Shift+F9")
    studio.run_to(9)
    coder.push(strip.next_button)
    studio.run_to(10)
    studio.stop()
    assert coder.labels("task") == [(1, 6, "walk"), (7, 8, "walk"), (9, 10, "rest")]


def test_a_marker_takes_neither_the_warning_nor_the_keyboard_s_tier(coder):
    studio = Studio(coder)
    studio.feed.waiting.append(Marker("cues", ZERO + 0.5, "go"))
    studio.run_to(1)
    assert coder.session.tier != "cues"
    coder.session.warned.emit("Mind this.")
    studio.feed.waiting.append(Marker("cues", ZERO + 2, "halt"))
    studio.run_to(3)
    assert len(coder.labels("cues")) == 2 and "Mind this." in coder.warning
    studio.stop()


def test_nothing_ends_a_recording_by_accident(coder):
    studio, session, window = Studio(coder), coder.session, coder.window
    studio.run_to(1)
    coder.press("1")
    studio.run_to(2)
    for name in ("previous_recording", "remove", "restore"):
        window.commands[name].trigger()
        assert "Stop recording first" in coder.warning
    coder.press("Ctrl+W")
    coder.push(studio.live.bar.dismiss_button)
    coder.press("Ctrl+W")
    studio.run_to(4)
    assert window.isVisible() and list(window.keying.open) == ["posture"]
    coder.push(studio.live.bar.close_button)
    assert not window.isVisible()
    with closing(Workspace(session.workspace.path)) as again:
        key = studio.recorder.recording.id
        assert [(s.growing, s.last_s) for s in again.streams(key)] == [(False, pytest.approx(3.98))]
        assert [label[1:4] for label in again.sheet(key).labels["posture"]] == [(1, 4, "sit")]


def test_a_full_disk_ends_it_and_keeps_what_there_is(coder, monkeypatch):
    def fail(*_):
        raise unwritable(coder.session.workspace.path, OSError(errno.ENOSPC, "No space left"))

    studio = Studio(coder)
    studio.run_to(3)
    monkeypatch.setattr(Journal, "add", fail)
    studio.run_to(4)
    coder.wait(lambda: studio.live.take is None)
    message = studio.live.bar.message
    assert message.isVisible() and "The first 0:03 are kept" in message.text()
    assert [stream.growing for stream in coder.session.streams] == [False]


def test_another_window_follows_and_finishes_what_was_cut_short(coder, workspace, open_window):
    studio, session = Studio(coder, workspace), coder.session
    studio.run_to(12)
    session.workspace.refresh()
    session.open_recording(studio.recorder.recording.id)
    studio.run_to(20)
    coder.press("1")
    studio.run_to(22)
    assert session.playhead_s == pytest.approx(21.98) and studio.live.bar.isVisible()
    studio.recorder.abandon()
    coder.wait(lambda: "was cut short" in coder.warning)
    assert coder.labels("posture") == [(19.98, 21.98, "sit")] and session.present_s is None


def test_opening_finishes_an_interrupted_recording(workspace, open_window):
    recorder = SteppedRecorder(workspace, feed := Scripted())
    feed.waiting.append(Block(WRIST, ZERO + np.arange(100) / 50, np.ones((100, 1))))
    recorder.run_to(2)
    recorder.abandon()
    user = open_window(workspace.path)
    assert "was cut short" in user.warning and not user.session.streams[0].growing


def test_the_dialog_records_a_replay_or_the_ticked_streams(coder, monkeypatch):
    asked = []
    found = [lsl.FoundStream(name, "IMU", 6, 100.0, "here", False) for name in ("left", "right")]
    monkeypatch.setattr(lsl, "find_streams", lambda network: asked.append(network) or found)
    monkeypatch.setattr(lsl, "LslFeed", lambda *arguments: arguments)
    monkeypatch.setattr(microphone, "microphones", list)
    coder.press("Ctrl+Shift+R")
    dialog = coder.dialog(RecordDialog)
    streams = dialog.devices.streams
    coder.wait(streams.count)
    assert dialog.devices.feeds() == [((), False)] and not any(asked)
    coder.pick(streams, streams.visualItemRect(streams.item(0)), 10)
    assert dialog.devices.feeds() == [(["right"], False)]
    coder.push(dialog.from_replay)
    coder.push(dialog.leads)
    coder.push(dialog.confirm)
    assert "no labels to lead through" in dialog.problem.text()
    coder.push(dialog.leads)
    coder.confirm(dialog)
    coder.wait(lambda: coder.session.layout.plots)
    coder.press("Ctrl+.")
    coder.wait(lambda: coder.window.live.take is None)
    assert coder.session.recording.name.startswith("live") and coder.session.streams


def test_the_start_page_leads_through_a_new_project_to_the_dialog(user, tmp_path, monkeypatch):
    monkeypatch.setattr(Devices, "set_searching", lambda *_: None)
    set_preference("projects folder", str(tmp_path))
    windows = OpenWindows()
    user.push(windows.show_start_page().record_button)
    user.push(user.dialog(NewProjectDialog).confirm)
    user.wait(lambda: windows.open)
    (window,) = windows.open.values()
    dialog = window.findChild(RecordDialog)
    assert dialog.isVisible() and not dialog.from_replay.isEnabled()
    assert window.invitation.record_button.isVisible()
    window.close()
