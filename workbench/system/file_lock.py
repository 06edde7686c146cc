"""A lock that the system gives up when its holder dies, so that a live one can be told apart."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import BinaryIO


def take_lock(path: Path) -> BinaryIO:
    """Held until the file is closed. Where the drive has no locks, nothing is held."""
    file = path.open("ab")
    _is_taken(file)
    return file


def is_locked(path: Path) -> bool:
    """By another program, or by this one."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return _is_taken(file)
    except OSError:
        return False


def _is_taken(file: BinaryIO) -> bool:
    """Takes the lock if it is free."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return True
    except OSError:
        pass
    return False
