"""Loading the real data sets, splitting them by person, and making long signals of them."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from data_folder import DATA, absent

from workbench import Project
from workbench.formats.labels.label_table import is_label_table
from workbench.plugin import RecordingData, Signal
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import study_requests
from workbench.project.workspace import Workspace

MAKERS = {
    "foot-imu-walks": "Voisard and colleagues, 2023",
    "back-imu-walks": "Voisard and colleagues, 2023",
    "back-imu-course": "the Mobilise-D consortium",
    "mocap-walk": "MaD Lab Erlangen",
    "insole-walks": "Moticon ReGo AG",
    "insole-corridor": "Hausdorff and colleagues, PhysioNet; model-labelled by a rule",
    "daily-activities": "Reyes-Ortiz and colleagues, 2015",
    "up-and-go": "Matey-Sanz and colleagues, 2023",
    "gestures": "Jirak, Tietz, Ali and Wermter, 2020",
    "sounds": "Piczak, 2015",
}
# The classes of daily-activities that are not transitions.
SIX = ("walking", "walking_upstairs", "walking_downstairs", "sitting", "standing", "laying")
Study = Sequence[RecordingData]


def data_set(name: str) -> Path:
    """Its folder, after crediting its makers. Without it, the benchmark stops."""
    if message := absent(name):
        sys.exit(message)
    print(f"{name} (data and labels: {MAKERS[name]})")
    return DATA / name


@contextmanager
def scratch_project(study: Path | None = None, labels: bool = True) -> Iterator[Project]:
    """Empty, or with what the study table in that folder lists."""
    requests = study_requests(study / "study.csv") if study else []
    with TemporaryDirectory() as folder:
        with closing(Workspace(Path(folder), create=True)) as workspace:
            if requests:
                import_files(
                    workspace, [r for r in requests if labels or not is_label_table(r.path)]
                )
        with Project(folder) as project:
            yield project


def recordings_of(project: Project) -> list[RecordingData]:
    return [project.data(name) for name in project.recordings]


def read_study(folder: Path) -> list[RecordingData]:
    def in_memory(signal: Signal) -> Signal:  # the project's files are about to go
        return replace(signal, times=np.array(signal.times), values=np.array(signal.values))

    has_table = (folder / "study.csv").exists()
    with scratch_project(folder if has_table else None) as project:
        if not has_table:
            project.import_files(folder)
        return [
            replace(d, signals=tuple(map(in_memory, d.signals))) for d in recordings_of(project)
        ]


def folds(study: Study, count: int | None = None) -> Iterator[tuple[Study, Study]]:
    """What to train on, and what is held out. By default each person is a fold."""
    people = sorted({data.subject for data in study})
    count = count or len(people)
    for held in (people[first::count] for first in range(count)):
        yield [d for d in study if d.subject not in held], [d for d in study if d.subject in held]


def teach(plugin: str, labelled: Project, training: Study, blind: Project) -> None:
    """As a user would: train in one project, and move the model to one without labels."""
    labelled.train(plugin, [data.name for data in training])
    with TemporaryDirectory() as folder:
        labelled.export_model(plugin, Path(folder, "model.npz"))
        blind.import_model(Path(folder, "model.npz"))


def looped(signals: Sequence[Signal], seconds: float) -> RecordingData:
    """A recording of that length, with each signal over and over."""

    def longer(signal: Signal) -> Signal:
        rows = np.arange(round(seconds * signal.rate_hz))
        values = signal.values[rows % len(signal.values)]
        return replace(signal, times=rows / signal.rate_hz, values=values)

    return RecordingData("long", tuple(map(longer, signals)))
