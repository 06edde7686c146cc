"""Training and suggesting with nothing set up."""

import warnings
from dataclasses import dataclass

import pytest

from builders import PHASE, add_recording
from tier_learners import FirstName, stand_ins
from workbench import Project, WorkbenchError
from workbench.plugin import Suggester, Suggestion, parameter
from workbench.project.learning.going_on import next_recordings
from workbench.project.learning.plugin_choice import choice_for
from workbench.project.learning.plugin_setup import Setup
from workbench.project.learning.tier_in_use import tier_in_use

pytestmark = pytest.mark.filterwarnings("ignore:Chose")


@pytest.fixture
def project(workspace, registry):
    stand_ins(registry)
    for name in "ab":
        add_recording(workspace, name)
    with Project(workspace.path) as opened:
        yield opened


def label(project, tier, names="xyz", recording="a"):
    for index, name in enumerate(names):
        project.draw(recording, tier, 2 * index, 2 * index + 1, f"{tier} {name}")


def chosen(workspace, name=None, learning=False, **settings):
    workspace.refresh()
    recordings = list(workspace.recordings.values())
    return choice_for(workspace, name, settings, recordings, learning=learning)


def waiting(project, recording="b"):
    return {(s.tier, s.label) for s in project.suggestions(recording)}


def test_the_tier_in_use_is_the_active_one_with_labels_or_else_the_last(project, workspace):
    assert project.tier_in_use() is None
    for tier in ("room", "posture", "diary"):
        label(project, tier)
    assert project.tier_in_use() == tier_in_use(workspace, active=PHASE) == "posture"
    assert tier_in_use(workspace, active="room") == "room"
    project.import_signal([[0.0], [1.0]], "other", rate_hz=1)
    assert project.tier_in_use("other") is None
    label(project, "room", "w", "b")
    assert project.tier_in_use() == "room"


def test_neither_prompts_nor_another_sensor_s_labels_take_the_place_of_gait(project, workspace):
    for recording in ("a", "wrist"):
        project.import_signal([[0.0], [1.0]], recording, rate_hz=0.1, stream="watch")
    label(project, "prompt", recording="wrist")
    assert project.tier_in_use() is None
    label(project, "gesture", recording="wrist")
    workspace.refresh()
    streams = workspace.streams(next(iter(workspace.recordings)))
    assert tier_in_use(workspace, streams) == "gesture"
    assert tier_in_use(workspace, streams, active=PHASE) is None


def test_the_plugin_follows_the_tier_and_the_number_of_examples(project, workspace):
    assert chosen(workspace).setup.name == "hhmm"
    with pytest.raises(WorkbenchError, match="Nothing is labelled"):
        project.train()
    label(project, "reps", "xx")
    assert chosen(workspace).remark == "Chose 'similar' for the tier 'reps'."
    project.train()
    label(project, "reps", "xxx")
    assert chosen(workspace).remark == "Chose 'classifier' for the tier 'reps'."
    project.draw("a", "posture", 0, 3, "sit")
    project.draw("a", "posture", 3, 6, "stand")
    assert chosen(workspace).setup.name == "classifier"
    label(project, "gesture", "x")
    assert chosen(workspace).setup.name == "gestures"
    project.draw("a", PHASE, 1, 1.4, "swing")
    setup, _, trains_first = chosen(workspace)
    assert (setup.name, trains_first) == ("hhmm", False)
    assert chosen(workspace, learning=True, tier="reps").setup.tiers == ("reps",)


def test_each_tier_gets_its_own_newest_model(project, workspace):
    label(project, "posture")
    with pytest.warns(UserWarning, match="Chose 'classifier' for the tier 'posture'"):
        assert project.suggest() == ["b"]
    label(project, "room")
    project.suggest()
    assert waiting(project) == {("posture", "posture x"), ("room", "room x")}
    label(project, "posture", "w")
    setup, _, trains_first = chosen(workspace)
    assert (setup.tier, setup.model.number, trains_first) == ("posture", 1, False)
    label(project, "mood")
    assert Setup.of(workspace, "classifier", {"tier": "mood"}).model is None


def test_a_script_that_names_its_plugin_keeps_its_tier(project, workspace, registry):
    @dataclass(frozen=True)
    class Writer(Suggester):
        title = "Writes where it is told"
        tier: str = parameter("events", "Tier")
        tiers = property(lambda self: (self.tier,))

        def suggest(self, data, model, job):
            return [Suggestion(self.tier, 0, 1, "event")]

    registry.add("writer", Writer)
    label(project, "posture")
    names = "classifier", "sounds", "writer"
    tiers = [chosen(workspace, name).setup.tiers for name in names]
    assert tiers == [("posture",), ("sound",), ("events",)]
    label(project, "activity")
    label(project, "room")
    assert chosen(workspace, "classifier").setup.tier == "activity"
    project.train("classifier", parameters={"tier": "posture"})
    assert chosen(workspace, "classifier").remark.endswith("For 'room', set tier=room.")
    with warnings.catch_warnings(action="error", category=UserWarning):
        project.suggest("classifier")
        project.suggest("classifier", "b", parameters={"tier": "copy"})
    assert waiting(project) == {("posture", "posture x"), ("copy", "posture x")}


def test_the_commands_say_what_they_chose(project, workspace, run):
    label(project, "posture")
    said = run("suggest", workspace.path)
    assert "Chose 'classifier' for the tier 'posture'.\nTrained classifier model 1 first" in said
    assert "for the tier 'posture'.\nTrained classifier model 2" in run("train", workspace.path)


def test_an_example_is_looked_for_in_its_own_recording_too(project, workspace, monkeypatch):
    monkeypatch.setattr(FirstName, "from_examples", True)
    label(project, "reps", "x")
    assert [r.name for r in next_recordings(workspace, chosen(workspace).setup)] == ["a", "b"]


def test_with_no_bare_recording_left_it_goes_on_with_the_unfinished(project, workspace):
    label(project, "posture")
    project.draw("b", "posture", 0, 10, "sit")
    assert project.suggest() == ["a"]
    project.accept("a")
    assert next_recordings(workspace, chosen(workspace).setup) == []
    label(project, "room")
    project.draw("b", "room", 0, 10, "hall")
    assert project.suggest() == ["a"]
