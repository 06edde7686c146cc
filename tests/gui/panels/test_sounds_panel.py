"""The Sounds panel, worked with the mouse and the keyboard."""

import pytest

from builders import add_recording
from workbench.demo.recordings import TRUTH
from workbench.demo.sounds import add_sounds, simulate_sounds
from workbench_plugins.sounds.conditions import MUFFLED
from workbench_plugins.sounds.questions import was_that

WHAT = "What was that?"


def open_panel(user):
    user.press("Ctrl+Shift+J")
    holder = user.window.docks["Sounds"].widget()
    user.wait(lambda: holder.panel and holder.panel.isVisible() and holder.panel.status.text())
    return holder.panel


def settle(user, panel):
    user.wait(lambda: panel.settled and user.window.settled)
    user.wait(lambda: panel.settled)


@pytest.fixture
def asked(open_window, workspace):
    """No labels and no model, and a question about each of five sounds."""
    (workspace.path / TRUTH).mkdir()
    kinds = ("telephone", "telephone", "door", "telephone", "telephone")
    add_sounds(workspace, simulate_sounds((), kinds))
    user = open_window(workspace.path)
    panel = open_panel(user)
    user.push(panel.listen)
    settle(user, panel)
    assert (panel.list.count(), panel.question.text()) == (5, WHAT)
    return user, panel


def names(user, tier):
    return [label for *_, label in user.labels(tier)]


def test_answers_start_a_class_that_is_then_suggested(asked):
    user, panel = asked
    user.type("<b>phone")
    user.press("Tab")
    user.type("front hall")
    user.press("Return")
    settle(user, panel)
    assert names(user, "sound") == ["<b>phone"]
    assert user.labels("place") == [(*user.labels("sound")[0][:2], "front hall")]
    waiting = [s.label for s in user.session.sheet.pending["sound"]]
    assert waiting == ["<b>phone", "unknown", "<b>phone", "<b>phone"]

    assert panel.question.text() == "Was that <b>phone?"
    user.push(panel.yes)
    assert panel.question.text() == WHAT
    user.press("Return")  # names nothing
    user.press("Down", "Return")
    settle(user, panel)
    assert names(user, "sound") == ["<b>phone"] * 3
    assert [(s.label, s.reason) for s in user.session.sheet.pending["sound"]] == [
        ("unknown", WHAT),
        ("<b>phone", ""),
    ]


def test_no_asks_what_it_was_and_undo_brings_the_question_back(asked):
    user, panel = asked
    user.push(panel.noise)
    settle(user, panel)
    assert panel.question.text() == "Was that noise?"
    user.push(panel.no)
    assert panel.question.text() == WHAT
    user.type("bell")
    user.push(panel.save)
    assert names(user, "sound") == ["noise", "bell"] and panel.list.count() == 3
    user.press("Esc", "Ctrl+Z")
    settle(user, panel)
    assert names(user, "sound") == ["noise"] and panel.list.count() == 4


def test_space_replays_and_silent_mode_asks_nothing(asked):
    user, panel = asked
    user.press("Down")
    user.window.player.pause()
    user.session.seek(0)
    user.press("Space")
    question = panel.interview.current
    assert user.window.player.playing and panel.name.text() == ""
    assert question.start_s <= user.session.playhead_s < question.end_s
    user.push(panel.silent)
    assert (panel.list.count(), panel.name.isVisible()) == (0, False)


def test_a_recording_without_sound_says_so(open_window, workspace):
    add_recording(workspace)
    user = open_window(workspace.path)
    user.press("Ctrl+Shift+J")
    panel = user.window.docks["Sounds"].widget().panel
    user.wait(lambda: panel.question.text() == "No sound here")
    assert not panel.listen.isEnabled()


def test_a_question_shows_why_it_is_asked(asked):
    user, panel = asked
    second = panel.interview.questions[1]
    panel.interview.questions[1] = second._replace(label="tap", reason=was_that("tap", MUFFLED))
    user.press("Down")
    assert (panel.question.text(), panel.hint.text()) == ("Was that tap?", MUFFLED)
