"""The samples of a stream while it is recorded: rows of doubles, which are only ever added to."""

from __future__ import annotations

import os
from contextlib import ExitStack
from io import FileIO
from pathlib import Path

import numpy as np

from workbench.store.durable import flush_folder, unwritable
from workbench.system.file_lock import take_lock

JOURNAL = "growing.rows"


class Journal:
    """What has been added outlasts a kill at once, and a power cut after `flush`."""

    def __init__(self, path: Path, channels: int, sound: Path | None) -> None:
        self._path, self._channels = path, channels
        try:
            with ExitStack() as files:
                files.enter_context(take_lock(lock_beside(path)))
                self._rows = files.enter_context(FileIO(path, "x"))
                self._sound = files.enter_context(FileIO(sound, "x")) if sound else None
                self._files = files.pop_all()
        except OSError as error:
            raise unwritable(path, error) from error
        flush_folder(path.parent)

    def add(self, times: np.ndarray, values: np.ndarray) -> None:
        rows = np.empty((len(times), 1 + self._channels), "<f8")
        rows[:, 0], rows[:, 1:] = times, values
        self._write(self._rows, rows)

    def add_sound(self, samples: np.ndarray) -> None:
        assert self._sound is not None
        self._write(self._sound, samples.astype("<i2"))

    def flush(self) -> None:
        try:
            for file in filter(None, (self._sound, self._rows)):
                os.fsync(file.fileno())
        except OSError as error:
            raise unwritable(self._path, error) from error

    def close(self) -> None:
        self._files.close()

    def _write(self, file: FileIO, array: np.ndarray) -> None:
        rest = memoryview(array.tobytes())
        try:
            while rest:  # a disk that is filling up takes a part, and fails on the next
                rest = rest[file.write(rest) :]
        except OSError as error:
            raise unwritable(self._path, error) from error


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
