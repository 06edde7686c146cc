"""The real main window, driven and timed."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.support.timing import wall_s
from workbench.gui.app.qt_setup import has_display, prepare_qt

prepare_qt(headless=not has_display())

from workbench.gui.app.application import application  # noqa: E402
from workbench.gui.app.window import MainWindow  # noqa: E402
from workbench.project.workspace import Workspace  # noqa: E402

SIZE = 1600, 900
_AT_REST_S = 0.2  # by then the curves have been drawn in full detail


class Driver:
    def __init__(self, project: Path) -> None:
        self.app, self.window = application(), MainWindow(Workspace(project))
        self.session = self.window.session
        self.window.resize(*SIZE)
        self.window.show()
        self.drawn()

    def close(self) -> None:
        self.window.shut_down()

    def drawn(self) -> None:
        self.window.timeline.viewport().repaint()
        self.app.processEvents()

    def idle(self, least_s: float = 0.0) -> float:
        """Wait until the panels have caught up. Returns the window's longest stall, in ms."""
        started = last = time.perf_counter()
        longest_s = 0.0
        while last - started < least_s or not self.window.settled:
            time.sleep(0.001)
            self.app.processEvents()
            now = time.perf_counter()
            longest_s, last = max(longest_s, now - last), now
        return 1000 * longest_s

    def look(self, start_s: float, length_s: float) -> None:
        self.session.set_view(start_s, start_s + length_s)
        self.drawn()
        self.idle(_AT_REST_S)

    def pans(self, length_s: float, times: int = 60) -> np.ndarray:
        room_s = self.session.extent[1] - length_s
        self.look(room_s / 3, length_s)
        pan = partial(self.session.pan, min(length_s / 50, room_s / 2 / times))
        return np.array([self.timed(pan) for _ in range(times)])

    def zooms(self, times: int = 45) -> np.ndarray:
        """Wheel notches, from the whole recording inwards and out again."""
        length_s = self.session.extent[1]
        self.look(0, length_s)
        notches = (
            partial(self.session.zoom, f, length_s / 3) for f in [0.8] * times + [1.25] * times
        )
        return np.array(list(map(self.timed, notches)))

    def timed(self, action: Callable[[], object]) -> float:
        """Milliseconds until the result is on the screen."""
        return 1000 * (wall_s(action) + wall_s(self.drawn))
