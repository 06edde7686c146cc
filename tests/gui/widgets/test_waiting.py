import sqlite3
from contextlib import closing

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from driver import LEFT, PLAIN
from workbench.gui.widgets import waiting
from workbench.gui.widgets.controls import Dialog
from workbench.gui.widgets.layouts import vbox
from workbench.project.editing.labeler import Labeler
from workbench.store import connection


@pytest.fixture(autouse=True)
def prompt_notice(monkeypatch):
    monkeypatch.setattr(waiting, "_UNNOTICED_S", 0)
    monkeypatch.setattr(waiting, "_NOTICE_AFTER_S", 0)


@pytest.fixture
def other(workspace):
    """A second connection."""
    with closing(sqlite3.connect(workspace.path / "project.sqlite", isolation_level=None)) as sql:
        yield sql


def while_waiting(user, act, meanwhile):
    """`act` meets the lock. `meanwhile` is called under the notice, and has to end the wait."""
    wait, timer, called = user.session.waiting, QTimer(interval=1), []

    def look():
        if wait.notice:
            timer.stop()
            called.append(True)
            try:
                meanwhile()
            except BaseException:
                wait.give_up()
                raise

    timer.timeout.connect(look)
    timer.start()
    act()
    timer.stop()
    assert called
    user.wait(lambda: wait.settled or not user.window.isEnabled())


def actions(user):
    return [entry.action for entry in user.session.workspace.edits(user.session.recording.id, 9)]


def test_edits_wait_in_their_order_and_none_is_shown_before_it_is_stored(user, other):
    user.click("phase_left", 2.2)
    before, sheet = actions(user), user.session.sheet

    def meanwhile():
        user.drag("phase_left", 4.0, 3.9)
        user.press("Ctrl+Z", "Ctrl+Shift+Z")
        view = user.session.view
        user.wheel("phase_left", 5, 2)
        assert user.session.view != view
        assert user.session.sheet is sheet
        assert "stored" not in user.window.status.message.text()
        assert "not stored yet" in user.session.waiting.notice.label.text()
        other.execute("ROLLBACK")

    other.execute("BEGIN IMMEDIATE")
    while_waiting(user, lambda: user.press("Del"), meanwhile)
    assert actions(user) == [*before, "delete", "move", "undo", "redo"]
    assert user.session.sheet.shown_at("phase_left", 3.95).label == "swing"
    assert user.session.waiting.notice is None


def test_giving_up_tells_what_was_not_stored(user, other):
    user.click("phase_left", 2.2)
    before = actions(user)

    def meanwhile():
        user.press("S")
        button = user.session.waiting.notice.button
        QTest.mouseClick(user.window.windowHandle(), LEFT, PLAIN, centre(button, user.window))

    other.execute("BEGIN IMMEDIATE")
    while_waiting(user, lambda: user.press("Del"), meanwhile)
    assert user.warning.endswith("was not stored. Nor was what came after it: S")
    other.execute("ROLLBACK")
    user.press("Del")
    assert actions(user) == [*before, "delete"]


def centre(widget, window):
    return widget.mapTo(window, widget.rect().center())


def test_an_impatient_second_key_accepts_no_page_that_was_never_shown(user, other):
    user.session.set_view(1.5, 3.6)
    QApplication.processEvents()
    other.execute("BEGIN IMMEDIATE")
    while_waiting(
        user, lambda: user.press("A"), lambda: (user.press("A"), other.execute("ROLLBACK"))
    )
    assert 3 < user.labels("phase_left")[-1][1] <= 3.6
    assert user.session.view[0] > 3


def test_what_the_holder_stores_is_kept_and_not_overwritten(user, workspace, recording):
    user.click("phase_left", 2.2)
    holding = workspace.transaction()
    holding.__enter__()
    Labeler(workspace, user.session.recording.id).relabel(user.session.selected_item, "stance")
    while_waiting(user, lambda: user.press("Del"), lambda: holding.__exit__(None, None, None))
    assert "changed elsewhere" in user.warning


def test_views_and_open_labels_do_not_wait_and_closing_stores_the_label(coder, other, workspace):
    other.execute("BEGIN IMMEDIATE")
    coder.session.set_shown({"tier/event": False})
    coder.press("1")
    coder.play_to(2)
    assert "event" not in coder.session.layout.tiers
    assert coder.session.waiting.settled
    key = coder.session.recording.id
    while_waiting(coder, coder.window.close, lambda: other.execute("ROLLBACK"))
    workspace.refresh()
    assert [label[1:4] for label in workspace.sheet(key).labels["posture"]] == [(0, 2, "sit")]
    assert workspace.view_setting("shown")["tier/event"] is False


def test_a_wait_stops_playing_and_closing_comes_after_the_edits(coder, other, workspace):
    coder.press("1")
    coder.play_to(2)
    key = coder.session.recording.id

    def meanwhile():
        assert not coder.window.player.playing
        coder.press("5")
        assert not coder.window.close()
        other.execute("ROLLBACK")

    other.execute("BEGIN IMMEDIATE")
    while_waiting(coder, lambda: coder.press("1"), meanwhile)
    assert not coder.window.isVisible()
    workspace.refresh()
    assert [entry.summary for entry in workspace.edits(key, 2)] == ["Draw sit", "Draw cough"]


@pytest.mark.parametrize("lock", ["BEGIN EXCLUSIVE", "BEGIN; SELECT count(*) FROM log"])
def test_with_a_rollback_journal_a_writer_or_a_backup_is_waited_for(
    open_window, workspace, recording, monkeypatch, lock
):
    workspace.close()
    monkeypatch.setattr(connection, "is_on_network", lambda folder: True)
    user = open_window(workspace.path)
    user.session.workspace.connection.backups.wait()
    user.click("phase_left", 2.2)
    sheet = user.session.sheet
    with closing(sqlite3.connect(workspace.path / "project.sqlite", isolation_level=None)) as sql:
        sql.executescript(lock)
        user.window.upkeep.look()
        assert user.session.waiting.settled

        def meanwhile():
            assert user.session.sheet is sheet
            user.window.repaint()
            sql.execute("ROLLBACK")

        while_waiting(user, lambda: user.press("Del"), meanwhile)
    assert actions(user)[-1] == "delete"


def test_a_second_enter_does_not_outlast_the_dialog_that_waits(user, other):
    dialog, before = Dialog(user.window, "Edit", "OK"), actions(user)
    dialog.apply = lambda: user.session.labeler.draw("task", 1, 2, "walk")
    vbox(dialog.buttons, on=dialog)
    user.click("phase_left", 2.2)
    dialog.open()
    user.dialog(Dialog)

    def meanwhile():
        assert user.session.waiting.notice.window() is dialog
        user.press("Return")
        other.execute("ROLLBACK")

    other.execute("BEGIN IMMEDIATE")
    while_waiting(user, lambda: user.press("Return"), meanwhile)
    user.come_back()
    assert actions(user) == [*before, "draw"]


def test_a_key_that_was_kept_is_about_the_time_when_it_was_pressed(coder, other, monkeypatch):
    asked = []
    monkeypatch.setattr(coder.window.player, "time_of_press", lambda s: asked.append(s) or 1.0)

    def meanwhile():
        coder.press("1")
        coder.session.waiting._held[0].time -= 60
        other.execute("ROLLBACK")

    other.execute("BEGIN IMMEDIATE")
    while_waiting(coder, lambda: coder.press("5"), meanwhile)
    assert asked[0] == 0 and asked[1] >= 60
