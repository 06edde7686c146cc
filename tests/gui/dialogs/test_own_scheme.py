"""A scheme of one's own: from the start page, in the dialog, and from a tier's name."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from builders import ACTIVITY, add_recording
from driver import LEFT, Driver
from workbench.gui.app.application import OpenWindows, application
from workbench.gui.dialogs.new_project import NewProjectDialog
from workbench.gui.dialogs.properties import TextDialog
from workbench.gui.dialogs.scheme import NAME, SchemeDialog
from workbench.gui.dialogs.scheme_source import AddLabelsDialog


@pytest.fixture
def start(qtbot, tmp_path):
    application()
    windows = OpenWindows()
    QTest.mouseClick(windows.show_start_page().new_button, LEFT)
    qtbot.waitUntil(lambda: isinstance(QApplication.activeWindow(), NewProjectDialog))
    dialog = QApplication.activeWindow()
    dialog.folder.setText(str(tmp_path))
    yield windows, dialog
    for window in [*windows.open.values(), windows.start_page]:
        window.close()


def labels_of(user, tier):
    return [label.name for label in user.session.workspace.scheme.find(tier).classes]


def choose(user, tier, entry):
    at = QPoint(20, user.point(tier, 0).y())
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, user.viewport.mapToGlobal(at))
    QApplication.sendEvent(user.viewport, event)
    menu = QApplication.activePopupWidget()
    action = next(action for action in menu.actions() if action.text() == entry)
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())


def test_a_new_project_has_the_typed_labels_and_no_foot(start, qtbot, tmp_path):
    windows, dialog = start
    dialog.annotator.selectAll()
    QTest.keyClicks(dialog.annotator, "second")
    QTest.keyClicks(dialog.source.labels, "sit, <b>lie")
    assert "2\xa0<b>lie" in dialog.source.preview.document().toRawText()
    QTest.mouseClick(dialog.confirm, LEFT)
    user = Driver(qtbot, windows.open[tmp_path / "My study"])
    user.come_back()
    user.press("Ctrl+Z")
    add_recording(user.session.workspace)
    assert user.session.layout.tiers == ["activity"] and user.session.tier == "activity"
    assert labels_of(user, "activity") == ["sit", "<b>lie"]
    assert user.session.workspace.annotator == "second"
    assert not user.window.commands["gait"].isVisible()


def test_a_new_project_takes_anothers_scheme_but_not_its_place(start, workspace, tmp_path):
    windows, dialog = start
    for folder, found in ((tmp_path, False), (workspace.path, True)):
        QTest.mouseClick(dialog.source.templates["project"], LEFT, pos=QPoint(8, 8))
        chooser = QApplication.activeModalWidget()
        assert isinstance(chooser, QFileDialog)
        chooser.setDirectory(str(folder))
        chooser.accept()
        assert dialog.source.templates["project"].isChecked() == found
        assert dialog.problem.isVisible() != found
    assert dialog.source.scheme()[0] == workspace.scheme
    dialog.name.selectAll()
    QTest.keyClicks(dialog.name, workspace.path.name)
    QTest.mouseClick(dialog.confirm, LEFT)
    assert "is a project already" in dialog.problem.text() and not windows.open
    dialog.reject()


def test_escape_asks_before_it_throws_edits_away(user):
    before = user.session.workspace.scheme
    user.press("Ctrl+L")
    dialog = user.dialog(SchemeDialog)
    for row in range(dialog.tiers.count()):
        user.pick(dialog.tiers, dialog.tiers.visualItemRect(dialog.tiers.item(row)))
    user.press("Esc")
    user.come_back()
    user.press("Ctrl+L")
    dialog = user.dialog(SchemeDialog)
    user.push(dialog.remove_label_button)
    user.press("Esc", "Esc")
    assert not dialog.close() and "would be lost" in dialog.problem.text()
    user.push(dialog.discard_button)
    user.come_back()
    assert user.session.workspace.scheme == before


def test_pasting_and_renaming_while_suggestions_wait(user):
    user.click(ACTIVITY, 3.0)
    user.press("Ctrl+L")
    dialog = user.dialog(SchemeDialog)
    user.pick(dialog.labels, dialog.labels.visualItemRect(dialog.labels.item(1, NAME)))
    user.type("s")
    user.type("troll\t")
    QApplication.clipboard().setText("body\tsit\tq\nbody\tlie\tw\n")
    user.press("Ctrl+V")
    user.push(user.dialog(AddLabelsDialog).confirm)
    user.confirm(dialog)
    assert labels_of(user, "body") == ["sit", "lie"] and "body" in user.session.layout.tiers
    assert user.session.sheet.shown_at(ACTIVITY, 3.0).label == "stroll"


def test_the_menu_of_a_tiers_name(user):
    choose(user, "task", "Add a tier…")
    dialog = user.dialog(AddLabelsDialog)
    user.type("body")
    user.confirm(dialog)
    choose(user, "body", "Add labels…")
    dialog = user.dialog(AddLabelsDialog)
    user.type("sit, lie")
    user.confirm(dialog)
    choose(user, "body", "Rename…")
    dialog = user.dialog(TextDialog)
    user.type("posture")
    user.confirm(dialog)
    assert labels_of(user, "posture") == ["sit", "lie"]
    choose(user, "task", "Hide")
    choose(user, "phase_right", "Remove")
    choose(user, ACTIVITY, "Remove")
    assert "still wait" in user.warning
    assert user.session.layout.tiers == ["posture", ACTIVITY, "phase_left"]
