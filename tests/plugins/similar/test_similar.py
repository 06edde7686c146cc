"""`similar` on made-up repetitions, through the commands, and on real gestures."""

from dataclasses import replace

import numpy as np
import pytest
from benchmarks import similar as benchmark
from benchmarks.support.studies import read_study

from repetitions import GYRO, are_at, planned, repetitions
from workbench import Project, WorkbenchError
from workbench.plugin import DOUBTFUL_BELOW, Channel, Job, Label, RecordingData
from workbench_plugins.similar import Similar, search

CURL, PRESS = Label("activity", 2, 3, "curl"), Label("activity", 5, 6, "press")


def recording(signal=None, *labels):
    return RecordingData("made-up", (signal or repetitions(),), {"activity": labels})


def likes(data, model=None, **settings):
    job = Job()
    return Similar(**settings).suggest(data, model, job), job.notes


@pytest.fixture(scope="module")
def model():
    return Similar().train([recording(None, CURL)], None, Job())


@pytest.mark.parametrize(("unit_s", "rate_hz"), [(0.4, 200), (1, 30), (60, 20)])
def test_one_example_finds_its_likes_at_other_tempos_and_nothing_else(unit_s, rate_hz):
    example = Label("activity", *planned("curl", unit_s)[0])
    found, notes = likes(recording(repetitions(unit_s, rate_hz), example))
    assert are_at(found, planned("curl", unit_s)[1:], 0.12 * unit_s) and not notes
    # An end that is placed to a twentieth of a minute will need correcting.
    assert {item.confidence >= DOUBTFUL_BELOW for item in found} == {unit_s < 60}


@pytest.mark.parametrize(
    "channels",
    [(Channel("emg", "mV"),), tuple(Channel(f"cell {n}", "N", "pressure", "left") for n in "123")],
)
def test_any_sensor_will_do_whatever_its_gain_and_offset(channels):
    signal = repetitions(channels=channels)
    raised = replace(signal, values=signal.values * 1e-3 + 5)
    assert are_at(likes(recording(raised, CURL))[0], planned("curl")[1:])


def test_a_long_example_is_matched_by_how_lively_it_is():
    times = np.arange(20_000) / 50
    bouts = (times // 30).astype(int)
    vigour = np.array([0, 0, 1, 0, 0, 0.15, 0, 0, 1, 0, 0, 1, 0, 0])[bouts]
    values = np.random.default_rng(0).normal(0, 1, (len(times), 3)) * (1 + 100 * vigour[:, None])
    signal = replace(repetitions(), times=times, values=values)
    found, _ = likes(recording(signal, Label("activity", 60, 90, "shaking")))
    assert are_at(found, [(240, 270, "shaking"), (330, 360, "shaking")], 1.5)


def test_each_match_takes_the_name_of_the_nearest_example(model):
    assert are_at(likes(recording(None, CURL, PRESS), likeness=0.5)[0], planned()[2:])
    others = [row for row in planned() if row[0] != 5]
    assert are_at(likes(recording(None, PRESS), model)[0], others)
    assert are_at(likes(recording(None, PRESS), model, own_labels=False)[0], planned("curl"))


def test_two_names_for_one_movement_make_each_match_doubtful():
    found, _ = likes(recording(None, CURL, Label("activity", 18, 19, "lift")))
    assert [item.confidence < DOUBTFUL_BELOW and item.reason[:6] for item in found] == [
        "may be"
    ] * 2


def test_a_point_finds_points():
    found, _ = likes(recording(None, Label("activity", 2.5, 2.5, "top")))
    assert are_at(found, [(time_s, time_s, "top") for time_s in (8.35, 15.25, 18.5)], 0.06)


def test_repetitions_without_a_pause_share_their_boundaries():
    starts = np.cumsum([2, 1, 1.1, 0.9, 1, 1.2, 1, 1])
    plan = [("curl", start, length) for start, length in zip(starts, np.diff(starts), strict=False)]
    found, _ = likes(recording(repetitions(plan=plan), Label("activity", 4.1, 5, "curl")))
    assert len(found) == 6 and found[1].end_s == 4.1 and found[2].start_s == 5
    assert [item.end_s for item in found[2:-1]] == [item.start_s for item in found[3:]]


def test_a_recording_is_searched_in_blocks_without_losing_a_match(model, monkeypatch):
    whole = likes(recording(), model)[0]
    monkeypatch.setattr(search, "_BLOCK_FRAMES", 1)
    assert are_at(likes(recording(), model)[0], [item[1:4] for item in whole], 1e-6)


def test_nothing_is_suggested_across_a_gap_and_the_run_says_so(model):
    signal = repetitions()
    kept = (signal.times < 8.3) | (signal.times > 15)
    found, notes = likes(
        recording(replace(signal, times=signal.times[kept], values=signal.values[kept])), model
    )
    sure = [item for item in found if item.confidence >= DOUBTFUL_BELOW]
    assert are_at(sure, planned("curl")[::3]) and "absent for 7 s" in notes[0]
    assert not any(item.start_s < 14.8 and item.end_s > 8.5 for item in found)


@pytest.mark.parametrize(
    ("factors", "cause"),
    [((0.1, 0.1, 0.1), "10 times weaker"), ((1, 1, 0), "flat signal from gyr_z")],
)
def test_another_gain_or_a_flat_axis_makes_the_likes_doubtful(model, factors, cause):
    signal = repetitions()
    found, notes = likes(recording(replace(signal, values=signal.values * factors)), model)
    assert are_at(found, planned("curl")) and cause in notes[0]
    assert all(item.confidence < DOUBTFUL_BELOW and cause in item.reason for item in found)


def test_it_says_why_it_cannot_search_or_found_nothing(model):
    flat = replace(repetitions(), values=np.zeros((1050, 3)))
    for data, given, cause in (
        (recording(), None, "no example on the tier 'activity'"),
        (recording(flat, CURL), None, "'curl' at 2.00 s is no example: the signals are flat"),
        (recording(None, CURL._replace(end_s=2.02)), None, "too few samples"),
        (
            recording(repetitions(channels=(Channel("emg"),))),
            model,
            "none of the example's sensors",
        ),
    ):
        with pytest.raises(WorkbenchError, match=cause):
            likes(data, given)
    found, notes = likes(recording(None, CURL), likeness=1.0)
    assert not found and "A lower likeness would find something" in notes[0]


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path / "study", create=True) as opened:
        for seed, name in enumerate(("one", "two")):
            names = [channel.name for channel in GYRO]
            opened.import_signal(repetitions(seed=seed).values, name, rate_hz=50, channels=names)
        opened.draw("one", "exercise", 2, 3, "curl")
        yield opened


@pytest.mark.parametrize(
    ("trains", "settings"), [(True, ()), (True, ("--set", "tier=exercise")), (False, ())]
)
def test_the_commands_find_the_rest_in_every_recording(project, run, tmp_path, trains, settings):
    if trains:
        assert "Examples of curl (1)" in run("train", tmp_path / "study", "similar", *settings)
    run("suggest", tmp_path / "study", "similar", *settings)
    assert are_at(project.suggestions("one", "exercise"), planned("curl")[1:])
    assert are_at(project.suggestions("two", "exercise"), planned("curl"))


def test_a_higher_likeness_replaces_what_a_lower_one_found(project):
    project.train("similar")
    assert project.suggest("similar") == ["one", "two"] and len(project.suggestions("two")) == 4
    project.suggest("similar", "two", parameters={"likeness": 0.99})
    assert are_at(project.suggestions("two"), planned("curl")[::3])


def test_one_real_gesture_finds_its_likes_and_not_the_nine_others(real_data):
    study = [d for d in read_study(real_data / "gestures") if d.subject == benchmark.TUNED[1]]
    study = [benchmark.on_one_tier(data, data.labels["gesture"]) for data in study]
    searches = [benchmark.searched(study, [data.labels[benchmark.TIER][4]]) for data in study]
    hits = sum(np.isfinite(each.errors_s).sum() for each in searches)
    assert 2 * hits / sum(each.wanted + len(each.errors_s) for each in searches) >= 0.9
