"""The classifier's window methods."""

from dataclasses import replace

import numpy as np
import pytest

from window_signals import changed, moving
from workbench import Project
from workbench.metrics.classification import ClassAgreement, agreement
from workbench.plugin import Channel, Job, Model, WorkbenchError
from workbench.store.folder import Folder
from workbench_plugins.classifier import Classifier
from workbench_plugins.classifier.settings import METHODS
from workbench_plugins.classifier.windows.online import Online
from workbench_plugins.classifier.windows.online.forest import Forest
from workbench_plugins.classifier.windows.selection import mrmr_order, selected

BLEND = Classifier(method="blend")
KNOWN = moving()
NEW = moving("two", ("run", "rest", "walk"), seed=1)
LABELS = KNOWN.labels["activity"]


def score(plugin, model, data=NEW):
    found = plugin.suggest(replace(data, labels={}), model, Job())
    return agreement([i[1:4] for i in data.labels["activity"]], [i[1:4] for i in found])


def labelled(labels):
    return [replace(KNOWN, labels={"activity": labels})]


@pytest.mark.parametrize(
    "settings",
    [
        *({"method": method} for method in METHODS if method != "lstm"),
        {"selection": "mrmr", "features": 3},
        {"selection": "relieff"},
        {"preset": "routines", "window_s": 4.0},
    ],
    ids=str,
)
def test_a_stored_model_labels_someone_new(settings, tmp_path):
    plugin, folder = Classifier(**settings), Folder(tmp_path)
    model = plugin.train([KNOWN], None, Job())
    folder.save_model("m", model.arrays, model.info)
    assert score(plugin, Model(*folder.model("m"))).macro_f1 > 0.85
    assert model.info["summary"].startswith("3 classes from")


def test_it_learns_from_scraps_and_unlabelled_time_is_no_class():
    scraps = [i._replace(start_s=i.start_s + 8, end_s=i.start_s + 13) for i in LABELS[:3]]
    blink = LABELS[3]._replace(start_s=70, end_s=71.5, label="blink")
    model = BLEND.train(labelled([*scraps, blink]), None, Job())
    assert model.info["classes"] == ["rest", "run", "walk"]
    assert model.info["summary"].endswith("Too short to learn: blink.")
    assert score(BLEND, model).macro_f1 > 0.95


@pytest.mark.parametrize(
    ("data", "hint"),
    [
        (labelled(LABELS[:1]), "Only 'rest'"),
        (labelled([i._replace(end_s=i.start_s + 1) for i in LABELS]), "Too little"),
        ([KNOWN.between(0, 1)], "no stretch of 2.5 s"),
        ([changed(KNOWN, values=np.full_like(KNOWN.signals[0].values, 0.3))], "constant"),
    ],
)
def test_what_cannot_be_learned_gets_a_hint(data, hint):
    with pytest.raises(WorkbenchError, match=hint):
        BLEND.train(data, None, Job())


def test_a_model_that_does_not_fit_gets_a_hint():
    model = BLEND.train([KNOWN], None, Job())
    with pytest.raises(WorkbenchError, match="no model yet"):
        score(BLEND, None)
    with pytest.raises(WorkbenchError, match="trained with method=blend"):
        score(Classifier(method="svm"), model)
    with pytest.raises(WorkbenchError, match="learned from: acceleration"):
        score(BLEND, model, changed(NEW, channels=tuple(map(Channel, "abc"))))


def test_a_setting_for_windows_still_chooses_a_window_method():
    assert Classifier(tier="posture", channels="acc").chosen_method == "learner"
    assert Classifier(window_s=4.0).chosen_method == "blend"


def test_the_online_forest_grows_only_with_new_labels_and_takes_new_classes():
    plugin = Classifier(method="online_forest")
    first = plugin.train(labelled(LABELS[:2]), None, Job())
    same = plugin.train(labelled(LABELS[:2]), first, Job())
    grown = plugin.train(labelled([*LABELS[:2], LABELS[3]]), same, Job())
    assert [len(m.arrays["tree_sizes"]) for m in (first, same)] == [10, 10]
    assert len(grown.arrays["tree_sizes"]) in (11, 12)  # one may be dropped
    more = plugin.train(labelled(LABELS), grown, Job())
    assert more.info["classes"] == ["rest", "walk", "run"]
    assert score(plugin, more).macro_f1 > 0.9


def test_the_online_forest_drops_a_bad_tree_and_replays_prototypes():
    classes = np.arange(600) % 2
    examples = np.random.default_rng(0).normal(10 * classes[:, None], 1, (600, 2))
    online = Online.first("online_forest", examples, classes)
    bad, *good = online.estimator.trees
    online = replace(online, estimator=Forest.of([bad._replace(shares=bad.shares[:, ::-1]), *good]))
    updated = online.updated(examples[classes == 0], classes[classes == 0])
    trees = updated.estimator.trees
    assert len(trees) == 11 and len(updated.prototypes) == 200
    assert all((tree.predict_proba(examples).argmax(1) == classes).all() for tree in trees)


def test_selection_passes_over_noise_and_mrmr_over_copies():
    random, classes = np.random.default_rng(0), np.arange(400) % 4
    examples = random.normal(size=(400, 6))
    examples[:, 1] += 8 * (classes % 2)
    examples[:, 4] += 8 * (classes // 2)
    assert set(selected("relieff", examples, classes, 2, Job())) == {1, 4}
    examples[:, 2] = examples[:, 1]
    assert set(mrmr_order(examples, classes, 2)) == {1, 4}
    assert set(selected("mrmr", examples, classes, 4, Job())) == {1, 4}


def test_real_people_whom_it_has_not_seen(real_data, tmp_path):
    with Project(tmp_path / "p", create=True) as project:
        project.import_study(real_data / "daily-activities" / "study.csv")
        study = [project.data(name) for name in project.recordings]
    held = [data for data in study if data.subject in ("s04", "s08", "s12", "s16")]
    model = BLEND.train([data for data in study if data not in held], None, Job())
    total = sum((score(BLEND, model, data) for data in held), ClassAgreement())
    six = [name for name in total.classes if "_to_" not in name]
    assert len(six) == 6 and total.within(six).macro_f1 >= 0.95
