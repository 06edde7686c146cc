import csv
import json
from contextlib import closing

import numpy as np
import pytest
from click.testing import CliRunner

from builders import PHASE, add_run, bout, spans
from workbench import Project
from workbench.cli import workbench
from workbench.plugin import Suggestion
from workbench.project.editing.labeler import Labeler
from workbench.project.editing.undo import undo
from workbench.project.maintenance.checking import check_project
from workbench.project.quality.review_queue import describe_outside, queue_report, stored_queue
from workbench.project.workspace import Workspace

MISSING = "a step may be missing here"


def unsure(items, levels, reason="faint step"):
    """With these confidences at these boundaries."""
    changed = [
        s._replace(start_confidence=levels.get(s[1], 1), end_confidence=levels.get(s[2], 1))
        for s in items
    ]
    return [s._replace(reason=reason) if s.confidence < 1 else s for s in changed]


def missing(time_s, confidence=0.3, tier=PHASE, reason=MISSING):
    return Suggestion(tier, time_s, time_s, "", confidence, confidence, reason)


def queue_of(workspace, recording):
    return stored_queue(workspace, recording.id, [tier.name for tier in workspace.scheme.tiers])


@pytest.fixture
def stops(workspace, recording):
    return lambda: [stop.time_s for stop in queue_of(workspace, recording)]


@pytest.fixture
def labeler(workspace, recording):
    return Labeler(workspace, recording.id)


def test_doubts_close_together_on_one_foot_are_one_stop_at_the_likeliest_error(
    workspace, recording
):
    left = unsure(bout(), {2.4: 0.6, 3: 0.2, 3.4: 0.5, 5.4: 0.6})
    right = unsure(bout("right"), {3: 0.4})
    add_run(workspace, recording, left + right, doubts=(missing(6, 0.1),))
    assert list(queue_of(workspace, recording)) == [
        (3, PHASE, 0.2, "faint step", 2.4, 3.4),
        (3, "phase_right", 0.4, "faint step", 3, 3),
        (6, PHASE, 0.1, MISSING, 5.4, 6),
    ]
    ranked = queue_report(workspace, recording.id)["stops"]
    assert [stop["confidence"] for stop in ranked] == [0.1, 0.2, 0.4]


@pytest.mark.parametrize("seed", range(4))
def test_every_doubt_is_in_one_stop_and_none_is_likelier_than_its_head(workspace, recording, seed):
    random = np.random.default_rng(seed)
    times = np.unique(random.integers(0, 600, 200)) / 10
    levels = dict(zip(times, random.integers(0, 1 + seed, len(times)) / 10, strict=True))
    add_run(workspace, recording, [], doubts=tuple(missing(*doubt) for doubt in levels.items()))
    queue = queue_of(workspace, recording)
    assert np.diff([stop.time_s for stop in queue]).min() > 1
    for time_s, level in levels.items():
        (stop,) = (stop for stop in queue if stop.start_s <= time_s <= stop.end_s)
        assert stop.confidence <= level and abs(stop.time_s - time_s) < 1.001


@pytest.mark.parametrize(
    "confidence, reason, is_stop",
    [(0.69, "", True), (0.7, "", False), (0.94, "faint", True), (0.95, "faint", False)],
)
def test_a_less_likely_error_is_a_stop_only_with_a_reason(
    workspace, recording, stops, confidence, reason, is_stop
):
    doubt = missing(8, confidence, reason=reason)
    add_run(workspace, recording, unsure(bout(), {3: confidence}, reason), doubts=(doubt,))
    assert stops() == [3, 8] * is_stop
    outside = queue_of(workspace, recording).errors_outside
    assert outside == pytest.approx(0 if is_stop else 4 * (1 - confidence))


def test_the_estimate_counts_each_waiting_boundary_once_and_none_beside_a_stop(
    workspace, recording, labeler
):
    levels = {2: 0.9, 2.4: 0.8, 5: 0.9, 5.4: 0.1}
    add_run(workspace, recording, unsure(bout(), levels, ""), doubts=(missing(9, 0.96),))

    def outside():
        return queue_of(workspace, recording).errors_outside

    assert outside() == pytest.approx(2 * (0.1 + 0.2 + 0.04))
    labeler.accept(0, 3)
    assert outside() == pytest.approx(0.08)
    labeler.accept()
    assert outside() == 0


def test_no_estimate_is_made_up_for_a_plugin_without_confidences(workspace, recording):
    add_run(workspace, recording, bout())
    assert queue_of(workspace, recording).errors_outside is None
    assert "does not say" in describe_outside(None)
    assert [describe_outside(n).split(" outside")[0] for n in (0.2, 1.2, 1234)] == [
        "Probably no error waits",
        "Expect about 1 error",
        "Expect about 1,200 errors",
    ]


def test_moving_boundaries_leaves_the_doubt_between_them(workspace, recording, labeler, stops):
    add_run(workspace, recording, unsure(bout(), {3: 0.2, 3.4: 0.5}))
    labeler.move_boundary(PHASE, 3, 2.9)
    assert stops() == [3.4]
    labeler.move_boundary(PHASE, 4, 4.1)
    assert stops() == [3.4]
    labeler.pass_stop(PHASE, 3.4, 3.4)
    assert stops() == []


@pytest.mark.parametrize("decision", ["accept", "reject", "rename", "delete"])
def test_a_decision_on_a_label_settles_its_doubts(workspace, recording, labeler, stops, decision):
    event = Suggestion("notes", 2, 8, "x", 0.3, 0.4)
    add_run(workspace, recording, [event], doubts=(missing(5, tier="notes"),))
    assert stops() == [2, 5, 8]
    {
        "accept": labeler.accept,
        "reject": lambda: labeler.reject(0, 10),
        "rename": lambda: labeler.relabel(event, "y"),
        "delete": lambda: labeler.delete(event),
    }[decision]()
    assert stops() == []
    undo(workspace, recording.id)
    labeler.move_boundary("notes", 2, 1.5)
    assert stops() == [5, 8]
    labeler.split("notes", 5.2)
    assert stops() == [8]


def test_drawing_one_missing_step_leaves_the_next_in_the_same_rest(
    workspace, recording, labeler, stops
):
    add_run(workspace, recording, bout(), doubts=(missing(6.2), missing(9)))
    labeler.draw(PHASE, 6.3, 6.6, "swing")
    assert stops() == [9]


def test_a_label_is_accepted_when_its_last_doubt_is_passed(workspace, recording, labeler, stops):
    add_run(workspace, recording, bout(), doubts=(missing(7), missing(9)))
    waiting = spans(labeler.sheet.pending["activity_left"])
    labeler.pass_stop(PHASE, 7, 7)
    assert stops() == [9] and spans(labeler.sheet.pending["activity_left"]) == waiting
    labeler.pass_stop(PHASE, 9, 9)
    assert stops() == [] and spans(labeler.sheet.labels["activity_left"]) == [(5.4, 10, "rest")]
    undo(workspace, recording.id), undo(workspace, recording.id)
    assert stops() == [7, 9]
    assert not [finding for finding in check_project(workspace.path).findings if finding.damage]


def test_a_newer_run_brings_its_own_doubts_except_into_labelled_time(
    workspace, recording, labeler, stops
):
    add_run(workspace, recording, unsure(bout(), {3.4: 0.5}), doubts=(missing(7), missing(9)))
    labeler.pass_stop(PHASE, 7, 7)
    labeler.move_boundary(PHASE, 3, 2.9)
    labeler.draw("activity_left", 0, 2, "rest")
    add_run(workspace, recording, unsure(bout(), {3.4: 0.5}), doubts=(missing(1), missing(7)))
    assert stops() == [7]
    undo(workspace, recording.id)
    assert stops() == [3.4, 9]


def test_accepting_the_sure_leaves_what_hides_a_doubt(workspace, recording, labeler, stops):
    events = [Suggestion("notes", start_s, start_s + 1, "x") for start_s in (1, 7)]
    doubts = missing(2.7), missing(8, 0.6), missing(5, tier="notes")
    add_run(workspace, recording, bout() + events, doubts=doubts)
    assert sorted(labeler.confidences())[:3] == [0.3, 0.6, 1]
    labeler.accept_confident(0.7)
    assert stops() == [2.7, 5, 8]
    assert spans(labeler.sheet.pending[PHASE]) == [(2.4, 3, "stance")]
    labeler.accept_confident(0.5)
    assert stops() == [2.7, 5] and labeler.sheet.labels["activity_left"].at(8).confidence == 0.6


def test_an_exported_row_that_hides_a_doubt_does_not_look_sure(workspace, recording, tmp_path):
    add_run(workspace, recording, bout(), doubts=(missing(2.7), missing(8, 0.6)))
    with Project(workspace.path) as project:
        project.export(tmp_path / "out.csv", suggestions=True)
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        rows = [(r["label"], float(r["confidence"])) for r in csv.DictReader(file)]
    assert [row for row in rows if row[1] < 1] == [("rest", 0.6), ("stance", 0.3)]


def test_doubts_and_passes_follow_an_alignment_and_its_undo(workspace, recording, labeler, stops):
    add_run(workspace, recording, bout(), doubts=(missing(7), missing(9)))
    labeler.pass_stop(PHASE, 7, 7)
    with Project(workspace.path) as project:
        project.align("walk", workspace.streams(recording.id)[0].name, [(0, 2)], labels="follow")
        assert [stop["time_s"] for stop in project.queue("walk")["stops"]] == [11]
        project.undo()
        assert [stop["time_s"] for stop in project.queue("walk")["stops"]] == [9]


def test_doubts_and_passes_travel_with_a_hand_out(workspace, recording, tmp_path):
    add_run(workspace, recording, bout(), doubts=(missing(7), missing(9)))
    with Project(workspace.path) as lead:
        lead.hand_out(tmp_path / "b", "B")
        with closing(Workspace(tmp_path / "b")) as copy:
            assert [stop.time_s for stop in queue_of(copy, recording)] == [7, 9]
            Labeler(copy, recording.id).pass_stop(PHASE, 7, 7)
            add_run(copy, recording, bout()[:1], spans=((0, 2),), doubts=(missing(1),))
        assert lead.merge(tmp_path / "b") == []
    with Project(workspace.path, annotator="B", independent=True) as own:
        assert [stop["time_s"] for stop in own.queue("walk")["stops"]] == [1, 9]


def test_the_command_gives_the_stops_the_estimate_and_the_notes(workspace, recording):
    add_run(workspace, recording, bout(), notes=("An older note.",))
    doubts = missing(7), missing(9, 0.25, reason="worse"), missing(1, 0.75, reason="")
    add_run(workspace, recording, bout(), doubts=doubts, notes=("The gyroscope clips.",))
    text = CliRunner().invoke(workbench, ["queue", str(workspace.path)]).output
    assert text.startswith("walk: 2 stops. ") and text.index("worse") < text.index(MISSING)
    assert "The gyroscope clips." in text and "older" not in text
    (report,) = json.loads(
        CliRunner().invoke(workbench, ["queue", str(workspace.path), "--json"]).output
    )
    with Project(workspace.path) as project:
        assert report == project.queue("walk") and report["errors_outside"] == 0.5
