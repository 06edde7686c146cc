"""The files beside the database: samples, models and the cache."""

from __future__ import annotations

import json
import os
import re
import shutil
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np

from workbench.model.calibration import Calibration, cache_name, corrected_column
from workbench.model.errors import WorkbenchError
from workbench.model.job import Job
from workbench.model.precision import needs_double
from workbench.model.recording import Stream
from workbench.model.sound import track_id
from workbench.model.wording import file_safe
from workbench.store import videos
from workbench.store.checksums import CHECKSUMS, SAMPLE_FILES, changed_files, take_checksums
from workbench.store.durable import make_folders, written_whole
from workbench.store.errors import moved_away
from workbench.store.journal import JOURNAL, Journal, lock_beside, whole_rows
from workbench.store.trust import confined, is_inside
from workbench.system.file_lock import is_locked

KEPT_FOLDERS = ("signals", "models", "plugins", "videos")
_BLOCK_ROWS = 1 << 20
_WORTH_A_FILE = 1 << 18  # calibrated values; fewer are computed each time
_SEAL_BYTES, _SEALED_BLOCKS, _BLOCK_BYTES = 4, 16, 4096


class Folder:
    """Safe to use from worker threads: files are written once and whole, or only added to."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def save_samples(
        self, stream: str, times: np.ndarray, values: np.ndarray | None, job: Job | None = None
    ) -> None:
        with self._writing("signals", stream, "times.npy") as file:
            np.save(file, np.asarray(times, float))
        if values is not None:
            with self._writing("signals", stream, "values.npy") as file:
                _write_columns(file, values, np.dtype(_narrowest_float(values)), (), job)
        self.take_checksums(stream, job.silent() if job else Job())

    def take_checksums(self, stream: str, job: Job) -> None:
        take_checksums(confined(self._path("signals", stream), self.root), job)

    def changed_files(self, stream: str, job: Job) -> list[str] | None:
        return changed_files(self._path("signals", stream), job)

    def save_sound(self, stream: str, blocks: Iterable[np.ndarray]) -> None:
        with self._writing("signals", stream, "sound.pcm") as file:
            for block in blocks:
                file.write(block.astype("<i2").tobytes())
        self.take_checksums(stream, Job())

    def sound(self, stream: str) -> np.ndarray:
        path = self._path("signals", stream, "sound.pcm")
        try:
            return whole_rows(_plain(path), "<i2", 1)[:, 0]
        except (OSError, ValueError) as error:
            raise WorkbenchError(
                f"{path} is missing or damaged. Remove that stream and import its file again."
            ) from error

    def journal(self, stream: str, channels: int, with_sound: bool) -> Journal:
        path = self._path("signals", stream, JOURNAL)
        confined(path.parent, self.root)
        make_folders(self.root, "signals", stream)
        return Journal(path, channels, path.with_name("sound.pcm") if with_sound else None)

    def is_being_recorded(self, stream: Stream) -> bool:
        return stream.growing and is_locked(lock_beside(self._path("signals", stream.id, JOURNAL)))

    def discard_journal(self, stream: str) -> None:
        """Windows keeps one that is still on show. It is then a leftover."""
        journal = self._path("signals", stream, JOURNAL)
        for path in (journal, lock_beside(journal)):
            with suppress(OSError):
                confined(path, self.root).unlink()

    def growing_rows(self, stream: Stream) -> np.ndarray | None:
        """All that has arrived by now, each row a time and its values. None once it is finished."""
        if stream.growing:
            with suppress(OSError, ValueError):
                journal = _plain(self._path("signals", stream.id, JOURNAL))
                return whole_rows(journal, "<f8", 1 + len(stream.channels))
        return None

    def times(self, stream: Stream) -> np.ndarray:
        """Of a growing stream, up to its `last_s`, so that they go with its values."""
        if (rows := self.growing_rows(stream)) is not None:
            return rows[: bisect_right(rows[:, 0], stream.last_s), 0]
        return self._samples(stream, "times.npy", lambda shape: len(shape) == 1 and shape[0] > 0)

    def values(self, stream: Stream) -> np.ndarray:
        return self.calibrated_values(stream)

    def calibrated_values(self, stream: Stream, job: Job | None = None) -> np.ndarray:
        """A calibration is applied here and nowhere else. The first time may take long."""
        raw, calibration = self.raw_values(stream), stream.calibration
        if not calibration:
            return raw
        if any(column >= raw.shape[1] for each in calibration for column in each.columns):
            raise WorkbenchError(f"The calibration of '{stream.name}' is damaged. Remove it.")
        if raw.size >= _WORTH_A_FILE:
            key = stream.id, cache_name("values", calibration)
            if self._kept(*key) is None:
                self._keep(*key, lambda f: _write_columns(f, raw, raw.dtype, calibration, job))
            if (kept := self._kept(*key)) is not None:
                return kept
        values = np.empty_like(raw, order="F")
        for column in range(raw.shape[1]):
            values[:, column] = corrected_column(calibration, raw, column)
        values.flags.writeable = False
        return values

    def raw_values(self, stream: Stream) -> np.ndarray:
        expected = len(self.times(stream)), len(stream.channels)
        if (rows := self.growing_rows(stream)) is not None:
            return rows[: expected[0], 1:]
        return self._samples(stream, "values.npy", lambda shape: shape == expected)

    def has_samples(self, stream: str) -> bool:
        return self._path("signals", stream, "times.npy").is_file()

    def copy_samples(self, stream: str, source: Folder) -> None:
        origin = source._path("signals", stream)
        if not source.has_samples(stream):
            raise WorkbenchError(
                f"{origin} is missing. The whole folder of that project is needed."
            )
        for name in (*SAMPLE_FILES, CHECKSUMS):
            file = confined(origin / name, source.root)
            # What is here already is ours, whatever another project keeps under that id.
            if file.is_file() and not self._path("signals", stream, name).exists():
                self._copy(file, "signals", stream, name)

    def copy_media(self, stream: str, file: Path) -> Path:
        name = file_safe(re.sub(r"^\W|[^\w.-]", "_", file.name))  # the copy may go to Windows
        return self._copy(file, "videos", stream, name)

    def copy_all(self, source: Folder, job: Job) -> None:
        """All but the database and what can be done without. Links out of it are left out."""
        found = (file for name in KEPT_FOLDERS for file in (source.root / name).rglob("*"))
        files = [file for file in found if file.is_file() and is_inside(file, source.root)]
        for index, file in enumerate(files):
            job.progress(index / len(files), "Copying the project")
            parts = file.relative_to(source.root).parts
            make_folders(self.root, *parts[:-1])
            with file.open("rb") as original, written_whole(self.root.joinpath(*parts)) as copy:
                shutil.copyfileobj(original, copy)

    def _copy(self, file: Path, *parts: str) -> Path:
        with file.open("rb") as original, self._writing(*parts) as copy:
            shutil.copyfileobj(original, copy)
        return self._path(*parts)

    def discard_samples(self, stream: str) -> None:
        for folder in ("signals", "cache"):
            for key in (stream, track_id(stream)):
                if is_inside(path := self._path(folder, key), self.root):
                    shutil.rmtree(path, ignore_errors=True)

    def save_model(
        self, model: str, arrays: Mapping[str, np.ndarray], info: Mapping[str, Any]
    ) -> None:
        with self._writing("models", f"{model}.npz") as file:
            write_model(file, arrays, info)

    def model(self, model: str) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
        return read_model(self._path("models", f"{model}.npz"))

    def save_state(
        self, plugin: str, key: str, arrays: Mapping[str, np.ndarray], info: Mapping[str, Any]
    ) -> None:
        with self._writing("plugins", plugin, f"{key}.npz") as file:
            write_model(file, arrays, info)

    def state(self, plugin: str, key: str) -> tuple[dict[str, np.ndarray], dict[str, Any]] | None:
        path = self._path("plugins", plugin, f"{key}.npz")
        with suppress(WorkbenchError):
            return read_model(path)
        return None

    def cached(self, owner: str, name: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
        """An array that is kept on disk where possible, and computed again where not."""
        if (array := self._kept(owner, name)) is None:
            array = fresh = compute()
            self._keep(owner, name, lambda file: np.save(file, fresh, allow_pickle=False))
        return array

    def _kept(self, owner: str, name: str) -> np.ndarray | None:
        path = self._path("cache", owner, f"{name}.npy")
        with suppress(OSError, ValueError), _plain(path).open("rb") as file:
            size = file.seek(-_SEAL_BYTES, os.SEEK_END)
            if file.read() == _seal(file, size, f"{owner}/{name}"):
                return _mapped(path)
        return None

    def _keep(self, owner: str, name: str, write: Callable[[BinaryIO], None]) -> None:
        with (
            suppress(WorkbenchError, ValueError),
            self._writing("cache", owner, f"{name}.npy") as file,
        ):
            write(file)
            size = file.seek(0, os.SEEK_END)
            seal = _seal(file, size, f"{owner}/{name}")
            file.seek(size)
            file.write(seal)

    def discard_cached(self, prefix: str) -> None:
        """Every owner's arrays whose names start so. One that is still in use may stay."""
        for path in self._path("cache").glob(f"*/{prefix}*.npy"):
            with suppress(OSError):
                if is_inside(path, self.root):
                    path.unlink()

    def link_to(self, video: Path) -> str:
        videos.remember_choice(video.resolve())
        try:
            return Path(os.path.relpath(video.resolve(), self.root)).as_posix()
        except ValueError:  # another drive
            return video.resolve().as_posix()

    def find_video(self, stream: Stream) -> Path | None:
        return videos.find_video(self.root, stream)

    def _samples(
        self, stream: Stream, name: str, fits: Callable[[tuple[int, ...]], bool]
    ) -> np.ndarray:
        path = self._path("signals", stream.id, name)
        try:
            samples = _mapped(path)
            if samples.dtype.kind != "f" or not fits(samples.shape):
                raise ValueError(f"unexpected {samples.dtype} of shape {samples.shape}")
            return samples
        except (OSError, ValueError) as error:
            if not self.root.is_dir():
                raise moved_away(self.root) from error
            raise WorkbenchError(
                f"{path} is missing or damaged, so '{stream.name}' cannot be read. "
                "Remove that stream and import its file again; the labels are not affected."
            ) from error

    def _path(self, *parts: str) -> Path:
        # Ids come from the database, which may be someone else's.
        if not all(isinstance(part, str) and re.fullmatch(r"\w[\w.-]*", part) for part in parts):
            raise WorkbenchError(f"{self.root} holds an invalid id. Ask for the project again.")
        return self.root.joinpath(*parts)

    @contextmanager
    def _writing(self, *parts: str) -> Iterator[BinaryIO]:
        path = self._path(*parts)
        confined(path.parent, self.root)
        make_folders(self.root, *parts[:-1])
        with written_whole(path) as file:
            yield file


def write_model(file: BinaryIO, arrays: Mapping[str, np.ndarray], info: Mapping[str, Any]) -> None:
    named: dict[str, Any] = {f"array.{name}": array for name, array in arrays.items()}
    if any(np.asarray(array).dtype.hasobject for array in named.values()):
        raise TypeError("a model's arrays must hold numbers or text, not objects")
    np.savez(file, info=np.array(json.dumps(info)), **named)


def read_model(path: Path) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    try:
        with _plain(path).open("rb") as raw, np.load(raw, allow_pickle=False) as file:
            arrays = {key.removeprefix("array."): file[key] for key in file if key != "info"}
            return arrays, json.loads(str(file["info"]))
    except Exception as error:  # the readers of zip, NumPy and JSON each fail in many ways
        raise WorkbenchError(
            f"{path} is missing, damaged or not a model. Train the model again."
        ) from error


def _write_columns(
    file: BinaryIO, values: np.ndarray, dtype: np.dtype, calibration: Calibration, job: Job | None
) -> None:
    header = {"descr": dtype.str, "fortran_order": True, "shape": values.shape}
    np.lib.format.write_array_header_1_0(file, header)
    parts = np.array_split(values, len(values) // _BLOCK_ROWS + 1)  # so there is no second copy
    blocks = [(rows, column) for column in range(values.shape[1]) for rows in parts]
    for index, block in enumerate(blocks):
        if job and len(parts) > 1:
            job.progress(index / len(blocks))
        file.write(np.ascontiguousarray(corrected_column(calibration, *block), dtype).data)


def _mapped(path: Path) -> np.ndarray:
    """Never a pickle: arrays of objects cannot be mapped."""
    try:
        return np.asarray(np.lib.format.open_memmap(_plain(path), "r"))
    except (EOFError, SyntaxError, TokenError, TypeError, OverflowError) as error:
        raise ValueError("damaged header") from error


def _plain(path: Path) -> Path:
    """Opening a pipe or a device could wait for ever."""
    if not path.is_file():
        raise FileNotFoundError(path)
    return path


def _seal(file: BinaryIO, size: int, key: str) -> bytes:
    """Tells a cached array from a stale or damaged one, by its name and spread-out blocks."""
    checksum = zlib.crc32(f"{key} {size}".encode())
    for start in np.linspace(0, max(0, size - _BLOCK_BYTES), _SEALED_BLOCKS, dtype=int).tolist():
        file.seek(start)
        checksum = zlib.crc32(file.read(min(size, _BLOCK_BYTES)), checksum)
    return checksum.to_bytes(_SEAL_BYTES)


def _narrowest_float(values: np.ndarray) -> type:
    """Single precision, unless that would blur a channel such as a counter or a latitude."""
    if values.dtype == np.float32 or not len(values):
        return np.float32
    ranges = ((np.fmin.reduce(column), np.fmax.reduce(column)) for column in values.T)
    return np.float64 if any(needs_double(*ends) for ends in ranges) else np.float32
