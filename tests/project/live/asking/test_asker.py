"""Asking while the demo's simulated recordings are replayed."""

import os
import shutil
import time
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass

import numpy as np
import pytest

from live_clock import Scripted, SteppedRecorder
from workbench.demo.gestures import ANSWERS, simulate_gestures
from workbench.demo.recordings import TRUTH, add_recording
from workbench.demo.sounds import add_sounds, simulate_sounds
from workbench.model.feed import SoundBlock
from workbench.model.job import Job
from workbench.model.signal import Channel, Signal
from workbench.plugin import Label, Suggester, Suggestion, parameter
from workbench.project.editing.undo import undo
from workbench.project.learning.models import commit_model, models_of
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting import propose
from workbench.project.learning.training import fit
from workbench.project.live.asking import talking
from workbench.project.live.asking.asker import Asker
from workbench.project.live.asking.listening import Listener
from workbench.project.live.asking.options import AskingOptions
from workbench.project.live.asking.stage import Stage
from workbench.project.live.asking.storing import GrowingRun
from workbench.project.live.replay import Replay
from workbench.project.lookup import find_recording
from workbench.project.workspace import Workspace

GESTURES = simulate_gestures()
HOME = simulate_sounds((), ("door", "telephone", "tap", "telephone", "door"), seed=1)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("asking")
    (folder / TRUTH).mkdir()
    with closing(Workspace(folder, create=True)) as workspace:
        add_recording(workspace, GESTURES.name, "", GESTURES.signals, GESTURES.given, [])
        replies = [GESTURES.signals[0].between(98, 132)]  # nothing at 14.5 s, a shake at 29 s
        add_recording(workspace, "replies", "", replies, [], [])
        add_sounds(workspace, simulate_sounds(("tap", "door") * 3, ()))
        for name in ("gestures", "sounds"):
            source = Source.of(workspace, find_recording(workspace, f"sim-{name}"))
            setup = Setup.of(workspace, name, {"tier": name[:-1]})
            commit_model(workspace, fit(setup, [source], Job()))
    return folder


@pytest.fixture
def workspace(made, tmp_path):
    with closing(Workspace(shutil.copytree(made, tmp_path / "p"), annotator="ada")) as workspace:
        yield workspace


class Take:
    def __init__(self, workspace, feed, **options):
        if isinstance(feed, str):
            feed = Replay(workspace, find_recording(workspace, feed))
        self.workspace, self.recorder = workspace, SteppedRecorder(workspace, feed)
        self.asker = Asker(workspace, self.recorder, AskingOptions(**options), apart=False)
        self.asked = []

    def run_to(self, time_s, until_asked=False):
        while self.recorder.now_s < time_s - 1e-6:
            self.recorder.run_to(self.recorder.now_s + 0.25, 1)
            self.asker.tick()
            if (question := self.asker.question) and question not in self.asked:
                self.asked.append(question)
                if until_asked:
                    return question
        return None

    def stop(self):
        self.asker.end()
        self.recorder.stop()
        for _ in range(5):
            self.asker.tick()
        assert self.asker.is_done

    @property
    def sheet(self):
        return self.workspace.sheet(self.recorder.recording.id)

    def offline(self, plugin, **settings):
        source = Source.of(self.workspace, self.recorder.recording)
        return propose(Setup.of(self.workspace, plugin, settings), source, Job()).suggestions


@pytest.fixture
def at_home(workspace):
    class Home(Scripted):
        done = 0

        def __init__(self, samples):
            self.samples = samples

        def read(self, now):
            first, self.done = self.done, round((now - SteppedRecorder.ZERO) * 24_000)
            samples = self.samples[first : self.done]
            start = SteppedRecorder.ZERO + first / 24_000
            return [SoundBlock("microphone", start, samples)] if len(samples) else []

    return lambda samples=HOME.sound.samples, **options: Take(
        workspace, Home(samples), sounds=True, **options
    )


def test_a_gesture_answers_as_it_would_offline_and_silence_gets_a_second_try(workspace):
    take = Take(workspace, "replies", timer=True, every_s=14, answers=ANSWERS)
    take.run_to(32)
    take.stop()
    assert [i.label for i in take.sheet.labels["prompt"]] == ["prompt", "again", "prompt"]
    assert take.asked[1].text.startswith("Once more")
    (label,) = take.sheet.labels["answer"]
    assert (label.label, label.origin, label.seen) == ("travelling", "accepted", False)
    (waiting,) = take.sheet.pending["answer"].overlapping(0, 20)
    offline = [s for s in take.offline("gestures", answers=ANSWERS) if s.tier == "answer"]
    assert [s[:4] for s in offline] == [waiting[:4], label[:4]]
    assert not take.asker.notices


def test_a_gesture_at_the_second_try_counts(workspace):
    take = Take(workspace, "replies", timer=True, every_s=24, answers=ANSWERS)
    take.run_to(32)
    take.stop()
    assert [i.label for i in take.sheet.labels["prompt"]] == ["prompt", "again"]
    offline = [s[:4] for s in take.offline("gestures", answers=ANSWERS) if s.tier == "answer"]
    assert (
        [i[:4] for i in take.sheet.labels["answer"]]
        == offline
        == [("answer", 19, 29, "travelling")]
    )


def test_an_answer_by_hand_is_the_person_s_and_can_be_undone(workspace):
    take = Take(workspace, "replies", timer=True, every_s=10, answers=ANSWERS, per_hour=1)
    assert take.run_to(11, until_asked=True).titled("resting") == "resting (twist)"
    take.asker.answer(" RESTING ")
    take.run_to(31)
    (label,) = take.sheet.labels["answer"]
    assert label[1:4] + label[5:7] + label[-1:] == (5, 15, "resting", "ada", "drawn", True)
    assert len(take.asked) == 1 and "limit" in take.asker.notices[0]
    undo(workspace, take.recorder.recording.id)
    assert not take.sheet.labels["answer"]
    take.stop()


def test_a_wrong_table_is_told_and_the_question_stays(workspace):
    take = Take(workspace, "replies", timer=True, every_s=10, answers="wave=hello")
    assert not take.run_to(11, until_asked=True).gestures
    assert "'wave', which is no known gesture" in take.asker.notices[0]
    take.stop()


def test_a_lasting_change_of_movement_prompts_and_a_brief_one_does_not(tmp_path):
    times = np.arange(0, 60, 0.04)
    moving = ((times > 14) & (times < 17)) | (times > 30)
    values = np.outer(0.4 * np.sin(12 * times) * moving, (1, 1, 1)) + np.array([0, 0, 1])
    channels = tuple(Channel(f"acc_{axis}", "g", "acceleration") for axis in "xyz")
    (tmp_path / TRUTH).mkdir()
    with closing(Workspace(tmp_path, create=True)) as workspace:
        add_recording(workspace, "day", "", [Signal("hip", times, values, channels, 25)], [], [])
        take = Take(workspace, "day", on_change=True)
        take.run_to(59)
        (question,) = take.asked
        assert 30 <= question.spans[0][0] <= 36
        assert take.asker.question is None  # it has expired
        assert "no gesture model" in take.asker.notices[0]
        take.stop()


def test_a_classifier_tells_the_change_and_learns_from_the_answer(tmp_path):
    times = np.arange(0, 80, 0.04)
    pace = np.where(times % 80 < 40, 6, 16)  # equally vigorous, so the movement alone shows nothing
    noise = np.random.default_rng(0).normal(0, 0.02, (len(times), 3))
    values = np.outer(0.4 * np.sin(pace * times), (1, 1, 1)) + np.array([0, 0, 1]) + noise
    channels = tuple(Channel(f"acc_{axis}", "g", "acceleration") for axis in "xyz")
    known = [Label("pace", 0, 40, "slow"), Label("pace", 40, 80, "fast")]
    (tmp_path / TRUTH).mkdir()
    with closing(Workspace(tmp_path, create=True)) as workspace:
        add_recording(workspace, "day", "", [Signal("hip", times, values, channels, 25)], known, [])
        source = Source.of(workspace, find_recording(workspace, "day"))
        commit_model(workspace, fit(Setup.of(workspace, "classifier", {}), [source], Job()))
        take = Take(workspace, "day", on_change=True, tier="pace")
        question = take.run_to(60, until_asked=True)
        assert 40 <= question.spans[0][0] <= 50 and set(question.choices) == {"slow", "fast"}
        take.asker.answer("fast")
        take.run_to(60)
        take.stop()
        assert models_of(workspace, "classifier")[0].recordings == ("day", "live")


def test_silent_mode_suggests_the_offline_sounds_in_one_run(workspace, at_home):
    take = at_home(silent=True)
    take.run_to(HOME.sound.end_s)
    take.stop()
    live, offline = list(take.sheet.pending["sound"]), take.offline("sounds")
    assert [(s.label, s.reason) for s in live] == [(s.label, s.reason) for s in offline]
    assert np.allclose([s[1:3] for s in live], [s[1:3] for s in HOME.truth], atol=0.1)
    assert not take.asked and not take.sheet.labels["sound"]
    assert len(workspace.runs(take.recorder.recording.id)) == 1


def test_a_long_sound_is_named_as_it_goes_and_leaves_no_hole(at_home):
    samples = np.random.default_rng(0).normal(0, 30, 52 * 24_000)
    samples[10 * 24_000 : 48 * 24_000] *= 50
    take = at_home(samples.astype(np.int16), silent=True)
    take.run_to(35)
    assert take.sheet.pending["sound"]
    take.run_to(52)
    take.stop()
    assert np.allclose(take.sheet.pending["sound"].covered(), [[10, 48]], atol=0.05)


def test_a_sound_is_stored_as_it_ends_and_extended_if_it_goes_on(workspace, at_home):
    samples = np.random.default_rng(0).normal(0, 30, (100, 2400))  # in tenths of a second
    samples[40:50] *= 50
    samples[59:70] *= 50
    take = at_home(samples.ravel().astype(np.int16), silent=True)
    for time_s, end_s in ((5.75, 5), (6.75, 5), (7.75, 7), (9, 7)):
        take.run_to(time_s)
        (sound,) = take.sheet.pending["sound"]
        assert sound[1:3] == pytest.approx((4, end_s), abs=0.05)
    take.stop()
    assert len(workspace.runs(take.recorder.recording.id)) == 1


def test_what_was_unsettled_is_withdrawn_also_from_an_earlier_model_s_run(workspace):
    take, setup = Take(workspace, "replies"), Setup.of(workspace, "sounds", {})
    take.run_to(1)
    run = GrowingRun(Stage(workspace, take.recorder))
    first, brief, whole = (Suggestion("sound", *span, "tap") for span in ((1, 2), (4, 5), (4, 7)))
    run.add(setup, [first], [brief])
    run.add(
        other := Setup.of(workspace, "sounds", {"pause_s": 2}),
        [whole],
        [brief._replace(start_s=8, end_s=9)],
    )
    run.add(other, [])
    runs = workspace.runs(take.recorder.recording.id)
    assert [list(workspace.suggestions(each.id)) for each in runs] == [[whole], [first]]
    take.stop()


def test_an_answer_starts_a_class_which_the_next_model_knows(workspace, at_home):
    take = at_home()
    while (question := take.run_to(20, until_asked=True)).spans[0][0] < HOME.truth[1].start_s - 1:
        take.asker.skip()
    take.asker.answer("telephone")
    while (question := take.run_to(20, until_asked=True)).guess != "telephone":
        take.asker.skip()
    assert question.text == "Was that telephone?"
    take.asker.answer("yes")
    take.run_to(HOME.sound.end_s)
    take.stop()
    labels = [(i.label, i.origin, i.seen) for i in take.sheet.labels["sound"]]
    assert labels == [("telephone", "corrected", True), ("telephone", "accepted", True)]
    assert "telephone (2)" in models_of(workspace, "sounds")[0].summary
    undo(workspace, take.recorder.recording.id)  # although the run has grown since
    assert len(take.sheet.labels["sound"]) == 1


@dataclass(frozen=True)
class Ear(Suggester):
    """Takes the first loud moment that it is given for the word 'kettle', or else for a yes."""

    title, needs = "Ear", ("sound",)
    tier: str = parameter("said", "Tier")
    answers: str = parameter("", "Answers")
    tiers = ("said",)

    def suggest(self, data, model, job):
        for sound in data.sounds:
            if len(loud := np.flatnonzero(np.abs(sound.samples) > 1000) / 24_000 + sound.start_s):
                word, sure = ("kettle", 0.3) if "*" in self.answers else ("yes", 0.9)
                yield Suggestion("said", loud[0], loud[-1], word, sure, sure)


def test_spoken_questions_and_answers_are_no_sounds(workspace, at_home, monkeypatch):
    said, real = [], Setup.of

    def speak(text):
        said.append(text)
        (done := Future()).set_result(None)
        return done

    def setup_of(workspace, name, settings):
        ear = Setup("voice", Ear, {"tier": "said", **settings}, None)
        return ear if name == "voice" else real(workspace, name, settings)

    monkeypatch.setattr(talking.speaking, "speak", speak)
    monkeypatch.setattr(talking.speaking, "can_speak", lambda: True)
    monkeypatch.setattr(Setup, "of", setup_of)
    take = at_home(voice=True)
    take.run_to(HOME.truth[3].end_s + 1.5)  # the third and fourth sound stand for speech
    take.stop()
    assert said == ["What was that?", "Did you say kettle?"]
    (label,) = take.sheet.labels["sound"]
    assert (label.label, label.seen) == ("kettle", False)
    assert take.sheet.offered["sound"].ends[-1] == label.end_s < HOME.truth[2].start_s


@dataclass(frozen=True)
class Crashing(Suggester):
    title, tiers = "Crashing", ("sound",)

    def suggest(self, data, model, job):
        os._exit(3)


def test_a_plugin_s_crash_costs_only_a_notice(workspace):
    take = Take(workspace, "replies")
    take.run_to(1)
    stage = Stage(workspace, take.recorder)
    listener, deadline = Listener(stage, Setup("crashing", Crashing, {}, None)), time.time() + 60
    while not stage.notices and time.time() < deadline:
        listener.poll()
        time.sleep(0.02)
    stage.close()
    assert "crashed" in stage.notices[0]
    take.run_to(3)
    take.stop()
    assert workspace.extent(take.recorder.recording.id)[1] == pytest.approx(3, abs=0.05)
