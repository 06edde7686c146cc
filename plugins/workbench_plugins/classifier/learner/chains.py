"""Each class as a chain of states, and the odds of going from one to the next."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from workbench_plugins.classifier.learner.syllabus import NOTHING, Span, Syllabus
from workbench_plugins.shared.learner.decoding import Graph
from workbench_plugins.shared.markov import Transitions

_SHORT, _LONG = 4, 3  # states; a long label's middle is all alike
_LONG_FROM = 3.0  # time scales
_UNSEEN_ODDS = 0.02  # of a change that no two labels show, against one that a pair does


class Chains:
    def __init__(self, classes: Sequence[str], sizes: Sequence[int], points: bool) -> None:
        self.classes, self.sizes, self.points = list(classes), list(sizes), points
        self.firsts = np.cumsum([0, *sizes[:-1]])
        self.class_of = np.repeat(np.arange(len(sizes)), sizes)

    @classmethod
    def of(cls, syllabus: Syllabus) -> Chains:
        def size(name: str) -> int:
            lengths = [s.end_s - s.start_s for own in syllabus.spans for s in own if s.name == name]
            is_long = name == NOTHING or np.median(lengths) > _LONG_FROM * syllabus.scale_s
            return _LONG if is_long else _SHORT

        return cls(syllabus.classes, list(map(size, syllabus.classes)), syllabus.points)

    def __len__(self) -> int:
        return len(self.class_of)

    def states(self, span: Span, times: np.ndarray, scale_s: float) -> np.ndarray:
        """The state at each of these times within a span."""
        index = self.classes.index(span.name)
        start_s, end_s = span[:2]
        if self.sizes[index] == _LONG:
            edge_s = min((end_s - start_s) / 3, scale_s / 2)
            changes = [start_s + edge_s, end_s - edge_s]
        else:
            middle_s = (start_s + end_s) / 2 if span.point_s is None else span.point_s
            changes = [(start_s + middle_s) / 2, middle_s, (middle_s + end_s) / 2]
        return self.firsts[index] + np.searchsorted(changes, times, "right")

    def transitions(self, syllabus: Syllabus, rate_hz: float) -> np.ndarray:
        """The probability of each step, by source and target."""
        count = len(self.classes)
        follows, unsure = np.zeros((count, count)), np.ones(count)
        seconds, visits = np.zeros(len(self)), np.zeros(len(self))
        for own in syllabus.spans:
            for span in own:
                times = np.linspace(span.start_s, span.end_s, 200)
                shares = np.bincount(self.states(span, times, syllabus.scale_s), None, len(self))
                seconds += shares / len(times) * (span.end_s - span.start_s)
                visits += self.class_of == self.classes.index(span.name)
            for one, following in pairwise(own):
                pair = self.classes.index(one.name), self.classes.index(following.name)
                if syllabus.touch(one, following):
                    follows[pair] += one.name != NOTHING or following.name != NOTHING
                else:
                    unsure[pair[0]] += 1 / _UNSEEN_ODDS / count  # anything may have come next
        # A class follows itself only if it is seen to, as repetitions do.
        repeats = np.diag(follows) > 0.2 * follows.sum(axis=1)
        follows += _UNSEEN_ODDS * unsure[:, None]
        follows[np.diag_indices(count)] *= repeats
        onward = np.eye(len(self), k=1)
        lasts = self.firsts + self.sizes - 1
        onward[lasts] = 0
        onward[np.ix_(lasts, self.firsts)] = follows / follows.sum(axis=1, keepdims=True)
        leaving = 1 / np.maximum(seconds / visits * rate_hz, 2)
        return onward * leaving[:, None] + np.diag(1 - leaving)

    def graph(self, transitions: np.ndarray) -> Graph:
        """A boundary's kind is the class that begins there, or whose point it is."""
        steps = Transitions.of(transitions)
        entered = self.class_of[steps.targets]
        is_boundary = (steps.sources != steps.targets) & self.marks()[steps.targets]
        # A class that may follow itself is parted by its states alone.
        repeats = transitions[self.firsts + self.sizes - 1, self.firsts] > 0
        apart = repeats[self.class_of] | self.points
        pools = np.where(apart, len(self.classes) + np.arange(len(self)), self.class_of)
        kinds = np.where(is_boundary, entered, -1)
        return Graph(steps, kinds, len(self.classes), pools, self.class_of)

    def marks(self) -> np.ndarray:
        """The states that begin at a boundary."""
        step = np.arange(len(self)) - self.firsts[self.class_of]
        if not self.points:
            return step == 0
        return (step == _SHORT // 2) & (np.array(self.sizes)[self.class_of] == _SHORT)
