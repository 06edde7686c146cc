"""Kill a process in the middle of a step, and compare what is left with an undisturbed run."""

from __future__ import annotations

import multiprocessing
import os
import random
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.support.kills import live, work
from benchmarks.support.timing import wall_s
from workbench import Project, WorkbenchError
from workbench.model.edits import FINAL
from workbench.model.recording import ModelRecord
from workbench.project.maintenance.checking import check_project
from workbench.project.workspace import Workspace, is_project
from workbench.store.folder import read_model

_PRELOADED = [__name__, "polars", "workbench_plugins.classifier", "sklearn.discriminant_analysis"]
_PATIENCE_S = 300


class Outcome(NamedTuple):
    kind: str
    step: int  # how many had been acknowledged
    unacknowledged: bool  # the step under way had been stored too
    leftovers: bool
    problem: str


def run_trials(scratch: Path, kills: Mapping[str, int], seed: int) -> Iterator[Outcome]:
    """A kill that comes after the last step is not counted, and is tried again."""
    work.prepare(scratch / "prepared")
    chance, folder = random.Random(seed), scratch / "trial"
    for kind, wanted in kills.items():
        work.set_up(kind, scratch / "prepared", folder)
        states, lengths_s = _undisturbed(kind, folder)
        while wanted:
            work.set_up(kind, scratch / "prepared", folder)
            step = chance.randrange(len(lengths_s))
            # A step computes first and writes last, so half of the kills aim at its end.
            delay_s = lengths_s[step] * chance.uniform(chance.choice((0, 0.8)), 1)
            done = _killed(kind, folder, step, delay_s)
            if done < len(lengths_s):
                wanted -= 1
                yield _examined(kind, folder, done, states)


def _child(kind: str, folder: Path, pipe: Connection, pausing: bool) -> None:
    pipe.send("ready")
    for _ in work.KINDS[kind](folder):
        pipe.send("done")
        if pausing:
            pipe.recv()


def _started(kind: str, folder: Path, pausing: bool) -> tuple[Any, Any]:
    # Forked from a process that has only done the imports, so that a trial takes little time.
    context: Any = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
    if os.name == "posix":
        context.set_forkserver_preload(_PRELOADED)
    ours, theirs = context.Pipe()
    child = context.Process(target=_child, args=(kind, folder, theirs, pausing), daemon=True)
    child.start()
    theirs.close()
    _await(ours)
    return child, ours


def _await(pipe: Connection) -> None:
    if not pipe.poll(_PATIENCE_S):
        raise TimeoutError("the work has got stuck")
    pipe.recv()


def _undisturbed(kind: str, folder: Path) -> tuple[list[object], list[float]]:
    """The state before each step and after the last, and how long each step takes."""
    states, lengths_s = [_state(folder)], []
    child, pipe = _started(kind, folder, pausing=True)
    with closing(pipe), suppress(EOFError, BrokenPipeError):  # how Windows reports the end
        while True:
            lengths_s.append(wall_s(_await, pipe))
            states.append(_state(folder))
            pipe.send("go on")
    child.join()
    if child.exitcode:
        raise RuntimeError(f"{kind} fail even when left alone")
    return states, lengths_s


def _killed(kind: str, folder: Path, step: int, delay_s: float) -> int:
    """Returns how many steps were acknowledged."""
    child, pipe = _started(kind, folder, pausing=False)
    for _ in range(step):
        _await(pipe)
    time.sleep(delay_s)
    child.kill()
    child.join()
    if child.exitcode == 1:
        raise RuntimeError(f"{kind} failed before the kill")
    with closing(pipe), suppress(EOFError, OSError):
        while True:
            pipe.recv()
            step += 1
    return step


def _examined(kind: str, folder: Path, done: int, states: list[object]) -> Outcome:
    outcome, study = Outcome(kind, done, False, False, ""), folder / work.STUDY
    try:
        for project in filter(is_project, (study, folder / work.HANDOUT)):
            report = check_project(project)  # first, on the files as the kill has left them
            if not report.ok:
                return outcome._replace(problem=str(report))
            outcome = outcome._replace(leftovers=outcome.leftovers or bool(report.leftovers))
        with Project(study, create=kind == "imports") as opened:
            state = _state(folder)
            if kind == "recording":
                seconds, problem = live.seconds_kept(study, done)
                if problem or not (report := check_project(study)).ok:
                    return outcome._replace(problem=problem or str(report))
                state = state if seconds > done else states[done]
            elif state not in states[done : done + 2]:
                return outcome._replace(problem="neither the state before the step, nor after it")
            opened.import_files(folder / "files" / "3.labels.csv", "afterwards")
            if kind == "outputs" and not is_project(folder / work.HANDOUT):
                opened.hand_out(folder / work.HANDOUT, "c")
    except WorkbenchError as error:
        return outcome._replace(problem=str(error))
    return outcome._replace(unacknowledged=state != states[done])


def _state(folder: Path) -> object:
    """All that a person could see, without the ids and times that differ from run to run."""
    exported = folder / "out.csv", folder / "out.npz"
    files = [file.exists() and _readable(file) for file in exported]
    is_handed_out = is_project(folder / work.HANDOUT)
    return _content(folder / work.STUDY), is_handed_out, _content(folder / work.HANDOUT), files


def _readable(file: Path) -> object:
    return file.read_text("utf-8") if file.suffix == ".csv" else sorted(read_model(file)[0])


def _content(project: Path) -> list[object]:
    if not is_project(project):
        return []
    with closing(Workspace(project, read_only=True)) as workspace:
        workspace.set_layer(FINAL)
        tables, files = workspace.tables, workspace.folder
        content: list[object] = [(e.action, e.layer, e.merged) for e in workspace.log.entries()]
        content += [(m.title, sorted(files.model(m.id)[0])) for m in tables.records(ModelRecord)]
        for key, recording in workspace.recordings.items():
            content.append(recording.name)
            sampled = (s for s in workspace.streams(key) if s.kind != "video")
            content += [zlib.crc32(files.values(s).tobytes()) for s in sampled]
            content += [(r.title, len(workspace.suggestions(r.id))) for r in workspace.runs(key)]
            for layer in (FINAL, *tables.layers(key)):
                content.append(sorted(label[:4] for label in tables.labels(key, layer)))
                content.append(sorted(review[:3] for review in tables.reviews(key, layer)))
        return content
