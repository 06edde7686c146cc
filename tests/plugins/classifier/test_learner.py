"""The classifier's default: any tier, at the time scale of its labels."""

from dataclasses import replace

import numpy as np
import pytest
from benchmarks.support.studies import read_study

from window_signals import add_people, changed, moving
from workbench import Project
from workbench.metrics.classification import ClassAgreement, agreement
from workbench.plugin import Channel, Job, Label, Model, RecordingData, Signal, WorkbenchError
from workbench.store.folder import Folder
from workbench_plugins.classifier import Classifier
from workbench_plugins.classifier.learner import training
from workbench_plugins.classifier.learner.chains import Chains
from workbench_plugins.classifier.learner.labeling import Stretch, labelled
from workbench_plugins.classifier.learner.syllabus import NOTHING, Syllabus
from workbench_plugins.shared.learner.channels import Layout
from workbench_plugins.shared.learner.decoding import Reading

KNOWN, NEW = moving(), moving("two", ("run", "rest", "walk"), seed=1)
LABELS = KNOWN.labels["activity"]

pytestmark = pytest.mark.usefixtures("brief_training")


@pytest.fixture(scope="module")
def model():
    return Classifier().train([KNOWN], None, Job())


def suggested(model, data, job=None):
    return Classifier().suggest(replace(data, labels={}), model, job or Job())


def score(model, data=NEW):
    return agreement(
        [i[1:4] for i in data.labels["activity"]], [i[1:4] for i in suggested(model, data)]
    )


def twitching(seed, every_s=1.6):
    """A muscle's signal of no known kind, with bursts of 0.4 s that are weak or strong."""
    random = np.random.default_rng(seed)
    starts = np.cumsum(random.uniform(0.8, 1.2, 24) * every_s).round(2)
    names = random.choice(["weak", "strong"], len(starts)).tolist()
    times = np.arange(0, starts[-1] + 2, 1 / 500)
    size = np.ones(len(times))
    for start_s, name in zip(starts, names, strict=True):
        size[(times >= start_s) & (times < start_s + 0.4)] = 8 if name == "weak" else 60
    values = (1e-5 * size * random.normal(size=len(times)))[:, None]
    labels = [Label("activity", t, t + 0.4, name) for t, name in zip(starts, names, strict=True)]
    signal = Signal("muscle", times, values, (Channel("emg"),), 500.0)
    return RecordingData(f"arm {seed}", (signal,), {"activity": labels})


def with_labels(data, labels):
    return replace(data, labels={"activity": list(labels)})


def test_a_stored_model_labels_someone_new(model, tmp_path):
    folder = Folder(tmp_path)
    folder.save_model("m", model.arrays, model.info)
    assert score(Model(*folder.model("m"))).macro_f1 > 0.95
    assert model.info["summary"] == "3 classes from 4 labels, at a time scale of 6.89 s."


def test_a_few_short_events_teach_it_the_rest_and_the_time_between_stays_empty():
    teacher, new = twitching(0), twitching(1)
    taught = Classifier().train(
        [with_labels(teacher, teacher.labels["activity"][:10])], None, Job()
    )
    found, truth = suggested(taught, new), new.labels["activity"]
    assert [item.label for item in found] == [label.label for label in truth]
    assert np.abs(np.array([i[1:3] for i in found]) - [i[1:3] for i in truth]).max() <= 0.05
    assert taught.info["tolerance_s"] == 0.05


def test_points_give_points():
    def onsets(data):
        return with_labels(
            data, (i._replace(end_s=i.start_s, label="on") for i in data.labels["activity"])
        )

    new = onsets(twitching(1))
    found = suggested(Classifier().train([onsets(twitching(0))], None, Job()), new)
    assert all(item.start_s == item.end_s and item.label == "on" for item in found)
    assert [i.start_s for i in found] == pytest.approx(
        [i.start_s for i in new.labels["activity"]], abs=0.1
    )


def test_repetitions_of_one_class_are_told_apart():
    walk = KNOWN.between(21, 40)
    steps = [Label("activity", k / 1.8, (k + 1) / 1.8, "step") for k in range(40, 52)]
    found = suggested(Classifier().train([with_labels(walk, steps)], None, Job()), walk)
    beats = np.array([item.start_s for item in found[1:]]) * 1.8
    assert len(found) >= 33 and np.abs(beats - beats.round()).max() < 0.15


def test_samples_of_long_states_are_no_events_unless_the_user_says_so():
    samples = [i._replace(start_s=i.start_s + 8, end_s=i.start_s + 13) for i in LABELS]
    study = [with_labels(KNOWN, samples)]
    assert NOTHING not in Syllabus.of(study, "activity", "auto").classes
    assert NOTHING in Syllabus.of(study, "activity", "nothing").classes
    assert NOTHING not in Syllabus.of([twitching(0)], "activity", "skip").classes


def test_time_that_the_user_skipped_or_marked_unknown_is_not_learned_as_nothing():
    labels = twitching(0).labels["activity"]
    unknown = Label("activity", labels[1].end_s, labels[2].start_s, "unknown")
    study = [with_labels(twitching(0), [*labels[:6], unknown, *labels[18:]])]
    (spans,) = Syllabus.of(study, "activity", "auto").spans
    for left_out in (unknown, *labels[7:17]):
        middle_s = (left_out.start_s + left_out.end_s) / 2
        assert not any(span.start_s < middle_s < span.end_s for span in spans)


def test_only_the_commonest_class_is_thinned_when_days_are_labelled():
    labels = [Label("activity", 0, 1e5, "rest"), Label("activity", 1e5, 1e5 + 3, "jump")]
    syllabus = Syllabus.of([with_labels(KNOWN, labels)], "activity", "skip")
    (excerpts,) = training._excerpts(syllabus, 50.0, 100)
    assert 250_000 < sum(count for _, count in excerpts) < 350_000
    assert excerpts[-1][0] + excerpts[-1][1] / 50 > 1e5 + 2.9


def test_a_gap_stays_unlabelled_and_is_pointed_at(model):
    signal = NEW.signals[0]
    kept = (signal.times < 5) | (signal.times > 12)
    found = suggested(model, changed(NEW, times=signal.times[kept], values=signal.values[kept]))
    assert not [item for item in found if item.start_s < 11 and item.end_s > 6]
    assert [(item.label, item.reason) for item in found[:2]] == [("run", "near a data gap")] * 2


def test_movement_unlike_any_in_training_is_doubted():
    calm = moving(order=("rest", "walk", "rest", "walk"))
    taught, signal = Classifier().train([calm], None, Job()), calm.signals[0]
    wild = (
        signal.values
        + (np.abs(signal.times - 71) < 10)[:, None] * np.sin(9 * signal.times)[:, None] * 4
    )
    found = suggested(taught, changed(calm, values=wild))
    assert found[0].confidence > 0.7 > found[-1].confidence
    assert found[-1].reason == "unlike anything in training"


def test_a_missing_sensor_is_done_without_and_named():
    def with_pulse(data):
        times = data.signals[0].times[::50]
        pulse = Signal("band", times, 70 + np.sin(times)[:, None], (Channel("pulse"),), 1.0)
        return replace(data, signals=(*data.signals, pulse))

    taught, job = Classifier().train([with_pulse(KNOWN)], None, Job()), Job()
    assert {item.reason for item in suggested(taught, NEW, job)} == {
        "the sensor 'pulse' is missing"
    }
    assert "'pulse' is missing" in job.notes[0] and score(taught).macro_f1 > 0.9
    mixed = Classifier().train([with_pulse(KNOWN), moving(seed=2)], None, Job())
    assert not any("pulse" in item.reason for item in suggested(mixed, NEW))


def test_a_compass_is_left_out_unless_it_is_asked_for():
    signal = KNOWN.signals[0]
    compass = replace(signal, name="m", channels=tuple(Channel(f"Mag_{a}") for a in "XYZ"))
    both = [replace(KNOWN, signals=(signal, compass))]
    assert Layout.learned(both).sensors == ["acceleration"]
    assert Layout.learned(both, "mag").sensors == ["mag_x", "mag_y", "mag_z"]


@pytest.mark.parametrize(
    ("data", "hint"),
    [
        (with_labels(KNOWN, []), "Nothing is labelled"),
        (with_labels(KNOWN, LABELS[:1]), "Only 'rest'"),
        (KNOWN.between(0, 10), "Too little of what is labelled"),
        (changed(KNOWN, values=np.full_like(KNOWN.signals[0].values, 0.3)), "constant"),
    ],
)
def test_what_cannot_be_learned_gets_a_hint(data, hint):
    with pytest.raises(WorkbenchError, match=hint):
        Classifier().train([data], None, Job())


def test_other_channels_or_another_method_get_a_hint(model):
    with pytest.raises(WorkbenchError, match="learned from: acceleration"):
        suggested(model, changed(NEW, channels=tuple(map(Channel, "abc"))))
    with pytest.raises(WorkbenchError, match="trained with method=learner"):
        Classifier(method="svm").suggest(NEW, model, Job())


def test_one_real_person_teaches_it_the_short_activities_of_others(real_data):
    study = read_study(real_data / "up-and-go")
    taught = Classifier().train([data for data in study if data.subject == "s01"], None, Job())
    others = (data for data in study if data.subject in ("s03", "s05", "s09"))
    assert sum((score(taught, data) for data in others), ClassAgreement()).macro_f1 > 0.8


def test_a_run_is_scored_at_the_tolerance_that_its_model_took_from_the_labels(workspace):
    add_people(workspace, ("ann", "bob"))
    with Project(workspace.path) as project:
        project.train("classifier", "ann")
        project.suggest("classifier", "bob")
    workspace.refresh()
    (run,) = (run for key in workspace.recordings for run in workspace.runs(key))
    assert run.tolerance_s == 2.0 != Classifier().tolerance_s


@pytest.mark.parametrize(
    ("kind", "reason"), [(0, "'a' may begin only here"), (1, "'b' may be missing here")]
)
def test_a_boundary_that_only_other_paths_have_is_a_doubt(kind, reason):
    arrivals, none, job = np.zeros((60, 2)), np.zeros(60), Job()
    arrivals[30, kind] = 0.4
    reading = Reading(np.ones(60, int), arrivals, none + 1, none)
    stretch = Stretch(np.arange(61) / 10, reading, none, none, (False, False))
    (found,) = labelled(stretch, Chains("ab", [3, 3], False), 2, "activity", job)
    (doubt,) = job.doubts
    assert (found.label, doubt.reason, doubt.confidence) == ("a", reason, 0.6)
    assert doubt.start_s == 3.0
