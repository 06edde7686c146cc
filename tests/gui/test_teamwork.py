from PySide6.QtWidgets import QFileDialog

from builders import PHASE
from workbench import Project
from workbench.gui.dialogs.agreement import AgreementDialog
from workbench.gui.dialogs.report import ReportDialog
from workbench.gui.dialogs.teamwork import AnnotatorDialog, HandoutDialog, MergeDialog


def test_hand_out_label_there_merge_and_look_at_it(user, open_window, workspace):
    user.window.commands["handout"].trigger()
    dialog = user.dialog(HandoutDialog)
    user.type("second")
    user.confirm(dialog)
    out = workspace.path.with_name("project for second")

    other = open_window(out)
    assert "own labels of second" in other.window.windowTitle()
    other.press("A")
    other.window.close()

    user.come_back()
    user.window.commands["merge_copies"].trigger()
    dialog = user.dialog(MergeDialog)
    user.push(dialog.choose_button)
    user.dialog(QFileDialog)
    user.type(str(out / "project.sqlite"))
    user.press("Return")
    assert "Merged 1 edit by second." in dialog.outcome.toPlainText()
    dialog.reject()
    user.come_back()
    assert user.labels(PHASE) == []

    user.window.commands["annotator"].trigger()
    dialog = user.dialog(AnnotatorDialog)
    user.press("Ctrl+A")
    user.type("second")
    user.push(dialog.independent)
    user.confirm(dialog)
    assert len(user.labels(PHASE)) == 7


def test_disagreements_are_settled_with_one_key_each(open_window, workspace, recording):
    for name in "ab":
        with Project(workspace.path, annotator=name, independent=True) as project:
            project.accept("walk")
            if name == "a":
                project.move_boundary("walk", PHASE, 2.0, 1.7)
            else:
                project.move_boundary("walk", PHASE, 3.0, 3.02)  # within the tolerance
                project.delete("walk", PHASE, 4.2)
    user = open_window(workspace.path)
    user.press("Ctrl+D")
    bar = user.window.compare_bar
    assert bar.headline.text() == "2 of 2 disagreements open"
    lanes = [row.content.name.strip() for row in user.window.timeline.rows[:6]]
    assert lanes == ["activity_left", "1  a", "2  b", PHASE, "1  a", "2  b"]
    user.press("A", "2", "Ctrl+Z")
    assert bar.headline.text() == "2 of 2 disagreements open"
    user.press("2", "1")
    assert "None of" in bar.headline.text()
    starts = [start_s for start_s, _, _ in user.labels(PHASE)]
    assert starts == [1.7, 2.4, 3, 3.4, 5]
    assert user.labels("activity_left") == [(0, 1.7, "rest"), (1.7, 5.4, "walk"), (5.4, 10, "rest")]
    user.press("Esc")
    assert not bar.isVisible() and not user.session.opinions

    user.window.commands["agreement"].trigger()
    dialog = user.dialog(AgreementDialog)
    user.wait(lambda: dialog.table.rowCount() == 2 and not dialog.chart.image.isNull())
    assert dialog.table.item(1, 2).text() == "71.4%"


def test_the_report_is_in_the_menu(user, workspace):
    user.window.commands["report"].trigger()
    dialog = user.dialog(ReportDialog)
    user.push(dialog.write_button)
    user.wait(lambda: dialog.state.text().startswith("Wrote"))
    assert "walk" in (workspace.path / "report.html").read_text("utf-8")
