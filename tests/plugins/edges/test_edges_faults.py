"""A faulty insole gives the right steps, or doubt, its cause and a note."""

from dataclasses import replace

import numpy as np
import pytest

from edges_signals import Foot, assert_finds, short_walk, swings_of
from foot_signals import gyroscope, walk
from workbench.plugin import DOUBTFUL_BELOW, Job, RecordingData
from workbench_plugins.edges import Edges


def run(*signals):
    job = Job()
    return Edges().suggest(RecordingData("made up", signals), None, job), job


def left(found):
    return [s for s in found if s.tier.endswith("left")]


def doubted_for(items, cause):
    return items and all(s.confidence < DOUBTFUL_BELOW and cause in s.reason for s in items)


def right_insole(lead_s=4.6, **gait):
    return Foot().stand(lead_s).walk(12, **gait).stand(3.5).insole(side="right")


def test_sound_insoles_raise_nothing():
    found, job = run(short_walk().insole(), right_insole())
    assert not job.notes and not job.doubts and not any(s.reason for s in found)


@pytest.mark.parametrize("dead_from_s", [0, 10])
@pytest.mark.parametrize("reading", [0, 0.03, 50])
def test_a_dead_or_stuck_insole_is_no_sure_rest(dead_from_s, reading):
    foot = short_walk()
    insole = foot.insole()
    insole.values[insole.times >= dead_from_s] = reading
    found, job = run(insole)
    assert doubted_for([s for s in found if s.end_s > 11], "dead or stuck")
    assert "does not change at all" in job.notes[0]
    early = [swing for swing in foot.swings if swing[1] < dead_from_s - 0.5]
    np.testing.assert_allclose([s[1:3] for s in swings_of(found)[: len(early)]], early, atol=0.04)


def test_an_insole_that_sticks_but_keeps_its_noise_is_shown_up_by_the_other_foot():
    found, job = run(Foot().stand(4).walk(4).stand(13).insole(), right_insole())
    assert doubted_for([s for s in left(found) if s.end_s > 15], "the other walks")
    assert "rests while the right one walks" in job.notes[0]


def test_or_by_its_own_imu():
    found, job = run(Foot().stand(4).walk(4).stand(13).insole(), gyroscope(*walk(12)[:2]))
    assert doubted_for([s for s in found if s.end_s > 15], "IMU swings")
    assert "IMU swings" in job.notes[0]


def test_swings_while_the_imu_stands_are_doubted():
    times, rate, _ = walk(12, 1.1)
    found, _ = run(short_walk(stance_s=0.68).insole(), gyroscope(times + 0.45, rate))
    assert doubted_for(swings_of(found), "insole and IMU disagree")


def test_a_step_that_only_the_imu_shows_is_marked():
    foot = Foot().stand(4.1).walk(6).to(0.04, 1).stand(1.54, 1).walk(5).stand(4)
    times, rate, swings = walk(12)
    _, job = run(foot.insole(), gyroscope(times, rate))
    assert [doubt.start_s for doubt in job.doubts] == pytest.approx([swings[6].mean()], abs=0.1)


def test_a_dead_imu_has_no_say():
    insole = short_walk().insole()
    found, job = run(insole, gyroscope(insole.times, 0, noise=0))
    assert found == run(insole)[0] and not job.notes


def test_a_weak_heel_cell_is_amplified():
    foot = short_walk()
    heel, ball, toes = (
        part.sum(axis=1) for part in np.split(foot.insole(noise=0.001).values, [9, 13], axis=1)
    )
    found, job = run(replace(foot.insole(3), values=np.c_[0.02 * heel, ball, toes]))
    assert_finds(foot, found)
    assert "weak" in job.notes[0]


def test_stances_too_short_for_walking_are_doubted():
    found, job = run(short_walk(swing_s=0.6, stance_s=0.55).insole())
    assert doubted_for(swings_of(found), "heel or toe cell") and job.notes


def test_both_feet_in_the_air_are_doubted_in_walking_but_not_in_running():
    found, _ = run(short_walk().insole(), right_insole(4.35))
    assert doubted_for(swings_of(found), "both feet are in the air")
    running = {"swing_s": 0.48, "stance_s": 0.22, "peak": 1.8, "dip": 1.3}
    assert not run(short_walk(**running).insole(), right_insole(4.35, **running))[1].notes


@pytest.mark.parametrize(("gain", "offset"), [(700, 0), (-700, 0), (0.5, 2.5)])
def test_a_single_footfall_is_a_stance_between_guessed_swings(gain, offset):
    foot = Foot()
    foot.knots = [(0, 0, 0.5)]
    foot.to(3, 0).to(0.14, 1).to(0.2, 0.75).to(0.2, 1).to(0.14, 0).to(3, 0)
    plate = foot.insole(1, noise=0.002)
    found, job = run(replace(plate, values=plate.values * gain + offset))
    assert sorted(s.label for s in found) == ["stance", "swing", "swing", "walk"]
    (stance,) = (s[1:3] for s in found if s.label == "stance")
    assert stance == pytest.approx((3, 3.68), abs=0.03)
    assert doubted_for(found, "single footfall") and "force plate" in job.notes[0]


def test_a_saturated_total_on_an_offset_says_that_its_sign_is_unclear():
    insole = Foot().walk(20, swing_s=0.45, stance_s=0.62).insole(1)
    found, job = run(replace(insole, values=5 - np.minimum(insole.values, 0.7)))
    assert all(s.confidence < DOUBTFUL_BELOW for s in found) and "'inverted'" in job.notes[0]


def test_an_empty_insole_says_why_nothing_was_found():
    insole = short_walk().insole()
    found, job = run(replace(insole, values=np.full_like(insole.values, np.nan)))
    assert not found and "too few readings" in job.notes[0]
