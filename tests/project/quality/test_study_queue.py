"""The tallies of a study's recordings, and when they are counted anew."""

import pytest

from builders import ACTIVITY, PHASE, add_recording, add_run, bout
from workbench.project.editing.labeler import Labeler
from workbench.project.editing.undo import undo
from workbench.project.quality.review_queue import Referral, describe_outside, refer, stored_queue
from workbench.project.quality.study_queue import StudyQueue


@pytest.fixture
def keys(workspace):
    rated = [item._replace(start_confidence=0.4 if item.start_s == 4 else 0.9) for item in bout()]
    for name in "ab":
        add_run(workspace, add_recording(workspace, name), rated)
    return list(workspace.recordings)


def counted(queue, hidden=()):
    queue.catch_up(hidden)
    for key in queue.uncounted():
        queue.tallies[key] = queue.counter(key)()
    return queue.summary({})


def test_the_summary_adds_up_what_each_recordings_queue_says(workspace, keys, run):
    summary = counted(StudyQueue(workspace))
    own = stored_queue(workspace, keys[0], [ACTIVITY, PHASE])
    assert (summary.suggestions, summary.stops) == (dict.fromkeys(keys, 9), dict.fromkeys(keys, 1))
    assert summary.errors_outside == pytest.approx(2 * own.errors_outside) and own.errors_outside
    total = f"In all 2 recordings: 2 stops. {describe_outside(summary.errors_outside)}"
    assert total in run("queue", workspace.path)


def test_only_what_has_changed_is_counted_again(workspace, keys):
    queue, (first, second) = StudyQueue(workspace), keys
    counted(queue)
    Labeler(workspace, second).accept()
    assert queue.uncounted() == [second] and counted(queue).stops == {first: 1}
    refer(workspace, [Referral(second, "", PHASE, 2.0, 2.4, "swing", "look again")])
    queue.catch_up()
    assert queue.uncounted() == [second] and counted(queue).stops == {first: 1, second: 1}
    undo(workspace)
    assert queue.uncounted() == [second] and counted(queue).suggestions[second] == 9
    assert counted(queue, hidden={ACTIVITY, PHASE}).stops == {}
