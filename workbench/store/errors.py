"""What can go wrong with the database, in the user's words."""

from __future__ import annotations

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.model.errors import WorkbenchError

RESTORE = "Go back to a backup with 'workbench restore', or with File ▸ Restore a backup."
READ_ONLY = (
    "Copy the project to a folder that you may write to; in the window, File ▸ Work on a copy."
)
_REMEDIES = {
    "SQLITE_FULL": "Free some disk space and try again. The project's cache folder may go.",
    "SQLITE_IOERR": "Check that the disk is connected and has free space, and try again.",
    "SQLITE_READONLY": READ_ONLY,
    "SQLITE_CANTOPEN": "Check that you may read and write this folder, and that it has space.",
    "SQLITE_BUSY": "Another window or command is busy with it; try again in a moment.",
}


class Unreadable(WorkbenchError):
    """The database itself is at fault, so a backup is a way on."""


class NewerFormat(Unreadable):
    """Nothing is known to be wrong with it, but a backup from before its upgrade would open."""


def moved_away(project: Path) -> WorkbenchError:
    return WorkbenchError(
        f"{project} has been moved, renamed or disconnected. It holds all edits so far. "
        "Open it where it is now."
    )


def code_of(error: sqlite3.Error) -> str:
    return "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])


@contextmanager
def explained(database: Path) -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError as error:
        raise WorkbenchError(
            f"{error.object[max(0, error.start - 20) : error.end + 20]!a} is not valid "
            "text. Rename the file or the recording, and try again."
        ) from error
    except UnicodeDecodeError as error:  # SQLite's own message quotes the damaged text
        raise Unreadable(f"{database} is damaged. {RESTORE}") from error
    except sqlite3.DatabaseError as error:
        if _is_damage(error):
            cause = str(error).partition(" with text")[0]
            raise Unreadable(f"{database} is damaged ({cause}). {RESTORE}") from error
        remedy = _REMEDIES.get(code_of(error), "Run 'workbench check' on the project.")
        raise WorkbenchError(f"{database}: {error}. Nothing was changed. {remedy}") from error


def _is_damage(error: sqlite3.Error) -> bool:
    has_no_code = str(error).startswith(("Could not decode", "unsupported file format"))
    return has_no_code or code_of(error) in ("SQLITE_NOTADB", "SQLITE_CORRUPT")


@contextmanager
def decoding(database: Path) -> Iterator[None]:
    """SQLite does not notice damage inside a value."""
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError, zlib.error) as error:
        raise Unreadable(f"{database} holds a damaged row ({error}). {RESTORE}") from error
