"""The events that BORIS exports: a row for each start and stop, or a row for each event."""

from __future__ import annotations

import re
from pathlib import Path

from workbench.formats.errors import problem
from workbench.formats.labels.cells import first_of, label_row, read_table
from workbench.formats.labels.comment_columns import columns_among, remarks_in
from workbench.formats.tables.dialect import is_missing
from workbench.formats.tables.named_table import NamedTable, Record
from workbench.formats.tables.opening import open_table
from workbench.formats.times.seconds import seconds_of
from workbench.model.commented_rows import remarks_of, with_remarks
from workbench.model.files import LabelFile, LabelRow, ReadOptions
from workbench.model.labels import tick

TIER = "behavior"  # for events with no focal subject
_BEHAVIORS = ("behavior", "behaviour")
_STATUSES = ("status", "behavior_type", "behaviour_type")
_STARTS, _STOPS = ("start_s", "start"), ("stop_s", "stop")
_OFFSETS = ("time_offset_s", "time_offset")
_STATED_OFFSET = re.compile(
    r'^"?Time offset \(s\)"?[\t,;] *"?(-?[0-9:]+(?:[.,][0-9]+)?)', re.M | re.I
)
_LARGEST_OFFSET_S = 1e10
COLUMNS = (*_BEHAVIORS, *_STATUSES, *_STARTS, *_STOPS, "time", "subject", "observation_id")


def is_boris(names: set[str]) -> bool:
    paired = "time" in names and first_of(names, _STATUSES)
    aggregated = first_of(names, _STARTS) and first_of(names, _STOPS)
    return bool(first_of(names, _BEHAVIORS) and "subject" in names and (paired or aggregated))


def read_boris(path: Path, options: ReadOptions) -> LabelFile:
    table, names = read_table(path, "BORIS export", COLUMNS, ("time", *_STARTS, *_STOPS))
    warnings = list(table.warnings)
    if first_of(names, _STARTS) and first_of(names, _STOPS):
        rows = [_aggregated(table, record) for record in table.records]
    else:
        rows = _paired(table, first_of(names, _STATUSES), warnings)
    offsets = _offsets(table, names)
    rows = [
        row._replace(
            tier=row.tier or options.tier or TIER,
            start_s=tick(row.start_s - offsets.get(row.recording, 0.0)),
            end_s=tick(row.end_s - offsets.get(row.recording, 0.0)),
        )
        for row in rows
    ]
    warnings += [
        f"The time offset of {offset_s:.15g} s was taken off, so that times count from the start "
        f"of the media. --offset {offset_s:.15g} gives BORIS's times."
        for offset_s in dict.fromkeys(offsets.values())
        if offset_s
    ]
    return LabelFile(tuple(sorted(rows, key=lambda row: row.start_s)), tuple(warnings))


def _offsets(table: NamedTable, names: set[str]) -> dict[str, float]:
    """What BORIS has added to each event, by observation. Older versions put it above the table."""
    observations = {r.cells.get("observation_id", "").strip(): r for r in table.records}
    if column := first_of(names, _OFFSETS):
        cells = {name: record.cells[column].strip() for name, record in observations.items()}
    else:
        stated = _STATED_OFFSET.search(open_table(table.path).head)
        cells = dict.fromkeys(observations, stated[1] if stated else "")
    offsets = {}
    for name, cell in cells.items():
        offset_s = 0.0 if is_missing(cell) else seconds_of(cell)
        if offset_s is None or abs(offset_s) > _LARGEST_OFFSET_S:
            cause = f"the time offset is {cell[:40]!r}"
            raise problem(table.path, cause, "Give it in seconds, or leave it empty")
        offsets[name] = offset_s
    return offsets


def _aggregated(table: NamedTable, record: Record) -> LabelRow:
    start_s = _seconds(table, record, first_of(record.cells, _STARTS))
    stop = first_of(record.cells, _STOPS)
    kind = record.cells.get(first_of(record.cells, _STATUSES), "").upper()
    is_point = kind == "POINT" or (kind != "STATE" and is_missing(record.cells[stop]))
    return _row(table, record, start_s, start_s if is_point else _seconds(table, record, stop))


def _paired(table: NamedTable, status: str, warnings: list[str]) -> list[LabelRow]:
    rows: list[LabelRow] = []
    started: dict[tuple[str, str, str], list[tuple[Record, LabelRow]]] = {}
    timed = [(_seconds(table, record, "time"), record) for record in table.records]
    for time_s, record in sorted(timed, key=lambda pair: pair[0]):
        event, kind = _row(table, record, time_s, time_s), record.cells[status].strip().upper()
        waiting = started.setdefault((event.recording, event.tier, _behavior(record)), [])
        if kind == "START":
            waiting.append((record, event))
        elif kind == "STOP" and waiting:
            # One behavior may run several times at once, with different modifiers.
            index = next((i for i, (_, e) in enumerate(waiting) if e.label == event.label), 0)
            whole = waiting.pop(index)[1]._replace(end_s=event.end_s)
            rows.append(with_remarks(whole, remarks_of(event)))
        elif kind in ("POINT", "STOP"):
            rows.append(event)
            if kind == "STOP":
                warnings.append(f"The STOP at line {record.line} has no START, and became a point.")
        else:
            cause = f"the status is {kind[:40]!r}"
            raise problem(table.path, cause, "Write START, STOP or POINT", record.line)
    for record, event in (pair for waiting in started.values() for pair in waiting):
        rows.append(event)
        warnings.append(f"The START at line {record.line} has no STOP, and became a point.")
    return rows


def _row(table: NamedTable, record: Record, start_s: float, end_s: float) -> LabelRow:
    cells = record.cells
    subject = cells["subject"].strip()
    tier = "" if subject.lower() in ("", "no focal subject") else subject
    parts = (p for name in cells if name.startswith("modifier") for p in cells[name].split("|"))
    modifiers = ", ".join(part for part in map(str.strip, parts) if part not in ("", "None", "NA"))
    text = f"{_behavior(record)} ({modifiers})" if modifiers else _behavior(record)
    row = label_row(table.path, record.line, tier or TIER, start_s, end_s, text)
    row = row._replace(tier=tier, recording=cells.get("observation_id", "").strip())
    return with_remarks(row, remarks_in(cells, columns_among(cells)))


def _behavior(record: Record) -> str:
    return record.cells[first_of(record.cells, _BEHAVIORS)].strip()


def _seconds(table: NamedTable, record: Record, column: str) -> float:
    cell = record.cells[column].strip()
    value = seconds_of(cell) if ":" in cell else table.number(record, column)
    if value is None:
        cause = f"{column} is {cell[:40]!r}, which is not a time"
        raise problem(table.path, cause, "Complete the event in BORIS", record.line)
    return value
