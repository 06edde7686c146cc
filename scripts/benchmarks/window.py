"""How fast the window opens, pans and edits: 30 minutes, 24 channels, 4,000 labels."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np

from workbench.gui.system import has_display, prepare_qt
from workbench.plugin import FEET, Channel, Kind, LabelFile, LabelRow, SensorFile, Signal
from workbench.project.importing import import_files
from workbench.project.staging import ImportRequest
from workbench.project.workspace import Workspace

RATE_HZ, SECONDS, LABELS = 200, 1800, 4000
ZOOMS_S = (0.5, 2, 5, 10, 12, 30, 120, 300, 900, 1700)
KINDS: tuple[Kind, ...] = ("acceleration", "angular_rate")


def build_project(path: Path) -> None:
    """Simulated: noisy waves, which cover more pixels than real gait does. All 24 are shown."""
    random, times = np.random.default_rng(0), np.arange(SECONDS * RATE_HZ) / RATE_HZ
    requests, shown = [], dict[str, bool]()
    for side in FEET:
        for place in ("foot", "shank"):
            channels = tuple(Channel(f"{k} {a}", "", k, side) for k in KINDS for a in "xyz")
            waves = np.sin(2 * np.pi * (times[:, None] * random.uniform(0.8, 3, 6)))
            signal = Signal(
                "", times, waves + random.normal(0, 0.1, waves.shape), channels, RATE_HZ
            )
            content = SensorFile((signal,), len(times))
            requests.append(ImportRequest(Path(f"{side} {place}"), "long", content=content))
            shown |= {f"channel/{side} {place}/{channel.name}": True for channel in channels}
    edges = np.linspace(0, SECONDS - 1, LABELS // 2 + 1).tolist()
    rows = tuple(
        LabelRow(f"phase_{side}", edges[i], edges[i + 1], ("swing", "stance")[i % 2])
        for side in FEET
        for i in range(LABELS // 2)
    )
    with closing(Workspace(path, create=True)) as workspace:
        requests.append(ImportRequest(Path("labels"), "long", content=LabelFile(rows)))
        import_files(workspace, requests)
        workspace.tables.set_setting("window/shown", shown)


def milliseconds(action: Callable[[int], object], times: int) -> np.ndarray:
    took = []
    for turn in range(times):
        started = time.perf_counter()
        action(turn)
        took.append(1000 * (time.perf_counter() - started))
    return np.array(took)


def measure_launch(project: Path) -> None:
    picture = project.parent / "window.png"
    command = [
        sys.executable,
        "-m",
        "workbench",
        "open",
        str(project),
        "--screenshot",
        str(picture),
    ]
    took_s = milliseconds(lambda _: subprocess.run(command, check=True), 3) / 1000
    print(f"Launch, draw, save a picture and exit: {np.median(took_s):.2f} s (target: 3 s)")


def measure_window(project: Path) -> None:
    prepare_qt(headless=not has_display())
    from workbench.gui.application import application
    from workbench.gui.window import MainWindow

    app, window = application(), MainWindow(Workspace(project))
    window.resize(1600, 900)
    window.show()
    session = window.session
    while not window.settled:
        app.processEvents()

    def drawn() -> None:
        window.timeline.viewport().repaint()
        app.processEvents()

    def pan(turn: int) -> None:
        session.pan(min(session.view_length_s / 50, 1.5))
        drawn()

    def edit(turn: int) -> None:
        from_s = float(session.sheet.labels["phase_left"].ends[2])
        session.labeler.move_boundary("phase_left", from_s, from_s + 0.1 * (-1) ** turn)
        drawn()

    channels = sum(len(plot.channels) for plot in session.layout.plots)
    print(f"Pan with {channels} channels at 1600 × 900, {app.platformName()} (target: 50 ms)")
    for length_s in ZOOMS_S:
        session.set_view(0, length_s)
        drawn()
        took = milliseconds(pan, 60)
        middle, high = np.percentile(took, [50, 95])
        print(
            f"  {length_s:6g} s: median {middle:4.1f}, 95% {high:4.1f}, worst {took.max():4.1f} ms"
        )
    session.set_view(0, 10)
    drawn()
    print(f"One edit, stored and drawn: median {np.median(milliseconds(edit, 60)):.1f} ms")
    window.shut_down()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WORKBENCH_HOME"] = folder
        project = Path(folder) / "project"
        build_project(project)
        measure_launch(project)
        measure_window(project)


if __name__ == "__main__":
    main()
