"""Dragging labels, selecting several, the clipboard, and typed times."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from builders import ACTIVITY, PHASE, add_recording, spans
from workbench.gui.commands.typed_times import read_time
from workbench.model.errors import WorkbenchError

CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
Cursor = Qt.CursorShape
SIGNAL = "Left angular rate"
POSTURES = [(1, 2, "sit"), (3, 4, "stand"), (6, 7, "sit")]


@pytest.fixture
def user(open_window, workspace, labeler):
    """Besides the suggested bout, three postures and a point."""
    for row in POSTURES:
        labeler.draw("posture", *row)
    labeler.draw("taps", 5, 5, "tap")
    return open_window(workspace.path)


def near(*rows):
    return [(pytest.approx(a, abs=0.021), pytest.approx(b, abs=0.021), t) for a, b, t in rows]


def cursor(user, row, time_s):
    QTest.mouseMove(user.viewport, user.point(None, 0.5))
    QTest.mouseMove(user.viewport, user.point(row, time_s))
    return user.viewport.cursor().shape()


def enter(user, key, text):
    user.press(key)
    user.type(text)
    user.press("Return")


def test_a_drag_moves_a_label_or_a_point_and_draws_on_empty_lane(user):
    assert [cursor(user, "posture", time_s) for time_s in (1.5, 2, 2.5)] == [
        Cursor.OpenHandCursor,
        Cursor.SplitHCursor,
        Cursor.CrossCursor,
    ]

    def only_previewed():
        assert spans(user.window.timeline.gesture.preview.labels["posture"])[0] == (2, 3, "sit")
        assert user.labels("posture") == POSTURES

    user.drag("posture", 1.5, 5, before_release=only_previewed)
    user.drag("taps", 5, 8)
    user.drag("posture", 8, 9)
    assert user.labels("posture") == near((2, 3, "sit"), *POSTURES[1:], (8, 9, "sit"))
    assert user.labels("taps") == near((8, 8, "tap"))


def test_a_swing_moves_once_selected_and_a_selected_stance_is_still_drawn_on(user):
    user.click(PHASE, 3.2)
    assert cursor(user, PHASE, 3.2) == Cursor.OpenHandCursor
    user.drag(PHASE, 3.2, 3.4)
    assert user.labels(PHASE) == near((2.4, 3.2, "stance"), (3.2, 3.6, "swing"), (3.6, 4, "stance"))
    user.press("Del")
    user.drag(PHASE, 2.8, 3.1)
    assert user.labels(PHASE) == near((2.4, 2.8, "stance"), (2.8, 3.1, "swing"), (3.1, 4, "stance"))


def test_a_drag_on_a_signal_selects_even_from_a_boundary(user):
    newest = user.session.workspace.log.newest_id()
    assert cursor(user, SIGNAL, 3) == Cursor.IBeamCursor
    user.drag(SIGNAL, 3, 4.8)
    assert user.session.selection[:3] == ("span", PHASE, 3)
    user.drag(SIGNAL, 2.6, 2.8)
    assert user.session.workspace.log.newest_id() == newest
    user.press("1")
    assert user.labels(PHASE)[1:2] == near((2.6, 2.8, "swing"))


def test_an_edit_that_costs_other_labels_says_so_and_offers_undo(user):
    notice = user.window.timeline.loss_notice
    user.drag("posture", 0.5, 6.5)
    assert "removing 2 confirmed labels and shortening 1" in notice.label.text()
    user.push(notice.undo)
    assert user.labels("posture") == POSTURES and not notice.isVisible()
    user.drag("posture", 8, 9)
    assert not notice.isVisible()


def test_several_labels_across_tiers_move_and_go_in_one_step(user):
    user.click("posture", 1.5)
    unmarked = user.viewport.grab().toImage()
    for row, time_s in (("posture", 3.5), ("posture", 6.5), ("taps", 5), ("posture", 3.5)):
        user.click(row, time_s, CTRL)
    assert spans(user.session.several) == [(1, 2, "sit"), (5, 5, "tap"), (6, 7, "sit")]
    at = user.point("posture", 6.7)
    assert user.viewport.grab().toImage().pixel(at) != unmarked.pixel(at)
    user.press(">")
    assert user.labels("taps") == [(5.05, 5.05, "tap")]
    user.drag("posture", 6.5, 9)
    moved = [(2, 3, "sit"), (3, 4, "stand"), (7, 8, "sit")]
    assert (user.labels("posture"), user.labels("taps")) == (moved, [(6, 6, "tap")])
    user.press("Del")
    assert (user.labels("posture"), user.labels("taps")) == ([(3, 4, "stand")], [])
    user.press("Ctrl+Z")
    assert (user.labels("posture"), user.labels("taps")) == (moved, [(6, 6, "tap")])


def test_several_go_to_the_playhead_and_stop_at_the_recordings_start(user):
    user.drag("posture", 0.5, 3.5, SHIFT)
    user.press("Ctrl+A", "Home", "B", ",")
    assert user.labels("posture") == [(0, 1, "sit"), (2, 3, "stand"), (6, 7, "sit")]
    assert "no room" in user.warning


def test_several_are_relabelled_accepted_and_rejected(user):
    user.click("posture", 8)
    user.press("Ctrl+A")
    at = user.point("posture", 6.5)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, user.viewport.mapToGlobal(at))
    QApplication.sendEvent(user.viewport, event)
    QApplication.activePopupWidget().close()
    user.come_back()
    user.press(user.session.active_tier.find("stand").key)
    assert [text for *_, text in user.labels("posture")] == ["stand"] * 3
    enter(user, "F2", "lie")
    assert [text for *_, text in user.labels("posture")] == ["lie"] * 3
    user.press("Ctrl+A")
    assert {item.tier for item in user.session.several} == {"posture", "taps", ACTIVITY, PHASE}
    user.click(PHASE, 2.2)
    user.click(PHASE, 3.2, SHIFT)
    user.press("Return")
    assert [start for start, *_ in user.labels(PHASE)] == [2, 2.4, 3]
    user.click(PHASE, 2.2)
    user.click(PHASE, 4.2, CTRL)
    user.press("X")
    assert user.labels(PHASE)[::3] == [(2, 2.4, "swing"), (3.4, 5, "stance")]


def test_labels_are_pasted_at_the_playhead_also_on_another_foot_or_recording(user):
    other = add_recording(user.session.workspace, "other")
    user.click(ACTIVITY, 3.7)
    user.press("Ctrl+C")
    user.click("phase_right", 1)
    user.press("Ctrl+V")
    assert user.labels("activity_right") == near((1, 4.4, "walk"))
    assert len(user.labels("phase_right")) == 7

    user.click("posture", 1.5)
    user.click("posture", 3.5, SHIFT)
    user.press("Ctrl+X")
    assert user.labels("posture") == POSTURES[2:]
    assert QApplication.clipboard().text().splitlines()[1] == "posture\t1\t2\tsit"
    user.click("taps", 1)
    user.press("Ctrl+V")
    assert "holds points" in user.warning
    user.press("Ctrl+Down")
    enter(user, "Ctrl+J", "7.5")
    user.press("Ctrl+V")
    assert user.session.recording == other and "posture" in user.session.layout.tiers
    assert user.labels("posture") == [(7.5, 8.5, "sit"), (9.5, 10, "stand")]
    assert "500 ms did not fit" in user.warning


def test_a_time_is_typed_into_the_toolbar(user):
    field = user.window.toolbar.time
    user.session.set_view(0, 1)
    user.push(field)
    user.type("7,25")
    user.press("Return")
    assert user.session.playhead_s == 7.25 and user.session.view == (6.75, 7.75)
    enter(user, "Ctrl+J", "a sx")
    assert "'a sx' is not a time" in user.warning and field.hasFocus()
    user.press("Esc")
    assert field.text().startswith("0:07.250") and user.window.timeline.hasFocus()
    assert user.labels(PHASE) == [] and user.warning == ""


def test_the_ways_to_type_a_time(open_window, workspace):
    add_recording(workspace, seconds=100)
    session = open_window(workspace.path).session
    typed = {"83.5": 83.5, "1:23,5": 83.5, "0:01:02": 62, "+2.5": 12.5, " -2.5 s": 7.5}
    typed |= {"250ms": 0.25, "f120": 1.2, "Frame 0": 0, "=3": 3, "+1:00": 70}
    assert {text: read_time(session, text, 10) for text in typed} == typed
    refused = {"": "not a time", "nan": "not a time", "1:75": "not a time", "1e9": "not a time"}
    refused |= {"101": "to 1:40.000", "-11": "outside", "f10001": "0 to 10000", "@9:00": "no dates"}
    for text, why in refused.items():
        with pytest.raises(WorkbenchError, match=why):
            read_time(session, text, 10)

    start = datetime(2024, 3, 5, 21, 59, 30, tzinfo=UTC)
    session.recording = replace(session.recording, epoch_s=start.timestamp())
    session.streams = [replace(session.streams[0], utc_offset_s=7200)]
    typed = {
        "@0:00": 30,
        "23:59:40": 10,
        "Wed 00:01": 90,
        "2024-03-06 00:00:05,5": 35.5,
        "1:00": 60,
    }
    assert {text: read_time(session, text, 10) for text in typed} == typed
    with pytest.raises(WorkbenchError, match="from Tue 2024-03-05 23:59:30"):
        read_time(session, "Tue 00:01", 10)


def test_a_labels_times_are_typed_in_place(user):
    box = user.window.timeline.times_box
    user.click("posture", 3.5)
    user.press("F4")
    user.type("2.125")
    enter(user, "Tab", "6.5")
    assert "in the way" in user.warning and user.labels("posture") == POSTURES
    user.type("+0,5")
    user.press("Return")
    assert user.labels("posture")[1] == (2.125, 4.5, "stand")
    assert not box.isVisible() and user.window.timeline.hasFocus()
    user.press("F4")
    user.type("0")
    user.press("Esc")
    assert not box.isVisible() and user.session.selection == ("label", "posture", 2.125, 4.5)
    user.click("taps", 5)
    enter(user, "F4", "f901")
    assert user.labels("taps") == [(9.01, 9.01, "tap")]


def test_a_streams_offset_is_typed(user):
    field = user.window.align_bar.offset
    user.press("Ctrl+K")
    user.push(field)
    user.type("soon")
    user.press("Return")
    assert "not an offset" in user.warning and user.session.streams[0].clock.offset_s == 0
    user.type("-1,25")
    user.press("Return")
    assert user.session.streams[0].clock.offset_s == -1.25 and field.text() == "-1.250 s"
    assert user.session.aligning and user.window.timeline.hasFocus()


def test_the_longer_label_outlives_a_deleted_boundary(coder):
    coder.session.labeler.draw("posture", 1, 2, "sit")
    coder.session.labeler.draw("posture", 2, 8, "stand")
    coder.click("posture", 2)
    assert "joins the two as 'stand'" in coder.window.hints.label.text()
    coder.press("Del")
    assert coder.labels("posture") == [(1, 8, "stand")]


def test_only_a_suggestions_menu_offers_accept_and_reject(user):
    def offered():
        place = user.point(PHASE, 2.2)
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, place)
        QApplication.sendEvent(user.viewport, event)
        menu = QApplication.activePopupWidget()
        names = {name for name, action in user.window.commands.items() if action in menu.actions()}
        menu.close()
        return names & {"accept", "reject", "delete"}

    assert offered() == {"accept", "reject", "delete"}
    user.session.labeler.accept(0, 10)
    user.session.select(None)
    assert offered() == {"delete"}
