"""The append-only edit log, and the undo history that points into it."""

from __future__ import annotations

import time
from typing import Literal

from workbench.model.edits import FINAL, STROKE, WHOLE_PROJECT, Actions, Edit, LogEntry
from workbench.model.recording import new_id
from workbench.store import codec
from workbench.store.connection import Connection
from workbench.store.errors import decoding

_ENTRY = ", ".join(f"log.{name}" for name in LogEntry._fields)


class Log:
    """Each recording has its own undo history, which it shares with project-wide edits.

    Where a method takes a recording, None stands for all of them.
    """

    def __init__(self, connection: Connection) -> None:
        self.layer = FINAL  # each layer has histories of its own
        self._sql = connection.sql
        self._read = connection.read
        self._path = connection.path
        self._actions: tuple[tuple[object, ...], int, Actions] = (), 0, Actions()

    def append(self, edit: Edit, annotator: str, reverts: int | None = None) -> LogEntry:
        place = edit.recording, edit.tier, edit.start_s, edit.end_s
        layer = (edit.labels and edit.labels[0].layer) or self.layer
        entry = LogEntry(
            0,
            time.time(),
            annotator,
            edit.action,
            edit.summary,
            *place,
            reverts,
            layer,
            new_id(),
            False,
        )
        entry = entry._replace(id=self._insert(edit, entry))
        if reverts is not None:
            undone_by = entry.id if edit.action == "undo" else None
            query = "UPDATE history SET undone_by = ? WHERE edit = ?"
            self._sql.execute(query, (undone_by, reverts))
        elif edit.undoable:
            query = "INSERT INTO history VALUES (?, ?, ?, NULL)"
            self._sql.execute(query, (entry.id, edit.recording, self.layer))
            # A run may arrive from the background at any moment, and must not cost a redo.
            # A project-wide edit may touch any recording, so it ends every chance to redo.
            if edit.action != "suggest":
                self._sql.execute(
                    "DELETE FROM history WHERE layer = ? AND undone_by IS NOT NULL "
                    "AND (recording IN (?, ?) OR ?)",
                    (self.layer, edit.recording, WHOLE_PROJECT, edit.recording == WHOLE_PROJECT),
                )
        return entry

    def append_merged(self, edit: Edit, entry: LogEntry) -> int:
        """Keep another copy's entry as it was made. It joins no undo history here."""
        return self._insert(edit, entry._replace(merged=True))

    def ids_by_uid(self) -> dict[str, int]:
        return dict(self._read("SELECT uid, id FROM log"))

    def _insert(self, edit: Edit, entry: LogEntry) -> int:
        query = f"INSERT INTO log VALUES (NULL{', ?' * len(entry)})"
        number = self._sql.execute(query, (*entry[1:], codec.changes_to_json(edit))).lastrowid or 0
        if edit.action == STROKE:
            touched = [(change.recording, number) for change in edit.labels]
            self._sql.executemany("INSERT INTO strokes VALUES (?, ?)", touched)
        return number

    def newest_id(self) -> int:
        return int(self._read("SELECT max(id) FROM log")[0][0] or 0)

    def edit(self, entry: LogEntry) -> Edit:
        ((changes,),) = self._read("SELECT changes FROM log WHERE id = ?", entry.id)
        with decoding(self._path):
            labels, records = codec.changes_from_json(changes)
        place = entry.tier, entry.start_s, entry.end_s
        return Edit(entry.action, entry.summary, entry.recording, labels, records, *place)

    def entries(self, recording: str | None = None, newest: int = -1) -> list[LogEntry]:
        """Oldest first, optionally cut to the newest few. In a layer, only that layer's."""
        where, values = ("", ()) if recording is None else ("AND recording = ?", (recording,))
        query = f"SELECT {_ENTRY} FROM log WHERE ? IN (layer, '') {where} ORDER BY id DESC LIMIT ?"
        return list(map(LogEntry._make, reversed(self._read(query, self.layer, *values, newest))))

    def labeling_actions(self, recording: str, layer: str) -> Actions:
        """Each action on a tier. A stroke is listed for every recording that it touched.

        The window asks after every edit, so only what is new since the last call is read.
        """
        key, read_to, actions = self._actions
        if key != (recording, layer, self._uid(read_to)):
            read_to, actions = 0, Actions()
        newest = self.newest_id()
        rows = self._read(
            "SELECT log.tier, log.annotator, log.action = ?, log.id, "
            "(coalesce(log.start_s, 0) + coalesce(log.end_s, 0)) / 2.0, log.time - earlier.time "
            "FROM log LEFT JOIN log AS earlier "
            "ON earlier.id = log.id - 1 AND earlier.annotator = log.annotator "
            "WHERE log.id IN (SELECT id FROM log WHERE recording = ? AND id > ? AND tier != '' "
            "UNION ALL SELECT edit FROM strokes WHERE recording = ? AND edit > ?) "
            "AND log.layer = ? AND log.id <= ?",
            *(STROKE, recording, read_to, recording, read_to, layer, newest),
        )
        actions = actions.including(rows)
        self._actions = (recording, layer, self._uid(newest)), newest, actions
        return actions

    def _uid(self, entry: int) -> object:
        """Tells an entry from one that has its id after a backup was restored."""
        return self._read("SELECT uid FROM log WHERE id = ?", entry)

    def in_force(self, recording: str, action: str) -> list[LogEntry]:
        """This layer's edits of one kind that have not been undone."""
        rows = self._read(
            f"SELECT {_ENTRY} FROM history JOIN log ON log.id = edit WHERE history.recording = ? "
            "AND history.layer = ? AND undone_by IS NULL AND action = ?",
            recording,
            self.layer,
            action,
        )
        return list(map(LogEntry._make, rows))

    def next_up(self, action: Literal["undo", "redo"], recording: str | None) -> list[LogEntry]:
        """The edit to undo or redo in each history that applies, the likeliest first."""
        where, order = {
            "undo": ("undone_by IS NULL", "edit"),
            "redo": ("undone_by IS NOT NULL", "undone_by"),
        }[action]
        query = (
            f"SELECT {order}, {_ENTRY} FROM history JOIN log ON log.id = edit "
            f"WHERE history.layer = ? AND {where} {{}} ORDER BY {order} DESC LIMIT 1"
        )
        if recording is None:
            rows = self._read(query.format(""), self.layer)
        else:  # one indexed look-up per history, so that a long log costs nothing
            rows = self._read(query.format("AND history.recording = ?"), self.layer, recording)
        if recording:  # what the project went through before this recording is not its history
            since = (
                "AND history.recording = ? AND edit > (SELECT min(id) FROM log WHERE recording = ?)"
            )
            rows += self._read(query.format(since), self.layer, WHOLE_PROJECT, recording)
        return [LogEntry._make(row[1:]) for row in sorted(rows, reverse=True)]
