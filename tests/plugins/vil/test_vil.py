"""Learning from strokes, and giving the result to the timeline."""

from dataclasses import replace

import numpy as np
import pytest
from benchmarks.support.changed_sensors import rate

from vil_signals import TRUTH, made_up, strokes
from workbench.plugin import Job, Label, WorkbenchError
from workbench_plugins.vil import Vil, learner
from workbench_plugins.vil.advice import next_group
from workbench_plugins.vil.days import days_of, moment, schedule_rows
from workbench_plugins.vil.islands import islands_of
from workbench_plugins.vil.loudness import BINS, bin_shares
from workbench_plugins.vil.maps import make_map
from workbench_plugins.vil.posture import tilts, upright
from workbench_plugins.vil.study import Study, alike
from workbench_plugins.vil.verdict import judge
from workbench_plugins.vil.window_classes import UNNAMED, UNUSABLE

FIRST_BOUTS = strokes((5, 15, "still"), (35, 45, "walk"), (65, 75, "lie"))


def verdict_on(datas, plugin):
    study = Study.of(datas, plugin, Job())
    points = make_map(study.features, plugin.map, plugin.seed, Job())
    return study, judge(study, plugin, [data for data in datas if data.labels], points, Job())


def test_three_strokes_label_another_person_with_boundaries_finer_than_a_window():
    model = Vil().train([made_up(labels=FIRST_BOUTS)], None, Job())
    found = Vil().suggest(made_up("other", seed=1), model, Job())
    assert [s.label for s in found] == [name for *_, name in TRUTH]
    errors_s = np.abs([s.start_s - row[0] for s, row in zip(found, TRUTH, strict=True)])
    assert errors_s.max() < 1.5 and errors_s[1:].min() < 0.1


@pytest.mark.parametrize("learner", ["features", "published"])
def test_the_timeline_gets_what_the_panel_shows(learner):
    plugin, datas = Vil(learner=learner, map="pca"), [made_up(labels=FIRST_BOUTS)]
    if learner == "features":
        datas.append(made_up("unlabelled", seed=1))
    study, verdict = verdict_on(datas, plugin)
    model = plugin.train(datas[:1], None, Job())
    for data in datas:
        for suggestion in plugin.suggest(data, model, Job()):
            rows = study.between(data.name, suggestion.start_s + 1.25, suggestion.end_s - 1.25)
            assert {verdict.classes[n] for n in verdict.predicted[rows]} == {suggestion.label}


def test_a_long_studys_groundwork_gives_what_training_does_as_labels_spread(monkeypatch):
    monkeypatch.setattr(learner, "_STRETCH", 10)
    monkeypatch.setattr(learner, "_STRETCHES", 5)
    first, second = made_up(labels=FIRST_BOUTS), made_up("b", seed=1, labels=FIRST_BOUTS)
    study = Study.of([first, second], Vil(), Job())
    for labelled in ([second], [first, second]):
        verdict = judge(study, Vil(), labelled, np.empty((0, 2)), Job())
        model = Vil().train(labelled, None, Job())
        expected = learner.chances(model.arrays, study.windows, Job())
        assert verdict.chances == pytest.approx(expected, abs=1e-3)


def test_a_stroke_that_was_learned_ahead_is_not_learned_again_under_any_name(monkeypatch):
    before = made_up(labels=strokes((5, 15, "still"), (35, 45, "walk")))
    data = made_up(labels=FIRST_BOUTS)
    study, points = Study.of([data], Vil(), Job()), np.empty((0, 2))
    expected = judge(study, Vil(), [data], points, Job())
    chosen = expected.named == expected.classes.index("lie")
    ahead = judge(study, Vil(), [before], points, Job()).after(chosen, "")
    study.groundwork.chances(study.learned_from([data.name]), ahead, 3, Job())
    monkeypatch.setattr(learner, "weights_for", None)
    assert np.array_equal(judge(study, Vil(), [data], points, Job()).chances, expected.chances)


def test_a_recording_with_other_sensors_is_left_alone():
    ours, other = made_up(labels=FIRST_BOUTS), made_up("gyro", kind="angular_rate")
    assert alike([ours, other], ours, "") == [ours]
    assert Vil().suggest(other, Vil().train([ours], None, Job()), job := Job()) == []
    assert "lacks most of the channels" in job.notes[0]


def test_a_slower_sensor_makes_the_suggestions_doubtful():
    model = Vil().train([made_up(labels=FIRST_BOUTS)], None, Job())
    found = Vil().suggest(rate(made_up()), model, Job())
    assert found and all(s.confidence <= 0.5 and "more slowly" in s.reason for s in found)


def test_posture_is_measured_against_each_recordings_own_upright():
    data = made_up()
    turned = replace(data.signals[0], values=data.signals[0].values[:, [0, 2, 1]])
    study = Study.of([data, replace(data, name="turned", signals=(turned,))], Vil(), Job())
    found = tilts(study.windows, upright(study.windows))[:, :3]
    for name in study.names:
        assert np.abs(found[study.row_at(name, 15)]).max() < 0.05
        assert np.abs(found[study.row_at(name, 75)]).max() > 0.9


def test_a_stray_label_is_pointed_out_but_kept():
    labels = strokes((2, 28, "still"), (33, 58, "walk"), (99.4, 100.6, "still"))
    study, verdict = verdict_on([made_up(labels=labels)], Vil(map="pca"))
    stray = study.between("bouts", 99.4, 100.6)
    assert verdict.suspects.tolist() == stray.tolist()
    assert verdict.classes[verdict.predicted[stray[0]]] == "still"


def test_unknown_time_is_neither_a_class_nor_asked_about():
    labels = strokes((0, 30, "unknown"), (35, 45, "walk"), (65, 75, "lie"))
    study, verdict = verdict_on([made_up(labels=labels)], Vil(map="pca"))
    assert verdict.classes == ["lie", "walk"]
    assert set(verdict.named[study.between("bouts", 1, 29)]) == {UNUSABLE}


def test_the_pointer_visits_each_island_before_it_returns_to_one():
    island = np.repeat([0, 1, 2], [400, 200, 200])
    points = np.array([[0, 0], [20, 0], [0, 20]])[island] + np.random.default_rng(0).random(
        (800, 2)
    )
    open_, visited = np.ones(800, bool), []
    for _ in range(3):
        group = next_group(points, open_, np.ones(800), np.zeros(800))
        visited += set(island[group])
        open_[group] = False
    assert sorted(visited) == [0, 1, 2]
    assert not len(next_group(points, np.zeros(800, bool), np.ones(800), np.zeros(800)))


def test_the_pointer_soon_visits_a_small_group_that_the_map_puts_beside_a_large_one():
    random = np.random.default_rng(0)
    kind = np.repeat([0, 1, 2, 3], [1000, 1000, 1000, 12])
    features = 12 * np.eye(10)[kind] + random.normal(size=(len(kind), 10))
    points = np.array([[0, 0], [20, 0], [0, 20], [3, 0]])[kind] + features[:, 8:]
    assert islands_of(features[kind < 3], Job()) == []
    islands, open_, groups = islands_of(features, Job()), np.ones(len(kind), bool), []
    for _ in range(5):
        groups.append(next_group(points, open_, np.ones(len(kind)), kind * 0, None, islands))
        open_[groups[-1]] = False
    assert any(set(kind[group]) == {3} and len(group) >= 6 for group in groups)


def test_a_selection_becomes_spans_that_never_bridge_recordings():
    study = Study.of([made_up("a"), made_up("b")], Vil(), Job())
    chosen = np.ones(len(study.windows), bool)
    chosen[study.between("b", 50, 60)] = False
    spans = study.spans(chosen)
    assert spans["a"] == pytest.approx(np.array([[0, 180]]), abs=0.1)
    assert spans["b"] == pytest.approx(np.array([[0, 50], [60, 180]]), abs=0.7)


def test_what_is_missing_is_said_plainly():
    data = made_up()
    with pytest.raises(WorkbenchError, match="at least 10 windows"):
        Study.of([data.between(0, 6)], Vil(preset="activities"), Job())
    flat = replace(data.signals[0], values=np.ones_like(data.signals[0].values))
    with pytest.raises(WorkbenchError, match="constant"):
        Study.of([replace(data, signals=(flat,))], Vil(), Job())
    with pytest.raises(WorkbenchError, match="no model yet"):
        Vil().suggest(data, None, Job())
    too_brief = strokes((5, 15, "still"), (40, 40.1, "walk"))
    _, verdict = verdict_on([made_up(labels=too_brief)], Vil("activities", map="pca"))
    assert "Only 'still'" in verdict.hint and UNNAMED in verdict.predicted


def test_only_long_recordings_get_clock_times():
    data = made_up(epoch_s=86_400 * 365 + 9 * 3600.0)
    assert moment(data, 7) == "0:07"
    [row] = schedule_rows(Study.of([data], Vil(), Job()))
    assert not row.dated and abs(row.zero_s) < 5
    slow = replace(data.signals[0], times=data.signals[0].times * 1000)
    assert moment(replace(data, signals=(slow,)), 7) == "Fri 09:00:07"


def test_days_get_routines_and_are_cut_at_midnight():
    data = made_up(epoch_s=86_400 * 365 - 100.0)
    assert [day.title for day in days_of(Study.of([data], Vil(), Job()))] == [
        "Thu 31 Dec",
        "Fri 01 Jan",
    ]
    east = replace(data, utc_offset_s=3600.0)
    assert [day.title for day in days_of(Study.of([east], Vil(), Job()))] == ["Fri 01 Jan"]
    slow = replace(data.signals[0], times=data.signals[0].times * 1000)
    assert Vil().fitted_to([replace(data, signals=(slow,))]).preset == "routines"
    assert Vil(preset="routines").tolerance_s == 30


def test_the_loudness_map_tells_a_quiet_rest_from_a_loud_walk():
    data = made_up(sound=True)
    study = Study.of([data], Vil(), Job())
    commonest = bin_shares(data, study.windows).argmax(axis=1)
    found = [BINS[commonest[study.row_at("bouts", time_s)]] for time_s in (15, 45)]
    assert found == ["low, quiet", "high, loud"]


def test_an_odd_stride_is_not_smoothed_away():
    data = made_up()
    starts_s = (*range(35, 59), *range(93, 110))
    strides = [Label("phase_left", float(t), t + 1.0, "cycle") for t in starts_s]
    values = data.signals[0].values.copy()
    for odd_s in (40, 100):
        values[odd_s * 50 : odd_s * 50 + 50] *= 3
    labels = {**strokes((40, 41, "odd"), (42, 55, "usual")), "phase_left": strides}
    data = replace(data, signals=(replace(data.signals[0], values=values),), labels=labels)
    plugin = Vil(preset="cycles")
    found = plugin.suggest(data, plugin.train([data], None, Job()), Job())
    assert [(s.start_s, s.end_s) for s in found if s.label == "odd"] == [(40, 41), (100, 101)]
