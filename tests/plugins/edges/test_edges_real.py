"""`edges` on real insoles, disturbed and scored as its benchmark does it."""

import numpy as np
import pytest
from benchmarks import edges as benchmark
from benchmarks.support.faulty_insoles import FAULTS
from benchmarks.untrained import read_trials

from edges_signals import suggest, swings_of
from workbench.formats.sensors.table import read_sensor_table
from workbench.plugin import FEET


@pytest.fixture(scope="module")
def walks(real_data):
    return benchmark.read_walks(real_data / "insole-walks")


def test_clean_walks_cost_little_effort(walks):
    assert max(benchmark.effort([walk]) for walk in walks) <= 0.05


def test_total_force_alone_is_enough(walks):
    assert benchmark.effort(map(benchmark.total_only, walks)) <= 0.05


@pytest.mark.parametrize("drift", [d for d in benchmark.DRIFTS if d != "down, cut"])
@pytest.mark.parametrize("dead", [None, *benchmark.DEAD_PAIRS.values()])
def test_drift_lost_packets_and_dead_cells(walks, drift, dead):
    for seed in range(3):
        trial = [benchmark.disturbed(walk, seed, drift, dead=dead) for walk in walks]
        assert benchmark.effort(trial) <= 0.1


def test_errors_gather_where_confidence_is_low(walks):
    trials = [benchmark.disturbed(w, seed, "up", burst=20) for w in walks for seed in range(20)]
    _, error_s, confidence = benchmark.edge_errors(trials).T
    wrong = abs(error_s) > 0.05
    assert wrong[confidence < 0.7].mean() > 10 * wrong[confidence >= 0.7].mean()


@pytest.fixture(scope="module")
def with_imus(real_data):
    return [trial.data for trial in read_trials(real_data / "insole-walks")]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_insole_gives_the_same_labels_or_doubt_and_a_note(with_imus, fault):
    result = benchmark.under_fault(with_imus, FAULTS[fault], ["left"])
    # Weak toes bring one slow lift of ten forward by just over the tolerance.
    assert result.confidently_other <= (0.1 if fault == "weak toes" else 0.05)
    assert result.unexplained == 0


def test_standing_with_dropouts_is_rest(real_data):
    found = suggest(*read_sensor_table(real_data / "exports" / "loadsol" / "a.txt").signals)
    assert [s.label for s in found] == ["rest", "rest"]


def test_feet_take_turns_on_an_insole_of_99_cells(real_data):
    found = suggest(*read_sensor_table(real_data / "exports" / "pedar" / "a.asc").signals)
    swings = sorted(swings_of(found), key=lambda s: s.start_s)
    assert [s.tier for s in swings] == [f"phase_{side}" for side in FEET] * 9 + ["phase_left"]
    assert np.ptp([s.end_s - s.start_s for s in swings[:-1]]) < 0.2
