"""The `hhmm` plugin, on people it was not trained on."""

import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from benchmarks.support.hhmm import scoring
from benchmarks.support.hhmm import simulated as simulation
from benchmarks.support.studies import read_study
from scipy.spatial.transform import Rotation

from workbench.model.errors import Cancelled
from workbench.plugin import DOUBTFUL_BELOW, Job, Label, Model, WorkbenchError, on_grid
from workbench_plugins.hhmm import Hhmm, boundaries, mixture, tasks
from workbench_plugins.hhmm.examples import example_of
from workbench_plugins.hhmm.feet import Foot, feet_of
from workbench_plugins.hhmm.states import States
from workbench_plugins.hhmm.training import states_of
from workbench_plugins.shared.learner import decoding
from workbench_plugins.shared.markov import Transitions, best_path, posteriors

PUBLISHED = Hhmm(emissions="mixture")

pytestmark = pytest.mark.usefixtures("brief_training")


@pytest.fixture(scope="module")
def teacher():
    return simulation.simulated(1)


@pytest.fixture(scope="module")
def stranger():
    return simulation.simulated(5)


@pytest.fixture(scope="module")
def model(teacher):
    return Hhmm().train([teacher, simulation.simulated(2)], None, Job())


@pytest.fixture(scope="module")
def few_strides(teacher):
    """Four swings and three stances of one foot, with no activity, rest or task."""
    return replace(teacher, labels={"phase_left": teacher.labels["phase_left"][2:9]})


@pytest.fixture(scope="module")
def novice(few_strides):
    return Hhmm().train([few_strides], None, Job())


@pytest.fixture(scope="module")
def published(teacher):
    return PUBLISHED.train([first_task(teacher)], None, Job())


def first_task(data):
    end_s = data.labels["task"][0].end_s
    labels = {
        tier: [one._replace(end_s=min(one.end_s, end_s)) for one in found if one.start_s < end_s]
        for tier, found in data.labels.items()
    }
    return replace(data.between(0, end_s), labels=labels)


def effort(data, model):
    return scoring.score([scoring.trial(data, model)]).effort


def activities(suggestions):
    return {s.label for s in suggestions if s.tier.startswith("activity")}


def test_it_tells_all_activities_apart_and_finds_their_phases(model, stranger):
    trial = scoring.trial(stranger, model)
    recalls = scoring.activity_recalls([trial])
    assert len(recalls) == 8 and min(recalls.values()) > 0.8
    assert scoring.score([trial]).effort < 0.15
    assert sum(s.label == "cycle" and s.tier == "phase_left" for s in trial.suggested) > 3


def test_a_task_restricts_the_activities(model, stranger):
    jogging = replace(stranger, labels={"task": [Label("task", 0, 1000, "jog")]})
    assert activities(Hhmm().suggest(jogging, model, Job())) == {"jog", "rest"}


@pytest.mark.parametrize("change", ["mounting", "rate", "gyro alone"])
def test_it_copes_with_another_sensor(model, stranger, change):
    def changed(signal):
        if change == "mounting":
            turn = Rotation.from_rotvec([2.0, -1.0, 0.5]).as_matrix()
            return replace(signal, values=signal.values @ np.kron(np.eye(2), turn))
        return on_grid(signal, 60.0)

    walk = first_task(stranger)
    signals = walk.find("angular_rate") if change == "gyro alone" else map(changed, walk.signals)
    assert effort(replace(walk, signals=tuple(signals)), model) < effort(walk, model) + 0.1


def test_a_foot_without_an_imu_is_skipped(model, stranger):
    left = replace(stranger, signals=tuple(stranger.find(side="left")))
    assert {s.tier for s in Hhmm().suggest(left, model, Job())} == {"activity_left", "phase_left"}
    with pytest.raises(WorkbenchError, match="no angular-rate"):
        Hhmm().suggest(replace(stranger, signals=()), model, Job())


def test_a_long_gap_stays_unlabelled_and_is_pointed_at(model, stranger):
    def holed(signal):
        kept = (signal.times < 6) | (signal.times > 7)
        return replace(signal, times=signal.times[kept], values=signal.values[kept])

    found = Hhmm().suggest(
        replace(stranger, signals=tuple(map(holed, stranger.signals))), model, Job()
    )
    assert not [s for s in found if s.start_s < 6.9 and s.end_s > 6.1]
    cut = [s for s in found if abs(s.end_s - 6) < 0.02]
    assert cut and all(s.reason == "near a data gap" for s in cut)
    assert all(s.reason for s in found if s.confidence < DOUBTFUL_BELOW)


def test_decoding_in_pieces_changes_nothing(model, stranger, monkeypatch):
    whole = Hhmm().suggest(stranger, model, Job())
    monkeypatch.setattr(decoding, "_PIECE_FRAMES", 1700)
    assert [s[:4] for s in Hhmm().suggest(stranger, model, Job())] == [s[:4] for s in whole]


@pytest.mark.parametrize(
    "chances, swings", [([1, 1, 1, 1, 1], 5), ([1, 1, 0.4, 1, 1], 4), ([0.4] * 5, 5)]
)
def test_a_long_shot_is_left_out_unless_all_steps_are_as_vague(chances, swings):
    states = States([("walk", "stance"), ("walk", "swing")])
    path = np.repeat([*range(8)] * 5 + [0], 10)
    arrivals, on_time = np.zeros((len(path), 3)), np.zeros(len(path))
    for step, chance in enumerate(chances):
        for kind, frame in enumerate([80 * step + 40, 80 * step + 80]):
            arrivals[frame, kind] = on_time[frame - 5 : frame + 6] = chance
    zeros = np.zeros(len(path))
    foot = Foot("left", np.arange(len(path)) / 100, zeros > 0, zeros)
    reading = decoding.Reading(path, arrivals, zeros + 1, on_time)
    units, edges = boundaries.segmented(reading, states, foot)
    assert [unit.phase for unit in units] == ["stance", "swing"] * swings + ["stance"]
    assert all(edge.frame % 40 == 0 for edge in edges[:-1])
    missing = boundaries.missing_steps(reading, foot, edges)
    assert [step.frame for step in missing] == pytest.approx([220] * (5 - swings), abs=20)
    assert all(step.confidence < DOUBTFUL_BELOW for step in missing)
    assert swings == 5 or all(edge.confidence > 0.99 for edge in edges)


def test_a_few_strides_give_a_usable_model(novice, stranger):
    assert novice.info["summary"] == "Network model of walk (4 swings)"
    assert effort(first_task(stranger), novice) < 0.25


def test_tasks_that_it_has_not_learned_get_untrained_suggestions(novice, stranger):
    assert {"walk", "jog", "run", "stairs"} <= activities(scoring.trial(stranger, novice).suggested)
    assert "walk" in activities(Hhmm().suggest(stranger, None, Job()))


def test_steps_in_a_task_that_is_not_learned_are_not_called_missing(novice, stranger):
    trial = scoring.trial(stranger, novice)
    spans = tasks.unlearned_spans(stranger, states_of(novice), "left")
    doubted = [d.start_s for d in trial.doubts if d.reason == boundaries.MISSING_STEP]
    assert spans and sum(a < time_s < b for time_s in doubted for a, b in spans) < 5


def test_training_is_repeatable_and_gives_plain_data(novice, few_strides):
    again = Hhmm().train([few_strides], None, Job())
    assert json.loads(json.dumps(again.info)) == novice.info
    for name, array in novice.arrays.items():
        assert array.dtype.kind == "f" and np.array_equal(array, again.arrays[name])


def test_a_warm_start_takes_new_activities_and_another_kind(novice, published, teacher, stranger):
    grown = Hhmm().train([teacher], novice, Job())
    assert grown.info["warm_start"] and "stairs" in grown.info["summary"]
    old, new = (m.arrays["weights_0"].ravel() for m in (novice, grown))
    assert np.corrcoef(old, new)[0, 1] > 0.3
    for previous in (novice, published):
        again = PUBLISHED.train([first_task(teacher)], previous, Job())
        assert again.info["warm_start"] == (previous is published)
        assert effort(first_task(stranger), again) < 0.3


def test_unknown_time_is_left_out_and_unseen_labels_count_less(few_strides):
    seen, unseen, unusable = few_strides.labels["phase_left"][:3]
    labels = {
        "phase_left": [seen, unseen._replace(seen=False), unusable],
        "activity_left": [unusable._replace(tier="activity_left", label="unknown")],
    }
    foot = feet_of(few_strides)[0]
    weights = example_of(replace(few_strides, labels=labels), foot).weights()
    full, less, none = weights[
        foot.times.searchsorted([one.start_s + 0.1 for one in (seen, unseen, unusable)])
    ]
    assert full > less > none == weights[0] == 0


def test_a_recording_without_an_imu_does_not_stop_training(published, teacher):
    model = PUBLISHED.train([replace(teacher, signals=()), first_task(teacher)], None, Job())
    assert model.info == published.info


def test_it_says_what_is_missing(few_strides):
    swings = {"phase_left": few_strides.labels["phase_left"][::2]}
    for lacking, message in [
        ({"labels": {}}, "no confirmed swings"),
        ({"labels": swings}, "no stance"),
        ({"signals": ()}, "angular-rate data"),
    ]:
        with pytest.raises(WorkbenchError, match=message):
            Hhmm().train([replace(few_strides, **lacking)], None, Job())
    with pytest.raises(WorkbenchError, match="Train again"):
        Hhmm().suggest(few_strides, Model(), Job())


@pytest.mark.parametrize("plugin", [Hhmm(), PUBLISHED])
def test_training_can_be_cancelled_midway(plugin, few_strides):
    job = Job(lambda done, _: job.cancel() if done > 0.2 else None)
    with pytest.raises(Cancelled):
        plugin.train([few_strides], None, job)


def test_the_decoder_agrees_with_hmmlearn(published, stranger):
    pytest.importorskip("hmmlearn", reason="hmmlearn, the oracle, is not installed")
    features = mixture.features_of(feet_of(first_task(stranger))[0], with_acc=True)
    scores = mixture.log_likelihoods(published.arrays, features)
    steps, oracle = Transitions.of(published.arrays["transitions"]), simulation.oracle(published)
    assert np.array_equal(best_path(scores, steps), oracle.predict(features))
    belief, arrivals = posteriors(scores, steps, steps.targets.astype(int), scores.shape[1])
    assert np.abs(belief - oracle.predict_proba(features)).mean() < 1e-3
    assert np.allclose(arrivals[1:], belief[1:])


def test_two_real_people_teach_it_a_third(real_data, tmp_path):
    folder = real_data / "foot-imu-walks"
    header, *rows = (folder / "study.csv").read_text().splitlines()
    rows = [row for row in rows if re.match(r"s0[45]-t[12],|s13-", row)]
    table = tmp_path / "study.csv"
    table.write_text("\n".join([header, *rows]))
    for person in ("s04", "s05", "s13"):
        shutil.copytree(folder / person, tmp_path / person, copy_function=shutil.copyfile)
    walks = read_study(table.parent)
    taught = [walk for walk in walks if walk.subject != "s13"]
    model = Hhmm().train(taught, None, Job())
    trials = [scoring.trial(walk, model) for walk in walks if walk.subject == "s13"]
    assert scoring.score(trials).effort < 0.12
    assert scoring.queue_score(trials).found_share > 0.7
