"""The samples of a stream while it is recorded: rows of doubles, which are only ever added to."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import FileIO
from pathlib import Path
from typing import BinaryIO

import numpy as np

from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.precision import needs_double
from workbench.store.durable import flush_folder, unwritable, written_whole
from workbench.store.trust import confined
from workbench.system.file_lock import take_lock

JOURNAL = "growing.rows"
_BLOCK_BYTES = 1 << 23


class AppendedFile(FileIO):
    """What has been added outlasts a kill at once, and a power cut after `sync`."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "x")
        self._path, self._names = path, os.fstat(self.fileno()).st_nlink

    def add(self, content: bytes) -> None:
        rest = memoryview(content)
        with self._explained():
            while rest:  # a disk that is filling up takes a part, and fails on the next
                rest = rest[self.write(rest) :]

    def add_zeros(self, count: int) -> None:
        """Most drives need neither time nor space for them."""
        with self._explained():
            self.seek(self.truncate(self.tell() + count))

    def sync(self) -> None:
        with self._explained():
            os.fsync(self.fileno())
            if self._names and not os.fstat(self.fileno()).st_nlink:
                raise WorkbenchError(
                    f"{self._path} has been deleted, so that stream is lost. Start a new recording."
                )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise unwritable(self._path, error) from error


class Journal:
    def __init__(self, path: Path, channels: int, sound: Path | None) -> None:
        self._channels = channels
        try:
            with ExitStack() as files:
                files.enter_context(take_lock(lock_beside(path)))
                self._rows = files.enter_context(AppendedFile(path))
                self._sound = files.enter_context(AppendedFile(sound)) if sound else None
                self._files = files.pop_all()
        except OSError as error:
            raise unwritable(path, error) from error
        flush_folder(path.parent)

    def add(self, times: np.ndarray, values: np.ndarray) -> None:
        """An infinite value becomes an empty cell, as on import."""
        rows = np.empty((len(times), 1 + self._channels), "<f8")
        rows[:, 0], rows[:, 1:] = times, values
        rows[np.isinf(rows)] = np.nan
        self._rows.add(rows.tobytes())

    def add_sound(self, samples: np.ndarray) -> None:
        assert self._sound is not None
        self._sound.add(samples.astype("<i2").tobytes())

    def add_silence(self, samples: int) -> None:
        assert self._sound is not None
        self._sound.add_zeros(2 * samples)

    def flush(self) -> None:
        for file in filter(None, (self._sound, self._rows)):
            file.sync()

    def close(self) -> None:
        self._files.close()


def store_columns(root: Path, stream: str, shape: tuple[int, ...], job: Job) -> None:
    """Write so many of a journal's rows as an ordinary stream's arrays.

    It is read twice and in order. Going channel by channel would read it anew for each.
    """
    folder, (count, width) = confined(root / "signals" / stream, root), shape
    step = max(1, _BLOCK_BYTES // (8 * width))

    def blocks(half: int) -> Iterator[tuple[int, np.ndarray]]:
        with (folder / JOURNAL).open("rb") as journal:
            for first in range(0, count, step):
                job.progress((half + first / count) / 2)
                content = journal.read(8 * width * min(step, count - first))
                yield first, np.frombuffer(content, "<f8").reshape(-1, width)

    low = high = np.full(width, np.nan)
    with written_whole(folder / "times.npy") as file:
        _write_header(file, "<f8", (count,))
        for _, rows in blocks(0):
            file.write(rows[:, 0].tobytes())
            low, high = np.fmin(low, np.fmin.reduce(rows)), np.fmax(high, np.fmax.reduce(rows))
    dtype = np.dtype("<f8" if any(map(needs_double, low[1:], high[1:])) else "<f4")
    with written_whole(folder / "values.npy") as file:
        start = _write_header(file, dtype.str, (count, width - 1))
        for first, rows in blocks(1):
            for channel, column in enumerate(rows[:, 1:].astype(dtype, order="F").T):
                file.seek(start + (channel * count + first) * dtype.itemsize)
                file.write(column.data)


def _write_header(file: BinaryIO, dtype: str, shape: tuple[int, ...]) -> int:
    header = {"descr": dtype, "fortran_order": len(shape) > 1, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)
    return file.tell()


def lock_beside(journal: Path) -> Path:
    """A file of its own, since on Windows a lock keeps readers out."""
    return journal.with_suffix(".lock")


def whole_rows(path: Path, dtype: str, width: int) -> np.ndarray:
    """Mapped, and without a row that is only half written. Raises ValueError if there is none."""
    count = path.stat().st_size // (np.dtype(dtype).itemsize * width)
    if not count:
        raise ValueError("it is empty")
    return np.asarray(np.memmap(path, dtype, "r", shape=(count, width)))


def without_torn_end(rows: np.ndarray) -> np.ndarray:
    """A power cut can leave zeros where the last rows were to go."""
    if len(rows) < 2 or rows[-1, 0] > rows[-2, 0]:
        return rows
    return rows[: 1 + np.argmin(rows[1:, 0] > rows[:-1, 0])]
