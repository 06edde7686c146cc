"""The review queue of a study with 1,000 recordings."""

from __future__ import annotations

import time
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.edits import show_edits
from benchmarks.support.figures import show, show_pace
from benchmarks.support.isolation import afresh, scratch_folder
from benchmarks.support.timing import milliseconds
from benchmarks.support.window.annotating import Annotator
from benchmarks.support.window.projects import build_cohort


def review(project: Path) -> None:
    with closing(Annotator(project)) as driver:
        session, reviewer = driver.session, driver.window.reviewer

        def into_next_recording() -> float:
            if doubts := reviewer.doubts:
                reviewer.show_stop(doubts[-1])
            driver.drawn()
            return driver.timed(partial(reviewer.next_doubt, 1))

        took = [into_next_recording() for _ in range(9)]
        show("N into the next recording, before anything is counted", np.median(took), "ms")
        show_edits(driver, "Correcting while the study is being counted", driver.dragging)
        started, stalls = time.perf_counter(), []
        while len(reviewer.study.queue.uncounted()) > 1:
            stalls.append(driver.idle(0.2))
        show("Counting the rest in the background", time.perf_counter() - started, "s")
        show("  the window's longest stall in each 0.2 s, median", np.median(stalls or [0]), "ms")
        took = [into_next_recording() for _ in range(9)]
        show("N into the next recording, once all is counted", np.median(took), "ms")
        show_edits(driver, "Correcting once all is counted", driver.dragging)
        refresh = milliseconds(lambda _: driver.window.review.refresh(), 9)
        show("Refreshing the Review panel", np.median(refresh), "ms")
        print(f"{driver.window.review.headline.text()}; open: {session.require_recording().name}")


def main() -> None:
    with scratch_folder() as folder:
        afresh(build_cohort, folder / "cohort", 1000)
        print("Simulated: 1,000 recordings of a minute. In every other one, 200 suggestions wait")
        show_pace()
        review(folder / "cohort")


if __name__ == "__main__":
    main()
