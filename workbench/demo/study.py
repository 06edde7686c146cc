"""The simulated subjects as a project, with suggestions waiting."""

from __future__ import annotations

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.demo.recordings import ANNOTATOR, TRUTH, add_recording
from workbench.demo.sounds import add_sounds
from workbench.formats.labels.label_table import read_label_table
from workbench.model import gait
from workbench.model.edits import Edit, RecordChange
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.scheme import Scheme, Tier
from workbench.project.editing.scripted_annotator import correct_to
from workbench.project.importing.staging import ImportRequest
from workbench.project.learning.plugin_setup import Setup, Source
from workbench.project.learning.suggesting import commit_run, propose
from workbench.project.lookup import find_recording
from workbench.project.reports.effort import EffortInput, EffortReport, effort_report
from workbench.project.workspace import Workspace, is_project
from workbench.system.home import home

if TYPE_CHECKING:
    from workbench.demo.simulation import SimulatedSubject

SUBJECTS = 4
_UNFINISHED = "demo-unfinished"


def default_folder() -> Path:
    return home() / "Simulated demo"


def is_demo(folder: Path) -> bool:
    whole = (folder / TRUTH).is_dir() and not (folder / _UNFINISHED).exists()
    return whole and is_project(folder)


def generate(folder: Path, job: Job) -> None:
    _prepare(folder)
    with closing(Workspace(folder, create=True, annotator=ANNOTATOR)) as workspace:
        records = (RecordChange(workspace.scheme, _with_protocol(workspace.scheme)),)
        workspace.commit(Edit("scheme", "Add the protocol", records=records, undoable=False))
        workspace.tables.set_setting("simulated", True)
        batch = workspace.tables.next_number("batch")
        # Drawing and encoding leave the interpreter free, so the videos render side by side.
        with ThreadPoolExecutor(min(SUBJECTS, os.cpu_count() or 1)) as pool:
            filmed = pool.map(partial(_filmed_subject, folder, job), range(1, SUBJECTS + 1))
            for number, (subject, video) in enumerate(filmed, 1):
                _add_subject(workspace, subject, f"Simulated subject {number}", video, batch)
                job.progress(number / SUBJECTS)
        _add_days(workspace)
        add_sounds(workspace)
        _add_gestures(workspace)
    (folder / _UNFINISHED).unlink()


def run_loop(folder: Path) -> tuple[str, EffortReport]:
    """Correct the last walker by script. The others keep waiting for a person."""
    with closing(Workspace(folder, annotator=ANNOTATOR)) as workspace:
        truth = max((folder / TRUTH).glob("sim-[0-9]*.labels.csv"))
        recording = find_recording(workspace, truth.name.removesuffix(".labels.csv"))
        if not workspace.tables.has_labels(recording.id, gait.PHASE_OF):
            correct_to(workspace, recording.id, read_label_table(truth).rows)
        return recording.name, effort_report([EffortInput.of(workspace, recording)])


def _prepare(folder: Path) -> None:
    """Start from an empty folder, clearing away only what an interrupted attempt left."""
    if (folder / _UNFINISHED).exists():
        for name in ("signals", "cache", "backups", "videos", TRUTH):
            shutil.rmtree(folder / name, ignore_errors=True)
        for file in folder.glob("project.sqlite*"):
            file.unlink()
    elif folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise WorkbenchError(
            f"{folder} holds other things. Name a new or empty folder for the demo."
        )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _UNFINISHED).touch()
    for name in ("videos", TRUTH):
        (folder / name).mkdir()


def _with_protocol(scheme: Scheme) -> Scheme:
    from workbench.demo.protocol import PROTOCOL

    tasks = Tier(gait.TASK).including(PROTOCOL).classes
    classes = tuple(replace(task, activities=PROTOCOL[task.name]) for task in tasks)
    return scheme.with_tier(Tier(gait.TASK, classes))


def _filmed_subject(folder: Path, job: Job, number: int) -> tuple[SimulatedSubject, Path]:
    # Imported here, so that opening an existing demo does not load OpenCV.
    from workbench.demo.film import render_video
    from workbench.demo.simulation import simulate_subject

    subject = simulate_subject(number)
    video = folder / "videos" / f"{subject.name}.mp4"
    render_video(subject, video, job.silent())
    return subject, video


def _add_subject(
    workspace: Workspace, subject: SimulatedSubject, who: str, video: Path, batch: int
) -> None:
    name = subject.name
    camera = ImportRequest(video, name, who, "camera")
    add_recording(workspace, name, who, subject.signals, subject.tasks, subject.truth, [camera])
    source = Source.of(workspace, find_recording(workspace, name))
    proposal = propose(Setup.of(workspace, "edges", {}), source, Job())
    commit_run(workspace, proposal, batch, undoable=False)


def _add_days(workspace: Workspace) -> None:
    from workbench.demo.days import simulate_days

    days = simulate_days()
    who = "Simulated diary study"
    add_recording(workspace, days.name, who, days.signals, days.diary, days.truth, (), days.epoch_s)


def _add_gestures(workspace: Workspace) -> None:
    from workbench.demo.gestures import ANSWERS, PROMPT_STEP_S, simulate_gestures

    made = simulate_gestures()
    who = "Simulated prompted study"
    add_recording(workspace, made.name, who, made.signals, made.given, made.truth)
    workspace.tables.set_setting("window/parameters/gestures", {"answers": ANSWERS})
    # At this pace, a replay's gestures come just after the prompts.
    workspace.tables.set_setting("window/asking", {"every_s": PROMPT_STEP_S, "per_hour": 0})
