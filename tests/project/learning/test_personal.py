"""Personalising a project's model, and evaluating that day by day."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from window_signals import BOUT_S, add_people, moving
from workbench import Project
from workbench.cli import workbench
from workbench.cli.personal import personalise
from workbench.model.files import SensorFile
from workbench.plugin import Job, Model, Suggester, Suggestion, WorkbenchError, parameter
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest
from workbench.project.learning.evaluation_days import days_of
from workbench.project.learning.evaluation_personal import Plan, held_out
from workbench.project.learning.models import models_of
from workbench.project.learning.personalising import Personalising
from workbench.project.learning.plugin_setup import Setup

TIERS = ("activity",)


def labelled_s(day):
    return sum(i.end_s - i.start_s for data in day for i in data.labels["activity"])


def test_days_are_calendar_days_or_recordings_or_else_equal_stretches():
    days, kind = days_of([replace(moving(), epoch_s=86_400 - 30.0)], TIERS, 2)
    assert kind == "calendar days" and labelled_s(days[0]) == pytest.approx(30)
    assert days[0][0].signals[0].times[-1] < 30 <= days[1][0].signals[0].times[0]
    two = [moving("a"), moving("b", ("rest", "walk"))]
    assert days_of(two, TIERS, 2) == ([two[:1], two[1:]], "recordings")
    days, kind = days_of(two, TIERS, 4)
    assert kind == "equal stretches" and [len(day) for day in days] == [1, 1, 2, 1]
    assert list(map(labelled_s, days)) == pytest.approx([1.5 * BOUT_S] * 4)


@dataclass(frozen=True)
class Spy(Suggester):
    """Remembers every sample that it is trained on, and the labels that came with them."""

    title, tiers = "Spy", TIERS

    def train(self, data, previous, job):
        known = [previous.arrays["known"]] if previous else []
        known += [d.signals[0].values[:, 0] for d in data]
        for label in (label for d in data for label in d.labels["activity"]):
            assert (label.origin == "predicted") == (label.label == "guess")
        lessons = previous.info["lessons"] + 1 if previous else 0
        return Model({"known": np.concatenate(known)}, {"updatable": True, "lessons": lessons})

    def suggest(self, data, model, job):
        assert not data.labels
        assert not np.isin(data.signals[0].values[:, 0], model.arrays["known"]).any()
        name = "rest" if model.info["lessons"] == 2 else "guess"
        return [Suggestion("activity", 0, 1000, name)]


def test_no_sample_or_label_of_a_test_day_reaches_a_model_before_it_is_scored():
    study = [moving(name, ("rest",), seed=seed) for seed, name in enumerate(("ann", "bob"))]
    bob = held_out(Spy(), study, ["bob"], Plan(fewest_days=3), Job())["bob"]
    assert bob.curves == {"labels": [0, 0, 1], "predictions": [0, 0, 1]}
    assert bob.baselines == {"others": 0, "own": 0, "pooled": 0, "adapted": 0}


def test_the_command_gives_curves_baselines_and_a_chart(workspace, tmp_path):
    add_people(workspace, ("ann", "bob"))
    start = ["evaluate", str(workspace.path), "classifier", "--by", "personal", "--set"]
    chart = tmp_path / "curves.png"
    result = CliRunner().invoke(
        workbench, [*start, "method=online_bayes", "--json", "--plot", str(chart)]
    )
    figures = json.loads(result.stdout)
    assert len(figures["models"]) == 6 and figures["models"]["others"]["macro_f1"] > 0.9
    assert len(figures["curves"]["predictions"]) == 2 and chart.stat().st_size
    assert "2 equal stretches" in result.stderr and not models_of(workspace)
    fixed = CliRunner().invoke(workbench, [*start, "method=lda"]).output
    assert "only fixed baselines" in fixed and "pooled" in fixed and "adapted" not in fixed


def test_personalising_writes_no_label_and_is_used_for_that_subject_alone(workspace):
    add_people(workspace)
    signals = moving("dee", seed=5).signals
    unlabelled = SensorFile(signals, len(signals[0].times))
    import_files(workspace, [ImportRequest(Path("dee"), "dee", "dee", content=unlabelled)])

    def run(*arguments):
        return CliRunner().invoke(personalise, [str(workspace.path), "--subject", *arguments])

    with Project(workspace.path) as project:
        project.train("classifier", "ann", parameters={"method": "online_bayes"})
        assert "nobody has decided on" in str(run("bob", "--from", "predictions").exception)
        assert "no confirmed labels" in str(run("dee").exception)
        assert "predicted windows" in run("dee", "--from", "predictions").output
        assert "labelled windows" in run("bob").output
        assert "nothing new" in str(run("bob").exception)
        with pytest.warns(UserWarning, match="personal model") as notes:
            project.suggest("classifier", ["cy", "dee"])
        assert [str(note.message)[:9] for note in notes] == ["In 'dee':"]
        assert not project.labels("dee")
        assert "dee" not in run("dee", "--forget").output
        assert "There is one for bob" in str(run("dee", "--forget").exception)
    workspace.refresh()
    assert models_of(workspace)[0].recordings == ("ann", "bob")
    fewer = CliRunner().invoke(
        workbench, ["train", str(workspace.path), "classifier", "--recording", "ann"]
    )
    assert "without the personal copies for bob" in fewer.output


def test_a_second_setting_that_cannot_train_is_refused_before_the_first_is_tried(
    workspace, registry
):
    @dataclass(frozen=True)
    class Picky(Spy):
        has_extra: bool = parameter(True, "Has its extra")

        def train(self, data, previous, job):
            raise WorkbenchError("It was tried." if self.has_extra else "Get the extra.")

    registry.add("picky", Picky)
    add_people(workspace, ("ann", "bob"))
    arguments = ["evaluate", str(workspace.path), "picky", "--against", "has_extra=false"]
    assert "Get the extra." in CliRunner().invoke(workbench, arguments).output


def test_a_model_that_cannot_be_updated_is_refused(workspace):
    add_people(workspace, ("ann",))
    with pytest.raises(WorkbenchError, match="no model to personalise"):
        Personalising.of(workspace, Setup.of(workspace, "classifier", {}), "ann")
    with Project(workspace.path) as project:
        project.train("classifier", parameters={"method": "lda"})
    workspace.refresh()
    with pytest.raises(WorkbenchError, match=r"cannot be personalised.*'online'"):
        Personalising.of(workspace, Setup.of(workspace, "classifier", {}), "ann")
