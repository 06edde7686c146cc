"""Opening the database file, keeping it current, and writing to it safely."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from workbench.model.errors import WorkbenchError
from workbench.store.schema import APPLICATION_ID, FORMAT_VERSION, MIGRATIONS

DATABASE_NAME = "project.sqlite"
_REMEDIES = {
    "SQLITE_FULL": "Free some disk space and try again.",
    "SQLITE_READONLY": "Copy the project to a folder that you may write to.",
    "SQLITE_CANTOPEN": "Check that you may read and write this folder.",
    "SQLITE_BUSY": "Another program is writing to it; try again in a moment.",
    "SQLITE_NOTADB": "Restore it from a copy.",
    "SQLITE_CORRUPT": "Restore it from a copy.",
}


class Connection:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self.explained():
            self.sql = sqlite3.connect(path, isolation_level=None, timeout=10)
            try:
                self._migrate()
            except BaseException:
                self.sql.close()
                raise

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except UnicodeEncodeError as error:
            raise WorkbenchError(
                f"{error.object[max(0, error.start - 20) : error.end + 20]!a} is not valid "
                "text. Rename the file or the recording, and try again."
            ) from error
        except sqlite3.DatabaseError as error:
            code = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
            remedy = _REMEDIES.get(code, "Check the disk and try again.")
            raise WorkbenchError(f"{self.path}: {error}. Nothing was changed. {remedy}") from error

    def read(self, query: str, *values: object) -> list[Any]:
        with self.explained():
            return self.sql.execute(query, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. An inner transaction is part of the outer one."""
        if self.sql.in_transaction:
            yield
            return
        with self.explained():
            self.sql.execute("BEGIN IMMEDIATE")
            try:
                yield
                self.sql.execute("COMMIT")
            finally:
                if self.sql.in_transaction:
                    self.sql.execute("ROLLBACK")

    def close(self) -> None:
        # A closed project is one plain file, which also opens from a read-only place.
        with suppress(sqlite3.Error):
            self.sql.execute("PRAGMA busy_timeout = 0")
            self.sql.execute("PRAGMA journal_mode = DELETE")
        self.sql.close()

    def _migrate(self) -> None:
        version = self._version()
        if version > FORMAT_VERSION:
            raise WorkbenchError(
                f"{self.path.parent} was saved by a newer Annotation Workbench (format {version}; "
                f"this one reads up to {FORMAT_VERSION}). Update the program to open it."
            )
        self.sql.execute("PRAGMA trusted_schema = OFF")
        self.sql.execute("PRAGMA synchronous = FULL")
        with suppress(sqlite3.OperationalError):  # a read-only project can still be read
            self.sql.execute("PRAGMA journal_mode = WAL")
        if version < FORMAT_VERSION:
            with self.transaction():
                for step in MIGRATIONS[self._version() :]:
                    for statement in step:
                        self.sql.execute(statement)
                self.sql.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    def _version(self) -> int:
        # Tables first: another program may be creating this project right now.
        has_tables = self.sql.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]
        if has_tables and self.sql.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise WorkbenchError(
                f"{self.path} belongs to another program. Choose a project's folder."
            )
        return int(self.sql.execute("PRAGMA user_version").fetchone()[0])
