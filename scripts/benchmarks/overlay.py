"""Whether the overlay ranks planted errors first on real walks, and how fast it draws."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.support.figures import show, show_pace
from benchmarks.support.studies import data_set
from benchmarks.support.timing import clocks
from workbench.model import gait
from workbench.model.job import Job
from workbench.project.importing.committing import import_files
from workbench.project.importing.staging import study_requests
from workbench.project.quality.overlay.bundle import Bundle, bundle_of, lanes_of
from workbench.project.quality.overlay.cutting import Lane
from workbench.project.quality.overlay.picture import picture_of
from workbench.project.workspace import Workspace

SEEDS, SHARE, MOVED_S, DRAWN = range(10), 0.01, 0.1, 5000
# Takes a lane, one of its swings and a direction. Returns the lane, and the start of the error.
Fault = Callable[[Lane, int, int], tuple[Lane, float]]


def moved_landing(lane: Lane, row: int, sign: int) -> tuple[Lane, float]:
    ends = lane.ends + sign * MOVED_S * (np.arange(len(lane.ends)) == row)
    return replace(lane, ends=ends), lane.starts[row]


def moved_lift(lane: Lane, row: int, sign: int) -> tuple[Lane, float]:
    starts = lane.starts + sign * MOVED_S * (np.arange(len(lane.ends)) == row)
    return replace(lane, starts=starts), starts[row]


def false_step(lane: Lane, row: int, sign: int) -> tuple[Lane, float]:
    """A swing of the usual length, in the middle of the stance before or after."""
    row = int(np.clip(row + (sign > 0), 1, len(lane.starts) - 1))
    stance_s = lane.starts[row] - lane.ends[row - 1]
    length_s = min(float(np.median(lane.ends - lane.starts)), 0.8 * stance_s)
    start_s = lane.ends[row - 1] + (stance_s - length_s) / 2
    longer = lane.only(np.insert(np.arange(len(lane.starts)), row, row))
    longer.starts[row], longer.ends[row] = start_s, start_s + length_s
    return longer, start_s


def found(workspace: Workspace, clean: Bundle, fault: Fault, seed: int) -> np.ndarray:
    """Of the planted errors: how many there are, are in the top tenth, and are called unusual."""
    random, lanes, planted = np.random.default_rng(seed), list(clean.cuts), set()
    places = [(index, row) for index, lane in enumerate(lanes) for row in range(len(lane.starts))]
    chosen = np.sort(random.choice(len(places), round(SHARE * len(places)), replace=False))
    for number in chosen[::-1]:
        index, row = places[number]
        lanes[index], start_s = fault(lanes[index], row, int(random.choice([-1, 1])))
        planted.add((lanes[index].recording.id, lanes[index].tier, start_s))
    bundle = bundle_of(workspace.samples, lanes, gait.SWING, Job(), earlier=clean)

    def among(rows: np.ndarray) -> int:
        return len(planted & {(p.recording.id, *p.item[:2]) for p in map(bundle.place, rows)})

    tenth = bundle.ranked(np.ones(len(bundle), bool))[: len(bundle) // 10]
    return np.array([len(planted), among(tenth), among(bundle.ranked(bundle.unusual))])


def swings(workspace: Workspace, people: Sequence[str]) -> list[Lane]:
    recordings = (r for r in workspace.recordings.values() if r.subject in people)
    tiers = list(gait.ACTIVITY_OF)
    return [lane for r in recordings for lane in lanes_of(workspace, r, tiers, gait.SWING)]


def measure_ranking(workspace: Workspace, title: str, people: Sequence[str]) -> None:
    clean = bundle_of(workspace.samples, swings(workspace, people), gait.SWING, Job())
    print(f"{title}: {len(people)} people, {len(clean):,} swings, on '{clean.signal}'")
    show("  Called unusual as published", 100 * clean.unusual.mean(), "%")
    for name, fault, least in (
        ("Landings moved by 100 ms", moved_landing, 90),
        ("Lifts moved by 100 ms", moved_lift, None),
        ("False steps", false_step, None),
    ):
        counts = np.array([found(workspace, clean, fault, seed) for seed in SEEDS])
        planted, in_tenth, called = counts.sum(axis=0)
        name = f"  {name} ({planted}), in the most unusual tenth"
        show(name, 100 * in_tenth / planted, "%", least=least)
        show("    in the worst seed", 100 * (counts[:, 1] / counts[:, 0]).min(), "%")
        show("    called unusual", 100 * called / planted, "%")


def measure_drawing(workspace: Workspace, people: Sequence[str]) -> None:
    """The study's recordings are taken twice over, which gives enough curves."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from workbench.gui.app.application import application
    from workbench.gui.panels.overlay.plot import CurvePlot

    application()
    plot = CurvePlot()
    plot.resize(900, 360)
    plot.grab()  # the window has loaded its fonts long before
    lanes = [lane for _ in range(2) for lane in swings(workspace, people)]
    enough = int(np.cumsum([len(lane.starts) for lane in lanes]).searchsorted(DRAWN)) + 1
    started = clocks()
    bundle = bundle_of(workspace.samples, lanes[:enough], gait.SWING, Job(), at_end=True)
    ranked = clocks()
    plot.show_bundle(bundle, picture_of(bundle))
    plot.grab()
    drawn = clocks()
    for name, (wall_s, cpu_s), most in (
        (f"Drawing {len(bundle):,} curves", drawn - ranked, 1),
        ("Cutting, ranking and drawing them", drawn - started, None),
    ):
        show(name, wall_s, "s", most=most)
        show("  of the processor's time", cpu_s, "s")


def measure(workspace: Workspace) -> None:
    people = sorted({recording.subject for recording in workspace.recordings.values()})
    measure_ranking(workspace, "The half that the score was chosen on", people[::2])
    measure_ranking(workspace, "The other half", people[1::2])
    measure_ranking(workspace, "The whole study", people)
    measure_drawing(workspace, people)
    show_pace()


if __name__ == "__main__":
    requests = study_requests(data_set("foot-imu-walks") / "study.csv")
    with TemporaryDirectory() as folder, closing(Workspace(Path(folder), create=True)) as study:
        import_files(study, requests)
        measure(study)
