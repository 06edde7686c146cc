"""Labelling while it plays."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QApplication

from builders import ACTIVITY, add_recording, add_run
from driver import PLAIN
from workbench.gui.app.actions import RESERVED_KEYS
from workbench.gui.dialogs.export import ExportDialog
from workbench.model.labels import Suggestion
from workbench.model.scheme import LABEL_KEYS, Scheme
from workbench.project.editing.scheme import change_scheme


def play(user, *presses):
    for time_s, key in presses:
        user.play_to(time_s)
        user.press(key)


def test_no_command_has_a_key_that_labels_are_given():
    assert not set(LABEL_KEYS) & set(RESERVED_KEYS)


def test_one_key_a_label_on_every_tier_until_the_recording_ends(coder):
    coder.press("1")
    play(coder, (1, "4"), (2, "2"), (3, "5"), (4, "4"), (5, "3"))
    held = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_3, PLAIN, "3", autorep=True)
    QApplication.sendEvent(coder.window.timeline, held)
    coder.play_to(8)
    picture, lie = coder.viewport.grab().toImage(), coder.session.active_tier.find("lie")
    assert picture.pixelColor(coder.point("posture", 7.5)) == QColor(lie.colour)
    assert picture.pixelColor(coder.point("posture", 8.5)) != QColor(lie.colour)
    coder.play_to(11)
    end_s = coder.session.extent[1]
    assert coder.labels("posture") == [(0, 2, "sit"), (2, 5, "stand"), (5, end_s, "lie")]
    assert (coder.labels("speech"), coder.labels("event")) == ([(1, 4, "talk")], [(3, 3, "cough")])
    assert not coder.window.keying.open and not coder.warning


def test_a_key_renames_the_selection_only_while_paused(coder):
    coder.session.labeler.draw("posture", 1, 2, "sit")
    coder.click("posture", 1.5)
    coder.press("4")
    assert "press Esc first" in coder.warning
    coder.press("2")
    play(coder, (3, "3"), (4, "Space"))
    coder.press("Right", "1", "Right", "Right", "Esc")
    assert coder.labels("posture") == [(1, 2, "stand"), (3, 4.01, "lie"), (4.01, 4.03, "sit")]


def test_i_and_a_key_start_a_label_and_with_o_they_make_one(coder):
    coder.press("Shift+Right", "I", "Shift+Right", "1", "Shift+Right", "1")
    play(coder, (4, "I"), (5, "O"), (6, "2"), (7, "I"), (8, "3"), (9, "3"))
    assert coder.labels("posture") == [(1, 3, "sit"), (4, 5, "stand"), (7, 9, "lie")]
    coder.press("Space", "I", "F2")
    coder.type("sit")
    coder.press("Return")
    assert "holds intervals" in coder.warning and len(coder.labels("posture")) == 3


def test_reaction_time_goes_with_the_speed_and_not_with_a_pause(coder):
    coder.push(coder.window.label_palette.reaction)
    coder.type("250")
    coder.press("Return")
    coder.come_back()
    coder.press("Shift+Right", "Shift+Up", "Shift+Up")
    play(coder, (1.25, "1"), (4, "2"), (5, "5"), (6, "Space"))
    coder.press("2")
    assert coder.labels("posture") == [(1, 3.5, "sit"), (3.5, 6, "stand")]
    assert coder.labels("event") == [(4.5, 4.5, "cough")]


def test_undo_takes_back_a_wrong_key_and_the_label_before_goes_on(coder):
    play(coder, (1, "1"), (2, "3"), (3, "Ctrl+Z"), (4, "2"), (5, "Ctrl+Z"), (6, "Ctrl+Y"), (7, "2"))
    assert coder.labels("posture") == [(1, 4, "sit"), (4, 7, "stand")]
    coder.press("Ctrl+Z")
    assert coder.labels("posture") == [(1, 4, "sit")]


def test_a_lap_of_the_loop_ends_the_label(coder):
    coder.press("Shift+Right", "I", "Shift+Right", "Shift+Right", "O")
    coder.window.player.clock = lambda: 0.0
    coder.press("L")
    play(coder, (2, "1"))
    coder.play_to(3.5)
    assert coder.labels("posture") == [(2, 3, "sit")] and coder.session.playhead_s == 1


def test_leaving_in_any_way_stores_the_open_label(coder, open_window):
    workspace = coder.session.workspace
    add_recording(workspace, "zzz")
    play(coder, (1, "1"), (2, "Home"), (3, "2"), (4, "Ctrl+E"))
    coder.dialog(ExportDialog).reject()
    coder.come_back()
    play(coder, (5, "3"), (6, "Ctrl+Down"))
    assert coder.labels("posture") == []
    coder.press("Ctrl+Up")
    play(coder, (7, "1"), (8, "Ctrl+W"))
    again = open_window(workspace.path)
    assert again.labels("posture") == [(1, 2, "sit"), (3, 4, "stand"), (5, 6, "lie"), (7, 8, "sit")]
    assert not again.warning


def test_the_next_start_stores_what_a_crash_left_open(coder, open_window):
    coder.window.keying._noting.setInterval(0)
    play(coder, (1, "1"), (4, "Space"))
    coder.wait(lambda: not coder.window.keying._noting.isActive())
    again = open_window(coder.session.workspace.path)  # the first window has had no say
    assert again.labels("posture") == [(1, 4, "sit")] and "'sit'" in again.warning


def test_keys_work_from_any_panel_but_not_from_a_text_field(coder):
    window = coder.window
    coder.press("Ctrl+F", "1")
    assert window.labels.search.text() == "1" and not window.keying.open
    coder.press("Ctrl+P", "1")
    assert window.suggest.plugin.hasFocus() and list(window.keying.open) == ["posture"]
    window.docks["Suggest"].setFloating(True)
    window.docks["Suggest"].activateWindow()
    window.suggest.setFocus()
    coder.wait(window.suggest.hasFocus)
    coder.press("4")
    assert list(window.keying.open) == ["posture", "speech"]


def test_a_key_of_both_feet_needs_one_of_them_active(open_window, workspace, recording):
    user = open_window(workspace.path)
    user.session.set_shown({"tier/activity_right": True})
    user.press("7")
    assert list(user.window.keying.open) == [ACTIVITY]
    user.press("7", "Up", "Up", "7")
    assert "Up or Down" in user.warning and not user.window.keying.open


def test_a_key_fills_the_place_where_a_label_may_be_missing(open_window, workspace):
    change_scheme(workspace, Scheme().including(("notes", n, False) for n in ("sit", "walk")))
    found = [Suggestion("notes", 0, 6, "sit"), Suggestion("notes", 6, 10, "walk")]
    doubt = Suggestion("notes", 4, 4, "", 0.3, 0.3, "'walk' may be missing here")
    add_run(workspace, add_recording(workspace), found, doubts=(doubt,))
    user = open_window(workspace.path)
    user.press("N")
    assert user.window.reviewer.marked[-2:] == (4, 6)
    user.press("2")
    assert user.labels("notes") == [(4, 6, "walk")]
    assert not user.window.keying.open and not user.window.reviewer.doubts
    user.press("Ctrl+Z", "Esc", "N", "Right", "2")
    assert not user.labels("notes") and user.window.keying.open
