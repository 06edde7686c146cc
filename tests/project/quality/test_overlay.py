"""Ranking the curves of an overlay, and what accepting them means everywhere else."""

import numpy as np
import pytest

from builders import ACTIVITY, PHASE, add_run, spans
from strides import add_walk, suggest_walk, two_walks
from workbench import Project, WorkbenchError
from workbench.model.job import Job
from workbench.plugin import Suggestion
from workbench.project.editing.labeler import Labeler
from workbench.project.maintenance.checking import check_project
from workbench.project.quality import spot_checks
from workbench.project.quality.hasty_accepts import HasteInput, hasty_accepts
from workbench.project.quality.overlay.bundle import bundle_of, lanes_of, tiers_like
from workbench.project.quality.overlay.deciding import accept_lanes, reject_places
from workbench.project.quality.overlay.picture import passing, picture_of
from workbench.project.reports.effort import EffortInput, effort_report
from workbench.project.workspace import Workspace
from workbench_plugins.shared.label_weights import weight_of


def overlay(workspace, tier=PHASE, label="swing", **options):
    tiers, recordings = tiers_like(workspace.scheme, tier), workspace.recordings.values()
    lanes = [lane for each in recordings for lane in lanes_of(workspace, each, tiers, label)]
    return bundle_of(workspace.samples, lanes, label, Job(), **options)


def accept_usual(workspace, *kind):
    bundle = overlay(workspace, *kind)
    return accept_lanes(workspace, bundle.by_lane(~bundle.unusual), bundle.label)


def reasons(bundle):
    return {bundle.place(row).item[1]: bundle.reason(row) for row in bundle.ranked(bundle.unusual)}


def test_feet_agree_whatever_their_mounting_sign_and_unit(workspace):
    for seed, gain in enumerate((1, -57, 0.01)):
        suggest_walk(workspace, add_walk(workspace, f"walk {seed}", seed=seed, gain=gain))
    bundle = overlay(workspace)
    assert len(bundle) == 72 and not bundle.unusual.any()
    assert bundle.curves.std(axis=0).max() < 0.05
    assert bundle.curves[:, bundle.frame.times_s.searchsorted(0.22)].min() > 0.8


def test_moved_boundaries_are_named_with_their_direction(workspace):
    suggest_walk(workspace, add_walk(workspace, "walk"), {4.4: 4.5, 7.4: 7.3, 10.0: 10.1})
    assert reasons(overlay(workspace)) == {
        4.0: "may end 100 ms late",
        7.0: "may end 100 ms early",
        10.1: "may start 100 ms late",
    }


def test_a_false_step_stands_out_and_rejecting_it_joins_the_stances(workspace):
    recording = add_walk(workspace, "walk")
    suggest_walk(workspace, recording)
    Labeler(workspace, recording.id).draw(PHASE, 6.55, 6.85, "swing")
    bundle = overlay(workspace)
    (row,) = bundle.ranked(bundle.unusual)
    assert reject_places(workspace, [bundle.place(row)] * 2) == 1
    assert workspace.sheet(recording.id).shown_at(PHASE, 6.7)[1:4] == (6.4, 7.0, "stance")


def test_points_are_overlaid_and_accepted(workspace):
    recording = add_walk(workspace, "walk")
    times = [round(2.4 + step + 0.12 * (step == 3), 2) for step in range(12)]
    add_run(workspace, recording, [Suggestion("notes", t, t, "strike") for t in times])
    (reason,) = reasons(overlay(workspace, "notes", "strike")).values()
    assert reason in ("may be 110 ms late", "may be 120 ms late", "may be 130 ms late")
    assert accept_usual(workspace, "notes", "strike") == 11
    assert spans(workspace.sheet(recording.id).pending["notes"]) == [(5.52, 5.52, "strike")]


def test_a_label_in_a_gap_has_no_curve_and_is_not_accepted(workspace):
    recording = add_walk(workspace, "walk", gap=(5.9, 6.5))
    suggest_walk(workspace, recording)
    bundle = overlay(workspace)
    assert (len(bundle), bundle.without_signal) == (22, 2)
    assert np.isfinite(picture_of(bundle).density).all()
    accept_usual(workspace)
    assert (6.0, 6.4, "swing") in spans(workspace.sheet(recording.id).pending[PHASE])


def test_the_picture_and_the_brush_find_a_lone_curve(workspace):
    two_walks(workspace)
    bundle = overlay(workspace, at_end=True)
    assert np.array_equal(passing(bundle, (-0.08, -0.06), (-2, -0.5)), bundle.unusual)
    assert bundle.unusual.sum() == 1 and not passing(bundle, (3, 4), (-9, 9)).any()
    picture, times_s = picture_of(bundle), bundle.frame.times_s
    rows, columns = picture.density.shape
    column = int((-0.07 - times_s[0]) / np.ptp(times_s) * columns)
    below = int((picture.high + 0.5) / (picture.high - picture.low) * rows)
    assert 0 < picture.density[below:, column].max() < 0.5 * picture.density[:, column].max()


def test_stances_and_the_bout_go_along_but_not_what_may_hide_an_error(workspace):
    recording = add_walk(workspace, "walk")
    doubt = Suggestion(PHASE, 11.7, 11.7, "", 0.3, 0.3, "a step may be missing")
    suggest_walk(workspace, recording, {4.4: 4.5}, missed=8.0, doubts=[doubt])
    accept_usual(workspace)
    sheet = workspace.sheet(recording.id)
    left = [(3.4, 4.0), (4.0, 4.5), (4.5, 5.0), (7.4, 9.0), (11.4, 12.0)]
    assert [item[1:3] for item in sheet.pending[PHASE]] == left
    assert spans(sheet.labels["activity_right"]) == [(2.0, 13.4, "walk")]
    assert [item.label for item in sheet.pending["activity_right"]] == ["rest", "rest"]
    assert {(i.origin, i.seen) for track in sheet.labels.values() for i in track} == {
        ("overlaid", False)
    }
    Labeler(workspace, recording.id).accept_confident()
    assert workspace.sheet(recording.id).labels[ACTIVITY].at(3).origin == "accepted"


def test_it_is_one_step_and_its_own_kind_of_review(workspace, tmp_path):
    recordings = two_walks(workspace)
    assert accept_usual(workspace) == 47
    report = effort_report(EffortInput.everyones(workspace, recordings))
    assert list(report.by["review"]) == ["accepted in an overlay"]
    assert report.looked_at.effort is None and "in bulk" not in report.headline()
    assert not hasty_accepts(HasteInput.everyones(workspace, recordings)).annotators
    assert len(spot_checks.draw(workspace, recordings, 5)) == 5
    label = workspace.sheet(recordings[0].id).labels[PHASE].items[0]
    assert weight_of(label._replace(origin="accepted")) < weight_of(label) < 1
    with Project(workspace.path, annotator="first") as project:
        project.export(tmp_path / "labels.csv")
        with Project(tmp_path / "other", create=True) as other:
            other.import_files(tmp_path / "labels.csv")
            assert {(i.origin, i.seen) for i in other.labels("second")} == {("overlaid", False)}
        project.undo()
        assert not project.labels("first") and not project.labels("second")
    workspace.refresh()
    assert not any(workspace.sheet(recording.id).decided for recording in recordings)


def test_it_lifts_what_was_accepted_in_bulk_and_leaves_what_was_seen(workspace):
    first, _ = two_walks(workspace)
    Labeler(workspace, first.id).accept(2.1, 2.2, [PHASE])
    Labeler(workspace, first.id).accept_confident()
    assert accept_usual(workspace) == 46
    sheet = workspace.sheet(first.id)
    assert [i.origin for i in sheet.labels[PHASE]] == ["accepted"] + 22 * ["overlaid"]
    assert [i.origin for i in sheet.labels[ACTIVITY]] == ["accepted", "overlaid", "accepted"]


def test_it_comes_back_from_a_hand_out(workspace, tmp_path):
    two_walks(workspace)
    with Project(workspace.path) as lead:
        lead.hand_out(tmp_path / "out", "b")
        theirs = Workspace(tmp_path / "out")
        accept_usual(theirs)
        theirs.close()
        assert lead.merge(tmp_path / "out") == []
        lead.adopt()
        assert {label.origin for label in lead.labels("second")} == {"overlaid"}
        assert [row["review"] for row in lead.effort()["by_review"] if row["matched"]] == [
            "accepted in an overlay"
        ]
    assert check_project(workspace.path).ok


def test_the_command_and_the_method_list_the_most_unusual_first(workspace, run):
    two_walks(workspace)
    found = run("unusual", workspace.path, PHASE, "swing", "--json")
    assert [(r["recording"], r["start_s"]) for r in found if r["unusual"]] == [("second", 5.0)]
    assert len(found) == 48 and found[0]["unusual"]
    assert "may end 100 ms late" in run("unusual", workspace.path, PHASE, "swing")
    assert "Choose from: swing" in run("unusual", workspace.path, PHASE, "step", status=2)
    assert "phase_left" in run("unusual", workspace.path, "feet", "swing", status=2)
    with Project(workspace.path) as project:
        assert project.unusual(PHASE, "swing") == found
        assert {r["signal"] for r in project.unusual(PHASE, "swing", "first", signal="x")} == {"x"}
        with pytest.raises(WorkbenchError, match=r"no signal 'w'.*main axis"):
            project.unusual(PHASE, "swing", signal="w")
        with pytest.raises(WorkbenchError, match="no 'cycle' here"):
            project.unusual(PHASE, "cycle")
