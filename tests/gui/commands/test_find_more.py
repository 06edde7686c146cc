"""Find more like this, from the selection to stored suggestions."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from repetitions import GYRO, are_at, planned, repetitions
from workbench import Project
from workbench.model import spans
from workbench.project.learning.models import models_of

TIER = "exercise"


@pytest.fixture
def user(open_window, tmp_path):
    with Project(tmp_path / "study", create=True) as project:
        for seed, name in enumerate(("one", "two")):
            names = [channel.name for channel in GYRO]
            project.import_signal(repetitions(seed=seed).values, name, rate_hz=50, channels=names)
        project.draw("one", TIER, 2, 3, "curl")
    return open_window(tmp_path / "study")


def lit(user):
    user.wait(lambda: not user.window.similar_bar.searcher.busy)
    return user.session.highlighted.mean(axis=1).tolist()


def waiting(user, name):
    workspace = user.session.workspace
    (recording,) = (r for r in workspace.recordings.values() if r.name == name)
    return list(workspace.sheet(recording.id).pending[TIER])


def test_the_slider_previews_and_escape_leaves_nothing_behind(user):
    bar = user.window.similar_bar
    user.press("Ctrl+Shift+F")
    assert "Select an example first" in user.warning and not bar.isVisible()
    user.click(TIER, 2.5)
    user.press("Ctrl+Shift+F")
    assert lit(user) == pytest.approx([8.35, 15.25, 18.5], abs=0.1)
    assert not user.window.hints.isVisible()  # its hint would give Enter another meaning
    assert bar.result.text() == "Found 3 more in this recording."
    user.press("End")
    assert lit(user) == [] and "lower likeness" in bar.result.text()
    user.press("PgDown", "PgDown", "PgDown", "PgDown")
    assert len(lit(user)) == 3 and bar.likeness.value() == 80
    user.press("Ctrl+Down")
    assert len(lit(user)) == 4
    user.press("Esc")
    assert not bar.isVisible() and lit(user) == [] and user.window.timeline.hasFocus()
    assert not models_of(user.session.workspace) and not user.session.sheet.runs


def test_a_label_and_then_a_named_span_each_add_their_likes(user):
    bar, at = user.window.similar_bar, user.point(TIER, 2.5)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, user.viewport.mapToGlobal(at))
    QApplication.sendEvent(user.viewport, event)
    menu = QApplication.activePopupWidget()
    entry = menu.actionGeometry(user.window.commands["similar"])
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=QPoint(entry.center()))
    user.come_back()
    lit(user)
    user.push(bar.keep_button)
    user.wait(lambda: waiting(user, "one"))
    user.settle()
    assert are_at(waiting(user, "one"), planned("curl")[1:]) and not waiting(user, "two")
    assert user.session.selected_item == waiting(user, "one")[0]

    user.drag(TIER, 5, 6, Qt.KeyboardModifier.ShiftModifier)
    user.press("Ctrl+Shift+F")
    assert lit(user) == pytest.approx([11.65], abs=0.1)
    user.press("Return")
    assert "needs a name" in user.warning and len(user.labels(TIER)) == 1
    user.type("press")
    user.press("Tab", "Tab", "Tab", "Down")
    assert bar.scope.currentText() == "in the study"
    lit(user)
    user.press("Return")
    user.wait(lambda: waiting(user, "two"))
    user.settle()
    assert [row[2] for row in user.labels(TIER)] == ["curl", "press"] and not bar.isVisible()
    assert are_at(waiting(user, "one"), planned()[2:])
    assert are_at(waiting(user, "two"), planned("press"))


def test_finding_nothing_blames_no_sensor_and_leaves_other_highlights(user):
    bar, session = user.window.similar_bar, user.session
    session.labeler.draw(TIER, 3, session.extent[1], "rest")
    session.set_highlights("a panel", {"one": spans.merged((6, 8))})
    user.click(TIER, 2.5)
    user.press("Ctrl+Shift+F")
    assert lit(user) == [7] and bar.result.text().endswith("has a label already.")
    bar.scope.setCurrentIndex(1)
    assert lit(user) == [7] and bar.result.text().endswith("the other recordings too.")
