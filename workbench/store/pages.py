"""Confirmed labels, stored by the thousand: reading many and changing one are both quick."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from workbench.model.labels import Label
from workbench.model.rows import Rows
from workbench.model.track import Track
from workbench.store.connection import Connection
from workbench.store.packing import pack, unpack

MOST_ROWS = 1000
Place = tuple[str, str, str]  # a recording, a layer and a tier
_HERE = "recording = ? AND layer = ? AND tier = ?"


class Pages:
    """A page holds the labels that start from its `first_s` up to that of the next page."""

    def __init__(self, connection: Connection) -> None:
        self._sql = connection.sql
        self._read = connection.read

    def read(self, recording: str, layer: str, tier: str | None = None) -> Rows[Label]:
        """By tier, then in time order."""
        if tier is None:
            return self._joined("recording = ? AND layer = ?", recording, layer)
        return self._joined(_HERE, recording, layer, tier)

    def each(self, where: str, *values: str) -> Iterator[tuple[str, Rows[Label]]]:
        """Page by page with its recording, so that a whole study is never in memory."""
        for (key,) in self._read(f"SELECT rowid FROM labels WHERE {where}", *values):
            query = "SELECT recording, wordings, numbers FROM labels WHERE rowid = ?"
            for recording, *packed in self._read(query, key):
                yield recording, unpack(Label, *packed)

    def replace(self, place: Place, before: Rows[Label], after: Rows[Label]) -> None:
        starts = np.concatenate([before.starts, after.starts])
        firsts = self._read(f"SELECT first_s FROM labels WHERE {_HERE} ORDER BY first_s", *place)
        edges = np.array(firsts or [0.0]).ravel()
        owners = np.maximum(edges.searchsorted([starts.min(), starts.max()], "right") - 1, 0)
        where, values = f"{_HERE} AND first_s BETWEEN ? AND ?", (*place, *edges[owners].tolist())
        track = Track(self._joined(where, *values)).replaced(before, after)
        self._sql.execute(f"DELETE FROM labels WHERE {where}", values)
        self._sql.executemany(
            "INSERT INTO labels VALUES (?, ?, ?, ?, ?, ?)",
            ((*place, float(page.starts[0]), *pack(page)) for page in _paged(track.items)),
        )

    def _joined(self, where: str, *values: object) -> Rows[Label]:
        query = f"SELECT wordings, numbers FROM labels WHERE {where} ORDER BY tier, first_s"
        return Rows.joined(unpack(Label, *packed) for packed in self._read(query, *values))


def _paged(rows: Rows[Label]) -> list[Rows[Label]]:
    """In even parts. Labels that start together stay together."""
    even = np.linspace(0, len(rows), -(-len(rows) // MOST_ROWS), endpoint=False).astype(int)
    cuts = sorted(set(rows.starts.searchsorted(rows.starts[even]).tolist()))
    return [rows[first:stop] for first, stop in pairwise([*cuts, len(rows)])]
