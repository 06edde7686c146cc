"""The Map panel, worked with the mouse and the keyboard."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from scipy.spatial import ConvexHull

from builders import write_clip
from driver import LEFT, PLAIN, pixels
from vil_signals import TRUTH, made_up
from workbench import Project
from workbench.model.files import SensorFile
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import ImportRequest
from workbench_plugins.vil.panel import map_layout
from workbench_plugins.vil.panel.options import Options
from workbench_plugins.vil.panel.state import State

SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


def add(workspace, data):
    content = SensorFile(data.signals, len(data.signals[0].times))
    import_files(workspace, [ImportRequest(Path("imu"), data.name, "s1", content=content)])


def drag(widget, points, modifier=PLAIN):
    path = [QPointF(*point).toPoint() for point in points]
    QTest.mousePress(widget, LEFT, modifier, path[0])
    for position in path[1:]:
        QTest.mouseMove(widget, position)
    QTest.mouseRelease(widget, LEFT, modifier, path[-1])


class Mapper:
    def __init__(self, user, wait=True):
        self.user = user
        dock = user.window.docks["Map"]
        if not dock.isVisible():
            user.press("Ctrl+M")
        user.wait(lambda: dock.widget().panel and dock.widget().panel.isVisible())
        self.panel = dock.widget().panel
        self.state = self.panel.state
        if wait:
            self.settle()

    def settle(self):
        self.user.wait(lambda: self.panel.settled)

    def rows(self, activity):
        """Well inside its bouts."""
        spans = [(a + 4, b - 4) for a, b, name in TRUTH if name == activity]
        return np.concatenate([self.state.study.between("bouts", *span) for span in spans])

    def lasso(self, activity, modifier=PLAIN):
        places = self.panel.map.places(self.rows(activity))
        around = np.concatenate([places + d for d in ((4, 4), (4, -4), (-4, 4), (-4, -4))])
        drag(self.panel.map, around[ConvexHull(around).vertices], modifier)

    def name(self, text):
        self.user.type(text)
        self.user.press("Return")
        self.settle()

    def selected(self):
        return {name for *_, name in TRUTH if self.state.selection[self.rows(name)].any()}

    def show(self, view):
        self.panel.tabs.setCurrentWidget(view)
        return pixels(view.grab().toImage())

    @property
    def words(self):
        return self.panel.status.words.text()


@pytest.fixture
def project(workspace):
    add(workspace, made_up(sound=True))
    with Project(workspace.path) as opened:
        yield opened


@pytest.fixture
def mapper(open_window, workspace, project):
    return Mapper(open_window(workspace.path))


def test_lasso_name_accept_and_undo(mapper, project):
    user, panel, state = mapper.user, mapper.panel, mapper.state
    mapper.lasso("walk")
    assert mapper.selected() == {"walk"} and len(user.session.highlighted) == 2
    mapper.name("walk")
    assert "Only 'walk'" in mapper.words and not panel.controls.send.isEnabled()
    one_stroke = user.labels("activity")
    mapper.lasso("lie")
    mapper.name("<b>rest</b>")
    two_strokes = user.labels("activity")
    assert (state.verdict.predicted >= 0).all() and (
        state.verdict.named[mapper.rows("still")] < 0
    ).all()

    user.push(panel.controls.send)
    user.wait(lambda: project.suggestions("bouts"))
    user.settle()
    user.window.timeline.setFocus()
    user.press("F")
    waiting = max(project.suggestions("bouts"), key=lambda s: s.end_s - s.start_s)
    middle_s = (waiting.start_s + waiting.end_s) / 2
    user.click("activity", middle_s)
    user.press("Return")
    mapper.settle()
    row = state.study.row_at("bouts", middle_s)
    assert state.verdict.classes[state.verdict.named[row]] == waiting.label
    assert project.effort()["strokes"] == 2

    user.press("Ctrl+Z")
    mapper.settle()
    assert user.labels("activity") == two_strokes and state.verdict.named[row] < 0
    user.press("Ctrl+Z", "Ctrl+Z")  # the run, then the second stroke
    mapper.settle()
    assert user.labels("activity") == one_stroke and state.verdict.chances is None


def test_selecting_on_the_map(mapper):
    user, panel, state = mapper.user, mapper.panel, mapper.state
    mapper.lasso("walk")
    mapper.lasso("lie", SHIFT)
    assert mapper.selected() == {"walk", "lie"}
    mapper.lasso("walk", CTRL)
    drag(panel.map, [(0, 0), (8, 0), (8, 8), (0, 8)])
    assert mapper.selected() == {"lie"} and "no points" in mapper.words
    user.press("Esc")
    assert not state.selection.any() and not len(user.session.highlighted) and panel.map.hasFocus()

    pointed = state.pointer
    user.press("N")
    assert np.flatnonzero(state.selection).tolist() == pointed.tolist()
    for ask in (lambda: user.press("N"), lambda: user.push(panel.controls.next)):
        pointed = state.pointer
        ask()
        mapper.settle()
        assert state.selection.any() and not state.selection[pointed].any()
        assert panel.controls.name.currentText() == ""
    panel.map.setFocus()
    for first_key, rest in (("R", "unning"), ("Tab", "nodding")):
        user.press("N")
        mapper.settle()
        user.press(first_key)
        mapper.name(rest)
    assert {label for *_, label in user.labels("activity")} == {"running", "nodding"}
    user.press("Ctrl+Z", "Ctrl+Z")
    mapper.settle()

    drag(panel.map, panel.map.places(mapper.rows("lie")[:1]))
    (row,) = np.flatnonzero(state.selection)
    assert user.session.playhead_s == state.study.place(row)[1]


def test_selecting_by_time_diary_cluster_and_loudness(mapper, project):
    user, panel, state = mapper.user, mapper.panel, mapper.state
    project.draw("bouts", "diary", 65, 85, "nap")
    user.wait(lambda: state.diary("bouts"))
    mapper.show(panel.schedule)
    (band, diary), x = panel.schedule.bands(0), panel.schedule.axis.x
    drag(panel.schedule, [(x(35), band.center().y()), (x(55), band.center().y())])
    assert mapper.selected() == {"walk"}
    drag(panel.schedule, [(x(75), diary.center().y())])
    assert mapper.selected() == {"lie"} and panel.controls.name.currentText() == "nap"

    user.wait(lambda: state.layout.tree)
    mapper.show(panel.dendrogram)
    tree = state.layout.tree
    drag(panel.dendrogram, [(2, 0)])
    assert state.layout.clusters.max() == 0
    state.layout.cut(tree.height_for(3))
    found = []
    for knob in panel.dendrogram.knobs(tree):
        drag(panel.dendrogram, [knob])
        found += mapper.selected()
    assert sorted(found) == ["lie", "still", "walk"]

    mapper.show(panel.loudness)
    user.wait(lambda: panel.loudness.shares is not None)
    last_row = QPoint(150, panel.loudness.height() - panel.loudness.line - 8)
    QTest.mouseClick(panel.loudness, LEFT, PLAIN, last_row)
    assert mapper.selected() == {"walk"}

    user.window.timeline.setFocus()
    user.press("F")
    user.click("diary", 75)
    assert mapper.selected() == {"lie"}


def test_every_view_follows_the_selection_and_every_colouring_differs(
    open_window, workspace, project, tmp_path
):
    project.import_files(write_clip(tmp_path / "camera.mp4", np.arange(180.0)), "bouts")
    project.name_spans("activity", "still", {"bouts": [(5, 15)]})
    project.name_spans("activity", "walk", {"bouts": [(35, 45)]})
    mapper = Mapper(open_window(workspace.path))
    user, panel = mapper.user, mapper.panel
    views = panel.examples, panel.schedule, panel.sphere
    before = [mapper.show(view) for view in views]
    mapper.lasso("lie")
    user.wait(lambda: any(panel.examples.frames) and mapper.state.layout.tree)
    assert not any(np.array_equal(mapper.show(v), b) for v, b in zip(views, before, strict=True))

    pictures = set()
    for index in (0, 1, 2, 3, 4, 5, 7):
        panel.controls.colour.setCurrentIndex(index)
        panel.controls.colour.activated.emit(index)
        pictures.add(pixels(panel.map.grab().toImage()).tobytes())
    assert len(pictures) == 7
    mapper.show(panel.scores)
    user.wait(lambda: panel.scores.table.item(0, 3).text() not in ("", "…"))
    assert float(panel.scores.table.item(0, 0).text()) > 0.9


def test_a_map_can_be_stopped_and_a_finished_one_is_kept(
    open_window, workspace, project, monkeypatch
):
    def endless(features, method, seed, job, show):
        while True:
            job.progress(0.5)
            time.sleep(0.005)

    with monkeypatch.context() as patch:
        patch.setattr(map_layout, "make_map", endless)
        mapper = Mapper(open_window(workspace.path), wait=False)
        mapper.user.wait(lambda: mapper.state.layout.busy)
        mapper.user.push(mapper.panel.status.button)
        mapper.settle()
    assert len(mapper.state.layout.points) and not mapper.state.layout.finished
    mapper.user.push(mapper.panel.status.button)
    mapper.settle()
    monkeypatch.setattr(map_layout, "make_map", endless)
    again = Mapper(open_window(workspace.path))
    assert np.array_equal(again.state.layout.points, mapper.state.layout.points)


def test_windows_that_are_too_long_get_a_hint(mapper):
    mapper.user.push(mapper.panel.controls.options)
    dialog = mapper.user.dialog(Options)
    dialog.editors["window_s"].setValue(90)
    mapper.user.confirm(dialog)
    mapper.settle()
    assert "at least 10 windows" in mapper.state.problem and not mapper.user.warning


def test_short_labels_get_an_offer_and_change_nothing_by_themselves(mapper, project, open_window):
    for start_s, name in ((5, "nod"), (35, "step")):
        project.draw("bouts", "activity", start_s, start_s + 1.2, name)
    mapper.user.wait(lambda: "about 1.2 s, shorter than the windows" in mapper.words)
    mapper = Mapper(open_window(mapper.user.session.workspace.path))
    assert "windows of 2.5 s" in mapper.words
    assert mapper.panel.status.refit.text() == "Use 0.6 s windows"
    mapper.user.push(mapper.panel.status.refit)
    mapper.settle()
    assert "windows of 0.6 s" in mapper.words and not mapper.panel.status.refit.isVisible()


def test_odd_labels_on_the_tier_in_use_offer_the_name_that_fits(open_window, workspace, project):
    project.name_spans("posture", "still", {"bouts": [(2, 28), (99.4, 100.6)]})
    project.name_spans("posture", "walk", {"bouts": [(33, 58)]})
    mapper = Mapper(open_window(workspace.path))
    mapper.user.push(mapper.panel.controls.check)
    assert mapper.panel.controls.name.currentText() == "walk"
    mapper.name("")
    assert [label for *_, label in mapper.user.labels("posture")] == ["still", "walk", "walk"]


def test_many_short_recordings_are_paged_through_and_each_has_a_row(
    open_window, workspace, monkeypatch
):
    for slow in ("draw_map", "_point"):  # these tabs need no map
        monkeypatch.setattr(State, slow, lambda self: None)
    (signal,) = made_up().signals
    for number in range(30):
        short = replace(signal.between(24, 36), times=signal.times[:601])
        content = SensorFile((short,), 601, epoch_s=1.7e9 + 900 * number)
        import_files(workspace, [ImportRequest(Path("imu"), f"trial {number}", content=content)])
    mapper = Mapper(open_window(workspace.path), wait=False)
    user, state, schedule = mapper.user, mapper.state, mapper.panel.schedule
    user.wait(lambda: state.study)
    mapper.show(schedule)
    assert schedule.axis.last_s < 13 and schedule.bands(0)[0].height() > 0.7 * schedule.line
    for _ in range(3):
        trough = QPoint(5, schedule.height() - 20)
        QTest.mouseClick(schedule.scroll_bar, LEFT, PLAIN, trough)
    top, bottom = (schedule.bands(row)[0].center().y() for row in (28, 29))
    drag(schedule, [(schedule.axis.x(1), top), (schedule.axis.x(5), bottom)])

    examples, pager = mapper.panel.examples, mapper.panel.examples.pager
    mapper.show(examples)
    selected, shown = np.flatnonzero(state.selection).tolist(), []
    half = len(selected) // 2
    sources = [f"{2 * half} from 2 recordings", f"{half} from trial 28", f"{half} from trial 29"]
    assert [pager.source.itemText(i) for i in range(3)] == sources and half > 3
    for _ in range(-(-len(selected) // 3)):
        shown += examples.rows
        user.push(pager.forward)
    assert sorted(shown) == selected and pager.words.text().startswith("page 1 of")
    name = mapper.panel.controls.name
    name.addItems(["sit", "walk"])
    name.setEditText("stand")
    name.setFocus()
    user.press("PgDown", "PgDown", "PgUp")
    assert pager.words.text().startswith("page 2 of") and name.currentText() == "stand"
    user.push(pager.source)
    for key in (Qt.Key.Key_End, Qt.Key.Key_Return):
        QTest.keyClick(pager.source.view(), key)
    assert {state.study.place(row)[0] for row in examples.rows} == {"trial 29"}
