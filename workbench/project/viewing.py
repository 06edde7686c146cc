"""A stream's samples, made ready for drawing."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from workbench.model.recording import Stream
from workbench.signals.pyramid import Pyramid, build_levels
from workbench.store.folder import Folder


def save_for_viewing(folder: Folder, stream: str, times: np.ndarray, values: np.ndarray) -> None:
    """Store new samples and their pyramid, which is built while the disk is busy."""
    with ThreadPoolExecutor(1) as pool:
        saving = pool.submit(folder.save_samples, stream, times, values)
        folder.cached(stream, "levels", lambda: build_levels(values))
        saving.result()


def pyramid_of(folder: Folder, stream: Stream) -> Pyramid:
    return _pyramid(folder, stream, "levels", folder.values(stream))


def total_pyramid(folder: Folder, stream: Stream, cells: Sequence[int]) -> Pyramid:
    """The sum of an insole's cells, as the only channel."""

    def add_up() -> np.ndarray:
        values = folder.values(stream)
        total, known = np.zeros(len(values), np.float32), np.zeros(len(values), bool)
        for cell in cells:
            finite = np.isfinite(values[:, cell])
            total += np.where(finite, values[:, cell], 0)
            known |= finite
        return np.where(known, total, np.nan)[:, None]

    name = f"total-{zlib.crc32(repr(list(cells)).encode()):08x}"
    return _pyramid(folder, stream, f"{name}-levels", folder.cached(stream.id, name, add_up))


def _pyramid(folder: Folder, stream: Stream, name: str, values: np.ndarray) -> Pyramid:
    levels = folder.cached(stream.id, name, lambda: build_levels(values))
    return Pyramid(folder.times(stream), values, levels, stream.rate_hz)
