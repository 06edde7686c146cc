"""Edits made in the real window with keys and the mouse."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

from benchmarks.support.window.driving import Driver

_TIER = "phase_left"
_LEFT, _PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class _Paints(QObject):
    def __init__(self) -> None:
        super().__init__()
        self.times: list[float] = []

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self.times.append(time.perf_counter())
        return False


class Annotator(Driver):
    def __init__(self, project: Path) -> None:
        super().__init__(project)
        self._paints = _Paints()
        self.window.timeline.viewport().installEventFilter(self._paints)
        self.window.activateWindow()
        QTest.qWaitForWindowActive(self.window)
        self.look(self.session.extent[1] / 20, 10)

    @property
    def edits(self) -> int:
        return self.session.workspace.log.newest_id()

    def key(self, keys: str) -> Callable[[], None]:
        return partial(QTest.keySequence, self.window.timeline, QKeySequence(keys))

    def dragging(self) -> Callable[[], None]:
        """Take hold of the next swing's start and pull. Returns the release."""
        timeline, viewport = self.window.timeline, self.window.timeline.viewport()
        self.session.pan(1.5)
        shown = self.session.sheet.shown_within(_TIER, *self.session.view)
        swing = [item for item in shown if item.label == "swing"][-2]
        lane = timeline.lane(_TIER)
        assert lane is not None
        start = QPoint(round(timeline.axis.x(swing.start_s)), lane.center().y())
        end = start - QPoint(7, 0)
        QTest.mousePress(viewport, _LEFT, _PLAIN, start)
        QTest.mouseMove(viewport, end)
        self.pause(0.2)
        return partial(QTest.mouseRelease, viewport, _LEFT, _PLAIN, end)

    def edit_ms(self, act: Callable[[], object]) -> float:
        """Until the end of the turn of the event loop in which the timeline is painted."""
        before, paints = self.edits, self._paints.times
        started = time.perf_counter()
        act()
        paints.clear()
        while not paints and time.perf_counter() < started + 10:
            self.app.processEvents()
        took_ms = 1000 * (time.perf_counter() - started)
        assert paints, "the timeline was not painted"
        assert self.edits > before, f"nothing was stored. {self.window.hints.warning}"
        return took_ms

    def pause(self, seconds: float) -> float:
        """Returns the longest that a key would have had to wait, in ms."""
        started, longest_s = time.perf_counter(), 0.0
        while (now := time.perf_counter()) < started + seconds:
            self.app.processEvents()
            longest_s = max(longest_s, time.perf_counter() - now)
            time.sleep(0.001)
        return 1000 * longest_s

    def beat_until(
        self, seconds: float, acts: Sequence[Callable[[], object]], then: Callable[[], object]
    ) -> list[float]:
        """Ask for a paint all the while, and act in between. Returns the times of the paints."""
        loop, beat, paints = QEventLoop(), QTimer(interval=5), self._paints.times
        beat.timeout.connect(self.window.timeline.viewport().update)
        beats: list[float] = []

        def finish() -> None:
            then()
            beats.extend([*paints, time.perf_counter()])
            loop.quit()

        for number, act in enumerate(acts, 1):
            QTimer.singleShot(200 * number, act)
        QTimer.singleShot(round(1000 * seconds), finish)
        paints[:] = [time.perf_counter()]
        beat.start()
        loop.exec()
        beat.stop()
        return beats
