import threading

import pytest
from PySide6.QtWidgets import QFileDialog

from dated_files import write_study
from gutter_driver import read
from workbench.gui.dialogs.import_files import ImportDialog
from workbench.gui.dialogs.import_folder import FailuresDialog, FolderDialog
from workbench.gui.dialogs.import_tree import SIDE
from workbench.gui.dialogs.import_wording import after_import, by_kind
from workbench.project.importing import surveying


@pytest.fixture
def user(open_window, tmp_path):
    write_study(tmp_path / "data")
    return open_window(tmp_path / "project")


@pytest.fixture
def dialog(user, tmp_path):
    user.drop(tmp_path / "data")
    dialog = user.dialog(FolderDialog)
    user.wait(dialog.confirm.isEnabled)
    return dialog


def groups(tree):
    items = map(tree.topLevelItem, range(tree.topLevelItemCount()))
    return [item.text(0) for item in items if not item.isHidden()]


def imported(user):
    workspace = user.session.workspace
    return {
        r.name: [s.name for s in workspace.streams(r.id)] for r in workspace.recordings.values()
    }


def test_a_kind_and_a_subject_are_unticked_at_once(user, dialog):
    tree = dialog.files
    assert dialog.summary.text() == "8 files in 4 recordings of 2 subjects"
    assert (
        groups(tree) == ["p1  (4 files)", "p2  (4 files)"] and "people.csv" in dialog.notes.text()
    )
    user.pick(tree, tree.visualRect(tree.model().index(1, 0)), offset=10)
    dialog.grouping.setFocus()
    user.press("Down")
    assert groups(tree) == ["sensor: kx  (4 files)", "sensor: mq  (4 files)"]
    user.pick(tree, tree.visualRect(tree.model().index(0, 0)), offset=10)
    assert dialog.summary.text() == "6 files in 4 recordings of 2 subjects"


def test_the_filter_chooses_what_is_ticked(user, dialog):
    user.push(dialog.untick)
    user.push(dialog.filter)
    user.type("MQ p2")
    user.press("Return")
    assert groups(dialog.files) == ["p2  (2 files)"] and not dialog.problem.isVisible()
    user.push(dialog.tick)
    user.confirm(dialog)
    assert imported(user) == {"p2_a": ["p2_a_mq"], "p2_b": ["p2_b_mq"]}


def test_a_side_is_chosen_for_a_whole_group(user, dialog):
    tree = dialog.files
    user.pick(tree, tree.visualRect(tree.model().index(0, SIDE)))
    user.press("F2", "Down")
    assert [row.cells[SIDE] for row in tree.rows] == ["left"] * 4 + ["from the file"] * 4


def test_the_proposal_follows_the_pattern(user, dialog):
    user.push(dialog.pattern)
    user.type("{trial}_{subj")
    user.wait(lambda: "brace" in dialog.problem.text())
    assert not dialog.confirm.isEnabled()
    user.type("ect}_{stream}.csv")
    user.wait(dialog.confirm.isEnabled)
    assert groups(dialog.files) == ["a  (4 files)", "b  (4 files)"]
    user.confirm(dialog)
    assert sorted(imported(user)["p1_a"]) == ["kx", "mq"]


def test_the_dialog_answers_while_the_folder_is_examined(user, tmp_path, monkeypatch):
    go_on, examined = threading.Event(), surveying.examined
    monkeypatch.setattr(surveying, "examined", lambda *file: go_on.wait(30) and examined(*file))
    user.drop(tmp_path / "data")
    dialog = user.dialog(FolderDialog)
    user.push(dialog.filter)
    user.type("p1")
    assert dialog.worker.busy and not dialog.confirm.isEnabled()
    go_on.set()
    user.wait(lambda: groups(dialog.files) == ["p1  (4 files)"])


def test_dropped_files_are_joined_by_their_dates(user, tmp_path):
    user.drop(*sorted((tmp_path / "data").glob("p1_a*")))
    user.confirm(user.dialog(ImportDialog))
    assert list(imported(user)) == ["p1_a"]


def test_a_column_of_codes_is_chosen_as_labels_for_a_tier(user, tmp_path):
    rows = "".join(f"{i / 100},{i % 7},{1 + i // 50}\n" for i in range(100))
    (tmp_path / "coded.csv").write_text("time_s,acc_x,code\n" + rows)
    user.drop(tmp_path / "coded.csv")
    dialog = user.dialog(ImportDialog)
    user.wait(dialog.confirm.isEnabled)
    dialog.label_column.setFocus()
    user.press("End")
    user.wait(dialog.confirm.isEnabled)
    user.push(dialog.tier)
    user.type("posture\t")
    user.confirm(dialog)
    assert [label for *_, label in user.labels("posture")] == ["1", "2"]


def test_a_folder_without_times_asks_for_the_rate_and_keeps_the_proposal(user, tmp_path):
    (folder := tmp_path / "bare").mkdir()
    for n in range(1, 5):
        (folder / f"s0{n}_acc.txt").write_text("".join(f"{i % 3} {n} 0.5\n" for i in range(26)))
    user.drop(folder)
    user.push(user.dialog(FolderDialog).confirm)
    failures = user.dialog(FailuresDialog)
    causes = failures.causes.toPlainText()
    assert causes.count("no sampling rate") == 1 and causes.count("_acc.txt") == 4
    user.push(failures.rate)
    user.type("25")
    user.confirm(failures)
    assert list(imported(user)) == ["s01", "s02", "s03", "s04"]
    assert user.session.workspace.streams(user.session.recording.id)[0].rate_hz == 25
    assert user.warning.count("no name") == 1 and "--" not in user.warning
    assert read(user, "Acceleration", 0.4)[0].startswith("1: 1")  # the first column, and its value


def test_a_note_after_an_import_says_where_its_field_is():
    note = after_import("a.csv: If not, pass --time-unit UNIT.")
    assert note.endswith("the field Unit. File > Import files has these fields.")
    assert after_import("a.csv: Plain.") == "a.csv: Plain."
    assert "with -3.5 s in the field Offset." in after_import("a.csv: Import with --offset -3.5.")
    assert "with the field Offset." in after_import("a.csv: Place them with --offset SECONDS.")


def test_notes_that_differ_in_their_figures_become_one():
    notes = [f"{n}.csv: 'imu_1' moved by {ms} ms." for n, ms in enumerate(("9.5", "1,200", "30"))]
    assert by_kind([*notes, "3.csv: 'imu_2' moved by 4 ms.", "Nothing else."]) == [
        "0.csv, 1.csv and 1 more: 'imu_1' moved by 9.5 to 1,200 ms.",
        "3.csv: 'imu_2' moved by 4 ms.",
        "Nothing else.",
    ]


def test_a_typed_offset_of_zero_counts(user, tmp_path):
    user.drop(next((tmp_path / "data").glob("p1_a*")))
    dialog = user.dialog(ImportDialog)
    user.wait(dialog.confirm.isEnabled)
    assert dialog._current.request.offset_s is None
    dialog.offset.setFocus()
    user.press("Ctrl+A", "0")
    assert dialog._current.request.offset_s == 0


def test_a_typed_folder_is_taken_though_qt_reports_its_parent_too(user, tmp_path):
    user.press("Ctrl+Shift+I")
    chooser = user.dialog(QFileDialog)
    chooser.filesSelected.emit([str(tmp_path), str(tmp_path / "data")])
    chooser.close()
    dialog = user.dialog(FolderDialog)
    user.wait(dialog.confirm.isEnabled)
    assert dialog.files.rows[0].cells[0].startswith("p1_a")
