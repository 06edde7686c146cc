"""Rows in arrays behave as the lists that they stand for."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.metrics.boundaries import match
from workbench.model import spans
from workbench.model.errors import WorkbenchError
from workbench.model.labels import Label, Review, Suggestion
from workbench.model.rows import Rows
from workbench.model.track import Track, by_time
from workbench.store.packing import pack, unpack

quick = settings(max_examples=100, derandomize=True, deadline=None)
pairs = st.tuples(st.integers(-3, 12), st.integers(0, 4)).map(lambda p: (p[0], p[0] + p[1]))
labels = st.builds(
    lambda tier, pair, *rest: Label(tier, *pair, *rest),
    st.sampled_from(["a", "b"]),
    pairs,
    st.sampled_from(["", "swing", "ü\n\"'", "1"]),
    st.sampled_from([0, 1, 2**62 + 1]),
    st.just("me"),
    st.just("drawn"),
    st.sampled_from([None, 0.0, 0.1]),
    st.sampled_from([None, "run"]),
    st.booleans(),
)


@quick
@given(st.lists(st.lists(labels, max_size=5), max_size=3))
def test_joining_sorting_and_storing_keep_every_field(parts):
    items = [item for part in parts for item in part]
    rows = Rows.joined(map(Rows.of, parts))
    assert list(rows) == items == list(pickle.loads(pickle.dumps(rows)))
    assert list(rows.in_order()) == sorted(items, key=by_time)
    assert list(unpack(Label, *pack(rows[1:]))) == items[1:]


@quick
@given(st.lists(labels, max_size=8, unique=True), st.lists(labels, max_size=4))
def test_finding(present, others):
    track, wanted = Track(present), [*present[:3], *others]
    listed = list(track)
    expected = [listed.index(item) if item in listed else -1 for item in wanted]
    assert track.items.find(Rows.of(wanted)).tolist() == expected


@quick
@given(st.lists(labels, max_size=4), st.lists(pairs, max_size=4))
def test_cutting_leaves_exactly_the_time_that_is_not_taken(items, taken):
    for item in items:
        left = Rows.of([item]).outside(spans.merged(taken))
        seconds = {t for piece in left for t in range(int(piece.start_s), int(piece.end_s))}
        assert seconds == set(range(*item[1:3])) - {t for pair in taken for t in range(*pair)}
        assert all(piece[3:] == item[3:] for piece in left)


@quick
@given(st.sets(st.integers(0, 40)), st.sets(st.integers(0, 40)), st.integers(0, 3))
def test_matching_pairs_the_earliest_that_are_close_enough(ours, theirs, tolerance):
    ours, theirs, paired = sorted(ours), sorted(theirs), {}
    for time in ours:
        free = (t for t in theirs if abs(t - time) <= tolerance and t not in paired.values())
        if (partner := next(free, None)) is not None:
            paired[time] = partner
    hit_ours, hit_theirs = match(np.array(ours, float), np.array(theirs, float), tolerance)
    assert hit_ours.tolist() == [time in paired for time in ours]
    assert hit_theirs.tolist() == [time in paired.values() for time in theirs]


def test_kinds_do_not_mix():
    with pytest.raises(TypeError, match="do not mix"):
        Rows.joined([Rows.of([Review("a", 0, 1, "r")]), Rows.of([Suggestion("a", 1, 2, "r")])])


@pytest.mark.parametrize(
    "damage",
    [
        lambda words, numbers: (words, numbers[:-8]),
        lambda words, numbers: ("[]", numbers),
        lambda words, numbers: ('[["a"]]', numbers),
        lambda words, numbers: (words[:-1], numbers),
    ],
)
def test_damaged_rows_are_not_misread(damage):
    with pytest.raises(WorkbenchError, match="labels are damaged"):
        unpack(Label, *damage(*pack(Rows.of([Label("a", 0, 1, "x")]))))


@quick
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 4)), max_size=6), st.lists(pairs))
def test_a_track_is_cut_like_its_rows(steps, taken):
    edges = np.cumsum(steps).reshape(-1, 2).tolist()
    far = [(100 + i, 101 + i) for i in range(1000)]  # enough for the shortcut
    track, taken = (
        Track(Suggestion("a", *p, "x") for p in edges + far),
        spans.merged(taken, (99, 1090)),
    )
    assert list(track.outside(taken)) == list(track.items.outside(taken))


@quick
@given(st.lists(pairs, max_size=8))
def test_few_and_many_spans_merge_alike(given_pairs):
    assert spans.merged(given_pairs).tolist() == spans.merged(given_pairs * 17).tolist()
