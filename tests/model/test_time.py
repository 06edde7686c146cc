import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.model import spans
from workbench.model.clock import Clock
from workbench.model.conventions import apply_gait_conventions
from workbench.model.errors import WorkbenchError
from workbench.model.scheme import gait_scheme
from workbench.plugin import Channel, Signal, Suggestion, on_grid
from workbench.signals.pyramid import MARK_EVERY, Pyramid, build_levels

pairs = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), max_size=6)


def cells(rows):
    return {cell for start, end in rows for cell in range(int(start), int(end))}


@given(pairs, pairs)
def test_span_arithmetic_is_set_arithmetic(a, b):
    ours, theirs = spans.merged(a), spans.merged(b)
    assert cells(spans.merged(a, b)) == cells(a) | cells(b)
    assert cells(spans.subtract(ours, theirs)) == cells(a) - cells(b)
    assert cells(spans.intersect(ours, theirs)) == cells(a) & cells(b)


def test_a_clock_is_piecewise_and_runs_on_beyond_its_anchors():
    clock = Clock(((0, 1), (10, 11), (20, 31)))
    assert clock.to_timeline(np.array([-5.0, 5, 15, 25])).tolist() == [-4, 6, 21, 41]
    assert clock.to_stream(21.0) == 15
    with pytest.raises(WorkbenchError, match="backwards"):
        Clock(((0, 5), (10, 4)))


def test_short_gaps_are_bridged_and_long_ones_stay():
    times = np.delete(np.arange(100) / 100, [10, 11, *range(40, 80)])
    grid = on_grid(Signal("a", times, times[:, None], (Channel("ramp"),), 100))
    assert np.flatnonzero(np.isnan(grid.values[:, 0])).tolist() == list(range(40, 80))
    assert grid.values[10, 0] == pytest.approx(0.1)


@pytest.mark.parametrize("span_s", [0.5, 8, 60, 900])
def test_an_envelope_keeps_every_spike_and_shows_every_gap(span_s):
    times = np.arange(100_000) / 100
    values = np.zeros((len(times), 1), np.float32)
    values[round(span_s * 30)] = 7
    kept = (times < 0.6 * span_s) | (times > 0.8 * span_s)
    pyramid = Pyramid(times[kept], values[kept], build_levels(values[kept]), 100)
    low, high = pyramid.envelope(np.linspace(0, span_s, 201), [0])[:, 0]
    assert np.nanmax(high) == 7 and np.nanmin(low) == 0
    assert np.nanargmax(high) == pytest.approx(60, abs=1)
    assert np.isnan(high[130:158]).all() and not np.isnan(high[:119]).any()


def test_equal_neighbours_are_joined_and_bouts_trimmed_to_swings():
    def tier(name, *rows):
        return [Suggestion(f"{name}_left", *row) for row in rows]

    raw = tier("activity", (0, 1, "rest"), (1, 3, "walk"), (3, 6, "walk"), (6, 9, "rest"))
    raw += tier("phase", (1, 2, "stance"), (2, 3, "swing"), (3, 3.5, "stance"), (3.5, 4, "stance"))
    raw += tier("phase", (4, 5, "swing"), (5, 6, "stance"))
    assert sorted(apply_gait_conventions(raw, gait_scheme())) == [
        *tier("activity", (0, 2, "rest"), (2, 5, "walk"), (5, 9, "rest")),
        *tier("phase", (2, 3, "swing"), (3, 4, "stance"), (4, 5, "swing")),
    ]


@pytest.mark.parametrize("span_s", [3, 300, 30_000, 200_000])
def test_coarse_marks_find_the_same_gaps_and_extremes(span_s):
    times = np.delete(np.arange(2_000_000) / 20, np.r_[900:1000, 500_000:700_000])
    values = np.sin(times / 5000)[:, None]
    parts = times, values, build_levels(values), 20
    exact, coarse = Pyramid(*parts), Pyramid(*parts, times[::MARK_EVERY])
    edges = np.linspace(44, 44 + span_s, 201)
    expected = exact.envelope(edges, [0])
    assert np.isnan(expected).any() or span_s == 300
    np.testing.assert_allclose(coarse.envelope(edges, [0]), expected, atol=0.1)
    assert [coarse.index(t) for t in edges] == times.searchsorted(edges).tolist()
