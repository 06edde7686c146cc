"""The Questions panel, its options and the console, on prompts that are answered by hand."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut

from live_clock import Scripted, SteppedRecorder
from workbench.cli.asking import ConsoleAsking
from workbench.gui.dialogs.ask_options import AskOptions
from workbench.gui.panels.asking import AskPanel
from workbench.gui.session import Session


@pytest.fixture
def recorder(workspace):
    recorder = SteppedRecorder(workspace, Scripted())
    yield recorder
    recorder.abandon()


def answers(workspace, recorder):
    return [label[1:4] for label in workspace.sheet(recorder.recording.id).labels["answer"]]


def test_prompts_are_answered_by_click_key_and_name_or_skipped(qtbot, workspace, recorder):
    session = Session(workspace)
    session.open_recording(recorder.recording.id)
    options, panel = AskOptions(session), AskPanel(session)
    for widget in (options, panel):
        qtbot.addWidget(widget)
    options.timer.setChecked(True)
    options.every.setValue(10)
    options.answers.setText("flick=tea & cake, twist=resting")
    options.remember()
    with qtbot.waitActive(panel):
        panel.show()
    panel.begin(recorder)

    def prompt_at(time_s):
        recorder.run_to(time_s, 10)
        panel.tick()

    with qtbot.waitSignal(panel.wants_attention):
        prompt_at(10)
    assert "no gesture model" in panel.notice.text()
    qtbot.mouseClick(panel.choices[0], Qt.MouseButton.LeftButton)
    prompt_at(20)
    qtbot.keyClick(panel, Qt.Key.Key_2, Qt.KeyboardModifier.AltModifier)
    assert all(key.isEnabled() for key in panel.findChildren(QShortcut))  # so no label starts
    prompt_at(30)
    qtbot.keyClicks(panel.name, "reading")
    qtbot.keyClick(panel.name, Qt.Key.Key_Return)
    prompt_at(40)
    qtbot.mouseClick(panel.skip, Qt.MouseButton.LeftButton)
    panel.silent.setChecked(True)
    prompt_at(50)
    assert panel.question.text() == "Silent mode"
    assert answers(workspace, recorder) == [
        (5, 15, "tea & cake"),
        (15, 25, "resting"),
        (25, 35, "reading"),
    ]
    panel.end()
    qtbot.waitUntil(lambda: panel.asker is None)


def test_the_console_takes_a_number_only_while_it_asks(workspace, recorder, capsys):
    assert ConsoleAsking.of(workspace, recorder) is None
    console = ConsoleAsking.of(workspace, recorder, every_s=10, answers="flick=working")
    assert not console.typed("1")
    recorder.run_to(10, 10)
    console.tick()
    assert "1 working" in capsys.readouterr().out
    assert console.typed("7") and not answers(workspace, recorder)
    assert console.typed("1")
    console.close()
    assert answers(workspace, recorder) == [(5, 15, "working")]
