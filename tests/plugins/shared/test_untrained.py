"""Steps from the gyroscope without training."""

import numpy as np
import pytest

from foot_signals import activities, gyroscope, in_a_row, pedal, recording, spans, walk
from workbench.model.conventions import apply_gait_conventions
from workbench.model.errors import Cancelled
from workbench.plugin import DOUBTFUL_BELOW, Job
from workbench.project.learning.suggesting import checked
from workbench_plugins.shared.foot_motion import untrained_suggestions
from workbench_plugins.shared.gait_labels import GAIT_TIERS


def suggest(times, rate, tasks=(), **options):
    data = recording(gyroscope(times, rate), tasks=tasks)
    found = checked(untrained_suggestions(data, Job(), **options), GAIT_TIERS)
    return apply_gait_conventions(found, data.scheme)


@pytest.mark.parametrize(("stride_s", "size"), [(0.65, 1), (1.1, 1), (2.2, 1), (1.2, 0.15)])
def test_swings_at_any_pace(stride_s, size):
    times, rate, swings = walk(8, stride_s, size)
    found = suggest(times, rate)
    np.testing.assert_allclose(spans(found, "swing"), swings, atol=0.03)
    assert activities(found) == ["rest", "walk", "rest"]


def test_a_steady_bout_has_no_stop():
    assert all(s.confidence > 0.9 and not s.reason for s in suggest(*walk()[:2]))


def test_a_pivot_after_the_last_step_is_marked_as_a_step_that_may_be_missing():
    times, rate, swings = walk()
    signal, job, pivot_s = gyroscope(times, rate), Job(), swings[-1, 1] + 1
    signal.values[:, 2] += 4 * np.exp(-(((times - pivot_s) / 0.12) ** 2))
    untrained_suggestions(recording(signal), job)
    (doubt,) = job.doubts
    assert doubt.start_s == pytest.approx(pivot_s, abs=0.1) and doubt.confidence < DOUBTFUL_BELOW


def test_tasks_name_and_forbid_steps():
    times, rate = in_a_row(walk(), walk(), walk())
    tasks = [(0, 16, ("stairs", "rest")), (17, 33, ("rest",))]
    found = suggest(times, rate, tasks, activity="jog")
    assert activities(found) == ["rest", "stairs", "rest", "jog", "rest"]
    assert len(spans(found, "swing")) == 16


def test_pedal_strokes_are_no_steps_in_a_cycling_task():
    found = suggest(*in_a_row(walk(), pedal()), [(0, 40, ("cycle", "walk", "rest"))])
    assert activities(found) == ["rest", "walk", "rest", "cycle", "rest"]
    assert len(spans(found, "swing")) == 8


def test_the_longest_stillness_of_a_sitting_task_is_sitting():
    found = suggest(*in_a_row(walk(), walk()), [(0, 40, ("sit", "walk", "rest"))])
    assert [a for a in activities(found) if a != "rest"] == ["walk", "sit", "walk"]


def test_a_long_gap_stays_unlabelled():
    times, rate, _ = walk()
    kept = (times < 7.7) | (times > 9.9)
    found = suggest(times[kept], rate[kept])
    assert not [s for s in found if s.start_s < 9.85 and s.end_s > 7.75]
    assert len(spans(found, "swing")) >= 5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(5))
def test_noise_with_holes_gives_valid_labels(seed):
    random = np.random.default_rng(seed)
    rate = np.convolve(random.normal(size=6000), np.ones(3 + 5 * seed), "same")
    kept = np.repeat(random.random(200) > 0.2, 30)
    assert suggest(np.flatnonzero(kept) / 100, rate[kept])


@pytest.mark.parametrize("samples", [2, 3, 300])
def test_standing_has_no_steps(samples):
    assert {s.label for s in suggest(np.arange(samples) / 100, np.zeros(samples))} <= {"rest"}


def test_it_can_be_cancelled():
    job = Job(lambda fraction, _: job.cancel())
    with pytest.raises(Cancelled):
        untrained_suggestions(recording(gyroscope(*walk()[:2])), job)
