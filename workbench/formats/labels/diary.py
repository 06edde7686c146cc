"""Diaries: what someone did from when to when, by the clock on the wall."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from workbench.formats.errors import problem
from workbench.formats.labels.cells import first_of, label_row, read_table
from workbench.formats.labels.comment_columns import columns_among, remarks_in
from workbench.formats.tables.dialect import is_missing, is_number
from workbench.formats.tables.named_table import Record
from workbench.formats.times.dates import read_dates
from workbench.formats.times.handwritten import plain_date, range_of, time_of_day
from workbench.formats.times.seconds import DAY_S, HOUR_S
from workbench.formats.times.timestamps import has_zone, stamp_parts
from workbench.model.commented_rows import Remark, with_remarks
from workbench.model.errors import WorkbenchError
from workbench.model.files import LabelFile, LabelRow, ReadOptions
from workbench.model.wording import counted

TIER = "diary"
_MERE_TIMES = ("time", "zeit", "uhrzeit")
_NAMES = {
    "date": ("date", "start_date", "datum", "fecha", "day", "tag"),
    "end_date": ("end_date", "stop_date"),
    "start": (
        *("start", "start_time", "starttime", "started", "begin", "begin_time", "from"),
        *("time_from", "time_started", "von", "beginn", "début", "inicio", *_MERE_TIMES),
    ),
    "end": (
        *("end", "end_time", "endtime", "ended", "stop", "stop_time", "to", "until", "finish"),
        *("finish_time", "time_to", "time_ended", "bis", "ende", "fin"),
    ),
    "activity": (
        *("activity", "main_activity", "aktivität", "tätigkeit", "activité", "actividad"),
        *("routine", "label", "what", "event", "behavior", "behaviour", "description", "task"),
    ),
    "subject": ("subject", "subject_id", "participant", "participant_id", "person"),
    "recording": ("recording",),
}
COLUMNS = (*_NAMES["start"], *(name for names in _NAMES.values() for name in names))
_REMARKS = {"notes", "note", "comment", "comments", "location", "place"}
_LARGEST_BYTES = 16 << 20


@dataclass
class _DiaryEntry:
    line: int
    cells: dict[str, str]  # by role
    remarks: list[Remark]
    day_s: float = 0.0  # the midnight of the date that it stands under
    start_s: float = 0.0


def is_diary(path: Path, names: set[str]) -> bool:
    columns = _columns(names)
    if not (columns["start"] and columns["activity"]) or "tier" in names:
        return False
    # A logger's table may have a date, a time and an activity too, but then it has numbers.
    is_plain = columns["start"] in _MERE_TIMES
    if path.stat().st_size > _LARGEST_BYTES or (is_plain and names - {*COLUMNS, *_REMARKS}):
        return False
    try:
        records = read_table(path, "diary", COLUMNS)[0].records
    except WorkbenchError:
        return bool(columns["end"])
    if is_plain and all(is_number(r.cells[columns["activity"]] or "0") for r in records):
        return False
    unknown = names - {*columns.values(), *COLUMNS}
    if not columns["end"] and sum(_is_measured(records, name) for name in unknown) > 1:
        return False
    starts = (record.cells[columns["start"]] for record in records)
    return bool(columns["date"]) or any(stamp_parts(cell)[0] for cell in starts)


def _is_measured(records: list[Record], column: str) -> bool:
    cells = [record.cells[column] for record in records[:20]]
    return all(map(is_number, cells)) and not all(map(str.isdecimal, cells))


def read_diary(path: Path, options: ReadOptions) -> LabelFile:
    table, names = read_table(path, "diary", COLUMNS)
    columns, warnings = _columns(names), list(table.warnings)
    if unused := sorted(names - {*columns.values(), *columns_among(names)}):
        warnings.append(f"Ignored columns: {', '.join(unused)}.")
    entries = [_entry(record, columns) for record in table.records]
    dated = {
        cell: entry.line
        for entry in reversed(entries)
        for role, cell in entry.cells.items()
        if (cell and role.endswith("date")) or (role in ("start", "end") and stamp_parts(cell)[0])
    }
    diary = _Diary(path, read_dates(path, dict(reversed(dated.items())), options.date_order))
    people: dict[tuple[str, str], list[_DiaryEntry]] = {}
    owner = ("", "")
    for entry in entries:
        subject = entry.cells["subject"] or owner[1]  # written once, like the date
        owner = (entry.cells["recording"] or (owner[0] if subject == owner[1] else ""), subject)
        people.setdefault(owner, []).append(entry)
    rows = [
        row._replace(tier=options.tier or TIER, recording=recording, subject=subject)
        for (recording, subject), own in people.items()
        for row in diary.rows(own)
    ]
    warnings += [
        f"{text} ({counted(len(lines), 'row')}, the first at line {lines[0]})."
        for text, lines in diary.notes.items()
    ]
    is_zoned = bool(dated) and all(map(has_zone, dated))
    return LabelFile(tuple(rows), tuple(warnings), dated=True, clock="unix" if is_zoned else "wall")


def _columns(names: set[str]) -> dict[str, str]:
    """Each role's column. A heading may go on after its name, as in 'Start (hh:mm)'."""
    columns = {role: first_of(names, wanted) for role, wanted in _NAMES.items()}
    hint = r"(_(hh?|mm|ss|dd|yy|yyyy|24h|24|clock|local|name|type|datetime))+"
    for role, wanted in _NAMES.items():
        pattern = re.compile(f"({'|'.join(wanted)}){hint}")
        columns[role] = columns[role] or next(filter(pattern.fullmatch, sorted(names)), "")
    return columns


def _entry(record: Record, columns: dict[str, str]) -> _DiaryEntry:
    cells = {role: record.cells.get(name, "").strip() for role, name in columns.items()}
    for role in ("date", "end_date", "start", "end"):
        cell = cells[role]
        cells[role] = "" if is_missing(cell) or cell in ('"', "〃") else plain_date(cell)
    if not cells["end"] and (both := range_of(cells["start"])):
        cells["start"], cells["end"] = both
    return _DiaryEntry(record.line, cells, remarks_in(record.cells, columns_among(record.cells)))


class _Diary:
    def __init__(self, path: Path, dates: dict[str, float]) -> None:
        self._path, self._dates = path, dates
        self.notes: dict[str, list[int]] = {}

    def rows(self, entries: list[_DiaryEntry]) -> list[LabelRow]:
        """One person's entries, in the order in which they were written."""
        timed: list[_DiaryEntry] = []
        day_s: float | None = None
        for entry in entries:
            cells = entry.cells
            day_s = self._dates.get(cells["date"], day_s)
            if not (cells["start"] or cells["end"]):
                if cells["activity"]:
                    self._note("Skipped entries without times", entry)
                continue
            if cells["start"] in self._dates:
                entry.start_s = self._dates[cells["start"]]
                entry.day_s = entry.start_s // DAY_S * DAY_S
            elif day_s is None:
                remedy = "Give it in a column 'date', as 2024-03-15"
                raise problem(self._path, "the entry has no date", remedy, entry.line)
            else:
                entry.day_s, entry.start_s = day_s, day_s + self._clock(entry, "start")
                if timed and timed[-1].day_s == day_s:
                    self._follow(timed[-1], entry)
            timed.append(entry)
        rows = []
        for entry, following in zip(timed, [*timed[1:], None], strict=False):
            span = entry.start_s, self._end_s(entry, following)
            row = label_row(self._path, entry.line, TIER, *span, entry.cells["activity"])
            rows.append(with_remarks(row, entry.remarks))
        return rows

    def _follow(self, previous: _DiaryEntry, entry: _DiaryEntry) -> None:
        """People go on writing under a day's date until they have slept."""
        before_s, clock_s = previous.start_s - entry.day_s, entry.start_s - entry.day_s
        if entry.cells["date"]:
            is_later_day = before_s >= 18 * HOUR_S and clock_s < 6 * HOUR_S
        else:
            is_later_day = before_s >= 13 * HOUR_S and clock_s < before_s - 6 * HOUR_S
        if is_later_day:
            while entry.start_s < previous.start_s - 6 * HOUR_S:
                entry.start_s += DAY_S
            self._note("Entries after midnight were put on the next day", entry)
        elif clock_s < before_s:
            self._note("Entries out of order were left at the times given", entry)

    def _end_s(self, entry: _DiaryEntry, following: _DiaryEntry | None) -> float:
        cells = entry.cells
        if cells["end"] in self._dates:
            return self._dates[cells["end"]]
        if not cells["end"]:
            if following and 0 < following.start_s - entry.start_s < DAY_S:
                self._note("Entries without an end last until the next", entry)
                return following.start_s
            self._note("Entries with neither an end nor a next one became points", entry)
            return entry.start_s
        clock_s, start_s = self._clock(entry, "end"), entry.start_s % DAY_S
        if cells["end_date"]:
            return self._dates[cells["end_date"]] + clock_s
        if clock_s < start_s:
            if clock_s >= HOUR_S and start_s < 13 * HOUR_S and "m" not in cells["end"].lower():
                cause = f"{cells['start']} to {cells['end']} may end that afternoon or the next day"
                remedy = "Use the 24-hour clock or am and pm, or add a column 'end date'"
                raise problem(self._path, cause, remedy, entry.line)
            clock_s += DAY_S
            self._note("Entries that end before they start run across midnight", entry)
        return entry.start_s - start_s + clock_s

    def _clock(self, entry: _DiaryEntry, role: str) -> float:
        if (clock_s := time_of_day(entry.cells[role])) is None:
            cause = f"the {role} is {entry.cells[role][:40]!r}, which is not a time of day"
            raise problem(self._path, cause, "Write it as 14:30", entry.line)
        return clock_s

    def _note(self, text: str, entry: _DiaryEntry) -> None:
        self.notes.setdefault(text, []).append(entry.line)
