"""What the library's process forwards, made up here so that no time has to pass."""

import math
import time

import numpy as np
import pytest

from workbench.formats.live.lsl import Streams
from workbench.formats.live.lsl_inlets import Chunk, Lost, Opened, Outlet, Seen, _to_counter
from workbench.model.feed import Block, Marker, Notice

IMU = Outlet("first", "imu", "IMU", 1, 100.0, False, "lab-pc", "")
TRUE = 5000 + np.arange(3000) / 100


def opened(streams, *outlets):
    streams.take(Seen(list(outlets)), 0)
    return [notice.text for notice in streams.take(Opened(outlets[-1], "<info"), 0)]


def sender_of(streams, outlet):
    streams.take(Chunk(outlet.uid, TRUE[:1], np.ones((1, 1)), TRUE[0]), 0)
    return streams.due(math.inf)[0].sender


def received(stamps, arrivals, outlet=IMU, is_corrected=True):
    """Samples that arrive at one moment come as one chunk."""
    streams, news = Streams(), []
    opened(streams, outlet)
    for rows in np.split(np.arange(len(stamps)), np.flatnonzero(np.diff(arrivals)) + 1):
        now = arrivals[rows[0]]
        news += streams.due(now - 0.001)
        news += streams.take(Chunk(outlet.uid, stamps[rows], rows[:, None], now, is_corrected), now)
        news += streams.due(now)
    news += streams.take(Lost(outlet.uid), now)
    blocks = [each for each in news if isinstance(each, Block)]
    assert np.concatenate([b.values[:, 0] for b in blocks]).tolist() == list(range(len(stamps)))
    said = " ".join(each.text for each in news if isinstance(each, Notice))
    return np.concatenate([block.times for block in blocks]), said


def in_packets(times, size=10, delay_s=0.003):
    ends = times[size - 1 :: size]
    delays = np.random.default_rng(0).exponential(delay_s, len(ends))
    return np.maximum.accumulate(ends + delays).repeat(size)


@pytest.mark.parametrize(
    ("before", "after"), [("", ""), ("S1", "S1"), ("-4183920571834920571", "918273645509182736")]
)
def test_an_outlet_that_restarts_carries_on_its_stream(before, after):
    streams, first = Streams(), IMU._replace(source_id=before)
    second = IMU._replace(uid="second", source_id=after)
    opened(streams, first)
    sender = sender_of(streams, first)
    streams.take(Lost("first"), 0)
    assert opened(streams, first, second) == []
    assert sender_of(streams, second) == sender
    assert sender.device == (before if before == after else "")


def test_an_outlet_that_vanished_without_a_word_is_carried_on_too():
    streams, second = Streams(), IMU._replace(uid="second")
    opened(streams, IMU)
    opened(streams, second)
    assert sender_of(streams, second).name == "imu"
    assert streams.take(Chunk("first", TRUE[:1], np.ones((1, 1)), TRUE[0]), 0) == []
    assert streams.due(math.inf) == []


def test_two_outlets_of_one_name_are_kept_apart_even_after_both_restart():
    streams = Streams()
    left, right, left_again, right_again = (
        IMU._replace(uid=str(uid), source_id=side) for uid, side in enumerate("LRLR")
    )
    opened(streams, left)
    assert "(R, on lab-pc) is recorded as 'imu (2)'" in opened(streams, left, right)[0]
    opened(streams, right_again)
    opened(streams, right_again, left_again)
    assert [sender_of(streams, o).name for o in (left_again, right_again)] == ["imu", "imu (2)"]


def test_twins_that_nothing_tells_apart_are_said():
    streams = Streams()
    opened(streams, IMU)
    assert "may swap" in opened(streams, IMU, IMU._replace(uid="twin"))[0]


def test_an_outlet_that_answers_but_never_connects_is_named_once():
    streams, walled = Streams(), IMU._replace(uid="walled")
    opened(streams, walled, IMU)
    assert [streams.newly_unreachable(now) for now in (1, 20, 40)] == [[], [walled], []]


def test_true_stamps_stay_with_their_gaps_however_late_they_come():
    stamps = np.delete(TRUE, [50, 700, 701, *range(900, 1107)])
    arrivals = in_packets(stamps)
    arrivals[1500:] = arrivals[-1] + 100  # the network was down
    times, said = received(stamps, arrivals)
    assert np.array_equal(times, stamps)
    assert said == ""


@pytest.mark.parametrize("is_backdated", [False, True])
def test_stamps_given_on_arrival_are_spread_out_but_a_loss_stays(is_backdated):
    true = np.delete(TRUE, range(1000, 1030))
    arrivals = in_packets(true)
    times, said = received(
        arrivals - is_backdated * np.tile(np.arange(9, -1, -1), 297) / 100, arrivals
    )
    assert np.diff(times).min() > 0.003
    delays = (arrivals - true)[9::10].repeat(10)  # no one can know these
    assert (abs(times - true) < np.maximum(delays, np.roll(delays, 10)) + 0.001).all()
    assert np.diff(times).max() == pytest.approx(0.31, abs=0.02)
    assert said == ""


@pytest.mark.parametrize(
    "stamps",
    [TRUE + 1.8e9, (TRUE - 5000) * 1.0002, (TRUE - 5000) % 20],
    ids=["unix", "from zero, and drifting", "wrapping"],
)
def test_stamps_of_another_clock_are_placed_by_arrival_and_said(stamps):
    times, said = received(stamps, in_packets(TRUE))
    assert times == pytest.approx(TRUE, abs=0.01)
    assert said.count("not stamped by LSL's clock") == 1


def test_a_clock_that_cannot_be_read_is_not_believed():
    times, said = received(TRUE - 7, in_packets(TRUE), is_corrected=False)
    assert times == pytest.approx(TRUE, abs=0.01)
    assert "does not tell its time" in said


def test_joining_within_a_chunk_misplaces_nothing():
    stamps = np.concatenate([np.arange(1, 11) / 100, TRUE[10:]])
    times, said = received(stamps, in_packets(TRUE))
    assert times == pytest.approx(TRUE, abs=0.005)
    assert said == ""


def test_a_steady_lag_and_a_wrong_rate_are_said():
    assert "arrives 7 s after its stamps" in received(TRUE - 7, in_packets(TRUE))[1]
    for stated_hz in (25, 200):
        times, said = received(TRUE, in_packets(TRUE), IMU._replace(rate_hz=stated_hz))
        assert f"states {stated_hz} samples a second, but 100 arrive" in said
        assert times == pytest.approx(TRUE, abs=0.005)


def test_lsl_s_clock_need_not_be_ours():
    assert _to_counter(lambda: time.perf_counter() - 777) == pytest.approx(777, abs=0.001)


@pytest.mark.parametrize(
    ("rate_hz", "step_s", "texts", "kept"),
    [
        (100.0, 0.01, ["sit"] * 1500 + ["walk"] * 1500, 2),
        (100.0, 1.0, ["beep"] * 30, 30),  # it states a rate, but has none
        (0.0, 0.05, ["flash"] * 3000, 3000),
        (0.0, 1 / 128, [f"value {n}" for n in range(3000)], 500 + 19),
    ],
)
def test_a_fast_text_stream_does_not_make_a_label_a_sample(rate_hz, step_s, texts, kept):
    streams, outlet = Streams(), IMU._replace(kind="Markers", rate_hz=rate_hz, is_text=True)
    opened(streams, outlet)
    news = []
    for time_s, text in zip(5000 + step_s * np.arange(len(texts)), texts, strict=True):
        chunk = Chunk(outlet.uid, np.array([time_s]), np.array([[text]], object), time_s)
        news += streams.take(chunk, time_s)
    assert sum(isinstance(each, Marker) for each in news) == kept
    assert sum("one a second" in each.text for each in news) == (texts[0] == "value 0")
