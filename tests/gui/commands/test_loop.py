"""Correct, retrain, go on."""

from dataclasses import dataclass

import pytest
from PySide6.QtWidgets import QFileDialog, QPushButton

from builders import ACTIVITY, PHASE, add_recording, add_run, bout
from driver import pixels
from workbench.gui.dialogs.accept_in_bulk import BulkDialog
from workbench.gui.dialogs.effort import EffortDialog
from workbench.gui.dialogs.gait import GaitDialog
from workbench.gui.dialogs.import_files import ImportDialog
from workbench.gui.dialogs.models import ModelsDialog
from workbench.model.errors import WorkbenchError
from workbench.plugin import Model, Suggester
from workbench.project.learning.plugin_setup import Setup


@dataclass(frozen=True)
class FirstStep(Suggester):
    """Learns when the first swing starts."""

    title = "First step"
    tiers = (ACTIVITY, PHASE)

    def train(self, data, previous, job):
        return Model(info={"first_s": data[0].labels[PHASE][0].start_s, "summary": "a first step"})

    def suggest(self, data, model, job):
        return bout(first_s=model.info["first_s"])


@pytest.fixture
def user(registry, open_window, workspace, recording):
    registry.add("first", FirstStep)
    workspace.tables.set_setting("window/plugin", "first")
    workspace.tables.set_setting("window/batch", 2)
    for name in "bcd":
        add_recording(workspace, name)
    return open_window(workspace.path)


def save_as(user, path):
    user.dialog(QFileDialog)
    user.press("Ctrl+A")
    user.type(str(path))
    user.press("Return")


def test_one_action_retrains_and_suggests_for_the_next_batch(user, tmp_path):
    user.press("Ctrl+T")
    assert "learns from confirmed labels" in user.warning
    user.drag(PHASE, 2.0, 1.8)
    learnt_s = user.session.selection.start_s
    user.press("A")
    user.push(user.window.review.retrain_button)
    user.wait(lambda: "wait in b, c." in user.window.status.message.text())
    workspace = user.session.workspace
    batches = [[run.batch for run in workspace.runs(key)] for key in workspace.recordings]
    assert batches == [[1], [2], [2], []]
    assert user.session.recording.name == "b"
    user.press("A")
    assert user.session.recording.name == "c"
    user.press("Ctrl+Up", "Ctrl+B")
    assert user.labels(PHASE)[0][0] == learnt_s

    dialog = user.dialog(EffortDialog)
    user.wait(lambda: not dialog.chart.image.isNull())
    cells = [[dialog.table.item(row, column).text() for column in (0, 1)] for row in (0, 1)]
    assert cells == [["1", "25.0%"], ["2", "0.0%"]]
    assert (pixels(dialog.chart.image) == (0x3D, 0x8F, 0xD1)).all(axis=2).sum() > 1000
    dialog.reject()
    user.come_back()

    user.window.commands["models"].trigger()
    dialog = user.dialog(ModelsDialog)
    assert [dialog.table.item(0, c).text() for c in (0, 3, 4)] == [
        "first model 1",
        "s1",
        "a first step",
    ]
    user.push(dialog.export_button)
    save_as(user, tmp_path / "model.npz")
    assert (tmp_path / "model.npz").exists()


def test_corrections_so_far_refresh_the_rest_of_the_recording(user):
    user.drag(PHASE, 2.0, 1.8)
    done = user.labels(PHASE)
    user.press("Ctrl+Shift+T")
    user.wait(lambda: user.session.sheet.pending[PHASE].starts[-1] == pytest.approx(4.8, abs=0.02))
    assert user.labels(PHASE) == done


def test_accepting_by_confidence_says_how_many_and_enter_works_off_the_rest(open_window, workspace):
    odd = {3.0: 0.4, 5.0: 0.6}
    rated = [
        s._replace(start_confidence=odd.get(s.start_s, 0.95), end_confidence=odd.get(s.end_s, 0.95))
        for s in bout()
    ]
    add_run(workspace, add_recording(workspace), rated)
    user = open_window(workspace.path)
    user.press("Ctrl+Shift+A")
    dialog = user.dialog(BulkDialog)
    assert dialog.count.text() == "5 of 9 suggestions; 4 left for you."
    user.press("Return")
    user.come_back()
    user.press("N", "Return")
    assert user.session.selection.start_s == 5
    user.press("Return")
    seen = [label.seen for label in user.session.sheet.labels[PHASE]]
    assert seen == [False, True, True, False, False, True, True]


def test_a_dropped_protocol_and_the_gait_summary(user, tmp_path):
    (tmp_path / "protocol.csv").write_text("recording,task,activities\nwalk,Corridor,walk rest\n")
    user.drop(tmp_path / "protocol.csv")
    user.confirm(user.dialog(ImportDialog))
    assert user.labels("task") == [(0, 10, "Corridor")]
    user.press("A", "Ctrl+G")
    dialog = user.dialog(GaitDialog)
    user.wait(lambda: not dialog.chart.image.isNull())
    assert [dialog.table.item(0, c).text() for c in (0, 1, 2, 4)] == ["walk", "3", "1.000", "40.0%"]
    user.push(next(b for b in dialog.findChildren(QPushButton) if b.text() == "Save the table…"))
    save_as(user, target := user.session.workspace.path / "project.sqlite.csv")
    user.wait(lambda: "cannot be overwritten" in dialog.problem.text())
    assert not target.exists()


@dataclass(frozen=True)
class Choosy(FirstStep):
    def suggest(self, data, model, job):
        raise WorkbenchError("It lacks a sensor.")


def test_a_retraining_whose_recordings_are_all_skipped_says_that_it_trained(user, registry):
    registry.add("choosy", Choosy)
    user.press("A")
    user.window.runner.retrain_and_go_on(Setup.of(user.session.workspace, "choosy", {}), 2)
    user.wait(lambda: "Skipped 2 recordings" in user.warning)
    assert "is trained, but has no new suggestions" in user.window.status.message.text()


def test_the_total_says_when_it_counts_what_the_headline_leaves_out(user):
    user.session.set_shown({f"tier/{PHASE}": False})
    user.press("A", "Ctrl+B")
    table = user.dialog(EffortDialog).table
    user.wait(table.rowCount)
    assert table.item(table.rowCount() - 1, 0).text() == "Total, with unseen"


def test_retraining_brings_the_queue_in_front_of_the_list_of_labels(user):
    user.press("A", "Ctrl+F")
    user.wait(lambda: user.window.review.visibleRegion().isEmpty())
    user.press("Ctrl+T")
    user.wait(lambda: not user.window.review.visibleRegion().isEmpty())
    assert user.window.timeline.hasFocus()
