"""The append-only edit log, and the undo history that points into it."""

from __future__ import annotations

import time
from typing import Literal

from workbench.model.edits import STROKE, WHOLE_PROJECT, Edit, LogEntry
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
        if edit.action == STROKE:
            touched = [(change.recording, entry.id) for change in edit.labels]
            self._sql.executemany("INSERT INTO strokes VALUES (?, ?)", touched)
        if reverts is not None:
            undone_by = entry.id if edit.action == "undo" else None
            query = "UPDATE history SET undone_by = ? WHERE edit = ?"
            self._sql.execute(query, (undone_by, reverts))
        elif edit.undoable:
            self._sql.execute("INSERT INTO history VALUES (?, ?, NULL)", (entry.id, edit.recording))
        # A run may arrive from the background at any moment, and must not cost a redo.
        if reverts is None and edit.undoable and edit.action != "suggest":
            # A project-wide edit may touch any recording, so it ends every chance to redo.
            self._sql.execute(
                "DELETE FROM history WHERE undone_by IS NOT NULL AND (recording IN (?, ?) OR ?)",
                (edit.recording, WHOLE_PROJECT, edit.recording == WHOLE_PROJECT),
            )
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
        """Each action on a tier, with the seconds since the same person's entry before it.

        A stroke is listed for every recording that it touched.
        """
        rows = self._read(
            f"SELECT {_ENTRY}, log.time - earlier.time FROM log LEFT JOIN log AS earlier "
            "ON earlier.id = log.id - 1 AND earlier.annotator = log.annotator "
            "WHERE log.id IN (SELECT id FROM log WHERE recording = ? AND tier != '' "
            "UNION ALL SELECT edit FROM strokes WHERE recording = ?)",
            recording,
            recording,
        )
        return [(LogEntry._make(row[:-1]), row[-1]) for row in rows]

    def next_up(self, action: Literal["undo", "redo"], recording: str | None) -> list[LogEntry]:
        """The edit to undo or redo in each history that applies, the likeliest first."""
        where, order = {
            "undo": ("undone_by IS NULL", "edit"),
            "redo": ("undone_by IS NOT NULL", "undone_by"),
        }[action]
        query = (
            f"SELECT {order}, {_ENTRY} FROM history JOIN log ON log.id = edit "
            f"WHERE {where} {{}} ORDER BY {order} DESC LIMIT 1"
        )
        if recording is None:
            rows = self._read(query.format(""))
        else:  # one indexed look-up per history, so that a long log costs nothing
            rows = self._read(query.format("AND history.recording = ?"), recording)
        if recording:  # what the project went through before this recording is not its history
            since = (
                "AND history.recording = ? AND edit > (SELECT min(id) FROM log WHERE recording = ?)"
            )
            rows += self._read(query.format(since), WHOLE_PROJECT, recording)
        return [LogEntry._make(row[1:]) for row in sorted(rows, reverse=True)]
