"""A foot's IMU that is faulty, or is not on a foot."""

from dataclasses import replace

import numpy as np
import pytest
from benchmarks.support import changed_sensors

from foot_signals import gyroscope, recording, walk
from workbench.demo.simulation import simulate_subject
from workbench.plugin import DOUBTFUL_BELOW, Job
from workbench_plugins.peaks import Peaks
from workbench_plugins.shared.foot_motion import foot_motions, is_on_foot, untrained_suggestions


@pytest.fixture(scope="module")
def whole():
    return next(s for s in simulate_subject(1).signals if s.name == "foot_left")


@pytest.fixture(scope="module")
def foot(whole):
    return whole.between(0, 26)


def run(data):
    job = Job()
    return untrained_suggestions(data, job), job.notes


def doubted_for(items, cause):
    return items and all(s.confidence < DOUBTFUL_BELOW and cause in s.reason for s in items)


@pytest.mark.parametrize("change", changed_sensors.CHANGES)
def test_other_sensors_give_the_same_steps_or_doubt_and_a_note(whole, change):
    (before, said_before), (found, said) = run(recording(whole)), run(change(recording(whole)))
    assert not said_before and changed_sensors.confidently_other(before, found, 0.05) <= 0.05
    assert said or sum(s.confidence >= DOUBTFUL_BELOW for s in found) > len(before) / 2


def test_a_gyroscopes_offset_is_removed_and_an_accelerometer_with_one_is_left_out(foot):
    (sound,), (motion,) = (
        foot_motions(data, "left")
        for data in (recording(foot), changed_sensors.offset(recording(foot)))
    )
    np.testing.assert_allclose(motion.gyro[:, 0], sound.gyro[:, 0], atol=0.3)
    assert motion.acc is None and not motion.doubtful and "left out" in motion.faults[0].note


@pytest.mark.parametrize(
    ("columns", "gain", "cause"),
    [(slice(None), 0, "dead or stuck"), (4, 0, "axis"), (slice(3, 6), 0.01, "reads too little")],
)
def test_a_failure_half_way_spoils_only_what_follows(foot, columns, gain, cause):
    values = np.array(foot.values)
    values[foot.times > 14, columns] *= gain
    found, said = run(recording(replace(foot, values=values)))
    assert doubted_for([s for s in found if s.start_s < 18 < s.end_s], cause) and said
    early, sound = (
        [s[1:3] for s in run if s.end_s < 10] for run in (found, run(recording(foot))[0])
    )
    np.testing.assert_allclose(early, sound, atol=0.03)
    assert not any(cause in s.reason for s in found if s.end_s < 10)


def shank():
    """It keeps turning over the standing foot."""
    times, rate, _ = walk(12)
    return times, rate - 1.2 * ((abs(rate) < 1) & (times > 4) & (times < 17.2))


def test_the_name_tells_the_place_or_else_the_movement():
    def on_foot(signals, name):
        return is_on_foot(foot_motions(recording(gyroscope(*signals[:2], name)), "left"))

    assert on_foot(walk(12), "college") and on_foot(shank(), "shoe")
    assert on_foot(shank(), "imu") is False and on_foot(walk(12), "LeftShank") is False
    assert on_foot((np.arange(999) / 100, 0), "imu") is None
    assert is_on_foot([]) is None


@pytest.mark.parametrize(("signals", "name"), [(shank(), "imu"), (walk(12)[:2], "wrist_l")])
def test_steps_from_elsewhere_are_doubted(signals, name):
    found, said = run(recording(gyroscope(*signals, name)))
    assert doubted_for(found, "not be on a foot") and "retrain" in said[0]


def test_a_foot_that_rests_while_the_other_walks_is_doubted():
    times, rate, _ = walk()
    found, said = run(recording(gyroscope(times, rate, side="right"), gyroscope(times, 0, "other")))
    assert doubted_for([s for s in found if s.tier == "activity_left"], "the other walks")
    assert any("No steps of the left foot" in note for note in said)


def test_clipped_peaks_are_doubted():
    signal = gyroscope(*walk()[:2])
    data = recording(replace(signal, values=signal.values.clip(max=4)))
    cycles = [s for s in Peaks().suggest(data, None, Job()) if s.tier == "phase_left"]
    assert doubted_for(cycles, "at its limit")
