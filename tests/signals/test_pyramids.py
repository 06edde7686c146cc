import numpy as np
import pytest

from workbench.model.errors import Cancelled
from workbench.model.job import Job
from workbench.signals import pyramid
from workbench.signals.pyramid import Pyramid, added_up, build_levels, marks_of
from workbench.signals.rough_pyramid import RoughPyramid

TIMES = np.arange(10_001) / 100
VALUES = np.random.default_rng(0).normal(size=(len(TIMES), 3)).astype(np.float32)


def test_a_long_stream_is_read_in_blocks_into_few_bins_and_older_levels_still_serve(monkeypatch):
    older, total = build_levels(VALUES), added_up(VALUES, [0, 2])
    monkeypatch.setattr(pyramid, "_MOST_BINS", 200)
    monkeypatch.setattr(pyramid, "_BLOCK", 1024)
    levels = build_levels(VALUES, Job())
    assert levels.shape[2] <= 200 < older.shape[2]
    expected = [extreme(VALUES[:8192].T.reshape(3, 4, -1), 2) for extreme in (np.min, np.max)]
    for each in (levels, older):
        found = Pyramid(TIMES, VALUES, each, 100).envelope(TIMES[::2048], [0, 1, 2])
        np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(added_up(VALUES, [0, 2]), total)
    np.testing.assert_array_equal(marks_of(TIMES), TIMES[:: pyramid.MARK_EVERY])


def test_building_can_be_cancelled():
    (job := Job()).cancel()
    with pytest.raises(Cancelled):
        build_levels(VALUES, job)


def test_a_rough_total_reads_like_the_stored_one():
    total, edges_s = added_up(VALUES, [0, 2]), np.linspace(-1, 3, 90)
    exact = Pyramid(TIMES, total, build_levels(total), 100)
    rough = RoughPyramid(TIMES, VALUES, 100, lambda rows: added_up(rows, [0, 2]))
    np.testing.assert_array_equal(rough.envelope(edges_s, [0]), exact.envelope(edges_s, [0]))
    for where in ((7, [0]), (7, 0), (slice(3, 9), 0)):
        np.testing.assert_array_equal(rough.values[where], total[where])
