"""The review queue leads through the whole study."""

from itertools import count

import pytest
from PySide6.QtCore import Qt

from builders import ACTIVITY, PHASE, add_recording, add_run, bout, write_clip
from workbench.gui.dialogs.accept_in_bulk import BulkDialog
from workbench.gui.dialogs.import_files import ImportDialog
from workbench.plugin import Suggestion
from workbench.project.editing.labeler import Labeler


def doubting(*times_s, steps=4, end_s=10.0, reason="odd landing"):
    def rated(item):
        levels = [0.4 if round(t, 6) in times_s else 0.99 for t in item[1:3]]
        return item._replace(start_confidence=levels[0], end_confidence=levels[1], reason=reason)

    return [rated(item) for item in bout(steps=steps, end_s=end_s)]


@pytest.fixture
def user(open_window, workspace):
    """Suggestions wait in a, b and d. Those of b hold no doubt, and c has none."""
    for name, doubts in (("a", [3.4]), ("b", []), ("c", None), ("d", [2.4, 5.0])):
        recording = add_recording(workspace, name)
        if doubts is not None:
            add_run(workspace, recording, doubting(*doubts))
    return open_window(workspace.path)


def said(user):
    return user.window.status.message.text()


def place(user):
    return user.session.recording.name, user.session.playhead_s


def test_the_counts_span_the_study_and_follow_edits_elsewhere(user):
    panel, workspace = user.window.review, user.session.workspace
    assert panel.headline.text() == "27 suggestions in 3 recordings"
    assert panel.advice.text().startswith("At least 1 doubtful place.")
    user.wait(lambda: panel.advice.text().startswith("3 doubtful places. This recording has 1"))
    assert panel.outside.isVisible()
    Labeler(workspace, list(workspace.recordings)[3]).accept()
    user.wait(lambda: panel.advice.text().startswith("1 doubtful place."))
    assert panel.headline.text() == "18 suggestions in 2 recordings"


def test_n_goes_on_into_the_next_recording_with_a_doubt_and_back(user):
    user.press("N", "N")
    assert place(user) == ("d", 2.4) and said(user).startswith("On to 'd'. Check this: odd landing")
    user.press("N", "N")
    assert place(user) == ("a", 3.4)
    user.press("Shift+N")
    assert place(user) == ("d", 5.0)
    user.press("Return", "Return", "Return")
    assert said(user).startswith("No doubtful place is left in any recording. Look through")


def test_n_shows_a_doubt_that_the_playhead_merely_rests_on(user):
    user.session.tier = PHASE
    user.session.seek(3.4)
    user.press("N")
    assert place(user) == ("a", 3.4) and said(user).startswith("Check this: odd landing")


def test_a_goes_on_and_all_is_reviewed_only_at_the_very_end(user):
    panel = user.window.review
    user.press("A")
    assert place(user) == ("b", 0) and said(user) == "On to 'b'. It has 9 suggestions to review."
    user.press("Ctrl+Z")
    assert user.session.recording.name == "a" and not user.labels(PHASE)
    user.press("A", "Ctrl+Up")
    user.wait(lambda: panel.headline.text() == "This recording is reviewed")
    assert panel.advice.text() == "Still to review: 18 suggestions in 'b', 'd'."
    assert panel.go_on_button.text() == "Go on to 'b'"
    user.push(panel.go_on_button)
    user.press("A")
    assert user.session.recording.name == "d"
    user.press("A")
    user.wait(lambda: panel.headline.text() == "All reviewed")
    assert not panel.go_on_button.isVisible()


def test_accepting_without_looking_spans_the_study_as_one_step(user):
    def waiting():
        workspace = user.session.workspace
        return [workspace.progress()[key].pending for key in workspace.recordings]

    outside = user.window.review.outside
    assert "without looking" not in outside.text()
    user.push(user.window.review.bulk_button)
    dialog = user.dialog(BulkDialog)
    user.wait(lambda: dialog.count.text() == "21 of 27 suggestions; 6 left for you.")
    dialog.scope.setCurrentIndex(1)
    assert dialog.count.text() == "7 of 9 suggestions; 2 left for you."
    dialog.scope.setCurrentIndex(0)
    user.confirm(dialog)
    assert waiting() == [2, 0, 0, 4] and "21 suggestions in 3 recordings" in said(user)
    user.wait(lambda: outside.text().endswith("leaves out labels accepted without looking."))
    user.press("Ctrl+Z")
    assert waiting() == [9, 9, 0, 9]


def test_a_long_reason_takes_the_lines_that_the_column_needs(open_window, workspace):
    reason = "change of activity has no sharp edge, and the foot barely unloads"
    add_run(workspace, add_recording(workspace), doubting(3.4, reason=reason))
    user = open_window(workspace.path)
    tree, line = user.window.review.stops.tree, user.window.fontMetrics().height()
    user.wait(lambda: tree.visualItemRect(tree.topLevelItem(0)).height() >= 2 * line)
    user.window.resizeDocks([user.window.docks["Review"]], [720], Qt.Orientation.Horizontal)
    user.wait(lambda: tree.visualItemRect(tree.topLevelItem(0)).height() < 2 * line)


def test_n_zooms_to_the_labels_around_and_a_zooms_back(open_window, workspace):
    postures = [
        Suggestion("notes", start_s, start_s + 20, name, 1, 0.4 if start_s == 40 else 1)
        for start_s, name in zip(range(0, 120, 20), ["sit", "lie"] * 3, strict=True)
    ]
    recording = add_recording(workspace, seconds=120)
    add_run(workspace, recording, doubting(3.4, end_s=120) + postures)
    user = open_window(workspace.path)
    user.press("N")
    assert user.session.view == pytest.approx((2.65, 4.15))
    user.press("N")
    assert user.session.view == pytest.approx((30, 90))
    user.press("A")
    assert user.session.view_length_s == pytest.approx(10)


def test_the_mark_stays_on_the_doubt_of_a_moved_boundarys_neighbour(open_window, workspace):
    add_run(workspace, add_recording(workspace), doubting(3.0, 3.4))
    user = open_window(workspace.path)
    reviewer = user.window.reviewer
    user.press("N")
    assert reviewer.marked[-2:] == (3.0, 3.4)
    marked = user.viewport.grab().toImage()
    user.window.timeline.overlays, overlays = [], user.window.timeline.overlays
    assert user.viewport.grab().toImage() != marked
    user.window.timeline.overlays = overlays
    user.drag(PHASE, 3.0, 2.9)
    user.wait(lambda: reviewer.marked[-2:] == (3.4, 3.4))
    assert [stop.time_s for stop in reviewer.doubts] == [3.4]
    user.press("N", "Return")
    user.wait(lambda: reviewer.marked is None)


def test_one_cause_takes_one_row_until_it_is_clicked(open_window, workspace):
    items = doubting(*range(2, 62), steps=60, end_s=70, reason="the gyroscope clips")
    lone = Suggestion(ACTIVITY, 66, 66, "", 0.3, 0.3, "a step may be missing")
    add_run(workspace, add_recording(workspace, seconds=70), items, doubts=(lone,))
    user = open_window(workspace.path)
    tree = user.window.review.stops.tree
    number = len(user.window.reviewer.doubts) - 1
    assert number >= 30 and tree.topLevelItemCount() == 2
    assert tree.topLevelItem(0).text(0) == f"▸ {number} × the gyroscope clips"
    user.pick(tree, tree.visualItemRect(tree.topLevelItem(0)))
    assert tree.topLevelItemCount() == number + 2
    user.pick(tree, tree.visualItemRect(tree.topLevelItem(1)))
    assert user.session.selection == ("boundary", PHASE, 2, 2)


def test_a_replay_returns_to_the_stop_and_a_key_ends_it(user, tmp_path):
    user.drop(write_clip(tmp_path / "a.mp4", [frame / 5 for frame in range(50)]))
    user.confirm(user.dialog(ImportDialog))
    player, visited = user.window.player, []
    player.clock = count(step=0.25).__next__
    user.session.playhead_changed.connect(lambda: visited.append(user.session.playhead_s))
    user.press("N", "Ctrl+Space")
    view = user.session.view
    user.wait(lambda: not player.playing)
    assert min(visited) < 2.9 and max(visited) > 3.9
    assert place(user) == ("a", 3.4) and user.session.view == view
    user.session.set_view(3.2, 5.2)  # as at the start of a long label that is doubted
    views = []
    user.session.view_changed.connect(lambda: views.append(user.session.view))
    user.press("Ctrl+Space")
    user.wait(lambda: not player.playing)
    assert views == [] and place(user) == ("a", 3.4)
    user.push(user.window.review.replay_box)
    user.press("Home", "Esc", "N")
    assert player.playing and user.session.playhead_s < 3.4
    user.press("B")  # at the stop, and not where playing had got to
    assert not player.playing and user.session.selection == ("boundary", PHASE, 3.4, 3.4)
