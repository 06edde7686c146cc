"""Moving, deleting, renaming and pasting whole labels, and what an edit says that it cost."""

import pytest

from builders import ACTIVITY, PHASE, add_run, spans
from workbench.formats.labels.clipboard_text import from_text, to_text
from workbench.model import groups
from workbench.model.errors import WorkbenchError
from workbench.plugin import Suggestion
from workbench.project.editing.strokes import name_spans
from workbench.project.editing.undo import undo


def notes(labeler, *rows):
    for row in rows:
        labeler.draw("notes", *row)


def at(labeler, tier, *times):
    return groups.of(labeler.sheet.shown_at(tier, time_s) for time_s in times)


def shown(labeler, tier="notes"):
    return spans(labeler.sheet.shown(tier, -99, 99))


def said(workspace):
    return next(e.summary for e in reversed(workspace.log.entries()) if e.tier)


def test_a_label_stops_at_its_neighbour_and_can_leave_it_again(workspace, labeler):
    notes(labeler, (1, 2, "a"), (3, 4, "b"))
    before = labeler.sheet.labels["notes"].items[0]
    assert labeler.move_group(at(labeler, "notes", 1), 5) == 1
    labeler.move_group(at(labeler, "notes", 2), -0.5)
    assert shown(labeler) == [(1.5, 2.5, "a"), (3, 4, "b")]
    assert labeler.sheet.labels["notes"].items[0].id == before.id
    assert said(workspace) == "Move a -500 ms"


def test_between_two_neighbours_the_boundaries_move_along_and_none_is_lost(workspace, labeler):
    notes(labeler, (1, 2, "a"), (2, 3, "b"), (3, 4, "c"))
    labeler.move_group(at(labeler, "notes", 2), 5)
    assert shown(labeler) == [(1, 2.998, "a"), (2.998, 3.998, "b"), (3.998, 4, "c")]
    assert said(workspace) == "Move b +998 ms, shortening 1 confirmed label"


def test_the_first_of_a_row_pushes_the_boundary_that_it_shares(labeler):
    notes(labeler, (1, 2, "a"), (2, 3, "b"))
    labeler.move_group(at(labeler, "notes", 1), 0.5)
    assert shown(labeler) == [(1.5, 2.5, "a"), (2.5, 3, "b")]


def test_a_label_between_two_that_move_goes_along_and_is_no_loss(workspace, labeler):
    notes(labeler, (1, 2, "a"), (2, 2.5, "b"), (2.5, 3, "c"), (3, 9, "d"))
    labeler.move_group(at(labeler, "notes", 1, 2.5), 2)
    assert shown(labeler) == [(3, 4, "a"), (4, 4.5, "b"), (4.5, 5, "c"), (5, 9, "d")]
    assert said(workspace) == "Move 2 labels +2.0 s, shortening 1 confirmed label"


def test_points_move_together_and_stop_short_of_another(labeler):
    notes(labeler, (1, 1, "a"), (2, 2, "a"), (3, 3, "b"))
    labeler.move_group(at(labeler, "notes", 1, 2), 5)
    assert [start for start, *_ in shown(labeler)] == [1.998, 2.998, 3]


def test_a_moved_suggestion_is_corrected_and_leaves_nothing_waiting(workspace, recording, labeler):
    add_run(workspace, recording, [Suggestion("notes", 1, 2, "a"), Suggestion("notes", 5, 6, "a")])
    labeler.move_group(at(labeler, "notes", 1), 2)
    assert shown(labeler) == [(3, 4, "a"), (5, 6, "a")]
    assert [label.origin for label in labeler.sheet.labels["notes"]] == ["corrected"]


def test_a_bouts_last_swing_takes_its_end_along(labeler):
    labeler.move_group(at(labeler, PHASE, 5), 0.5)
    assert shown(labeler, PHASE)[-2:] == [(4.4, 5.5, "stance"), (5.5, 5.9, "swing")]
    assert shown(labeler, ACTIVITY)[-1] == (5.9, 10, "rest")
    assert spans(labeler.sheet.pending[PHASE])[-1] == (4, 4.4, "swing")


def test_a_bout_takes_its_steps_along(labeler):
    steps = shown(labeler, PHASE)
    labeler.move_group(at(labeler, ACTIVITY, 3), 4)
    assert shown(labeler, ACTIVITY) == [(0, 6, "rest"), (6, 9.4, "walk"), (9.4, 10, "rest")]
    assert shown(labeler, PHASE) == [(a + 4, b + 4, text) for a, b, text in steps]


def test_lone_swings_go_as_each_would_alone_and_a_row_leaves_a_hole(workspace, labeler):
    labeler.delete_group(at(labeler, PHASE, 3, 4))
    assert shown(labeler, PHASE) == [(2, 2.4, "swing"), (2.4, 5, "stance"), (5, 5.4, "swing")]
    undo(workspace)
    labeler.delete_group(at(labeler, PHASE, 3, 3.5, 4))
    assert shown(labeler, PHASE)[1:3] == [(2.4, 3, "stance"), (4.4, 5, "stance")]


def test_a_pasted_swing_joins_the_bout_as_a_drawn_one_would(labeler):
    labeler.paste(groups.shifted(at(labeler, PHASE, 5), 1))
    assert shown(labeler, PHASE)[-2:] == [(5.4, 6, "stance"), (6, 6.4, "swing")]
    assert shown(labeler, ACTIVITY)[-1] == (6.4, 10, "rest")


def test_typed_times_are_exact_or_refused(labeler):
    notes(labeler, (1, 2, "a"), (2, 3, "b"), (5, 6, "c"))
    labeler.set_times(labeler.sheet.shown_at("notes", 2), 2.5, 4)
    labeler.set_times(labeler.sheet.shown_at("notes", 1), 7, 8)
    after = [(2.5, 4, "b"), (5, 6, "c"), (7, 8, "a")]
    assert shown(labeler) == after
    for times, why in (((2, 5.5), "as far as 5.000"), ((5.5, 6.5), "'c' is in"), ((3, 3), "after")):
        with pytest.raises(WorkbenchError, match=why):
            labeler.set_times(labeler.sheet.shown_at("notes", 3), *times)
    assert shown(labeler) == after


@pytest.mark.parametrize("tier", ["notes", "activity"])
def test_labels_that_are_drawn_over_are_lost_even_if_named_alike(workspace, labeler, tier):
    for row in ((1, 2, "walking"), (3, 4, "walking"), (5, 7, "sitting")):
        labeler.draw(tier, *row)
    labeler.draw(tier, 0.5, 6, "walking")
    assert said(workspace) == "Draw walking, removing 2 confirmed labels and shortening 1"


def test_a_stroke_says_what_it_paints_over(workspace, recording, labeler):
    notes(labeler, (1, 2, "a"))
    name_spans(workspace, "notes", "b", {recording.id: [(0, 3)]})
    assert said(workspace) == "Name 1 span b, removing 1 confirmed label"


def test_what_an_edit_is_aimed_at_is_no_loss(workspace, labeler):
    labeler.accept()
    notes(labeler, (1, 1, "a"), (2, 4, "b"))
    for edit in (
        lambda: labeler.move_boundary(PHASE, 2, 1.9),
        lambda: labeler.move_boundary("notes", 1, 1.5),
        lambda: labeler.delete(labeler.sheet.shown_at(PHASE, 3)),
        lambda: labeler.split("notes", 3),
        lambda: labeler.merge("notes", 2, 4),
        lambda: labeler.relabel_group(at(labeler, "notes", 1.5, 3), "c"),
    ):
        edit()
        assert "confirmed" not in said(workspace)


def test_copied_text_is_safe_in_a_spreadsheet_and_comes_back_whole():
    items = [Suggestion("@t", -1.5, 20, "=1+1"), Suggestion("t", 0, 0.000001, 'a\t"b"\nc')]
    assert to_text(items).splitlines()[1] == "'@t\t-1.5\t20\t'=1+1"
    assert from_text(to_text(items)) == items
    assert from_text("t\t1,5\t2\ta\tmore\r\n") == [Suggestion("t", 1.5, 2, "a")]


@pytest.mark.parametrize(
    "text",
    ["", "hello", "t\t2\t1\ta", "t\tnan\t1\ta", "t\t1\t2\t", "t\t1\t2\ta\nt\t3", to_text([])],
)
def test_other_text_is_refused(text):
    with pytest.raises(WorkbenchError, match="clipboard"):
        from_text(text)
