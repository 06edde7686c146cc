import errno
import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

from workbench.project.lookup import find_recording
from workbench.project.workspace import Workspace
from workbench.store import journal


def labels_of(path, tier):
    with closing(Workspace(path)) as workspace:
        assert not workspace.tables.growing_streams()
        return list(workspace.sheet(find_recording(workspace, "new").id).labels[tier])


def test_a_replay_goes_into_a_new_project(run, study, recording, tmp_path):
    replay = "--replay", recording.name, "--replay-from", study, "--speed", 50, "--duration", 4
    result = run("record", tmp_path / "other", "--recording", "new", *replay, "--json")
    assert result["length_s"] == pytest.approx(4)
    assert result["notes"] == []
    assert "already" in run("record", tmp_path / "other", "--recording", "new", *replay, status=2)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("on_terminal", [True, False])
def test_what_is_typed_is_stored_when_a_signal_stops_it(study, recording, on_terminal):
    theirs, ours = os.openpty()[::-1] if on_terminal else os.pipe()
    command = [sys.executable, "-c", "from workbench.cli import main; main()", "record", study]
    command += ["--recording", "new", "--replay", recording.name, "--speed", "0.5"]
    with subprocess.Popen(command, stdin=theirs, stderr=subprocess.PIPE, text=True) as process:
        assert "Recording 'new'" in process.stderr.readline()
        os.write(ours, b"7\x7f1z" if on_terminal else b"sit\n/undo\nrest\nz\n")
        assert any("no label" in line for line in process.stderr)
        process.send_signal(signal.SIGHUP if on_terminal else signal.SIGTERM)
        assert process.wait() == 0
    os.close(ours)
    os.close(theirs)
    assert [label.label for label in labels_of(study, "activity_left")] == ["rest"]


def test_a_full_disk_says_that_the_samples_are_kept(run, study, recording, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(journal, "_write_header", fail)
        said = run(
            "record",
            study,
            "--recording",
            "new",
            "--replay",
            recording.name,
            "--speed",
            100,
            status=2,
        )
    assert "is on the disk" in said and "No space left" in said
    run("comments", study)
    assert labels_of(study, "task") == []
