import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar

from builders import ACTIVITY, PHASE, Scripted, add_recording, add_run, bout
from driver import LEFT, PLAIN
from workbench.gui.panels.label_search import COLUMNS, DURATION, Matches, Query
from workbench.model.labels import Label
from workbench.model.rows import Rows
from workbench.model.sheet import Sheet


def listed(user, column):
    model = user.window.labels.table.model()
    return [model.index(row, column).data() for row in range(model.rowCount())]


def test_a_label_is_found_and_corrected_by_keyboard(user):
    assert not user.window.labels.isVisible()
    width = user.window.review.width()
    user.press("Ctrl+F")
    user.type("SWI")
    assert listed(user, 0) == ["0:02.00", "0:03.00", "0:04.00", "0:05.00"]
    user.press("Down", "Return")
    assert user.session.selection == ("label", PHASE, 3, 3.4)
    assert user.labels(PHASE) == []
    user.press("Return")
    user.wait(lambda: listed(user, 3) == ["swing ?", "swing", "swing ?", "swing ?"])
    user.press("Ctrl+F", "Ctrl+F")
    assert not user.window.labels.isVisible() and user.window.timeline.hasFocus()
    user.wait(lambda: user.window.docks["Review"].x() > 0 and user.window.review.width() <= width)


def test_the_next_match_follows_one_that_was_deleted(user):
    user.press("Ctrl+F")
    user.type("swing")
    user.press("Down", "Return", "Del", "F3")
    assert user.session.selection == ("label", PHASE, 4, 4.4)
    user.press("Shift+F3")
    assert user.session.selection == ("label", PHASE, 2, 2.4)
    user.press("Shift+F3")
    assert "No more matches" in user.window.status.message.text()


def test_the_list_is_sorted_and_filtered_and_a_click_keeps_the_zoom(user):
    panel = user.window.labels
    user.session.set_view(0, 2)
    user.press("Ctrl+F", "Tab", "End", "Tab", "Down", "Down")
    assert (panel.order.currentText(), panel.tier.currentText()) == ("Longest first", ACTIVITY)
    assert listed(user, 1) == ["4.6 s", "3.4 s", "2.0 s"]
    header = panel.table.horizontalHeader()
    at = QPoint(header.sectionPosition(DURATION) + 20, 8)
    QTest.mouseClick(header.viewport(), LEFT, PLAIN, at)
    assert panel.order.currentText() == "Shortest first"
    user.pick(panel.table, panel.table.visualRect(panel.table.model().index(2, DURATION)))
    assert user.session.selection == ("label", ACTIVITY, 5.4, 10)
    assert user.session.view_length_s == pytest.approx(2)
    assert user.session.view[0] < 5.4 < user.session.view[1]
    user.press("Ctrl+F", "Tab", "Tab", "Tab", "Down", "Return")
    assert panel.count.text() == "Nothing matches."


def test_the_list_does_nothing_out_of_sight_and_catches_up(user):
    panel = user.window.labels
    user.press("Ctrl+F", "Esc", "Ctrl+P", "Esc")
    before = panel.matches
    user.press("A")
    user.settle()
    assert panel.matches is before
    user.press("Ctrl+F")
    assert "swing" in listed(user, 3) and "swing ?" not in listed(user, 3)


def test_a_long_list_makes_only_the_items_on_screen(user, workspace, monkeypatch):
    recording = add_recording(workspace, "long")
    add_run(workspace, recording, bout(steps=2500, end_s=2510))
    user.session.open_recording(recording.id)
    user.settle()
    sizes, iterate = [], Rows.__iter__
    monkeypatch.setattr(Rows, "__iter__", lambda rows: sizes.append(len(rows)) or iterate(rows))
    user.press("Ctrl+F")
    user.type("s")
    user.window.labels.table.grab()
    assert len(user.window.labels.matches) == 5001 and sum(sizes) < 1000


@pytest.mark.parametrize("descending", [False, True])
@pytest.mark.parametrize("order", range(len(COLUMNS)))
def test_every_match_is_located_in_its_own_row(workspace, order, descending):
    tiers = Scripted.tiers[:4]
    labels = [Label(t, i / 10, (i + 1) / 10, "aBc"[i % 3]) for t in tiers for i in range(9)]
    labels.append(Label("events", 0.3, 0.3, "tap"))
    matches = Matches(
        Sheet.build(workspace.scheme, labels), Query(order=order, descending=descending)
    )
    assert [matches.locate(matches[row]) for row in range(37)] == [(r, True) for r in range(37)]


def test_the_list_fits_the_column_as_it_is(user):
    panel, width = user.window.labels, user.window.timeline.width()
    user.press("Ctrl+F")
    user.settle()
    assert user.window.timeline.width() == width
    assert [panel.table.isColumnHidden(column) for column in (0, 1)] == [False, True]
    assert panel.table.columnWidth(3) > 70
    bars = (bar for bar in user.window.findChildren(QTabBar) if bar.isVisible())
    assert all(bar.sizeHint().width() <= bar.width() for bar in bars)  # no title is cut short
    panel.table.horizontalHeader().setSortIndicator(1, Qt.SortOrder.AscendingOrder)
    assert [panel.table.isColumnHidden(column) for column in (0, 1)] == [True, False]
