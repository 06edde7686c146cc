"""What a newcomer meets: empty windows, panels behind tabs, and the keyboard's way around."""

from PySide6.QtWidgets import QFileDialog, QLabel, QTabBar

from builders import PHASE, add_recording
from workbench.gui.app.start_page import StartPage
from workbench.gui.dialogs.effort import EffortDialog
from workbench.gui.dialogs.import_files import ImportDialog
from workbench.gui.dialogs.import_folder import FolderDialog
from workbench.gui.dialogs.notes import NotesDialog
from workbench.gui.dialogs.properties import TextDialog
from workbench.gui.dialogs.shortcuts import ShortcutsDialog
from workbench.gui.widgets.preferences import preference, remember_project, set_preference


def in_sight(widget):
    window = widget.window()
    return widget.isVisible() and window.rect().contains(
        widget.mapTo(window, widget.rect().center())
    )


def test_an_empty_project_offers_to_import(open_window, tmp_path):
    user = open_window(tmp_path / "empty")
    assert not user.window.effort.detail.text()
    user.push(user.window.invitation.folder_button)
    user.dialog(QFileDialog).reject()
    add_recording(user.session.workspace)
    assert not user.window.invitation.isVisible()


def test_the_view_menu_raises_a_covered_panel_and_closes_one_in_sight(user):
    switch = user.window.docks["Streams"].toggleViewAction()
    assert in_sight(user.window.recordings) and not in_sight(user.window.streams)
    switch.trigger()
    user.wait(lambda: in_sight(user.window.streams))
    switch.trigger()
    assert not user.window.streams.isVisible()


def test_an_arrangement_from_another_version_gives_the_standard_one(user, open_window):
    outdated = bytes(user.window.saveState(0).toBase64().data()).decode()
    path = user.session.workspace.path
    user.window.close()
    set_preference("window", [preference("window")[0], outdated])
    window = open_window(path).window
    tabs = [bar.tabText(0) for bar in window.findChildren(QTabBar) if in_sight(bar)]
    assert sorted(tabs) == ["Recordings", "Review"]


def test_enter_on_cancel_cancels(user):
    user.window.commands["describe"].trigger()
    user.dialog(TextDialog)
    user.type("renamed")
    user.press("Tab", "Tab", "Tab", "Return")
    user.come_back()
    assert user.session.recording.name == "walk"


def test_the_import_says_which_file_holds_it_up(user, tmp_path):
    (tmp_path / "good.csv").write_text("time,x\n0,1\n0.01,2\n0.02,3\n")
    (tmp_path / "bad.csv").write_bytes(bytes(range(256)))
    user.drop(tmp_path / "good.csv", tmp_path / "bad.csv")
    dialog = user.dialog(ImportDialog)
    user.wait(lambda: "leave out bad.csv" in dialog.obstacle.text())
    names = [dialog.files.item(row).text() for row in range(2)]
    user.pick(
        dialog.files, dialog.files.visualItemRect(dialog.files.item(names.index("⚠ bad.csv")))
    )
    user.push(dialog.leave_out)
    user.wait(dialog.confirm.isEnabled)
    assert dialog.obstacle.text() == ""


def test_all_notes_of_an_import_can_be_read(user, tmp_path):
    (folder := tmp_path / "data").mkdir()
    for name in "abc":
        (folder / f"{name}.csv").write_text("time,x,y\n0,1,1\n0.01,,2\n0.02,3,3\n")
    user.drop(folder)
    user.confirm(user.dialog(FolderDialog))
    assert "c.csv" not in user.warning
    user.push(user.window.hints.notes_button)
    assert "c.csv" in user.dialog(NotesDialog).text.toPlainText()


def test_a_run_hands_the_keys_back_and_says_when_all_is_labelled(user):
    user.press("Ctrl+P", "Ctrl+R")
    assert user.window.timeline.hasFocus()
    user.settle()
    user.press("F", "A", "A")
    labels = user.labels(PHASE)
    user.press("Ctrl+R")
    user.settle()
    assert "labelled already" in user.warning and user.labels(PHASE) == labels


def test_the_sheet_of_keys_lists_the_plugins_panels(user):
    user.press("F1")
    texts = [label.text() for label in user.dialog(ShortcutsDialog).findChildren(QLabel)]
    assert texts[texts.index("Map panel") + 1] == user.window.docks.keys["Map"]


def test_enter_on_the_start_page_opens_the_last_project(user, qtbot):
    remember_project(user.session.workspace.path)
    qtbot.addWidget(page := StartPage())
    with qtbot.waitActive(page):
        page.show()
    with qtbot.waitSignal(page.chosen) as chosen:
        user.press("Return")
    assert chosen.args[0] == user.session.workspace.path


def test_tab_leads_out_of_a_table(user):
    user.press("Ctrl+B")
    dialog = user.dialog(EffortDialog)
    user.wait(dialog.table.rowCount)
    user.pick(dialog.table, dialog.table.visualItemRect(dialog.table.item(0, 0)))
    user.press("Tab")
    assert dialog.focusWidget().text() == "Compare the models"
