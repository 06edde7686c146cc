"""Schemes of one's own: pasted, taken from elsewhere, without gait, and renamed."""

import re
from dataclasses import dataclass, replace

import pytest

from builders import ACTIVITY, PHASE, add_recording, add_run, bout, spans
from workbench import Project, WorkbenchError
from workbench.model.label_list import read_label_list, with_listed
from workbench.model.recording import ModelRecord
from workbench.model.scheme import Scheme, Tier, gait_scheme
from workbench.plugin import Model, Suggester, Suggestion
from workbench.project.editing.labeler import Labeler
from workbench.project.editing.scheme import change_scheme, remove_tier, rename_label, rename_tier
from workbench.project.editing.templates import TEMPLATES, adopt_scheme, scheme_from
from workbench.project.editing.undo import redo, undo

ETF = """<?xml version="1.0" encoding="UTF-8"?>
<ANNOTATION_DOCUMENT VERSION="3.0"><HEADER/><TIME_ORDER/>
<TIER TIER_ID="default" LINGUISTIC_TYPE_REF="free"/>
<TIER TIER_ID="posture" LINGUISTIC_TYPE_REF="p"/>
<TIER TIER_ID="hand" LINGUISTIC_TYPE_REF="h"/>
<TIER TIER_ID="gaze" LINGUISTIC_TYPE_REF="g"/>
<TIER TIER_ID="remark" LINGUISTIC_TYPE_REF="free"><ANNOTATION><REF_ANNOTATION ANNOTATION_ID="a1">
  <ANNOTATION_VALUE>cough</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>
<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="free"/>
<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="p" CONTROLLED_VOCABULARY_REF="postures"/>
<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="h" CONTROLLED_VOCABULARY_REF="hands"/>
<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="g" CONTROLLED_VOCABULARY_REF="looks"/>
<CONTROLLED_VOCABULARY CV_ID="postures"><DESCRIPTION LANG_REF="eng"/>
  <CV_ENTRY_ML CVE_ID="1"><CVE_VALUE LANG_REF="deu">sitzen</CVE_VALUE>
    <CVE_VALUE LANG_REF="eng">sit</CVE_VALUE></CV_ENTRY_ML>
  <CV_ENTRY_ML CVE_ID="2"><CVE_VALUE LANG_REF="eng">lie</CVE_VALUE></CV_ENTRY_ML>
</CONTROLLED_VOCABULARY>
<CONTROLLED_VOCABULARY CV_ID="hands"><CV_ENTRY>wave</CV_ENTRY></CONTROLLED_VOCABULARY>
<CONTROLLED_VOCABULARY CV_ID="looks" EXT_REF="e1"/>
<EXTERNAL_REF EXT_REF_ID="e1" TYPE="ecv" VALUE="file:///lab/my%20looks.ecv"/>
</ANNOTATION_DOCUMENT>"""
ECV = """<CV_RESOURCE><CONTROLLED_VOCABULARY CV_ID="looks"><CV_ENTRY>away</CV_ENTRY>
</CONTROLLED_VOCABULARY></CV_RESOURCE>"""


def names(scheme):
    return {tier.name: [c.name + c.key for c in tier.classes] for tier in scheme.tiers}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sit\r\n\r\n stand up \nSit", {"t": ["sit1", "stand up2"]}),
        ('sit, "lie, prone", run,', {"t": ["sit1", "lie, prone2", "run3"]}),
        ("sit, lie\nrun, jog", {"t": ["sit1", "lie2", "run3", "jog4"]}),
        ("1. sit\n- lie", {"t": ["sit1", "lie2"]}),
        ("a, b\nc, d", {"t": ["a1", "b2", "c3", "d4"]}),
        ("sit\tlie\trun", {"t": ["sit1", "lie2", "run3"]}),
        ("sit\t\nlie\t1", {"t": ["sit2", "lie1"]}),
        ("sit;q\nlie;w", {"t": ["sitQ", "lieW"]}),
        ("body\tsit\tq\n\tlie\t\nhand\twave\t", {"body": ["sitQ", "lie1"], "hand": ["wave2"]}),
        ("body\tsit\nhand\twave", {"body": ["sit1"], "hand": ["wave2"]}),
        ("Key,Notes,Label\nq,long,sit", {"t": ["sitQ"]}),
        (
            "body: sit, lie\nhand: wave, point",
            {"body": ["sit1", "lie2"], "hand": ["wave3", "point4"]},
        ),
    ],
)
def test_a_pasted_list(text, expected):
    scheme, notes = with_listed(Scheme(), read_label_list(text, "t"))
    assert names(scheme) == expected and not notes


def test_a_pasted_key_that_is_taken_gives_way_and_says_so():
    scheme, notes = with_listed(Scheme(), read_label_list("sit\ts\nlie\t1\nrun\t1", "t"))
    assert names(scheme) == {"t": ["sit3", "lie1", "run2"]}
    assert len(notes) == 2 and "The key S is not free, so 'sit' has 3." in notes


def test_an_elan_template_gives_its_vocabularies(tmp_path):
    (path := tmp_path / "lab.etf").write_text(ETF)
    scheme, notes = scheme_from(path)
    expected = {"posture": ["sit1", "lie2"], "hand": ["wave3"], "gaze": [], "remark": ["cough4"]}
    assert names(scheme) == expected and "my looks.ecv" in notes[0]
    (tmp_path / "my looks.ecv").write_text(ECV)
    scheme, notes = scheme_from(path)
    assert scheme.find("gaze").find("away") and not notes
    with pytest.raises(WorkbenchError, match="not an ELAN file"):
        scheme_from(tmp_path / "my looks.ecv")


def test_the_command_sets_shows_and_copies_a_scheme(run, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    run("scheme", first, "--from", "blank", "--tier", "body", "--labels", "sit, lie")
    assert "body  rest" in run("scheme", first, "--tier", "body", "--rename", "lie", "rest")
    assert run("scheme", second, "--from", first, "--json") == run("scheme", first, "--json")
    assert "gait, activities, blank" in run("scheme", tmp_path / "x", "--from", "gate", status=2)
    assert not (tmp_path / "x").exists()
    with Project(second) as project:
        project.set_scheme("activities", add=True, labels=["up, then down"], tier="body")
        assert list(project.colours("body")) == ["sit", "rest", "up, then down"]
        assert [tier["name"] for tier in project.scheme()] == ["body", "activity"]


def test_another_scheme_keeps_what_is_in_use(workspace, labeler):
    labeler.draw("notes", 1, 2, "mine")
    assert "Kept the labels" in adopt_scheme(workspace, TEMPLATES["activities"])[0]
    assert workspace.scheme.find("notes").find("mine") and workspace.scheme.find(PHASE)
    assert not workspace.scheme.find("task")


@pytest.mark.parametrize("way", ["run", "import"])
def test_gait_tiers_come_back_whole(workspace, tmp_path, way):
    adopt_scheme(workspace, TEMPLATES["activities"])
    recording = add_recording(workspace)
    assert not workspace.scheme.has_gait
    if way == "run":
        add_run(workspace, recording, bout())
    else:
        (path := tmp_path / "x.csv").write_text(f"tier,start_s,end_s,label\n{PHASE},1,2,swing\n")
        with Project(workspace.path) as project:
            project.import_files(path, "walk")
        workspace.refresh()
    assert workspace.scheme.tiers[1:] == gait_scheme().tiers[1:]


def test_neither_sided_sensors_nor_a_protocol_bring_feet(workspace, tmp_path):
    adopt_scheme(workspace, TEMPLATES["activities"])
    add_recording(workspace)
    (path := tmp_path / "protocol.csv").write_text("task,activities\ntea,sitting\n")
    with Project(workspace.path) as project:
        project.import_files(path)
        with pytest.raises(WorkbenchError, match="Nothing is labelled"):
            project.suggest()
        assert [tier["name"] for tier in project.scheme()] == ["activity", "task"]


def test_a_study_without_gait_is_handed_out_merged_and_reported(workspace, tmp_path, run):
    adopt_scheme(workspace, TEMPLATES["activities"])
    add_recording(workspace)
    with Project(workspace.path) as project:
        project.hand_out(tmp_path / "out", "b")
        with Project(tmp_path / "out") as copy:
            copy.draw("walk", "activity", 1, 2, "lying")
        assert project.merge(tmp_path / "out") == [] and project.adopt() == 0
        assert [tier["name"] for tier in project.scheme()] == ["activity"]
        project.report(tmp_path / "report.html")
    page = re.sub(r'src="[^"]*"', "", (tmp_path / "report.html").read_text())
    assert not re.findall(r"(?i).{0,60}\b(?:foot|feet|gait|swings?|strides?)\b.{0,60}", page)
    for command in ("check", "effort", "queue", "gait"):
        run(command, workspace.path)


def test_only_unused_gait_tiers_can_go_and_only_in_pairs(workspace, recording):
    remove_tier(workspace, "phase_right")
    remove_tier(workspace, "task")
    assert list(names(workspace.scheme)) == [ACTIVITY, PHASE]
    with pytest.raises(WorkbenchError, match="still wait"):
        remove_tier(workspace, PHASE)
    with pytest.raises(WorkbenchError, match="go together"):
        change_scheme(workspace, Scheme(workspace.scheme.tiers[:1]))


def test_suggestions_and_effort_follow_a_new_name(workspace, recording, tmp_path):
    add_run(workspace, recording, [Suggestion("notes", t, t + 1, "old") for t in (1, 3, 5)])
    Labeler(workspace, recording.id).accept(1.4, 1.5)
    with Project(workspace.path, annotator="first") as project:
        effort = project.effort()
        effort["by_activity"][0]["activity"] = "new"
        project.rename_label("notes", "old", "between")
        project.rename_label("notes", "between", "new")
        assert [s.label for s in project.suggestions("walk", "notes")] == ["new"] * 2
        assert project.effort() == effort and list(project.colours("notes")) == ["new"]
        project.hand_out(tmp_path / "out", "b")
    with Project(tmp_path / "out") as copy:
        assert {s.label for s in copy.suggestions("walk", "notes")} == {"new"}
    for step, name in ((undo, "between"), (undo, "old"), (redo, "between")):
        step(workspace)
        assert {i.label for i in workspace.sheet(recording.id).shown("notes", 0, 9)} == {name}


def test_swapped_names_stay_swapped_when_a_run_is_moved(workspace, recording):
    add_run(workspace, recording, [Suggestion("notes", 1, 2, "a"), Suggestion("notes", 3, 4, "b")])
    swapped = {("notes", "a"): ("notes", "b"), ("notes", "b"): ("notes", "a")}
    change_scheme(workspace, workspace.scheme, swapped)
    stream = workspace.streams(recording.id)[0].name
    with Project(workspace.path) as project:
        project.align("walk", stream, [(0, 1)], labels="follow")
        assert spans(project.suggestions("walk", "notes")) == [(2, 3, "b"), (4, 5, "a")]


@dataclass(frozen=True)
class Parrot(Suggester):
    """Suggests what it has learned, if the scheme offers that."""

    title = "Parrot"
    tiers = ("notes",)

    def train(self, recordings, previous, job):
        known = previous.info["known"] if previous else []
        return Model(info={"known": sorted({*known, recordings[0].labels["notes"][0].label})})

    def suggest(self, data, model, job):
        known = filter(data.scheme.find("notes").find, model.info["known"])
        return [Suggestion("notes", 5 + i, 6 + i, name) for i, name in enumerate(known)]


def test_an_older_model_speaks_the_new_name(workspace, labeler, registry, tmp_path):
    registry.suggesters["parrot"] = Parrot
    labeler.draw("notes", 1, 2, "old")
    with Project(workspace.path) as project:
        project.train("parrot")
        project.rename_label("notes", "old", "new")
        project.export_model("parrot", tmp_path / "model.npz")
        project.import_model(tmp_path / "model.npz")
        project.suggest("parrot", "walk")
        assert spans(project.suggestions("walk", "notes")) == [(5, 6, "new")]
        project.train("parrot")
    workspace.refresh()
    newest = max(workspace.tables.records(ModelRecord), key=lambda model: model.number)
    assert workspace.folder.model(newest.id)[1]["known"] == ["new"]


def test_a_task_goes_on_allowing_a_renamed_activity(workspace):
    task = replace(Tier("task").including(["lap"]).classes[0], activities=("jog",))
    change_scheme(workspace, workspace.scheme.with_tier(Tier("task", (task,))))
    for tier in (ACTIVITY, "activity_right"):
        rename_label(workspace, tier, "jog", "trot")
    assert workspace.scheme.allowed_activities("lap") == ("trot",)


def test_a_renamed_tier_takes_its_deletions_along(workspace):
    labeler = Labeler(workspace, add_recording(workspace).id)
    labeler.draw("notes", 1, 2, "mine")
    labeler.draw("notes", 3, 4, "mine")
    with Project(workspace.path) as project:
        project.delete("walk", "notes", 3.5)
    workspace.refresh()
    rename_tier(workspace, "notes", "remarks")
    assert spans(labeler.sheet.labels["remarks"]) == [(1, 2, "mine")]
    assert {review.tier for review in labeler.sheet.decided.rows()} == {"remarks"}
