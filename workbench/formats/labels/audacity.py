"""Audacity's label tracks: a start, an end and a text on each line."""

from __future__ import annotations

import re
from itertools import pairwise
from pathlib import Path

from workbench.formats.errors import problem
from workbench.formats.labels import export_losses
from workbench.formats.labels.cells import CellLine, delimiter_of, label_row, split_lines
from workbench.formats.labels.documents import check_size
from workbench.formats.tables.dialect import is_number
from workbench.formats.tables.text import LINE_END, open_text
from workbench.formats.times.seconds import seconds_of
from workbench.model.exported import ExportedRecording
from workbench.model.files import LabelFile, ReadOptions
from workbench.model.wording import counted

TIER = "labels"
_WITH_TIER = re.compile(r"\[(.+?)\](?: |$)(.*)", re.S)
_AUDACITY_TIME = re.compile(r"-?[0-9]+[.,][0-9]{6}")
_CONTROL = re.compile("[\0-\x1f\x85\u2028\u2029\ud800-\udfff]")
_MOST_TITLES = 3


def is_audacity(head: str) -> bool:
    lines = _lines(head)
    rows = [line.cells for line in lines if _span(line)]
    spans = [span for line in lines if (span := _span(line))]
    if not rows or any(is_number(cell) for cells in rows for cell in cells[3:]):
        return False
    # One bad line in ten is let through, so that reading can name it. A header is not.
    exact = all(_AUDACITY_TIME.fullmatch(cell) for cells in rows for cell in cells[:2])
    spared = max(len(lines) / 10, exact and len(rows) > 1)  # in a short file, only if much alike
    is_header = not any(is_number(cell) for cell in lines[0].cells[:2])
    if is_header or len(lines) - sum(start <= end for start, end in spans) > spared:
        return False
    if all(_WITH_TIER.fullmatch("\t".join(cells[2:])) for cells in rows):
        return True
    # A sensor's samples could pass so far. But they come at even steps, or in no order at all.
    steps = [round(b[0] - a[0], 4) for a, b in pairwise(spans)]
    overlaps = sum(a[0] < b[0] < a[1] for a, b in pairwise(spans))
    is_even = len(steps) >= 3 and max(steps) - min(steps) <= 0.1 * max(steps)
    if (is_even and overlaps > len(steps) / 2) or sum(s < 0 for s in steps) > 5 + len(steps) / 5:
        return False
    texts = [cells[2].strip() for cells in rows if len(cells) > 2]
    if any(text and not is_number(text) for text in texts):
        return len(steps) < 20 or overlaps < 0.95 * len(steps) or "\\\t" in head
    numbered = len(texts) == len(rows) and all(not text or text.isdecimal() for text in texts)
    return exact and numbered and overlaps <= len(steps) / 2 and delimiter_of(head) == "\t"


def read_audacity(path: Path, options: ReadOptions) -> LabelFile:
    check_size(path)
    file = open_text(path, limit=None)
    rows, warnings = [], list(file.warnings)
    for line in _lines(file.head):
        if not (span := _span(line)):
            cause = "the line does not begin with two times"
            raise problem(path, cause, "Write start, end and text, with tabs between", line.number)
        text = "\t".join(line.cells[2:]).rstrip("\t")
        rows.append(label_row(path, line.number, options.tier or TIER, *span, text))
    if ranges := len(re.findall(r"[\r\n]\\[\t;,]", file.head)):
        warnings.append(f"Left out the frequency range of {counted(ranges, 'label')}.")
    named = [match for row in rows if (match := _WITH_TIER.fullmatch(row.label))]
    if rows and len(named) == len(rows):
        rows = [r._replace(tier=m[1], label=m[2]) for r, m in zip(rows, named, strict=True)]
        warnings.append("Took the tiers from the brackets with which all labels begin.")
    return LabelFile(tuple(rows), tuple(warnings))


def _lines(text: str) -> list[CellLine]:
    """Without titles, and without the frequency ranges that follow spectral selections."""
    if delimiter_of(text) == "\t" and not text.startswith('"'):  # Audacity quotes nothing
        numbered = enumerate(LINE_END.split(text.rstrip("\0\x1a")), 1)
        lines = [CellLine(number, line.split("\t")) for number, line in numbered if line.strip()]
    else:
        lines = split_lines(text)
    lines = [line for line in lines if line.cells[0].strip() != "\\"]
    for _ in range(_MOST_TITLES):
        if lines and sum(map(bool, lines[0].cells)) == 1 and not is_number(lines[0].cells[0]):
            del lines[0]
    return lines


def _span(line: CellLine) -> tuple[float, float] | None:
    times = [seconds_of(cell) for cell in map(str.strip, line.cells[:2]) if is_number(cell)]
    if len(times) < 2 or times[0] is None or times[1] is None:
        return None
    return times[0], times[1]


def write_audacity(path: Path, recording: ExportedRecording) -> list[str]:
    warnings: list[str] = []
    rows = export_losses.without_characters(recording.rows, _CONTROL, "Audacity", warnings)
    rows.sort(key=lambda row: (row.start_s, row.end_s))
    # Bare labels must not be mistaken for tiers, or the file for a table of numbers.
    bare = all(
        row.tier == TIER and not _WITH_TIER.fullmatch(row.label) and not is_number(row.label)
        for row in rows
    )
    if not bare:
        warnings.append("Audacity has no tiers, so each label begins with its tier in brackets.")
    if any("] " in row.tier for row in rows):
        warnings.append("A space after a bracket in a tier's name was left out.")
    with path.open("w", encoding="utf-8", newline="") as file:
        for row in rows:
            text = row.label if bare else f"[{re.sub(r'] +', ']', row.tier)}] {row.label}"
            file.write(f"{row.start_s:.6f}\t{row.end_s:.6f}\t{text}\n")
    warnings += export_losses.lost_comments(rows, "Audacity")
    warnings += export_losses.unlinked_videos(recording, "Audacity")
    return warnings + export_losses.lost_provenance(rows, "Audacity")
