"""The same command again does only what is left."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from unruly import install, is_gone, wait_until
from workbench import WorkbenchError
from workbench.model.errors import Cancelled
from workbench.project.exporting import training_tables
from workbench.project.exporting.training_tables import TrainingTable
from workbench_plugins.shared.windows import cutting


@pytest.mark.skipif(
    sys.platform != "linux", reason="it needs signals, and workers that end by them"
)
@pytest.mark.parametrize(("command", "stop"), [("suggest", "SIGKILL"), ("features", "SIGINT")])
def test_after_an_interruption(run, workspace, orders, tmp_path, command, stop):
    orders.give(b="loop", d="loop")
    path = os.pathsep.join([*install(tmp_path / "site"), os.environ.get("PYTHONPATH", "")])
    line = [command, workspace.path, "unruly", "--jobs", "2", "--set", f"orders={orders.folder}"]
    with subprocess.Popen(
        [sys.executable, "-m", "workbench", *line],
        env=os.environ | {"PYTHONPATH": path},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:

        def stored():
            runs = [key for key in workspace.recordings if workspace.runs(key)]
            return len(runs) + len(list(workspace.path.glob("cache/*/done-*")))

        try:
            wait_until(lambda: stored() == 2 and orders.visits("bd") == [1, 1])
        finally:
            process.send_signal(getattr(signal, stop))
        wait_until(lambda: all(is_gone(*orders.pids(name)) for name in "bd"))
        if stop == "SIGINT":
            assert b"same command does the rest" in process.stderr.read() and process.wait() == 130
    orders.give(b="", d="")
    assert "2 of 4 recordings done and 2 left" in run(command, "unruly").stderr
    assert orders.visits("abcd") == [1, 2, 1, 2]


def test_when_a_run_starts_over(project, orders):
    def visited(*names, label="fine", **options):
        before = orders.visits("abcd")
        project.suggest("unruly", names, parameters=orders.parameters | {"label": label}, **options)
        pairs = zip("abcd", before, orders.visits("abcd"), strict=True)
        return "".join(name for name, then, now in pairs if now > then)

    assert [visited(), visited()] == ["abcd", "abcd"]  # a finished run is not resumed
    orders.give(d="raise")
    with pytest.warns(UserWarning, match="In 'd'"):
        assert [visited(), visited()] == ["abcd", "d"]
        assert visited(fresh=True) == visited(label="other") == "abcd"
        project.undo("c")
        project.undo("c")
        project.align("a", "imu", [(0, 1)])
        project.draw("b", "task", 0, 5, "corridor")
        assert [visited(), visited()] == ["abcd", "d"]
        assert [visited("a"), visited("a", "b"), visited()] == ["a", "ab", "d"]


@pytest.mark.parametrize(
    ("plugin", "settings"), [("classifier", {"method": "blend"}), ("vil", {"preset": "activities"})]
)
def test_features_computed_ahead_are_those_that_training_reads(
    project, monkeypatch, plugin, settings
):
    assert project.cache_features(plugin, parameters=settings) == list("abcd")
    monkeypatch.setattr(cutting, "_computed", None)
    project.draw("a", "activity", 0, 10, "one")
    project.draw("b", "activity", 0, 10, "two")
    assert project.train(plugin, parameters=settings) == 1
    with pytest.raises(WorkbenchError, match="not callable"):
        project.train(plugin, parameters={"window_s": 1})


def test_features_go_on_past_a_failure_and_start_over_without_the_cache(run, workspace, orders):
    orders.give(b="raise")
    result = run("features", "unruly")
    assert "of 3 recordings" in result.stdout and "In 'b'" in result.stderr
    shutil.rmtree(workspace.path / "cache")
    run("features", "unruly")
    assert orders.visits("abcd") == [2, 2, 2, 2]
    assert "These have: classifier, vil" in run("features", "edges", status=2).stderr


def test_a_table_of_windows_is_the_same_however_it_is_made(project, tmp_path, monkeypatch):
    project.draw("c", "notes", 1, 5, "x")
    out = tmp_path / "out.csv"
    project.export(out, window_s=1)
    serial, made, piece = out.read_bytes(), [], TrainingTable.window_piece
    project.export(out, window_s=1, jobs=2)
    assert out.read_bytes() == serial
    out.unlink()

    def interrupted(table, part, *rest):
        made.append(part.recording.name)
        if made == list("aabbc"):
            raise Cancelled
        return piece(table, part, *rest)

    monkeypatch.setattr(training_tables, "_PIECE_CELLS", 8 * 7)  # two pieces a recording
    monkeypatch.setattr(TrainingTable, "window_piece", interrupted)
    with pytest.raises(Cancelled):
        project.export(out, window_s=1)
    assert not out.exists()
    cut = next(tmp_path.glob(".out.csv.parts/*"))
    cut.write_bytes(cut.read_bytes()[:-20])
    assert project.export(out, window_s=1) == ["Resumed with 1 of 4 recordings done."]
    assert len(made) == 5 + 5 and out.read_bytes() == serial
    assert not list(tmp_path.glob(".*"))


def test_a_damaged_recording_is_left_out_of_the_table(run, workspace, tmp_path):
    (stream,) = workspace.streams(list(workspace.recordings)[1])
    (workspace.path / "signals" / stream.id / "values.npy").write_bytes(b"")
    out = tmp_path / "out.csv"
    assert "Skipped. In 'b'" in run("export", out, "--format", "windows").stderr
    assert {line[0] for line in out.read_text().splitlines()[1:]} == set("acd")
    assert "only to a table of windows" in run("export", out, "--jobs", 2, status=2).stderr
