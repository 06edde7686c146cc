from imu_procedure import add, procedure
from workbench import Project


def test_a_calibration_is_merged_and_does_not_hide_a_duplicate(tmp_path):
    with Project(tmp_path / "study", create=True) as project:
        add(project, "a", procedure())
        project.hand_out(tmp_path / "copy", "second")
        with Project(tmp_path / "copy") as copy:
            copy.calibrate("a", apply=True)
            calibrated = copy.data("a").signals[0].values
        project.merge(tmp_path / "copy")
        add(project, "a", procedure())
        (signal,) = project.data("a").signals
        assert (signal.values == calibrated).all()
