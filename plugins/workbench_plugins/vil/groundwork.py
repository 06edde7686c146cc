"""The part of learning that no stroke changes, so that the map is recoloured at once."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

from workbench.plugin import Job
from workbench_plugins.shared.windows import WindowTable
from workbench_plugins.vil import learner


class _Laid(NamedTuple):
    rows: np.ndarray  # those of the recordings that are learned from
    whitening: np.ndarray
    likeness: np.ndarray  # of every window to each landmark


class Groundwork:
    """For any thread. It is laid anew when other recordings have labels, as training would."""

    def __init__(self, windows: WindowTable, lasting: bool) -> None:
        self._windows, self._lasting = windows, lasting
        self._lock = threading.RLock()
        self._laid: _Laid | None = None
        self._learned: tuple[np.ndarray, np.ndarray] | None = None  # the last classes and chances

    def lay(self, recordings: np.ndarray, job: Job) -> _Laid:
        """`recordings` is a mask of those with labels."""
        windows = self._windows
        rows = np.flatnonzero(recordings[windows.recording])
        with self._lock:
            if self._laid is None or not np.array_equal(self._laid.rows, rows):
                self._laid = self._learned = None  # there may be no room for two
                arrays, whitening = learner.survey(windows, rows, self._lasting)
                likeness = np.empty((len(windows), len(whitening)), np.float32)
                for part, values in learner.likenesses(arrays, windows, job):
                    likeness[part] = values
                self._laid = _Laid(rows, whitening, likeness)
            return self._laid

    def chances(
        self, recordings: np.ndarray, named: np.ndarray, count: int, job: Job
    ) -> np.ndarray:
        """What `learner.fit` on these recordings and then `learner.chances` on all would give."""
        # Classes are numbered as they first occur, so that it is the same lesson under any names.
        ranks = np.argsort(np.argsort([np.argmax(named == index) for index in range(count)]))
        named = np.where(named >= 0, ranks[named.clip(0)], named)
        with self._lock:
            laid = self.lay(recordings, job)
            if self._learned is None or not np.array_equal(self._learned[0], named):
                self._learned = named, self._learn(laid, named, count, job)
            return self._learned[1].take(ranks, axis=1)

    def _learn(self, laid: _Laid, named: np.ndarray, count: int, job: Job) -> np.ndarray:
        rows, whitening, likeness = laid
        rows = rows[learner.training_rows(named[rows], count)]
        follows = self._windows.follows[rows] & (np.diff(rows, prepend=-2) == 1)
        lesson = named[rows], count, follows, self._lasting
        weights = learner.weights_for(likeness[rows] @ whitening, *lesson, job)
        return learner.as_chances(likeness @ (whitening @ weights))
