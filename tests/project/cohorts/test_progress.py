"""What a task says that it is doing reaches whoever waits."""

import sys
import threading
from types import SimpleNamespace

import click
import pytest

from workbench.cli import common
from workbench.model.job import Job
from workbench.project.cohorts.batch import Batch
from workbench.project.cohorts.tasks import Task

CREW = SimpleNamespace(width=1, run=lambda task, job: task.work(None, job), close=lambda: None)


@pytest.mark.parametrize("crew", [None, CREW])
def test_a_batch_passes_on_what_its_task_says(crew):
    shown = threading.Event()

    def work(folder, job):
        job.progress(0.0, "Downloading")
        return shown.wait(5)

    stored = {}
    batch = Batch(
        crew, "a", lambda name: Task(work, None, "It", name), stored.__setitem__, "voice: "
    )
    batch.run(Job(lambda _, text: text == "Downloading (voice: a)" and shown.set()))
    assert stored == {"a": True}


def test_a_terminal_shows_it_on_one_line(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")
    with common.progress("Suggesting") as job:
        job.progress(0.0, "Downloading\n" + "more " * 30)
    lines = click.unstyle(capsys.readouterr().err).split("\r")
    assert any("Downloading more" in line for line in lines) and max(map(len, lines)) < 80
