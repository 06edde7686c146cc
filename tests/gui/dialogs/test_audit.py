"""The audit's panel and the spot check, by clicks and keys."""

from audited_study import add_study
from builders import add_recording, add_run, bout
from workbench.gui.dialogs.audit import AuditDialog
from workbench.gui.dialogs.spot_check import SpotCheckDialog
from workbench.project.editing.labeler import Labeler


def opened(user, command, kind):
    user.window.commands[command].trigger()
    return user.dialog(kind)


def test_from_a_flag_to_the_corrected_label(open_window, workspace):
    add_study(workspace)
    user = open_window(workspace.path)
    dialog = opened(user, "audit", AuditDialog)
    user.wait(lambda: dialog.result_shown)
    view = dialog.labels
    assert [view.table.item(0, c).text() for c in (0, 1)] == ["<b>p5</b>", "worth a look"]
    user.pick(view.tree, view.tree.visualItemRect(view.tree.topLevelItem(0).child(0)))
    assert user.session.recording.name == "<b>p5</b>"
    assert user.session.selected_item.label in ("walk", "run")
    user.push(view.send)
    assert view.sent.text().startswith("Sent 6 labels in 1 recording")
    dialog.reject()
    user.come_back()
    user.wait(lambda: user.window.review.headline.text() == "6 places for a second look")
    user.press("Home", "Esc", "N")
    assert user.session.selected_item[1:4] == (20.4, 40.8, "run")
    user.press(user.session.active_tier.find("walk").key, "N")
    assert user.labels("activity")[1] == (20.4, 61.2, "walk")  # it has joined the next suspect
    assert user.session.selection == ("span", "activity", 40.8, 61.2)
    user.press("Return")
    assert len(user.window.reviewer.doubts) == 4 and user.session.selection.start_s == 81.6


def test_the_panel_steps_aside_for_its_evidence_and_keys_go_through_it(open_window, workspace):
    add_study(workspace)
    user = open_window(workspace.path)
    dialog = opened(user, "audit", AuditDialog)
    user.wait(lambda: dialog.result_shown)
    tree, middle = dialog.labels.tree, user.window.geometry().center()
    dialog.move(middle - dialog.rect().center())
    place = dialog.geometry()
    user.pick(tree, tree.visualItemRect(tree.topLevelItem(0).child(0)))
    assert not dialog.geometry().contains(middle)
    first = user.session.selection
    user.press("Down")
    assert user.session.selection != first
    user.push(dialog.back)
    assert dialog.geometry() == place and dialog.labels.table.isVisible()


def test_a_published_method_asks_for_trusted_annotators(open_window, workspace):
    add_study(workspace)
    user = open_window(workspace.path)
    dialog = opened(user, "audit", AuditDialog)
    user.wait(lambda: dialog.result_shown)
    assert not dialog.fraction.isEnabled()
    dialog.method.setCurrentText("gaussian")
    user.push(dialog.start)
    user.wait(lambda: "learns from trusted annotators" in dialog.problem.text())
    for row in (1, 2, 3):
        user.pick(dialog.trusted, dialog.trusted.visualItemRect(dialog.trusted.item(row)), 8)
    user.push(dialog.start)
    user.wait(lambda: dialog.result_shown)
    assert [f.name for f in dialog.result_shown.annotators if f.trusted] == ["p1", "p2", "p3"]
    usual = sum(finding.score for finding in dialog.result_shown.annotators)
    dialog.fraction.setValue(50)
    user.push(dialog.start)
    user.wait(lambda: dialog.result_shown)
    assert sum(finding.score for finding in dialog.result_shown.annotators) > usual


def test_a_spot_check_crosses_recordings_and_survives_a_restart(open_window, workspace):
    for name in ("one", "two"):
        recording = add_recording(workspace, name)
        add_run(workspace, recording, bout())
        Labeler(workspace, recording.id).accept_confident()
    user = open_window(workspace.path)
    user.confirm(opened(user, "spot_check", SpotCheckDialog))
    first = user.session.recording.name
    user.press(*["Return"] * 12)
    assert user.session.recording.name != first
    user.window.close()

    user = open_window(workspace.path)
    dialog = opened(user, "spot_check", SpotCheckDialog)
    assert (dialog.estimate.sound, dialog.estimate.waiting) == (12, 8)
    user.confirm(dialog)
    user.press(*["Return"] * 7, "Del")
    assert "1 of 20 checked" in opened(user, "spot_check", SpotCheckDialog).headline.text()
