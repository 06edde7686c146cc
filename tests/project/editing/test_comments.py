"""Comments stay with their labels, whatever is done to those."""

import random

import pytest

from builders import PHASE, add_recording, add_run
from workbench import Project, WorkbenchError
from workbench.api import project_over
from workbench.model import groups
from workbench.model.labels import Suggestion
from workbench.project.editing.labeler import Labeler
from workbench.project.maintenance.checking import check_project

TIER = "posture"


def places(project):
    keys = "text", "on", "label", "start_s", "end_s"
    return [tuple(comment[key] for key in keys) for comment in project.comments()]


@pytest.fixture
def project(workspace, recording):
    project = project_over(workspace)
    project.draw("walk", TIER, 1, 3, "sit")
    project.draw("walk", TIER, 3, 5, "stand")
    project.comment("walk", "sways", tier=TIER, at_s=4)
    return project


def test_writing_changing_and_removing_are_undoable_and_no_effort(workspace, recording):
    project = project_over(workspace)
    project.accept("walk")
    effort = project.effort()
    project.comment("walk", " left insole\r\nloose\0 ")
    project.comment("walk", "changed")
    project.comment("walk", "")
    assert project.comments() == [] and project.effort() == effort
    assert project.undo() == "Remove the comment on walk"
    assert project.undo() == "Change the comment on walk"
    (comment,) = project.comments()
    assert (comment["text"], comment["author"]) == ("left insole\nloose", "first")
    assert project.undo() == "Comment on walk" and project.comments() == []


@pytest.mark.parametrize(
    "edit, expected",
    [
        (lambda it: it.move_boundary(TIER, 5, 6), ("label", "stand", 3, 6)),
        (lambda it: it.relabel(it.sheet.shown_at(TIER, 4), "lie"), ("label", "lie", 3, 5)),
        (
            lambda it: it.move_group(groups.of([it.sheet.shown_at(TIER, 4)]), 4),
            ("label", "stand", 7, 9),
        ),
        (lambda it: it.split(TIER, 4.5), ("label", "stand", 3, 4.5)),
        (lambda it: it.merge(TIER, 1, 5), ("label", "sit", 1, 5)),
        (lambda it: it.draw(TIER, 2, 7, "lie"), ("label", "lie", 2, 7)),
        (lambda it: it.delete(it.sheet.shown_at(TIER, 4)), ("gone", "stand", 3, 5)),
    ],
)
def test_it_follows_an_edit_and_its_undo(project, labeler, edit, expected):
    edit(labeler)
    assert places(project) == [("sways", *expected)]
    project.undo()
    assert places(project) == [("sways", "label", "stand", 3, 5)]
    project.redo()
    assert places(project) == [("sways", *expected)]


def test_one_whose_label_is_gone_can_be_removed_or_find_a_new_label(project):
    project.delete("walk", TIER, 4)
    project.comment("walk", "", tier=TIER, at_s=4)
    assert places(project) == []
    project.undo()
    project.draw("walk", TIER, 3.5, 6, "stand")
    assert places(project) == [("sways", "label", "stand", 3.5, 6)]
    with pytest.raises(WorkbenchError, match="no label on 'posture' at 9"):
        project.comment("walk", "x", tier=TIER, at_s=9)
    with pytest.raises(WorkbenchError, match="tier and a time"):
        project.comment("walk", "x", tier=TIER)


def test_a_suggestion_goes_on_waiting_and_hands_its_comment_to_the_label(workspace, recording):
    project = project_over(workspace)
    for at_s in (2.2, 4.2):
        project.comment("walk", f"a step at {at_s}?", tier=PHASE, at_s=at_s)
    assert project.labels("walk") == []
    assert [place[1] for place in places(project)] == ["suggestion"] * 2
    project.move_boundary("walk", PHASE, 2.4, 2.5)
    project.delete("walk", PHASE, 4.2)
    assert [p[1:] for p in places(project)] == [
        ("label", "swing", 2, 2.5),
        ("gone", "swing", 4, 4.4),
    ]


def test_a_suggested_point_takes_its_comment_along(workspace, recording):
    add_run(workspace, recording, [Suggestion("notes", t, t, "clap") for t in (7, 9)])
    project = project_over(workspace)
    for at_s in (7, 9):
        project.comment("walk", str(at_s), tier="notes", at_s=at_s)
    project.move_boundary("walk", "notes", 7, 7.5)
    assert [p[:4] for p in places(project)] == [
        ("7", "label", "clap", 7.5),
        ("9", "suggestion", "clap", 9),
    ]


def test_realigning_moves_held_and_loose_ones(project):
    project.comment("walk", "was wrong", tier=TIER, at_s=2)
    project.delete("walk", TIER, 2)
    before = places(project)
    project.align("walk", "imu", [(0, 2)], labels="follow")
    assert [p[1:] for p in places(project)] == [("gone", "sit", 3, 5), ("label", "stand", 5, 7)]
    project.undo()
    assert places(project) == before


def test_a_colleagues_comment_blocks_no_undo_and_follows_it(project, workspace):
    project.move_boundary("walk", TIER, 5, 6)
    with Project(workspace.path, annotator="second") as other:
        other.comment("walk", "too long", tier=TIER, at_s=4)
    project.undo("walk")
    assert [p[1:] for p in places(project)] == [("label", "stand", 3, 5)] * 2


def test_the_command_lists_and_searches(project, workspace, run):
    add_recording(workspace, "other")
    project.comment("other", "Knie gebeugt\nfu\u0308r 2 s")
    assert "first on stand, posture, 3.000 s\n    sways" in run("comments", workspace.path)
    found = run("comments", workspace.path, "--search", "FÜR knie", "--json")
    assert [(c["recording"], c["on"], c["tier"]) for c in found] == [("other", "recording", None)]
    assert "No comment matches" in run("comments", workspace.path, "--search", "zz")


def test_random_edits_lose_none_and_undo_restores_each_state(project, workspace, recording):
    chance, labeler = random.Random(1), Labeler(workspace, recording.id)
    states = {workspace.log.newest_id(): places(project)}
    for number in range(60):
        tier, at_s = chance.choice([TIER, PHASE]), round(chance.uniform(1, 6), 2)
        if (item := labeler.sheet.shown_at(tier, at_s)) is None:
            labeler.draw(tier, at_s, at_s + 0.6, "swing")
        elif number % 3 == 0:
            project.comment("walk", f"note {number}", tier=tier, at_s=at_s)
        elif number % 5 == 0:
            labeler.delete(item)
        else:
            count = len(project.comments())
            labeler.move_boundary(tier, item.end_s, item.end_s + chance.uniform(-0.5, 0.5))
            assert len(project.comments()) == count
        labels = {label[:4] for label in project.labels("walk")}
        for c in (c for c in project.comments() if c["on"] == "label"):
            assert (c["tier"], c["start_s"], c["end_s"], c["label"]) in labels
        states[workspace.log.newest_id()] = places(project)
    for expected in list(states.values())[-2::-1]:
        project.undo()
        assert sorted(places(project)) == sorted(expected)
    assert check_project(workspace.path).ok
    with workspace.transaction():
        workspace.connection.sql.execute("DELETE FROM records WHERE kind = 'comment'")
    assert not check_project(workspace.path).ok
