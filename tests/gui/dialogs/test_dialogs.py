import threading
from dataclasses import dataclass

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QTabBar

from builders import PHASE
from workbench.gui.app.application import OpenWindows, application
from workbench.gui.dialogs.effort import EffortDialog
from workbench.gui.dialogs.import_files import ImportDialog
from workbench.gui.dialogs.import_folder import FailuresDialog, FolderDialog
from workbench.gui.dialogs.scheme import KEY, SchemeDialog
from workbench.gui.widgets.preferences import remember_project
from workbench.plugin import Suggester, Suggestion, parameter


def retype(user, field, text):
    field.setFocus()
    user.press("Ctrl+A")
    user.type(text)


def test_the_import_preview_lets_rate_side_and_kinds_be_corrected(open_window, tmp_path):
    (tmp_path / "trial.csv").write_text("a,b\n" + "3,1\n1,2\n" * 50)
    user = open_window(tmp_path / "study")
    user.drop(tmp_path / "trial.csv")
    dialog = user.dialog(ImportDialog)
    user.wait(lambda: "rate" in dialog.problem.text())
    assert not dialog.confirm.isEnabled() and dialog.rows.item(0, 0).text() == "3"
    retype(user, dialog.rate, "50\t")
    user.wait(dialog.confirm.isEnabled)
    dialog.side.setFocus()
    user.press("Down", "Down")
    user.wait(dialog.confirm.isEnabled)
    table = dialog.channels
    user.pick(table, table.visualItemRect(table.item(1, 2)))
    user.press("F2", "Home", "Tab")
    retype(user, dialog.subject, "s9")
    user.press("Return")
    user.come_back()
    (stream,) = user.session.streams
    assert (user.session.recording.subject, stream.rate_hz) == ("s9", 50)
    assert [(c.kind, c.side) for c in stream.channels] == [
        ("other", "right"),
        ("pressure", "right"),
    ]


def test_the_time_column_can_be_chosen_and_like_files_share_a_recording(open_window, tmp_path):
    rows = "".join(f"{i / 10},{i / 20},{i % 3}\n" for i in range(21))
    for side in ("left", "right"):
        (tmp_path / f"walk 1_{side}.csv").write_text("time,other,acc_x\n" + rows)
    (tmp_path / "notes.bin").write_bytes(bytes(range(256)))
    user = open_window(tmp_path / "study")
    user.drop(tmp_path / "walk 1_left.csv", tmp_path / "walk 1_right.csv", tmp_path / "notes.bin")
    dialog = user.dialog(ImportDialog)
    user.wait(lambda: dialog.files.item(2).text().startswith("⚠"))
    dialog.time_column.setFocus()
    user.press("Down", "Down", "Down")
    user.pick(dialog.files, dialog.files.visualItemRect(dialog.files.item(2)))
    user.push(dialog.leave_out)
    user.confirm(dialog)
    assert user.session.recording.name == "walk 1"
    found = [(stream.last_s, stream.channels[-1].side) for stream in user.session.streams]
    assert found == [(1, "left"), (2, "right")]


def test_a_dropped_study_table_imports_what_it_lists(open_window, real_data, tmp_path):
    user = open_window(tmp_path / "study")
    user.drop(real_data / "mocap-walk" / "study.csv")
    user.confirm(user.dialog(ImportDialog))
    assert len(user.window.recordings.items) == 3


def test_a_tier_of_ones_own_gets_labels_and_keys(user):
    user.press("Ctrl+L")
    dialog = user.dialog(SchemeDialog)
    user.push(dialog.add_tier_button)
    user.type("events\t")
    user.push(dialog.add_label_button)
    user.type("stumble\t")
    user.push(dialog.points)
    for key in "SQ":
        user.pick(dialog.labels, dialog.labels.visualItemRect(dialog.labels.item(0, KEY)))
        user.type(key)
        if key == "S":
            assert "S is the key of the command" in dialog.key.note.text()
            user.push(dialog.confirm)
            assert "Give 'stumble' another key" in dialog.problem.text()
    user.confirm(dialog)
    user.click("events", 6.0)
    user.press("Q", "Shift+Right", "Q")
    times_s = [pytest.approx(time_s, abs=0.02) for time_s in (6, 7)]
    assert user.labels("events") == [(time_s, time_s, "stumble") for time_s in times_s]


def test_a_tick_hides_a_plot(user):
    tree = user.window.streams.tree
    user.pick(tree, tree.visualItemRect(tree.topLevelItem(0).child(1)), offset=8)
    user.wait(lambda: [plot.side for plot in user.session.layout.plots] == ["left"])


def test_the_effort_breakdown(user):
    user.click(PHASE, 3.2)
    user.press("Del", "A", "Ctrl+B")
    dialog = user.dialog(EffortDialog)
    user.wait(lambda: dialog.report)
    assert [dialog.table.item(0, column).text() for column in (0, 1)] == ["walk", "33.3%"]


RELEASE = threading.Event()


@dataclass(frozen=True)
class Marker(Suggester):
    title = panel_title = "Marker"
    panel_key = "Ctrl+Alt+P"
    tiers = (PHASE,)
    at_s: float = parameter(7.0, "Where", unit="s")

    def suggest(self, data, model, job):
        while self.at_s == 99 and not job.cancelled:
            job.progress(0.5)
            RELEASE.wait(0.01)
        return [Suggestion(PHASE, 7 / self.at_s * 7, 8, "swing")]

    @classmethod
    def panel(cls, host):
        label = QLabel()
        host.on("playhead", lambda: label.setText(f"{host.recording} {host.playhead_s}"))
        host.highlight({"walk": [(6, 8)]})
        return label


@pytest.fixture
def plugin_user(registry, open_window, workspace, recording):
    registry.add("marker", Marker)
    workspace.tables.set_setting("window/plugin", "marker")
    user = open_window(workspace.path)
    user.press("Ctrl+P")
    return user


def test_parameters_are_previewed_without_storing_anything(plugin_user):
    user, panel = plugin_user, plugin_user.window.suggest
    newest = user.session.workspace.log.newest_id()
    user.push(panel.preview)
    retype(user, panel.form.fields["at_s"], "14")
    user.press("Return")
    user.wait(lambda: user.session.shown_sheet.pending[PHASE].starts.tolist() == [3.5])
    assert user.session.workspace.log.newest_id() == newest
    user.push(panel.run_button)
    user.wait(lambda: user.session.sheet.pending[PHASE].starts.tolist() == [3.5])
    assert not user.session.previewing


def test_a_running_plugin_blocks_nothing_and_can_be_cancelled(plugin_user):
    user = plugin_user
    retype(user, user.window.suggest.form.fields["at_s"], "99")
    user.press("Ctrl+R", "Esc", "A")
    assert len(user.labels(PHASE)) == 7 and user.session.worker.busy
    user.push(user.window.status.cancel)
    assert not user.session.worker.busy
    assert len(user.session.workspace.runs(user.session.recording.id)) == 1


def test_a_plugin_that_raises_costs_a_message(plugin_user):
    retype(plugin_user, plugin_user.window.suggest.form.fields["at_s"], "0")
    plugin_user.press("Ctrl+R")
    plugin_user.wait(lambda: "'marker' failed (ZeroDivisionError" in plugin_user.warning)


def test_a_plugin_brings_its_panel(plugin_user):
    user, dock = plugin_user, plugin_user.window.docks["Marker"]
    assert dock.widget().panel is None
    user.press("Esc", "Ctrl+Alt+P", "End")
    assert dock.widget().panel.text() == "walk 10.0"
    lit, plain = (user.point("task", time_s) for time_s in (7, 9))
    picture = user.viewport.grab().toImage()
    assert picture.pixel(lit) != picture.pixel(plain)


def test_docks_are_remembered(user, open_window, workspace):
    user.window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, user.window.docks["Streams"])
    user.window.close()
    window = open_window(workspace.path).window
    assert window.dockWidgetArea(window.docks["Streams"]) == Qt.DockWidgetArea.BottomDockWidgetArea
    window.commands["reset_docks"].trigger()

    def tab_bars():
        bars = window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        return sum(bar.isVisible() and bar.geometry().intersects(window.rect()) for bar in bars)

    user.wait(lambda: tab_bars() == 2)
    assert window.dockWidgetArea(window.docks["Streams"]) == Qt.DockWidgetArea.LeftDockWidgetArea


def test_the_start_page_opens_a_recent_project(qtbot, workspace, recording):
    application()
    remember_project(workspace.path)
    windows = OpenWindows()
    windows.show_start_page()
    recent = windows.start_page.recent
    position = recent.visualItemRect(recent.item(0)).center()
    qtbot.mouseClick(recent.viewport(), Qt.MouseButton.LeftButton, pos=position)
    window = windows.open[workspace.path]
    assert window.session.recording == recording and not windows.start_page.isVisible()
    window.close()
    assert not windows.open


def test_a_dropped_folder_is_confirmed_and_its_failures_corrected(open_window, tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    for name in ("s1_left.csv", "s1_right.csv", "unwanted.csv"):
        (folder / name).write_text("time_s,acc_x\n0,1\n0.01,3\n0.02,2\n")
    (folder / "s2.csv").write_text("acc_x,acc_y\n3,1\n1,2\n2,5\n")
    user = open_window(tmp_path / "study")
    user.drop(folder)
    dialog = user.dialog(FolderDialog)
    user.wait(lambda: dialog.summary.text() == "4 files in 3 recordings of 2 subjects")
    tree, model = dialog.files, dialog.files.model()
    user.pick(tree, tree.visualRect(model.index(0, 0)), offset=10)  # those of no subject
    user.pick(tree, tree.visualRect(model.index(0, 3, model.index(1, 0))))
    user.press("F2")
    user.type("first\t")
    user.push(dialog.confirm)
    failures = user.dialog(FailuresDialog)
    assert "s2.csv" in failures.causes.toPlainText()
    user.push(failures.confirm)
    preview = user.dialog(ImportDialog)
    user.wait(preview.problem.isVisible)
    retype(user, preview.rate, "50\t")
    user.confirm(preview)
    found = [(r.name, r.subject) for r in user.session.workspace.recordings.values()]
    assert found == [("s1", "first"), ("s2", "s2")]
