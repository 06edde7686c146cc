import os
import shutil
from contextlib import closing

import numpy as np
import pytest

from builders import PHASE, write_clip
from mishaps import contents, run_sql, scribble, scribble_on_table
from sound_files import beep, write_sound
from workbench import Project
from workbench.model.edits import LabelChange
from workbench.model.recording import ModelRecord, new_id
from workbench.project.editing.undo import undo
from workbench.project.learning.models import commit_model
from workbench.project.maintenance.checking import check_project
from workbench.project.workspace import Workspace
from workbench.store.packing import pack


@pytest.fixture
def full(study, tmp_path):
    """With a video, a model and an annotator's own labels too."""
    with Project(study, annotator="b", independent=True) as project:
        project.import_files(write_clip(tmp_path / "clip.mp4", np.arange(5) / 25), "walk")
        project.accept("walk")
        project.draw("walk", "task", 0, 5, "shared")
    with closing(Workspace(study)) as workspace:
        model = ModelRecord(new_id(), "hhmm", 0, "1", {}, (), (), 0.0)
        workspace.folder.save_model(model.id, {"weights": np.ones(50)}, {})
        commit_model(workspace, model)
    return study


def samples(project, name):
    return next(project.glob("signals/*/values.npy")).with_name(name)


def save_anew(project):
    path = samples(project, "values.npy")
    np.save(path, np.load(path) * 2)


def lose_a_label(project, layer=""):
    with closing(Workspace(project)) as workspace, workspace.transaction():
        (key,) = workspace.recordings
        label = workspace.sheet(key, layer).labels[PHASE].items[0]
        workspace.tables.apply_labels(LabelChange(key, (label,), layer=layer))


def overlap(project):
    with closing(Workspace(project)) as workspace:
        rows = workspace.sheet(*workspace.recordings).labels[PHASE].items.compact()
        rows.ends[0] += 0.1
        query = "UPDATE labels SET wordings = ?, numbers = ? WHERE tier = ? AND layer = ''"
        workspace.connection.sql.execute(query, (*pack(rows), PHASE))


def garble_the_log(project):
    with closing(Workspace(project)) as workspace:
        columns = [row[1] for row in workspace.connection.read("PRAGMA table_info(log)")]
    run_sql(project, f"INSERT INTO log SELECT NULL, {', '.join(columns[1:-1])}, '[' FROM log")


def sql(script):
    return lambda project: run_sql(project, script)


DAMAGE = {
    "a page": ("database", lambda p: scribble_on_table(p, "history")),
    "a record": ("records", sql("UPDATE records SET body = '{}' WHERE kind = 'run'")),
    "a setting": ("records", sql("UPDATE settings SET value = '{' WHERE key = 'counter/run'")),
    "a lost record": ("log", sql("DELETE FROM records WHERE kind = 'model'")),
    "a changed record": ("log", sql("UPDATE records SET body = replace(body, 's1', 's2')")),
    "a lost label": ("log", lose_a_label),
    "a lost own label": ("log", lambda p: lose_a_label(p, "b")),
    "a changed label": ("log", sql("UPDATE labels SET wordings = replace(wordings, 'sw', 'fl')")),
    "lost reviews": ("log", sql("DELETE FROM reviews")),
    "an entry": ("log", garble_the_log),
    "label bytes": ("labels", sql("UPDATE labels SET numbers = x'00'")),
    "lost suggestions": ("labels", sql("DELETE FROM suggestions")),
    "an overlap": ("overlaps", overlap),
    "counts": ("progress", sql("UPDATE progress SET labels = 99")),
    "lost samples": ("arrays", lambda p: samples(p, "values.npy").unlink()),
    "cut samples": ("arrays", lambda p: os.truncate(samples(p, "values.npy"), 500)),
    "a header": ("arrays", lambda p: scribble(samples(p, "values.npy"), 20, 30)),
    "a shape": ("arrays", lambda p: np.save(samples(p, "values.npy"), np.zeros((1001, 3)))),
    "one value": ("arrays", lambda p: scribble(samples(p, "values.npy"), 4000, 1)),
    "values saved anew": ("arrays", save_anew),
    "checksums": ("arrays", lambda p: samples(p, "checksums.json").write_text("[1")),
    "times": ("arrays", lambda p: scribble(samples(p, "times.npy"), 4000)),
    "a lost model": ("models", lambda p: shutil.rmtree(p / "models")),
    "a damaged model": ("models", lambda p: scribble(next(p.glob("models/*")), 500, 8)),
}


def test_a_sound_project_passes_and_is_not_changed(run, full):
    before = contents(full)
    assert run("check", full, "--json") == {"ok": True, "findings": []}
    assert run("check", full).startswith("The project is sound: 1 recording")
    assert contents(full) == before


@pytest.mark.parametrize("name", DAMAGE)
def test_each_check_can_fail_and_names_a_remedy(run, full, name):
    check, damage = DAMAGE[name]
    damage(full)
    before = contents(full)
    found = {f["check"]: f for f in run("check", full, "--json", status=1)["findings"]}
    remedies = "restore", "import its file again", "Train the model again", "recounts"
    assert found[check]["damage"] and any(text in found[check]["message"] for text in remedies)
    assert contents(full) == before


def test_samples_without_checksums_get_them_and_are_checked_from_then_on(run, full):
    samples(full, "checksums.json").unlink()
    assert "1 stream had no checksums" in run("check", full)
    assert "checksums" not in run("check", full)
    save_anew(full)
    assert "values.npy in signals/" in run("check", full, status=1)


def test_a_changed_sample_is_still_noticed_in_a_hand_out(full, tmp_path):
    save_anew(full)
    with Project(full) as project:
        project.hand_out(tmp_path / "copy", "c")
    assert "arrays" in [finding.check for finding in check_project(tmp_path / "copy").findings]


@pytest.mark.parametrize("damage", [os.truncate, scribble])
def test_sound_that_is_cut_short_or_changed_is_found(study, tmp_path, damage):
    with Project(study) as project:
        project.import_files(write_sound(tmp_path / "a.wav", beep(24_000), 24_000), "walk")
    assert check_project(study).ok
    damage(next(study.glob("signals/*/sound.pcm")), 1000)
    assert [finding.check for finding in check_project(study).findings] == ["arrays"]


def test_a_missing_video_is_a_note(run, full, tmp_path):
    (tmp_path / "clip.mp4").unlink()
    (finding,) = run("check", full, "--json")["findings"]
    assert finding["check"] == "videos" and "Find the video" in finding["message"]


def test_leftovers_go_only_when_asked_and_abandoned(run, full):
    with closing(Workspace(full)) as workspace:
        undo(workspace, *workspace.recordings)
        workspace.set_layer("b")
        while len(workspace.streams(*workspace.recordings)) > 1:  # redo needs the video's times
            undo(workspace, *workspace.recordings)
    (full / "signals" / "my own.csv").write_text("1")
    before = contents(full)
    workspace.folder.save_samples(new_id(), np.arange(3.0), None)
    workspace.folder.save_model(new_id(), {}, {})
    samples(full, f"{new_id()}.partial").write_text("half")
    assert len(check_project(full).leftovers) == 3 and "--tidy" in run("check", full)
    assert "may still be going on" in run("check", full, "--tidy", status=2)
    for path in full.rglob("*"):
        os.utime(path, (0, 0))
    assert run("check", full, "--tidy", "--json")["findings"] == []
    assert contents(full) == before


def test_a_folder_that_is_no_project_is_a_mistake(run, tmp_path):
    for command in ("check", "restore"):
        assert "not a project" in run(command, tmp_path / "nothing", status=2)
    assert not (tmp_path / "nothing").exists()


@pytest.mark.parametrize(
    ("activity", "is_sound"), [("rest", False), ("cycle", False), ("jog", True)]
)
def test_phases_under_an_activity_that_has_none_are_found(
    run, workspace, tmp_path, activity, is_sound
):
    rows = f"activity_left,0,5,{activity}\nphase_left,1,1.4,swing\nphase_left,3,3.4,swing\n"
    (tmp_path / "l.csv").write_text(f"tier,start_s,end_s,label\n{rows}")
    run("import", workspace.path, tmp_path / "l.csv", "--recording", "r")
    found = run("check", workspace.path, "--json", status=0 if is_sound else 1)["findings"]
    where = f"under '{activity}' on 'phase_left', at 1.000 s and 1 more"
    assert [(f["check"], where in f["message"]) for f in found] == [("rules", True)] * (
        not is_sound
    )
