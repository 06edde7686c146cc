"""Comments as columns of a table of labels."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from workbench.formats.tables.csv_output import unescape_text
from workbench.formats.tables.dialect import is_missing
from workbench.model.commented_rows import Remark, remarks_of
from workbench.model.files import LabelRow

BETWEEN = " | "  # several comments in one cell, and their authors in the next
_ON_LABEL = ("comment", "comment_by")
ON_RECORDING = ("recording_comment", "recording_comment_by")
DESCRIPTIONS = {
    "comment": "What people have written on the label. A bar parts several comments.",
    "comment_by": "Who wrote each of those comments.",
    "recording_comment": "What people have written on the whole recording; on one row only.",
    "recording_comment_by": "Who wrote each of those comments.",
}
_OTHER_NAMES = (
    *("comments", "note", "notes", "remark", "remarks", "comment_start", "comment_stop"),
    *("kommentar", "bemerkung", "notiz", "commentaire", "comentario"),
)


def columns_for(rows: Iterable[LabelRow]) -> tuple[str, ...]:
    """Only those that are needed, so that a table without comments has no trace of them."""
    kinds = {remark.on_recording for row in rows for remark in remarks_of(row)}
    return _ON_LABEL * (False in kinds) + ON_RECORDING * (True in kinds)


def cells_of(row: LabelRow, columns: Sequence[str]) -> list[str]:
    return [
        BETWEEN.join(
            remark.author if name.endswith("_by") else remark.text
            for remark in remarks_of(row)
            if remark.on_recording == (name in ON_RECORDING)
        )
        for name in columns
    ]


def columns_among(names: Collection[str]) -> tuple[str, ...]:
    """Ours first, in the order in which they are written."""
    return tuple(name for name in (*DESCRIPTIONS, *_OTHER_NAMES) if name in names)


def remarks_in(cells: Mapping[str, str], columns: Iterable[str]) -> list[Remark]:
    remarks = []
    for name in (name for name in columns if not name.endswith("_by")):
        text, by = (unescape_text(cells.get(key, "")) for key in (name, f"{name}_by"))
        by = "" if is_missing(by) else by.strip()
        if not by and is_missing(text):  # with an author, even 'none' is what someone wrote
            continue
        texts, authors = text.split(BETWEEN), by.split(BETWEEN)
        if len(texts) != len(authors):  # a bar is part of a text
            texts, authors = [text], [", ".join(dict.fromkeys(authors))]
        pairs = zip(texts, authors, strict=True)
        remarks += [Remark(*pair, name in ON_RECORDING) for pair in pairs]
    return remarks
