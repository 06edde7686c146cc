"""The `sounds` plugin: its gate, its decisions, and unhappy input."""

import csv
import sys
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from scipy.signal import resample_poly

from sound_files import write_sound
from workbench import Project, WorkbenchError
from workbench.demo.sounds import simulate_sounds
from workbench.formats.media.sound import sound_blocks
from workbench.plugin import DOUBTFUL_BELOW, Job, Label, RecordingData, Sound
from workbench_plugins.sounds import Sounds
from workbench_plugins.sounds.decision import Thresholds, calibrated, decide
from workbench_plugins.sounds.questions import is_question

RATE_HZ = 24_000
WHAT = "What was that?"
HOME = simulate_sounds()
NEEDS_HMMLEARN = pytest.mark.skipif(not find_spec("hmmlearn"), reason="hmmlearn is not installed")
METHODS = ["texture", pytest.param("hmm", marks=NEEDS_HMMLEARN)]
FIRST_LATER = len(HOME.examples)
RING = HOME.sound.between(*HOME.truth[FIRST_LATER + 1][1:3])


def home(labels=HOME.examples, signals=(HOME.direction,)):
    return RecordingData("home", signals, {"sound": labels}, sounds=(HOME.sound,))


def noise(*stretches, start_s=0.0):
    """From (seconds, dBFS) pairs."""
    gains = np.concatenate([np.full(round(s * RATE_HZ), 10 ** (db / 20)) for s, db in stretches])
    samples = (32_768 * gains * np.random.default_rng(0).normal(size=len(gains))).astype(np.int16)
    return RecordingData("noise", (), sounds=(Sound("microphone", samples, RATE_HZ, start_s),))


def spans(data):
    return [(round(s.start_s, 1), round(s.end_s, 1)) for s in Sounds().suggest(data, None, Job())]


@pytest.fixture(scope="module")
def model():
    return Sounds().train([home()], None, Job())


def test_an_event_needs_the_high_level_and_lasts_down_to_the_low_one():
    data = noise((4, -60), (1, -51), (3, -60), (1, -30), (1, -51), (4, -60), start_s=100)
    assert spans(data) == [(108, 110)]


@pytest.mark.parametrize("floor_db", [-200, -70, -42])
def test_the_gate_follows_the_noise_floor(floor_db):
    assert spans(noise((5, floor_db), (2, -20), (5, floor_db))) == [(5, 7)]


def test_a_dropout_does_not_turn_the_room_into_an_event():
    assert spans(noise((5, -200), (10, -55), (1, -20), (10, -55))) == [(15, 16)]


def test_steady_sounds_are_found_and_cut_up():
    assert spans(noise((5, -42))) == [(0, 5)]
    assert spans(noise((15, -35))) == [(0, 5), (5, 10), (10, 15)]


@pytest.mark.parametrize("gain_db", [0, -35])
@pytest.mark.parametrize(
    ("stretches", "expected"),
    [
        ([(5, -30)], [(0, 5)]),  # sound from end to end
        ([(2, -40), (1, -22), (2, -40)], [(2, 3)]),  # a clip with a room in it
        ([(20, -45), (2, -20), (60, -45)], [(20, 22)]),
    ],
)
def test_the_gate_does_not_depend_on_the_gain(stretches, expected, gain_db):
    assert spans(noise(*((s, db + gain_db) for s, db in stretches))) == expected


def with_samples(data, samples):
    return replace(data, sounds=(replace(data.sounds[0], samples=samples.astype(np.int16)),))


def test_a_hum_and_an_offset_hide_no_event():
    data = noise((10, -75), (1, -55), (10, -75))
    hum = 100 * np.sin(2 * np.pi * 50 * np.arange(21 * RATE_HZ) / RATE_HZ)
    assert spans(with_samples(data, data.sounds[0].samples + hum + 3000)) == [(10, 11)]


@pytest.mark.parametrize(
    ("stretches", "cause"),
    [
        ([(5, -200)], "silent throughout"),
        ([(5, -91)], "too faint for 16 bits"),
        ([(0.03, -20)], "too short"),
        ([(40, -50), (1, -43), (30, -50)], "more than 8 dB above"),
    ],
)
def test_a_run_that_finds_nothing_says_why(stretches, cause):
    job = Job()
    assert Sounds().suggest(noise(*stretches), None, job) == [] and cause in job.notes[0]


def test_a_sound_that_never_stops_is_found_with_the_floor_that_the_note_names():
    data, job = noise((62, -50)), Job()
    assert Sounds().suggest(data, None, job) == []
    floor_db = float(job.notes[0].split()[-1].rstrip("."))
    assert len(Sounds(highest_floor_db=floor_db).suggest(data, None, Job())) == 12


@pytest.mark.parametrize("method", METHODS)
def test_a_quieter_microphone_gives_the_same_names_and_a_note(method):
    plugin, job = Sounds(method=method), Job()
    quiet = with_samples(home([]), (HOME.sound.samples / 20).round())
    found = plugin.suggest(quiet, plugin.train([home()], None, Job()), job)
    assert [(s.label, s.reason) for s in found[:FIRST_LATER]] == [
        (example.label, "") for example in HOME.examples
    ]
    assert "26 dB quieter" in job.notes[0]


def test_sound_unlike_the_training_is_asked_about_with_the_cause(model):
    def outcome(data):
        job = Job()
        found = Sounds().suggest(data, model, job)
        assert all(map(is_question, (s for s in found if s.reason)))
        return " ".join(s.reason for s in found), " ".join(job.notes)

    tap = HOME.sound.between(*HOME.truth[0][1:3])
    clip = RecordingData("clip", (), sounds=(tap,))
    assert outcome(clip) == ("", "")
    assert all("may be the room" in said for said in outcome(with_samples(clip, tap.samples / 50)))
    assert "unlike every sound" in outcome(replace(clip, sounds=(RING,)))[1]
    room = np.random.default_rng(0).normal(0, tap.samples.std() / 5, 12 * RATE_HZ)
    room[5 * RATE_HZ :][: len(tap.samples)] += tap.samples
    assert all("hardly stands out" in said for said in outcome(with_samples(clip, room)))
    narrow = resample_poly(resample_poly(tap.samples.astype(float), 1, 2), 2, 1)
    assert "lower sampling rate" in outcome(with_samples(clip, narrow))[1]


def test_silence_holds_no_event_and_teaches_nothing():
    silence = replace(noise((5, -200)), labels={"sound": [Label("sound", 0, 5, "hush")]})
    assert spans(silence) == []
    with pytest.raises(WorkbenchError, match="they lie in silence"):
        Sounds().train([silence], None, Job())
    summary = Sounds().train([silence, home()], None, Job()).info["summary"]
    assert "Left out, as silent: hush." in summary


def test_without_a_model_it_asks_about_every_event():
    found = Sounds().suggest(home([]), None, Job())
    assert {(s.label, s.reason) for s in found} == {("unknown", WHAT)}
    assert np.allclose([s[1:3] for s in found], [t[1:3] for t in HOME.truth], atol=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_it_names_known_sounds_and_asks_about_the_rest(method):
    plugin = Sounds(method=method)
    found = plugin.suggest(home(), plugin.train([home()], None, Job()), Job())
    for suggestion, truth in zip(found, HOME.truth, strict=True):
        if truth.label in ("telephone", "shower"):
            assert suggestion.reason == WHAT and suggestion.confidence < DOUBTFUL_BELOW
        else:
            assert (suggestion.label, suggestion.reason) == (truth.label, "")
            assert suggestion.confidence >= DOUBTFUL_BELOW


def test_only_its_direction_tells_the_shower_from_the_tap(model):
    shower = [truth.label for truth in HOME.truth].index("shower")
    assert "Fixed sources: blender, door, tap." in model.info["summary"]
    assert Sounds().suggest(home(signals=()), model, Job())[shower].label == "tap"
    assert Sounds().suggest(home(), model, Job())[shower].label != "tap"


def test_silent_mode_asks_nothing(model):
    found = Sounds(silent=True).suggest(home(), model, Job())
    assert len(found) == len(HOME.truth) - 4 and not any(s.reason for s in found)
    with pytest.raises(WorkbenchError, match="no model yet"):
        Sounds(silent=True).suggest(home(), None, Job())


@pytest.mark.parametrize("method", METHODS)
def test_one_example_even_a_point_is_enough_to_ask_by_name(method):
    plugin, ring = Sounds(method=method), HOME.truth[FIRST_LATER + 1]
    model = plugin.train([home([ring._replace(end_s=ring.start_s)])], None, Job())
    assert "under 3 examples: telephone" in model.info["summary"]
    expected = ["Was that telephone?" if t.label == "telephone" else WHAT for t in HOME.truth]
    assert [s.reason for s in plugin.suggest(home([]), model, Job())] == expected


def test_a_label_that_is_a_little_short_leaves_no_rim_to_ask_about():
    label = HOME.truth[0]._replace(start_s=HOME.truth[0].start_s + 0.2)
    assert Sounds().suggest(home([label]), None, Job())[0].start_s == label.start_s


def test_without_hmmlearn_only_its_method_fails(monkeypatch):
    monkeypatch.setitem(sys.modules, "hmmlearn", None)
    with pytest.raises(WorkbenchError, match="method=hmm needs hmmlearn"):
        Sounds(method="hmm").train([home()], None, Job())
    assert Sounds().suggest(home(), Sounds().train([home()], None, Job()), Job())


@NEEDS_HMMLEARN
def test_another_method_needs_another_training(model):
    with pytest.raises(WorkbenchError, match="Train again to use method=hmm"):
        Sounds(method="hmm").suggest(home(), model, Job())


def test_the_three_ways_and_the_best_guess():
    verdicts = [decide("tap", s, Thresholds(0.2, 0.4, 0.6), True) for s in (0.1, 0.3, 0.5, 0.7)]
    assert [(v.label, v.question) for v in verdicts] == [
        ("unknown", WHAT),
        ("tap", WHAT),
        ("tap", "Was that tap?"),
        ("tap", ""),
    ]


def test_caution_raises_the_threshold():
    random, prior = np.random.default_rng(0), Thresholds(0, 0, 0)
    right, wrong = random.normal(7, 1, 2000), random.normal(5, 1, 2000)
    usual, careful = (calibrated(right, wrong, prior, caution).sure for caution in (1, 5))
    assert usual == pytest.approx(6, abs=0.2) and careful > usual + 0.4


def test_other_rates_stereo_and_clipping(tmp_path):
    def write(name, start_s, end_s, rate_hz, gain=1, stereo=False):
        samples = resample_poly(HOME.sound.read(start_s, end_s), rate_hz, RATE_HZ)
        path = write_sound(tmp_path / f"{name}.wav", (gain * samples).clip(-1, 1), rate_hz, stereo)
        project.import_files(path, name)

    with Project(tmp_path / "project", create=True) as project:
        write("examples", 0, HOME.examples[-1].end_s + 1, RATE_HZ)
        for label in HOME.examples:
            project.draw("examples", "heard", *label[1:4])
        project.train("sounds", parameters={"tier": "heard"})
        start_s, end_s = HOME.truth[-3][1:3]
        write("stereo", start_s - 1, end_s + 1, 44_100, stereo=True)
        write("clipped", start_s, end_s, 48_000, gain=5)
        write("slow", start_s, end_s, 16_000)
        with pytest.warns(UserWarning, match="In 'slow'.*lower sampling rate"):
            names = project.suggest("sounds", ["stereo", "clipped", "slow"])
        for name in names:
            assert [(s.tier, s.label) for s in project.suggestions(name)] == [("heard", "blender")]


def test_real_clips_from_a_few_examples(real_data):
    def clip(row):
        samples = np.concatenate(list(sound_blocks(real_data / "sounds" / row["file"], [])))
        return RecordingData(row["file"], (), sounds=(Sound("clip", samples, RATE_HZ),))

    with (real_data / "sounds" / "clips.csv").open() as table:
        rows = [r for r in csv.DictReader(table) if r["label"] in ("rain", "rooster", "clock_tick")]
    taught = [
        replace(clip(row), labels={"sound": [Label("sound", 0, 5, row["label"])]})
        for row in rows[::2]
        if row["fold"] == "1"
    ]
    model, held = Sounds().train(taught, None, Job()), [r for r in rows[::2] if r["fold"] == "2"]
    right = [Sounds().suggest(clip(r), model, Job())[0].label == r["label"] for r in held]
    assert np.mean(right) >= 0.75
