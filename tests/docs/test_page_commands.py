"""Each page's commands run, in their order, on a small simulated study that suits the page."""

import shlex
import subprocess
import sys
import wave
from contextlib import ExitStack
from pathlib import Path

import pytest
from click.testing import CliRunner

import small_studies as studies
from loopback import local_cluster
from manual import PAGES, commands_of
from narration import TINY, narration
from workbench import Project
from workbench.cli import workbench

STUDIES = {
    "README.md": studies.files,
    "docs/guides/aligning.md": studies.walkers,
    "docs/guides/asking.md": studies.gesturing,
    "docs/guides/calibrating.md": studies.sensors,
    "docs/guides/cohorts.md": studies.walker,
    "docs/guides/correcting.md": studies.walkers,
    "docs/guides/importing.md": studies.files,
    "docs/guides/labelling.md": studies.files,
    "docs/guides/learning.md": studies.quick_learners,
    "docs/guides/map.md": studies.learners,
    "docs/guides/recording.md": studies.files,
    "docs/guides/reporting.md": studies.reviewed,
    "docs/guides/safety.md": studies.accepted,
    "docs/guides/teamwork.md": studies.audited,
    "docs/reference/label-files.md": studies.accepted,
}
SPOKEN = [line for page in PAGES for line in commands_of(page) if " voice" in line]


def replayed(arguments):
    """No test looks for devices. With no labels in the project, none waits for training either."""
    arguments = ["live" if argument == "study" else argument for argument in arguments]
    if "--replay" not in arguments:
        studies.build(Path("source"), studies.noises)
        arguments += ["--replay", "sim-sounds", "--replay-from", "source"]
    return [*arguments, "--speed", "50"]


def run_line(line):
    arguments = shlex.split(line, comments=True)[1:]
    if arguments[0] == "open":  # it would wait for the window to be closed
        command = [sys.executable, "-m", "workbench", *arguments, "--screenshot", "a.png"]
        subprocess.run(command, check=True)
        return
    if arguments[0] == "record":
        arguments = replayed(arguments)
    with ExitStack() as stack:
        if "--scheduler" in arguments:
            address = stack.enter_context(local_cluster(1)).scheduler_address
            arguments[arguments.index("--scheduler") + 1] = address
        result = CliRunner().invoke(workbench, arguments, catch_exceptions=False)
    assert result.exit_code == 0 and result.output.strip(), f"{line}\n{result.output}"


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)])
def test_the_commands_of(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    studies.build(Path("study"), STUDIES[page])
    for line in commands_of(page):
        if line not in SPOKEN:
            run_line(line)


@pytest.mark.parametrize("line", SPOKEN)
def test_the_commands_that_need_the_voice_extra(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sound = narration({1: "Start walking."}, 4)
    with wave.open("notes.wav", "wb") as file:
        file.setparams((1, 2, round(sound.rate_hz), 0, "NONE", ""))
        file.writeframes(sound.samples.tobytes())
    with Project("study", create=True) as project:
        project.set_scheme("activities")
        project.import_files("notes.wav", "notes")
    run_line(f"{line} --set model={TINY}")
    with Project("study") as project:
        assert [each.label for each in project.suggestions("notes")] == ["walking"]
