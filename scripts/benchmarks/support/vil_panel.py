"""How quickly the Map panel answers, in a window. The benchmark `vil` runs this."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.support.isolation import scratch_folder
from benchmarks.support.timing import clocks
from workbench.gui.app.application import application
from workbench.gui.app.window import MainWindow
from workbench.project.workspace import Workspace

SHORT_WINDOW_S = 0.22  # cuts the study into over 100,000 windows
LASSOS, LASSO_PX = 6, 25
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def wait(condition: Callable[[], object]) -> None:
    while not condition():
        QApplication.processEvents()
        time.sleep(0.003)
    QApplication.processEvents()


def report(title: str, times: list[np.ndarray], target_ms: int) -> None:
    wall, cpu = 1000 * np.array(times).T
    print(
        f"  {title:34}{np.median(wall):6.0f} ms, at worst {wall.max():.0f} "
        f"(CPU {np.median(cpu):.0f} and {cpu.max():.0f}); target {target_ms:,}",
        flush=True,
    )


def lasso(panel: Any, row: int) -> np.ndarray:
    """The time from letting go of the button until the selection is painted."""
    angles = np.linspace(0, 2 * np.pi, 60)
    loop = panel.map.places(np.array([row])) + LASSO_PX * np.c_[np.cos(angles), np.sin(angles)]
    path = [QPointF(x, y).toPoint() for x, y in loop]
    QTest.mousePress(panel.map, LEFT, PLAIN, path[0])
    for position in path:
        QTest.mouseMove(panel.map, position)
    began = clocks()
    QTest.mouseRelease(panel.map, LEFT, PLAIN, path[-1])
    QApplication.processEvents()
    return clocks() - began


def name(panel: Any, text: str) -> np.ndarray:
    """The time from Enter until the stroke is stored and the new prediction is painted."""
    before = panel.state.verdict
    panel.controls.name.setEditText(text)
    began = clocks()
    QTest.keyClick(panel.controls.name, Qt.Key.Key_Return)
    wait(lambda: panel.state.verdict is not before)
    return clocks() - began


def measure(project: str) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with scratch_folder():
        application()
        window = MainWindow(Workspace(Path(project)))
        window.show()
        wait(lambda: window.settled)
        began = clocks()
        window.docks.bring_up("Map")
        dock: Any = window.docks["Map"].widget()
        wait(lambda: dock.panel and len(dock.panel.state.layout.points))
        panel, state = dock.panel, dock.panel.state
        print(f"The panel with {len(state.selection):,} windows, and nothing cached")
        report("first picture", [clocks() - began], 2000)

        many = replace(
            state.settings, tier="timing", preset="activities", window_s=SHORT_WINDOW_S, map="pca"
        )
        state.configure(many, True)
        wait(lambda: panel.settled and state.layout.tree)
        lassos, names, sizes = [], [], []
        for index, row in enumerate(np.random.default_rng(0).choice(len(state.selection), LASSOS)):
            lassos.append(lasso(panel, row))
            sizes.append(state.selection.sum())
            names.append(name(panel, f"class {index}"))
            wait(lambda: panel.settled and window.settled)
        print(
            f"With {len(state.selection):,} windows, and {min(sizes):,} to {max(sizes):,} a lasso"
        )
        report("lasso", lassos, 100)
        report("naming and recolouring", names[1:], 1000)
        window.close()
