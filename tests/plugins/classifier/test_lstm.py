"""The LSTM, with PyTorch and without it."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from window_signals import moving
from workbench.metrics.classification import agreement
from workbench.model.errors import Cancelled
from workbench.plugin import Job, Model, WorkbenchError
from workbench.store.folder import Folder
from workbench_plugins.classifier import Classifier
from workbench_plugins.classifier.windows import lstm

PLUGIN = Classifier(method="lstm")


def test_without_the_extra_it_says_how_to_get_it_before_any_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    job = Job()
    job.cancel()  # any progress would now raise something else
    with pytest.raises(WorkbenchError, match=r'pip install "\.\[lstm\]".*WORKBENCH_EXTRAS=lstm'):
        PLUGIN.train([moving()], None, job)


def test_numpy_gives_what_pytorch_does_and_starts_afresh_after_a_gap():
    torch = pytest.importorskip("torch")
    torch.manual_seed(0)
    network = lstm.new_network(5, 3)
    features = np.random.default_rng(0).normal(0, 5, (2, 20, 5)).astype(np.float32)
    theirs = lstm.forward(network, torch.from_numpy(features)).softmax(2).detach().numpy()
    follows = np.arange(40) % 20 > 0
    ours = lstm.probabilities(lstm.weights_of(network), features.reshape(40, 5), follows, Job())
    assert np.allclose(ours, theirs.reshape(40, 3), rtol=0, atol=1e-6)


def test_it_trains_the_same_twice_and_suggests_without_pytorch(monkeypatch, tmp_path):
    pytest.importorskip("torch")
    monkeypatch.setattr(lstm, "_MOST_ROUNDS", 1)
    model, again = (PLUGIN.train([moving()], None, Job()) for _ in range(2))
    assert all(np.array_equal(array, again.arrays[name]) for name, array in model.arrays.items())
    Folder(tmp_path).save_model("m", model.arrays, model.info)
    monkeypatch.setitem(sys.modules, "torch", None)
    new = moving("two", seed=1)
    found = PLUGIN.suggest(replace(new, labels={}), Model(*Folder(tmp_path).model("m")), Job())
    truth = [i[1:4] for i in new.labels["activity"]]
    assert agreement(truth, [i[1:4] for i in found]).macro_f1 > 0.85


def test_it_can_be_cancelled_while_it_learns():
    pytest.importorskip("torch")
    job = Job(lambda done, _: done > 0.001 and job.cancel())
    with pytest.raises(Cancelled):
        lstm.trained_weights(np.ones((9, 2), np.float32), np.arange(9) % 2, np.arange(9) > 0, job)
