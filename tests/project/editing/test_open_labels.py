"""Labelling by key, without a window or a clock."""

import numpy as np
import pytest

from builders import ACTIVITY, PHASE, add_recording, add_run
from workbench.model.errors import WorkbenchError
from workbench.model.labels import Suggestion
from workbench.model.scheme import Tier
from workbench.model.tier_rules import breaches
from workbench.project.editing.labeler import Labeler
from workbench.project.editing.open_labels import OpenLabels, recover
from workbench.project.editing.undo import undo

TIER = "notes"  # which the scripted plugin may fill
POSTURE = Tier(TIER).including(["sit", "stand", "lie"])


class Bench:
    def __init__(self, workspace):
        self.workspace, self.recording = workspace, add_recording(workspace)
        self.open = OpenLabels(workspace, self.recording.id)
        self.labeler = Labeler(workspace, self.recording.id)

    def press(self, label, at_s, tier=POSTURE):
        self.open.run_to(at_s)
        self.open.press(self.workspace.scheme.find(tier) or tier, label, at_s)

    def labels(self, tier=TIER):
        return [label[1:4] for label in self.labeler.sheet.labels[tier]]


@pytest.fixture
def bench(workspace):
    return Bench(workspace)


def test_another_key_at_the_same_moment_corrects_the_first(bench):
    bench.press("sit", 2)
    bench.press("stand", 1.9)  # earlier, as a longer reaction time can make it
    bench.press("stand", 3)
    bench.press("lie", 4)
    bench.press("lie", 4)
    assert bench.labels() == [(2, 3, "stand")] and not bench.open.by_tier


def test_going_back_loses_nothing_that_was_watched(bench):
    bench.press("sit", 2)
    bench.open.run_to(6)
    for time_s in (5, 3, 2):
        assert not bench.open.jump_to(time_s)
    assert bench.open.jump_to(1.9)
    assert bench.labels() == [(2, 6, "sit")]


def test_only_a_key_carries_a_jump_over_confirmed_labels(bench):
    bench.labeler.draw(TIER, 6, 7, "lie")
    bench.press("sit", 1)
    bench.open.jump_to(9)
    bench.open.end()
    assert bench.labels() == [(1, 6, "sit"), (6, 7, "lie")]
    bench.open.jump_to(5)
    bench.open.press(POSTURE, "stand", 5)
    bench.open.jump_to(9)
    bench.open.press(POSTURE, "stand", 9)
    assert bench.labels() == [(1, 5, "sit"), (5, 9, "stand")]


def test_the_rest_of_a_suggestion_goes_on_waiting(bench):
    add_run(bench.workspace, bench.recording, [Suggestion(TIER, 0, 9, "lie")])
    bench.press("sit", 1)
    bench.press("sit", 3)
    assert bench.labels() == [(1, 3, "sit")]
    assert [s[1:3] for s in bench.labeler.sheet.pending[TIER]] == [(0, 1), (3, 9)]


def test_a_foot_keeps_its_two_tiers_consistent(bench):
    presses = [("rest", ACTIVITY), ("swing", PHASE), ("stairs", ACTIVITY), ("stance", PHASE)]
    presses += [("swing", PHASE), ("rest", ACTIVITY)]
    for at_s, (label, tier) in zip((0, 1, 1, 2, 3, 4), presses, strict=True):
        bench.press(label, at_s, tier)
    assert list(bench.open.by_tier) == [ACTIVITY]
    bench.press("rest", 5, ACTIVITY)
    assert bench.labels(ACTIVITY) == [(0, 1, "rest"), (1, 4, "stairs"), (4, 5, "rest")]
    assert bench.labels(PHASE) == [(1, 2, "swing"), (2, 3, "stance"), (3, 4, "swing")]
    assert not list(breaches(bench.labeler.sheet))


def test_a_label_that_cannot_be_stored_stays_open(bench, monkeypatch):
    def refuse(*_, **__):
        raise WorkbenchError("The disk is full.")

    bench.press("sit", 1)
    with monkeypatch.context() as patch, pytest.raises(WorkbenchError):
        patch.setattr(bench.workspace, "commit", refuse)
        bench.press("stand", 2)
    bench.press("stand", 3)
    assert bench.labels() == [(1, 3, "sit")]


@pytest.mark.parametrize("edited_since", [False, True])
def test_what_was_open_in_a_crash_is_stored_once(bench, edited_since):
    bench.labeler.draw(TIER, 2, 3, "lie")
    bench.press("sit", 1)
    bench.open.run_to(5)
    bench.open.note()
    if edited_since:
        bench.labeler.draw(TIER, 3, 4, "stand")
    before = bench.labels()
    assert recover(bench.workspace) and not recover(bench.workspace)
    around = [(1, 2, "sit"), *before, (4, 5, "sit")]
    assert bench.labels() == (around if edited_since else [(1, 5, "sit")])
    undo(bench.workspace)
    assert bench.labels() == before


def test_any_keys_leave_no_gap_and_undo_and_redo_retrace_them(bench):
    random, states, last = np.random.default_rng(1), [], None

    def state():
        return bench.labels(), [each[:3] for each in bench.open.by_tier.values()]

    for at_s in np.sort(random.integers(0, 10, 14)).tolist():  # some at the same moment
        states.append(state())
        last = str(random.choice([c.name for c in POSTURE.classes if c.name != last]))
        bench.press(last, at_s)
    states.append(state())
    stored = bench.labels()
    assert len(stored) > 4 and [x[1] for x in stored[:-1]] == [x[0] for x in stored[1:]]
    for _ in range(2):
        for expected in states[-2::-1]:
            assert bench.open.undo_start() and state() == expected
        assert not bench.open.undo_start()
        for expected in states[1:]:
            assert bench.open.redo_start() and state() == expected
