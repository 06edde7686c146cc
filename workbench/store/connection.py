"""Opening the database file, keeping it current, and writing to it safely."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from workbench.model.errors import Busy, WorkbenchError
from workbench.store.backups import ROUTINE, Backups, backups_of, take_backup
from workbench.store.errors import READ_ONLY, RESTORE, Unreadable, code_of, explained, moved_away
from workbench.store.schema import FORMAT_VERSION, MIGRATIONS
from workbench.store.snapshots import connect, copy_database, reading
from workbench.store.trust import check_database_files, checked_version
from workbench.system.drives import is_on_network, sync_service

DATABASE_NAME = "project.sqlite"
Result = TypeVar("Result")
# Entered for the length of a wait, and told whether that is to write. What it yields is called
# between attempts, and may give up.
Waiter = Callable[[bool], AbstractContextManager[Callable[[], None]]]
# Viewing changes such things as the channels shown. A temporary table hides the stored one.
_VIEWING = """
    CREATE TEMP TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL);
    INSERT INTO temp.settings SELECT key, value FROM main.settings;
    CREATE TEMP TRIGGER only_viewing BEFORE INSERT ON settings WHEN new.key NOT LIKE 'window/%'
    BEGIN SELECT RAISE(ABORT, 'read-only'); END"""


class Connection:
    def __init__(self, path: Path, read_only: bool = False) -> None:
        self.path = path
        self.backups = Backups(path)
        self._wrote = self._rescued = self._writes_ahead = self.out_of_space = False
        self._waiter: Waiter | None = None
        self._is_waiting = False
        check_database_files(path)
        _refuse_emptied(path)
        self.read_only = read_only or (path.exists() and not _may_write(path, path.parent))
        with ExitStack() as held, self.explained():
            if not self.read_only:
                self._open_to_write(held)
            if self.read_only:
                self._open_to_read(held)
            self._file = path.stat()
            self._held = held.pop_all()

    def explained(self) -> AbstractContextManager[None]:
        return explained(self.path)

    def read(self, query: str, *values: object) -> list[Any]:
        with self.explained():
            return self._when_free(lambda: self.sql.execute(query, values).fetchall())

    def wait_with(self, waiter: Waiter) -> None:
        """From now on SQLite never waits for a lock. The waiter does, for as long as it likes."""
        self._waiter = waiter
        self.sql.execute("PRAGMA busy_timeout = 0")

    @contextmanager
    def without_waiting(self, patience_ms: int = 1) -> Iterator[None]:
        """Whatever meets a lock in here is refused. `is_busy` tells that from other errors."""
        usual_ms = self._timeout_ms()
        self.sql.execute(f"PRAGMA busy_timeout = {patience_ms}")
        try:
            yield
        finally:
            self.sql.execute(f"PRAGMA busy_timeout = {usual_ms}")

    @property
    def has_waiter(self) -> bool:
        return self._waiter is not None

    @property
    def is_free_to_read(self) -> bool:
        """Without a write-ahead log, a writer locks readers out too. Only a waiter minds that."""
        if not self._waiter or self._is_waiting:
            return not self._is_waiting
        try:
            with self.without_waiting():
                self.read("PRAGMA schema_version")
        except WorkbenchError as error:
            return not is_busy(error)
        return True

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. An inner transaction is part of the outer one."""
        if self._is_waiting:  # it would overtake the one that waits
            raise Busy
        if self.sql.in_transaction:
            yield
            return
        changes = self.sql.total_changes
        with self.explained():
            self._when_free(self._begin, to_write=True)
            try:
                yield
                self._let_backups_pass()
                self.sql.execute("COMMIT")
            except sqlite3.DatabaseError as error:
                if self.read_only and code_of(error) in ("SQLITE_READONLY", "SQLITE_CONSTRAINT"):
                    raise self.refusal() from error
                raise
            finally:
                if self.sql.in_transaction:
                    self.sql.execute("ROLLBACK")
        if self.sql.total_changes != changes:
            self._wrote = True
            self.backups.tend()

    def refusal(self) -> WorkbenchError:
        if self.out_of_space:
            return WorkbenchError(
                f"{self.path.parent} is on a full disk. Nothing was changed. "
                "Free some disk space, and open it again."
            )
        return WorkbenchError(f"{self.path.parent} is read-only. Nothing was changed. {READ_ONLY}")

    @property
    def in_place(self) -> bool:
        """Whether the path still leads to the file that was opened."""
        try:  # Windows keeps an open file where it is
            return os.path.samestat(self.path.stat(), self._file) or os.name == "nt"
        except OSError:
            return False

    def require_in_place(self) -> None:
        """The open file would go on taking edits, which nobody might ever see again."""
        if self.in_place:
            return
        if not self.path.parent.is_dir():
            raise moved_away(self.path.parent)
        if self.path.exists():
            raise WorkbenchError(f"{self.path} has been replaced. Open the project again.")
        self._rescue()
        raise Unreadable(f"{self.path} has been deleted. {RESTORE}")

    def close(self) -> None:
        self._waiter = None
        with suppress(sqlite3.Error):
            if not self.in_place:  # the files under its old name are no longer ours to tidy
                self._rescue()
            elif not self.read_only:
                if self._wrote:
                    self.backups.finish()
                self.backups.wait()
                # A closed project is one plain file, which also opens from a read-only place.
                self.sql.execute("PRAGMA busy_timeout = 0")
                self.sql.execute("PRAGMA journal_mode = DELETE")
        self.backups.enabled = False
        self._held.close()

    def _begin(self) -> None:
        """With a waiter, all waiting is done here, while nothing has been changed yet."""
        self.require_in_place()
        if self.read_only:
            self.sql.execute("BEGIN")
        else:  # without a write-ahead log, a commit would wait for readers, such as a backup
            self.sql.execute("BEGIN EXCLUSIVE" if self._waiter else "BEGIN IMMEDIATE")

    def _when_free(self, attempt: Callable[[], Result], to_write: bool = False) -> Result:
        with ExitStack() as waiting:
            pause = None
            while True:
                try:
                    return attempt()
                except sqlite3.OperationalError as error:
                    if code_of(error) != "SQLITE_BUSY" or not self._waiter or self._timeout_ms():
                        raise
                    if pause is None:
                        if self._is_waiting:
                            raise
                        pause = waiting.enter_context(self._waiter(to_write))
                        self._is_waiting = True
                        waiting.callback(setattr, self, "_is_waiting", False)
                pause()

    def _timeout_ms(self) -> int:
        return int(self.sql.execute("PRAGMA busy_timeout").fetchone()[0])

    def _rescue(self) -> None:
        """A deleted database can be read for as long as it is open."""
        if not self._rescued and not self.path.exists():
            with suppress(WorkbenchError, sqlite3.Error):
                take_backup(self.sql, self.path, ROUTINE)
                self._rescued = True

    def _open_to_write(self, held: ExitStack) -> None:
        self.sql = held.enter_context(closing(connect(self.path, "rwc")))
        held.callback(self.backups.wait)
        try:
            checked_version(self.sql, self.path)  # before anything is changed
            self._start_journal()
            version = checked_version(self.sql, self.path)
        except sqlite3.OperationalError as error:
            self.out_of_space = getattr(error, "sqlite_errorname", "") == "SQLITE_IOERR_SHMSIZE"
            if not self.out_of_space and code_of(error) != "SQLITE_READONLY":
                raise
            self.read_only = True
            self.sql.close()
            return
        if 0 < version < FORMAT_VERSION:
            self.backups.start("upgrade")
            self._let_backups_pass()
        if version < FORMAT_VERSION:
            _migrate(self.sql)

    def _start_journal(self) -> None:
        self.sql.execute("PRAGMA synchronous = FULL")
        self.sql.execute("PRAGMA checkpoint_fullfsync = ON")  # macOS may otherwise reorder writes
        # The log's index is shared memory. A second computer would not see it, and overwrite edits.
        # And a service that copies files one by one would pair the database with a stale log.
        folder = self.path.parent
        mode = "DELETE" if is_on_network(folder) or sync_service(folder) else "WAL"
        try:
            self.sql.execute(f"PRAGMA journal_mode = {mode}")
        except sqlite3.OperationalError as error:  # busy or full, it works with the other kind
            if code_of(error) == "SQLITE_READONLY":
                raise
        self._writes_ahead = self.sql.execute("PRAGMA journal_mode").fetchall() == [("wal",)]
        if not self._writes_ahead:  # or a large edit would lock the backup before it out
            self.sql.execute("PRAGMA cache_spill = OFF")

    def _let_backups_pass(self) -> None:
        """Without a write-ahead log, nothing can be committed while they read."""
        if not self._writes_ahead and not self._waiter:  # which has locked them out
            self.backups.wait()

    def _open_to_read(self, held: ExitStack) -> None:
        self.backups.enabled = False
        self.sql = held.enter_context(reading(self.path))
        if checked_version(self.sql, self.path) < FORMAT_VERSION:
            copy = Path(held.enter_context(TemporaryDirectory())) / DATABASE_NAME
            copy_database(self.sql, copy)
            with closing(connect(copy, "rw")) as sql:
                _migrate(sql)
        else:  # this may be a copy too, which must take no edits either
            copy = Path(self.sql.execute("PRAGMA database_list").fetchone()[2])
        self.sql = held.enter_context(closing(connect(copy, "ro")))
        self.sql.executescript(_VIEWING)


def is_busy(error: WorkbenchError) -> bool:
    cause = error.__cause__
    is_locked = isinstance(cause, sqlite3.Error) and code_of(cause) == "SQLITE_BUSY"
    return is_locked or isinstance(error, Busy)


def _migrate(sql: sqlite3.Connection) -> None:
    sql.execute("BEGIN IMMEDIATE")
    with sql:
        # Asked again under the lock, since another program may have been quicker.
        for step in MIGRATIONS[sql.execute("PRAGMA user_version").fetchone()[0] :]:
            for statement in step:
                sql.execute(statement)
        sql.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _may_write(*paths: Path) -> bool:
    effective = os.access in os.supports_effective_ids
    return all(os.access(path, os.W_OK, effective_ids=effective) for path in paths)


def _refuse_emptied(path: Path) -> None:
    """SQLite would start afresh there, as if all were well."""
    if not path.exists():
        if backups_of(path.parent):
            raise Unreadable(f"{path} is missing. {RESTORE}")
    elif not path.stat().st_size and (
        backups_of(path.parent) or any(path.parent.glob("signals/*/times.npy"))
    ):
        raise Unreadable(f"{path} is damaged (it is empty). {RESTORE}")
