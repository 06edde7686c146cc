"""Comments in exports and the report, and in the files that are imported."""

import csv
import json

import pympi
import pytest
from praatio import textgrid

from workbench import Project
from workbench.api import project_over
from workbench.formats.labels.diary import read_diary
from workbench.formats.labels.elan_scheme import read_elan_scheme
from workbench.model.commented_rows import Remark, remarks_of
from workbench.model.files import ReadOptions

TIER = "posture"
ODD = "=SUM(A1), \"quoted\"; <b>&amp;</b>\n二行目 'ü'"


def said(project):
    return sorted((c["text"], c["author"], c["label"] or "") for c in project.comments())


@pytest.fixture
def project(workspace, recording):
    project = project_over(workspace)
    project.draw("walk", TIER, 1, 3, "sit")
    project.draw("walk", TIER, 3, 5, "stand")
    project.draw("walk", "taps", 6, 6, "tap")
    project.comment("walk", ODD, tier=TIER, at_s=4)
    project.comment("walk", "none", tier="taps", at_s=6)
    project.comment("walk", "-strap | loose")
    with Project(workspace.path, annotator="second") as other:
        other.comment("walk", "agreed", tier=TIER, at_s=4)
    return project


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.eaf", "a.TextGrid", "events.tsv"])
def test_an_export_reads_back(project, tmp_path, name):
    warnings, expected = project.export(tmp_path / name), said(project)
    if name == "events.tsv":
        assert any("line breaks and tabs in 1 comment" in text for text in warnings)
        expected = [(text.replace("\n", " "), *rest) for text, *rest in expected]
    with Project(tmp_path / "new", create=True) as new:
        for _ in range(2):
            new.import_files(tmp_path / name, "walk")
            assert said(new) == expected
        assert len(new.labels("walk")) == 3


def test_other_libraries_read_the_tiers_of_comments(project, tmp_path):
    name = "posture (comments by first)"
    for file in ("a.eaf", "a.TextGrid"):
        project.export(tmp_path / file)
    document = pympi.Elan.Eaf(str(tmp_path / "a.eaf"))
    assert document.get_annotation_data_for_tier(name) == [(3000, 5000, ODD, "stand")]
    grid = textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), False)
    assert list(map(tuple, grid.getTier(name).entries)) == [(3, 5, ODD)]
    assert [tier.name for tier in read_elan_scheme(tmp_path / "a.eaf")[0].tiers] == [TIER, "taps"]


def test_columns_come_only_with_comments_and_run_no_formula(project, tmp_path):
    def exported():
        project.export(tmp_path / "a.csv")
        with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    rows = exported()
    assert [row["comment"] for row in rows] == ["", f"'{ODD} | agreed", "none"]
    assert [row["recording_comment"] for row in rows] == ["'-strap | loose", "", ""]
    project.delete("walk", TIER, 4)
    assert (
        "On stand (the label is gone), posture, 3.000 s: agreed"
        in (exported()[0]["recording_comment"])
    )
    project.import_files(tmp_path / "a.csv")
    assert len(project.comments()) == 4


def test_what_cannot_go_is_named(workspace, recording, tmp_path):
    project = project_over(workspace)
    project.comment("walk", "note")
    assert any("no row to hold its 1 comment" in t for t in project.export(tmp_path / "a.csv"))
    project.draw("walk", TIER, 1, 3, "sit")
    assert any("leaves out 1 comment" in text for text in project.export(tmp_path / "a.txt"))
    project.comment("walk", "")
    project.export(tmp_path / "a.csv")
    assert "comment" not in (tmp_path / "a.csv").read_text()


def test_the_report_shows_them_as_text(project, tmp_path):
    project.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;&amp;amp;&lt;/b&gt;\n二行目" in page and "<h2>Comments</h2>" in page


REGION = {"id": "r", "value": {"start": 1, "end": 2, "timeserieslabels": ["sit"]}}
TYPED = {"id": "r", "type": "textarea", "value": {"start": 1, "end": 2, "text": ["late"]}}
FOREIGN = {
    "table.csv": "tier;start_s;end_s;label;Notes\nx;1;2;sit;slow\nx;2;3;sit;late\nx;3;4;lie;NA\n",
    "plain.csv": "Start,End,Activity,Comment\n1,2,sit,slow\n2,3,sit,late\n3,4,lie,\n",
    "paired.csv": "Time,Subject,Behavior,Comment,Status\n1,,sit,slow,START\n2,,sit,late,STOP\n",
    "aggregated.csv": "Subject,Behavior,Start (s),Stop (s),Comment start,Comment stop\n"
    "a,sit,1,2,slow,late\na,lie,3,4,NA,NA\n",
    "studio.json": json.dumps(
        [{"annotations": [{"result": [REGION | {"meta": {"text": ["slow"]}}, TYPED]}]}]
    ),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_other_programs_comments_are_read(workspace, recording, tmp_path, name):
    (tmp_path / name).write_text(FOREIGN[name])
    project = project_over(workspace)
    warnings = project.import_files(tmp_path / name, "walk", offset_s=0.5)
    assert said(project) == [("late", "first", "sit"), ("slow", "first", "sit")]
    assert project.comments()[0]["start_s"] == 1.5
    assert not [text for text in warnings if "Left out" in text or "column" in text]
    project.undo()
    assert project.comments() == []


def test_a_diarys_notes_are_comments(tmp_path):
    (tmp_path / "d.csv").write_text("date,start,end,activity,notes\n2024-03-15,8:00,9:00,bus,late")
    file = read_diary(tmp_path / "d.csv", ReadOptions())
    assert remarks_of(file.rows[0]) == (Remark("late"),) and not file.warnings
