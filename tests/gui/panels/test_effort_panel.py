"""The Effort panel leads with what was done, and gives a figure only once it means something."""

from builders import PHASE, add_recording, add_run, bout
from workbench.plugin import Suggestion


def shown(user):
    user.settle()
    return user.window.effort.headline.text(), user.window.effort.detail.text()


def postures(number):
    return [Suggestion("notes", t, t + 1, ("sit", "lie")[t % 2]) for t in range(number)]


def test_rejecting_nearly_all_gives_no_figure_in_the_thousands(open_window, workspace):
    add_run(workspace, add_recording(workspace, seconds=34), postures(34))
    user = open_window(workspace.path)
    user.press("F")
    user.session.labeler.reject(1, 34)
    user.session.labeler.accept()
    assert shown(user) == (
        "1 accepted, 33 rejected",
        "Under a minute. Most suggestions needed fixing.",
    )
    assert user.window.effort.report.looked_at.effort == 32


def test_a_corrected_name_is_work_although_the_formula_leaves_it_out(open_window, workspace):
    add_run(workspace, add_recording(workspace, seconds=30), postures(30))
    user = open_window(workspace.path)
    user.press("F")
    labeler = user.session.labeler
    labeler.relabel(user.session.sheet.shown_at("notes", 1.5), "stand")
    assert shown(user) == ("1 renamed", "Under a minute.")
    labeler.accept()
    headline, detail = shown(user)
    assert headline == "29 accepted, 1 renamed" and "only names" in detail
    assert "1 label was renamed" in user.window.effort.report.headline()


def test_labels_made_by_hand_count(open_window, workspace):
    add_recording(workspace, seconds=30)
    user = open_window(workspace.path)
    assert shown(user) == ("No work here yet", "")
    for item in postures(21):
        user.session.labeler.draw(*item[:4])
    assert shown(user) == ("21 drawn", "Under a minute.")


def test_the_figure_comes_with_enough_boundaries_and_undone_work_goes(open_window, workspace):
    add_run(workspace, add_recording(workspace, seconds=15), bout(steps=10, end_s=15))
    user = open_window(workspace.path)
    user.drag(PHASE, 3.0, 2.8)
    assert shown(user) == ("1 moved", "Under a minute.")
    user.press("Ctrl+Z")
    assert shown(user)[0] == "No work here yet"
    user.press("Ctrl+Y", "F", "A")
    assert shown(user)[1] == "Under a minute. Effort: 10.0 fixes per 100 boundaries."


def test_what_nobody_looked_at_stands_apart(user):
    user.session.labeler.accept(2.1, 2.2)
    user.session.labeler.accept_confident()
    assert shown(user)[0] == "1 accepted, 8 accepted without looking"


def test_a_boundary_counts_once_however_often_it_is_nudged(user):
    user.session.select_boundary(PHASE, 3.0)
    user.press("Alt+Right", "Alt+Right", "Alt+Right")
    assert shown(user)[0] == "1 moved"
    first_s = user.session.selection.start_s
    user.session.select_boundary(PHASE, 4.0)
    user.press("Alt+Left", "Alt+Left", "Ctrl+Z")
    user.session.labeler.move_boundary(PHASE, first_s, 2.91234)
    user.session.labeler.move_boundary(PHASE, 2.91234, 2.95)
    assert shown(user)[0] == "2 moved"
