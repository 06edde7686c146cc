"""The files beside the database: samples, models and the cache."""

from __future__ import annotations

import json
import os
import re
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from workbench.model.errors import WorkbenchError
from workbench.model.precision import needs_double
from workbench.model.recording import Stream, new_id
from workbench.model.sound import track_id


class Folder:
    """Safe to use from worker threads: files are written once, whole, and never changed."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def save_samples(self, stream: str, times: np.ndarray, values: np.ndarray | None) -> None:
        with self._writing("signals", stream, "times.npy") as file:
            np.save(file, np.asarray(times, float))
        if values is not None:
            with self._writing("signals", stream, "values.npy") as file:
                dtype = np.dtype(_narrowest_float(values))
                header = {"descr": dtype.str, "fortran_order": True, "shape": values.shape}
                np.lib.format.write_array_header_1_0(file, header)
                for column in values.T:  # one at a time, so that there is no second copy
                    file.write(np.ascontiguousarray(column, dtype).data)

    def save_sound(self, stream: str, blocks: Iterable[np.ndarray]) -> None:
        with self._writing("signals", stream, "sound.pcm") as file:
            for block in blocks:
                file.write(block.astype("<i2").tobytes())

    def sound(self, stream: str) -> np.ndarray:
        path = self._path("signals", stream, "sound.pcm")
        try:
            return np.asarray(np.memmap(path, "<i2", "r"))
        except (OSError, ValueError) as error:
            raise WorkbenchError(
                f"{path} is missing or damaged. Remove that stream and import its file again."
            ) from error

    def times(self, stream: Stream) -> np.ndarray:
        return self._samples(stream, "times.npy")

    def values(self, stream: Stream) -> np.ndarray:
        return self._samples(stream, "values.npy")

    def copy_samples(self, stream: str, source: Folder) -> None:
        origin = source._path("signals", stream)
        if not (origin / "times.npy").is_file():
            raise WorkbenchError(
                f"{origin} is missing. The whole folder of that project is needed."
            )
        for file in (*origin.glob("*.npy"), *origin.glob("*.pcm")):
            self._copy(file, "signals", stream, file.name)

    def copy_media(self, stream: str, file: Path) -> Path:
        return self._copy(file, "videos", stream, re.sub(r"^\W|[^\w.-]", "_", file.name))

    def _copy(self, file: Path, *parts: str) -> Path:
        with file.open("rb") as original, self._writing(*parts) as copy:
            shutil.copyfileobj(original, copy)
        return self._path(*parts)

    def discard_samples(self, stream: str) -> None:
        for folder in ("signals", "cache"):
            for key in (stream, track_id(stream)):
                shutil.rmtree(self._path(folder, key), ignore_errors=True)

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
        with suppress(OSError, ValueError, EOFError):
            return _mapped(self._path("cache", owner, f"{name}.npy"))
        array = compute()
        with suppress(WorkbenchError), self._writing("cache", owner, f"{name}.npy") as file:
            np.save(file, array)
        return array

    def link_to(self, video: Path) -> str:
        try:
            return Path(os.path.relpath(video.resolve(), self.root)).as_posix()
        except ValueError:  # another drive
            return video.resolve().as_posix()

    def find_video(self, stream: Stream) -> Path | None:
        name = Path(stream.source).name
        places = [self.root / stream.source, Path(stream.last_seen)]
        places += [self.root / name, self.root / "videos" / name, self.root.parent / name]
        return next((path for path in places if path.is_file()), None)

    def _samples(self, stream: Stream, name: str) -> np.ndarray:
        path = self._path("signals", stream.id, name)
        try:
            return _mapped(path)
        except (OSError, ValueError, EOFError) as error:
            raise WorkbenchError(
                f"{path} is missing or damaged, so '{stream.name}' cannot be read. "
                "Remove that stream and import its file again; the labels are not affected."
            ) from error

    def _path(self, *parts: str) -> Path:
        # Ids come from the database, which may be someone else's.
        if not all(re.fullmatch(r"\w[\w.-]*", part) for part in parts):
            raise WorkbenchError(f"{self.root} holds an invalid id. Restore it from a copy.")
        return self.root.joinpath(*parts)

    @contextmanager
    def _writing(self, *parts: str) -> Iterator[BinaryIO]:
        path = self._path(*parts)
        partial = path.with_name(f"{new_id()}.partial")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        except OSError as error:
            raise WorkbenchError(
                f"{path} could not be written ({error.strerror or error}). "
                "Check the free space and your permission to write there."
            ) from error
        finally:
            with suppress(OSError):
                partial.unlink()


def write_model(file: BinaryIO, arrays: Mapping[str, np.ndarray], info: Mapping[str, Any]) -> None:
    named: dict[str, Any] = {f"array.{name}": array for name, array in arrays.items()}
    if any(np.asarray(array).dtype.hasobject for array in named.values()):
        raise TypeError("a model's arrays must hold numbers or text, not objects")
    np.savez(file, info=np.array(json.dumps(info)), **named)


def read_model(path: Path) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    try:
        with np.load(path, allow_pickle=False) as file:
            arrays = {key.removeprefix("array."): file[key] for key in file if key != "info"}
            return arrays, json.loads(str(file["info"]))
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile) as error:
        raise WorkbenchError(
            f"{path} is missing, damaged or not a model. Train the model again."
        ) from error


def _mapped(path: Path) -> np.ndarray:
    return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))


def _narrowest_float(values: np.ndarray) -> type:
    """Single precision, unless that would blur a channel such as a counter or a latitude."""
    if values.dtype == np.float32 or not len(values):
        return np.float32
    ranges = ((np.fmin.reduce(column), np.fmax.reduce(column)) for column in values.T)
    return np.float64 if any(needs_double(*ends) for ends in ranges) else np.float32
