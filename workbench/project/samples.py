"""A stream's samples, sound and video, as they are shown and played. For any thread."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.model.calibration import cache_name
from workbench.model.job import Job
from workbench.model.recording import Stream
from workbench.model.sound import SOUND_RATE_HZ, Sound
from workbench.project.derived_samples import DerivedSamples
from workbench.signals.growing_pyramid import GrowingPyramid
from workbench.signals.pyramid import MARK_EVERY, Pyramid, added_up, build_levels
from workbench.store.folder import Folder
from workbench.store.journal import without_torn_end
from workbench.store.proxy_shelf import ProxyShelf

_LONG = 1 << 20  # samples, from which even a scattered look at a file is worth caching


class Samples:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.derived = DerivedSamples(folder)
        self._growing: dict[str, GrowingPyramid] = {}

    def save(self, stream: str, times: np.ndarray, values: np.ndarray, job: Job) -> None:
        """Store new samples and their pyramid, which is built while the disk is busy."""
        with ThreadPoolExecutor(1) as pool:
            saving = pool.submit(self._folder.save_samples, stream, times, values, job)
            self._folder.cached(stream, "levels", lambda: build_levels(values))
            if len(times) >= _LONG:
                self._marks(stream, times)
                self._liveliness(stream, "liveliness", times, values)
            saving.result()

    def prepare(self, stream: Stream, job: Job) -> None:
        """Fill the cache for a newly calibrated stream, so that showing it takes no time."""
        self._folder.calibrated_values(stream, job)
        self.pyramid(stream)
        self.liveliness(stream)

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
        return self._folder.values(stream)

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

    def pyramid(self, stream: Stream) -> Pyramid:
        if stream.growing:
            return self._growing_pyramid(stream)
        return self._pyramid(stream, cache_name("levels", stream.calibration), self.values(stream))

    def liveliness(self, stream: Stream) -> np.ndarray:
        """How much each channel swings. While it is recorded, that is too early to say."""
        if stream.growing:
            return np.zeros(len(stream.channels))
        name = cache_name("liveliness", stream.calibration)
        return self._liveliness(stream.id, name, self.times(stream), self.values(stream))

    def total_pyramid(self, stream: Stream, cells: Sequence[int]) -> Pyramid:
        """The sum of an insole's cells, as the only channel."""
        if stream.growing:
            return self._growing_pyramid(stream).total_of(cells)
        name = f"total-{zlib.crc32(repr(list(cells)).encode()):08x}"
        name = cache_name(name, stream.calibration)
        total = self._folder.cached(stream.id, name, lambda: added_up(self.values(stream), cells))
        return self._pyramid(stream, f"{name}-levels", total)

    def _growing_pyramid(self, stream: Stream) -> GrowingPyramid:
        if stream.id not in self._growing:
            pyramid = GrowingPyramid(self.times(stream), self.values(stream), stream.rate_hz)
            self._growing[stream.id] = pyramid
        return self._growing[stream.id]

    def _pyramid(self, stream: Stream, name: str, values: np.ndarray) -> Pyramid:
        levels = self._folder.cached(stream.id, name, lambda: build_levels(values))
        times = self.times(stream)
        return Pyramid(times, values, levels, stream.rate_hz, self._marks(stream.id, times))

    def _marks(self, stream: str, times: np.ndarray) -> np.ndarray | None:
        if len(times) < _LONG:
            return None
        return self._folder.cached(stream, "marks", lambda: times[::MARK_EVERY].copy())

    def _liveliness(
        self, stream: str, name: str, times: np.ndarray, values: np.ndarray
    ) -> np.ndarray:
        def measure() -> np.ndarray:
            # Judged on means over 80 ms, so that an axis that only rings on impact does not win.
            size = max(1, int(times[:1000].searchsorted(times[0] + 0.079)))
            starts = np.linspace(0, max(0, len(values) - size), 400).astype(int)
            rows = np.minimum(starts[:, None] + np.arange(size), len(values) - 1)
            means = np.array([column[rows].mean(axis=1) for column in values.T])
            return np.ma.masked_invalid(means).std(axis=1).filled(0)

        is_short = len(times) < _LONG
        return measure() if is_short else self._folder.cached(stream, name, measure)
