import json

import pytest
from click.testing import CliRunner

from sync_signals import add_signals, clock_over, faulty, walk
from workbench import Project
from workbench.cli import workbench


@pytest.fixture
def project(workspace):
    add_signals(workspace, shoe=walk(), insole=faulty(walk(), clock_over(0, 29)), stranger=walk(5))
    with Project(workspace.path) as opened:
        yield opened


@pytest.fixture
def sync(workspace, project):
    def invoke(stream, *more, status=0):
        arguments = [
            "sync",
            workspace.path,
            "--recording",
            "walk",
            "--stream",
            stream,
            "--to",
            "shoe",
        ]
        result = CliRunner().invoke(workbench, list(map(str, [*arguments, *more])))
        assert result.exit_code == status, result.output
        return result

    return invoke


def test_the_json_counts_the_other_streams_clock(project, sync):
    project.align("walk", "shoe", [(0, 5), (100, 104)])
    found = json.loads(sync("insole", "--json").stdout)
    assert found["scale"] == pytest.approx(0.99 * 1.027, abs=1e-4)
    assert found["offset_s"] == pytest.approx(5 - 0.99 * 41.3, abs=0.01)
    assert found["score"] > 0.9 and found["applied"] and not found["doubtful"]
    assert project.undo().startswith("Align insole") and project.undo().startswith("Align shoe")


def test_a_doubtful_match_is_applied_only_by_force(project, sync, workspace, tmp_path):
    edits = workspace.log.newest_id()
    assert "Doubtful" in sync("stranger", "--plot", tmp_path / "match.png").stdout
    assert workspace.log.newest_id() == edits and (tmp_path / "match.png").stat().st_size
    found = json.loads(sync("stranger", "--force", "--json").stdout)
    assert found["doubtful"] and found["reason"] and workspace.log.newest_id() == edits + 1


def test_labels_stay_with_a_note_or_follow(project, sync):
    project.draw("walk", "phase_left", 50, 50.4, "swing")
    assert "--labels follow" in sync("insole").stderr
    assert project.labels("walk", "phase_left")[0].start_s == 50
    project.undo()
    assert not sync("insole", "--labels", "follow").stderr
    assert project.labels("walk", "phase_left")[0].start_s == pytest.approx(10.05, abs=0.01)


def test_mistakes(sync):
    assert "itself" in sync("shoe", status=2).stderr
    assert "Choose from: shoe, insole" in sync("boot", status=2).stderr
