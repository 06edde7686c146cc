"""The project's present state: records, labels, reviews and suggestions."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar, cast

from workbench.model.edits import FINAL, LabelChange, Record, RecordChange
from workbench.model.gait import CONTEXT_TIERS
from workbench.model.labels import Label, Review, Suggestion
from workbench.model.progress import Progress
from workbench.model.recording import Renamed, Run, Stream
from workbench.model.reviews import strand_of
from workbench.model.rows import Rows
from workbench.model.track import rows_by_tier, uses_of
from workbench.store import codec
from workbench.store.connection import Connection
from workbench.store.errors import decoding
from workbench.store.packing import pack, unpack
from workbench.store.pages import Pages

_REVIEW = ", ".join(Review._fields)
AnyRecord = TypeVar("AnyRecord", bound=Record)

_DOUBTS = ".doubts"  # after a run's id, in the table of suggestions


class Tables:
    """Labels are read from `layer` unless another is named. Tasks and diaries are in all."""

    def __init__(self, connection: Connection) -> None:
        self.layer = FINAL
        self._connection = connection
        self._sql = connection.sql
        self._read = connection.read
        self._pages = Pages(connection)

    def records(self, kind: type[AnyRecord], recording: str = "") -> list[AnyRecord]:
        return self._records(kind, "AND recording = ?", recording)

    def all_records(self, kind: type[AnyRecord]) -> list[AnyRecord]:
        """Of every recording, also of those that have been removed."""
        return self._records(kind, "")

    def growing_streams(self) -> list[Stream]:
        return self._records(Stream, "AND instr(body, ?)", '"growing":true')

    def _records(self, kind: type[AnyRecord], where: str, *values: str) -> list[AnyRecord]:
        name = codec.KINDS[kind]
        query = f"SELECT body FROM records WHERE kind = ? {where} ORDER BY rowid"
        rows = self._read(query, name, *values)
        with decoding(self._connection.path):
            return [cast(AnyRecord, codec.record_from(name, json.loads(body))) for (body,) in rows]

    def stored(self, like: Record) -> Record | None:
        """The stored record with this one's id."""
        kind, key, _ = codec.key_of(like)
        rows = self._read("SELECT body FROM records WHERE kind = ? AND id = ?", kind, key)
        return codec.record_from(kind, json.loads(rows[0][0])) if rows else None

    def labels(self, recording: str, layer: str | None = None) -> Rows[Label]:
        layer = self.layer if layer is None else layer
        shared = (self._pages.read(recording, FINAL, t) for t in CONTEXT_TIERS if layer != FINAL)
        return Rows.joined([self._pages.read(recording, layer), *shared])

    def reviews(self, recording: str, layer: str | None = None) -> list[Review]:
        query = f"SELECT {_REVIEW} FROM reviews WHERE recording = ? AND layer = ?"
        rows = self._read(query, recording, self.layer if layer is None else layer)
        return [Review._make((*row, bool(seen), kind)) for *row, seen, kind in rows]

    def layers(self, recording: str | None = None) -> list[str]:
        """The independent annotators who have worked on a recording, or on any."""
        query = (
            "SELECT DISTINCT layer FROM progress AS p WHERE layer != '' AND (labels OR EXISTS "
            "(SELECT 1 FROM reviews WHERE recording = p.recording AND layer = p.layer))"
        )
        where, values = ("", ()) if recording is None else (" AND recording = ?", (recording,))
        return [layer for (layer,) in self._read(f"{query}{where} ORDER BY layer", *values)]

    def suggestions(self, run: str) -> Rows[Suggestion]:
        """By tier, then in time order, and under the names that the plugin gave them."""
        found = self._read("SELECT wordings, numbers FROM suggestions WHERE run = ?", run)
        return Rows.joined(unpack(Suggestion, *packed) for packed in found)

    def renamed_in(self, run: str) -> Renamed:
        rows = self._read("SELECT body FROM records WHERE kind = 'run' AND id = ?", run)
        return cast(Run, codec.record_from("run", json.loads(rows[0][0]))).renamed if rows else ()

    def doubts(self, run: str) -> Rows[Suggestion]:
        """The points at which a run thinks that a boundary may be missing."""
        return self.suggestions(run + _DOUBTS)

    def usage(self) -> list[tuple[str, str, str, bool]]:
        """Each (recording, tier, label, is a point) that occurs in a present recording."""
        pages = self._pages.each("recording IN (SELECT id FROM records WHERE kind = 'recording')")
        return list({(key, *use): None for key, rows in pages for use in uses_of(rows)})

    def labelled(self) -> list[tuple[str, str]]:
        """Each (recording, tier) with labels in this layer, the one changed last first."""
        # A page that changes is written anew, and so gets the highest row number.
        rows = self._read(
            "SELECT recording, tier FROM labels WHERE layer = ? AND recording IN "
            "(SELECT id FROM records WHERE kind = 'recording') "
            "GROUP BY recording, tier ORDER BY max(rowid) DESC",
            self.layer,
        )
        return [(recording, tier) for recording, tier in rows]

    def has_labels(self, recording: str, tiers: Iterable[str], strokes: bool = True) -> bool:
        where = "recording = ? AND layer = ? AND tier = ?"
        return any(
            strokes or rows.where(lambda label: label.seen or label.origin != "drawn").any()
            for tier in tiers
            for _, rows in self._pages.each(where, recording, _home(tier, self.layer), tier)
        )

    def progress(self) -> dict[str, Progress]:
        rows = self._read(
            "SELECT recording, labels, pending, reviews FROM progress WHERE layer = ?", self.layer
        )
        return defaultdict(Progress, {recording: Progress(*counts) for recording, *counts in rows})

    def setting(self, key: str, default: Any = None) -> Any:
        rows = self._read("SELECT value FROM settings WHERE key = ?", key)
        with decoding(self._connection.path):
            return json.loads(rows[0][0]) if rows else default

    def settings_under(self, folder: str) -> dict[str, str]:
        """Those whose keys begin with `folder/`, still as JSON."""
        query = "SELECT key, value FROM settings WHERE key >= ? AND key < ?"
        return dict(self._read(query, f"{folder}/", f"{folder}0"))  # 0 comes next after /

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
        tiers = rows_by_tier(suggestions)
        rows = Rows.joined(tiers[tier].in_order() for tier in sorted(tiers))
        self._sql.execute("REPLACE INTO suggestions VALUES (?, ?, ?)", (run, *pack(rows)))

    def add_doubts(self, run: str, doubts: Sequence[Suggestion]) -> None:
        if doubts:
            self.add_suggestions(run + _DOUBTS, doubts)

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
        before, after = rows_by_tier(change.labels_before), rows_by_tier(change.labels_after)
        for tier in before | after:
            place = recording, _home(tier, layer), tier
            self._pages.replace(place, before.get(tier, Rows.of()), after.get(tier, Rows.of()))
        self._sql.executemany(
            "DELETE FROM reviews WHERE recording = ? AND layer = ? AND tier = ? AND kind = ? "
            "AND run = ? AND start_s = ?",
            [(recording, layer, *strand_of(row), row.start_s) for row in change.reviews_before],
        )
        self._sql.executemany(
            f"INSERT INTO reviews (recording, layer, {_REVIEW}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [(recording, layer, *row) for row in change.reviews_after],
        )


def _home(tier: str, layer: str) -> str:
    return FINAL if tier in CONTEXT_TIERS else layer
