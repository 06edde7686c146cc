"""The suggested bout has swings at 2, 3, 4 and 5 s, each 0.4 s long."""

import math

import pytest

from builders import ACTIVITY, PHASE, add_recording, add_run, bout, spans
from workbench import Project
from workbench.model.accepting import pending_count
from workbench.model.errors import WorkbenchError
from workbench.plugin import Suggestion
from workbench.project.editing.labeler import Labeler
from workbench.project.lookup import find_recording


def finished(labeler, tier):
    labeler.accept()
    return spans(labeler.sheet.labels[tier])


def at(labeler, tier, time_s):
    return labeler.sheet.shown_at(tier, time_s)


def test_accepting_a_phase_confirms_just_the_activity_above_it(labeler):
    assert labeler.accept(3.1, 3.2) == 1
    assert spans(labeler.sheet.labels[PHASE]) == [(3, 3.4, "swing")]
    assert spans(labeler.sheet.labels[ACTIVITY]) == [(3, 3.4, "walk")]
    assert finished(labeler, ACTIVITY) == [(0, 2, "rest"), (2, 5.4, "walk"), (5.4, 10, "rest")]
    assert {label.origin for label in labeler.sheet.labels[ACTIVITY]} == {"accepted"}


def test_moving_a_boundary_moves_both_neighbours_and_keeps_their_ids(labeler):
    labeler.accept()
    ids = [label.id for label in labeler.sheet.labels[PHASE]]
    labeler.move_boundary(PHASE, 3.0, 2.9)
    assert spans(labeler.sheet.labels[PHASE])[1:3] == [(2.4, 2.9, "stance"), (2.9, 3.4, "swing")]
    assert [label.id for label in labeler.sheet.labels[PHASE]] == ids
    assert at(labeler, PHASE, 3.0).origin == "corrected"


def test_a_boundary_stops_short_of_the_next_one(labeler):
    assert labeler.move_boundary(PHASE, 3.0, 9.0) == 3.398


@pytest.mark.parametrize("tier", [PHASE, ACTIVITY])
@pytest.mark.parametrize("to_s", [1.7, 2.2])
def test_a_bouts_start_moves_on_both_tiers(labeler, tier, to_s):
    labeler.move_boundary(tier, 2.0, to_s)
    assert finished(labeler, ACTIVITY)[:2] == [(0, to_s, "rest"), (to_s, 5.4, "walk")]
    assert spans(labeler.sheet.labels[PHASE])[0] == (to_s, 2.4, "swing")


def test_deleting_a_false_swing_joins_the_stances(labeler):
    labeler.delete(at(labeler, PHASE, 3.2))
    assert spans(labeler.sheet.labels[PHASE]) == [(2.4, 4, "stance")]
    assert finished(labeler, ACTIVITY)[1] == (2, 5.4, "walk")


def test_deleting_the_last_swing_ends_the_bout_a_step_earlier(labeler):
    labeler.delete(at(labeler, PHASE, 5.2))
    assert finished(labeler, PHASE)[-1] == (4, 4.4, "swing")
    assert spans(labeler.sheet.labels[ACTIVITY])[1:] == [(2, 4.4, "walk"), (4.4, 10, "rest")]


def test_deleting_a_lone_swing_leaves_one_rest(workspace, recording, labeler):
    add_run(workspace, recording, bout(steps=1))
    labeler.delete(at(labeler, PHASE, 2.2))
    assert (finished(labeler, ACTIVITY), finished(labeler, PHASE)) == ([(0, 10, "rest")], [])


def test_drawing_a_missed_swing_splits_the_stance(labeler):
    labeler.draw(PHASE, 2.6, 2.8, "swing")
    expected = [(2.4, 2.6, "stance"), (2.6, 2.8, "swing"), (2.8, 3, "stance")]
    assert spans(labeler.sheet.labels[PHASE]) == expected


def test_a_swing_drawn_after_a_bout_extends_it(labeler):
    labeler.draw(PHASE, 6.0, 6.4, "swing")
    assert finished(labeler, PHASE)[-2:] == [(5.4, 6, "stance"), (6, 6.4, "swing")]
    assert spans(labeler.sheet.labels[ACTIVITY])[1:] == [(2, 6.4, "walk"), (6.4, 10, "rest")]


def test_a_swing_drawn_after_a_long_pause_starts_a_bout(labeler):
    labeler.draw(PHASE, 8.5, 9.0, "swing")
    assert finished(labeler, ACTIVITY)[2:] == [
        (5.4, 8.5, "rest"),
        (8.5, 9, "walk"),
        (9, 10, "rest"),
    ]


def test_drawing_swings_alone_labels_a_bout_from_nothing(workspace):
    labeler = Labeler(workspace, add_recording(workspace).id)
    labeler.draw(PHASE, 1.0, 1.4, "swing")
    labeler.draw(PHASE, 2.0, 2.4, "swing")
    assert spans(labeler.sheet.labels[PHASE])[1] == (1.4, 2, "stance")
    assert spans(labeler.sheet.labels[ACTIVITY]) == [(1, 2.4, "walk")]


def test_rest_drawn_in_a_stance_takes_all_of_it_and_deleting_it_gives_it_back(labeler):
    before = spans(labeler.sheet.pending[PHASE])
    labeler.draw(ACTIVITY, 3.6, 3.8, "rest")
    assert finished(labeler, ACTIVITY)[1:4] == [
        (2, 3.4, "walk"),
        (3.4, 4, "rest"),
        (4, 5.4, "walk"),
    ]
    assert at(labeler, PHASE, 3.7) is None
    labeler.delete(at(labeler, ACTIVITY, 3.7))
    assert spans(labeler.sheet.labels[PHASE]) == before


def test_relabeling_a_half_accepted_bout_renames_it_all_and_accepts_no_phase(labeler):
    labeler.accept(2.1, 2.2)
    labeler.relabel(at(labeler, ACTIVITY, 4.0), "stairs")
    assert spans(labeler.sheet.labels[ACTIVITY]) == [(2, 5.4, "stairs")]
    assert len(labeler.sheet.pending[PHASE]) == 6


def test_deleting_a_false_bout_takes_its_phases_along(labeler):
    labeler.delete(at(labeler, ACTIVITY, 4.0))
    assert (finished(labeler, ACTIVITY), finished(labeler, PHASE)) == ([(0, 10, "rest")], [])


def test_split_relabel_and_merge_on_a_tier_of_ones_own(labeler):
    labeler.draw("notes", 1, 5, "a")
    labeler.split("notes", 3)
    labeler.relabel(at(labeler, "notes", 4), "b")
    assert spans(labeler.sheet.labels["notes"]) == [(1, 3, "a"), (3, 5, "b")]
    labeler.merge("notes", 1, 3)
    assert spans(labeler.sheet.labels["notes"]) == [(1, 5, "a")]
    with pytest.raises(WorkbenchError, match="nothing to split"):
        labeler.split("notes", 7)


def test_points_are_accepted_moved_and_deleted(workspace, recording, labeler):
    add_run(workspace, recording, [Suggestion("notes", t, t, "beep") for t in (1.0, 2.0, 3.0)])
    assert labeler.accept(2.0, 2.0, ["notes"]) == 1
    labeler.move_boundary("notes", 3.0, 3.2)
    labeler.delete(at(labeler, "notes", 1.0))
    assert finished(labeler, "notes") == [(2, 2, "beep"), (3.2, 3.2, "beep")]


def test_a_new_run_leaves_confirmed_work_alone_and_meets_it_exactly(workspace, recording, labeler):
    labeler.accept(0, 3.0)
    before = list(labeler.sheet.labels[PHASE])
    add_run(workspace, recording, bout(first_s=2.02))
    assert list(labeler.sheet.labels[PHASE]) == before
    assert spans(labeler.sheet.pending[PHASE])[0] == (3, 3.42, "swing")


def test_a_run_over_a_span_lets_the_older_one_show_elsewhere(workspace, recording, labeler):
    add_run(workspace, recording, [Suggestion(PHASE, 3.0, 4.0, "cycle")], spans=((3.0, 4.0),))
    labels = [label for _, _, label in spans(labeler.sheet.pending[PHASE])]
    assert labels == ["swing", "stance", "cycle", "swing", "stance", "swing"]


def test_bulk_acceptance_goes_by_confidence_and_is_remembered(workspace, recording, labeler):
    doubtful = [s._replace(end_confidence=0.3) if s.start_s == 3 else s for s in bout()]
    add_run(workspace, recording, doubtful)
    assert labeler.accept_confident(0.8) == 8
    assert spans(labeler.sheet.pending[PHASE]) == [(3, 3.4, "swing")]
    assert not any(label.seen for label in labeler.sheet.labels[PHASE])


def test_rejecting_one_swing_joins_the_stances_too(labeler):
    assert labeler.reject(3.1, 3.2) == 1
    assert spans(labeler.sheet.labels[PHASE]) == [(2.4, 4, "stance")]


def test_a_new_run_may_speak_where_an_old_one_was_rejected(workspace, recording, labeler):
    labeler.reject(0, 10)
    assert not len(labeler.sheet.pending[PHASE])
    add_run(workspace, recording, bout(steps=2))
    assert finished(labeler, PHASE) == [(2, 2.4, "swing"), (2.4, 3, "stance"), (3, 3.4, "swing")]


@pytest.mark.parametrize(("drawn", "final"), [((3.01, 3.39),) * 2, ((3.1, 3.3), (3, 3.4))])
def test_a_run_over_a_drawn_swing_leaves_no_slivers_and_no_doubles(workspace, drawn, final):
    recording = add_recording(workspace)
    labeler = Labeler(workspace, recording.id)
    labeler.draw(PHASE, *drawn, "swing")
    add_run(workspace, recording, bout())
    phases = finished(labeler, PHASE)
    assert len(phases) == 7 and phases[2] == (*final, "swing")


def test_no_swing_is_offered_under_cycling(workspace):
    recording = add_recording(workspace)
    labeler = Labeler(workspace, recording.id)
    labeler.draw(ACTIVITY, 0, 10, "cycle")
    add_run(workspace, recording, bout())
    assert finished(labeler, PHASE) == []


def test_relabeling_a_point_leaves_what_shares_its_time(workspace):
    recording = add_recording(workspace)
    notes = [Suggestion("notes", *row) for row in ((1, 2, "a"), (2, 2, "b"), (2, 2, "c"))]
    add_run(workspace, recording, notes)
    labeler = Labeler(workspace, recording.id)
    labeler.accept()
    labeler.relabel(next(i for i in labeler.sheet.labels["notes"] if i.label == "c"), "d")
    assert sorted(spans(labeler.sheet.labels["notes"])) == [(1, 2, "a"), (2, 2, "b"), (2, 2, "d")]


@pytest.mark.parametrize(("new", "expected"), [("d", "bd"), (None, "b")])
def test_correcting_a_suggested_point_leaves_its_twin(workspace, new, expected):
    recording = add_recording(workspace)
    add_run(workspace, recording, [Suggestion("notes", 2, 2, text) for text in "bc"])
    labeler = Labeler(workspace, recording.id)
    point = next(i for i in labeler.sheet.pending["notes"] if i.label == "c")
    labeler.relabel(point, new) if new else labeler.delete(point)
    assert sorted(i.label for i in labeler.sheet.shown("notes", 0, 9)) == list(expected)


def test_a_new_run_does_not_offer_confirmed_points_again(workspace):
    recording = add_recording(workspace)
    labeler = Labeler(workspace, recording.id)
    for times in ((1, 2), (1, 2.02, 3)):
        add_run(workspace, recording, [Suggestion("notes", t, t, "tap") for t in times])
        labeler.accept()
    assert spans(labeler.sheet.labels["notes"]) == [(t, t, "tap") for t in (1, 2, 3)]


def test_a_suggestion_over_a_confirmed_point_can_be_accepted(workspace):
    recording = add_recording(workspace)
    labeler = Labeler(workspace, recording.id)
    labeler.draw("notes", 2, 2, "tap")
    add_run(workspace, recording, [Suggestion("notes", 1, 3, "a")])
    assert finished(labeler, "notes") == [(1, 2, "a"), (2, 2, "tap"), (2, 3, "a")]


def test_the_edge_of_a_bouts_accepted_part_can_be_dragged_into_what_waits(labeler):
    labeler.accept(3, 3.4)
    labeler.move_boundary(ACTIVITY, 3.4, 2.5)
    assert finished(labeler, ACTIVITY)[1:3] == [(2, 2.5, "walk"), (2.5, 5.4, "walk")]


@pytest.fixture
def bare(workspace):
    """On a recording without suggestions."""
    return Labeler(workspace, add_recording(workspace, "bare").id)


def both(labeler):
    return [spans(labeler.sheet.labels[tier]) for tier in (ACTIVITY, PHASE)]


def test_clearing_an_activity_clears_the_phases_under_it(labeler):
    labeler.erase(ACTIVITY, 3.4, 5)
    assert finished(labeler, ACTIVITY)[1:3] == [(2, 3.4, "walk"), (5, 5.4, "walk")]
    assert finished(labeler, PHASE)[2:] == [(3, 3.4, "swing"), (5, 5.4, "swing")]


@pytest.mark.parametrize(
    ("cleared", "activities"),
    [
        ((4.4, 5.4), [(0, 2, "rest"), (2, 4.4, "walk"), (4.4, 10, "rest")]),
        ((3, 3.4), [(0, 2, "rest"), (2, 5.4, "walk"), (5.4, 10, "rest")]),
    ],
)
def test_clearing_phases_shortens_a_bout_only_at_its_end(labeler, cleared, activities):
    labeler.erase(PHASE, *cleared)
    assert finished(labeler, ACTIVITY) == activities
    assert at(labeler, PHASE, sum(cleared) / 2) is None


@pytest.mark.parametrize(("at_s", "left"), [(1.2, (2, 2.4)), (2.2, (1, 1.4))])
def test_a_bout_with_no_rest_beside_it_shrinks_with_its_outer_swing(bare, at_s, left):
    bare.draw(PHASE, 2, 2.4, "swing")
    bare.draw(PHASE, 1, 1.4, "swing")
    assert both(bare)[0] == [(1, 2.4, "walk")] and both(bare)[1][1] == (1.4, 2, "stance")
    bare.delete(at(bare, PHASE, at_s))
    assert both(bare) == [[(*left, "walk")], [(*left, "swing")]]


@pytest.mark.parametrize("texts", [("cycle", "swing"), ("swing", "cycle")])
def test_no_stance_is_filled_in_beside_a_cycle(bare, texts):
    for start_s, text in zip((1, 2), texts, strict=True):
        bare.draw(PHASE, start_s, start_s + 0.4, text)
    assert at(bare, PHASE, 1.7) is None
    assert [text for *_, text in both(bare)[0]] == [t.replace("swing", "walk") for t in texts]


def test_no_stance_is_filled_in_through_unknown_time(bare):
    bare.draw(PHASE, 1, 1.4, "swing")
    bare.draw(ACTIVITY, 1.5, 1.9, "unknown")
    bare.draw(PHASE, 2, 2.4, "swing")
    assert at(bare, PHASE, 1.7) is None and at(bare, ACTIVITY, 1.7).label == "unknown"


def test_deleting_a_phase_between_unlike_ones_joins_nothing(bare):
    for start_s, text in ((1, "swing"), (2, "stance"), (3, "cycle")):
        bare.draw(PHASE, start_s, start_s + 1, text)
    bare.delete(at(bare, PHASE, 2.5))
    assert both(bare)[1] == [(1, 2, "swing"), (3, 4, "cycle")]


def test_deleting_a_cycle_leaves_a_gap(bare):
    for start_s in (1, 2, 3):
        bare.draw(PHASE, start_s, start_s + 1, "cycle")
    bare.delete(at(bare, PHASE, 2.5))
    assert both(bare)[1] == [(1, 2, "cycle"), (3, 4, "cycle")]


def test_a_swing_renamed_to_stance_is_a_false_swing(labeler):
    labeler.relabel(at(labeler, PHASE, 5.2), "stance")
    assert finished(labeler, PHASE)[-1] == (4, 4.4, "swing")


@pytest.mark.parametrize("text", ["unknown", "cycle"])
def test_only_rest_takes_the_stances_beside_it(labeler, text):
    labeler.accept()
    labeler.draw(ACTIVITY, 3, 3.4, text)
    assert finished(labeler, PHASE)[1:3] == [(2.4, 3, "stance"), (3.4, 4, "stance")]


def test_a_lone_bout_is_drawn_without_phases_and_deleted_without_an_heir(bare):
    bare.draw(ACTIVITY, 1, 3, "walk")
    assert both(bare) == [[(1, 3, "walk")], []]
    bare.delete(at(bare, ACTIVITY, 2))
    assert both(bare) == [[], []]


@pytest.mark.parametrize(("from_s", "to_s", "kept"), [(2, 3, (3, 5.4)), (5.4, 4.4, (2, 4.4))])
@pytest.mark.parametrize("with_rest", [True, False])
def test_a_bouts_end_dragged_over_a_step_takes_the_step(
    workspace, recording, labeler, from_s, to_s, kept, with_rest
):
    add_run(workspace, recording, [s for s in bout() if with_rest or s.label != "rest"])
    labeler.move_boundary(ACTIVITY, from_s, to_s)
    phases, activities = finished(labeler, PHASE), finished(labeler, ACTIVITY)
    assert (phases[0][0], phases[-1][1]) == kept and len(phases) == 5
    rests = [(0, kept[0], "rest"), (kept[1], 10, "rest")] * with_rest
    assert activities == sorted([(*kept, "walk"), *rests])


def test_the_place_where_a_bout_was_split_can_be_moved(labeler):
    labeler.split(ACTIVITY, 3)
    labeler.move_boundary(ACTIVITY, 3, 4)
    assert finished(labeler, ACTIVITY)[1:-1] == [(2, 4, "walk"), (4, 5.4, "walk")]
    labeler.relabel(at(labeler, ACTIVITY, 5), "stairs")
    assert finished(labeler, ACTIVITY)[1:-1] == [(2, 4, "walk"), (4, 5.4, "stairs")]


def test_merging_reaches_over_a_gap_and_needs_a_second_label(bare):
    bare.draw("notes", 1, 2, "a")
    bare.draw("notes", 3, 4, "b")
    bare.merge("notes", 1, 2)
    assert spans(bare.sheet.labels["notes"]) == [(1, 4, "a")]
    with pytest.raises(WorkbenchError, match="nothing to merge"):
        bare.merge("notes", 1, 4)


def test_a_boundary_may_meet_the_next_label_but_not_its_own_other_end(bare):
    bare.draw("notes", 1, 2, "a")
    bare.draw("notes", 3, 4, "b")
    assert bare.move_boundary("notes", 2, 0) == 1.002
    assert bare.move_boundary("notes", 3, 0) == 1.002


def test_a_suggestion_is_deleted_or_rejected_on_its_own_tier(workspace, recording, labeler):
    add_run(workspace, recording, bout() + [Suggestion("notes", t, t + 1, "x") for t in (1, 3, 7)])
    labeler.delete(at(labeler, "notes", 1.5))
    assert labeler.reject(3, 4, ["notes"]) == 1
    assert finished(labeler, "notes") == [(7, 8, "x")] and len(finished(labeler, PHASE)) == 7


def test_accepting_a_span_leaves_the_points_around_it(workspace, recording, labeler):
    add_run(workspace, recording, [Suggestion("notes", t, t, "beep") for t in (1.0, 2.0, 3.0)])
    assert labeler.accept(1.5, 2.5) == 1 and pending_count(labeler.sheet) == 2


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda labeler: labeler.draw(" ", 1, 2, "x"), "needs a name"),
        (lambda labeler: labeler.draw("notes", 2, 1, "x"), "not a span"),
        (lambda labeler: labeler.draw("notes", 1, math.inf, "x"), "not a span"),
        (lambda labeler: labeler.draw("notes", -math.inf, 1, "x"), "not a span"),
        (lambda labeler: labeler.draw(PHASE, 1, 1, "swing"), "holds intervals"),
        (lambda labeler: labeler.split(PHASE, 2.001), "nothing to split"),
        (lambda labeler: labeler.move_boundary(PHASE, 2.2, 2.3), "no boundary"),
        (lambda labeler: labeler.accept_confident(80), "from 0 to 1"),
    ],
)
def test_an_impossible_edit_is_refused_and_changes_nothing(labeler, edit, cause):
    with pytest.raises(WorkbenchError, match=cause):
        edit(labeler)
    assert both(labeler) == [[], []] and not labeler.sheet.labels["notes"]


def test_a_label_that_has_changed_since_it_was_selected_is_not_deleted(bare):
    bare.draw("notes", 1, 2, "x")
    selected = at(bare, "notes", 1.5)
    bare.move_boundary("notes", 2, 3)
    with pytest.raises(WorkbenchError, match="Select it again"):
        bare.delete(selected)


def test_clearing_phases_beyond_a_bouts_end_shortens_it(labeler):
    labeler.erase(PHASE, 4.4, 7)
    assert finished(labeler, ACTIVITY)[1:] == [(2, 4.4, "walk"), (4.4, 10, "rest")]


@pytest.mark.parametrize("imported", [True, False])
def test_phases_that_came_without_activities_get_none(workspace, bare, tmp_path, imported):
    if imported:
        (tmp_path / "l.csv").write_text(f"tier,start_s,end_s,label\n{PHASE},1,1.4,swing\n")
        with Project(workspace.path) as project:
            project.import_files(tmp_path / "l.csv", "bare")
        workspace.refresh()
    else:
        add_run(workspace, find_recording(workspace, "bare"), [Suggestion(PHASE, 1, 1.4, "swing")])
    bare.draw(PHASE, 7, 7.4, "swing")
    assert both(bare)[0] == [] and both(bare)[1][-1] == (7, 7.4, "swing")


def test_walking_drawn_beside_one_swing_gets_no_stance(labeler):
    labeler.draw(ACTIVITY, 5.4, 6, "walk")
    assert finished(labeler, PHASE)[-1] == (5, 5.4, "swing")


def test_deleting_one_half_of_a_split_rest_leaves_a_gap(labeler):
    labeler.split(ACTIVITY, 8)
    labeler.delete(at(labeler, ACTIVITY, 9))
    assert finished(labeler, ACTIVITY)[-1] == (5.4, 8, "rest")


def test_deleting_a_label_leaves_the_point_at_its_start(workspace, recording, labeler):
    add_run(workspace, recording, [Suggestion("notes", 1, 1, "b"), Suggestion("notes", 1, 2, "a")])
    labeler.accept()
    labeler.delete(at(labeler, "notes", 1.5))
    assert spans(labeler.sheet.labels["notes"]) == [(1, 1, "b")]


def test_a_state_renamed_like_its_neighbour_joins_it_unless_a_point_parts_them(
    workspace, recording, labeler, monkeypatch
):
    monkeypatch.setattr("builders.Scripted.tiers", ("activity",))
    rows = (1, 2, "sit"), (2, 3, "stand"), (3, 3, "beep"), (3, 4, "sit")
    add_run(workspace, recording, [Suggestion("activity", *row) for row in rows])
    labeler.accept()
    labeler.relabel(at(labeler, "activity", 2.5), "sit")
    assert finished(labeler, "activity") == [(1, 3, "sit"), (3, 3, "beep"), (3, 4, "sit")]


def test_a_stance_can_be_renamed(labeler):
    labeler.relabel(at(labeler, PHASE, 2.7), "unknown")
    assert finished(labeler, PHASE)[1] == (2.4, 3, "unknown")


def test_drawing_in_a_bout_confirms_no_more_of_it(labeler):
    labeler.draw(ACTIVITY, 3, 4, "stairs")
    assert both(labeler) == [[(3, 4, "stairs")], []]


def test_parts_of_a_bout_do_not_join_over_a_step_that_waits(workspace, recording, labeler):
    doubtful = [s._replace(end_confidence=0.3) if s.start_s == 3 else s for s in bout()]
    add_run(workspace, recording, doubtful)
    labeler.accept_confident(0.8)
    assert spans(labeler.sheet.labels[ACTIVITY])[1:3] == [(2, 3, "walk"), (3.4, 5.4, "walk")]


def test_a_labels_end_can_be_dragged_up_to_the_next(bare):
    bare.draw("notes", 1, 2, "a")
    bare.draw("notes", 3, 4, "b")
    assert bare.move_boundary("notes", 2, 9) == 3


def test_a_rehearsed_move_is_stored_only_if_the_labels_are_still_as_they_were(workspace, labeler):
    rehearsed = labeler.rehearse_move("phase_left", 2.0, 1.9)
    labeler.move_boundary("phase_left", 2.0, 1.9, rehearsed)
    assert labeler.sheet is rehearsed.draft.sheet
    rehearsed = labeler.rehearse_move("phase_left", 3.0, 2.9)
    labeler.move_boundary("phase_left", 4.0, 3.9)
    labeler.move_boundary("phase_left", 3.0, 2.9, rehearsed)
    assert {1.9, 2.9, 3.9} <= set(labeler.sheet.labels["phase_left"].starts.tolist())
