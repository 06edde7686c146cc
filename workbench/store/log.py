"""The append-only edit log, and the undo history that points into it."""

from __future__ import annotations

import time

from workbench.model.edits import WHOLE_PROJECT, Edit, LogEntry
from workbench.store import codec
from workbench.store.connection import Connection

_ENTRY = ", ".join(f"log.{name}" for name in LogEntry._fields)


class Log:
    """Each recording has its own undo history, which it shares with project-wide edits.

    Where a method takes a recording, None stands for all of them.
    """

    def __init__(self, connection: Connection) -> None:
        self._sql = connection.sql
        self._read = connection.read

    def append(self, edit: Edit, annotator: str, reverts: int | None = None) -> LogEntry:
        place = edit.recording, edit.tier, edit.start_s, edit.end_s
        values = (time.time(), annotator, edit.action, edit.summary, *place, reverts)
        cursor = self._sql.execute(
            "INSERT INTO log VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (*values, codec.changes_to_json(edit)),
        )
        entry = LogEntry(cursor.lastrowid or 0, *values)
        if reverts is not None:
            undone_by = entry.id if edit.action == "undo" else None
            query = "UPDATE history SET undone_by = ? WHERE edit = ?"
            self._sql.execute(query, (undone_by, reverts))
        elif edit.undoable:
            # A project-wide edit may touch any recording, so it ends every chance to redo.
            self._sql.execute(
                "DELETE FROM history WHERE undone_by IS NOT NULL "
                "AND (recording IN (?1, ?2) OR ?1 = ?2)",
                (edit.recording, WHOLE_PROJECT),
            )
            self._sql.execute("INSERT INTO history VALUES (?, ?, NULL)", (entry.id, edit.recording))
        return entry

    def newest_id(self) -> int:
        return int(self._read("SELECT max(id) FROM log")[0][0] or 0)

    def edit(self, entry: LogEntry) -> Edit:
        ((changes,),) = self._read("SELECT changes FROM log WHERE id = ?", entry.id)
        labels, records = codec.changes_from_json(changes)
        place = entry.tier, entry.start_s, entry.end_s
        return Edit(entry.action, entry.summary, entry.recording, labels, records, *place)

    def entries(self, recording: str | None = None, newest: int = -1) -> list[LogEntry]:
        """Oldest first, optionally cut to the newest few."""
        where, values = ("", ()) if recording is None else ("WHERE recording = ?", (recording,))
        query = f"SELECT {_ENTRY} FROM log {where} ORDER BY id DESC LIMIT ?"
        return list(map(LogEntry._make, reversed(self._read(query, *values, newest))))

    def labeling_actions(self, recording: str) -> list[tuple[LogEntry, float | None]]:
        """Each action on a tier, with the seconds since the same person's entry before it."""
        rows = self._read(
            f"SELECT {_ENTRY}, log.time - earlier.time FROM log LEFT JOIN log AS earlier "
            "ON earlier.id = log.id - 1 AND earlier.annotator = log.annotator "
            "WHERE log.recording = ? AND log.tier != ''",
            recording,
        )
        return [(LogEntry._make(row[:-1]), row[-1]) for row in rows]

    def to_undo(self, recording: str | None) -> LogEntry | None:
        return self._top("undone_by IS NULL", "edit", recording)

    def to_redo(self, recording: str | None) -> LogEntry | None:
        return self._top("undone_by IS NOT NULL", "undone_by", recording)

    def _top(self, condition: str, order: str, recording: str | None) -> LogEntry | None:
        # One indexed look-up per history, so that a long log costs nothing.
        scopes = [()] if recording is None else [(recording,), (WHOLE_PROJECT,)]
        where = condition + ("" if recording is None else " AND history.recording = ?")
        query = (
            f"SELECT {order}, {_ENTRY} FROM history JOIN log ON log.id = edit "
            f"WHERE {where} ORDER BY {order} DESC LIMIT 1"
        )
        rows = [row for scope in scopes for row in self._read(query, *scope)]
        return LogEntry._make(max(rows)[1:]) if rows else None
