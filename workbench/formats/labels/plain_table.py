"""Tables of labels under the headings that people choose themselves, and apps' notes."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from workbench.formats.errors import problem
from workbench.formats.labels.cells import first_of, label_row, read_table
from workbench.formats.labels.column_names import EVENTS_TIER, label_rank, names_labels
from workbench.formats.labels.comment_columns import columns_among, remarks_in
from workbench.formats.labels.plain_times import UNIT_WORDS, UNIX_TIMES_S, PlainTimes, TimeHeading
from workbench.formats.labels.protocol_table import is_protocol_table
from workbench.formats.labels.runs import labels_of_runs
from workbench.formats.tables.csv_output import unescape_text
from workbench.formats.tables.dialect import (
    DELIMITERS,
    is_missing,
    is_number,
    parse_number,
    split_line,
)
from workbench.formats.tables.named_table import NamedTable, Record, column_key, header_names
from workbench.formats.tables.opening import open_table
from workbench.formats.tables.text import LINE_END
from workbench.formats.times.seconds import DAY_S, UNITS_S, seconds_of
from workbench.model.commented_rows import remarks_of, with_remarks
from workbench.model.files import DEFAULT_TIER, TIME_UNITS, LabelFile, LabelRow, ReadOptions
from workbench.model.wording import listed

_EDGES = {
    "start": ("start", "begin", "onset", "from", "beginn", "anfang", "von", "début", "inicio"),
    "end": ("end", "stop", "offset", "to", "until", "finish", "ende", "bis", "fin"),
    "duration": ("duration", "dur", "length", "dauer", "durée"),
}
_ROLES = {
    **{word + tail: role for role in _EDGES for word in _EDGES[role] for tail in ("", "time")},
    **dict.fromkeys(("tstart", "tmin", "first", "startframe"), "start"),
    **dict.fromkeys(("tend", "tstop", "tmax", "last", "endframe"), "end"),
}
_TIME_WORDS = {"time", "t", "timestamp", "ts", "zeit", "elapsed", "datetime", "unix"}
_HINTS = {"in", "at", "h", "hh", "m", "mm", "ss", "utc", "local", "clock", "number", "no", "video"}
_OWNERS = {
    "tier": ("tier",),
    "recording": ("recording",),
    "subject": ("subject", "subject_id", "participant", "participant_id"),
    "annotator": ("annotator", "rater"),
}
_VAGUE_LABELS = ("name", "type", "value", "code", "what")
_BUTTON = "millisecond_press_duration"  # of Sensor Logger's notes
_KNOWN = (
    *(f"{word}{tail}" for word in _ROLES for tail in ("", "_s", "_ms", "_time", "_frame")),
    *("time", "time_s", "time_ms", "timestamp", "frame", "seconds_elapsed"),
    *("label", "activity", "class", "event", "text", "annotation", "note", "behavior", "tier"),
)
_FEW_ROWS = 10
_HEAD_BYTES = 1 << 15


@dataclass(frozen=True)
class _Columns:
    times: dict[str, TimeHeading]  # by role; "start" is always there
    clocks: tuple[str, ...]  # further columns of mere time
    owners: dict[str, str]
    rest: tuple[str, ...]  # the likeliest to hold the labels first

    @property
    def has_lengths(self) -> bool:
        return "end" in self.times or "duration" in self.times


def is_plain_table(path: Path) -> bool:
    """The names alone cannot tell, since a sensor table may have a time and a label too."""
    names = header_names(path, _KNOWN)
    columns = _columns(names)
    # Our tables of windows have these names too, and are no labels.
    if not columns or "coverage" in names or is_protocol_table(path):
        return False
    others = [name for name in columns.rest if not names_labels(name)]
    if not columns.has_lengths and (others == list(columns.rest) or len(others) > 2):
        return False
    records = _first_records(path, names)
    numeric = [name for name in columns.rest if _holds_numbers(records, name)]
    if not columns.has_lengths:
        has_text = any(not is_missing(r.cells[name]) for r in records for name in columns.rest)
        if others and not has_text:
            return False
        may_be_sensor = bool(others) or not has_text  # whose channels start late
        return not numeric and not (
            may_be_sensor and _is_sampled(records, columns.times["start"].name)
        )
    if not set(numeric) & set(others):
        return not (columns.clocks and _is_sampled(records, columns.clocks[0]))
    has_labels = len(numeric) < len(columns.rest) or len(others) < len(columns.rest)
    times = [columns.times["start"].name, *columns.clocks]
    return has_labels and not any(_is_sampled(records, name) for name in times)


def read_plain_table(path: Path, options: ReadOptions) -> LabelFile:
    if options.time_unit not in (None, *TIME_UNITS):
        remedy = f"Pass one of {', '.join(TIME_UNITS)}"
        raise problem(path, f"--time-unit is {options.time_unit!r}", remedy)
    columns = _columns(header_names(path, _KNOWN))
    if not columns:
        raise problem(path, "no column gives a start", "Name the columns start, end and label")
    table, _ = read_table(path, "table of labels", _KNOWN, [h.name for h in columns.times.values()])
    warnings = list(table.warnings)
    column = _label_column(table, columns, options, warnings)
    times = PlainTimes(table, columns.times["start"], options, warnings)
    times.settle(columns.times.get("end"))
    tier = options.tier or (DEFAULT_TIER if columns.has_lengths else EVENTS_TIER)
    rows: list[LabelRow] = []
    comments = columns_among(set(columns.rest) - {column})
    for record in table.records:
        start_s, end_s = _span(record, columns, times)
        if times.clock == "time of day":  # the table may go on past midnight
            if rows and start_s < rows[-1].start_s - DAY_S / 2:
                start_s += DAY_S * round((rows[-1].start_s - start_s) / DAY_S)
            if end_s < start_s - DAY_S / 2:
                end_s += DAY_S * round((start_s - end_s) / DAY_S)
        cells = {role: unescape_text(record.cells[n]) for role, n in columns.owners.items()}
        text = unescape_text(record.cells[column]) if column else path.stem
        row = label_row(path, record.line, cells.pop("tier", "") or tier, start_s, end_s, text)
        row = with_remarks(row, remarks_in(record.cells, comments))
        rows.append(row._replace(**cells))  # type: ignore[arg-type]
    epoch_s = _epoch_s(table, columns, rows) if not times.clock else None
    if not columns.has_lengths:
        rows = _runs_or_points(rows, options.tier or DEFAULT_TIER)
    dated = times.clock is not None
    return LabelFile(
        tuple(rows), tuple(warnings), dated, clock=times.clock or "unix", epoch_s=epoch_s
    )


def _columns(names: Collection[str]) -> _Columns | None:
    times: dict[str, TimeHeading] = {}
    clocks: list[TimeHeading] = []
    rest = []
    owners = {role: name for role in _OWNERS if (name := first_of(names, _OWNERS[role]))}
    for name in sorted(set(names) - {*owners.values(), _BUTTON}):
        words = name.split("_")
        unit = next((UNIT_WORDS[word] for word in words if word in UNIT_WORDS), "")
        own = [w for w in words if w not in _TIME_WORDS | _HINTS and w not in UNIT_WORDS]
        if len(own) == 1 and own[0] in _ROLES:
            role, unit = _ROLES[own[0]], "samples" if own[0].endswith("frame") else unit
            # Where a table gives both, seconds are better than frames, which need a rate.
            if role not in times or times[role].unit == "samples":
                times[role] = TimeHeading(name, unit)
        elif not own and (_TIME_WORDS.intersection(words) or unit):
            clocks.append(TimeHeading(name, unit))
        else:
            rest.append(name)
    clocks.sort(key=lambda c: (c.unit == "samples", "elapsed" not in c.name))
    if "start" not in times:
        # Beside a time, 'offset' or 'stop' is likelier to be a channel than an end.
        if not clocks or "end" in times:
            return None
        times["start"] = clocks.pop(0)
    rest.sort(
        key=lambda name: (not names_labels(name), name not in _VAGUE_LABELS, label_rank(name))
    )
    return _Columns(times, tuple(clock.name for clock in clocks), owners, tuple(rest))


def _first_records(path: Path, names: set[str]) -> list[Record]:
    """Only the head is read, since the file may yet be a sensor's long table."""
    lines = LINE_END.split(open_table(path, _HEAD_BYTES).head)
    for (index, line), delimiter in product(enumerate(lines), DELIMITERS):
        keys = list(map(column_key, split_line(line, delimiter)))
        if set(keys) >= names:
            rows = (split_line(row, delimiter) for row in lines[index + 1 :] if row.strip())
            blank = dict.fromkeys(names, "")
            return [Record(0, blank | dict(zip(keys, row, strict=False))) for row in rows]
    return []


def _holds_numbers(records: list[Record], name: str) -> bool:
    cells = [cell for record in records if not is_missing(cell := record.cells[name])]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _is_sampled(records: list[Record], name: str) -> bool:
    """Whether the column steps evenly or stands still, as no list of activities does."""
    values = [seconds_of(record.cells[name].rpartition(" ")[2]) for record in records[:1000]]
    steps = np.diff([value for value in values if value is not None])
    if len(steps) < 3:
        return False
    usual = np.median(steps)
    is_fast = len(steps) >= _FEW_ROWS and abs(usual) < 0.1
    return bool(is_fast or np.mean(abs(steps - usual) <= 0.01 * abs(usual)) > 0.8)


def _label_column(
    table: NamedTable, columns: _Columns, options: ReadOptions, warnings: list[str]
) -> str:
    wanted = column_key(options.label_column or "")
    texts = [name for name in columns.rest if not _holds_numbers(table.records, name)]
    # 'activity' beside 'label' may spell out its codes.
    named = sorted(filter(names_labels, columns.rest), key=lambda name: name not in texts)
    named.sort(key=lambda name: name.startswith(("note", "comment", "remark")))
    column = wanted if wanted in columns.rest else next(iter([*named, *texts]), "")
    if not column:
        warnings.append("No column holds labels, so all got the name of the file.")
    elif unused := [
        n for n in columns.rest if n != column and n not in columns_among(columns.rest)
    ]:
        warnings.append(
            f"The labels are those in the column '{column}', not {listed(unused)}. "
            "Choose another with --label-column."
        )
    return column


def _span(record: Record, columns: _Columns, times: PlainTimes) -> tuple[float, float]:
    cells = {role: record.cells[heading.name].strip() for role, heading in columns.times.items()}
    start_s = times.moment(cells["start"], columns.times["start"], record.line)
    if not is_missing(cells.get("end", "")):
        return start_s, times.moment(cells["end"], columns.times["end"], record.line)
    if is_missing(cells.get("duration", "")):
        return start_s, start_s
    return start_s, start_s + times.length(
        cells["duration"], columns.times["duration"], record.line
    )


def _epoch_s(table: NamedTable, columns: _Columns, rows: list[LabelRow]) -> float | None:
    """The Unix time of zero, where a table gives each label's Unix time beside its seconds."""
    for name in columns.clocks if rows and not columns.has_lengths else ():
        stamp = parse_number(table.records[0].cells[name], table.decimal) or 0.0
        for scale in UNITS_S.values():
            if UNIX_TIMES_S[0] < stamp * scale < UNIX_TIMES_S[1]:
                return stamp * scale - rows[0].start_s
    return None


def _runs_or_points(rows: list[LabelRow], tier: str) -> list[LabelRow]:
    """A row for every frame or epoch, rather than for every event, says how long labels last."""
    times = np.array([row.start_s for row in rows])
    steps = np.diff(times)
    texts = list(dict.fromkeys(row.label for row in rows if not is_missing(row.label)))
    if len(steps) >= _FEW_ROWS and steps.min() > 0 and len({row[4:] for row in rows}) == 1:
        period_s = float(np.median(steps))
        number_of = {text: number for number, text in enumerate(texts)}
        codes = np.array([number_of.get(row.label, -1) for row in rows])
        is_even = period_s < 0.1 or np.mean(abs(steps - period_s) < 0.01 * period_s) > 0.9
        if is_even and (codes[1:] == codes[:-1]).mean() > 0.5 and len(set(codes.tolist())) > 1:
            runs = labels_of_runs(tier, times, codes, texts, period_s)
            joined = [LabelRow._make((*run[:4], *rows[0][4:])) for run in runs]
            starts = np.array([run.start_s for run in runs])
            for row in filter(remarks_of, rows):
                index = max(0, int(starts.searchsorted(row.start_s, "right")) - 1)
                joined[index] = with_remarks(joined[index], remarks_of(row))
            return joined
        if is_even:
            return [row for row in rows if not is_missing(row.label)]
    return rows
