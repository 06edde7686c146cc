"""Timing starts from outside: from launching a process until it has painted, and until it ends."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

# Python, QtCore, QtGui and QtWidgets, and a window of our size with one line of text. No NumPy.
_BARE = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QLabel, QMainWindow

class Label(QLabel):
    def paintEvent(self, event):
        super().paintEvent(event)
        QTimer.singleShot(0, painted)

app, window = QApplication([]), QMainWindow()
window.setCentralWidget(Label("A bare window"))
window.resize(1366, 730)
window.show()
app.exec()
"""
# The real command. Its window's first step after the first picture is to tell of it.
_OURS = """
from workbench.cli import main, window

def prepare_and_watch(headless=False, prepare=window.prepare_qt):
    prepare(headless)
    from workbench.gui.app.warm_up import WarmUp

    WarmUp._take_step = lambda _: painted()

window.prepare_qt = prepare_and_watch
main()
"""
# Qt paints all widgets and puts them on the screen before it serves the timer.
_PAINTED = """
import os, time

def painted():
    print(time.process_time(), flush=True)
    {then}
"""


class Start(NamedTuple):
    wall_s: float
    processor_s: float


def bare_picture() -> Start:
    return _until_painted(_BARE)


def first_picture(project: Path) -> Start:
    return _until_painted(_OURS, "open", str(project))


def bare_run_s() -> float:
    return _until_exit("-c", _PAINTED.format(then="app.quit()") + _BARE)


def command_s(*arguments: object) -> float:
    return _until_exit("-m", "workbench", *map(str, arguments))


def keep_bytecode(folder: Path) -> None:
    """As an installation does. Otherwise each start may compile every file again."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")


def _until_painted(program: str, *arguments: str) -> Start:
    command = [sys.executable, "-c", _PAINTED.format(then="os._exit(0)") + program, *arguments]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        processor_s = float(process.stdout.readline())
        return Start(time.perf_counter() - started, processor_s)


def _until_exit(*arguments: str) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - started
