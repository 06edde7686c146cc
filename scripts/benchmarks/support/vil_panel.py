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
from PySide6.QtGui import QPolygonF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.support.isolation import scratch_folder
from benchmarks.support.timing import clocks
from workbench.gui.app.application import application
from workbench.gui.app.window import MainWindow
from workbench.plugin import Job
from workbench.project.workspace import Workspace
from workbench_plugins.vil.prediction import fit, predict

SHORT_WINDOW_S = 0.22  # cuts the study into over 100,000 windows
LASSOS, LASSO_PX = 8, 25
TYPING_S = 0.5  # from the lasso to Enter
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def wait(condition: Callable[[], object]) -> None:
    while not condition():
        QApplication.processEvents()
        time.sleep(0.003)
    QApplication.processEvents()


def report(title: str, times: list[np.ndarray], target_ms: int | None = None) -> None:
    wall, cpu = 1000 * np.array(times).T
    target = f"; target {target_ms:,}" if target_ms else ""
    print(
        f"  {title:42}{np.median(wall):6.0f} ms, at worst {wall.max():.0f} "
        f"(CPU {np.median(cpu):.0f} and {cpu.max():.0f}){target}",
        flush=True,
    )


def loop_around(panel: Any, row: int) -> list[QPointF]:
    angles = np.linspace(0, 2 * np.pi, 60)
    loop = panel.map.places(np.array([row])) + LASSO_PX * np.c_[np.cos(angles), np.sin(angles)]
    return [QPointF(x, y) for x, y in loop]


def lasso(panel: Any, row: int) -> np.ndarray:
    """The time from letting go of the button until the selection is painted."""
    path = [point.toPoint() for point in loop_around(panel, row)]
    QTest.mousePress(panel.map, LEFT, PLAIN, path[0])
    for position in path:
        QTest.mouseMove(panel.map, position)
    began = clocks()
    QTest.mouseRelease(panel.map, LEFT, PLAIN, path[-1])
    QApplication.processEvents()
    return clocks() - began


def name(panel: Any, text: str) -> tuple[np.ndarray, np.ndarray]:
    """The times from Enter until the stroke is stored, and until the new prediction is painted."""
    before, typed = panel.state.verdict, time.perf_counter() + TYPING_S
    panel.controls.name.setEditText(text)
    wait(lambda: time.perf_counter() > typed)
    began = clocks()
    QTest.keyClick(panel.controls.name, Qt.Key.Key_Return)
    stored = clocks() - began
    wait(lambda: panel.state.verdict is not before)
    return stored, clocks() - began


def plain_lasso(panel: Any, row: int) -> np.ndarray:
    """The baseline: Qt tests each point, and pyqtgraph's scatter plot shows the selection."""
    import pyqtgraph

    places, plot = panel.map.places(), pyqtgraph.PlotWidget()
    scatter = pyqtgraph.ScatterPlotItem(pos=places, size=2, pen=None)
    plot.addItem(scatter)
    plot.resize(panel.map.size())
    plot.grab()
    loop, brushes = QPolygonF(loop_around(panel, row)), [pyqtgraph.mkBrush(c) for c in "br"]
    began = clocks()
    inside = (loop.containsPoint(QPointF(*at), Qt.FillRule.WindingFill) for at in places.tolist())
    scatter.setBrush([brushes[is_inside] for is_inside in inside])
    plot.grab()
    return clocks() - began


def learning_afresh(state: Any) -> np.ndarray:
    """The baseline: the same prediction from the same windows, with nothing kept from before."""
    study, verdict, began = state.study, state.verdict, clocks()
    model = fit(study.settings, study.windows, verdict.named, verdict.classes, Job())
    predict(model, study.windows, verdict.named, Job())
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
        report("  baseline: Qt's polygon and pyqtgraph", [plain_lasso(panel, row)])
        report("naming, until stored", [stored for stored, _ in names])
        report("naming, until recoloured", [recoloured for _, recoloured in names[1:]], 500)
        report("  baseline: the learning alone, afresh", [learning_afresh(state)])
        window.close()
