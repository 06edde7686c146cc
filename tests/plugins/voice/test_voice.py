"""The plugin as a whole, on synthesised speech."""

import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from narration import SCHEME, TINY, narration
from sound_files import write_sound
from workbench import Project
from workbench.model.scheme import Scheme
from workbench.plugin import Job, RecordingData, WorkbenchError
from workbench.project.cohorts.workers import Workers
from workbench.project.learning.plugin_choice import suited_plugin
from workbench.project.workspace import Workspace
from workbench_plugins.voice import Voice, model_files, whisper
from workbench_plugins.voice.transcript import Hint
from workbench_plugins.voice.utterances import utterances_in
from workbench_plugins.voice.words import parts_of

SILENT = RecordingData("silent", (), scheme=SCHEME)


@pytest.fixture(scope="module")
def sound():
    said = {
        1: "Start walking.",
        4: "Were you walking yesterday?",
        8: "Okay, sit down.",
        11: "Stop.",
    }
    return narration(said, 13)


def test_notes_on_two_microphones_become_labels_and_small_talk_is_quoted(sound):
    data = replace(SILENT, sounds=(sound, replace(sound, start_s=0.1)))
    found = Voice(model=TINY).suggest(data, None, job := Job())
    assert [s.label for s in found] == ["walk", "sit"]
    assert [*found[0][1:3], found[1].end_s] == pytest.approx([1, 8, 11], abs=0.25)
    assert "yesterday" in job.notes[-1] and "at 4 s" in job.notes[-1]


def test_a_point_tier_gets_points(sound):
    scheme = Scheme((replace(SCHEME.tiers[0], points=True),))
    found = Voice(model=TINY).suggest(replace(SILENT, scheme=scheme, sounds=(sound,)), None, Job())
    assert [(s.label, s.end_s - s.start_s) for s in found] == [("walk", 0), ("sit", 0)]


def test_an_answer_spans_its_utterance():
    data = replace(SILENT, sounds=(narration({1: "Yes."}, 3),))
    (answer,) = Voice(model=TINY, answers="yes, no, kettle, *").suggest(data, None, Job())
    assert answer.label == "yes" and answer[1:3] == pytest.approx((1, 1.45), abs=0.2)


def test_a_close_listen_offers_sentences_of_the_expected_words(sound, monkeypatch):
    monkeypatch.setattr(whisper, "_FULL_INPUT_S", 5)
    monkeypatch.setattr(whisper, "_NEARLY_AS_LIKELY", 25)
    samples = utterances_in(sound, Job())[0].samples()
    hint = Hint("Not yet.", frozenset(("start", "sitting")))
    heard = whisper.load(TINY, Job()).transcribe(samples, "en", hint, closely=True)
    assert parts_of(heard.others[0])[0] == "start"
    assert hint.words.issuperset(parts_of(" ".join(heard.others)))


def test_noise_gives_no_label(sound):
    bursts = np.random.default_rng(0).normal(0, 30, (5, 24_000)) * [[1], [100], [1], [1], [1]]
    data = replace(SILENT, sounds=(replace(sound, samples=bursts.ravel().astype(np.int16)),))
    assert Voice(model=TINY).suggest(data, None, job := Job()) == [] and job.notes


def test_the_command_hears_a_video(sound, workspace, tmp_path, run, monkeypatch):
    monkeypatch.setattr(Workers, "crew", lambda *_: None)  # a worker would load Whisper again
    write_sound(tmp_path / "camera.mp4", sound.read(0, 3), sound.rate_hz)
    with Project(workspace.path) as project:
        project.import_files(tmp_path / "camera.mp4", "one")
    settings = ("--set", f"model={TINY}", "--set", "phrases=stroll: walking")
    workspace.close()
    run("suggest", workspace.path, "voice", *settings)
    with Project(workspace.path) as project:
        (found,) = project.suggestions("one")
    assert found.label == "stroll" and found.start_s == pytest.approx(1, abs=0.25)


def test_it_is_never_chosen_unasked(workspace, tmp_path):
    write_sound(tmp_path / "room.wav", np.zeros(8000), 8000)
    with Project(workspace.path) as project:
        project.import_files(tmp_path / "room.wav", "one")
    with closing(Workspace(workspace.path)) as opened:
        streams = opened.streams(next(iter(opened.recordings)))
        assert suited_plugin(opened, streams, "activity").name == "sounds"
        assert suited_plugin(opened, streams, "activity", preferred="voice").name == "voice"


def test_a_downloaded_model_needs_no_network_and_a_failed_download_says_so(sound, monkeypatch):
    folder, hub = model_files.folder_of(TINY, Job()), pytest.importorskip("huggingface_hub")
    fetch = hub.snapshot_download

    def offline(*arguments, **options):
        if not options["local_files_only"]:
            raise ConnectionError
        return fetch(*arguments, **options)

    monkeypatch.setattr(hub, "snapshot_download", offline)
    assert model_files.folder_of(TINY, Job()) == model_files.folder_of(str(folder), Job())
    with pytest.raises(WorkbenchError, match=r"could not be downloaded.*folder"):
        model_files.folder_of("nobody/nothing", Job())


def test_a_wrong_folder_or_language_is_named(sound, tmp_path):
    with pytest.raises(WorkbenchError, match="does not know the language 'Elvish'"):
        Voice(model=TINY, language="Elvish").suggest(SILENT, None, Job())
    with pytest.raises(WorkbenchError, match="could not be read as a Whisper model"):
        Voice(model=str(tmp_path)).suggest(SILENT, None, Job())
    with pytest.raises(WorkbenchError, match="There is no folder"):
        Voice(model=str(tmp_path / "absent")).suggest(SILENT, None, Job())


def test_without_the_extra_or_labels_it_says_what_to_do(monkeypatch):
    monkeypatch.setattr(whisper, "has_extra", lambda: False)
    with pytest.raises(WorkbenchError, match=r'pip install "\.\[voice\]".*WORKBENCH_EXTRAS'):
        Voice().suggest(SILENT, None, Job())
    with pytest.raises(WorkbenchError, match=r"no labels to listen for.*one of: activity"):
        Voice(tier="other").suggest(SILENT, None, Job())


def test_listing_it_loads_no_extra():
    code = "import sys, workbench_plugins.voice; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
