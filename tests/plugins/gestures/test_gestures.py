"""The `gestures` plugin, on the simulated recording and on real gestures."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from workbench.demo.gestures import ANSWERS, simulate_gestures
from workbench.formats.labels.label_table import read_label_table
from workbench.model.track import by_tier
from workbench.plugin import (
    DOUBTFUL_BELOW,
    Job,
    Label,
    RecordingData,
    Signal,
    WorkbenchError,
    on_grid,
)
from workbench.project.learning.suggesting import checked
from workbench_plugins.gestures import Gestures
from workbench_plugins.gestures.features import published_features
from workbench_plugins.gestures.presence import distances, presence_limit, profile

SHOWN, OTHER = simulate_gestures(), simulate_gestures(1)
DATA = RecordingData("shown", SHOWN.signals, by_tier(SHOWN.given))
WATCH = OTHER.signals[0]
TRUE = sorted((i for i in OTHER.truth if i.tier == "gesture"), key=lambda i: i.start_s)
NAMES = [label.label for label in TRUE]


@pytest.fixture(scope="module")
def model():
    return Gestures().train([DATA], None, Job())


def run(model, signals=(WATCH,), labels=(), on="gesture", **settings):
    plugin, data = Gestures(**settings), RecordingData("other", signals, by_tier(labels))
    return [s for s in checked(plugin.suggest(data, model, Job()), plugin.tiers) if s.tier == on]


def names(labels):
    return [each.label for each in labels]


def prompts(*times):
    return [Label("prompt", time_s, time_s, "prompt") for time_s in times]


def without(start_s, end_s):
    kept = (WATCH.times < start_s) | (WATCH.times > end_s)
    return (replace(WATCH, times=WATCH.times[kept], values=WATCH.values[kept]),)


def test_the_demo_answers_its_prompts_and_explains_the_rest(model):
    found = run(model, SHOWN.signals, SHOWN.given, "answer", answers=ANSWERS)
    assert [s[:4] for s in found] == [i[:4] for i in SHOWN.truth if i.tier == "answer"]
    assert [s.reason for s in found if s.confidence < DOUBTFUL_BELOW] == [
        "no gesture after the prompt",
        "no gesture: the movement is too long for a gesture",
    ]


@pytest.mark.parametrize(("recipe", "features"), [("shape", 94), ("published", 208)])
def test_without_prompts_the_whole_stream_is_searched(recipe, features):
    model = Gestures(recipe=recipe).train([DATA], None, Job())
    assert f"{features} features" in json.loads(json.dumps(model.info))["summary"]
    found = run(model, recipe=recipe)
    assert names(found) == NAMES
    assert np.abs(np.array([s[1:3] for s in found]) - [i[1:3] for i in TRUE]).max() < 0.25


def test_the_published_features_of_a_constant():
    features = published_features(np.tile([1.0, -2, 3, 0, 0, 0], (50, 1)))
    assert features[:7].tolist() == [1, -2, 3, 5, 10, 13, 14]
    assert features[98:110].tolist() == [1, -2, 3, 0, 0, 0, 1, 2, 3, 0, 0, 0]


def test_the_presence_check_forgives_timing_but_not_another_course():
    done = np.linspace(0, 1, 60)
    humps = np.array([profile(np.sin(2 * np.pi * done**bend) ** 2) for bend in (0.9, 1, 1.1)])
    late = profile(np.sin(2 * np.pi * done**1.4) ** 2)
    assert distances(late, humps).min() < presence_limit(humps)
    assert cdist([late], humps, "cityblock").min() / len(late) > presence_limit(humps)
    assert distances(profile(np.ones(60)), humps).min() > presence_limit(humps)


@pytest.mark.parametrize("rate_hz", [20, 200])
@pytest.mark.parametrize(("gyro", "unit"), [(1, ""), (np.pi / 180, ""), (np.pi / 180, "rad/s")])
def test_other_rates_and_units(model, rate_hz, gyro, unit):
    grid = on_grid(WATCH, rate_hz)
    channels = tuple(replace(c, unit=unit if i > 2 else "") for i, c in enumerate(grid.channels))
    scaled = replace(grid, values=grid.values * np.repeat([1000, gyro], 3), channels=channels)
    assert names(run(model, (scaled,))) == NAMES


def test_a_gesture_at_the_seam_of_two_chunks_is_found_once(model):
    for at_s in (119.5, 119.98, 120):
        moved = replace(WATCH, times=WATCH.times + at_s - TRUE[3].start_s)
        assert names(run(model, (moved,))) == NAMES


def test_close_prompts_share_neither_time_nor_a_gesture(model):
    at_s = TRUE[1].start_s
    found = run(model, labels=prompts(at_s - 1, at_s - 0.5, at_s - 0.5, at_s + 2.5), on="answer")
    assert names(found) == ["unanswered", NAMES[1], NAMES[2]]
    assert [s.end_s for s in found[:-1]] == [s.start_s for s in found[1:]]


def test_the_table_and_the_span_of_an_answer(model):
    asked = prompts(TRUE[0].start_s - 0.5, TRUE[9].start_s - 0.5)
    settings = {"answers": "flick = on foot", "before_s": 10, "after_s": 0, "wait_s": 1}
    found = run(model, labels=asked, on="answer", **settings)
    assert [s[1:4] for s in found] == [(0, 1.5, "on foot"), (18.5, 28.5, "twist")]


def test_two_different_gestures_leave_a_prompt_unanswered(model):
    (found,) = run(model, labels=prompts(1.5), on="answer", wait_s=5)
    assert found.label == "unanswered" and "flick and twist" in found.reason


def test_a_blend_of_two_gestures_is_no_answer(model):
    values = WATCH.values.copy()
    values[100:150] = values[250:300] + values[250:300][:, [1, 0, 2, 4, 3, 5]] * [0, 0, 0, 1, 1, 1]
    (found,) = run(model, (replace(WATCH, values=values),), prompts(1.5), "answer")
    assert found.label == "unanswered" and found.confidence < DOUBTFUL_BELOW and found.reason


def test_a_corrected_gesture_changes_its_answer(model):
    labels = [*prompts(1.5), TRUE[0]._replace(label="shake")]
    assert names(run(model, labels=labels, on="answer")) == ["shake"]
    assert run(model, labels=labels) == []


def test_given_spans_keep_their_ends(model):
    spans = [i._replace(tier="cut", label="x") for i in TRUE[:4]]
    spans += [Label("cut", 64, 65, "x"), Label("cut", 66, 66, "x")]
    found = run(model, labels=spans, spans="cut")
    assert [s[1:3] for s in found] == [i[1:3] for i in spans]
    assert names(found) == [*NAMES[:4], "unknown", "unknown"]


def test_gaps_and_stillness(model):
    assert names(run(model, without(4, 7))) == [NAMES[0], *NAMES[2:]]
    (lost,) = run(model, without(4, 7), prompts(4.5), "answer")
    assert lost.label == "unanswered" and "gap" in lost.reason
    cut = run(model, without(TRUE[0].end_s - 0.05, 4))[0]
    assert cut.confidence < DOUBTFUL_BELOW and "cut off" in cut.reason
    for value in (0, np.nan):
        assert run(model, (replace(WATCH, values=np.full_like(WATCH.values, value)),)) == []


def test_missing_sensors(model):
    accelerometer, gyroscope = (WATCH.columns([0, 1, 2]),), (WATCH.columns([3, 4, 5]),)
    with pytest.raises(WorkbenchError, match="no accelerometer"):
        run(model, gyroscope)
    with pytest.raises(WorkbenchError, match="gyroscope"):
        run(model, accelerometer)
    with pytest.raises(WorkbenchError, match="gyroscope"):
        Gestures().train([replace(DATA, signals=accelerometer)], None, Job())
    alone = Gestures(channels="angular rate").train([DATA], None, Job())
    assert names(run(alone, gyroscope, channels="angular rate")) == NAMES


def test_the_sensor_that_moves_is_the_hand():
    idle = replace(WATCH, name="ankle", values=WATCH.values * 0.01)
    model = Gestures().train([replace(DATA, signals=(idle, *SHOWN.signals))], None, Job())
    assert names(run(model, (idle, WATCH))) == NAMES


def test_rare_gestures_are_left_out_and_two_are_needed():
    def trained(count):
        examples = {"gesture": DATA.labels["gesture"][:count]}
        return Gestures().train([replace(DATA, labels=examples)], None, Job())

    pair = trained(10)
    assert "Too few usable examples of circle, shake" in pair.info["summary"]
    assert names(run(pair))[:2] == ["flick", "twist"]
    with pytest.raises(WorkbenchError, match="3 of flick, 2 of twist"):
        trained(9)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"answers": "flick"}, "Write them as"),
        ({"answers": "flik=a"}, "no known gesture"),
        ({"answers": "flick=a, flick=b"}, "two meanings"),
        ({"answer_tier": "gesture"}, "of their own"),
        ({"recipe": "published"}, "Train again"),
        ({"spans": "cut"}, "no labels on cut"),
    ],
)
def test_mistaken_settings_get_a_message(model, settings, words):
    with pytest.raises(WorkbenchError, match=words):
        run(model, **settings)


def in_one_stream(folder):
    """All of a person's files end to end, so that no recording holds one class only."""
    parts, labels = [], []
    for path in sorted(folder.glob("*-g?.csv")):
        at_s = sum(map(len, parts)) / 30
        rows = read_label_table(path.with_suffix(".labels.csv")).rows
        labels += [Label(r.tier, at_s + r.start_s, at_s + r.end_s, r.label) for r in rows]
        parts.append(np.loadtxt(path, delimiter=",", skiprows=1))
    values = np.vstack(parts)
    channels = tuple(replace(channel, unit="") for channel in WATCH.channels)
    phone = Signal("phone", np.arange(len(values)) / 30, values, channels, 30)
    return RecordingData(folder.name, (phone,), by_tier(labels))


def test_real_gestures_of_an_unseen_person(real_data):
    *seen, unseen = (in_one_stream(real_data / "gestures" / f"s{n}") for n in (1, 2, 3, 4))
    found, truth = (
        run(Gestures().train(seen, None, Job()), unseen.signals),
        unseen.labels["gesture"],
    )
    hits = sum(
        any(s.label == i.label and s.start_s < (i.start_s + i.end_s) / 2 < s.end_s for s in found)
        for i in truth
    )
    assert 2 * hits / (len(truth) + len(found)) > 0.85


def changed(values):
    job = Job()
    data = RecordingData("changed", (replace(WATCH, values=values.astype(np.float32)),))
    return Gestures().suggest(data, Gestures().train([DATA], None, Job()), job), job.notes


def test_a_gestures_shape_amid_other_movement_is_not_taken_for_one():
    """Like the steps of a walk: a gesture's course, but gentler, and with no rest around it."""
    values = WATCH.values.copy()
    values[:, 3:] /= 3
    values[:, 3:] += 22 * np.column_stack([np.sin(7 * WATCH.times + k) for k in (0, 2, 4)])
    found, notes = changed(values)
    assert not [s for s in found if s.confidence >= DOUBTFUL_BELOW] and notes
    assert len(found) < len(TRUE) / 2


def test_a_gyroscopes_offset_changes_nothing():
    found, notes = changed(WATCH.values + np.array([0, 0, 0, 60, -90, 30]))
    assert names(found) == NAMES and not notes and not any(s.reason for s in found)


@pytest.mark.parametrize(
    ("factors", "cause"),
    [
        ([1, 1, 1, 6, 6, 6], "gain"),
        ([1, -1, -1, 1, -1, -1], "another way"),  # face down, which gravity shows
        ([-1, -1, 1, -1, -1, 1], "another way"),  # on the other wrist, which the pull shows
        ([1, 1, 0, 1, 1, 1], "dead"),
        ([1, 1, 1, 0, 0, 0], "no movement"),
    ],
)
def test_another_sensor_gives_no_confident_gesture_and_a_note_with_the_cause(factors, cause):
    found, (note,) = changed(WATCH.values * factors)
    assert cause in note and all(s.confidence < DOUBTFUL_BELOW and s.reason for s in found)


def test_an_axis_that_dies_half_way_spoils_only_what_follows():
    values = WATCH.values.copy()
    values[WATCH.times > TRUE[9].end_s + 0.5, 2] = 1
    found, (note,) = changed(values)
    assert names(s for s in found if not s.reason) == NAMES[:10] and "dead" in note
