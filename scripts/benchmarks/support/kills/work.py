"""The work that gets killed. Each kind yields whenever a step has been acknowledged."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.support.kills import live
from workbench import Project
from workbench.model.recording import ModelRecord, Stream
from workbench.model.sound import SOUND_RATE_HZ, with_sound_tracks
from workbench.project.maintenance.backups import restore_backup
from workbench.project.workspace import Workspace
from workbench.store.backups import backups_of

STUDY, HANDOUT = "study", "for c"  # the projects that are looked at afterwards
_RATE_HZ, _SECONDS = 100, 120
_FORMAT_1 = Path(__file__).parents[4] / "tests" / "released" / "format_1.sql"
_QUICK_MODEL = {"tier": "activity", "method": "lda"}
_LABELS = ("sit", "walk")


def prepare(folder: Path) -> None:
    """A simulated study with suggestions waiting, two worked-on hand-outs, and files to import."""
    files = folder / "files"
    files.mkdir(parents=True)
    prepare_format_1(folder / "format 1")
    for number in range(4):
        _write_recording(files, number)
    rows = (f"r{n},{name}" for n in (2, 3) for name in (f"{n}.csv", f"{n}.labels.csv"))
    (files / "study.csv").write_text("\n".join(["recording,file", *rows]))
    with Project(folder / STUDY, create=True) as project:
        project.import_files([files / "0.csv", files / "0.labels.csv"], "r0")
        project.import_files(files / "1.csv", "r1")
        project.train("classifier", parameters=_QUICK_MODEL)
        project.suggest("classifier", "r1")
        for name in "ab":
            project.hand_out(folder / name, name)
    for name in "ab":
        with Project(folder / name) as copy:
            copy.accept("r1")
            copy.import_files(files / "2.csv", f"new of {name}")
            for second in range(20):
                copy.draw("r0", "notes", second, second + 0.5, name)


def prepare_format_1(project: Path) -> None:
    """The frozen database, with arrays of the sizes that its records name."""
    project.mkdir()
    with closing(sqlite3.connect(project / "project.sqlite")) as database:
        database.execute("PRAGMA synchronous = OFF")
        database.executescript(_FORMAT_1.read_text("utf-8"))
    with closing(Workspace(project, read_only=True)) as old:
        for stream in with_sound_tracks(old.tables.all_records(Stream)):
            values = np.zeros((25, len(stream.channels))) if stream.channels else None
            old.folder.save_samples(
                stream.id, np.linspace(stream.first_s, stream.last_s, 25), values
            )
            if stream.kind == "audio":
                old.folder.save_sound(stream.id, [np.zeros(round(stream.last_s * SOUND_RATE_HZ))])
        for model in old.tables.records(ModelRecord):
            old.folder.save_model(model.id, {}, {})
    for checksums in project.glob("signals/*/checksums.json"):  # format 1 had none
        checksums.unlink()


def _write_recording(files: Path, number: int) -> None:
    times = np.arange(_RATE_HZ * _SECONDS) / _RATE_HZ
    values = np.random.default_rng(number).normal(0, 0.1, (len(times), 3))
    values += (np.sin(12 * times) * (times // 10 % 2))[:, None]
    header = "time_s,acc_x,acc_y,acc_z"
    np.savetxt(
        files / f"{number}.csv", np.c_[times, values], "%.3f", ",", header=header, comments=""
    )
    rows = (f"activity,{s},{s + 10},{_LABELS[s // 10 % 2]}" for s in range(0, _SECONDS, 10))
    (files / f"{number}.labels.csv").write_text("\n".join(["tier,start_s,end_s,label", *rows]))


def edits(folder: Path) -> Iterator[None]:
    with Project(folder / STUDY) as project:
        yield
        for start_s in range(0, 60, 20):
            project.accept("r1", start_s, start_s + 15)
            yield
            project.draw("r1", "notes", start_s, start_s + 5, f"note {start_s}")
            yield
            project.move_boundary("r0", "activity", start_s + 10, start_s + 11)
            yield
            project.undo("r0")
            yield
            project.redo("r0")
            yield
            spans = np.arange(1000)[:, None] * 0.02 + [start_s, start_s + 0.01]
            project.name_spans("marks", "mark", {"r0": spans, "r1": spans})
            yield
    yield


def imports(folder: Path) -> Iterator[None]:
    files = folder / "files"
    with Project(folder / STUDY, create=True) as project:
        yield
        project.import_files([files / "0.csv", files / "0.labels.csv"], "r0")
        yield
        project.import_files(files / "1.csv", "r0")
        yield
        project.import_study(files / "study.csv")
        yield
    yield


def training(folder: Path) -> Iterator[None]:
    with Project(folder / STUDY) as project:
        for _ in range(2):
            project.train("classifier", parameters=_QUICK_MODEL)
            yield
        project.suggest("classifier", "r1")
        yield
    yield


def merges(folder: Path) -> Iterator[None]:
    with Project(folder / STUDY) as project:
        for name in "ab":
            project.merge(folder / name)
            yield
        project.adopt()
        yield
    yield


def outputs(folder: Path) -> Iterator[None]:
    with Project(folder / STUDY) as project:
        project.hand_out(folder / HANDOUT, "c")
        yield
        project.export(folder / "out.csv")
        yield
        project.export_model("classifier", folder / "out.npz")
        yield


def restores(folder: Path) -> Iterator[None]:
    project = folder / STUDY
    earlier = backups_of(project)[0]
    with Project(project) as opened:
        opened.accept("r1")
    yield
    restore_backup(project, earlier)
    yield
    restore_backup(project, next(b for b in backups_of(project) if b.reason == "restore"))
    yield


def migration(folder: Path) -> Iterator[None]:
    Project(folder / STUDY).close()
    yield


def recording(folder: Path) -> Iterator[None]:
    return live.record(folder / STUDY)


KINDS: dict[str, Callable[[Path], Iterator[None]]] = {
    work.__name__: work
    for work in (edits, imports, training, merges, outputs, restores, migration, recording)
}


def set_up(kind: str, prepared: Path, folder: Path) -> None:
    """Imports start from no project at all."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(prepared / "files", folder / "files")
    if kind != "imports":
        shutil.copytree(prepared / ("format 1" if kind == "migration" else STUDY), folder / STUDY)
    for name in "ab" if kind == "merges" else ():
        shutil.copytree(prepared / name, folder / name)
