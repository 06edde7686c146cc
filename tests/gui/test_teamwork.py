from PySide6.QtWidgets import QFileDialog

from builders import PHASE
from workbench.gui.dialogs.teamwork import AnnotatorDialog, HandoutDialog, MergeDialog


def test_hand_out_label_there_merge_and_look_at_it(user, open_window, workspace):
    user.window.commands["handout"].trigger()
    dialog = user.dialog(HandoutDialog)
    user.type("second")
    user.confirm(dialog)
    out = workspace.path.with_name("project for second")

    other = open_window(out)
    assert "own labels of second" in other.window.windowTitle()
    other.press("A")
    other.window.close()

    user.come_back()
    user.window.commands["merge_copies"].trigger()
    dialog = user.dialog(MergeDialog)
    user.push(dialog.choose_button)
    user.dialog(QFileDialog)
    user.type(str(out / "project.sqlite"))
    user.press("Return")
    assert "Merged 1 edit by second." in dialog.outcome.toPlainText()
    dialog.reject()
    user.come_back()
    assert user.labels(PHASE) == []

    user.window.commands["annotator"].trigger()
    dialog = user.dialog(AnnotatorDialog)
    user.press("Ctrl+A")
    user.type("second")
    user.push(dialog.independent)
    user.confirm(dialog)
    assert len(user.labels(PHASE)) == 7
