"""Each page's commands run, in their order, on a small simulated study that suits the page."""

import shlex
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from audited_study import add_study
from builders import add_recording, add_run, bout, write_clip
from loopback import local_cluster
from manual import PAGES, shell_lines
from window_signals import add_people, moving
from workbench.cli import workbench
from workbench.demo import recordings
from workbench.demo.gestures import simulate_gestures
from workbench.demo.simulation import simulate_subject
from workbench.demo.sounds import add_sounds
from workbench.project.labeling import Labeler
from workbench.project.workspace import Workspace

SECONDS = 30


def walkers(workspace):
    """One who is labelled, and one who is not."""
    subject = simulate_subject(1)
    signals = [s.between(0, SECONDS) for s in subject.signals if s.name[:4] in ("foot", "inso")]
    truth = [label for label in subject.truth if label.end_s < SECONDS]
    recordings.add_recording(workspace, "walk-1", "s01", signals, truth, truth)
    recordings.add_recording(workspace, "walk-2", "s02", signals, (), truth)


def movers(workspace):
    add_people(workspace, ("s01", "s02", "s03"))
    recordings.add_recording(workspace, "new", "s04", moving("new").signals, (), ())


def files(workspace):
    rows = (f"{i / 100},{600 * (i % 100 < 60 or i < 300 or i > 800)}" for i in range(1200))
    Path("insoles.txt").write_text("time [s],left total force [N]\n" + "\n".join(rows))
    write_clip("camera.mp4", np.arange(10) / 25)
    for name in ("predicted", "reference"):
        Path(f"{name}.csv").write_text("tier,start_s,end_s,label\nphase_left,3.6,4,swing\n")


def accepted(workspace):
    recording = add_recording(workspace, "walk-1", "s01")
    add_run(workspace, recording, bout())
    workspace.connection.backups.start("merge")
    workspace.connection.backups.wait()
    Labeler(workspace, recording.id).accept_confident()


def audited(workspace):
    add_study(workspace)
    accepted(workspace)


def gesturing(workspace):
    made = simulate_gestures()
    recordings.add_recording(workspace, made.name, "s01", made.signals, made.given, made.truth)


STUDIES = {
    "README.md": files,
    "aligning.md": walkers,
    "audit.md": audited,
    "classifier.md": movers,
    "cohorts.md": walkers,
    "cycles.md": walkers,
    "edges.md": walkers,
    "effort.md": files,
    "exchange.md": accepted,
    "gestures.md": gesturing,
    "hhmm.md": walkers,
    "loop.md": walkers,
    "safety.md": accepted,
    "sounds.md": add_sounds,
    "teamwork.md": accepted,
    "vil.md": movers,
}


@pytest.mark.parametrize("page", [page for page in PAGES if shell_lines(page, "workbench")])
def test_the_commands_of(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(Workspace(Path("study"), create=True)) as workspace:
        (workspace.path / recordings.TRUTH).mkdir()
        STUDIES[page](workspace)
    for line in shell_lines(page, "workbench"):
        arguments = shlex.split(line, comments=True)[1:]
        with ExitStack() as stack:
            if "--scheduler" in arguments:
                address = stack.enter_context(local_cluster(1)).scheduler_address
                arguments[arguments.index("--scheduler") + 1] = address
            if arguments[0] == "open":  # it would wait for the window to be closed
                command = [sys.executable, "-m", "workbench", *arguments, "--screenshot", "a.png"]
                subprocess.run(command, check=True)
                continue
            result = CliRunner().invoke(workbench, arguments, catch_exceptions=False)
        assert result.exit_code == 0 and result.output.strip(), f"{line}\n{result.output}"
