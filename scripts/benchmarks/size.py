"""Opening beside a bare Qt start, a week beside half an hour, and 1,000 recordings.

The week needs 9 GB of disk for as long as this runs.
"""

from __future__ import annotations

import shutil
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.support.figures import peak_memory_gb, show, show_pace
from benchmarks.support.isolation import afresh, scratch_folder
from benchmarks.support.window import starting
from benchmarks.support.window.driving import Driver
from benchmarks.support.window.projects import HALF_HOUR, build_cohort, build_project
from workbench.project.editing.undo import undo

WEEK, WEEK_RATE_HZ = (604_800, 500_000), 100
ZOOMS_S = (0.5, 10, 120, 1700)
WIDER_S = (50_000, 570_000)  # held against the half hour's widest
TURNS = 5


def by_turns(*starts: Callable[[], object]) -> np.ndarray:
    """The median of each, after one turn to warm up. A machine's speed drifts."""
    turns = np.array([[start() for start in starts] for _ in range(TURNS + 1)])
    return np.asarray(np.median(turns[1:], axis=0))


def ratio(name: str, unit: str, ours: float, other: float, most: float | None = None) -> None:
    show(f"{name}: {ours:.3g} {unit} against {other:.3g} {unit}", ours / other, "times", most)


def compare_starts(short: Path, week: Path, cohort: Path) -> None:
    print("Bare: Python, PySide6's widgets, and a window of 1366 × 730 with one line of text")
    firsts = (partial(starting.first_picture, project) for project in (short, week, cohort))
    bare, brief, long, many = by_turns(starting.bare_picture, *firsts)
    for name, ours, other, most in (
        ("To the first picture, against bare", brief, bare, 2.5),
        ("The week's, against the half hour's", long, brief, 1.2),
        ("1,000 recordings', against the half hour's", many, brief, None),
    ):
        ratio(name, "s", ours[0], other[0], most)
        ratio("  in processor time", "s", ours[1], other[1])
    whole = ("open", short, "--screenshot", short.parent / "window.png")
    runs = partial(starting.command_s, *whole), partial(starting.command_s, "--help")
    bare_s, whole_s, help_s = by_turns(starting.bare_run_s, *runs)
    ratio("All panels, --screenshot and exit, against bare", "s", whole_s, bare_s, 2.5)
    show("workbench --help", help_s, "s", most=0.3)


def pan_ms(driver: Driver, length_s: float) -> float:
    driver.window.raise_()
    return float(np.median(driver.pans(length_s, 20)))


def compare_pans(short: Path, week: Path) -> None:
    with closing(Driver(week)) as long, closing(Driver(short)) as brief:
        for length_s in ZOOMS_S + WIDER_S:
            views = (long, length_s), (brief, min(length_s, ZOOMS_S[-1]))
            turns = [[pan_ms(*view) for view in views] for _ in range(3)]
            ours, other = np.median(turns, axis=0)
            ratio(f"The week's pan, {length_s:,g} s in view", "ms", ours, other, most=1.2)


def visit_all(driver: Driver) -> None:
    for length_s in (*ZOOMS_S, *WIDER_S):
        driver.pans(length_s, 20)
    driver.zooms()
    for start_s in np.linspace(0, WEEK[0], 100):
        driver.session.set_view(start_s, start_s + 10)
        driver.drawn()


def work_on_the_week(week: Path) -> None:
    with closing(Driver(week)) as driver:
        session = driver.session
        show("The longest stall while its panels fill", driver.idle(), "ms")
        visit_all(driver)
        show("Peak memory after visiting all of it, mapped files too", peak_memory_gb(), "GB", 1)
        steps: dict[str, Callable[[], object]] = {
            "Undo accepting 500,000 suggestions": lambda: undo(session.workspace),
            "Accept them all": session.labeler.accept_confident,
        }
        for name, step in steps.items():
            show(f"{name}, stored and drawn", driver.timed(step) / 1000, "s", most=2)
            driver.idle()
    show("Peak memory after those edits", peak_memory_gb(), "GB", most=1)


def compare_without_cache(short: Path, week: Path) -> None:
    def start() -> starting.Start:
        shutil.rmtree(week / "cache", ignore_errors=True)
        return starting.first_picture(week)

    long, brief = by_turns(start, partial(starting.first_picture, short))
    ratio("The week's with no cache, against the half hour's", "s", long[0], brief[0])
    ratio("  in processor time", "s", long[1], brief[1])


def fill_the_cache(week: Path, title: str) -> None:
    """Panning all the while."""
    with closing(Driver(week)) as driver:
        session, started, pans = driver.session, time.perf_counter(), []
        session.set_view(1000, 1010)
        while any(plot.is_rough for plot in session.layout.plots):
            pans.append(driver.timed(partial(session.pan, 0.2)))
            time.sleep(0.016)
        show(f"{title}: until all has been read", time.perf_counter() - started, "s")
        show("  a pan meanwhile, median", np.median(pans), "ms")
        show("  95th percentile", np.percentile(pans, 95), "ms")
        visit_all(driver)
    show("  peak memory", peak_memory_gb(), "GB", most=1)


def main() -> None:
    with scratch_folder() as folder:
        starting.keep_bytecode(folder)
        short, week, cohort = (folder / name for name in ("short", "week", "cohort"))
        afresh(build_project, short, *HALF_HOUR)
        afresh(build_project, week, *WEEK, True, WEEK_RATE_HZ)
        afresh(build_cohort, cohort, 1000)
        print("Simulated, each with 24 channels in 4 streams, all shown: a week at 100 Hz with")
        print("500,000 labels, and 30 minutes at 200 Hz with 4,000. The disk's cache is warm.")
        show_pace()
        compare_starts(short, week, cohort)
        compare_without_cache(short, week)
        shutil.rmtree(week / "cache", ignore_errors=True)
        (week / "cache").touch()
        afresh(fill_the_cache, week, "With no cache, and none writable")
        (week / "cache").unlink()
        afresh(fill_the_cache, week, "With no cache")
        afresh(compare_pans, short, week)
        afresh(work_on_the_week, week)


if __name__ == "__main__":
    main()
