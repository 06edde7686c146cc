import csv
import json

import pytest
from click.testing import CliRunner

from builders import PHASE, Scripted, add_recording, add_run, bout, spans
from workbench import Project, WorkbenchError
from workbench.cli import workbench
from workbench.plugin import Suggestion
from workbench.project.editing.labeler import Labeler
from workbench.project.learning.second_opinion import with_disputes
from workbench.project.quality.review_queue import review_queue


@pytest.fixture
def protocol(workspace, tmp_path):
    for name, subject in (("a", "s1"), ("b", "s1"), ("c", "s2")):
        add_recording(workspace, name, subject)

    def load(text, recording=""):
        (tmp_path / "protocol.csv").write_text(text)
        with Project(workspace.path) as project:
            warnings = project.import_files(tmp_path / "protocol.csv", recording)
            workspace.refresh()
            return {name: spans(project.labels(name, "task")) for name in "abc"}, " ".join(warnings)

    return load


def test_a_protocol_defines_tasks_and_places_them_by_subject_or_recording(protocol, workspace):
    tasks, warnings = protocol(
        "Subject,Recording,Task,Start (s),End (s),Activities\n"
        ',,Hop,,,"Hop on one leg, Rest"\n'
        "s1,,Slalom,1,,walk rest\ns1,,Hop,6,8,\n,c,Hop,0:02,,\ns9,,Hop,1,2,\n"
    )
    both = [(1, 6, "Slalom"), (6, 8, "Hop")]
    assert tasks == {"a": both, "b": both, "c": [(2, 10, "Hop")]}
    assert "has no s9" in warnings
    assert workspace.scheme.allowed_activities("Hop") == ("Hop on one leg", "rest")
    assert workspace.scheme.find("activity_right").find("Hop on one leg").content == "phases"


def test_tasks_without_times_are_spread_out_once_and_that_is_said(protocol):
    tasks, warnings = protocol("task\nwalk\nsit\n", "c")
    assert tasks["c"] == [(0, 5, "walk"), (5, 10, "sit")] and "spread evenly" in warnings
    assert protocol("task\nrun\n", "c")[0] == tasks


def test_times_need_an_owner(protocol, workspace):
    with pytest.raises(WorkbenchError, match="not whose"):
        protocol("task,start_s\nSlalom,1\n")
    assert workspace.scheme.find("task").classes == ()


def test_the_gait_summary_as_json_tables_and_plots(workspace, recording, labeler, tmp_path):
    labeler.accept()
    labeler.move_boundary(PHASE, 3.0, 2.8)
    labeler.draw("activity_right", 1, 4, "cycle")
    for start_s in (1, 2.5):
        labeler.draw("phase_right", start_s, start_s + 1.5, "cycle")
    files = {"--csv": "g.csv", "--cycles": "c.csv", "--plot": "g.svg"}
    options = [word for flag, name in files.items() for word in (flag, str(tmp_path / name))]
    result = CliRunner().invoke(workbench, ["gait", str(workspace.path), "--json", *options])
    walk, cycle, rest = json.loads(result.stdout)
    assert (walk["cycles"], walk["stride_mean_s"], walk["stride_sd_s"]) == (3, 1, 0.2)
    assert walk["swing_share_mean"] == pytest.approx((0.4 / 0.8 + 0.6 / 1.2 + 0.4) / 3, abs=1e-6)
    assert (cycle["cycles"], cycle["stride_mean_s"], cycle["swing_share_mean"]) == (2, 1.5, None)
    assert (rest["bouts"], rest["bout_longest_s"], rest["total_s"]) == (2, 4.6, 6.6)
    tables = [
        list(csv.DictReader((tmp_path / n).read_text().splitlines())) for n in ("g.csv", "c.csv")
    ]
    assert [row["activity"] for row in tables[0]] == ["walk", "cycle", "rest"]
    assert [row["stride_s"] for row in tables[1]] == ["0.8", "1.2", "1.0", "1.5", "1.5"]
    assert "Stride time" in (tmp_path / "g.svg").read_text()


def test_an_odd_cycle_is_raised_while_waiting_and_again_once_all_is_reviewed(workspace):
    recording = add_recording(workspace, seconds=30)
    odd = {8.4: 8.7}
    moved = [
        s._replace(start_s=odd.get(s[1], s[1]), end_s=odd.get(s[2], s[2]))
        for s in bout(steps=20, end_s=30)
    ]
    add_run(workspace, recording, moved)
    labeler = Labeler(workspace, recording.id)

    def queue():
        return [(d.time_s, d.reason) for d in review_queue(labeler.sheet, Scripted.tiers)]

    assert queue() == [(8, "odd cycle: 70% swing, usually 40%")]
    labeler.accept(0, 12)
    assert queue() == []
    labeler.accept()
    assert [time_s for time_s, _ in queue()] == [8]


def test_steps_that_only_one_sensor_sees_are_disputed():
    insole = [s for s in bout(first_s=2.04) if s.start_s != 3.04]
    insole.append(Suggestion(PHASE, 6.0, 6.4, "swing"))
    found = with_disputes(bout(), insole, "insole and IMU disagree")
    doubted = {s.end_s for s in found if s.end_confidence < 0.7}
    assert doubted == {3, 3.4, 5.4}
    assert {s.reason for s in found if s.confidence < 0.7} == {"insole and IMU disagree"}
    assert with_disputes(bout(), bout()[:3], "") == bout()


def test_a_sensor_that_saw_no_step_has_a_say_unless_it_has_failed():
    rest = Suggestion("activity_left", 0, 10, "rest")
    assert all(s.confidence < 0.7 for s in with_disputes(bout(), [rest], "they disagree"))
    assert with_disputes([rest], bout(), "they disagree")[0].confidence < 0.7
    dead = rest._replace(start_confidence=0.1, end_confidence=0.1)
    assert with_disputes(bout(), [dead], "they disagree") == bout()
