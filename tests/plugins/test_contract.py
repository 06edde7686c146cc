"""What every installed plugin must do, and what a broken one may cost."""

from contextlib import closing
from dataclasses import dataclass, replace
from importlib.metadata import EntryPoint

import numpy as np
import pytest
from benchmarks.support import changed_sensors

from builders import add_recording
from narration import SCHEME, TINY, narration
from workbench import Project, WorkbenchError
from workbench.demo.gestures import simulate_gestures
from workbench.demo.simulation import simulate_subject
from workbench.demo.sounds import simulate_sounds
from workbench.model.errors import Cancelled
from workbench.model.track import by_tier
from workbench.plugin import (
    DOUBTFUL_BELOW,
    Job,
    LabelFile,
    LabelRow,
    Model,
    Reader,
    RecordingData,
    Suggester,
    Suggestion,
    Writer,
    discovery,
    parameter,
)
from workbench.plugin.parameters import parameters_of, parse_settings
from workbench.project.learning.models import models_of
from workbench.project.learning.suggesting import checked
from workbench.project.workspace import Workspace
from workbench_plugins.shared.learner import networks

PLUGINS = discovery.installed().suggesters


@pytest.fixture(scope="module", params=PLUGINS)
def name(request):
    return request.param


@pytest.fixture(scope="module")
def data(name, walking):
    """Something that the plugin is meant for."""
    if name in ("gestures", "similar"):
        made = simulate_gestures()
        for signal in made.signals:
            signal.times.flags.writeable = signal.values.flags.writeable = False
        given = made.given
        if name == "similar":  # one example of each gesture
            given = [label._replace(tier="activity") for label in given[:4]]
        return RecordingData(made.name, made.signals, by_tier(given))
    if name == "sounds":
        home = simulate_sounds()
        home.sound.samples.flags.writeable = False
        return RecordingData(name, (home.direction,), by_tier(home.examples), sounds=(home.sound,))
    if name == "voice":
        sound = narration({1: "Start walking.", 4: "Okay, sit down.", 8: "Stop."}, 10)
        return RecordingData(name, (), scheme=SCHEME, sounds=(sound,))
    return walking


@pytest.fixture(scope="module")
def walking():
    subject = simulate_subject(1)
    for signal in subject.signals:
        signal.times.flags.writeable = signal.values.flags.writeable = False
    # Plugins that work on windows learn from one tier for the whole person.
    whole = [i._replace(tier="activity") for i in subject.truth if i.tier == "activity_left"]
    labels = by_tier([*subject.truth, *subject.tasks, *whole])
    return RecordingData(subject.name, subject.signals, labels)


@pytest.fixture(scope="module")
def ready(name, data):
    plugin = PLUGINS[name](**({"model": TINY} if name == "voice" else {}))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(networks, "MEMBERS", 1)  # half the wait
        return plugin, plugin.train([data], None, Job()) if plugin.trains() else None


def test_the_built_ins_are_installed():
    assert "edges" in PLUGINS and not discovery.installed().failures


def test_it_explains_its_parameters_and_accepts_their_defaults(name):
    plugin = PLUGINS[name]
    assert all(spec.title and spec.help for spec in parameters_of(plugin))
    assert plugin(**parse_settings(plugin, {})) == plugin()


def test_it_suggests_the_same_valid_labels_each_time_and_reports_progress(ready, data):
    (plugin, model), reports = ready, []
    first = checked(plugin.suggest(data, model, Job(lambda f, _: reports.append(f))), plugin.tiers)
    assert first and first == checked(plugin.suggest(data, model, Job()), plugin.tiers)
    assert reports and reports == sorted(reports) and reports[-1] <= 1


def test_it_can_be_cancelled(ready, data):
    job = Job()
    job.cancel()
    with pytest.raises(Cancelled):
        list(ready[0].suggest(data, ready[1], job))


@pytest.mark.parametrize("seconds", [0, 0.02, 1])
def test_a_scrap_of_data_gives_few_labels_or_a_clear_message(ready, data, seconds):
    plugin, model = ready
    try:
        found = checked(plugin.suggest(data.between(0, seconds), model, Job()), plugin.tiers)
    except WorkbenchError as error:
        assert str(error).endswith(".")
    else:
        assert all(suggestion.end_s <= seconds + 0.1 for suggestion in found)


@pytest.fixture(scope="module")
def blind(ready, data):
    """The recording without the labels that the plugin is to find."""
    kept = {tier: found for tier, found in data.labels.items() if tier not in ready[0].tiers}
    return replace(data, labels=kept)


@pytest.fixture(scope="module")
def unchanged(ready, blind):
    return changed_sensors.outcome(ready[0], blind, ready[1]).suggestions


def assert_same_or_doubtful_with_the_cause(ready, unchanged, changed):
    plugin, model = ready
    found, said = changed_sensors.outcome(plugin, changed, model)
    tolerance_s = max(plugin.tolerance_s or 0, 0.05)
    assert changed_sensors.confidently_other(unchanged, found, tolerance_s) <= 0.05
    assert all(item.reason for item in found if item.confidence < DOUBTFUL_BELOW)
    sure, sure_before = (
        sum(item.confidence >= DOUBTFUL_BELOW for item in items) for items in (found, unchanged)
    )
    assert sure_before, "it is sure of nothing even on good data"
    assert sure >= sure_before / 2 or said, "it lost most of its labels, and does not say why"


@pytest.mark.parametrize("change", changed_sensors.CHANGES)
def test_other_sensors_give_the_same_labels_or_doubt_and_its_cause(ready, blind, unchanged, change):
    assert_same_or_doubtful_with_the_cause(ready, unchanged, change(blind))


def test_so_does_a_recording_that_is_cut_in_mid_step(ready, blind, unchanged):
    start_s, end_s = changed_sensors.in_mid_label(unchanged)
    within = [item for item in unchanged if item.end_s > start_s and item.start_s < end_s]
    assert_same_or_doubtful_with_the_cause(ready, within, blind.between(start_s, end_s))


@dataclass(frozen=True)
class Learner(Suggester):
    title = "Learner"
    tiers = ("notes",)
    needs = ("angular_rate",)
    fault: str = parameter("none", "Fault", choices=("none", "raise", "overlap", "write", "exit"))

    def train(self, data, previous, job):
        rounds = previous.info["rounds"] + 1 if previous else 1
        return Model({"span": np.array(data[0].labels["notes"][0][1:3])}, {"rounds": rounds})

    def suggest(self, data, model, job):
        if self.fault == "raise":
            raise ZeroDivisionError("oops")
        if self.fault == "exit":
            raise SystemExit(3)
        if self.fault == "write":
            data.signals[0].values[0] = 1
        if self.fault == "overlap":
            return [Suggestion("notes", 0, 2, "a"), Suggestion("notes", 1, 3, "a")]
        return [Suggestion("notes", *model.arrays["span"], f"round {model.info['rounds']}")]


@pytest.fixture
def project(workspace, registry):
    registry.add("learner", Learner)
    add_recording(workspace, "one")
    add_recording(workspace, "two")
    with Project(workspace.path) as opened:
        yield opened


def test_the_newest_model_suggests_for_the_unlabelled_recordings(project):
    with pytest.raises(WorkbenchError, match="learns from confirmed labels on notes"):
        project.train("learner")
    project.draw("one", "notes", 1, 2, "example")
    assert [project.train("learner"), project.train("learner")] == [1, 2]
    assert project.suggest("learner") == ["two"]
    assert [s[:4] for s in project.suggestions("two")] == [("notes", 1, 2, "round 2")]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("raise", "oops"), ("overlap", "overlap"), ("write", "read-only"), ("exit", "SystemExit")],
)
def test_a_faulty_plugin_costs_a_message_and_nothing_else(project, fault, cause):
    with pytest.raises(WorkbenchError, match=f"'learner' failed.*{cause}"):
        project.suggest("learner", parameters={"fault": fault})
    assert project.suggestions("one") == [] and project.undo() is None


def test_a_plugin_that_fails_to_import_spoils_no_other(registry, monkeypatch):
    entries = list(discovery.entry_points(group=discovery.ENTRY_POINT_GROUP))
    entries.append(EntryPoint("broken", "no_such_module:Plugin", discovery.ENTRY_POINT_GROUP))
    monkeypatch.setattr(discovery, "entry_points", lambda group: entries)
    discovery.installed.cache_clear()
    assert "edges" in discovery.installed().suggesters
    with pytest.raises(WorkbenchError, match=r"'broken' failed.*no_such_module"):
        discovery.installed().suggester("broken")


def test_readers_and_writers_plug_in(project, registry, tmp_path):
    class Words(Reader):
        def accepts(self, path):
            return path.suffix == ".words"

        def read(self, path, options):
            words = enumerate(path.read_text().split())
            return LabelFile(tuple(LabelRow("words", i, i + 1, word) for i, word in words))

    class Sentence(Writer):
        title, suffix = "Sentence", ".sentence"

        def write(self, path, recordings):
            path.write_text(" ".join(row.label for each in recordings for row in each.rows))

    registry.add("words", Words)
    registry.add("sentence", Sentence)
    (tmp_path / "in.words").write_text("heel\nthen\ntoe")
    project.import_files(tmp_path / "in.words", "one")
    project.export(tmp_path / "out.sentence")
    assert (tmp_path / "out.sentence").read_text() == "heel then toe"


def test_a_model_moves_to_another_project_and_says_what_it_saw(project, tmp_path):
    project.draw("one", "notes", 1, 2, "example")
    project.train("learner")
    project.export_model("learner", tmp_path / "model.npz")
    with closing(Workspace(tmp_path / "other", create=True)) as other, Project(other.path) as api:
        add_recording(other, "three", "s3")
        assert api.import_model(tmp_path / "model.npz") == 1
        api.suggest("learner")
        assert api.suggestions("three")[0].label == "round 1"
        api.accept("three")
        api.train("learner")
        newest = models_of(other)[0]
    assert (newest.recordings, newest.subjects) == (("one", "three"), ("s1", "s3"))


def test_leaving_a_recording_out_starts_from_scratch(project):
    for name in ("one", "two"):
        project.draw(name, "notes", 1, 2, "example")
    project.train("learner")
    project.train("learner", "one")
    project.delete("two", "notes", 1.5)
    project.suggest("learner", "two")
    assert project.suggestions("two")[0].label == "round 1"


def test_a_run_passes_on_what_the_plugin_says_and_says_when_it_found_nothing(project, registry):
    @dataclass(frozen=True)
    class Wary(Learner):
        def suggest(self, data, model, job):
            if data.name == "one":
                job.part(0, 2).note("The sensor is flat.")
                job.silent().note("Nobody is to hear this.")
            return []

    registry.add("wary", Wary)
    with pytest.warns(UserWarning) as said:
        project.suggest("wary")
    assert [str(warning.message) for warning in said] == [
        "In 'one': The sensor is flat.",
        "In 'two': 'wary' found nothing to suggest.",
    ]


def test_a_recording_that_fails_does_not_stop_the_others(project, registry):
    @dataclass(frozen=True)
    class Picky(Learner):
        def suggest(self, data, model, job):
            if data.name == "one":
                raise WorkbenchError("It has no side.")
            return [Suggestion("notes", 1, 2, "a")]

    registry.add("picky", Picky)
    with pytest.warns(UserWarning, match="In 'one': It has no side"):
        assert project.suggest("picky") == ["two"]
