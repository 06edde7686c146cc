import numpy as np
import pytest
from PySide6.QtCore import QEvent, QRect, Qt
from PySide6.QtGui import QContextMenuEvent, QImage, QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from builders import ACTIVITY, PHASE, add_recording, add_run, bout
from driver import LEFT, pixels
from workbench.gui.app.actions import ACTIONS
from workbench.gui.timeline import strip
from workbench.plugin import Suggestion

SHIFT, ALT = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.AltModifier


def near(*rows):
    return [(pytest.approx(a, abs=0.021), pytest.approx(b, abs=0.021), t) for a, b, t in rows]


def test_enter_walks_through_the_suggestions(user):
    user.press("Return", "Return", "Return", "Return")
    assert user.labels(PHASE) == [(2, 2.4, "swing"), (2.4, 3, "stance")]
    assert user.session.selection == ("label", PHASE, 3, 3.4)


def test_accepting_the_view_takes_only_what_was_seen_and_turns_the_page(user):
    user.session.set_view(0, 3.2)
    user.press("A")
    assert user.labels(PHASE)[-1] == (2.4, 3, "stance")
    assert 2.7 < user.session.view[0] < 3
    user.press("A", "A", "A")
    assert not any(map(len, user.session.sheet.pending.values()))
    user.wait(lambda: user.window.review.headline.text() == "All reviewed")
    user.settle()
    assert "done" in user.window.recordings.items[user.session.recording.id].text(1)


def test_a_drag_snaps_to_samples_and_alt_drags_freely(user):
    user.drag(PHASE, 3.0, 2.8)
    on_sample = user.session.selection.start_s
    user.drag(PHASE, 4.0, 3.803, ALT)
    free = user.session.selection.start_s
    assert (on_sample, free) == pytest.approx((2.8, 3.8), abs=0.021)
    assert on_sample == round(on_sample, 2) and free != round(free, 2)


def test_a_drag_can_snap_to_the_signals_extreme(user):
    user.press("G", "G")
    user.click("Left angular rate", 3.0)
    user.drag("Left angular rate", 3.0, 2.81)
    assert user.session.selection.start_s == 2.75


def test_escape_abandons_a_drag(user):
    user.drag(PHASE, 3.0, 2.7, before_release=lambda: user.press("Esc"))
    assert user.labels(PHASE) == []


def test_a_span_is_selected_with_shift_then_accepted_or_rejected(user):
    user.drag(None, 2.1, 3.2, SHIFT)
    user.press("Return")
    user.drag(PHASE, 4.1, 4.8, SHIFT)
    user.press("X")
    assert [start for start, *_ in user.labels(PHASE)] == [2, 2.4, 3]
    assert [s.start_s for s in user.session.sheet.pending[PHASE]] == [3.4, 5]


def test_the_keyboard_alone_moves_draws_relabels_splits_and_merges(user):
    user.press("Tab", "Tab", "Tab", "Shift+Tab", ",", ",")
    assert user.labels(PHASE) == [(2, 2.38, "swing"), (2.38, 3, "stance")]
    user.press("Esc", *["Right"] * 7, "B")
    assert user.labels(PHASE)[0] == (2, 2.45, "swing")
    user.press(*["Right"] * 15, "I", *["Right"] * 20, "O", "1")
    assert user.labels(PHASE)[2] == (2.6, 2.8, "swing")
    user.press("Up", "Shift+Right", "Esc", "S", "5")
    assert user.labels(ACTIVITY)[-1] == (3.8, 5.4, "stairs")
    user.press("Ctrl+Left", "M")
    assert user.labels(ACTIVITY)[-1] == (2, 5.4, "walk")


def test_a_label_is_typed_in_place_and_no_letter_fires_a_shortcut(user):
    user.drag("task", 1, 4)
    user.type("a <b>slalom</b> 1")
    user.press("Return")
    assert user.labels("task") == near((1, 4, "a <b>slalom</b> 1"))
    assert user.labels(PHASE) == []
    assert user.window.status.message.textFormat() == Qt.TextFormat.PlainText
    QTest.mouseDClick(user.viewport, LEFT, pos=user.point("task", 2))
    user.type("stairs")
    user.press("Return")
    assert user.labels("task") == near((1, 4, "stairs"))


def test_the_context_menu_acts_on_what_was_clicked(user):
    at = user.point(ACTIVITY, 4.2)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, user.viewport.mapToGlobal(at))
    QApplication.sendEvent(user.viewport, event)
    menu = QApplication.activePopupWidget()
    jog = next(action for action in menu.actions() if action.text().startswith("jog"))
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(jog).center())
    assert user.labels(ACTIVITY) == [(2, 5.4, "jog")]


def test_the_wheel_zooms_at_the_pointer_and_the_overview_pans(user):
    at = user.point(PHASE, 3.0)
    user.wheel(PHASE, 3.0, 5)
    assert user.session.view_length_s == pytest.approx(10 * 0.8**5)
    assert abs(user.point(PHASE, 3.0).x() - at.x()) <= 2
    overview = user.window.overview
    at.setX(round(overview.axis.x(8.0)))
    at.setY(10)
    QTest.mouseClick(overview, LEFT, pos=at)
    assert sum(user.session.view) / 2 == pytest.approx(8, abs=0.05)


def test_n_goes_to_each_doubt_and_says_why(open_window, workspace, recording):
    odd = {"start_confidence": 0.4, "end_confidence": 0.5, "reason": "unusually short swing"}
    add_run(workspace, recording, [s._replace(**odd) if s.start_s == 4 else s for s in bout()])
    user = open_window(workspace.path)
    user.press("N")
    assert user.session.selection == ("boundary", PHASE, 4, 4)
    assert "unusually short swing" in user.window.status.message.text()
    user.press("N", "Del")
    assert user.labels(PHASE) == [(3.4, 5, "stance")]
    assert not user.window.reviewer.doubts


def test_n_goes_to_a_missing_step_and_enter_passes_it(open_window, workspace, recording):
    doubts = tuple(Suggestion(PHASE, t, t, "", 0.3, 0.3, "a step may be missing") for t in (7, 9))
    add_run(workspace, recording, bout(), doubts=doubts, notes=("The <b>gyroscope</b> clips.",))
    user = open_window(workspace.path)
    panel = user.window.review

    def lane_at(time_s):
        user.session.set_view(0, 10)  # N zooms in
        place = user.point(PHASE, time_s)
        return user.viewport.grab(QRect(place.x() + 2, place.y() - 12, 6, 24)).toImage()

    marked = lane_at(7)
    user.press("N")
    assert (user.session.playhead_s, user.session.tier) == (7, PHASE)
    assert "may be missing" in user.window.status.message.text()
    assert "<b>gyroscope</b> clips" in panel.notes.text() and "no error" in panel.outside.text()
    user.press("Return")
    assert user.session.playhead_s == 9 and len(user.window.reviewer.doubts) == 1
    assert lane_at(7) != marked
    user.press("Ctrl+Z")
    user.session.seek(0)
    assert len(user.window.reviewer.doubts) == 2 and lane_at(7) == marked


def test_n_shows_a_stop_whole_and_returns_to_what_is_left(open_window, workspace, recording):
    odd = {"start_confidence": 0.5, "end_confidence": 0.4}
    doubted = [s._replace(**odd) if s[1:3] in ((3, 3.4), (5, 5.4)) else s for s in bout()]
    add_run(workspace, recording, doubted)
    user = open_window(workspace.path)
    user.session.set_view(0, 0.2)
    user.press("N")
    assert user.session.playhead_s == 3.4 and user.session.view[0] < 3 < 3.4 < user.session.view[1]
    user.press("Alt+Right", "N")
    assert user.session.selection == ("boundary", PHASE, 3, 3)
    user.press("Return")
    assert [stop.time_s for stop in user.window.reviewer.doubts] == [user.session.playhead_s]


def test_suggestions_differ_from_labels_by_pattern(user):
    def shades():
        left, right = user.point(ACTIVITY, 7), user.point(ACTIVITY, 9)
        row = pixels(user.viewport.grab().toImage())[left.y(), left.x() : right.x()]
        return len(np.unique(row, axis=0))

    assert shades() > 1
    user.press("A")
    assert shades() == 1


def test_a_refused_action_is_a_line_of_text_not_a_dialog(user):
    user.press("End", "S")
    assert "nothing to split" in user.warning and QApplication.activeModalWidget() is None
    user.press("A")
    assert user.warning == ""


def test_recordings_open_by_click_and_key_where_they_were_left(open_window, workspace, recording):
    other = add_recording(workspace, "other", seconds=60)
    user = open_window(workspace.path)
    panel = user.window.recordings
    user.pick(panel.tree, panel.tree.visualItemRect(panel.items[other.id]))
    user.press("PgDown", "Ctrl+Up")
    assert user.session.recording == recording
    user.press("Ctrl+Down")
    assert user.session.view == (9, 19)


def test_no_two_actions_share_a_key():
    keys = [key for action in ACTIONS.values() for key in action.keys.split()]
    assert len(keys) == len(set(keys))


@pytest.mark.parametrize("empty", [False, True])
def test_every_action_runs_or_explains_itself(open_window, workspace, recording, tmp_path, empty):
    user = open_window(tmp_path / "empty" if empty else workspace.path)
    for name in [n for n in ACTIONS if n not in ("close", "quit")][::-1]:
        user.window.commands[name].trigger()
        user.window.grab()
        assert "unexpected error" not in user.warning
        if dialog := QApplication.activeModalWidget():
            dialog.close()


def test_a_view_too_crowded_to_read_is_accepted_as_unseen(open_window, workspace):
    add_run(workspace, add_recording(workspace, seconds=100), bout(steps=90, end_s=100))
    user = open_window(workspace.path)
    user.press("F", "A")
    assert "without looking" in user.warning
    assert {label.seen for label in user.session.sheet.labels[PHASE]} == {False}


def test_a_typo_on_a_gait_tier_is_refused(user):
    user.click(PHASE, 3.7)
    user.press("F2")
    user.type("swng")
    user.press("Return")
    assert "no label 'swng'" in user.warning and user.labels(PHASE) == []


def test_a_key_that_is_held_accepts_one_view_but_keeps_on_stepping(user):
    def hold(key, text):
        for is_repeat in (False, True, True):
            window, kind = user.window.windowHandle(), QEvent.Type.KeyPress
            event = QKeyEvent(kind, key, Qt.KeyboardModifier.NoModifier, text, is_repeat)
            QApplication.sendEvent(window, event)

    user.session.set_view(1.5, 3)
    hold(Qt.Key.Key_A, "a")
    assert 0 < len(user.labels(PHASE)) <= 2
    user.session.seek(0)
    hold(Qt.Key.Key_Right, "")
    assert user.session.playhead_s == pytest.approx(0.03)


def test_the_window_fits_a_small_laptop(user):
    size = user.window.minimumSizeHint()
    assert size.width() <= 1366 and size.height() <= 700
    assert user.window.timeline.width() > 0.6 * user.window.width()
    assert not user.window.docks["Cameras"].isVisible()


def test_a_fine_screen_gets_its_full_detail_once_the_view_rests(user, workspace, monkeypatch):
    timeline = user.window.timeline
    monkeypatch.setattr(timeline, "devicePixelRatioF", lambda: 2.0)
    user.session.open_recording(add_recording(workspace, "long", seconds=60).id)
    user.press("F")

    def is_sharp():
        picture = QImage(timeline.viewport().size() * 2, QImage.Format.Format_ARGB32)
        picture.setDevicePixelRatio(2)
        timeline.viewport().render(picture)
        plot = next(row.rect for row in timeline.rows if row.plots)
        curves = pixels(picture.copy(QRect(plot.topLeft() * 2, plot.size() * 2)))
        return (curves[:, 0::2] != curves[:, 1::2]).any(axis=2).sum() > 1000

    monkeypatch.setattr(strip, "_BUDGET_S", np.inf)
    user.session.zoom(0.9, 30)
    is_sharp()
    user.session.zoom(0.5, 30)  # before any timer can run, which a key cannot promise
    assert not is_sharp()
    user.wait(is_sharp)
