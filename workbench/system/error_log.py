"""Errors as a user reads them. Unexpected ones also go to a log file, for whoever mends them."""

from __future__ import annotations

import errno
import os
import re
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from workbench.model.errors import WorkbenchError
from workbench.system.home import home

DISTRIBUTION = "annotation-workbench"
_LOGS_KEPT = 20
_ENTRIES_PER_LOG = 100  # a fault in drawing can come back with every frame
_entries: dict[Path, set[str]] = {}
_writing = threading.Lock()
_FILE_NAME = f"error-{datetime.now():%Y%m%d-%H%M%S}-{os.getpid()}.log"


def message_for(error: BaseException) -> str:
    if isinstance(error, WorkbenchError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'A file'}: {error.strerror or error}."
    cause = "ran out of memory" if isinstance(error, MemoryError) else "met an unexpected error"
    return f"The program {cause}, but every stored edit is safe. {logged(error)}"


def logged(error: BaseException) -> str:
    """Writes the traceback down, and returns a sentence that says where."""
    entry = "".join(traceback.format_exception(error))
    with _writing:
        with suppress(OSError):
            return f"Details are in {_append(entry, log_folder())}"
        with suppress(OSError):
            return f"Details are in {_append(entry, Path(tempfile.gettempdir()))}"
    print(entry, file=sys.stderr)
    return "No log file could be written, so the details were printed."


def log_folder() -> Path:
    return home() / "logs"


def versions() -> list[str]:
    """Of the program, Python, the system and each library that the program asks for."""
    import platform
    from importlib import metadata  # it is slow to import

    needs: list[str] = []
    with suppress(metadata.PackageNotFoundError):
        needs = [need for need in metadata.requires(DISTRIBUTION) or () if "'dev'" not in need]
    names = dict.fromkeys(re.split(r"[^\w.-]", need)[0] for need in needs)
    return [
        f"Annotation Workbench {_version_of(DISTRIBUTION)}",
        f"Python {platform.python_version()} on {platform.platform()}",
        *(f"{name} {_version_of(name)}" for name in names),
    ]


def _version_of(distribution: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "not installed"


def _append(entry: str, folder: Path) -> Path:
    path = folder / _FILE_NAME
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8", errors="backslashreplace") as file:
            print(*versions(), f"Command: {sys.argv}", sep="\n", file=file)
        _entries[path] = set()
        for old in sorted(log_folder().glob("error-*.log"))[:-_LOGS_KEPT]:
            with suppress(OSError):
                old.unlink()
    written = _entries.setdefault(path, set())
    if entry not in written and len(written) < _ENTRIES_PER_LOG:
        with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"\n{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}\n{entry}")
        written.add(entry)
    return path


def remedy_for(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "Free some disk space, and try again."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return (
            "Check your permissions, close it in other programs, or work in a folder of your own."
        )
    if error.errno == errno.ENOENT:
        return "Check the path, and whether the folder has been moved."
    return "Check the path, the free space and your permissions."
