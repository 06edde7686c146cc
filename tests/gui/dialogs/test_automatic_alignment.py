import pytest

from sync_signals import add_signals, clock_over, faulty, walk
from workbench.gui.dialogs.automatic_alignment import SyncDialog
from workbench.model.clock import Clock


@pytest.fixture
def walker(open_window, workspace):
    insole = faulty(walk(), clock_over(0, 29, -2.5, 1.01))
    add_signals(workspace, shoe=walk(), stranger=walk(5), insole=insole)
    user = open_window(workspace.path)
    user.session.labeler.draw("phase_left", 5, 5.4, "swing")
    return user


def test_a_match_is_shown_first_then_applied_with_its_labels_and_undone(walker):
    walker.press("Ctrl+Shift+K")
    dialog = walker.dialog(SyncDialog)
    walker.wait(lambda: dialog.found and not dialog.chart.image.isNull())
    assert "is clear" in dialog.verdict.text() and walker.session.streams[2].clock == Clock()
    walker.push(dialog.follow)
    walker.confirm(dialog)
    assert walker.session.streams[2].clock.offset_s == pytest.approx(-2.5, abs=0.01)
    assert walker.labels("phase_left")[0][0] == pytest.approx(2.55, abs=0.01)
    walker.press("Ctrl+Z")
    assert walker.session.streams[2].clock == Clock() and walker.labels("phase_left")[0][0] == 5


def test_a_search_can_be_stopped_and_a_doubt_is_spelled_out(walker):
    walker.press("Ctrl+K")
    walker.push(walker.window.align_bar.auto_button)
    dialog = walker.dialog(SyncDialog)
    dialog.stream.setCurrentIndex(1)
    dialog.search_button.click()
    assert not dialog.worker.busy and not dialog.confirm.isEnabled()
    walker.push(dialog.search_button)
    walker.wait(lambda: dialog.found)
    assert "Doubtful" in dialog.problem.text() and dialog.confirm.text() == "Apply anyway"
    dialog.reject()
    assert {stream.clock for stream in walker.session.streams} == {Clock()}


def test_the_tick_makes_labels_follow_a_nudge(walker):
    walker.press("Ctrl+K", ".")
    assert walker.labels("phase_left")[0][0] == 5
    walker.push(walker.window.align_bar.follow)
    walker.press(".")
    assert walker.labels("phase_left")[0][0] == 5.01
