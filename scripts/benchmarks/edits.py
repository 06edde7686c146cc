"""How long an edit takes, from the key or the mouse's release until it is stored and shown."""

from __future__ import annotations

import shutil
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.support.figures import show, show_pace
from benchmarks.support.isolation import afresh, scratch_folder
from benchmarks.support.timing import milliseconds
from benchmarks.support.window.annotating import Annotator
from benchmarks.support.window.projects import (
    HALF_HOUR,
    add_labels,
    add_stream,
    build_cohort,
    build_project,
    lengthen_log,
)
from workbench.plugin import FEET, Channel
from workbench.project.workspace import Workspace
from workbench.store.connection import DATABASE_NAME

LONG_LOG, RECORDINGS, MANY_LABELS = 200_000, 1000, 500_000
TIMES = 24
_PAUSE_S = 0.2  # in which the panels catch up
_KEY_REPEAT_S = 1 / 30
_LOCKED_S = 1.5


def bare_commit_ms(folder: Path) -> float:
    """One small row, as durably as a project stores it."""
    with closing(sqlite3.connect(folder / "bare.sqlite", isolation_level=None)) as sql:
        sql.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE IF NOT EXISTS t (x)"
        )
        took = milliseconds(lambda turn: sql.execute("INSERT INTO t VALUES (?)", (turn,)), 50)
    return float(np.median(took))


def show_edits(
    annotator: Annotator,
    title: str,
    prepare: Callable[[], Callable[[], object]],
    pause_s: float = _PAUSE_S,
) -> None:
    """`prepare` does all but the last key or release, which it returns."""
    took, stalls = [], []
    for _ in range(TIMES):
        took.append(annotator.edit_ms(prepare()))
        stalls.append(annotator.pause(pause_s))
    bare_ms = bare_commit_ms(annotator.session.workspace.path.parent)
    median = np.median(took)
    show(f"{title}: median", median, "ms", most=16)
    show("  95th percentile", np.percentile(took, 95), "ms", most=30)
    show(f"  median against a bare commit of {bare_ms:.2f} ms", median / bare_ms, "times")
    show("  longest stall afterwards, median", np.median(stalls), "ms")
    show("  longest stall afterwards, worst", max(stalls), "ms")


def correct_labels(project: Path, title: str) -> None:
    with closing(Annotator(project)) as annotator:
        show_edits(annotator, title, annotator.dragging)


def review(project: Path, where: str) -> None:
    with closing(Annotator(project)) as annotator:
        show_pace()
        show_edits(annotator, f"Correcting a suggestion{where}", annotator.dragging)
        show_edits(annotator, f"Accepting a view{where}", lambda: annotator.key("A"))
        show_edits(annotator, f"Undoing that{where}", lambda: annotator.key("Ctrl+Z"))
        annotator.dragging()()
        nudge = partial(annotator.key, ",")
        show_edits(annotator, f"Nudging 30 times a second{where}", nudge, _KEY_REPEAT_S)


def go_through_study(project: Path) -> None:
    with closing(Annotator(project)) as annotator:
        session, took = annotator.session, list[float]()
        while len(took) < 10:
            here = session.recording
            step_ms = annotator.timed(annotator.key("N"))
            took += [step_ms] * (session.recording != here)
            annotator.pause(_KEY_REPEAT_S)
        show(f"N into another of {RECORDINGS:,} recordings: median", np.median(took), "ms")


def wait_for_lock(project: Path, title: str) -> None:
    """Three edits while another connection holds the write lock."""
    with closing(Annotator(project)) as annotator:
        annotator.dragging()()
        annotator.pause(_PAUSE_S)
        before = annotator.edits
        with closing(sqlite3.connect(project / DATABASE_NAME, isolation_level=None)) as other:
            other.execute("BEGIN EXCLUSIVE")
            beats = annotator.beat_until(
                _LOCKED_S, [annotator.key(",")] * 3, lambda: other.execute("ROLLBACK")
            )
        freed = beats[-1]
        while annotator.edits < before + 3 and time.perf_counter() < freed + 10:
            annotator.app.processEvents()
        late_ms = 1000 * (time.perf_counter() - freed)
        show(f"{title}: longest stall", 1000 * np.diff(beats).max(), "ms", most=100)
        show("  edits stored, of three", annotator.edits - before, "edits", least=3)
        show("  from the lock's release until then", late_ms, "ms")


def build_many_labels(path: Path) -> None:
    """Two channels only, since an edit reads no samples."""
    seconds, channels = 86_400, tuple(Channel(side, "", "angular_rate", side) for side in FEET)
    with closing(Workspace(path, create=True)) as workspace:
        add_stream(workspace, "long", "feet", channels, seconds, 0)
        add_labels(workspace, "long", seconds, MANY_LABELS, accepted=False)


def main() -> None:
    with scratch_folder() as folder:
        print("Simulated data at 1600 × 900: 30 minutes, 24 channels and 4,000 labels")
        build_project(waiting := folder / "waiting", *HALF_HOUR, accepted=False)
        afresh(review, waiting, "")
        build_project(accepted := folder / "accepted", *HALF_HOUR)
        afresh(correct_labels, accepted, "Correcting a label")
        afresh(wait_for_lock, accepted, f"Locked for {_LOCKED_S} s")
        shutil.copytree(accepted, synced := folder / "Dropbox" / "project")
        afresh(wait_for_lock, synced, "The same with a rollback journal")
        lengthen_log(accepted, LONG_LOG)
        afresh(correct_labels, accepted, f"Correcting a label after {LONG_LOG:,} edits")
        afresh(build_many_labels, many := folder / "many")
        afresh(review, many, f" of {MANY_LABELS:,}")
        afresh(build_cohort, cohort := folder / "cohort", RECORDINGS)
        afresh(correct_labels, cohort, f"Correcting a label among {RECORDINGS:,} recordings")
        afresh(go_through_study, cohort)


if __name__ == "__main__":
    main()
