"""Reading and copying a database without changing it, also while others write to it."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from workbench.store.durable import flush_file
from workbench.store.errors import code_of
from workbench.store.trust import check_database_files

_PAGES_A_STEP = 512


def connect(database: Path, mode: str) -> sqlite3.Connection:
    """`mode` is ro, rw or, to create it, rwc."""
    # Without a host part, which SQLite refuses, a network drive's path is still understood.
    address = database.absolute().as_uri().removeprefix("file:")
    address = address if address.startswith("///") else f"//{address}"
    sql = sqlite3.connect(
        f"file:{address}?mode={mode}",
        uri=True,
        isolation_level=None,
        timeout=10,
        check_same_thread=mode != "ro",  # a backup's reader is handed to its thread
    )
    sql.execute("PRAGMA trusted_schema = OFF")
    return sql


@contextmanager
def reading(database: Path) -> Iterator[sqlite3.Connection]:
    check_database_files(database)
    with closing(connect(database, "ro")) as sql:
        try:
            sql.execute("PRAGMA schema_version")
        except sqlite3.OperationalError as error:
            if code_of(error) not in ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_IOERR"):
                raise
        else:
            yield sql
            return
    # It was left open, and putting that right takes a place where SQLite may write.
    with TemporaryDirectory() as folder:
        copy = Path(shutil.copyfile(database, Path(folder) / database.name))
        for ending in ("-wal", "-journal"):
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{database}{ending}", f"{copy}{ending}")
        with closing(connect(copy, "rw")) as sql:
            yield sql


def copy_database(source: sqlite3.Connection, target: Path, gently: bool = False) -> None:
    """Into one plain file. `gently` flushes as it goes, so that no edit queues behind it all."""
    with closing(connect(target, "rwc")) as copy:
        copy.execute("PRAGMA journal_mode = OFF")
        copy.execute("PRAGMA synchronous = OFF")
        if gently:
            source.backup(copy, pages=_PAGES_A_STEP, progress=lambda *_: flush_file(target))
        else:
            source.backup(copy)
    with closing(connect(target, "rw")) as copy:
        copy.execute("PRAGMA journal_mode = DELETE")


def faults(sql: sqlite3.Connection, thorough: bool = False) -> list[str]:
    """What SQLite finds wrong with the file. `thorough` also compares indexes with tables."""
    rows = sql.execute(f"PRAGMA {'integrity_check' if thorough else 'quick_check'}(3)")
    return [text.splitlines()[-1] for (text,) in rows if text != "ok"]
