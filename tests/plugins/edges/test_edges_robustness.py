"""Steps are found whatever the insole and its faults."""

from dataclasses import replace

import numpy as np
import pytest

from edges_signals import Foot, activities_of, assert_finds, short_walk, suggest, swings_of

GAITS = {
    "walk": {},
    "slow": {"swing_s": 0.8, "stance_s": 1.5, "dip": 0.95},
    "deep dip": {"dip": 0.3},
    "run": {"swing_s": 0.48, "stance_s": 0.22, "peak": 1.8, "dip": 1.3},
    "sprint": {"swing_s": 0.36, "stance_s": 0.11, "peak": 2.0, "dip": 1.3},
    "hop": {"swing_s": 0.18, "stance_s": 0.28, "peak": 1.5, "dip": 1.3},
}


def without(signal, lost):
    return replace(signal, times=signal.times[~lost], values=signal.values[~lost])


@pytest.mark.parametrize("gait", GAITS)
@pytest.mark.parametrize("cells", [1, 2, 3, 16, 99])
def test_any_gait_on_any_number_of_cells(gait, cells):
    foot = short_walk(**GAITS[gait])
    assert_finds(foot, suggest(foot.insole(cells)))


@pytest.mark.parametrize("gait", ["walk", "run"])
@pytest.mark.parametrize("rate_hz", [25, 50, 120, 204.8, 1000])
def test_any_rate(gait, rate_hz):
    foot = short_walk(**GAITS[gait])
    assert_finds(foot, suggest(foot.insole(rate_hz=rate_hz)), 0.05)


@pytest.mark.parametrize("cells", [1, 16])
@pytest.mark.parametrize(("gain", "offset"), [(1e-6, 0), (1e6, 0), (500, 30000), (1, -5)])
def test_any_unit(cells, gain, offset):
    foot = short_walk()
    insole = foot.insole(cells)
    assert_finds(foot, suggest(replace(insole, values=insole.values * gain + offset)))


def test_gaits_of_very_different_force_in_one_recording():
    foot = short_walk().walk(40, **GAITS["sprint"]).stand(5).walk(6).stand(3)
    assert_finds(foot, suggest(foot.insole()))


def test_brief_standing_between_heavy_steps_is_no_swing():
    foot = short_walk().walk(6, **GAITS["run"]).to(0.1, 1.3).stand(2.8).to(0.3, 1.3)
    foot.walk(6, **GAITS["run"]).stand(3)
    assert_finds(foot, suggest(foot.insole()))


def test_single_jumps_with_standing_between():
    foot = Foot().stand(3)
    for _ in range(4):
        foot.to(0.2, 0.2).to(0.25, 1.1).swing(0.4).to(0.05, 2).stand(1.3)
    assert_finds(foot, suggest(foot.stand(3).insole()))


@pytest.mark.parametrize("cells", [1, 16])
@pytest.mark.parametrize("shape", ["up", "down", "wave", "waves"])
def test_drift(cells, shape):
    foot = short_walk().stand(40).walk(12).stand(4)
    insole = foot.insole(cells)
    share = insole.times[:, None] / foot.now_s
    drift = {
        "up": share,
        "down": -share,
        "wave": np.sin(15 * share) / 2,
        "waves": np.sin(15 * share + np.arange(cells)),
    }[shape]
    insole.values[:] += 0.3 * insole.values.max(axis=0) * drift
    assert_finds(foot, suggest(insole))


@pytest.mark.parametrize("cells", [4, 16])
@pytest.mark.parametrize(
    "fault", ["dead", "empty", "emptied", "stuck", "sticks", "noisy", "spiky", "inverted", "gain"]
)
def test_a_faulty_cell(cells, fault):
    foot = short_walk()
    insole = foot.insole(cells)
    cell, later = insole.values[:, 1], insole.times > 9
    random, peak = np.random.default_rng(1), cell.max()
    cell[:] = {
        "dead": 0,
        "empty": np.nan,
        "emptied": np.where(later, np.nan, cell),
        "stuck": 10 * peak,
        "sticks": np.where(later, peak, cell),
        "noisy": random.normal(0, 5 * peak, len(cell)),
        "spiky": cell + 20 * peak * (random.random(len(cell)) < 0.02),
        "inverted": peak - cell,
        "gain": 100 * cell,
    }[fault]
    assert_finds(foot, suggest(insole))


def test_several_inverted_cells():
    foot = short_walk()
    insole = foot.insole()
    insole.values[:, [0, 1, 8, 15]] *= -1
    assert_finds(foot, suggest(insole), 0.02)


@pytest.mark.parametrize("told", [True, False])
@pytest.mark.parametrize("gait", ["walk", "run"])
@pytest.mark.parametrize("cells", [1, 2, 16])
def test_a_wholly_inverted_insole(cells, gait, told):
    foot = short_walk(**GAITS[gait])
    insole = foot.insole(cells)
    assert_finds(foot, suggest(replace(insole, values=3 - insole.values), inverted=told))


def test_lost_packets_and_empty_cells():
    foot = short_walk()
    insole, random = foot.insole(), np.random.default_rng(2)
    insole.values[random.random(insole.values.shape) < 0.1] = np.nan
    assert_finds(foot, suggest(without(insole, random.random(len(insole.times)) < 0.1)))


def test_an_edge_in_a_bridged_gap_is_placed_by_the_others_and_doubted():
    foot = short_walk()
    insole, landing_s = foot.insole(), foot.swings[5][1]
    found = suggest(without(insole, abs(insole.times - landing_s + 0.05) < 0.11))
    assert_finds(foot, found)
    swing = swings_of(found)[5]
    assert swing.end_confidence < 0.7 < swing.start_confidence
    assert swing.reason == "data is missing at this moment"


@pytest.mark.parametrize("filler", [0, -1])
def test_zeroed_dropouts_are_not_swings(filler):
    foot = short_walk()
    insole = foot.insole(3, rate_hz=200)
    insole.values[:] = 700 * insole.values + 40
    for start_s in (1, 1.1, 2, foot.swings[3][1] + 0.3, foot.swings[6][0] + 0.15):
        insole.values[abs(insole.times - start_s) < 0.03] = filler
    assert_finds(foot, suggest(insole))


@pytest.mark.parametrize("cells", [1, 16])
@pytest.mark.parametrize(("load", "sway"), [(0.45, 0), (0.45, 0.1), (0, 0)])
def test_a_foot_that_takes_no_step_rests(cells, load, sway):
    foot = Foot()
    foot.knots = [(0, load, 0.5)]
    for shift in np.random.default_rng(3).uniform(-sway, sway, 100):
        foot.to(0.6, load + shift)
    assert [s.label for s in suggest(foot.insole(cells))] == ["rest"]


@pytest.mark.parametrize("cells", [1, 16])
@pytest.mark.parametrize("noise", [0.2, 0.4, 2])
def test_the_flicker_of_an_unworn_insole_is_rest(cells, noise):
    insole = Foot().stand(60).insole(cells)
    counts = np.random.default_rng(4).normal(0, noise, insole.values.shape).round().clip(0)
    assert [s.label for s in suggest(replace(insole, values=counts))] == ["rest"]


def test_a_few_steps_in_long_standing():
    foot = Foot().stand(300).walk(3).stand(300)
    found = suggest(foot.insole(4))
    assert_finds(foot, found)
    assert [s.label for s in activities_of(found)] == ["rest", "walk", "rest"]


@pytest.mark.parametrize("value", [0, 5, np.nan])
@pytest.mark.parametrize("rows", [0, 1, 2, 6, 500])
def test_next_to_no_data_gives_no_steps(value, rows):
    insole = short_walk().insole()
    flat = replace(insole, times=insole.times[:rows], values=np.full((rows, 16), float(value)))
    assert {s.label for s in suggest(flat)} <= {"rest"}


def test_the_published_rule_marks_the_steepest_point_inside_the_contact():
    foot = short_walk()
    found = suggest(foot.insole(), rule="cells")
    assert_finds(foot, found, 0.12)
    assert all(s.end_s > true[1] for s, true in zip(swings_of(found), foot.swings, strict=True))
    assert found != suggest(foot.insole())
