import re
from dataclasses import replace

import numpy as np
import pytest

from sync_signals import clock_over, faulty, walk
from workbench.demo.simulation import simulate_subject
from workbench.model.clock import Clock
from workbench.model.errors import Cancelled
from workbench.model.job import Job
from workbench.model.signal import Channel, find_channels
from workbench.project.importing.inspecting import read_file
from workbench.signals.alignment.correlating import correlate
from workbench.signals.alignment.pairing import pairings


def match(ours, theirs, job=None):
    return correlate(pairings(ours, theirs), job or Job())


def assert_finds(true, ours, theirs, within_s=0.01, away_from=None):
    found = match(ours, theirs)
    times = ours.times if away_from is None else ours.times[abs(ours.times - away_from) > 2]
    assert not found.doubt
    assert abs(found.clock.to_timeline(times) - true.to_timeline(times)).max() < within_s
    return found


@pytest.mark.parametrize(("offset_s", "scale", "rate_hz"), [(-59, 1.03, 40), (33.3, 0.97, 200)])
def test_offset_and_drift_whatever_the_rate_axes_and_units(offset_s, scale, rate_hz):
    true = clock_over(0, 29.9, offset_s, scale)
    found = assert_finds(true, faulty(walk(), true, rate_hz), walk())
    assert len(found.clock.anchors) == 2 and found.score > 0.9


@pytest.mark.parametrize(("ours", "theirs"), [((0, 40), (25, 60)), ((0, 59), (20, 35))])
def test_partial_overlap_and_gaps(ours, theirs):
    true, whole = clock_over(*ours), walk(seconds=60)
    moved = faulty(whole, true)
    kept = abs(true.to_timeline(moved.times) - 30) > 1.5
    moved.values[100:130, 0] = np.nan
    moved = replace(moved, times=moved.times[kept], values=moved.values[kept])
    assert_finds(true, moved, whole.between(*theirs))


@pytest.mark.parametrize("lost_s", [1.0, 7.3])
def test_a_jump_either_way(lost_s):
    whole = walk(seconds=90)
    true = Clock(((10, 0), (50, 40.4), (50.001, 40.4 + lost_s), (90, 80.8 + lost_s)))
    moved = faulty(whole, true)
    assert len(assert_finds(true, moved, whole, away_from=50).clock.anchors) == 4
    back = match(whole, moved).clock
    assert back.to_timeline(np.array([0.0, 80.8 + lost_s])) == pytest.approx([10, 90], abs=0.01)


def test_a_drift_that_changes():
    whole, true = walk(seconds=120), Clock(((0, 0), (70, 70.7), (118, 118.2)))
    assert len(assert_finds(true, faulty(whole, true), whole).clock.anchors) == 3


def test_a_stream_without_a_side_finds_its_foot_among_two():
    left, right, true = walk(1), walk(2, side="right"), clock_over(0, 29)
    values = np.hstack([left.values, right.values])
    both = replace(left, values=values, channels=left.channels + right.channels)
    assert_finds(true, faulty(walk(2, side="none"), true), both)
    assert_finds(true, faulty(both, true), both)


def test_doubts_say_why():
    steady, one = walk(uneven=0), walk()
    assert "one stride off" in match(steady.between(5, 25), steady).doubt
    assert "opposite sides" in match(walk(1, side="right"), one).doubt
    assert "too short" in match(one.between(0, 1), one).doubt
    assert match(walk(1), one).doubt
    noise = np.random.default_rng(0).normal(size=one.values.shape)
    assert "unlike" in match(replace(one, values=noise), one).doubt
    for filling in (0, 9.81, np.nan):
        found = match(replace(one, values=np.full_like(noise, filling)), one)
        assert found.doubt and found.clock is None and found.score == 0


def test_channels_of_no_known_kind():
    plain = replace(walk(), channels=tuple(Channel(f"column {i}") for i in range(6)))
    true = clock_over(0, 29)
    assert_finds(true, faulty(plain, true), plain, 0.02)


def test_it_can_be_cancelled():
    job = Job()
    job.cancel()
    with pytest.raises(Cancelled):
        match(walk(), walk(), job)


def test_real_walks(real_data):
    one, other = (
        read_file(real_data / f"foot-imu-walks/{name}/{name}-t1_left.txt")
        .signals[0]
        .columns(range(6))
        for name in ("s02", "s04")
    )
    true = clock_over(0, one.times[-1])
    assert_finds(true, faulty(one, true), one)
    assert match(other, one).doubt


def test_real_pressure_against_an_imu(real_data):
    insoles = read_file(real_data / "insole-walks/walk-slow.txt").signals[0]
    pressure = insoles.columns(find_channels(insoles.channels, "pressure"))
    imu = insoles.columns(find_channels(insoles.channels, "acceleration"))
    found = match(replace(pressure, times=pressure.times + 12.3), imu)
    assert "pressure" in found.basis
    assert found.clock.to_timeline(22.3) == pytest.approx(10, abs=0.03)


@pytest.fixture(scope="module")
def body():
    return {signal.name: signal.between(0, 70) for signal in simulate_subject(1).signals}


def of_kind(signal, kind):
    return signal.columns(find_channels(signal.channels, kind))


def restamped(signal, true):
    return replace(signal, times=true.to_stream(signal.times))


def test_pressure_is_timed_by_footfalls(body):
    true = clock_over(0, 70)
    insole = restamped(of_kind(body["insole_right"], "pressure"), true)
    assert_finds(true, insole, body["foot_right"], 0.04)
    assert "100 ms off" in match(insole, of_kind(body["foot_right"], "angular_rate")).doubt


def test_an_insole_that_feels_landings_late_is_doubted_with_the_size(body):
    insole = of_kind(body["insole_right"], "pressure")
    late = np.roll(insole.values, round(0.16 * insole.rate_hz), axis=0)
    total, late_total = (np.nansum(v, axis=1, keepdims=True) for v in (insole.values, late))
    weak = replace(insole, values=np.where(late_total < total, late, insole.values))
    found = match(weak, body["foot_right"])
    stated_s = int(re.search(r"up to (\d+) ms off", found.doubt)[1]) / 1000
    assert 0.04 < abs(found.clock.to_timeline(35) - 35) < stated_s + 0.02


def test_another_part_of_the_body_is_matched_by_rhythm(body):
    true = clock_over(0, 70)
    found = match(restamped(body["pocket"], true), body["foot_right"])
    assert "rhythm" in found.basis and found.is_placed and found.score < 0.6
    assert found.clock.to_timeline(true.to_stream(35)) == pytest.approx(35, abs=0.05)


def test_neighbouring_parts_whose_curves_differ_are_not_doubted_for_that():
    foot, true = walk(), clock_over(0, 29)
    shank = foot.values.copy()
    shank[:, 3:] += 3 * np.roll(foot.values[:, 3:], 45, axis=0)  # it also turns in stance
    found = assert_finds(true, faulty(replace(foot, values=shank), true), foot, 0.04)
    assert "rhythm" in found.basis


def test_a_real_back_matches_its_own_walk_and_no_other(real_data):
    def read(path):
        return read_file(real_data / path).signals[0]

    foot = read("foot-imu-walks/s13/s13-t1_left.txt")
    own, other = (read(f"back-imu-walks/s13/s13-t{trial}_back.txt") for trial in (1, 2))
    found = match(restamped(foot, true := clock_over(0, 30)), own)
    assert found.is_placed and "ms off" in found.doubt
    assert found.clock.to_timeline(true.to_stream(15)) == pytest.approx(15, abs=0.05)
    assert "unlike" in match(foot, other).doubt
