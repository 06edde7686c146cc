"""Make the manual's pictures, by working the real window on the simulated demo.

    .venv/bin/python scripts/pictures.py [DEMO]

DEMO is an untouched demo to copy, which saves simulating one. No display is needed.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from pictures_stage import Stage, captioned, numbered, save_animation, save_picture
from PySide6.QtWidgets import QApplication

from workbench import Project
from workbench.demo import study
from workbench.formats.labels.label_table import read_label_table
from workbench.gui.app.qt_setup import prepare_qt
from workbench.gui.dialogs.import_folder import FolderDialog
from workbench.gui.widgets.preferences import set_preference
from workbench.model.job import Job
from workbench_plugins.vil.panel.widget import MapPanel

ASSETS = Path(__file__).parent.parent / "assets"
_NARROW, _WIDE = (1200, 680), (1440, 860)
_STROKES = 9


def show_loop(stage: Stage) -> None:
    """The tutorial's first steps, which are the README's animation too."""
    window = stage.window
    free_spots = {
        window.docks["Recordings"]: (0.5, 0.5),
        window.timeline: (0.17, 0.955),
        window.cameras: (0.15, 0.7),
        window.review: (0.75, 0.55),
    }
    save_picture(numbered(window, free_spots), ASSETS / "window.png")
    frames = []

    def step(key: str, caption: str, seconds: float = 2.2) -> None:
        stage.press(key)
        frames.append((captioned(window.grab(), key, caption), seconds))

    window.suggest.plugin.setCurrentIndex(window.suggest.plugin.findData("edges"))
    window.suggest.automatic.setChecked(False)
    step("Ctrl+R", "A plugin suggests the labels")
    step("A", "Accept what you have seen, and turn the page")
    stage.press("N")
    step("N", "Go to a doubt. This is a shift of weight, not a step", 3)
    save_picture(window.grab(), ASSETS / "doubt.png")
    step("Delete", "Correct it. The false step is gone", 2.6)
    stage.press("A")
    step("A", "Accept, and go on", 1.8)
    step("Ctrl+T", "Retrain. The next recordings get new suggestions", 3)
    save_animation(frames, ASSETS / "loop.gif")


def show_overlay(stage: Stage) -> None:
    stage.press("Ctrl+U")
    save_picture(stage.window.overlay.grab(), ASSETS / "overlay.png")
    stage.press("Ctrl+U")


def show_map(stage: Stage, demo: Path) -> None:
    """Names the groups that the map points to, after the simulation's true labels."""
    stage.press("Ctrl+M")
    panel = stage.window.findChild(MapPanel)
    assert panel
    stage.wait(lambda: panel.settled and panel.state.study is not None)
    truth = read_label_table(demo / study.TRUTH / "sim-days.labels.csv").rows
    for _ in range(_STROKES):
        panel.controls.next.click()
        stage.wait(lambda: panel.settled and bool(panel.state.selection.any()))
        assert panel.state.study
        (spans,) = panel.state.study.spans(panel.state.selection).values()
        names = [r.label for t in np.mean(spans, 1) for r in truth if r.start_s <= t < r.end_s]
        panel.controls.name.setEditText(max(names, key=names.count))
        panel.controls.apply.click()
        stage.wait(lambda: panel.settled)
    panel.tabs.setCurrentWidget(panel.schedule)
    stage.wait()
    save_picture(panel.grab(), ASSETS / "map.png")


def show_import(stage: Stage, folder: Path) -> None:
    stage.window.files.preview_import([folder])
    dialog = QApplication.activeModalWidget()
    assert isinstance(dialog, FolderDialog)
    dialog.resize(820, 320)
    stage.wait(lambda: not dialog.worker.busy)
    save_picture(dialog.grab(), ASSETS / "import.png")
    dialog.reject()


def write_sensor_files(demo: Path, folder: Path) -> None:
    folder.mkdir()
    with Project(demo) as project:
        for number in (1, 2):
            for signal in project.data(f"sim-0{number}").signals:
                if signal.name.startswith("foot"):
                    file = folder / f"s0{number}_walk_{signal.name.removeprefix('foot_')}.csv"
                    header = ",".join(["time", *(channel.name for channel in signal.channels)])
                    table = np.column_stack([signal.times, signal.values])
                    np.savetxt(file, table, "%.4f", ",", header=header, comments="")


def main(scratch: Path, given: Path | None) -> None:
    os.environ["WORKBENCH_HOME"] = str(scratch / "home")  # not the user's layout and theme
    prepare_qt(headless=True)
    set_preference("theme", "light")
    demo, files = scratch / "Simulated demo", scratch / "files"
    if given:
        shutil.copytree(given, demo)
    else:
        study.generate(demo, Job())
    untouched = shutil.copytree(demo, scratch / "copy")
    write_sensor_files(demo, files)
    with Stage(demo, "sim-01", _NARROW) as stage:
        show_loop(stage)
        show_import(stage, files)
    with Stage(untouched, "sim-01", _WIDE) as stage:
        show_overlay(stage)
    with Stage(untouched, "sim-days", _WIDE) as stage:
        show_map(stage, untouched)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), Path(sys.argv[1]) if sys.argv[1:] else None)
