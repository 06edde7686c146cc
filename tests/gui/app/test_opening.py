import json
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from workbench.gui.app import actions
from workbench.gui.app.application import application
from workbench.gui.app.plugin_host import PluginPanel
from workbench.gui.app.warm_up import WarmUp
from workbench.gui.app.window import MainWindow
from workbench.project import samples
from workbench.project.workspace import Workspace
from workbench.signals import rough_pyramid

FIRST_PICTURE = """
import json, os, sys
from workbench.cli import main
from workbench.gui.app.warm_up import WarmUp

def tell(_):
    print(json.dumps(list(sys.modules)), flush=True)
    os._exit(0)

WarmUp._take_step = tell
main()
"""
LIBRARIES = {"PySide6", "shiboken6", "shibokensupport", "click", "numpy", "platformdirs"}
TOO_EARLY = (
    r"importlib\.metadata|numpy\.(ma|random)\b|PySide6\.Qt(?!Core|Gui|Widgets)|workbench\.("
    r"api|demo|plugin|cli\.(?!common|window)|formats\.(?!media|errors)"
    r"|gui\.dialogs\.(?!notes|import_wording)|gui\.panels\.(labels|overlay|review|suggest)"
    r"|project\.(cohorts|exporting|importing|learning|team))"
)


def test_the_first_picture_loads_no_plugin_dialog_or_further_library(workspace, recording):
    command = [sys.executable, "-c", FIRST_PICTURE, "open", workspace.path]
    loaded = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    packages = {name.partition(".")[0] for name in loaded if "." in name}
    assert packages - set(sys.stdlib_module_names) <= {"workbench", *LIBRARIES}
    assert list(filter(re.compile(TOO_EARLY).match, loaded)) == []


def test_every_dialog_that_an_action_names_is_there():
    named = re.findall(r'dialog\("(\w+)\.(\w+)"', Path(actions.__file__).read_text("utf-8"))
    assert len(named) > 10
    for file, kind in named:
        assert hasattr(import_module(f"workbench.gui.dialogs.{file}"), kind)


def test_keys_work_before_the_rest_is_there_and_it_moves_nothing(
    qtbot, workspace, recording, monkeypatch
):
    take_step, held = WarmUp._take_step, [True]
    monkeypatch.setattr(
        WarmUp, "_take_step", lambda self: self._go_on() if held else take_step(self)
    )
    application()
    window = MainWindow(Workspace(workspace.path))
    try:
        with qtbot.waitActive(window):
            window.show()
        assert not window.has_built("review") and not window.has_built("runner")
        QTest.keyClick(window.timeline, Qt.Key.Key_N)
        QTest.keyClick(window.timeline, Qt.Key.Key_Escape)
        before = window.centralWidget().geometry()
        held.clear()
        qtbot.waitUntil(lambda: window.settled, timeout=30_000)
        assert window.has_built("review") and window.review.isVisible()
        assert window.centralWidget().geometry() == before
        assert not window.has_built("labels") and not window.has_built("suggest")
    finally:
        window.close()
        window.deleteLater()


def test_a_plugins_key_opens_its_panel_before_plugins_are_loaded(
    open_window, workspace, recording, monkeypatch
):
    monkeypatch.setattr(WarmUp, "_take_step", lambda self: None)
    monkeypatch.setattr(PluginPanel, "showEvent", lambda self, event: None)  # a map takes long
    user = open_window(workspace.path)
    user.press("Ctrl+M")
    assert user.window.docks["Map"].isVisible()


@pytest.mark.parametrize("writable", [True, False])
def test_without_a_cache_the_signal_shows_at_once_and_is_completed(
    open_window, workspace, recording, monkeypatch, writable
):
    monkeypatch.setattr(samples, "_AT_ONCE", 100)
    monkeypatch.setattr(rough_pyramid, "_EXACT_UP_TO", 300)
    monkeypatch.setattr(rough_pyramid, "_PROBE", 2)
    shutil.rmtree(workspace.path / "cache")
    if not writable:
        (workspace.path / "cache").touch()
    application()
    window = MainWindow(Workspace(workspace.path))
    rough, near, whole = window.session.layout.plots[0], np.linspace(2, 4, 30), np.array([0, 10.0])
    assert rough.is_rough and "miss peaks" in window.status.message.text()
    close_up = rough.samples.envelope(near, [0])
    assert rough.samples.envelope(whole, [0])[1, 0, 0] < 0.5
    window.shut_down()
    window.deleteLater()

    user = open_window(workspace.path)
    user.settle()
    exact = user.session.layout.plots[0]
    assert not exact.is_rough and not user.window.status.message.text() and not user.warning
    np.testing.assert_array_equal(exact.samples.envelope(near, [0]), close_up)
    assert exact.samples.envelope(whole, [0])[1, 0, 0] == pytest.approx(1)
    assert (workspace.path / "cache" / exact.stream.id / "levels.npy").exists() == writable
