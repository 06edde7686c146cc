import numpy as np
import pytest

from workbench.model.errors import Cancelled, WorkbenchError
from workbench.model.job import Job
from workbench.signals import derived
from workbench.signals.axes import axes_of
from workbench.signals.derived import Step, derive
from workbench.signals.spectra import power_at, window_size

RATE_HZ = 100


def wave(times, hertz):
    return np.sin(2 * np.pi * hertz * times)


@pytest.fixture
def times():
    """A minute in which a twentieth of the packets are lost, and all from 30 to 33 s."""
    times = np.arange(60 * RATE_HZ) / RATE_HZ
    kept = np.random.default_rng(0).random(len(times)) > 0.05
    return times[kept & ((times < 30) | (times >= 33))]


def computed(times, columns, *steps):
    return derive(times, columns, RATE_HZ, steps, Job())


@pytest.mark.parametrize(
    ("low_hz", "high_hz", "kept_hz"), [(None, 0.5, 0.1), (4, None, 10), (0.4, 2.5, 1)]
)
def test_a_filter_keeps_its_band_in_place(times, low_hz, high_hz, kept_hz):
    mixed = sum(wave(times, hertz) for hertz in (0.1, 1, 10))
    result = computed(times, [mixed], Step("filter", low_hz, high_hz))[:, 0]
    inner = (times > 6) & (times < 24)
    assert np.std((result - wave(times, kept_hz))[inner]) < 0.07


@pytest.mark.parametrize("step", [Step("filter", 1), Step("derivative")])
def test_nothing_crosses_a_gap_or_fills_an_empty_cell(times, step):
    levels = np.where(times < 31, 0.0, 100.0)
    levels[(empty := (times > 10) & (times < 11))] = np.nan
    levels[times > 50] += 7
    levels[(also := (times > 49) & (times <= 50))] = np.inf
    result = computed(times, [levels], step)[:, 0]
    assert (np.isnan(result) == (empty | also)).all()
    assert np.nanmax(np.abs(result)) < 1e-6


def test_a_derivative_goes_by_true_times(times):
    assert computed(times, [3 * times], Step("derivative")) == pytest.approx(3)


def test_a_magnitude_needs_every_axis():
    columns = [np.array([3.0, np.nan]), np.array([-4.0, 1.0])]
    result = computed(np.array([0, 0.01]), columns, Step("magnitude"))
    np.testing.assert_array_equal(result, [[5], [np.nan]])


def test_blocks_join_without_a_seam(times, monkeypatch):
    columns = list(np.random.default_rng(1).normal(size=(2, len(times))))
    steps = Step("filter", 2, 10), Step("magnitude"), Step("derivative")
    whole = computed(times, columns, *steps)
    monkeypatch.setattr(derived, "_BLOCK", 700)
    np.testing.assert_allclose(computed(times, columns, *steps), whole, atol=1e-6)


def test_a_cancelled_job_gives_no_result(times):
    job = Job(lambda *_: job.cancel())
    with pytest.raises(Cancelled):
        derive(times, [times], RATE_HZ, [Step("derivative")], job)


@pytest.mark.parametrize(
    ("cut_offs", "cause"),
    [((None, 50), "below 50 Hz"), ((0, 5), "at least"), ((np.nan,), "at least"), ((5, 5), "start")],
)
def test_a_cut_off_that_cannot_work_is_named(cut_offs, cause):
    with pytest.raises(WorkbenchError, match=cause):
        Step("filter", *cut_offs).check(RATE_HZ)


@pytest.mark.parametrize(("unit", "then"), [("deg/s", "deg/s²"), ("m/s²", "m/s³"), ("g", "g/s")])
def test_a_derivative_has_its_unit(unit, then):
    assert Step("derivative").unit(unit) == then


def test_a_spectrum_finds_the_rhythm_despite_lost_packets_and_is_blank_at_gaps(times):
    moments = np.array([0.1, 10, 10.5, 31, 45, 70])
    power = power_at(times, [9.81 + 2 * wave(times, 12.5)], RATE_HZ, moments)
    assert np.isnan(power[:, 0]).tolist() == [True, False, False, True, False, True]
    assert set(power[[1, 2, 4]].argmax(axis=1) * RATE_HZ / window_size(RATE_HZ)) == {12.5}
    assert power[1].max() == pytest.approx(4, rel=0.2)  # bridges cut some peaks


@pytest.mark.parametrize(
    ("names", "axes"),
    [
        ("Acc_Z,Acc_X,Acc_Y", "z,x,y"),
        ("gyrox,gyroy,gyroz", "x,y,z"),
        ("ax,az", "x,z"),
        ("X axis (g),Y axis (g)", "x,y"),
        ("acc y", "y"),
        ("acc 1,acc 2,acc 3", "x,y,z"),
        ("max,velocity", ","),
    ],
)
def test_axes_are_read_from_names(names, axes):
    assert axes_of(names.split(",")) == axes.split(",")
