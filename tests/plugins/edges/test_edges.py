"""What `edges` suggests: conventions, tasks, gaps, confidence and messages."""

import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edges_signals import Foot, activities_of, assert_finds, short_walk, suggest, swings_of
from workbench.model.scheme import LabelClass, Tier, gait_scheme
from workbench.plugin import Job, Label, RecordingData, WorkbenchError
from workbench_plugins.edges import Edges


def names(suggestions):
    return [s.label for s in activities_of(suggestions)]


def test_a_bout_lies_between_rests_and_shares_its_boundaries():
    insole = short_walk().insole(side="right")
    found = Edges().suggest(RecordingData("walk", (insole,)), None, Job())
    before, bout, after = activities_of(found)
    phases = [s for s in found if s.tier == "phase_right"]
    assert names(found) == ["rest", "walk", "rest"]
    assert [s.label for s in phases] == ["swing", "stance"] * 11 + ["swing"]
    assert all(a.end_s == b.start_s for a, b in pairwise([before, *phases, after]))
    assert (bout.start_s, bout.end_s) == (before.end_s, after.start_s)
    assert (before.start_s, after.end_s) == pytest.approx(insole.times[[0, -1]])


@pytest.mark.parametrize(("pause_s", "bouts"), [(2.0, 1), (2.6, 2)])
def test_a_long_pause_ends_a_bout(pause_s, bouts):
    foot = Foot().stand(3).walk(4).stand(pause_s).walk(4).stand(3)
    assert names(suggest(foot.insole())).count("walk") == bouts


def test_standing_between_weight_shifts_is_no_swing():
    foot = Foot().stand(3).walk(6).to(0.3, 0.9).stand(1.3).stand(0.8, 0.9).stand(1.3).to(0.3, 0.9)
    foot.walk(6).stand(3)
    assert len(swings_of(suggest(foot.insole()))) == len(foot.swings)


def test_the_default_activity_names_steps_outside_any_task():
    assert names(suggest(short_walk().insole(), activity="hike")) == ["rest", "hike", "rest"]


def test_a_bout_changes_activity_at_a_phase_boundary():
    found = suggest(short_walk().insole(), tasks=[(0, 10.2, "jog"), (10.2, 30, "stairs")])
    assert names(found) == ["rest", "jog", "stairs", "rest"]
    change_s = activities_of(found)[2].start_s
    assert abs(change_s - 10.2) < 0.35
    assert change_s in [s.start_s for s in found if s.tier == "phase_left"]


def test_long_unloaded_stillness_is_sitting_only_where_the_task_allows_it():
    foot = short_walk().stand(10, load=0.08).stand(4).walk(5).stand(3)
    seated = suggest(foot.insole(), tasks=[(19, 34, "sit")])
    assert names(seated) == ["rest", "walk", "rest", "sit", "rest", "walk", "rest"]
    sit = activities_of(seated)[3]
    assert sit.end_s - sit.start_s == pytest.approx(10, abs=0.3)
    assert "sit" not in names(suggest(foot.insole()))
    assert_finds(foot, suggest(foot.insole()))


def test_cycling_has_an_activity_and_no_phases():
    foot = short_walk()
    start_s = foot.now_s
    for _ in range(20):
        foot.to(0.4, 0.02).to(0.4, 0.3)
    end_s = foot.now_s
    found = suggest(foot.stand(6).insole(), tasks=[(start_s - 2, end_s + 4, "cycle")])
    assert names(found) == ["rest", "walk", "rest", "cycle", "rest"]
    cycle = activities_of(found)[3]
    assert (cycle.start_s, cycle.end_s) == pytest.approx((start_s, end_s), abs=0.5)
    assert_finds(foot, found)


def test_light_strokes_are_pedalling_where_a_task_allows_walking_too():
    foot = short_walk()
    for _ in range(20):
        foot.to(0.25, 0).to(0.25, 0).to(0.3, 0.42)
    ride = LabelClass("ride", "#000000", activities=("rest", "walk", "cycle"))
    scheme = gait_scheme().with_tier(Tier("task", (ride,)))
    labels = {"task": [Label("task", 0, 60, "ride")]}
    data = RecordingData("ride", (foot.stand(5).insole(),), labels, scheme)
    found = Edges().suggest(data, None, Job())
    assert names(found) == ["rest", "walk", "rest", "cycle", "rest"]
    assert_finds(foot, found)


def test_a_long_gap_stays_unlabelled():
    insole = short_walk().insole()
    insole.values[(insole.times > 9) & (insole.times < 11)] = np.nan
    found = suggest(insole)
    assert all(s.end_s <= 9.001 or s.start_s >= 10.999 for s in found)
    assert names(found) == ["rest", "walk", "walk", "rest"]


def test_a_jump_of_years_in_time_costs_no_memory():
    insole = short_walk().insole()
    twice = replace(
        insole,
        times=np.r_[insole.times, insole.times + 1e9],
        values=np.r_[insole.values, insole.values],
    )
    assert len(swings_of(suggest(twice))) == 24


def test_of_two_streams_for_one_foot_the_richer_is_used():
    foot = short_walk()
    assert suggest(foot.insole(1), foot.insole(16)) == suggest(foot.insole(16))


def test_steady_steps_are_surer_than_a_bouts_ends_and_none_is_a_stop():
    first, *steady, last = swings = swings_of(suggest(short_walk().insole()))
    assert all(s.confidence > 0.99 for s in steady) and not any(s.reason for s in swings)
    assert 0.9 < last.end_confidence < first.start_confidence < 0.99


def test_a_recording_that_is_cut_in_mid_stance_neither_starts_nor_ends_with_rest():
    foot = short_walk()
    found = suggest(foot.insole().between(foot.swings[1][1] + 0.2, foot.swings[9][0] - 0.2))
    assert names(found) == ["walk"]
    assert min(s.confidence for s in found) > 0.99


@pytest.mark.parametrize(
    ("swing_s", "load", "reason"),
    [(0.2, 0, "unusually short swing"), (0.42, 0.12, "weight stays on the foot")],
)
def test_an_odd_step_is_doubted(swing_s, load, reason):
    foot = Foot().stand(3).walk(6).to(0.1, 1).to(0.35, 1).to(0.13, load).to(swing_s, load)
    foot.to(0.13, 1).to(0.45, 1).walk(6).stand(3)
    odd = swings_of(suggest(foot.insole()))[6]
    assert odd.confidence < 0.7
    assert odd.reason == reason


@given(
    knots=st.lists(st.tuples(st.floats(0.01, 1.5), st.sampled_from([0, 0, 0.1, 0.5, 1, 3]))),
    gaps=st.lists(st.tuples(st.floats(0, 12), st.floats(0, 0.5)), max_size=6),
    rule=st.sampled_from(["load", "cells"]),
)
def test_any_signal_gives_valid_tiers(knots, gaps, rule):
    foot = Foot().stand(1).walk(4)
    for knot in knots:
        foot.to(*knot)
    insole = foot.insole(3)
    for time_s, half_s in gaps:
        insole.values[abs(insole.times - time_s) < half_s] = np.nan
    found = Edges(rule=rule).suggest(RecordingData("any", (insole,)), None, Job())
    for tier in Edges.tiers:
        assert all(a.end_s <= b.start_s for a, b in pairwise(s for s in found if s.tier == tier))
    for s in found:
        assert 0 <= s.start_s < s.end_s <= foot.now_s
        assert 0 <= s.confidence <= 1
        assert s.reason or s.confidence >= 0.7


def test_pressure_without_a_side_says_what_to_do():
    with pytest.raises(WorkbenchError, match="Set their side"):
        suggest(short_walk().insole(side="none"))


def test_progress_rises_to_one():
    seen = []
    insoles = tuple(short_walk().insole(side=side) for side in ("left", "right"))
    Edges().suggest(RecordingData("walk", insoles), None, Job(lambda done, _: seen.append(done)))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)


def test_loading_the_plugin_does_not_load_scipy():
    code = "import sys, workbench_plugins.edges; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
