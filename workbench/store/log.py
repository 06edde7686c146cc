"""The append-only edit log."""

from __future__ import annotations

import time
from typing import Any

from workbench.model.edits import FINAL, IDLE_S, MERGE, STROKE, Actions, Edit, LogEntry
from workbench.model.recording import new_id
from workbench.store import codec
from workbench.store.connection import Connection
from workbench.store.errors import decoding

ENTRY = ", ".join(f"log.{name}" for name in LogEntry._fields)
_UNDONE_MERGES = f"""
    SELECT reverts FROM log WHERE recording = '' AND NOT merged
    AND reverts IN (SELECT id FROM log WHERE recording = '' AND action = '{MERGE}')
    GROUP BY reverts HAVING count(*) % 2"""
# What a merge brought stays in the table when that is undone, but is no longer part of the story.
_IN_THE_STORY = f"(carrier IS NULL OR carrier NOT IN ({_UNDONE_MERGES}))"


class Log:
    """Where a method takes a recording, None stands for all of them."""

    def __init__(self, connection: Connection) -> None:
        self.layer = FINAL
        self._sql = connection.sql
        self._read = connection.read
        self._path = connection.path
        self._actions: tuple[tuple[object, ...], int, Actions] = (), 0, Actions()
        self._acted_at: dict[str, float] = {}  # by annotator, since this program opened the project

    def append(self, edit: Edit, annotator: str, reverts: int | None = None) -> LogEntry:
        now, before = time.time(), self._acted_at.get(annotator)
        active_s = None if before is None else now - before
        # Only work on a tier is counted, so a run that arrives meanwhile must not use up its time.
        if edit.tier or active_s is None or active_s > IDLE_S:
            self._acted_at[annotator] = now
        what = edit.action, edit.summary, edit.recording, edit.tier, edit.start_s, edit.end_s
        layer = (edit.labels and edit.labels[0].layer) or self.layer
        entry = LogEntry(0, now, annotator, *what, reverts, layer, new_id(), False, active_s)
        return entry._replace(id=self._insert(edit, entry))

    def append_merged(self, edit: Edit, entry: LogEntry, carrier: int) -> int:
        """Keep another copy's entry with its author and time. It joins no undo history here."""
        return self._insert(edit, entry._replace(merged=True, carrier=carrier))

    def ids_by_uid(self) -> dict[str, int]:
        return dict(self._read(f"SELECT uid, id FROM log WHERE {_IN_THE_STORY}"))

    def _insert(self, edit: Edit, entry: LogEntry) -> int:
        names = [*LogEntry._fields[1:], "changes"]
        query = f"INSERT INTO log ({', '.join(names)}) VALUES ({', '.join('?' * len(names))})"
        number = self._sql.execute(query, (*entry[1:], codec.changes_to_json(edit))).lastrowid or 0
        if edit.action == STROKE:
            touched = [(change.recording, number) for change in edit.labels]
            self._sql.executemany("REPLACE INTO strokes VALUES (?, ?)", touched)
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
        query = (
            f"SELECT {ENTRY} FROM log WHERE ? IN (layer, '') AND {_IN_THE_STORY} {where} "
            "ORDER BY id DESC LIMIT ?"
        )
        return list(map(LogEntry._make, reversed(self._read(query, self.layer, *values, newest))))

    def changes_since(self, entry: int) -> list[LogEntry]:
        """In every layer, what has been done or undone since and not taken back, newest first."""
        rows = self._read(
            f"SELECT {ENTRY} FROM log WHERE id IN (SELECT max(id) FROM log WHERE id > ? "
            "AND NOT merged GROUP BY coalesce(reverts, id) HAVING count(*) % 2) ORDER BY id DESC",
            entry,
        )
        return list(map(LogEntry._make, rows))

    def standing_summaries(self, recording: str) -> list[tuple[str, int, str, float]]:
        """Of this layer's actions on a recording's tiers that are not undone, with how often.

        Moves come one by one and in order, with their tier and the time that they went to.
        """
        return self._read(
            "SELECT summary, count(*), tier, start_s FROM log "
            "WHERE recording = ? AND layer = ? AND tier != '' "
            "AND reverts IS NULL AND id NOT IN (SELECT reverts FROM log WHERE recording = ? "
            "AND reverts IS NOT NULL GROUP BY reverts HAVING count(*) % 2) "
            f"AND (NOT merged OR {_IN_THE_STORY}) "
            "GROUP BY summary, CASE action WHEN 'move' THEN id END ORDER BY min(id)",
            *(recording, self.layer, recording),
        )

    def labeling_actions(self, recording: str, layer: str) -> Actions:
        """Each action on a tier. A stroke is listed for every recording that it touched.

        The window asks after every edit, so only what is new since the last call is read.
        """
        key, read_to, actions = self._actions
        subject = recording, layer, self._read(_UNDONE_MERGES)
        if key != (subject, self._uid(read_to)):
            read_to, actions = 0, Actions()
        newest = self.newest_id()
        rows: list[Any] = self._read(
            "SELECT tier, annotator, action = ?, id, "
            "(coalesce(start_s, 0) + coalesce(end_s, 0)) / 2.0, active_s FROM log "
            "WHERE id IN (SELECT id FROM log WHERE recording = ? AND id > ? AND tier != '' "
            "UNION ALL SELECT edit FROM strokes WHERE recording = ? AND edit > ?) "
            f"AND layer = ? AND id <= ? AND {_IN_THE_STORY}",
            *(STROKE, recording, read_to, recording, read_to, layer, newest),
        )
        actions = actions.including(rows)
        self._actions = (subject, self._uid(newest)), newest, actions
        return actions

    def _uid(self, entry: int) -> object:
        """Tells an entry from one that has its id after a backup was restored."""
        return self._read("SELECT uid FROM log WHERE id = ?", entry)
