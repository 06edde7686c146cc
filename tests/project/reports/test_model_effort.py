"""The spread within batches, and the models on one fixed batch."""

import pytest

from learning_study import complete, two_batches
from workbench import WorkbenchError
from workbench.project.reports.charts import drawn, effort_chart
from workbench.project.reports.effort import EffortInput, effort_report


@pytest.fixture
def project(workspace, registry):
    with two_batches(workspace, registry) as opened:
        yield opened


def efforts(rows):
    return [row["effort"] for row in rows]


def test_each_batch_shows_its_subjects(project, workspace, run):
    second = project.effort(spread=True)["by_batch"][1]
    assert run("effort", workspace.path, "--spread", "--json")["by_batch"][1] == second
    assert [(row["subject"], row["effort"]) for row in second["by_subject"]] == [
        ("sd", 0.5),
        ("se", 0.25),
    ]
    assert run("effort", workspace.path).splitlines()[-1].split() == [
        "2",
        "2",
        "25.0%",
        "37.5%",
        "50.0%",
    ]
    workspace.refresh()
    report = effort_report(EffortInput.everyones(workspace, workspace.recordings.values()))
    dots = drawn(effort_chart(report), (6, 3)).axes[0].collections[-1]
    assert dots.get_offsets()[:, 1].tolist() == [50, 25]


def test_every_model_is_tried_on_the_batch_that_none_has_seen(project, workspace, run, tmp_path):
    fixed = run("effort", workspace.path, "--models", "--json")["fixed_batch"]
    assert (fixed["batch"], fixed["recordings"]) == (2, ["d", "e"])
    assert efforts(fixed["models"]) == [0.625, 0.375]
    assert efforts(fixed["models"][0]["by_subject"]) == [0.75, 0.5]
    assert "No model was trained on these" in fixed["notes"][0]
    assert "began as suggestions of model 2" in fixed["notes"][1]
    project.report(tmp_path / "report.html", models=True)
    assert "62.5%" in (tmp_path / "report.html").read_text("utf-8")
    assert not project.suggestions("d") and len(project.effort()["by_run"]) == 4


def test_a_model_that_has_seen_the_batch_is_named(project):
    fixed = project.effort(batch=1)["fixed_batch"]
    assert [row["has_seen_batch"] for row in fixed["models"]] == [False, True]
    assert "went into model 2, whose effort is too low" in fixed["notes"][0]
    with pytest.raises(WorkbenchError, match="Choose from: 2, 1"):
        project.effort(batch=7)


def test_labels_that_were_kept_out_of_training_serve_as_the_batch(project):
    project.train("pupil")
    complete(project, "c")
    fixed = project.effort(models=True)["fixed_batch"]
    assert (fixed["batch"], fixed["recordings"]) == (None, ["c"])
    assert efforts(fixed["models"]) == [0.75, 0.5, 0]


def test_it_says_when_there_is_nothing_to_compare_on(project):
    fixed = project.effort("c", models=True)["fixed_batch"]
    assert not fixed["models"] and "no finished batch" in fixed["notes"][0]
    fixed = project.effort("a", models=True)["fixed_batch"]
    assert not fixed["models"] and "Every model was trained on" in fixed["notes"][0]
