"""The protocol table: a study's tasks, what each allows, and who did them when."""

from __future__ import annotations

from pathlib import Path

from workbench.formats.errors import problem
from workbench.formats.labels.label_table import seconds_in
from workbench.formats.tables.dialect import split_list
from workbench.formats.tables.named_table import NamedTable, Record, header_names, read_named_table
from workbench.model.files import ProtocolFile, ProtocolRow

_TIMES = ("start_s", "end_s", "duration_s")
COLUMNS = ("task", "activities", "recording", "subject", *_TIMES)


def is_protocol_table(path: Path) -> bool:
    names = header_names(path, COLUMNS)
    # A sensor table may well have a column "task" too, but then it has many unknown ones.
    known = names.intersection(COLUMNS)
    return "task" in names and not names & {"file", "tier"} and len(known) > len(names - known)


def read_protocol_table(path: Path) -> ProtocolFile:
    table = read_named_table(path, "protocol", COLUMNS, ("task",), _TIMES)
    if not table.records:
        raise problem(path, "the protocol lists no tasks", "Add a row for each task")
    return ProtocolFile(tuple(_row(table, record) for record in table.records), table.warnings)


def _row(table: NamedTable, record: Record) -> ProtocolRow:
    cells = {name: cell.strip() for name, cell in record.cells.items()}
    if not cells["task"]:
        raise problem(table.path, "task is empty", "Fill it in on every row", record.line)
    start_s, end_s, duration_s = (seconds_in(table, record, column) for column in _TIMES)
    if duration_s is not None and duration_s <= 0:
        raise problem(table.path, "duration_s is not above zero", "Correct it", record.line)
    if end_s is not None and (start_s is None or end_s <= start_s):
        raise problem(table.path, "end_s has no earlier start_s", "Correct the times", record.line)
    activities = split_list(cells["activities"], ",;|")
    return ProtocolRow(
        cells["task"], activities, cells["recording"], cells["subject"], start_s, end_s, duration_s
    )
