"""How fast the window pans, plays and zooms: 30 minutes, 24 channels, 4,000 labels."""

from __future__ import annotations

import time
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from benchmarks.support.figures import show, show_pace
from benchmarks.support.isolation import scratch_folder
from benchmarks.support.timing import wall_s
from benchmarks.support.window.baseline import bare_copy_ms
from benchmarks.support.window.driving import Driver
from benchmarks.support.window.projects import HALF_HOUR, build_project
from workbench.project.editing.commenting import comment_at

ZOOMS_S = (0.5, 2, 5, 12, 30, 120, 900, 1700)
FRAME_MS = 16
_FRAMES_A_SECOND = 60


def turn_everything_on(driver: Driver) -> None:
    """Two plots in one row, comments, a selection, and the pointer's readout."""
    session, recording = driver.session, driver.session.require_recording()
    pair = tuple(plot.key for plot in session.layout.plots[:2])
    session.study_layout = replace(session.study_layout, overlays=(pair,))
    session.lay_out_again()
    phases = session.sheet.shown("phase_left", *session.extent)
    with session.workspace.transaction():
        for item in phases[::20]:
            comment_at(session.workspace, recording, "Look", item.tier, item.start_s + 0.01)
    session.select_item(phases[len(phases) // 3])
    row = next(row for row in driver.window.timeline.rows if row.plots)
    QTest.mouseMove(driver.window.timeline.viewport(), row.rect.center() + QPoint(40, 0))


def playback(driver: Driver, length_s: float, pages: float = 3.0) -> np.ndarray:
    """Frames as the player makes them, with its turning of pages."""
    session = driver.session
    driver.look(session.extent[1] / 3, length_s)
    session.seek(session.view[0])

    def frame() -> None:
        session.seek(session.playhead_s + 1 / _FRAMES_A_SECOND)
        session.reveal(session.playhead_s, at=0.03, margin=0)
        driver.app.processEvents()

    frames = round(pages * length_s * _FRAMES_A_SECOND)
    return 1000 * np.array([wall_s(frame) for _ in range(frames)])


def single_zooms(driver: Driver) -> np.ndarray:
    """A step from a view at rest, which paints every row in full."""
    took = []
    for length_s in ZOOMS_S * 2:
        driver.look(driver.session.extent[1] / 30, length_s)
        took.append(driver.timed(partial(driver.session.zoom, 0.8, driver.session.view[0])))
    return np.array(took)


def until_sharp_ms(driver: Driver) -> float:
    started = time.perf_counter()
    driver.idle()
    return 1000 * (time.perf_counter() - started)


def show_frames(name: str, took: np.ndarray, bare_ms: float) -> None:
    median = float(np.median(took))
    title = f"{name}: median, {median / bare_ms:.1f} bare copies of {bare_ms:.1f} ms"
    show(title, median, "ms", most=round(max(8.0, 3 * bare_ms), 1))
    show("  95th percentile", np.percentile(took, 95), "ms", most=FRAME_MS)


def main() -> None:
    with scratch_folder() as folder:
        build_project(project := folder / "project", *HALF_HOUR, accepted=False)
        with closing(Driver(project)) as driver:
            show_pace()
            print(f"Simulated data at 1600 × 900, on Qt's platform '{driver.app.platformName()}'")
            driver.idle()
            turn_everything_on(driver)
            for length_s in ZOOMS_S:
                bare_ms = bare_copy_ms()  # by turns, since a machine's speed drifts
                show_frames(f"Pan, {length_s:g} s in view", driver.pans(length_s, 100), bare_ms)
            show_frames("Playback, 5 s in view", took := playback(driver, 5), bare_ms)
            show("  the slowest, which turns a page", took.max(), "ms")
            took = driver.zooms()
            show("Zoom steps in a row: median", np.median(took), "ms", most=FRAME_MS)
            show("  95th percentile", np.percentile(took, 95), "ms", most=FRAME_MS)
            show("  from the last until all rows are sharp", until_sharp_ms(driver), "ms")
            took = single_zooms(driver)
            show("A zoom step from rest: median", np.median(took), "ms", most=FRAME_MS)
            show("  the slowest", took.max(), "ms")


if __name__ == "__main__":
    main()
