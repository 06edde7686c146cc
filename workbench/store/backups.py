"""Rolling copies of the database, taken in the background. Arrays never change, so need none."""

from __future__ import annotations

import re
import shutil
import sqlite3
import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import UTC, datetime
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from workbench.model.errors import WorkbenchError
from workbench.store.durable import PARTIAL_PATTERN, drafted, make_folders, sweep
from workbench.store.errors import RESTORE, Unreadable, code_of, explained
from workbench.store.snapshots import connect, copy_database, faults
from workbench.store.trust import confined, is_inside

BACKUPS = "backups"
ROUTINE = "routine"  # the other reasons name what was about to happen
INTERVAL_S = 600
_ROUTINE_PATIENCE_MS = 20
_QUICK_BYTES = 20e6  # copied in the blink of an eye
_ROOM_BYTES, _ROOM_COPIES = 200e6, 5  # all backups together take the larger of these
_STAMP = "%Y%m%dT%H%M%S.%fZ"
_NAME = re.compile(r"(\d{8}T\d{6}\.\d{6}Z)-edit(\d{1,15})-([a-z]+)\.sqlite")


class Backup(NamedTuple):
    edit: int  # the newest in its log. These only ever count up, also across a restore
    time: float
    reason: str
    size: int
    path: Path


def backups_of(project: Path) -> list[Backup]:
    """Newest first."""
    found = []
    with suppress(OSError):
        for path in (project / BACKUPS).iterdir() if is_inside(project / BACKUPS, project) else ():
            with suppress(OSError, ValueError):
                if (name := _NAME.fullmatch(path.name)) and not path.is_symlink():
                    when = datetime.strptime(name[1], _STAMP).replace(tzinfo=UTC).timestamp()
                    found.append(Backup(int(name[2]), when, name[3], path.stat().st_size, path))
    return sorted(found, reverse=True)


def backup_folder(project: Path) -> Path:
    folder = confined(project / BACKUPS, project)
    make_folders(project, BACKUPS)
    return folder


def stamp() -> str:
    return datetime.fromtimestamp(time.time(), UTC).strftime(_STAMP)


def newest_edit(sql: sqlite3.Connection) -> int:
    return int(sql.execute("SELECT max(id) FROM main.log").fetchone()[0] or 0)


def take_backup(source: sqlite3.Connection, database: Path, reason: str) -> Path:
    """A damaged state is refused, so that it never pushes out a sound one."""
    name = f"{stamp()}-edit{newest_edit(source)}-{reason}.sqlite"
    path = backup_folder(database.parent) / name
    with drafted(path) as draft, explained(database):
        copy_database(source, draft, gently=True)
        with closing(connect(draft, "ro")) as copy:
            if found := faults(copy):
                raise Unreadable(f"{database} is damaged ({found[0]}). {RESTORE}")
    return path


def worth_keeping(backups: Sequence[Backup]) -> list[Backup]:
    """Of backups listed newest first. Short of room, each series keeps its newest."""

    def last_of_each(period_s: int) -> list[Backup]:
        return list({b.time // period_s: b for b in reversed(backups)}.values())[::-1]

    series = (
        backups[:4],
        [b for b in backups if b.reason == "restore"][:3],
        [b for b in backups if b.reason not in (ROUTINE, "restore")][:3],
        last_of_each(86_400)[:7],
        last_of_each(3600)[:6],
        last_of_each(7 * 86_400)[:5],
    )
    wanted = dict.fromkeys(b for rank in zip_longest(*series) for b in rank if b)
    room = max(_ROOM_BYTES, _ROOM_COPIES * max((b.size for b in backups), default=0))
    return [backup for backup in wanted if (room := room - backup.size) >= 0]


class Backups:
    """Takes an open database's backups. A failure costs no edit, and is left in `problem`."""

    def __init__(self, database: Path) -> None:
        self.enabled = True
        self.problem = ""
        self._database, self._project = database, database.parent
        self._threads: list[threading.Thread] = []
        self._looked = time.monotonic()  # a short command takes its backup as it finishes
        self._taken: tuple[int, str] | None = None

    def tend(self) -> None:
        """Cheap enough to call after every edit."""
        if time.monotonic() - self._looked >= INTERVAL_S / 10:
            self.start_if_due()

    def start_if_due(self) -> None:
        self._looked = time.monotonic()
        if self._is_due():
            self.start()

    def start(self, reason: str = ROUTINE) -> None:
        """The state that is committed now is pinned at once, and copied on a thread."""
        if not self.enabled:
            return
        reader = None
        try:
            reader = connect(self._database, "ro")
            if reason == ROUTINE:  # the next look will do as well
                reader.execute(f"PRAGMA busy_timeout = {_ROUTINE_PATIENCE_MS}")
            reader.execute("BEGIN")
            edit, taken = newest_edit(reader), self._taken
            known = [backup.edit for backup in backups_of(self._project)[:1]]
            if not edit or (edit, reason) == taken or (reason == ROUTINE and edit in known):
                return
            self._taken = edit, reason
            thread = threading.Thread(target=self._take, args=(reader, reason), name="backup")
            self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
            thread.start()
            reader = None
        except sqlite3.Error as error:
            if reason != ROUTINE or code_of(error) != "SQLITE_BUSY":
                self.problem = f"No backup could be taken: {error}. Run File ▸ Check the project."
        finally:
            if reader:
                reader.close()

    def wait(self) -> None:
        for thread in self._threads:
            thread.join()

    def finish(self) -> None:
        """After the last edit. A large project does not make every command wait for a copy."""
        self.wait()
        with suppress(OSError):
            if self._database.stat().st_size < _QUICK_BYTES or self._is_due():
                self.start()
        self.wait()

    def _is_due(self) -> bool:
        if any(map(threading.Thread.is_alive, self._threads)):
            return False
        return all(abs(time.time() - b.time) >= INTERVAL_S for b in backups_of(self._project))

    def _take(self, reader: sqlite3.Connection, reason: str) -> None:
        try:
            with closing(reader), explained(self._database):
                sweep(backup_folder(self._project), PARTIAL_PATTERN)
                pages, size = (
                    reader.execute(f"PRAGMA page_{what}").fetchone()[0]
                    for what in ("count", "size")
                )
                if shutil.disk_usage(self._project).free < 3 * pages * size:
                    raise WorkbenchError("What space is left is kept for your edits. Free some.")
                take_backup(reader, self._database, reason)
            self.problem = ""
            backups = backups_of(self._project)
            for backup in set(backups) - set(worth_keeping(backups)):
                with suppress(OSError):
                    backup.path.unlink()
        except (WorkbenchError, OSError) as error:
            self.problem, self._taken = f"No backup could be taken. {error}", None
