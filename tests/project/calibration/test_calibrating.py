import json

import numpy as np
import pytest
from click.testing import CliRunner

from imu_procedure import BIAS, FACES, GAIN, GYRO_BIAS, GYRO_GAIN, NAMES, add, procedure, scattered
from workbench import Project, WorkbenchError
from workbench.cli.calibration import calibrate
from workbench.model.job import Job
from workbench.project.calibration import requests
from workbench.store import folder


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path / "study", create=True) as opened:
        yield opened


def values_of(project, recording):
    return project.data(recording).signals[0].values


@pytest.mark.parametrize(
    ("per_g", "zero", "per_degree"), [(1, 0, 1), (9.80665, 0, np.pi / 180), (1000, 0, 1000)]
)
def test_positions_and_turns_give_every_error_in_any_unit(project, per_g, zero, per_degree):
    add(project, "a", procedure(turns=True, skew=0.02) * np.repeat([per_g, per_degree], 3) + zero)
    found = project.calibrate("a")
    acc, gyro = found["acceleration"], found["angular_rate"]
    assert [step["used"] for step in found["steps"] if step["angle_deg"]] == [True] * 6
    assert np.array(acc["bias"]) / per_g == pytest.approx(BIAS, abs=0.002)
    assert acc["sensitivity"] == pytest.approx(GAIN, abs=0.002)
    assert acc["misalignment_deg"] == pytest.approx([1.15, 0, 0], abs=0.1)
    assert np.array(gyro["bias"]) / per_degree == pytest.approx(GYRO_BIAS, abs=0.02)
    assert gyro["sensitivity"] == pytest.approx(GYRO_GAIN, abs=0.002)


def test_a_tilt_is_not_taken_for_misalignment(project):
    tilted = FACES + 0.05 * scattered(6)
    add(project, "a", procedure(tilted / np.linalg.norm(tilted, axis=1)[:, None]))
    found = project.calibrate("a")
    assert max(found["acceleration"]["misalignment_deg"]) < 0.01
    assert "askew" in found["notes"][0]


@pytest.mark.parametrize(("per_g", "zero"), [(1, 0), (256, 0), (410, 2048)])
def test_the_ellipsoid_copes_with_counts_holes_and_idle_filling(project, per_g, zero):
    values = procedure(scattered())[:, :3] * per_g + zero
    values[300:420, 1], values[1000:1400], values[2000:2300] = np.nan, 0, values[1999]
    add(project, "a", values, NAMES[:3])
    is_empty = np.isnan(values_of(project, "a"))
    assert is_empty[300].tolist() == [False, True, False]
    found = project.calibrate("a", method="ellipsoid", apply=True)
    sensitivity = np.array(found["acceleration"]["sensitivity"])
    assert (np.array(found["acceleration"]["bias"]) - zero) / per_g == pytest.approx(
        BIAS, abs=0.003
    )
    assert sensitivity / sensitivity[0] == pytest.approx(GAIN / GAIN[0], abs=0.003)
    assert found["errors"][1]["left_out"] and found["errors"][1]["after"] < 0.002
    assert (np.isnan(values_of(project, "a")) == is_empty).all()


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (procedure(FACES[:5]), "these ways: z down\\."),
        (procedure(0 * FACES, bias=0.1 * BIAS), "no gravity"),
        (procedure(scattered(), bias=np.array([0.38, 0, 0])), "so far off"),
    ],
)
def test_refusals_name_the_cause(project, values, words):
    add(project, "a", values)
    with pytest.raises(WorkbenchError, match=words):
        project.calibrate("a", method="ellipsoid", apply=True)


@pytest.mark.parametrize("worth_a_file", [1, 1 << 30])
def test_values_caches_and_fingerprints_follow_the_edit_and_its_undo(
    project, monkeypatch, worth_a_file
):
    monkeypatch.setattr(folder, "_WORTH_A_FILE", worth_a_file)
    add(project, "a", procedure())
    workspace = project._workspace

    def state():
        (stream,) = workspace.streams(next(iter(workspace.recordings)))
        highs = workspace.samples.pyramid(stream).extremes([0])[1]
        return project.data("a").fingerprint, highs[0], values_of(project, "a")[:100, 0].mean()

    raw, samples = state(), next(workspace.path.glob("signals/*/values.npy"))
    stored = samples.read_bytes()
    project.calibrate("a", apply=True)
    calibrated = state()
    assert all(a != b for a, b in zip(raw, calibrated, strict=True))
    assert calibrated[2] == pytest.approx(1, abs=0.002)
    project.calibrate("a", apply=True)
    assert state() == calibrated
    project.undo()
    assert state() == raw
    project.redo()
    assert state() == calibrated
    assert project.remove_calibration("a") == 1
    assert (state(), samples.read_bytes()) == (raw, stored)


def test_recordings_are_pooled_only_as_one_device_and_undone_together(project):
    add(project, "a", procedure(FACES[:3]))
    add(project, "b", procedure(FACES[3:]))
    with pytest.raises(WorkbenchError, match="one device"):
        project.calibrate()
    project.calibrate(stream="imu", device="mine", apply=True)
    assert values_of(project, "b")[:100, 1].mean() == pytest.approx(-1, abs=0.003)
    project.undo()
    assert {row["method"] for row in requests.overview(project._workspace, requests.Choice())} == {
        ""
    }


def test_reuse_refuses_another_sensor_and_values_that_are_calibrated_already(project, tmp_path):
    add(project, "a", procedure())
    project.calibrate("a", device="mine", save=(file := tmp_path / "mine.json"), apply=True)
    add(project, "later", procedure(FACES[:2], seed=1))
    add(project, "other", procedure(FACES[:2], bias=-BIAS))
    add(project, "twice", np.array(values_of(project, "a")))
    rows = requests.reuse(
        project._workspace, requests.Choice(stream="imu", device="mine"), True, Job()
    )
    assert [(row["recording"], row["applied"]) for row in rows] == [
        ("later", True),
        ("other", False),
        ("twice", False),
    ]
    with Project(tmp_path / "second", create=True) as second:
        add(second, "c", procedure(FACES[:2], seed=1))
        with pytest.raises(WorkbenchError, match="for the device 'mine'"):
            second.calibrate("c", device="yours", load=file)
        assert second.calibrate("c", load=file, apply=True)["errors"][0]["left_out"]
        assert not project.calibrate("a", load=file)["errors"][0]["left_out"]
        assert np.array_equal(values_of(second, "c"), values_of(project, "later"))
        body = json.loads(file.read_text())
        body["acceleration"]["matrix"][0] = [0, 0, 0]
        file.write_text(json.dumps(body))
        with pytest.raises(WorkbenchError, match="damaged"):
            second.calibrate("c", load=file)


def test_one_of_two_sensors_in_a_stream(project):
    values = np.hstack([procedure(bias=-BIAS), procedure()])
    add(project, "a", values, [f"{part}_{name}" for part in ("hip", "arm") for name in NAMES])
    with pytest.raises(WorkbenchError, match="different sensors"):
        project.calibrate("a")
    project.calibrate("a", sensor="arm_acc", apply=True)
    changed = ~np.isclose(values_of(project, "a"), values, atol=1e-4).all(axis=0)
    assert changed.tolist() == [False] * 6 + [True] * 6


def test_the_command_lists_first_and_applies_on_a_flag(project):
    add(project, "a", procedure(turns=True))
    raw = project.data("a").fingerprint

    def run(*flags):
        return CliRunner().invoke(calibrate, [str(project._workspace.path), *flags])

    assert "turn about z" in run().output
    lacking = run("--skip", "1", "--apply")
    assert "x up" in lacking.output and "lacking" in str(lacking.exception)
    assert project.data("a").fingerprint == raw
    assert "Applied" in run("--apply").output
    assert "positions" in run("--list").output


def test_an_error_added_to_a_real_recording_is_recovered(project, real_data):
    """The sensor's own error is what the ellipsoid finds in the unchanged file."""
    project.import_files(real_data / "device-files" / "actigraph.gt3x", "real")
    own, (signal,) = project.calibrate("real", method="ellipsoid"), project.data("real").signals
    assert own["device"].startswith("ActiGraph MOS")
    table = np.column_stack([signal.times, signal.values * GAIN + BIAS])
    project.import_signal(
        table, "spoiled", channels=NAMES[:3], time_column="column 1", time_unit="s"
    )
    found = project.calibrate("spoiled")["acceleration"]
    gain = np.array(found["sensitivity"]) / own["acceleration"]["sensitivity"]
    assert gain == pytest.approx(GAIN, rel=0.01)
    assert found["bias"] - gain * own["acceleration"]["bias"] == pytest.approx(BIAS, abs=0.01)
