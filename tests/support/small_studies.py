"""Small simulated studies, each for some plugins or commands."""

from contextlib import closing
from functools import cache
from pathlib import Path

import numpy as np

import imu_procedure
from audited_study import add_labels, add_person
from builders import add_recording, add_run, bout, write_clip
from window_signals import add_people, moving
from workbench.api import Project, project_over
from workbench.demo import recordings
from workbench.demo.gestures import simulate_gestures
from workbench.demo.simulation import simulate_subject
from workbench.demo.sounds import add_sounds, simulate_sounds
from workbench.project.editing.labeler import Labeler
from workbench.project.workspace import Workspace

SECONDS = 30
_subject = cache(simulate_subject)


def walkers(workspace):
    """One who is labelled, and one who is not."""
    subject = _subject(1)
    signals = [s.between(0, SECONDS) for s in subject.signals if s.name[:4] in ("foot", "inso")]
    truth = [label for label in subject.truth if label.end_s < SECONDS]
    recordings.add_recording(workspace, "walk-1", "s01", signals, truth, truth)
    recordings.add_recording(workspace, "walk-2", "s02", signals, (), truth)


def walker(workspace):
    """With no labels. A single recording needs only one worker process."""
    signals = [s.between(0, 15) for s in _subject(1).signals if s.name[:4] in ("foot", "inso")]
    recordings.add_recording(workspace, "walk-1", "s01", signals, (), ())


def movers(workspace):
    add_people(workspace, ("s01", "s02", "s03"))
    new = moving("new", ("run", "rest", "walk"), seed=9)
    recordings.add_recording(workspace, "new", "s04", new.signals, (), new.labels["activity"])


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


def reviewed(workspace):
    accepted(workspace)
    files(workspace)


def audited(workspace):
    """Three people's own labels, and a second opinion on the first's."""
    order = ("rest", "walk") * 3
    for name in ("p1", "p2", "p3"):
        add_person(workspace, name, order=order)
    add_labels(workspace, "p1", "a", order=order)
    accepted(workspace)


def learners(workspace):
    """Three who are labelled, and one who is not."""
    for seed in range(4):
        data = moving(f"s0{seed + 1}", ("rest", "walk"), rate_hz=25.0, seed=seed)
        truth = data.labels["activity"]
        given = truth if seed < 3 else ()
        recordings.add_recording(workspace, data.name, data.name, data.signals, given, truth)


def quick_learners(workspace):
    """Later commands keep the newest model's method, and this one trains at once."""
    learners(workspace)
    project_over(workspace).train("classifier", parameters={"method": "bayes"})


def sensors(workspace):
    """One device, in two projects."""
    more = {"stream": "wrist", "rate_hz": imu_procedure.RATE_HZ, "channels": imu_procedure.NAMES}
    project_over(workspace).import_signal(imu_procedure.procedure(turns=True), "monday", **more)
    with Project("other", create=True) as other:
        other.import_signal(imu_procedure.procedure(seed=1), "friday", **more)


def noises(workspace):
    add_sounds(workspace, simulate_sounds(examples=(), later=("door",)))


def gesturing(workspace):
    made = simulate_gestures()
    recordings.add_recording(workspace, made.name, "s01", made.signals, made.given, made.truth)


def build(path, fill):
    with closing(Workspace(path, create=True)) as workspace:
        (workspace.path / recordings.TRUTH).mkdir()
        fill(workspace)
