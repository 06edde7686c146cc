"""The foot frame, steps and cycles on real feet, scored as their benchmark does it."""

import pytest
from benchmarks import untrained as benchmark

from workbench_plugins.cyclicity import Cyclicity
from workbench_plugins.peaks import Peaks


@pytest.fixture(scope="module")
def studies(real_data):
    return {name: benchmark.read_trials(real_data / name) for name in benchmark.SAGITTAL}


@pytest.fixture(scope="module")
def others(studies):
    return [t for t in studies["foot-imu-walks"] if t.data.subject not in benchmark.TUNED_ON]


@pytest.mark.parametrize("name", benchmark.SAGITTAL)
@pytest.mark.parametrize("with_acc", [True, False])
def test_every_foot_gets_its_axis_and_sign_under_a_random_mounting(studies, name, with_acc):
    trials = studies[name][:: 1 if with_acc else 4]
    assert benchmark.frame_agreement(trials, name, 7, with_acc).min() > 0.7


def test_effort_on_people_it_was_not_tuned_on(others):
    assert benchmark.effort(others[::2]) <= 0.15


def test_effort_against_motion_capture(studies):
    assert benchmark.effort(studies["mocap-walk"], within_reference=True) <= 0.15


def test_it_finds_the_insoles_steps_though_not_their_timing(studies):
    """Their reference is a force threshold, which a slow walk crosses long after touching down."""
    assert benchmark.effort(studies["insole-walks"], True, tolerance_s=0.12) == 0


def test_few_stops_lead_to_most_errors(others):
    score = benchmark.queue(others[::3])
    assert score.stops_per_100 < 10 and score.found_share > 0.7


@pytest.mark.parametrize("detector", [Peaks, Cyclicity])
def test_a_peak_in_nearly_every_swing(others, detector):
    swings, hit, extra = benchmark.peaks_against_swings(others[::4], detector())
    assert hit > 0.9 * swings and extra < 0.05 * swings
