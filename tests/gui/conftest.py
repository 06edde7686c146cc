import threading

import pytest

from builders import add_recording
from driver import Driver
from workbench.gui.app.application import application
from workbench.gui.app.window import MainWindow
from workbench.model.scheme import Scheme
from workbench.project.editing.scheme import change_scheme
from workbench.project.workspace import Workspace


@pytest.fixture
def open_window(qtbot):
    """Opens projects in real windows, and checks afterwards that no thread outlives them."""
    windows = []

    def open_project(path, recording=None):
        application()
        window = MainWindow(Workspace(path, create=True, annotator="tester"), recording)
        windows.append(window)
        with qtbot.waitActive(window):
            window.show()
        return Driver(qtbot, window)

    yield open_project
    for window in windows:
        window.close() or window.close()  # one that records asks first
        window.deleteLater()
    qtbot.waitUntil(lambda: not any(t.name.startswith("workbench") for t in threading.enumerate()))


@pytest.fixture
def user(open_window, workspace, recording):
    """A window on ten seconds in which swings are suggested at 2, 3, 4 and 5 s."""
    return open_window(workspace.path)


@pytest.fixture
def coder(open_window, workspace):
    """A window on ten unlabelled seconds. Keys: 1 sit, 2 stand, 3 lie; 4 talk; 5 cough, a point."""
    used = [("posture", name, False) for name in ("sit", "stand", "lie")]
    used += [("speech", "talk", False), ("event", "cough", True)]
    change_scheme(workspace, scheme := Scheme().including(used))
    add_recording(workspace)
    user = open_window(workspace.path)
    user.session.set_shown({f"tier/{tier.name}": True for tier in scheme.tiers})
    return user
