"""A stream's samples, sound and video, as they are shown and played. For any thread."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from workbench.model.calibration import cache_name, corrected_column
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.model.sound import SOUND_RATE_HZ, Sound
from workbench.project.derived_samples import DerivedSamples
from workbench.signals.growing_pyramid import GrowingPyramid
from workbench.signals.pyramid import Pyramid, added_up, build_levels, mapping_of, marks_of, release
from workbench.signals.rough_pyramid import RoughPyramid
from workbench.store.folder import Folder
from workbench.store.journal import without_torn_end
from workbench.store.proxy_shelf import ProxyShelf

_LONG = 1 << 20  # samples, from which even a scattered look at a file is worth caching
_AT_ONCE = 1 << 22  # values, for which the window builds a missing pyramid on the spot


class Samples:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.derived = DerivedSamples(folder)
        self._growing: dict[str, GrowingPyramid] = {}
        self._shown: WeakValueDictionary[object, Pyramid] = WeakValueDictionary()
        # What the cache could not take, as in a read-only project: of one recording at a time.
        self._held: dict[tuple[str, str], np.ndarray] = {}
        self._held_for = ""

    def save(self, stream: str, times: np.ndarray, values: np.ndarray, job: Job) -> None:
        """Store new samples and their pyramid, which is built while the disk is busy."""
        with ThreadPoolExecutor(1) as pool:
            saving = pool.submit(self._folder.save_samples, stream, times, values, job)
            self._folder.cached(stream, "levels", lambda: build_levels(values))
            if len(times) >= _LONG:
                self._folder.cached(stream, "marks", lambda: marks_of(times))
                self._folder.cached(stream, "liveliness", lambda: _liveliness(times, values))
            saving.result()

    def prepare(self, stream: Stream, job: Job, cells: Sequence[int] = ()) -> None:
        """Fill the cache, so that showing the stream, and the total of `cells`, takes no time."""
        if self._held_for != stream.recording:
            self._held, self._held_for = {}, stream.recording
        key = stream.id, cache_name("values", stream.calibration)
        if key not in self._held:
            values = self._folder.calibrated_values(stream, job.part(0, 3))
            if values.size > _AT_ONCE and not mapping_of(values):
                self._held[key] = values
        self.liveliness(stream, self.pyramid(stream, job.part(1, 3)))
        if cells:
            self.total_pyramid(stream, cells, job.part(2, 3))

    def as_grown(self, stream: Stream) -> Stream:
        """With the end that it has by now. Its pyramids grow along."""
        rows = self._folder.growing_rows(stream)
        if rows is None:
            self._growing.pop(stream.id, None)
            return stream
        rows = without_torn_end(rows)
        if pyramid := self._growing.get(stream.id):
            pyramid.grow(rows[:, 0], rows[:, 1:])
        if stream.kind == "audio":
            return replace(stream, last_s=len(self._folder.sound(stream.id)) / SOUND_RATE_HZ)
        return replace(stream, last_s=float(rows[-1, 0]))

    def times(self, stream: Stream) -> np.ndarray:
        return self._folder.times(stream)

    def values(self, stream: Stream) -> np.ndarray:
        held = self._held.get((stream.id, cache_name("values", stream.calibration)))
        return self._folder.values(stream) if held is None else held

    def video_file(self, stream: Stream) -> Path | None:
        return self._folder.find_video(stream)

    def proxy_shelf(self, stream: Stream, version: str, cameras: int) -> ProxyShelf:
        root = self._folder.root
        return ProxyShelf(root, root / "cache" / stream.id, version, cameras)

    def sound(self, stream: Stream) -> Sound:
        """A piecewise clock is taken as the straight line between the sound's ends."""
        samples = self._folder.sound(stream.id)
        start_s, end_s = (stream.clock.to_timeline(t) for t in (0.0, len(samples) / SOUND_RATE_HZ))
        return Sound(stream.name, samples, len(samples) / (end_s - start_s), start_s)

    def pyramid(self, stream: Stream, job: Job | None = None) -> Pyramid:
        if stream.growing:
            return self._growing_pyramid(stream)
        name = cache_name("levels", stream.calibration)
        return self._pyramid(stream, name, self.values(stream), job)

    def total_pyramid(
        self, stream: Stream, cells: Sequence[int], job: Job | None = None
    ) -> Pyramid:
        """The sum of an insole's cells, as the only channel."""
        if stream.growing:
            return self._growing_pyramid(stream).total_of(cells)
        name, adding = _total_name(stream, cells), job and job.part(0, 2)
        total = self._cached(stream, name, lambda: added_up(self.values(stream), cells, adding))
        return self._pyramid(stream, f"{name}-levels", total, job and job.part(1, 2))

    def pyramid_at_once(self, stream: Stream, cells: Sequence[int] = ()) -> Pyramid:
        """Of the channels, or of the total of `cells`. It is rough if it needs `prepare` first."""
        if stream.growing:
            return self.total_pyramid(stream, cells) if cells else self.pyramid(stream)
        key = stream.id, stream.calibration, stream.rate_hz, tuple(cells)
        found = self._shown.get(key)
        if found is None or found.is_rough:
            if self._is_prepared(stream, cells):
                found = self.total_pyramid(stream, cells) if cells else self.pyramid(stream)
            found = self._shown[key] = found or self._rough(stream, cells)
        return found

    def liveliness(self, stream: Stream, samples: Pyramid) -> np.ndarray:
        """How much each channel swings. While it is recorded, that is too early to say."""
        if stream.growing:
            return np.zeros(len(stream.channels))
        if samples.is_rough:
            low, high = samples.extremes(range(len(stream.channels)))
            return np.asarray(high - low)
        measure = partial(_liveliness, samples.times, samples.values)
        if len(samples.times) < _LONG:
            return measure()
        return self._cached(stream, cache_name("liveliness", stream.calibration), measure)

    def _growing_pyramid(self, stream: Stream) -> GrowingPyramid:
        if stream.id not in self._growing:
            pyramid = GrowingPyramid(self.times(stream), self.values(stream), stream.rate_hz)
            self._growing[stream.id] = pyramid
        return self._growing[stream.id]

    def _pyramid(self, stream: Stream, name: str, values: np.ndarray, job: Job | None) -> Pyramid:
        times, marks = self.times(stream), None
        levels = self._cached(stream, name, lambda: build_levels(values, job))
        if len(times) >= _LONG:
            marks = self._cached(stream, "marks", lambda: marks_of(times, job and job.silent()))
        return Pyramid(times, values, levels, stream.rate_hz, marks)

    def _rough(self, stream: Stream, cells: Sequence[int]) -> Pyramid:
        def convert(rows: np.ndarray) -> np.ndarray:
            columns = cells or range(rows.shape[1])
            values = np.array([corrected_column(stream.calibration, rows, c) for c in columns]).T
            return added_up(values, range(len(cells))) if cells else values

        times, raw = self.times(stream), self._folder.raw_values(stream)
        is_raw = not cells and not stream.calibration
        return RoughPyramid(times, raw, stream.rate_hz, None if is_raw else convert)

    def _is_prepared(self, stream: Stream, cells: Sequence[int]) -> bool:
        rows = len(self.times(stream))
        if rows * len(stream.channels) <= _AT_ONCE:
            return True
        names = [cache_name("levels", stream.calibration)]
        names += [cache_name("values", stream.calibration)] * bool(stream.calibration)
        names += ["marks"] * (rows >= _LONG)
        if cells:
            names += [total := _total_name(stream, cells), f"{total}-levels"]
        return all(self._at_hand(stream, name) is not None for name in names)

    def _at_hand(self, stream: Stream, name: str) -> np.ndarray | None:
        def give_up() -> np.ndarray:
            raise LookupError

        try:
            return self._folder.cached(stream.id, name, give_up)
        except LookupError:
            return self._held.get((stream.id, name))

    def _cached(self, stream: Stream, name: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
        """Mapped if it could be stored, so that it takes up no memory."""
        if (found := self._at_hand(stream, name)) is None:
            fresh = self._folder.cached(stream.id, name, compute)
            if (found := self._at_hand(stream, name)) is None:
                found = fresh
                if stream.recording == self._held_for:
                    self._held[stream.id, name] = fresh
        return found


def _total_name(stream: Stream, cells: Sequence[int]) -> str:
    return cache_name(f"total-{zlib.crc32(repr(list(cells)).encode()):08x}", stream.calibration)


def _liveliness(times: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Judged on means over 80 ms, so that an axis that only rings on impact does not win."""
    size = max(1, int(times[:1000].searchsorted(times[0] + 0.079)))
    starts = np.linspace(0, max(0, len(values) - size), 400).astype(int)
    rows = np.minimum(starts[:, None] + np.arange(size), len(values) - 1)
    swings = []
    for column in values.T:
        means = column[rows].mean(axis=1)
        known = means[np.isfinite(means)]
        swings.append(known.std() if len(known) else 0.0)
        if len(times) >= _LONG:
            release(values)
    return np.array(swings)
