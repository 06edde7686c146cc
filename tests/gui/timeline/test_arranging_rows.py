import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from driver import LEFT, PLAIN
from gutter_driver import ACC, GYR, choose, drag, name_of, read, row_of, scales, titles
from workbench.gui.study_layout import StudyLayout, study_names, woven

FIRST = ["posture", "speech", ACC, GYR]
BOTH = f"{ACC} + {GYR}"


def edge_of(user, title):
    return QPoint(40, row_of(user, title).rect.bottom() + 1)


def test_rows_are_reordered_by_dragging_and_from_their_menus(reader):
    log = reader.session.workspace.log.newest_id()
    assert titles(reader) == FIRST
    drag(reader, name_of(reader, GYR), row_of(reader, ACC).rect.top() + 4)
    drag(reader, name_of(reader, "posture"), reader.viewport.height() - 4)
    assert titles(reader) == ["speech", GYR, ACC, "posture"]
    reader.press("Up")
    assert reader.session.tier == "speech"
    choose(reader, GYR, "Move down")
    choose(reader, "posture", "Move up")
    assert titles(reader) == ["speech", ACC, "posture", GYR]
    drag(reader, name_of(reader, GYR), 25, before_release=lambda: reader.press("Esc"))
    assert titles(reader) == ["speech", ACC, "posture", GYR]
    assert reader.session.workspace.log.newest_id() == log


@pytest.mark.parametrize(("title", "by"), [("speech", 30), (ACC, -60), (GYR, -60)])
def test_an_edge_follows_the_pointer_until_a_double_click(reader, title, by):
    edge = edge_of(reader, title)
    drag(reader, edge, edge.y() + by)
    assert edge_of(reader, title).y() == edge.y() + by
    QTest.mouseDClick(reader.viewport, LEFT, PLAIN, edge_of(reader, title))
    assert edge_of(reader, title).y() == pytest.approx(edge.y(), abs=1)


def test_overlaid_plots_keep_their_scales_and_part_again(reader):
    apart = [scales(reader, title)[0][:2] for title in (ACC, GYR)]
    drag(reader, name_of(reader, GYR), row_of(reader, ACC).rect.center().y())
    assert titles(reader)[2:] == [BOTH]
    assert [scale[:2] for scale in scales(reader, BOTH)] == apart
    assert [line.split()[-1] for line in read(reader, BOTH, 2)] == ["g", "deg/s"]
    drag(reader, name_of(reader, BOTH, down=52), row_of(reader, BOTH).rect.top() + 4)
    assert titles(reader)[2:] == [GYR, ACC]
    choose(reader, GYR, "Overlay on", ACC)
    choose(reader, BOTH, "Part")
    assert titles(reader) == FIRST


def test_the_layout_holds_for_the_study_and_after_a_restart_until_it_is_reset(reader, open_window):
    choose(reader, GYR, "Add magnitude")
    choose(reader, GYR, "Overlay on", ACC)
    choose(reader, "speech", "Move up")
    choose(reader, "speech", "Height", "Taller")
    choose(reader, BOTH, "Zoom in")

    def looks(user):
        return titles(user), row_of(user, "speech").rect.height(), scales(user, BOTH)[0][:2]

    arranged, path = looks(reader), reader.session.workspace.path
    assert arranged[:2] == (["speech", "posture", BOTH, f"{GYR}, magnitude"], 31)
    reader.press("Ctrl+Down")
    assert reader.session.streams[0].name == "s02_wrist"
    assert looks(reader) == arranged
    reader.window.close()
    again = open_window(path)
    assert looks(again) == arranged
    choose(again, f"{GYR}, magnitude", "Reset")
    choose(again, ACC, "Hide")
    again.press("Ctrl+Up")
    assert ACC not in titles(again)
    again.window.commands["reset_rows"].trigger()
    assert titles(again) == FIRST
    assert not scales(again, ACC)[0].is_zoomed


def test_phases_above_their_activity_are_still_what_is_seen(user):
    seen = list(user.session.looked_at.on_screen)
    choose(user, "phase_left", "Move up")
    assert user.session.layout.lanes.index("phase_left") < user.session.layout.lanes.index(
        "activity_left"
    )
    assert user.session.looked_at.on_screen == seen
    user.press("A")
    assert user.labels("phase_left")
    assert all(label.seen for label in user.session.sheet.labels["phase_left"])


def test_streams_are_alike_but_for_their_recordings_name():
    assert study_names(["S1_wrist", "hip (s1)", "s10_arm"], "s1") == ["wrist", "hip", "s10_arm"]
    assert study_names(["s1 hip", "hip"], "s1") == ["s1 hip", "hip"]


def test_a_row_that_was_never_placed_stays_beside_its_neighbour():
    assert woven(["c", "a"], ["new", "a", "b", "c"]) == ["new", "c", "a", "b"]


@pytest.mark.parametrize(
    "damage",
    [
        {"heights": {"a": "tall"}},
        {"limits": {"a": [1, 1]}},
        {"order": None},
        {"derived": [["a", [], [["filter", None, None]]]]},
        {"derived": [["a", [], [["wavelet", None, None]]]]},
    ],
)
def test_a_damaged_layout_gives_way_to_the_default(damage):
    assert StudyLayout.from_json(StudyLayout().to_json() | damage) == StudyLayout()
