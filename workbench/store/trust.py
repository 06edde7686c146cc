"""Guards for a project that someone else made: it must not reach out of its folder."""

from __future__ import annotations

import os
import re
import sqlite3
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

from workbench.model.errors import WorkbenchError
from workbench.store.errors import RESTORE, NewerFormat, Unreadable
from workbench.store.schema import APPLICATION_ID, FORMAT_VERSION, MIGRATIONS

SIDE_FILES = ("-wal", "-shm", "-journal")  # endings of what SQLite keeps beside a database
_JOURNAL_MAGIC = bytes.fromhex("d9d505f920a163d7")


def is_inside(path: Path, root: Path) -> bool:
    """Whether it is still in the folder once symbolic links are followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(root))


def confined(path: Path, root: Path) -> Path:
    if not is_inside(path, root):
        way = (*reversed(path.parents), path)
        link = next((p for p in way if root in p.parents and not is_inside(p, root)), path)
        raise WorkbenchError(
            f"{link} is a link that leads out of the project's folder, and is not followed. "
            "Delete it, or put what it points to in its place."
        )
    return path


def check_database_files(database: Path) -> None:
    for ending in ("", *SIDE_FILES):
        path = confined(Path(f"{database}{ending}"), database.parent)
        if path.is_dir() or path.is_fifo():
            raise WorkbenchError(f"{path} is not a plain file. Delete it.")
    # A journal that ends like this names a further file, which SQLite deletes. Ours never do.
    journal = Path(f"{os.path.realpath(database)}-journal")
    with suppress(OSError), journal.open("rb") as file:
        file.seek(-len(_JOURNAL_MAGIC), os.SEEK_END)
        if file.read() == _JOURNAL_MAGIC:
            raise WorkbenchError(f"{journal} was not written by this program. Delete it.")


def checked_version(sql: sqlite3.Connection, database: Path) -> int:
    """The format version of a database that is ours, or 0 for an empty one.

    Tables, indexes and views that someone added are let be, since no query of ours runs them.
    """
    sql.execute("SAVEPOINT look")  # one view of it: another program may be creating it right now
    try:
        found = _objects(sql)
        application = sql.execute("PRAGMA application_id").fetchone()[0]
        version = int(sql.execute("PRAGMA user_version").fetchone()[0])
    finally:
        if sql.in_transaction:
            sql.execute("RELEASE look")
    if found and application != APPLICATION_ID:
        raise Unreadable(f"{database} belongs to another program. Choose a project's folder.")
    if version > FORMAT_VERSION:
        raise NewerFormat(
            f"{database.parent} was saved by a newer Annotation Workbench (format {version}; "
            f"this one reads up to {FORMAT_VERSION}). Update the program to open it."
        )
    if version < bool(found):
        raise Unreadable(f"{database} is damaged (it has no format version). {RESTORE}")
    expected = _expected(version)
    for (kind, name), text in found.items():
        if kind == "trigger" and text != expected.get((kind, name)):
            raise Unreadable(
                f"{database} holds a trigger '{name}' that this program did not put there and "
                f"will not run. Drop it with an SQLite tool. Or else: {RESTORE}"
            )
    for (kind, name), text in expected.items():
        if kind == "table" and not _is_like(found.get((kind, name), ""), text):
            raise Unreadable(f"{database} is damaged (its table '{name}' is amiss). {RESTORE}")
    return version


def _is_like(table: str, expected: str) -> bool:
    """Other tools may spell a definition in their own way, but they use the same words."""
    return table.startswith("create table") and set(table.split()) >= set(expected.split())


@cache
def _expected(version: int) -> dict[tuple[str, str], str]:
    with closing(sqlite3.connect(":memory:")) as sql:
        for step in MIGRATIONS[:version]:
            for statement in step:
                sql.execute(statement)
        return _objects(sql)


def own_objects(kind: str) -> list[str]:
    """The names of the present format's tables or triggers."""
    return [name for each, name in _expected(FORMAT_VERSION) if each == kind]


def _objects(sql: sqlite3.Connection) -> dict[tuple[str, str], str]:
    rows = sql.execute("SELECT lower(type), lower(name), lower(sql) FROM main.sqlite_master")
    return {(kind, name): " ".join(re.findall(r"\w+|\S", text or "")) for kind, name, text in rows}
