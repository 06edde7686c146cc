"""Suggest and Retrain on whichever tier is being labelled."""

import pytest

from builders import add_recording
from tier_learners import Endless, FirstName, stand_ins
from workbench import Project


def label(workspace, tier):
    with Project(workspace.path) as project:
        for start_s in (0, 2, 4):
            project.draw("a", tier, start_s, start_s + 1, f"some {tier}")


@pytest.fixture
def study(registry, workspace):
    stand_ins(registry)
    add_recording(workspace, "a")
    for tier in ("room", "posture"):
        label(workspace, tier)
    workspace.refresh()
    return workspace


def waiting(user):
    return {(tier, s.label) for tier, track in user.session.sheet.pending.items() for s in track}


def test_two_tiers_in_turn_and_then_the_next_recording(study, open_window):
    add_recording(study, "b")
    user = open_window(study.path)
    message = user.window.status.message
    for number, tier in enumerate(("room", "posture"), 1):
        user.click(tier, 0.5)
        user.press("Ctrl+R")
        user.wait(lambda t=tier, n=number: f"model {n} for '{t}' wait in a" in message.text())
    assert waiting(user) == {("room", "some room"), ("posture", "some posture")}
    user.click("room", 0.5)
    user.press("Ctrl+T")
    user.wait(lambda: "model 3 for 'room' wait in b" in message.text())
    assert (user.session.recording.name, user.session.tier) == ("b", "room")
    assert waiting(user) == {("room", "some room")}


def test_a_lone_recording_gets_its_rest_and_a_cancel_leaves_no_message(
    study, open_window, registry
):
    registry.suggesters["classifier"] = Endless
    user = open_window(study.path)
    status = user.window.status
    user.click("posture", 0.5)
    user.press("Ctrl+T")
    user.wait(lambda: status.message.text().startswith("Training"))
    user.push(status.cancel)
    assert status.message.text() == ""
    registry.suggesters["classifier"] = FirstName
    user.press("Ctrl+T")
    user.wait(lambda: waiting(user) == {("posture", "some posture")})


def test_a_plugin_that_was_picked_stays_and_still_follows_the_tier(study, open_window, registry):
    registry.add("mine", FirstName)
    add_recording(study, "b")
    user = open_window(study.path)
    user.press("Ctrl+P", "End")
    assert user.window.suggest.plugin.currentData() == "mine"
    user.window.close()
    user = open_window(study.path)
    panel = user.window.suggest
    for tier in ("room", "posture"):
        user.click(tier, 0.5)
        assert (panel.setup().name, panel.setup().tier) == ("mine", tier)
    user.press("Ctrl+P")
    user.push(panel.automatic)
    assert panel.plugin.currentData() == "classifier"
