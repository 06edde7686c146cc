"""The audit, from the command line and from Python."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

from audited_study import SWAP, add_labels, add_person, add_study
from workbench import Project, WorkbenchError
from workbench.api import project_over
from workbench.cli import workbench
from workbench.project.editing.labeler import Labeler
from workbench.project.editing.undo import undo
from workbench.project.lookup import find_recording
from workbench.project.quality.audit import AuditInput, audit
from workbench.project.quality.audit_findings import METHODS
from workbench.project.quality.review_queue import call_sound, refer, stored_queue

BAD = "<b>p5</b>"


def audited(workspace, **options):
    return audit(AuditInput.everyones(workspace, workspace.recordings.values()), **options)


def flagged(result):
    return [finding.name for finding in result.annotators if finding.flagged]


def test_the_command_ranks_explains_and_queues(workspace):
    add_study(workspace)
    run = CliRunner().invoke(workbench, ["audit", str(workspace.path), "--json", "--queue"])
    first, *others = json.loads(run.stdout)["annotators"]
    assert (first["name"], first["flagged"]) == (BAD, True)
    assert all(not other["flagged"] and other["score"] < first["score"] for other in others)
    evidence = {(e["label"], e["looks_like"], e["count"], e["of"]) for e in first["evidence"]}
    assert evidence == {("walk", "run", 3, 3), ("run", "walk", 3, 3)}
    queue = stored_queue(workspace, find_recording(workspace, BAD).id, ["activity"])
    assert len(queue) == 6 and queue[0].reason == "'run' looks like 'walk' (audit)"
    assert "no verdict" in CliRunner().invoke(workbench, ["audit", str(workspace.path)]).stdout


@pytest.mark.parametrize("method", METHODS)
def test_each_method_with_a_trusted_set(workspace, method):
    add_study(workspace)
    result = audited(workspace, method=method, trusted=["p1", "p2", "p3"])
    assert flagged(result) == [BAD]
    assert [f.status for f in result.annotators[1:]] == ["nothing stands out", *["trusted"] * 3]


def test_a_larger_rejected_fraction_rejects_more_of_a_sound_annotator(workspace, run):
    add_study(workspace)
    options = "--method", "gaussian", "--trusted", "p1", "--trusted", "p2", "--json"

    def sound_score(fraction):
        found = run("audit", workspace.path, *options, "--rejected", fraction)["annotators"]
        return next(each["score"] for each in found if each["name"] == "p3")

    assert sound_score(0) < sound_score(0.2) < sound_score(0.5)
    assert "from 0 to 0.5" in run(
        "audit", workspace.path, *options[:-1], "--rejected", 10, status=2
    )
    assert "no rejected fraction" in run("audit", workspace.path, "--rejected", 0.2, status=2)


def test_independent_labels_are_audited_and_counted_once(workspace):
    for name in ("p1", "p2", "p3"):
        add_person(workspace, name)
    add_labels(workspace, "p1", "second", SWAP)
    result = audited(workspace)
    assert flagged(result) == ["second"]
    assert {sum(finding.labels.values()) for finding in result.annotators} == {9}
    assert {referral.layer for referral in refer(workspace, result.referrals())} == {"second"}
    workspace.work_as("second")
    assert len(stored_queue(workspace, find_recording(workspace, "p1").id, ["activity"])) == 6
    assert [finding.name for finding in audited(workspace).annotators] == ["second"]


def test_a_label_waits_until_it_is_sound_or_corrected(workspace):
    add_study(workspace)
    sent = audited(workspace).referrals()
    sound, wrong, *_ = refer(workspace, sent)
    call_sound(workspace, sound)
    labeler = Labeler(workspace, wrong.recording)
    labeler.relabel(wrong.found_in(labeler.sheet), "rest")
    assert len(refer(workspace, sent)) == len(stored_queue(workspace, wrong.recording, [])) == 4
    undo(workspace)
    assert len(stored_queue(workspace, wrong.recording, [])) == 5


@pytest.mark.parametrize(
    ("people", "order", "why"),
    [
        (0, (), "no confirmed labels"),
        (2, ("rest", "walk", "run") * 3, "it has 2 annotators"),
        (4, ("rest", "rest"), "all its labels are the same"),
    ],
)
def test_with_too_little_nobody_is_flagged(workspace, people, order, why):
    for number in range(people):
        add_person(workspace, f"p{number}", None if number else SWAP, order)
    result = audited(workspace)
    assert why in " ".join(result.not_judged)
    assert not flagged(result) and "too little" in result.headline()


@pytest.mark.parametrize("method", METHODS)
def test_a_dead_sensor_flags_nobody(workspace, method):
    project = project_over(workspace)
    for name in ("p1", "p2"):
        project.import_signal(np.ones((9500, 1)), name, subject=name, rate_hz=50)
        add_labels(workspace, name, name)
    ranked = project.audit(method=method, trusted="p1")["annotators"]
    assert [each["flagged"] for each in ranked] == [False, False]


def test_someone_with_few_windows_is_not_judged(workspace):
    add_study(workspace)
    add_person(workspace, "brief", SWAP, ("walk",))
    result = audited(workspace)
    assert flagged(result) == [BAD] and result.annotators[-1].status == "not judged"
    assert "too little to judge from brief" in result.not_judged[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tier": "nope"}, "Choose from: activity"),
        ({"method": "pca"}, "learns from trusted"),
        ({"method": "nope"}, "no method"),
        ({"trusted": "nope"}, "Choose from: p1"),
    ],
)
def test_mistakes_are_explained(workspace, options, message):
    add_person(workspace, "p1")
    with Project(workspace.path) as project, pytest.raises(WorkbenchError, match=message):
        project.audit(**options)


def test_a_simulated_swap_of_sitting_and_standing_in_real_recordings(real_data, tmp_path):
    swap = {"sitting": "standing", "standing": "sitting"}
    with Project(tmp_path / "study", create=True, annotator="s02") as project:
        project.import_study(real_data / "daily-activities" / "study.csv")
        for name in (name for name in project.recordings if name.startswith("s02")):
            for label in (label for label in project.labels(name) if label.label in swap):
                project.draw(name, *label[:3], swap[label.label])
        ranked = project.audit()["annotators"]
    assert len(ranked) == 16 and [each["name"] for each in ranked if each["flagged"]] == ["s02"]
    assert {(e["label"], e["looks_like"]) for e in ranked[0]["evidence"][:2]} == set(swap.items())
