"""The label table: one row a label, with times in seconds."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from workbench.formats.errors import problem
from workbench.formats.labels.comment_columns import (
    cells_of,
    columns_among,
    columns_for,
    remarks_in,
)
from workbench.formats.tables.csv_output import (
    PLAIN,
    CsvStyle,
    NumberText,
    unescape_text,
    write_csv,
)
from workbench.formats.tables.named_table import NamedTable, Record, header_names, read_named_table
from workbench.formats.times.seconds import parse_stopwatch
from workbench.model.commented_rows import with_remarks
from workbench.model.files import LabelFile, LabelRow
from workbench.model.labels import TIME_DIGITS, tick

COLUMNS = LabelRow._fields
REQUIRED = COLUMNS[:4]
_YES = {"", "true", "yes", "y", "1", "1.0", "wahr", "vrai"}
_NO = {"false", "no", "n", "0", "0.0", "falsch", "faux"}


def is_label_table(path: Path) -> bool:
    """True also where a column is missing, so that reading it can say which."""
    return len(header_names(path, REQUIRED).intersection(REQUIRED)) >= 2


def read_label_table(path: Path) -> LabelFile:
    numeric = ("start_s", "end_s", "confidence")
    comments = columns_among(header_names(path, COLUMNS))
    table = read_named_table(path, "label table", COLUMNS + comments, REQUIRED, numeric)
    rows = (with_remarks(_label(table, r), remarks_in(r.cells, comments)) for r in table.records)
    return LabelFile(tuple(rows), table.warnings)


def write_label_table(path: Path, rows: Sequence[LabelRow], style: CsvStyle = PLAIN) -> None:
    comments = columns_for(rows)
    cells = (
        (
            row.tier,
            *map(_time_text, row[1:3]),
            *row[3:-1],
            _flag(row.seen),
            *cells_of(row, comments),
        )
        for row in rows
    )
    write_csv(path, COLUMNS + comments, cells, style)


def _time_text(time_s: float) -> NumberText:
    return NumberText(f"{time_s:.{TIME_DIGITS}f}")


def _flag(value: bool) -> str:
    return "true" if value else "false"


def _label(table: NamedTable, record: Record) -> LabelRow:
    path, line = table.path, record.line
    tier, text = unescape_text(record.cells["tier"]), unescape_text(record.cells["label"])
    start_s, end_s = seconds_in(table, record, "start_s"), seconds_in(table, record, "end_s")
    if not tier:
        raise problem(path, "tier is empty", "Name the tier or delete the row", line)
    if start_s is None:
        raise problem(path, "start_s is empty", "Give the time or delete the row", line)
    if end_s is not None and end_s < start_s:
        cause = f"the label ends at {end_s} s, before it starts at {start_s} s"
        raise problem(path, cause, "Correct start_s or end_s", line)
    row = LabelRow(tier, start_s, start_s if end_s is None else end_s, text)
    return provenance_in(table, record, row)


def provenance_in(table: NamedTable, record: Record, row: LabelRow) -> LabelRow:
    """The row with its six optional columns."""
    path, line = table.path, record.line
    confidence = table.number(record, "confidence")
    if confidence is not None and not 0 <= confidence <= 1:
        cause = f"confidence is {confidence:g}"
        raise problem(path, cause, "Give a value from 0 to 1, or leave it empty", line)
    seen = record.cells["seen"].strip().lower()
    if seen not in _YES and seen not in _NO:
        raise problem(path, f"seen is {seen[:40]!r}", "Write true or false", line)
    recording, subject, annotator, origin = (unescape_text(record.cells[c]) for c in COLUMNS[4:8])
    return LabelRow(*row[:4], recording, subject, annotator, origin, confidence, seen in _YES)


def seconds_in(table: NamedTable, record: Record, column: str) -> float | None:
    value = parse_stopwatch(record.cells[column].strip())
    value = table.number(record, column) if value is None else value
    return None if value is None else tick(value)
