from itertools import combinations, pairwise

import numpy as np
import pytest

from workbench.demo.protocol import PROTOCOL
from workbench.demo.simulation import simulate_subject
from workbench.model import gait
from workbench.model.conventions import apply_gait_conventions
from workbench.model.labels import Suggestion, tick
from workbench.model.scheme import gait_scheme
from workbench.model.signal import FEET, insole_cells

ACTIVITIES = {"rest", "walk", "jog", "run", "stairs", "jump", "sit", "cycle"}


@pytest.fixture(scope="module")
def subjects():
    return [simulate_subject(number) for number in range(1, 5)]


@pytest.fixture(params=range(4))
def subject(request, subjects):
    return subjects[request.param]


def stream(subject, name):
    return next(signal for signal in subject.signals if signal.name == name)


def labels(subject, tier, name=None):
    return [item for item in subject.truth if item.tier == tier and name in (None, item.label)]


def within(items, span):
    return [item for item in items if span.start_s <= item.start_s and item.end_s <= span.end_s]


def tiles(items, start_s, end_s):
    return [start_s, *(i.end_s for i in items)] == [*(i.start_s for i in items), end_s]


def test_a_number_always_gives_the_same_subject(subjects):
    first, again = subjects[0], simulate_subject(1)
    assert (again.name, again.tasks, again.truth) == ("sim-01", first.tasks, first.truth)
    for ours, theirs in zip(first.signals, again.signals, strict=True):
        np.testing.assert_array_equal(ours.times, theirs.times)
        np.testing.assert_array_equal(ours.values, theirs.values)


def test_numbers_start_at_one():
    with pytest.raises(ValueError, match="from 1"):
        simulate_subject(0)


def test_subjects_differ_in_cadence_and_task_order(subjects):
    def stride_s(subject):
        lifts = [swing.start_s for swing in labels(subject, "phase_left", gait.SWING)]
        return np.median(np.diff(lifts[:7]))

    for one, other in combinations(subjects, 2):
        assert abs(stride_s(one) - stride_s(other)) > 0.01
        assert [t.label for t in one.tasks] != [t.label for t in other.tasks]


def test_streams_share_a_clock_and_only_feet_have_a_side(subject):
    found = {
        s.name: (s.rate_hz, len(s.channels), *{c.side for c in s.channels}) for s in subject.signals
    }
    assert found == {
        **{f"insole_{side}": (100, 19, side) for side in FEET},
        **{f"foot_{side}": (200, 6, side) for side in FEET},
        **dict.fromkeys(("wrist_left", "wrist_right", "pocket"), (200, 6, "none")),
    }
    for signal in subject.signals:
        assert signal.times[[0, -1]] == pytest.approx([0, subject.duration_s])
        assert np.isfinite(signal.values).all()
        standing = [i for i, c in enumerate(signal.channels) if c.kind == "acceleration"]
        gravity = np.linalg.norm(signal.between(0, 1).values[:, standing].mean(axis=0))
        assert gravity == pytest.approx(9.81, abs=0.3)


@pytest.mark.parametrize("side", FEET)
def test_activities_follow_the_protocol(subject, side):
    activities = labels(subject, gait.activity_tier(side))
    assert tiles(subject.tasks, 0, subject.duration_s)
    assert tiles(activities, 0, subject.duration_s)
    assert {activity.label for activity in activities} == ACTIVITIES
    assert activities[1].label == gait.WALK and 1.5 < activities[1].start_s < 3
    assert sorted(task.label for task in subject.tasks) == sorted(PROTOCOL)
    for bout in (activity for activity in activities if activity.label != gait.REST):
        (task,) = (t for t in subject.tasks if t.start_s < bout.start_s and bout.end_s < t.end_s)
        assert bout.label in PROTOCOL[task.label]


@pytest.mark.parametrize("side", FEET)
def test_phases_fill_exactly_the_cyclic_bouts(subject, side):
    tier, phases = gait.activity_tier(side), labels(subject, gait.phase_tier(side))
    for bout in labels(subject, tier):
        inside, content = within(phases, bout), gait_scheme().content(tier, bout.label)
        names = [phase.label for phase in inside]
        if content == "none":
            assert not inside
        else:
            assert tiles(inside, bout.start_s, bout.end_s)
            steps = [gait.SWING, gait.STANCE] * (len(names) // 2) + [gait.SWING]
            assert names == (steps if content == "phases" else [gait.CYCLE] * len(names))
    for before, after in pairwise(b for b in labels(subject, tier) if b.label != gait.REST):
        assert after.label == "sit" or after.start_s - before.end_s > gait.LONGEST_STANCE_S


def test_the_conventions_leave_the_truth_as_it_is(subject):
    rows = [Suggestion(*label[:4]) for label in subject.truth]
    assert sorted(apply_gait_conventions(rows, gait_scheme())) == sorted(rows)
    assert all(tick(row.start_s) == row.start_s < row.end_s for row in rows)


@pytest.mark.parametrize("side", FEET)
def test_pressure_rises_at_landing_and_falls_at_lift_off(subject, side):
    insole = stream(subject, f"insole_{side}")
    total = insole.values[:, insole_cells(insole.channels, side)].sum(axis=1)
    agreeing = []
    for swing in labels(subject, gait.phase_tier(side), gait.SWING):
        times = [swing.start_s - 0.05, swing.start_s + 0.01, swing.end_s - 0.01, swing.end_s + 0.05]
        pushing, lifted, descending, landed = np.interp(times, insole.times, total)
        agreeing.append(min(pushing - lifted, landed - descending) > 8 > abs(lifted - descending))
    assert np.mean(agreeing) > 0.85  # the others are shuffles, or fall in a dropout


@pytest.mark.parametrize("side", FEET)
def test_the_foot_imu_shows_swings_and_tells_sitting_from_rest(subject, side):
    foot, tier = stream(subject, f"foot_{side}"), gait.activity_tier(side)
    for swing in labels(subject, gait.phase_tier(side), gait.SWING)[1:5]:
        assert foot.between(swing.start_s - 0.1, swing.start_s).values[:, 4].min() < -200
        assert foot.between(swing.start_s, swing.end_s).values[:, 4].max() > 200
    (sit,) = labels(subject, tier, "sit")
    sitting = foot.between(sit.start_s + 1, sit.end_s - 1).values
    standing = foot.between(0, 1.4).values
    assert abs(sitting[:, 0].mean() - standing[:, 0].mean()) > 2
    assert sitting[:, 3:].std(axis=0).max() < standing[:, 3:].std(axis=0).min() / 2


def test_every_stream_loses_single_packets_and_a_longer_stretch(subject):
    for signal in subject.signals:
        steps = np.round(np.diff(signal.times) * signal.rate_hz)
        assert steps.min() == 1
        assert (steps == 2).sum() > 10
        assert 0.2 < steps.max() / signal.rate_hz < 1.5


def test_insoles_drift(subject):
    insole, swings = stream(subject, "insole_left"), labels(subject, "phase_left", gait.SWING)
    early, late = (
        min(insole.between(s.start_s, s.end_s + 1).values[:, :16].sum(axis=1).min() for s in some)
        for some in (swings[:3], swings[-3:])
    )
    assert late > early + 5


def test_one_subject_has_a_dead_cell(subjects):
    dead = [(stream(s, "insole_right").values[:, :16].max(axis=0) == 0).sum() for s in subjects]
    assert sorted(dead) == [0, 0, 0, 1]


def test_the_first_twenty_seconds_hold_a_shuffle_and_a_false_step(subjects):
    subject = subjects[0]

    def lightest(span, side):
        insole = stream(subject, f"insole_{side}")
        standing = insole.between(0, 1).values[:, :16].sum(axis=1).mean()
        return insole.between(span.start_s, span.end_s).values[:, :16].sum(axis=1).min() / standing

    swings = [s for s in labels(subject, "phase_right", gait.SWING) if s.end_s < 20]
    assert max(lightest(swing, "right") for swing in swings) > 0.5
    pauses = {side: labels(subject, gait.activity_tier(side), gait.REST)[1] for side in FEET}
    inner = {
        side: p._replace(start_s=p.start_s + 1, end_s=p.end_s - 1) for side, p in pauses.items()
    }
    assert all(pause.end_s < 20 for pause in pauses.values())
    assert min(lightest(inner[side], side) for side in FEET) < 0.25
