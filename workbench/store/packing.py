"""Rows as they are stored: their wordings as JSON, and their numbers as bytes."""

from __future__ import annotations

import json

import numpy as np

from workbench.model.rows import LINES, Item, Rows, Wordings
from workbench.store.errors import RESTORE, Unreadable

Packed = tuple[str, bytes]


def pack(rows: Rows[Item]) -> Packed:
    rows = rows.compact()
    wordings = json.dumps(rows.wordings.listed, ensure_ascii=False, separators=(",", ":"))
    return wordings, rows.table.astype("<i8", copy=False).tobytes()


def unpack(kind: type[Item], wordings: str, numbers: bytes) -> Rows[Item]:
    try:
        table = np.frombuffer(numbers, "<i8").astype(np.int64, copy=False).reshape(LINES, -1)
        return Rows.checked(table, Wordings(kind, map(tuple, json.loads(wordings))))
    except (ValueError, TypeError) as error:
        what = f"Stored {kind.__name__.lower()}s"
        raise Unreadable(f"{what} are damaged ({error}). {RESTORE}") from error
