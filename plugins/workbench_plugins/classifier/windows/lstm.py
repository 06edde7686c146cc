"""An LSTM over the windows, between two dense layers (Kübert 2022, section 6.2).

PyTorch trains it. Its weights are plain arrays, and NumPy runs them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.special import expit, softmax

from workbench.plugin import Job, WorkbenchError, import_lock

_BEFORE, _CELLS, _AFTER = 64, 64, 32  # neurons
_LENGTH, _BATCH = 32, 16  # windows in a training sequence, and sequences in a step
_STEPS_PER_ROUND, _MOST_ROUNDS, _PATIENCE = 25, 60, 8
_RATE, _DECAY = 3e-3, 1e-3
_WATCHED_SHARE, _MOST_WATCHED = 8, 256  # one part in so many decides when to stop; sequences
_PREFIX = "lstm_"
_UNLABELLED = -1


def require_torch() -> Any:
    try:
        with import_lock:
            import torch
    except (ImportError, OSError) as error:  # the latter where its libraries do not load
        raise WorkbenchError(
            f"Training an LSTM needs PyTorch, which is an optional extra ({error}). Get it with "
            'pip install ".[lstm]", or set WORKBENCH_EXTRAS=lstm and start scripts/run.py.'
        ) from error
    return torch


def trained_weights(
    features: np.ndarray, classes: np.ndarray, follows: np.ndarray, job: Job
) -> dict[str, np.ndarray]:
    """From all windows in order. Those of class -1 are read, but not scored."""
    torch, random = require_torch(), np.random.default_rng(0)
    stretches, watched = np.cumsum(~follows), _watched(classes)
    taught, checked = (np.where(side, classes, _UNLABELLED) for side in (~watched, watched))
    rows = np.flatnonzero(taught >= 0)
    check_at = np.flatnonzero(watched)[:: watched.sum() // _MOST_WATCHED + 1]

    def loss(targets: np.ndarray, starts: np.ndarray) -> Any:
        inputs, wanted = _sequences(features, targets, stretches, starts)
        scores = forward(network, torch.from_numpy(inputs)).transpose(1, 2)
        wanted = torch.from_numpy(wanted)
        return torch.nn.functional.cross_entropy(scores, wanted, ignore_index=_UNLABELLED)

    def starts_before(chosen: np.ndarray, leads: np.ndarray | int) -> np.ndarray:
        return np.maximum(chosen - leads, stretches.searchsorted(stretches[chosen]))

    with _repeatable(torch):
        network = new_network(features.shape[1], int(classes.max()) + 1)
        optimiser = torch.optim.Adam(network.parameters(), _RATE, weight_decay=_DECAY)
        best, lowest, best_round = weights_of(network), np.inf, 0
        for number in range(_MOST_ROUNDS):
            for step in range(_STEPS_PER_ROUND):
                job.progress((number + step / _STEPS_PER_ROUND) / _MOST_ROUNDS)
                leads = random.integers(_LENGTH, size=_BATCH)
                optimiser.zero_grad()
                loss(taught, starts_before(random.choice(rows, _BATCH), leads)).backward()
                torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
                optimiser.step()
            with torch.no_grad():
                now = float(loss(checked, starts_before(check_at, _LENGTH // 2)))
            if now < lowest - 1e-3:
                best, lowest, best_round = weights_of(network), now, number
            if number - best_round >= _PATIENCE:
                break
    return best


def new_network(features: int, classes: int) -> Any:
    nn = require_torch().nn
    return nn.ModuleDict(
        {
            "before": nn.Linear(features, _BEFORE),
            "cells": nn.LSTM(_BEFORE, _CELLS, batch_first=True),
            "after": nn.Linear(_CELLS, _AFTER),
            "output": nn.Linear(_AFTER, classes),
        }
    )


def forward(network: Any, sequences: Any) -> Any:
    """Scores by (sequence, window, class), in PyTorch."""
    hidden, _ = network["cells"](network["before"](sequences).relu())
    return network["output"](network["after"](hidden).relu())


def weights_of(network: Any) -> dict[str, np.ndarray]:
    return {_PREFIX + name: value.numpy().copy() for name, value in network.state_dict().items()}


def probabilities(
    weights: Mapping[str, np.ndarray], features: np.ndarray, follows: np.ndarray, job: Job
) -> np.ndarray:
    """By (window, class), in NumPy. It forgets everything at a gap."""

    def layer(name: str, values: np.ndarray, part: str = "") -> np.ndarray:
        matrix, bias = (weights[f"{_PREFIX}{name}.{kind}{part}"] for kind in ("weight", "bias"))
        return values @ matrix.T + bias

    driven = layer("cells", np.maximum(layer("before", features), 0), "_ih_l0")
    outputs = np.empty((len(features), driven.shape[1] // 4), np.float32)
    hidden = state = blank = np.zeros(outputs.shape[1], np.float32)
    for row, drive in enumerate(driven):
        if row % 1000 == 0:
            job.progress(row / len(driven))
        if not follows[row]:
            hidden = state = blank
        admit, keep, candidate, emit = (drive + layer("cells", hidden, "_hh_l0")).reshape(4, -1)
        state = expit(keep) * state + expit(admit) * np.tanh(candidate)
        hidden = outputs[row] = expit(emit) * np.tanh(state)
    return softmax(layer("output", np.maximum(layer("after", outputs), 0)), axis=1)


def _watched(classes: np.ndarray) -> np.ndarray:
    """The last windows of each class. Scattered ones would overlap those that it learns from."""
    watched = np.zeros(len(classes), bool)
    for index in np.unique(classes[classes >= 0]):
        rows = np.flatnonzero(classes == index)
        watched[rows[-max(1, len(rows) // _WATCHED_SHARE) :]] = True
    return watched


def _sequences(
    features: np.ndarray, targets: np.ndarray, stretches: np.ndarray, starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What lies beyond a gap or the end is not scored."""
    wanted = starts[:, None] + np.arange(_LENGTH)
    rows = np.minimum(wanted, len(targets) - 1)
    within = (rows == wanted) & (stretches[rows] == stretches[starts, None])
    return features[rows], np.where(within, targets[rows], _UNLABELLED).astype(np.int64)


@contextmanager
def _repeatable(torch: Any) -> Iterator[None]:
    """A seed and one thread, which leave a script's own use of PyTorch as it was."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(0)
            yield
    finally:
        torch.set_num_threads(threads)
