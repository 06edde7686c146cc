"""Each page's commands run, in their order, on a small simulated study that suits the page."""

import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from click.testing import CliRunner

from loopback import local_cluster
from manual import PAGES, shell_lines
from small_studies import accepted, audited, build, commented, files, gesturing, movers, walkers
from workbench.cli import workbench
from workbench.demo.sounds import add_sounds

STUDIES = {
    "README.md": files,
    "aligning.md": walkers,
    "audit.md": audited,
    "classifier.md": movers,
    "cohorts.md": walkers,
    "comments.md": commented,
    "cycles.md": walkers,
    "edges.md": walkers,
    "effort.md": files,
    "exchange.md": accepted,
    "gestures.md": gesturing,
    "hhmm.md": walkers,
    "loop.md": walkers,
    "safety.md": accepted,
    "scheme.md": files,
    "similar.md": gesturing,
    "sounds.md": add_sounds,
    "teamwork.md": accepted,
    "vil.md": movers,
}


@pytest.mark.parametrize("page", [page for page in PAGES if shell_lines(page, "workbench")])
def test_the_commands_of(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    build(Path("study"), STUDIES[page])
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
