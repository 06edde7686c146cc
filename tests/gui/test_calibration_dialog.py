from PySide6.QtCore import Qt

from imu_procedure import add, procedure
from workbench import Project
from workbench.gui.dialogs.calibration import CalibrationDialog
from workbench.gui.panels.streams import StreamsPanel


def test_steps_are_shown_corrected_and_applied(open_window, qtbot, tmp_path):
    with Project(tmp_path / "study", create=True) as project:
        add(project, "a", procedure(turns=True))
    user = open_window(tmp_path / "study")
    dialog = CalibrationDialog(user.window, user.session)
    dialog.open()
    qtbot.waitUntil(dialog.confirm.isEnabled)
    qtbot.waitUntil(lambda: not dialog.chart.image.isNull(), timeout=60_000)
    place = dialog.steps.visualItemRect(dialog.steps.item(1, 1)).center()
    qtbot.mouseClick(dialog.steps.viewport(), Qt.MouseButton.LeftButton, pos=place)
    turn = dialog.steps.steps[1]
    assert user.session.selected_span == (turn.start_s, turn.end_s)

    dialog.steps.item(1, 3).setText("340")
    qtbot.waitUntil(lambda: "disagree" in dialog.problem.text())
    dialog.steps.item(1, 0).setCheckState(Qt.CheckState.Unchecked)
    qtbot.waitUntil(dialog.confirm.isEnabled)
    qtbot.mouseClick(dialog.confirm, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: len(user.session.streams[0].calibration) == 2)
    tree = user.window.findChild(StreamsPanel).tree
    assert tree.topLevelItem(0).child(0).text(0) == "Calibrated"
    assert not len(user.session.highlighted)
