"""Works the main window with real keys and drags, and notes what its cameras paint."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt, QTimer
from PySide6.QtTest import QTest

from workbench.gui.app.application import application
from workbench.gui.app.window import MainWindow
from workbench.gui.panels.cameras import Camera
from workbench.gui.playback.stepping import frame_at
from workbench.project.workspace import Workspace

_CAMERA_HEIGHT = 340  # two pictures then fill the width
_PATIENCE_S = 60
_MOUSE_MS = 8
_IDLE_CORES = 0.05


class Watcher(QObject):
    def __init__(self, project: Path, recording: str) -> None:
        self.app = application()
        super().__init__()
        workspace = Workspace(project)
        chosen = next(r.id for r in workspace.recordings.values() if r.name == recording)
        self.window = MainWindow(workspace, chosen)
        self.session, self.cameras = self.window.session, self.window.cameras.cameras
        self.painted: dict[Camera, list[int | None]] = {camera: [None] for camera in self.cameras}
        for camera in self.cameras:
            camera.installEventFilter(self)
        self.session.seek(0)
        self.window.resize(1600, 900)
        self.window.show()
        dock = self.window.docks["Cameras"]
        self.window.addDockWidget(Qt.DockWidgetArea.TopDockWidgetArea, dock)  # the heavier case
        self.window.resizeDocks([dock], [_CAMERA_HEIGHT], Qt.Orientation.Vertical)
        self.window.activateWindow()
        self.wait(lambda: self.window.isActiveWindow() and self.is_right())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_paint = event.type() == QEvent.Type.Paint
        if is_paint and isinstance(watched, Camera) and self.painted[watched][-1] != watched.frame:
            self.painted[watched].append(watched.frame)
        return False

    def due(self, camera: Camera) -> int:
        number = frame_at(self.session, camera.stream, self.session.playhead_s)
        assert number is not None
        return number

    def is_right(self) -> bool:
        return all(self.painted[camera][-1] == self.due(camera) for camera in self.cameras)

    def wait(self, condition: Callable[[], bool]) -> None:
        deadline = time.perf_counter() + _PATIENCE_S
        self.app.processEvents()
        while not condition():
            if time.perf_counter() > deadline:
                raise TimeoutError([camera.problem for camera in self.cameras])
            self.app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    def rest(self, seconds: float) -> None:
        loop = QEventLoop()
        timer = QTimer(loop, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(loop.quit)
        timer.start(max(0, round(1000 * seconds)))
        loop.exec()
        timer.stop()

    def leave_open(self) -> float:
        """Until the program has nothing more to do. Returns the processor's seconds."""
        started = before = time.process_time()
        self.rest(1)
        while (now := time.process_time()) - before > _IDLE_CORES:
            before = now
            self.rest(1)
        return now - started

    def seek(self, time_s: float) -> float:
        """The milliseconds until the right frames are painted."""
        started = time.perf_counter()
        self.session.seek(time_s)
        self.session.reveal(time_s)
        self.wait(self.is_right)
        return 1000 * (time.perf_counter() - started)

    def press(self, key: Qt.Key) -> None:
        QTest.keyClick(self.window.timeline, key)

    def step_back(self) -> float:
        """The milliseconds from the key until the right frames are painted."""
        started, before = time.perf_counter(), self.session.playhead_s
        self.press(Qt.Key.Key_Left)
        self.wait(self.is_right)
        assert self.session.playhead_s < before
        return 1000 * (time.perf_counter() - started)

    def scrub(self, seconds: float) -> np.ndarray:
        """Drag to and fro on the ruler. The milliseconds by which each move held up the next."""
        viewport, axis = self.window.timeline.viewport(), self.window.timeline.axis
        started, took = time.perf_counter(), []

        def pointer() -> QPoint:
            share = 0.5 + 0.45 * np.sin(2 * (time.perf_counter() - started))
            return QPoint(round(axis.x(axis.start_s + share * (axis.end_s - axis.start_s))), 10)

        QTest.mousePress(viewport, Qt.MouseButton.LeftButton, pos=pointer())
        while (moved := time.perf_counter()) < started + seconds:
            QTest.mouseMove(viewport, pointer())
            self.app.processEvents()
            self.rest(_MOUSE_MS / 1000)
            took.append(1000 * (time.perf_counter() - moved) - _MOUSE_MS)
        QTest.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=pointer())
        return np.array(took)
