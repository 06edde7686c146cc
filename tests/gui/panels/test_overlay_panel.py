"""The overlay, worked with the mouse and the keyboard."""

from contextlib import closing

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from builders import PHASE, add_recording, write_clip
from driver import LEFT, PLAIN, pixels
from strides import add_walk, suggest_walk, two_walks
from workbench import Project
from workbench.gui.timeline.rows import RULER_HEIGHT
from workbench.project.workspace import Workspace


@pytest.fixture
def user(open_window, workspace):
    two_walks(workspace)
    return open_window(workspace.path)


def call_up(user):
    assert not user.window.overlay.isVisible()
    user.press("Ctrl+U")
    user.wait(user.window.overlay.isVisible)
    user.settle()
    return user.window.overlay


def brush(panel, times_s, values):
    first, last = panel.plot.places(np.array(times_s), np.array(values))
    QTest.mousePress(panel.plot, LEFT, PLAIN, QPointF(*first).toPoint())
    QTest.mouseMove(panel.plot, QPointF(*last).toPoint())
    QTest.mouseRelease(panel.plot, LEFT, PLAIN, QPointF(*last).toPoint())


def choose(user, box, text):
    user.push(box)
    box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)
    user.come_back()
    assert box.currentText() == text


def test_go_to_a_late_landing_correct_it_and_accept_the_rest(user):
    panel = call_up(user)
    assert panel.words.text().startswith("48 curves from 2 recordings")
    assert [panel.list.index(0, c).data() for c in range(3)] == [
        "second",
        "0:05.0",
        "may end 100 ms late",
    ]
    before = pixels(panel.plot.grab().toImage())
    user.pick(panel.table, panel.table.visualRect(panel.list.index(0, 0)))
    assert user.session.recording.name == "second"
    assert user.session.selected_item[:3] == (PHASE, 5.0, 5.5)
    user.drag(PHASE, 5.5, 5.4)
    user.settle()
    assert panel.heading.text() == "None is unusual"
    assert not np.array_equal(before, pixels(panel.plot.grab().toImage()))

    assert panel.accept_button.text() == "Accept the rest (47)"
    user.push(panel.accept_button)
    user.settle()
    progress = user.session.workspace.progress
    assert [each.pending for each in progress().values()] == [4, 4]  # the rest around the bouts
    assert not panel.accept_button.isEnabled()
    user.press("Ctrl+Z")
    user.settle()
    assert panel.accept_button.text() == "Accept the rest (47)"
    assert len(user.labels(PHASE)) == 2  # the correction stays


def test_brushed_curves_are_listed_kept_from_accepting_and_rejected(user):
    panel = call_up(user)
    brush(panel, (-0.2, -0.16), (-1.0, 1.1))
    assert len(panel.list.rows) == 48 and panel.list.index(0, 0).data() == "second"
    assert not panel.accept_button.isEnabled()
    brush(panel, (-0.08, -0.06), (-1.0, -0.5))
    assert panel.reject_button.text() == "Reject 1"
    user.push(panel.reject_button)
    user.settle()
    assert len(panel.plot.bundle) == 47 and user.labels(PHASE) == [(4.4, 6.0, "stance")]
    user.press("Ctrl+Z")
    user.settle()
    assert len(panel.plot.bundle) == 48


def test_the_choices_and_the_selected_label_say_what_is_overlaid(user):
    user.click(PHASE, 2.7)
    action = user.window.commands["overlay"]
    assert action in user.window.timeline.context_actions
    action.trigger()
    user.settle()
    panel = user.window.overlay
    assert (panel.plot.bundle.label, len(panel.plot.bundle)) == ("stance", 44)
    choose(user, panel.choices.scope, "of this subject")
    choose(user, panel.choices.kind, "swing (phase_left)")
    choose(user, panel.choices.signal, "angular rate, magnitude")
    choose(user, panel.choices.edge, "lined up at the start")
    bundle = panel.plot.bundle
    assert (len(bundle), bundle.unit, bundle.frame.at_end) == (12, "rad/s", False)
    user.press("Ctrl+Down")
    user.settle()
    assert panel.plot.bundle.lanes[0].recording.name == "second"


def test_it_stays_in_sight_when_it_leads_to_a_video(open_window, workspace, tmp_path):
    two_walks(workspace)
    with Project(workspace.path) as project:
        project.import_files(write_clip(tmp_path / "camera.mp4", np.arange(16.0)), "second")
    user = open_window(workspace.path)
    panel = call_up(user)
    user.pick(panel.table, panel.table.visualRect(panel.list.index(0, 0)))
    user.settle()
    assert user.session.recording.name == "second"
    assert not panel.plot.visibleRegion().isEmpty()
    user.press("Ctrl+U")
    panel = call_up(user)
    user.wait(lambda: not panel.plot.visibleRegion().isEmpty())


def test_without_labels_it_says_what_it_is_for(open_window, workspace):
    add_recording(workspace)
    panel = call_up(open_window(workspace.path))
    assert "Once there are labels" in panel.plot.message
    assert not panel.accept_button.isEnabled()


def test_keys_go_through_the_list_and_keep_the_place_after_a_correction(open_window, workspace):
    for seed, name in enumerate("abc"):
        suggest_walk(workspace, add_walk(workspace, name, name, seed), {5.4: 5.5})
    user = open_window(workspace.path)
    user.press("Alt+Down")
    assert "Open the overlay first" in user.warning
    panel = call_up(user)
    first, second, third = (panel.list.index(row, 0).data() for row in range(3))
    user.press("Alt+Down", "Alt+Down")
    assert user.session.recording.name == second
    user.drag(PHASE, 5.5, 5.4)
    user.settle()
    assert len(panel.list.rows) == 2
    user.press("Alt+Down")
    assert (user.session.recording.name, user.session.playhead_s) == (third, 5.5)
    user.press("Alt+Down")
    assert "ends here" in user.window.status.message.text()
    user.press("Alt+Up")
    assert user.session.recording.name == first
    user.settle()
    brush(panel, (-0.2, -0.16), (-1.0, 1.1))
    assert "picked" in panel.heading.text()
    user.press("Esc", "Esc")
    assert panel.heading.text().startswith("2 unusual")


def test_it_comes_back_in_its_own_project_only(user, open_window, tmp_path):
    call_up(user)
    path = user.session.workspace.path
    user.window.close()
    user = open_window(path)
    assert user.window.overlay.isVisible()
    user.window.close()
    with closing(Workspace(tmp_path / "other", create=True)) as other:
        add_recording(other)
    assert not open_window(tmp_path / "other").window.overlay.isVisible()


def test_the_list_narrows_to_one_kind_of_oddity(user):
    panel = call_up(user)
    choose(user, panel.way, "in length")
    assert (panel.heading.text(), len(panel.list.rows)) == ("0 unusual", 0)
    assert panel.accept_button.text() == "Accept the rest (47)"
    choose(user, panel.way, "at the end")
    assert panel.list.index(0, 2).data() == "may end 100 ms late"


def test_it_leaves_room_for_the_signals_even_after_the_taller_map(user):
    window = user.window
    window.resize(1366, 1000)
    user.press("Ctrl+M")
    user.wait(lambda: window.docks["Map"].height() > window.height() / 2)
    window.docks["Map"].close()
    call_up(user)
    user.wait(lambda: window.docks["Overlay"].height() < 0.45 * window.height())
    window.timeline.setFixedHeight(120)
    user.press("Alt+Down")
    assert window.timeline.lane(PHASE).top() == RULER_HEIGHT
