"""The project's present state: records, labels, reviews and suggestions."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar, cast

from workbench.model.edits import FINAL, LabelChange, Record, RecordChange
from workbench.model.gait import CONTEXT_TIERS
from workbench.model.labels import Label, Review, Suggestion
from workbench.store import codec
from workbench.store.connection import Connection

AnyRecord = TypeVar("AnyRecord", bound=Record)


class Progress(NamedTuple):
    labels: int = 0
    pending: int = 0
    reviews: int = 0

    @property
    def done(self) -> bool:
        return bool(self.reviews) and not self.pending

    @property
    def state(self) -> str:
        if self.pending:
            return f"{int(100 * self.fraction)}%"
        return "done" if self.done else "labelled" if self.labels else "new"

    @property
    def fraction(self) -> float:
        return self.labels / (self.labels + self.pending) if self.labels else 0.0


class Tables:
    """Labels are read from `layer` unless another is named. Tasks and diaries are in all."""

    def __init__(self, connection: Connection) -> None:
        self.layer = FINAL
        self._connection = connection
        self._sql = connection.sql
        self._read = connection.read

    def records(self, kind: type[AnyRecord], recording: str = "") -> list[AnyRecord]:
        name = codec.KINDS[kind]
        query = "SELECT body FROM records WHERE kind = ? AND recording = ? ORDER BY rowid"
        rows = self._read(query, name, recording)
        return [cast(AnyRecord, codec.record_from(name, json.loads(body))) for (body,) in rows]

    def stored(self, like: Record) -> Record | None:
        """The stored record with this one's id."""
        kind, key, _ = codec.key_of(like)
        rows = self._read("SELECT body FROM records WHERE kind = ? AND id = ?", kind, key)
        return codec.record_from(kind, json.loads(rows[0][0])) if rows else None

    def labels(self, recording: str, layer: str | None = None) -> list[Label]:
        layer = self.layer if layer is None else layer
        query = f"SELECT {_columns(Label)} FROM labels WHERE recording = ? AND layer = ?"
        rows = self._read(query, recording, layer)
        for tier in CONTEXT_TIERS if layer != FINAL else ():
            rows += self._read(f"{query} AND tier = ?", recording, FINAL, tier)
        return [Label._make((*row[:-1], bool(row[-1]))) for row in rows]

    def reviews(self, recording: str, layer: str | None = None) -> list[Review]:
        query = f"SELECT {_columns(Review)} FROM reviews WHERE recording = ? AND layer = ?"
        rows = self._read(query, recording, self.layer if layer is None else layer)
        return [Review._make((*row[:-1], bool(row[-1]))) for row in rows]

    def layers(self, recording: str | None = None) -> list[str]:
        """The independent annotators who have worked on a recording, or on any."""
        query = "SELECT DISTINCT layer FROM progress WHERE layer != '' AND (labels OR reviews)"
        where, values = ("", ()) if recording is None else (" AND recording = ?", (recording,))
        return [layer for (layer,) in self._read(f"{query}{where} ORDER BY layer", *values)]

    def suggestions(self, run: str) -> list[Suggestion]:
        rows = self._read(f"SELECT {_columns(Suggestion)} FROM suggestions WHERE run = ?", run)
        return list(map(Suggestion._make, rows))

    def usage(self) -> list[tuple[str, str, str, bool]]:
        """Each (recording, tier, label, is a point) that occurs in a present recording."""
        return self._read(
            "SELECT DISTINCT recording, tier, label, start_s = end_s FROM labels "
            "WHERE recording IN (SELECT id FROM records WHERE kind = 'recording')"
        )

    def has_labels(self, recording: str, tiers: Iterable[str], strokes: bool = True) -> bool:
        query = "SELECT 1 FROM labels WHERE recording = ? AND layer = ? AND tier = ?"
        query += " LIMIT 1" if strokes else " AND (seen OR origin != 'drawn') LIMIT 1"
        return any(self._read(query, recording, _home(t, self.layer), t) for t in tiers)

    def progress(self) -> dict[str, Progress]:
        rows = self._read(
            "SELECT recording, labels, pending, reviews FROM progress WHERE layer = ?", self.layer
        )
        return defaultdict(Progress, {recording: Progress(*counts) for recording, *counts in rows})

    def setting(self, key: str, default: Any = None) -> Any:
        rows = self._read("SELECT value FROM settings WHERE key = ?", key)
        return json.loads(rows[0][0]) if rows else default

    def set_setting(self, key: str, value: Any) -> None:
        with self._connection.transaction():
            self._sql.execute("REPLACE INTO settings VALUES (?, ?)", (key, json.dumps(value)))

    def next_number(self, counter: str) -> int:
        """Counts up for good: a number is not given out again after an undo."""
        with self._connection.transaction():
            number = int(self.setting(f"counter/{counter}", 0)) + 1
            self.set_setting(f"counter/{counter}", number)
        return number

    def set_progress(self, recording: str, layer: str, progress: Progress) -> None:
        self._sql.execute(
            "REPLACE INTO progress VALUES (?, ?, ?, ?, ?)", (recording, layer, *progress)
        )

    def add_suggestions(self, run: str, suggestions: Sequence[Suggestion]) -> None:
        self._insert("suggestions", Suggestion, ((run, *row) for row in suggestions), 1)

    def apply_record(self, change: RecordChange) -> None:
        if change.after is not None:
            self._sql.execute(
                "INSERT INTO records VALUES (?, ?, ?, ?) "
                "ON CONFLICT (kind, id) DO UPDATE SET body = excluded.body",
                (*codec.key_of(change.after), codec.to_json(change.after)),
            )
        elif change.before is not None:
            query = "DELETE FROM records WHERE kind = ? AND id = ?"
            self._sql.execute(query, codec.key_of(change.before)[:2])

    def apply_labels(self, change: LabelChange) -> None:
        recording, layer = change.recording, change.layer or FINAL
        where = "WHERE recording = ? AND layer = ? AND tier = ? AND start_s = ?"
        self._sql.executemany(
            f"DELETE FROM labels {where} AND id = ?",
            [
                (recording, _home(i.tier, layer), i.tier, i.start_s, i.id)
                for i in change.labels_before
            ],
        )
        self._sql.executemany(
            f"DELETE FROM reviews {where}",
            [(recording, layer, row.tier, row.start_s) for row in change.reviews_before],
        )
        labels = ((recording, _home(row.tier, layer), *row) for row in change.labels_after)
        self._insert("labels", Label, labels, 2)
        self._insert("reviews", Review, ((recording, layer, *r) for r in change.reviews_after), 2)

    def _insert(self, table: str, kind: Any, rows: Iterable[tuple[Any, ...]], keys: int) -> None:
        marks = ", ".join("?" * (keys + len(kind._fields)))
        self._sql.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)


def _home(tier: str, layer: str) -> str:
    return FINAL if tier in CONTEXT_TIERS else layer


def _columns(row: type[Label | Review | Suggestion]) -> str:
    return ", ".join(row._fields)
