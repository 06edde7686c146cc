"""Writing, seeing and finding comments in the window."""

from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QToolButton

from builders import PHASE, add_recording
from driver import LEFT, pixels
from workbench.api import project_over
from workbench.model.errors import WorkbenchError


def said(user):
    return [(c["text"], c["on"]) for c in project_over(user.session.workspace).comments()]


def choose(user, widget, position, text):
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, position, QPoint(300, 300))
    QApplication.sendEvent(widget, event)
    menu = QApplication.activePopupWidget()
    action = next(action for action in menu.actions() if action.text() == text)
    user.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())


def test_typing_one_changes_no_label_and_marks_it(user):
    window = user.window
    user.click(PHASE, 2.2)
    lane = window.timeline.lane(PHASE)
    before = pixels(user.viewport.grab(lane).toImage())
    user.press("F6")
    user.type("a <b>1 x")
    user.press("Shift+Return")
    user.type("sm")
    assert QApplication.activeModalWidget() is None
    user.press("Return")
    assert said(user) == [("a <b>1 x\nsm", "suggestion")] and user.labels(PHASE) == []
    assert window.timeline.hasFocus()
    assert (pixels(user.viewport.grab(lane).toImage()) != before).any()
    assert "tester: a &lt;b&gt;1 x<br>sm" in window.comment_marks.tip_at(user.point(PHASE, 2.2))
    assert window.comment_marks.tip_at(user.point(PHASE, 3.2)) == ""

    user.press("Ctrl+/")
    user.type("dropped")
    user.press("Esc")
    assert said(user) == [("a <b>1 x\nsm", "suggestion")] and user.session.selection
    choose(user, user.viewport, user.point(PHASE, 2.2), "Comment")
    user.press("Ctrl+A", "Del", "Return")
    assert said(user) == []
    user.press("Ctrl+Z")
    assert len(said(user)) == 1


def test_on_the_recording_beside_a_colleagues(user, workspace, recording):
    project_over(workspace).comment("walk", "strap loose")
    user.session.workspace.refresh()
    panel = user.window.recordings
    item = panel.items[recording.id]
    user.wait(lambda: "first: strap loose" in item.toolTip(0))
    assert not item.icon(0).isNull()
    place = panel.tree.visualItemRect(item).center()
    choose(user, panel.tree.viewport(), place, "Comment on the recording")
    user.type("fixed")
    user.push(user.window.comment_box.findChild(QToolButton))
    user.wait(lambda: said(user) == [])
    user.click(PHASE, 8)  # going elsewhere keeps the text
    assert said(user) == [("fixed", "recording")]


def test_what_cannot_be_stored_stays_in_the_box(user, monkeypatch):
    def refuse(*_):
        raise WorkbenchError("The disk is full.")

    user.press("F6")
    user.type("precious")
    with monkeypatch.context() as patch:
        patch.setattr(user.session.workspace, "commit", refuse)
        user.press("Return")
    assert "disk is full" in user.warning and user.window.comment_box.isVisible()
    user.press("Return")
    assert said(user) == [("precious", "recording")]


def test_finding_them_here_and_in_the_study(open_window, workspace, recording):
    project = project_over(workspace)
    add_recording(workspace, "other")
    project.draw("other", "posture", 6, 7, "sit")
    project.comment("walk", "Stumbles", tier=PHASE, at_s=4.2)
    project.comment("other", "stumbled before", tier="posture", at_s=6.5)
    project.delete("other", "posture", 6.5)
    user = open_window(workspace.path, recording.id)
    panel = user.window.labels
    user.press("Ctrl+F")
    user.type("stumb")
    assert [item[:3] for item in map(panel.matches.__getitem__, range(len(panel.matches)))] == [
        (PHASE, 4, 4.4)
    ]
    assert "2 matching comments" in panel.to_comments.text()
    user.push(panel.to_comments)
    user.press("Return")
    assert user.session.selected_item[:3] == (PHASE, 4, 4.4)
    user.press("F3")
    assert (user.session.recording.name, user.session.playhead_s) == ("other", 6)
    assert "the label is gone" in user.window.comment_marks.tip_at(
        user.point("posture", 7) - QPoint(8, 0)
    )
    place = panel.comments.visualRect(panel.comments.currentIndex()).center()
    choose(user, panel.comments.viewport(), place, "Remove the comment")
    user.wait(lambda: len(panel.comments.found) == 1)
    user.come_back()
    user.press("Shift+F3")
    assert user.session.recording.name == "walk"
