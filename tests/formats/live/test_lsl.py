"""With real outlets, on loopback."""

import os
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from benchmarks.support.lsl_trial import trial

from lsl_outlet import Outlets, Sending, keep_apart, until
from workbench.formats.live import lsl
from workbench.formats.live.lsl import LslFeed, find_streams
from workbench.model.errors import WorkbenchError
from workbench.model.feed import Block, Marker, Notice, SoundBlock
from workbench.model.signal import Channel, Signal
from workbench.model.sound import SOUND_RATE_HZ
from workbench.project.importing.inspecting import read_file
from workbench.system.helper_process import Informant

ROWS = np.arange(120).reshape(40, 3)


@pytest.fixture(autouse=True)
def apart(monkeypatch, tmp_path):
    keep_apart(monkeypatch, tmp_path)


class Listener:
    def __init__(self, *names):
        self.feed, self._arrivals = LslFeed(names), []
        self.feed.open(time.perf_counter())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.feed.close()

    def of(self, kind):
        self._arrivals += self.feed.read(time.perf_counter())
        return [arrival for arrival in self._arrivals if isinstance(arrival, kind)]

    def signal(self, name, count):
        def blocks():
            found = [block for block in self.of(Block) if block.sender.name == name]
            return found if sum(len(block.times) for block in found) >= count else None

        senders, times, values = zip(*until(blocks), strict=True)
        (sender,) = set(senders)
        return sender, np.concatenate(times), np.concatenate(values)

    def said(self, words):
        return [notice.text for notice in self.of(Notice) if words in notice.text]


@pytest.mark.parametrize("kill", [False, True])
def test_a_signal_and_its_keys_are_stored_across_a_restart(request, tmp_path, kill):
    if kill:
        values = np.arange(600.0).reshape(-1, 2)
        source = Signal("", np.arange(300) / 100, values, (Channel("a"), Channel("b")), 100.0)
    else:
        walk = request.getfixturevalue("real_data") / "insole-walks" / "walk-normal.txt"
        (whole,) = read_file(walk).signals
        source = replace(whole, times=whole.times[:200], values=whole.values[:200])
    outcome = trial(source, tmp_path / "project", starts=2, kill=kill)
    assert outcome.channels[:22] == source.channels[:22]
    assert (outcome.wrong, outcome.lost_labels) == (0, 0)
    assert outcome.lost_s <= (1 if kill else 0)
    assert outcome.time_errors_s.max() < 0.005
    assert outcome.key_errors_s.max() < 0.05


def test_each_kind_of_stream_is_found_and_taken():
    tone = (9000 * np.sin(np.arange(22050) * 2 * np.pi * 441 / 44100)).astype(np.int16)
    described = {"labels": ["acc x", "acc y"], "units": ["g", "g"], "serial": "S7"}
    sendings = [
        Sending("left foot", ROWS, source_id="id", format="int16", **described),
        Sending("beats", ROWS[:5] / 7, 0, kind="RR", format="double64"),
        Sending("cues", [["gö"], [b"caf\xe9"]], 0, kind="Markers", format="string"),
        Sending("codes", [[3], [250]], 0, kind="Markers", format="int32"),
        Sending("room", np.column_stack([tone, tone]), 44100, kind="Audio", format="int16"),
        Sending("phone", ROWS, clock="unix"),
    ]
    with Outlets(*sendings) as outlets:
        found = {s.name: (s.channels, s.rate_hz, s.holds_markers) for s in find_streams()}
        assert len(found) == 6
        assert (found["codes"], found["beats"]) == ((1, 0, True), (3, 0, False))
        with Listener() as listener:
            sent = outlets.sent()
            sender, times, values = listener.signal("left foot", 40)
            assert np.array_equal(values, ROWS)
            assert times == pytest.approx(sent["left foot"], abs=0.005)
            assert sender.device == "S7"
            assert sender.channels[0] == Channel("acc x", "g", "acceleration", "left")
            assert sender.channels[2].name == "left foot 3"
            sender, times, values = listener.signal("beats", 5)
            assert (sender.rate_hz, values.tolist()) == (10, (ROWS[:5] / 7).tolist())
            assert listener.signal("phone", 40)[1] == pytest.approx(sent["phone"], abs=1)
            until(lambda: len(listener.of(Marker)) == 4)
    markers = sorted(listener.of(Marker))
    assert [marker.text for marker in markers] == ["3", "250", "gö", "café"]
    assert [m.time for m in markers] == pytest.approx([*sent["codes"], *sent["cues"]], abs=0.005)
    sound = listener.of(SoundBlock)
    assert sound[0].start == pytest.approx(sent["room"][0], abs=0.005)
    spectrum = abs(np.fft.rfft(np.concatenate([b.samples for b in sound]), SOUND_RATE_HZ))
    assert (spectrum.argmax(), spectrum.max() / 6000) == pytest.approx((441, 9000), rel=0.01)


def test_only_the_names_are_taken_and_a_crash_of_the_library_costs_only_a_gap(monkeypatch):
    monkeypatch.setattr(lsl, "_MISSED_AFTER_S", 1.0)
    rows = np.arange(6000.0)[:, None]
    with (
        Outlets(Sending("imu", rows, source_id=None)) as outlets,
        Outlets(Sending("other", rows)),
        Listener("imu", "IMU 2") as listener,
    ):
        (missing,) = until(lambda: listener.said("'IMU 2'"))
        assert "on this computer" in missing
        assert "'imu'" in missing
        before = len(listener.signal("imu", 1)[1])
        os.kill(listener.feed._process.pid, signal.SIGTERM)
        until(lambda: listener.said("started again"))
        sender, times, values = listener.signal("imu", len(listener.signal("imu", before)[1]) + 30)
        assert {block.sender for block in listener.of(Block)} == {sender}
        assert np.diff(values[:, 0]).min() == 1
        assert np.diff(values[:, 0]).max() > 1
        assert times == pytest.approx(outlets.times()[0][values[:, 0].astype(int)], abs=0.005)


def hold_a_feed(_, tell, stop):
    tell(Listener().feed._process.pid)
    stop.wait()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_library_s_process_ends_with_a_killed_parent(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    parent = Informant("test_lsl:hold_a_feed", None, "test")
    try:
        state = Path(f"/proc/{until(lambda: parent.messages)[0]}/stat")

        def is_running():
            try:
                return state.read_text().split()[2] != "Z"
            except OSError:
                return False

        assert is_running()
        os.kill(parent.pid, signal.SIGKILL)
        until(lambda: not is_running())
    finally:
        parent.end()


def test_a_library_that_cannot_be_loaded_is_said_with_the_way_to_get_it(
    monkeypatch, tmp_path, capfd
):
    (tmp_path / "liblsl.so").write_text("not a library")
    monkeypatch.setenv("PYLSL_LIB", str(tmp_path / "liblsl.so"))
    with pytest.raises(WorkbenchError, match=r"liblsl, is missing.*conda install"):
        (feed := LslFeed()).open(time.perf_counter())
        until(lambda: feed.read(time.perf_counter()))
    assert capfd.readouterr() == ("", "")
