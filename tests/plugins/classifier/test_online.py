"""Online updates, and the personal copies that they make."""

from dataclasses import replace

import numpy as np
import pytest

from window_signals import moving
from workbench.plugin import Job, Model
from workbench.project.learning.personalising import updated_for, with_predictions
from workbench_plugins.classifier import Classifier
from workbench_plugins.classifier.settings import ONLINE
from workbench_plugins.classifier.windows.online import Online
from workbench_plugins.classifier.windows.online.densities import Bayes, Mixtures

PLUGIN = Classifier(method="online_mlp")
ANN, BOB = moving("ann"), moving("bob", seed=1)


def clouds(centres, size=40, seed=0):
    classes = np.arange(size * len(centres)) % len(centres)
    noise = np.random.default_rng(seed).normal(0, 0.5, (len(classes), 2))
    return (np.array(centres)[classes] + noise).astype(np.float32), classes


def said(model, data):
    return PLUGIN.suggest(replace(data, labels={}), model, Job())


@pytest.fixture(scope="module")
def general():
    return PLUGIN.train([ANN], None, Job())


@pytest.mark.parametrize("method", ONLINE)
@pytest.mark.parametrize("centres", [[(-2, 0), (2, 0)], [(-2, 0), (2, 0), (0, 4)]])
def test_updates_follow_a_class_that_has_moved_and_forget_no_other(method, centres):
    known, (moved, first) = clouds(centres), clouds([(0.4, 0)], 100, seed=1)
    start = online = Online.first(method, *known)
    before = start.predict_proba(moved)
    for _ in range(3):
        online = Online.of(method, online.updated(moved, first).arrays())
    assert online.predict_proba(moved)[:, 0].mean() > before[:, 0].mean() + 0.02
    assert np.mean(online.predict_proba(known[0]).argmax(axis=1) == known[1]) > 0.9
    assert np.array_equal(start.predict_proba(moved), before)


def test_bayes_updated_is_bayes_fitted_on_everything():
    old, new = clouds([(0, 0), (3, 1)]), clouds([(1, 2), (5, 0)], 15)
    whole = Bayes.first(*map(np.concatenate, zip(old, new, strict=True)))
    updated = Bayes.first(*old).updated(*new, 30)
    assert np.allclose(updated.means, whole.means) and np.allclose(updated.squares, whole.squares)


def test_a_mixture_moves_only_its_means_and_by_the_share_of_new_examples():
    first = Mixtures.first(*clouds([(0, 0), (9, 9)]))
    updated = first.updated(np.full((10, 2), 5.0), np.zeros(10, int), 10)
    assert np.allclose(updated.means, [(40 * first.means[0] + 50) / 50, first.means[1]])
    assert np.array_equal(updated.variances, first.variances)


def test_a_personal_copy_serves_its_subject_alone_until_it_is_forgotten(general):
    own = [i._replace(label=i.label.replace("run", "jog")) for i in BOB.labels["activity"]]
    model = updated_for("bob", PLUGIN, [replace(BOB, labels={"activity": own})], general, Job())
    assert "jog" in {item.label for item in said(model, BOB)}
    stranger = replace(BOB, subject="cy")
    assert said(model, stranger) == said(general, stranger)
    forgotten = updated_for("bob", PLUGIN, [], model, Job())
    assert forgotten.info == general.info and forgotten.arrays.keys() == general.arrays.keys()


def test_predictions_count_apart_and_once_and_a_label_still_counts_after_them(general):
    guessed = with_predictions(BOB, PLUGIN, general, 0.5, Job())
    model = updated_for("bob", PLUGIN, [guessed], general, Job())
    counts = model.info["personal"]["bob"]
    assert counts["labelled"] == 0 and counts["predicted"] > 50
    assert updated_for("bob", PLUGIN, [guessed], model, Job()).info == model.info
    assert PLUGIN.train([ANN, BOB], model, Job()).info["personal"]["bob"]["labelled"] > 50


def test_retraining_keeps_a_copy_or_says_that_it_is_lost(general):
    model = updated_for("bob", PLUGIN, [BOB], general, Job())
    kept = PLUGIN.train([ANN, moving("cy", seed=2)], model, Job())
    assert said(kept, BOB) == said(model, BOB)
    other = Classifier(method="online_bayes").train([ANN], model, Job())
    assert "personal" not in other.info and other.info["summary"].endswith("again for bob.")


def test_a_forest_of_the_last_release_goes_on_growing():
    plugin = Classifier(method="online_forest")
    model = plugin.train([ANN], None, Job())
    stored = {"children", "feature", "threshold", "shares", "tree_sizes", "prototypes", "seen"}
    assert stored <= model.arrays.keys()
    old = Model(model.arrays, {k: model.info[k] for k in ("summary", "classes", "parameters")})
    grown = plugin.train([ANN, BOB], old, Job())
    assert len(grown.arrays["tree_sizes"]) > 10 and grown.info["updatable"]
