"""Comments in hand-outs, copies and merges."""

import pytest

from workbench import Project
from workbench.api import project_over
from workbench.model.job import Job
from workbench.project.maintenance.checking import check_project
from workbench.project.maintenance.copying import copy_project

TIER = "posture"


def said(project, *keys):
    return sorted(tuple(c[key] for key in ("text", *keys)) for c in project.comments())


@pytest.fixture
def project(workspace, recording):
    return project_over(workspace)


@pytest.fixture
def copy(project, workspace, tmp_path):
    project.draw("walk", TIER, 1, 3, "sit")
    project.comment("walk", "old", tier=TIER, at_s=2)
    copy_project(workspace.path, tmp_path / "copy", Job())
    with Project(tmp_path / "copy", annotator="first") as opened:
        yield opened


def test_a_hand_out_keeps_annotators_apart_and_adoption_keeps_all(project, workspace, tmp_path):
    project.comment("walk", "for all")
    project.draw("walk", "other", 8, 9, "x")
    project.comment("walk", "on a final label", tier="other", at_s=8.5)
    for name in ("ann", "bob"):
        project.hand_out(tmp_path / name, name)
        with Project(tmp_path / name) as own:
            assert said(own) == [("for all",)]
            own.draw("walk", TIER, 1, 3, "sit")
            own.comment("walk", f"{name} label", tier=TIER, at_s=2)
            own.comment("walk", f"{name} recording")
        assert project.merge(tmp_path / name) == []
    assert ("ann label", "own label", "ann") in said(project, "on", "author")
    project.adopt()
    project.move_boundary("walk", TIER, 3, 4)
    found = said(project, "on", "end_s")
    assert len(found) == 6 and {("ann label", "label", 4), ("bob label", "label", 4)} < set(found)
    project.hand_out(tmp_path / "again", "ann")
    with Project(tmp_path / "again") as own:
        assert said(own, "end_s") == [("ann label", 3), ("ann recording", None), ("for all", None)]
    assert check_project(workspace.path).ok and check_project(tmp_path / "again").ok


def test_both_changing_one_keeps_both_texts(project, copy, tmp_path):
    project.comment("walk", "ours", tier=TIER, at_s=2)
    copy.comment("walk", "theirs", tier=TIER, at_s=2)
    with pytest.warns(UserWarning, match="Both texts are kept"):
        project.merge(tmp_path / "copy")
    assert said(project, "on") == [("ours", "label"), ("theirs", "label")]
    copy.comment("walk", "theirs again", tier=TIER, at_s=2)
    project.merge(tmp_path / "copy")
    assert said(project) == [("ours",), ("theirs again",)]
    project.undo(), project.undo()
    assert said(project) == [("ours",)]


@pytest.mark.parametrize(
    "ours, theirs, left", [("old", "", []), ("new", "", ["new"]), ("", "new", ["new"])]
)
def test_a_removal_takes_only_the_text_that_it_saw(project, copy, tmp_path, ours, theirs, left):
    project.comment("walk", ours, tier=TIER, at_s=2)
    copy.comment("walk", theirs, tier=TIER, at_s=2)
    project.merge(tmp_path / "copy")
    assert [text for (text,) in said(project)] == left


def test_theirs_find_labels_that_we_have_realigned(project, copy, tmp_path):
    copy.comment("walk", "a step?", tier="phase_left", at_s=2.2)
    copy.comment("walk", "new", tier=TIER, at_s=2)
    project.align("walk", "imu", [(0, 5)], labels="follow")
    project.merge(tmp_path / "copy")
    assert said(project, "on", "start_s") == [("a step?", "suggestion", 7), ("new", "label", 6)]


def test_those_on_labels_that_are_set_aside_go_with_them(project, copy, tmp_path):
    project.draw("walk", TIER, 5, 7, "lie")
    copy.draw("walk", TIER, 5, 6, "stand")
    copy.comment("walk", "sure", tier=TIER, at_s=5.5)
    assert project.merge(tmp_path / "copy")
    assert said(project, "on", "label") == [("old", "label", "sit"), ("sure", "own label", "stand")]


def test_a_backup_brings_them_back(project, workspace, run):
    project.comment("walk", "kept")
    workspace.close()
    (workspace.path / "project.sqlite").unlink()
    run("restore", workspace.path, "newest")
    with Project(workspace.path) as restored:
        assert said(restored) == [("kept",)]
