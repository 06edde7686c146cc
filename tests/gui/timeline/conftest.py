import pytest

from gutter_driver import add_imu
from workbench.model.scheme import Scheme
from workbench.project.editing.scheme import change_scheme


@pytest.fixture
def reader(open_window, workspace):
    """A window on s01, with two tiers and two plots. s02 is slower, and swings about z."""
    used = [("posture", "sit", False), ("speech", "talk", False)]
    change_scheme(workspace, Scheme().including(used))
    first = add_imu(workspace, "s01")
    add_imu(workspace, "s02", rate_hz=20, liveliest=2)
    return open_window(workspace.path, first.id)
