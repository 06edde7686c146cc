"""The events table of BIDS, with its sidecar."""

from __future__ import annotations

import csv
import json
import re
from pathlib import Path

from workbench.formats.labels import comment_columns
from workbench.formats.labels.cells import label_row, read_table
from workbench.formats.labels.export_losses import without_characters
from workbench.formats.labels.label_table import provenance_in
from workbench.formats.tables.csv_output import escape_text, unescape_text
from workbench.formats.tables.dialect import PADDING
from workbench.formats.tables.named_table import Record
from workbench.model.commented_rows import remarks_of, with_remarks
from workbench.model.exported import ExportedRecording
from workbench.model.files import LabelFile, ReadOptions
from workbench.model.wording import counted

TIER = "events"
_ABSENT = "n/a"
_TEXTS = ("trial_type", "event_type", "label", "value", "description", "condition", "stim_file")
COLUMNS = ("onset", "duration", *_TEXTS)
_WRITTEN = {
    "onset": "Start of the label on the recording's timeline, in seconds.",
    "duration": "Length of the label in seconds; zero for a point.",
    "trial_type": "The label.",
    "tier": "The tier on which the label lies. Labels on one tier do not overlap.",
    "recording": "The recording's name.",
    "subject": "Who was recorded.",
    "annotator": "Who confirmed the label, or the plugin that suggested it.",
    "origin": "Drawn, imported, accepted, overlaid (accepted by curve), corrected or suggested.",
    "confidence": "Confidence of the suggestion that the label came from, from 0 to 1.",
    "seen": "False if nobody has looked at the label by itself.",
}
_CONTROL = re.compile("[\0-\x1f\ud800-\udfff]")


def is_bids(names: set[str]) -> bool:
    return {"onset", "duration"} <= names


def read_bids(path: Path, options: ReadOptions) -> LabelFile:
    numeric = ("onset", "duration", "confidence")
    table, names = read_table(path, "events table", COLUMNS, numeric)
    warnings, rows, untimed, endless = list(table.warnings), [], 0, 0
    columns = [name for name in _TEXTS if name in names]
    if not columns:
        others = names - {"onset", "duration", "sample", "response_time", *_WRITTEN}
        columns = sorted(others)
    if "tier" not in names:
        # A column that says the same on every row, such as "stimulus", tells no events apart.
        columns.sort(key=lambda name: len({_text(r, name) for r in table.records} - {""}) < 2)
        if columns and columns[0] != "trial_type":
            warnings.append(f"The labels are those in the column '{columns[0]}'.")
    comments = comment_columns.columns_among(names - set(columns))
    for record in table.records:
        onset_s, duration_s = table.number(record, "onset"), table.number(record, "duration")
        if onset_s is None:
            untimed += 1
            continue
        endless += duration_s is None
        text = next(filter(None, (_text(record, name) for name in columns)), "")
        tier = _text(record, "tier") or options.tier or TIER
        row = label_row(path, record.line, tier, onset_s, onset_s + (duration_s or 0), text)
        if names >= set(_WRITTEN):  # in other tables, these names may mean other things
            cells = {name: "" if c == _ABSENT else c for name, c in record.cells.items()}
            row = provenance_in(table, Record(record.line, cells), row)
        rows.append(with_remarks(row, comment_columns.remarks_in(record.cells, comments)))
    if untimed:
        warnings.append(f"Skipped {counted(untimed, 'event')} with no onset.")
    if endless:
        warnings.append(f"Made points of {counted(endless, 'event')} with no duration.")
    return LabelFile(tuple(rows), tuple(warnings))


def _text(record: Record, column: str) -> str:
    cell = record.cells.get(column, "")
    return "" if cell.lower() == _ABSENT else unescape_text(cell)


def _cell(text: str) -> str:
    return escape_text(_CONTROL.sub(" ", text).strip(PADDING)) or _ABSENT


def write_bids(path: Path, recording: ExportedRecording) -> list[str]:
    warnings: list[str] = []
    rows = without_characters(recording.rows, _CONTROL, "BIDS", warnings)
    rows.sort(key=lambda row: (row.start_s, row.end_s))
    comments = comment_columns.columns_for(rows)
    columns = _WRITTEN | {name: comment_columns.DESCRIPTIONS[name] for name in comments}
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(columns)
        for row in rows:
            texts = row.label, row.tier, row.recording, row.subject, row.annotator, row.origin
            writer.writerow(
                [
                    f"{row.start_s:.6f}",
                    f"{row.end_s - row.start_s:.6f}",
                    *map(_cell, texts),
                    _ABSENT if row.confidence is None else row.confidence,
                    str(row.seen).lower(),
                    *map(_cell, comment_columns.cells_of(row, comments)),
                ]
            )
    sidecar: dict[str, dict[str, object]] = {k: {"Description": v} for k, v in columns.items()}
    sidecar["onset"]["Units"] = sidecar["duration"]["Units"] = "s"
    target = path.with_suffix(".json") if path.suffix != ".json" else Path(f"{path}.json")
    target.write_text(json.dumps(sidecar, indent=2) + "\n", "utf-8")

    texts_of = [(row.tier, row.label) for row in rows]
    if number := sum(any(t != t.strip(PADDING) for t in pair) for pair in texts_of):
        warnings.append(f"BIDS cannot hold the spaces around {counted(number, 'label')}.")
    if number := sum(any(t.lower() == _ABSENT for t in pair) for pair in texts_of):
        warnings.append(f"BIDS reads n/a as no text, which affects {counted(number, 'label')}.")
    if number := sum(any(t != escape_text(t) for t in pair) for pair in texts_of):
        what = counted(number, "label")
        warnings.append(f"Put an apostrophe before {what} that a spreadsheet would run.")
    if number := sum(bool(_CONTROL.search(r.text)) for row in rows for r in remarks_of(row)):
        what = counted(number, "comment")
        warnings.append(f"BIDS cannot hold the line breaks and tabs in {what}. They became spaces.")
    return warnings
